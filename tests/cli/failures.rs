//! Replications that fail: their replay, and going on without them.

use serde_json::json;

use crate::Folder;

/// A gap is negative with probability Φ(−gap), which ends the run.
const BRITTLE: &str = r#"
format = 1
inputs = ["extra"]
couplings = ["door.out -> desk.in", "extra -> desk.in", "desk.out -> exit.in"]
params = { gap = 2.5, service = 1.5 }
experiment = { until = 100 }
components.door = { type = "source", interarrival = "normal(gap, 1)" }
components.desk = { type = "server", service = "exponential(service)" }
components.exit = { type = "sink" }
"#;
const STUDY: &str = r#"
format = 1
model = "it's brittle.toml"
minimize = "gap + desk.wait / 100"
common_random_numbers = false
seed = 9
budget = 120
confirm = 5
set.service = 1.25
experiment = { start = 3, until = 120, warmup = 4 }
variables.gap = { min = 2, max = 9, start = 2.2 }
scenarios = { tight = { gap = 2.2 }, loose = { gap = 7 }, idle = { gap = 9 } }
"#;
const STUDIES: [&str; 5] = [
    "sweep in/study.toml",
    "compare in/study.toml",
    "select in/study.toml",
    "optimize in/study.toml",
    "compare-solvers in/study.toml --runs 2 --checkpoints 1 --solvers auto,nelder-mead",
];

fn folder() -> Folder {
    let folder = Folder::with(&[("m.toml", BRITTLE), ("in.csv", "time,port,value\n1,extra,\n")]);
    std::fs::create_dir(folder.0.path().join("in")).unwrap();
    folder.write("in/it's brittle.toml", BRITTLE);
    folder.write("in/study.toml", STUDY);
    folder
}

/// Pastes a command, and expects the reported component, time, step and value.
#[track_caller]
fn assert_replays(folder: &Folder, command: &str, report: &str) {
    let error = report[report.find("`door`").unwrap()..].lines().next().unwrap();
    folder.shell(&format!("echo continue | {command}")).fails(1, &[error]);
}

#[test]
fn the_printed_command_replays_the_failure() {
    let folder = folder();
    let runs = [
        "run m.toml --replications 50 --seed 4 --set service=1 --inputs in.csv --until 150",
        "run m.toml --replications 400 --antithetic --family 3 --set gap=3",
        "run m.toml --replication 2 --antithetic --set gap=1",
        "run m.toml --steady-state --half-width desk.wait=0.1% --set gap=3.6 --warmup 5",
    ];
    for line in runs.iter().chain(&STUDIES) {
        let ran = folder.devs(line);
        assert_eq!(ran.status, 1, "{line}: {ran:?}");
        let command = ran.err.split_once("replay: ").unwrap().1.trim();
        assert!(command.contains("--until") || !line.contains("steady"), "{command}");
        assert_replays(&folder, command, &ran.err);
    }
}

#[test]
fn going_on_counts_failures_everywhere_and_alike_on_any_threads_or_resumed() {
    for line in STUDIES.iter().chain(&["run m.toml --replications 40"]) {
        let (folder, line) = (folder(), format!("{line} --on-failure continue"));
        let result = folder.devs(&format!("{line} --json --threads 1 --journal j")).json();
        let (failures, first) = (&result["failures"], &result["failures"]["first"][0]);
        let text = |key: &str| first[key].as_str().unwrap();
        assert_replays(&folder, text("replay"), text("message"));
        assert_eq!(
            folder.devs(&format!("{line} --json --threads 3")).json()["failures"],
            *failures
        );

        let journal = folder.read("j");
        let resumed = folder.devs(&format!("{line} --journal j --csv t.csv --report r.html"));
        assert_eq!(folder.read("j"), journal, "{line} simulated something again");
        let count = format!("{} of {} replications failed", failures["count"], failures["tried"]);
        resumed.fails(0, &[&count, "biased", text("replay")]);
        assert!(folder.read("r.html").contains(&count), "{line}");
        assert!(folder.read("t.csv").lines().next().unwrap().ends_with(",failed"), "{line}");
    }
}

#[test]
fn a_study_can_go_on_and_a_flag_overrides_it() {
    let folder = folder();
    folder.write("in/study.toml", format!("on_failure = 'continue'\n{STUDY}"));
    let selection = folder.devs("select in/study.toml --json").json();
    assert_eq!((&selection["best"], &selection["guaranteed"]), (&json!("loose"), &json!(false)));
    folder.devs("select in/study.toml --on-failure stop").fails(1, &["replay: "]);
    folder.devs("select in/study.toml --on-failure contine").fails(2, &["`continue`"]);
    folder.devs("select in/study.toml --set servce=1").fails(2, &["`service`"]);
    let hopeless = "run m.toml --replications 4 --set gap=0.1 --on-failure continue";
    folder.devs(hopeless).fails(1, &["every replication failed, 4 in all", "replay: "]);
}

#[test]
fn a_runaway_is_ended_by_the_timeout() {
    for kind in ["", "--steady-state"] {
        let line = format!("run m.toml --set gap=20 --until 9e8 --replication-timeout 0.05 {kind}");
        folder().devs(&line).fails(1, &["replication 0 (seed 1)", "still running", "replay: "]);
    }
}
