//! Files appear whole or not at all, whatever befalls the command.

use std::fs;
use std::process::Stdio;
use std::time::Duration;

use crate::{DEVS, Folder, QUEUE, command};

const STUDY: &str = "format = 1\nmodel = 'q.toml'\nminimize = 'desk.wait + gap'\nbudget = 60\n\
    variables.gap = { min = 1, max = 3 }\nscenarios = { a = { gap = 1 }, b = { gap = 2 } }";
const WRITERS: [&str; 9] = [
    "trace q.toml --until 99 -o",
    "view q.toml -o",
    "graph q.toml --format svg -o",
    "run q.toml --replications 99 --csv",
    "sweep s.toml --report",
    "compare s.toml --report",
    "select s.toml --report",
    "optimize s.toml --report",
    "compare-solvers s.toml --solvers auto --runs 2 --confirm 2 --plot",
];

fn folder() -> Folder {
    Folder::with(&[("q.toml", QUEUE), ("s.toml", STUDY), ("old", "kept")])
}

fn has_part(folder: &Folder) -> bool {
    let mut paths = fs::read_dir(folder.0.path()).unwrap().map(|entry| entry.unwrap().path());
    paths.any(|path| path.extension().is_some_and(|extension| extension == "part"))
}

/// Sends Ctrl-C once `is_ready`, and gives standard output and standard error.
fn interrupt(folder: &Folder, line: &str, is_ready: impl Fn() -> bool) -> [String; 2] {
    let mut command = command(DEVS, folder.0.path(), line);
    let child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let wait = |_| {
        std::thread::sleep(Duration::from_millis(10));
        is_ready()
    };
    let was_ready = (0..3000).any(wait);
    folder.shell(&format!("kill -INT {}", child.id())).ok();
    let output = child.wait_with_output().unwrap();
    assert!(was_ready, "{line}: {output:?}");
    [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap())
}

#[test]
fn a_full_disk_is_an_error_that_loses_neither_the_old_file_nor_the_result() {
    let folder = folder();
    for line in WRITERS {
        let limited = folder.shell(&format!("ulimit -f 1; $DEVS {line} old"));
        for ran in [limited, folder.devs(&format!("{line} /dev/full"))] {
            assert_eq!(ran.out.is_empty(), line.ends_with("-o"), "{line}");
            ran.fails(1, &["could not be written"]);
        }
        assert!(folder.read("old") == "kept" && !has_part(&folder), "{line}");
    }
    let journalled = "run q.toml --replications 99 --journal j";
    folder.shell(&format!("ulimit -f 4; $DEVS {journalled}")).fails(1, &["journal j", "make room"]);
    assert_eq!(folder.devs(journalled).ok(), folder.devs("run q.toml --replications 99").ok());
}

#[test]
fn no_output_replaces_a_model_or_its_data() {
    let folder = folder();
    folder.write("q.toml", QUEUE.replace("interarrival = \"gap\"", "file = \"d.csv\""));
    folder.write("d.csv", "time\n1\n2\n");
    for (line, input) in WRITERS.iter().flat_map(|line| [(line, "./q.toml"), (line, "d.csv")]) {
        folder.devs(&format!("{line} {input}")).fails(2, &["is an input"]);
    }
}

#[test]
fn a_closed_pipe_ends_quietly_and_the_files_are_still_written() {
    let folder = folder();
    for line in ["optimize s.toml --csv old", "trace q.toml --until 1e8"] {
        let mut command = command(DEVS, folder.0.path(), line);
        command.stdout(std::io::pipe().unwrap().1);
        let ran = crate::finish(command);
        assert_eq!((ran.status, &*ran.err), (0, ""));
    }
    assert!(folder.read("old").starts_with("reached_after"));
}

#[test]
fn ctrl_c_leaves_no_part_of_a_trace() {
    let folder = folder();
    interrupt(&folder, "trace q.toml --until 1e8 -o old", || has_part(&folder));
    assert!(folder.read("old") == "kept" && !has_part(&folder));
}

#[test]
fn ctrl_c_prints_a_partial_result_and_how_to_go_on() {
    let lines = [
        "run q.toml --replications 1e6",
        "sweep s.toml --replications 1e5 --budget 1e6 --design grid --levels 3",
        "compare s.toml --replications 1e6 --budget 1e7",
        "select s.toml --budget 1e7 --procedure equal",
        "optimize s.toml --confirm 1e7",
        "compare-solvers s.toml --solvers auto --runs 1e5",
    ];
    for line in lines {
        let folder = folder();
        let lines = || {
            fs::read(folder.0.path().join("j")).unwrap_or_default().split(|&b| b == b'\n').count()
        };
        let [out, err] =
            interrupt(&folder, &format!("{line} --journal j --csv old"), || lines() > 600);
        assert!(err.contains("partial") && err.contains("go on from j"), "{line}: {err}");
        assert!(
            !out.is_empty() && folder.read("old") != "kept" && !has_part(&folder),
            "{line}: {err}"
        );
    }
}
