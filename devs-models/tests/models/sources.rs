//! Batches, timetables, changing rates and the replay of a file.

use std::path::PathBuf;
use std::time::Duration;

use devs_core::{Experiment, RootCoordinator};
use devs_models::{ModelFile, Replay};
use serde_json::json;

use crate::flow::{assert_leaving, file};
use crate::support::{assert_means, model, sent};

fn source(keys: &str) -> String {
    file("", &format!("door = {{ type = 'source', {keys} }}"))
}

pub(crate) fn saved(name: &str, text: &str) -> PathBuf {
    let path = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(name);
    std::fs::write(&path, text).unwrap();
    path
}

#[test]
fn a_timetable_repeats_from_wherever_the_run_starts() {
    let text = source("at = [10, 30], period = 40, batch = 'if(now < 20, 2, 1)', limit = 5");
    assert_leaving(&text, "door.out", &[(10.0, 1), (10.0, 2), (30.0, 3), (50.0, 4), (70.0, 5)]);
    let late = sent(&model(&text), &Experiment::new().with_start(4030), "door.out");
    assert_eq!([late[0].0, late[1].0], [4030.0, 4050.0]);
}

#[test]
fn counts_follow_the_integrated_rate() {
    let text = file(
        "door.out -> audit.in",
        "door = { type = 'source', rates = [[2, 10], [5, 0], [6, 40]], period = 8, batch = 'poisson(2)' }
        audit = { type = 'recorder', counts = { early = 'now % 8 < 6', late = 'now % 8 >= 6' } }",
    );
    // Ten periods, each with 3 × 10 and 2 × 40 arrivals of 2 jobs on average.
    let expected = [("audit.early", 600.0), ("audit.late", 1600.0)];
    assert_means(&model(&text), &Experiment::new().with_until(80), &expected);
}

#[test]
fn a_replay_lies_beside_its_model_and_sets_the_jobs() {
    saved(
        "orders.csv",
        "Orders in May\n\nTime;Class;Order Size;Priority\n1,5;gold;2,25;-1\n;gold;1;0\n4;;;\n",
    );
    let text =
        source("file = 'orders.csv'") + "\nuse = { type = 'delay', duration = 'job.order_size' }";
    let read = ModelFile::open(saved("orders.toml", &text)).unwrap();
    let first = json!({ "id": 1, "created": 1.5, "class": "gold", "priority": -1.0, "attributes": { "order_size": 2.25 } });
    let expected = [(1.5, first), (4.0, json!({ "id": 2, "created": 4 }))];
    assert_eq!(sent(&read.model(), &Experiment::new(), "door.out"), expected);
    let warnings: String = read.warnings().iter().map(|warning| warning.message()).collect();
    assert!(warnings.contains("skipped: 1 in all") && warnings.contains("nothing: 3 in all"));
}

fn times(name: &str, text: &str) -> Result<Vec<f64>, String> {
    let replay = Replay::new(saved(name, text)).with_unit(Duration::from_secs(60));
    let mut root = devs_core::Coupled::new("root");
    root.add("door", replay.read().map_err(|error| error.to_string())?.into_source());
    let mut times = Vec::new();
    let mut observer = |step: &devs_core::Step| {
        times.push(step.time().as_f64());
        std::ops::ControlFlow::Continue(())
    };
    RootCoordinator::new(root, &Experiment::new()).unwrap().run_observed(&mut observer).unwrap();
    Ok(times)
}

#[test]
fn times_are_read_however_they_are_written() {
    for (text, expected) in [
        ("time\n0\n1.5\n", [0.0, 1.5]),
        ("Gaps in May\nGAP\n0,25\n1,5\n", [0.25, 1.75]),
        ("gap;\n0,25;\n1,5;\n", [0.25, 1.75]),
        ("gap,kind\n0:00:30,a\n1:00:00,b\n", [0.5, 60.5]),
        ("time\n8:05\n1:05 PM\n", [485.0, 785.0]),
        ("time\n2024-02-28 23:59:30\n2024-03-01T00:00\n", [0.0, 1440.5]),
        ("time\n2024-03-31T01:30+01:00\n2024-03-31T03:30+02:00\n", [0.0, 60.0]),
        ("time\n12/01/2024 00:00\n13/01/2024 00:00\n", [0.0, 1440.0]),
        ("time\n01/12/2024\n01/13/2024\n", [0.0, 1440.0]),
        ("time\n31.12.1999 23:00\n01.01.2000 01:00\n", [0.0, 120.0]),
    ] {
        assert_eq!(times("written.csv", text), Ok(expected.to_vec()), "{text}");
    }
}

#[test]
fn a_wrong_or_ambiguous_cell_is_refused_at_its_row() {
    for (text, expected) in [
        ("time\n23:50\n0:10\n", "next day"),
        ("day,time\nMon,9:00\nTue,8:00\n", "column `day` is not read"),
        ("date,time\n2024-03-04,9:00\n,9:30\n2024-03-05,8:00\n", "no date beside it"),
        ("gap\n2\n-1\n", "negative"),
        ("time\n2\nsoon\n", "not a time"),
        ("time\n2\n0:03:00\n", "same kind"),
        ("gap\n0:00:10\n3:25\n", "minutes and seconds"),
        ("time\n01/01/2024\n01/02/2024\n", "month first"),
        ("time\n2023-02-28\n2023-02-29\n", "not a time"),
        ("time,size\n1,2\n2,#N/A\n", "not a number"),
        ("time,size\n1,2\n2,3,5\n", "more cells"),
    ] {
        let error = times("wrong.csv", text).unwrap_err();
        assert!(error.contains(expected) && error.contains("wrong.csv:3"), "{text}: {error}");
    }
}
