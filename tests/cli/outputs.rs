//! Files appear whole or not at all, whatever befalls the command.

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, Output, Stdio};
use std::time::Duration;

use crate::{DEVS, Folder, QUEUE, command, finish};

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

/// The names and numbers of the signals that end the work.
pub(crate) const SIGNALS: [(&str, i32); 4] = [("HUP", 1), ("INT", 2), ("QUIT", 3), ("TERM", 15)];

/// Runs a line with every signal heeded, even where the tests themselves run in the background.
pub(crate) fn heeding(folder: &Folder, line: &str) -> Command {
    let mut command = command("env", folder.0.path(), "--default-signal sh -c");
    command.arg(format!("ulimit -c 0; {line}")).env("DEVS", DEVS);
    command
}

/// Sends the signals once `is_ready`, and waits for the end.
fn signal(folder: &Folder, line: &str, names: &[&str], is_ready: impl Fn() -> bool) -> Output {
    let child =
        heeding(folder, line).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let wait = |_| {
        std::thread::sleep(Duration::from_millis(10));
        is_ready()
    };
    let was_ready = (0..3000).any(wait);
    for name in names {
        folder.shell(&format!("kill -{name} {}", child.id())).ok();
    }
    let output = child.wait_with_output().unwrap();
    assert!(was_ready, "{line}: {output:?}");
    output
}

fn journal_is_long(folder: &Folder) -> bool {
    fs::read(folder.0.path().join("j")).unwrap_or_default().split(|&b| b == b'\n').count() > 600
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
        let ran = finish(command);
        assert_eq!((ran.status, &*ran.err), (0, ""));
    }
    assert!(folder.read("old").starts_with("reached_after"));
}

#[test]
fn a_redirected_stream_keeps_what_it_held() {
    let folder = folder();
    let run = "$DEVS run q.toml --replications 3";
    let result = folder.shell(&format!("{run} --csv table")).ok();
    let table = folder.read("table");
    symlink("/dev/stdout", folder.0.path().join("link")).unwrap();
    for output in ["/dev/stdout", "/dev/fd/1", "/proc/self/fd/1", "link"] {
        folder.write("old", "kept\n");
        folder.shell(&format!("{run} --csv {output} >> old; {run} --csv {output} > new")).ok();
        let new = folder.read("new");
        assert!(new.contains(&table) && new.contains(&result), "{output}: {new}");
        assert_eq!(folder.read("old"), format!("kept\n{new}"), "{output}");
    }
    for output in ["/dev/stderr 2>> old", "/dev/fd/3 3>> old"] {
        folder.write("old", "kept\n");
        folder.shell(&format!("{run} --csv {output}")).ok();
        let old = folder.read("old");
        assert!(old.starts_with("kept\n") && old.contains(&table), "{output}: {old}");
    }
}

#[test]
fn a_read_only_file_is_refused_before_the_work() {
    let folder = folder();
    fs::set_permissions(folder.0.path().join("old"), Permissions::from_mode(0o444)).unwrap();
    for line in WRITERS {
        folder.devs(&format!("{line} old")).fails(1, &["`old`", "read-only"]);
        assert!(folder.read("old") == "kept" && !has_part(&folder), "{line}");
    }
}

#[test]
fn links_lead_to_the_new_contents() {
    let folder = folder();
    let graph = folder.devs("graph q.toml --format dot").ok();
    folder.shell("mkdir d; ln -s d/second first; ln -s target d/second; ln -s loop loop").ok();
    folder.devs("graph q.toml --format dot -o first").ok();
    assert_eq!(folder.read("d/target"), graph);
    assert!(folder.0.path().join("first").is_symlink());
    folder.devs("graph q.toml --format dot -o loop").fails(2, &["`loop` cannot be written"]);

    folder.shell("ln old twin; ln q.toml model").ok();
    for old in ["short".to_owned(), "long".repeat(9999)] {
        folder.write("old", old);
        folder.devs("graph q.toml --format dot -o twin").ok();
        assert!(folder.read("old") == graph && !has_part(&folder));
    }
    folder.devs("graph q.toml --format dot -o model").fails(2, &["is an input"]);
}

#[test]
#[ignore = "needs root, or sudo"]
fn a_file_keeps_its_owner_whoever_writes_it() {
    let folder = folder();
    let graph = folder.devs("graph q.toml --format dot").ok();
    fs::copy(DEVS, folder.0.path().join("devs")).unwrap();
    let as_root =
        |line: &str| folder.shell(&format!("$([ $(id -u) = 0 ] || echo sudo) sh -c '{line}'"));
    let stranger = "setpriv --reuid 4001 --regid 4001 --clear-groups";
    let write = "./devs graph q.toml --format dot -o old";
    for writer in ["", stranger] {
        as_root("chmod 777 .; echo kept > old; chown 4000:4000 old; chmod 666 old").ok();
        as_root(&format!("{writer} {write}")).ok();
        let file = fs::metadata(folder.0.path().join("old")).unwrap();
        assert_eq!((file.uid(), file.gid(), file.mode() & 0o777), (4000, 4000, 0o666), "{writer}");
        assert_eq!(folder.read("old"), graph);
    }
    as_root("echo kept > old; chmod 644 old").ok();
    as_root(&format!("{stranger} {write}")).fails(1, &["`old` cannot be written"]);
    assert_eq!(folder.read("old"), "kept\n");
}

#[test]
fn a_signal_leaves_no_part_of_a_trace() {
    for (name, number) in SIGNALS {
        let folder = folder();
        let line = "exec $DEVS trace q.toml --until 1e8 -o old";
        let output = signal(&folder, line, &[name], || has_part(&folder));
        assert_eq!(output.status.signal(), Some(number));
        assert!(folder.read("old") == "kept" && !has_part(&folder), "{name}");
    }
}

#[test]
fn a_signal_that_was_inherited_as_ignored_stays_ignored() {
    let folder = folder();
    let line = "trap '' HUP INT; exec $DEVS run q.toml --replications 2e4 --journal j --json";
    let output = signal(&folder, line, &["HUP", "INT"], || journal_is_long(&folder));
    let result: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    assert!(output.status.success() && result["replications"] == 20_000, "{output:?}");
}

#[test]
fn ctrl_c_prints_a_partial_result_and_how_to_go_on_and_then_kills() {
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
        let line = format!("exec $DEVS {line} --journal j --csv old");
        let output = signal(&folder, &line, &["INT"], || journal_is_long(&folder));
        assert_eq!(output.status.signal(), Some(2), "{line}: {output:?}");
        let (out, err) = (output.stdout, String::from_utf8(output.stderr).unwrap());
        assert!(err.contains("partial") && err.contains("go on from j"), "{line}: {err}");
        assert!(
            !out.is_empty() && folder.read("old") != "kept" && !has_part(&folder),
            "{line}: {err}"
        );
    }
}
