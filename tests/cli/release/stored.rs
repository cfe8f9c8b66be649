//! A model, a study, a trace and a journal as the release stored them. The pins hold the results of
//! the first two.

use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::{CHECKOUT, Folder};

fn folder() -> Folder {
    let folder = Folder::with(&[]);
    for name in ["model.toml", "orders.csv", "study.toml", "trace.jsonl", "compare.journal"] {
        folder.write(
            name,
            fs::read(Path::new(CHECKOUT).join("tests/cli/release").join(name)).unwrap(),
        );
    }
    folder
}

#[test]
fn the_model_and_the_study_open_without_a_warning() {
    for file in ["model.toml", "study.toml"] {
        let checked = folder().devs(&format!("check {file}"));
        assert_eq!((checked.status, &*checked.err), (0, ""), "{file}");
    }
}

#[test]
fn the_trace_opens_with_every_transition() {
    let folder = folder();
    let stored = folder.read("trace.jsonl");
    let lines: Vec<Value> =
        stored.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let states: Vec<String> = (lines.iter().filter(|line| line["elapsed"].is_number()))
        .map(|transition| transition["state"].to_string())
        .collect();
    assert!(states.len() > 100, "{}", states.len());
    let viewed = folder.devs("view trace.jsonl");
    assert_eq!(viewed.err, "");
    let page = viewed.ok();
    for state in states {
        assert!(page.contains(&state), "{state}");
    }
}

#[test]
fn the_journal_resumes_without_running_anything() {
    let folder = folder();
    let stored = folder.read("compare.journal");
    let resumed = folder.devs("compare study.toml --json --journal compare.journal");
    assert!(resumed.err.contains("12 replications came from compare.journal"), "{}", resumed.err);
    assert!(folder.read("compare.journal") == stored, "the journal has changed");
    let fresh = folder.devs("compare study.toml --json").json();
    assert_eq!(fresh["replications"], 12);
    assert_eq!(resumed.json()["differences"], fresh["differences"]);
}
