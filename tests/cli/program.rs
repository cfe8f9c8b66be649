//! Outside programs as objectives. `child.rs` is the program.

use std::collections::{HashMap, HashSet};
use std::fs::File;
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use crate::examples::built;
use crate::{CHECKOUT, DEVS, Folder, command, finish};

pub(crate) const SEARCH: &str =
    "minimize = 'cost'\nvariables.n = { min = 0, max = 20, integer = true }";

pub(crate) fn study(mode: &str, rest: &str) -> Folder {
    let text = format!("command = {}\n{rest}", json!([built("outside-child"), mode]));
    Folder::with(&[("study.toml", &text)])
}

fn requests(folder: &Folder) -> Vec<Value> {
    folder.read("requests").lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// The child's own sleep is longer than this patience.
#[track_caller]
pub(crate) fn eventually(mut holds: impl FnMut() -> bool) {
    let began = Instant::now();
    while !holds() {
        assert!(began.elapsed() < Duration::from_secs(30));
        std::thread::sleep(Duration::from_millis(10));
    }
}

#[track_caller]
pub(crate) fn assert_none_left(folder: &Folder) {
    let alive = File::open(folder.0.path().join("alive")).unwrap();
    eventually(|| alive.try_lock().is_ok());
}

#[test]
fn requests_follow_the_protocol_and_the_search_finds_the_optimum() {
    let more = "variables.y = { min = 0, max = 1 }\nvariables.rule.values = ['fifo', 'lifo']";
    let folder = study("good", &format!("{SEARCH}\n{more}\nset.days = 5\nbudget = 400"));
    // From another folder, since the program is to run in the study's.
    let mut elsewhere = command(DEVS, CHECKOUT, "optimize --json --threads 2");
    elsewhere.arg(folder.0.path().join("study.toml"));
    let answer = finish(elsewhere).json();
    assert_eq!((&answer["x"]["n"], &answer["x"]["rule"]), (&json!(3), &json!("lifo")));
    assert_eq!(answer["measures"]["desk.load"]["mean"], 3.0);
    let mut seeds = HashMap::new();
    for request in requests(&folder) {
        let (x, seed) = (&request["x"], request["seed"].as_u64().unwrap());
        assert!(x["n"].is_i64() && x["y"].is_f64() && x["rule"].is_string() && x["days"] == 5);
        let first = seeds.entry(request["replication"].as_u64().unwrap()).or_insert(seed);
        assert!(seed < 1 << 53 && seed == *first, "{request}");
    }
    assert_eq!(seeds.values().collect::<HashSet<_>>().len(), seeds.len());
    assert_none_left(&folder);
    assert_eq!(answer, folder.devs("optimize study.toml --json --threads 1").json());
}

#[test]
fn other_seeds_and_families_give_other_numbers() {
    let folder = study("good", &format!("{SEARCH}\ncommon_random_numbers = false\nbudget = 60"));
    folder.devs("optimize study.toml --seed 1").ok();
    folder.devs("optimize study.toml --seed 2").ok();
    let all = requests(&folder);
    assert_eq!(all.iter().map(|one| &one["seed"]).collect::<HashSet<_>>().len(), all.len());
}

#[test]
fn every_study_command_takes_a_program() {
    let scenarios = "scenarios = { two.n = 2, three.n = 3, nine.n = 9 }\ndelta = 0.5";
    let folder = study("good", &format!("{SEARCH}\n{scenarios}"));
    assert!(folder.devs("check study.toml").ok().ends_with("is a valid study\n"));
    assert!(!folder.0.path().join("alive").exists(), "a check runs nothing");
    assert_eq!(folder.devs("select study.toml --json").json()["best"], "three");
    assert!(folder.devs("compare study.toml").ok().contains("`three` is better"));
    folder.devs("sweep study.toml").ok();
    assert!(requests(&folder).iter().all(|request| request["x"]["n"].is_i64()));
    assert_none_left(&folder);
}

#[test]
fn a_constraint_may_bound_a_programs_measure() {
    let folder = study("good", &format!("{SEARCH}\nconstraints = ['desk.load >= 5']"));
    assert_eq!(folder.devs("optimize study.toml --json").json()["x"]["n"], 5);
}

#[test]
fn each_fault_shows_the_request_and_standard_error_and_leaves_nothing_behind() {
    let check = |(mode, rest, advice): (&str, &str, &str)| {
        let folder = study(mode, &format!("{SEARCH}\n{rest}"));
        let parts = [advice, r#"request: {"x":{"n":"#, "working on number"];
        folder.devs("optimize study.toml --threads 1 --budget 20").fails(1, &parts);
        assert_none_left(&folder);
    };
    let faults = [
        ("exit", "", ": 3)"),
        ("once", "", "must go on until its input ends"),
        ("words", "", "Welcome!"),
        ("nan", "", "NaN or infinity"),
        ("text", "", "no number for `cost`"),
        ("broken", "", "JSON on one line"),
        ("endless", "", "without ending the line"),
        ("twice", "", "more lines than it was asked for"),
        ("behind", "", "more lines than it was asked for"),
        ("unflushed", "timeout = 1", "newline and flush it"),
        ("hang", "timeout = 1", "time limit of 1 s"),
        ("good", "constraints = ['desk.laod <= 9']", "did you mean `desk.load`?"),
    ];
    std::thread::scope(|scope| {
        faults.into_iter().for_each(|one| _ = scope.spawn(move || check(one)))
    });
}

#[test]
fn a_wrong_command_is_wrong_input() {
    for (line, advice) in [
        ("command = ['no-such-simulator']", "not on the PATH"),
        ("command = ['./absent']", "no such file"),
        ("command = ['python3 sim.py']", "there is no shell"),
        ("command = ['study.toml']", "name its interpreter"),
        ("command = 'sim'", "list the program"),
        ("command = []", "list the program"),
        ("command = ['sim']\nexperiment.until = 5", "put the value in `[set]`"),
    ] {
        let folder = Folder::with(&[("study.toml", &format!("{line}\n{SEARCH}"))]);
        folder.devs("check study.toml").fails(2, &["study.toml:1:", advice]);
        folder.devs("optimize study.toml").fails(2, &["study.toml:1:", advice]);
    }
}

#[test]
fn a_chatty_or_stubborn_program_holds_nothing_up() {
    for mode in ["chatty", "stubborn"] {
        let folder = study(mode, SEARCH);
        let answer = folder.devs("optimize study.toml --json --budget 20 --threads 1").json();
        assert_eq!(answer["objective"]["n"], 30);
        assert_none_left(&folder);
    }
}

#[test]
fn the_time_limit_ends_a_slow_replication_and_the_answer_is_still_confirmed() {
    let folder = study("slow", &format!("{SEARCH}\nvariables.y = {{ start = 9 }}"));
    let answer = folder.devs("optimize study.toml --json --threads 1 --time-limit 1").json();
    assert_eq!((&answer["stop"], &answer["objective"]["n"]), (&json!("time_limit"), &json!(30)));
    assert_none_left(&folder);
}

#[cfg(target_os = "linux")]
#[test]
fn a_signal_during_a_slow_replication_prints_the_best_so_far() {
    use std::os::unix::process::ExitStatusExt;

    for (signal, number) in crate::outputs::SIGNALS {
        let folder = study("slow", &format!("{SEARCH}\nvariables.y = {{ start = 9 }}"));
        let mut search =
            crate::outputs::heeding(&folder, "exec $DEVS optimize study.toml --threads 1");
        let mut search =
            search.stdout(File::create(folder.0.path().join("out")).unwrap()).spawn().unwrap();
        eventually(|| folder.0.path().join("stuck").exists());
        let mut kill = command("sh", CHECKOUT, "-c");
        kill.arg(format!("kill -{signal} {}", search.id()));
        finish(kill).ok();
        eventually(|| search.try_wait().unwrap().is_some());
        assert_eq!(search.wait().unwrap().signal(), Some(number));
        let out = folder.read("out");
        assert!(
            ["Best point", "the search saw", "cancelled"].iter().all(|part| out.contains(part)),
            "{out}"
        );
        assert_none_left(&folder);
    }
}

/// The workshop's hourly cost in the long run, as a birth and death chain over broken machines.
fn workshop_cost(repairers: u64, spares: u64) -> f64 {
    let working = |broken: u64| (10 + spares - broken).min(10) as f64;
    let (mut weight, mut total, mut idle) = (1.0, 0.0, 0.0);
    for broken in 0..=10 + spares {
        total += weight;
        idle += weight * (10.0 - working(broken));
        weight *= working(broken) / 40.0 / ((broken + 1).min(repairers) as f64 / 6.0);
    }
    200.0 * idle / total + (30 * repairers + 8 * spares) as f64
}

#[test]
#[ignore = "needs a `python3` that has SimPy"]
fn the_simpy_example_agrees_with_queueing_theory() {
    let answer = crate::devs("optimize examples/simpy/study.toml --json").json();
    let whole = |name: &str| answer["x"][name].as_u64().unwrap();
    let cost = workshop_cost(whole("repairers"), whole("spares"));
    let all = (1..=6).flat_map(|crew| (0..=12).map(move |spares| workshop_cost(crew, spares)));
    assert!(cost < 1.03 * all.fold(f64::INFINITY, f64::min), "{answer}");
    // Twice the half-width is four standard errors.
    let figure = |name: &str| answer["objective"][name].as_f64().unwrap();
    assert!((figure("mean") - cost).abs() < 2.0 * figure("half_width"), "{cost}: {answer}");
}
