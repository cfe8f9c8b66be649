//! The warnings at the end of a run reach every command, and sound models give none.

use std::fs;
use std::path::Path;

use crate::{CHECKOUT, Folder, Ran, devs};

fn run(line: &str) -> Ran {
    devs(&format!("run tests/cli/faults/{line}"))
}

#[track_caller]
fn assert_warns(ran: &Ran, parts: &[&str]) {
    assert!(ran.status == 0 && parts.iter().all(|part| ran.err.contains(part)), "{ran:#?}");
}

/// Runs a source and one block behind it.
fn pair(source: &str, block: &str, flags: &str) -> Ran {
    let model = format!(
        "couplings = ['a.out -> b.in']\ncomponents.a = {{ type = 'source', {source} }}\n\
         components.b = {{ {block} }}"
    );
    Folder::with(&[("m.toml", &model)]).devs(&format!("run m.toml {flags}"))
}

#[test]
fn a_ring_of_blocked_servers_is_a_deadlock() {
    for formalism in ["parallel", "classic"] {
        let ran = run(&format!("blocking-ring.toml --formalism {formalism}"));
        assert_warns(&ran, &["deadlock at time 2.5", "`a` -> `b` -> `a`"]);
    }
}

#[test]
fn every_command_that_answers_warns_of_stranded_jobs() {
    let read = |name| fs::read_to_string(Path::new(CHECKOUT).join("tests/cli/faults").join(name));
    let study = read("stranded-study.toml").unwrap();
    let options = "model = 'stranded.toml'\nminimize = 'late + s.wait'\n\
        scenarios = { none = { late = 0 }, two = { late = 2 } }";
    let folder = Folder::with(&[
        ("stranded.toml", &read("stranded.toml").unwrap()),
        ("study.toml", &study),
        ("options.toml", options),
    ]);
    for line in [
        "run stranded.toml --set late=0",
        "run stranded.toml --set late=0 --steady-state --until 600",
        "optimize study.toml",
        "optimize study.toml --journal j",
        // All from the journal, this time.
        "optimize study.toml --journal j",
        "compare options.toml",
        "select options.toml",
        "sweep study.toml",
        "compare-solvers study.toml --solvers auto --runs 2 --budget 100",
    ] {
        let parts = ["came to rest", "in `s`"];
        assert_warns(&folder.devs(&format!("{line} --report page.html")), &parts);
        assert!(folder.read("page.html").contains(parts[0]), "{line}");
        let json = folder.devs(&format!("{line} --json")).json();
        assert!(json["warnings"].to_string().contains(parts[0]), "{line}");
    }
    assert_eq!(folder.devs("run stranded.toml").err, "");
}

#[test]
fn jobs_are_stranded_in_any_block() {
    let blocks = [
        ("type = 'batch', size = 5", "2 in `b`"),
        ("type = 'gate', permits = 3", "4 in `b`"),
        ("type = 'server', service = 1, schedule = [[0, 1], [4.5, 0]]", "3 in `b`"),
        ("type = 'delay', duration = 'if(job.id == 2, inf, 1)'", "1 in `b`"),
    ];
    for (block, place) in blocks {
        assert_warns(&pair("interarrival = 1, limit = 7", block, ""), &["came to rest", place]);
    }
}

#[test]
fn only_a_steady_model_is_called_unstable() {
    let day = run("clinic.toml --until 1140");
    assert_warns(&day, &["unfinished (27%)", "in `cub1`"]);
    assert!(!day.err.contains("unstable"), "{}", day.err);
    assert_eq!(run("clinic.toml --replications 50").err, "");

    let slow = "type = 'server', service = 'exponential(2)'";
    // A rate that repeats many times in a run is steady too.
    for source in ["interarrival = 'exponential(1)'", "rates = [[0, 0.5], [5, 1.5]], period = 10"] {
        let overloaded = pair(source, slow, "--until 2000 --replications 10");
        assert_warns(&overloaded, &["unfinished (5", "unstable"]);
    }
}

#[test]
fn rounding_to_ticks_is_warned_of() {
    assert_warns(&run("nanoseconds.toml"), &["`port` by 21.9%", "`nic`", "smaller unit"]);
    let vanishing = "type = 'delay', duration = 0.4e-9";
    assert_warns(&pair("interarrival = 1", vanishing, "--until 50"), &["`b` by 100.0%"]);
    let sink = "type = 'sink'";
    assert_warns(&pair("rates = [[0, 5e8]]", sink, "--until 1e-6"), &["`a`", "smaller unit"]);
    assert_eq!(pair("interarrival = 3e-9", sink, "--until 1e-6").err, "");

    let timetable = "components.a = { type = 'source', at = [0], period = 2.56e-9 }";
    let checked = Folder::with(&[("m.toml", timetable)]).devs("check m.toml");
    assert_warns(&checked, &["2.56e-9 is rounded to 0.000000003"]);
}

#[test]
fn unlimited_servers_have_no_utilization_and_no_warning() {
    let block = "type = 'server', servers = inf, service = 2";
    let ran = pair("interarrival = 'exponential(1)'", block, "--until 100 --replications 3 --json");
    assert_eq!(ran.err, "");
    assert!(ran.json()["measures"]["b.utilization"]["mean"].is_null());
}

#[test]
fn no_built_in_model_or_example_warns() {
    let listed = devs("list --json").json();
    let built_in = listed["models"].as_array().unwrap().iter();
    let mut models: Vec<String> =
        built_in.map(|model| model["name"].as_str().unwrap().to_owned()).collect();
    for folder in ["examples/models", "examples/course"] {
        for entry in fs::read_dir(Path::new(CHECKOUT).join(folder)).unwrap() {
            let name = format!("{folder}/{}", entry.unwrap().file_name().display());
            let text = fs::read_to_string(Path::new(CHECKOUT).join(&name)).unwrap_or_default();
            if name.ends_with(".toml") && text.contains("components") {
                models.push(name);
            }
        }
    }
    assert!(models.len() > 30, "{models:?}");
    for model in models {
        let ran = devs(&format!("run {model}"));
        assert_eq!((ran.status, &*ran.err), (0, ""), "{model}");
    }
}
