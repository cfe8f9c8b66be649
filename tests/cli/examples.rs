use std::env::consts::EXE_SUFFIX;
use std::fs::File;
use std::path::{Path, PathBuf};

use crate::{CHECKOUT, DEVS, Folder, Ran, command, finish};

pub(crate) fn built(name: &str) -> PathBuf {
    let program = Path::new(DEVS).with_file_name("examples").join(format!("{name}{EXE_SUFFIX}"));
    // A plain `cargo test` builds the examples, but one that names a test target does not.
    if !program.exists() {
        finish(command(env!("CARGO"), CHECKOUT, &format!("build --example {name}"))).ok();
    }
    program
}

fn example(name: &str, line: &str) -> Ran {
    finish(command(built(name), CHECKOUT, line))
}

#[test]
fn gpt_takes_every_third_job() {
    let expected = "transducer.arrived = 30\ntransducer.solved = 10\ntransducer.turnaround = 2.5\n";
    assert_eq!(example("gpt", "").ok(), expected);
}

/// The long-run cost per day of replacing at this age, by the renewal–reward theorem.
fn pump_cost_rate(age: f64) -> f64 {
    let survival = |t: f64| (-(t / 100.0).powi(3)).exp();
    let mean_cycle: f64 =
        (0..1000).map(|i| survival((f64::from(i) + 0.5) * age / 1000.0) * age / 1000.0).sum();
    (survival(age) + 5.0 * (1.0 - survival(age))) / mean_cycle
}

#[test]
fn a_rust_model_gets_the_whole_command_line() {
    assert!(example("pump", "describe").ok().contains("pump.broken"));
    assert!(example("pump", "list").ok().contains("station"));
    assert_eq!(example("pump", "trace --json --until 100 --set age=1").lines().len(), 102);
    example("pump", "run --set aeg=3").fails(2, &["did you mean `age`?"]);

    let answer = example("pump", "optimize examples/studies/pump.toml --json").json();
    let least = (10..200).map(|age| pump_cost_rate(age.into())).fold(f64::INFINITY, f64::min);
    // One replication's cost varies by 3%, so this budget can tell apart costs that differ by 1%.
    assert!(pump_cost_rate(answer["x"]["age"].as_f64().unwrap()) < 1.01 * least, "{answer}");
}

#[test]
fn with_lifts_to_spare_a_journey_is_the_ride_alone() {
    let line = "run --set lifts=30 --set hold=0 --replications 5 --json";
    let measures = &example("lifts", line).json()["measures"];
    assert_eq!(measures["bank.dispatcher.wait_max"]["mean"], 0.0);
    // 5.5 floors at 2 seconds, and a stop of 10. Over 3,000 riders the standard error is 0.1.
    let journey = measures["offices.journey"]["mean"].as_f64().unwrap();
    assert!((journey - 21.0).abs() < 0.4, "{journey}");
}

#[test]
fn a_rust_model_is_viewed_and_stepped_through() {
    let page = example("lifts", "view --until 120 --set lifts=2").ok();
    for part in ["<!doctype html>", "bank.lift2", r#""phase":"up""#, r#""floor":"#] {
        assert!(page.contains(part), "{part}");
    }
    assert!(!page.contains("bank.lift3"));

    let folder = Folder::with(&[("script", "break bank.arrived\ncontinue\nwhy offices\n")]);
    let script = File::open(folder.0.path().join("script")).unwrap();
    let stepped = command(built("lifts"), CHECKOUT, "step").stdin(script).output().unwrap();
    let text = String::from_utf8(stepped.stdout).unwrap();
    assert!(stepped.status.success() && text.contains("stopped at breakpoint 1"), "{text}");
    assert!(text.contains("from bank.dispatcher.load1"), "{text}");
}

#[test]
fn the_study_of_the_lifts_chooses_enough_of_them() {
    let line = "optimize examples/studies/lifts.toml --budget 120 --confirm 5 --json";
    let answer = example("lifts", &format!("{line} --start lifts=2,hold=0")).json();
    // Two lifts carry at most 16 riders in about 100 seconds, and 17 come.
    assert!(answer["x"]["lifts"].as_u64().unwrap() > 2, "{answer}");
}
