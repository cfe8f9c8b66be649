use std::io::Read;
use std::process::Stdio;

use serde_json::json;

use crate::{CHECKOUT, DEVS, Folder, QUEUE, command, devs};

#[test]
fn json_lines_have_a_header_and_whole_transitions() {
    let lines = Folder::with(&[("q.toml", QUEUE)]).devs("trace q.toml --format jsonl").lines();
    assert_eq!(
        (&lines[0]["format"], &lines[0]["structure"][2]["path"]),
        (&json!(1), &json!("desk"))
    );
    let departure =
        lines.iter().find(|line| line["model"] == "desk" && line["kind"] == "internal").unwrap();
    for (field, value) in
        [("step", json!(2)), ("time", json!(3.5)), ("elapsed", json!(1.5)), ("next", json!(null))]
    {
        assert_eq!(departure[field], value, "{field}");
    }
    assert_eq!(
        (&departure["inputs"], &departure["outputs"]["out"][0]["id"]),
        (&json!({}), &json!(1))
    );
    assert_eq!(lines.iter().filter(|line| line["kind"] == "output").count(), 4);
    assert_eq!(lines.last().unwrap()["transitions"], 18);
}

#[test]
fn times_are_exact_decimals() {
    let folder = Folder::with(&[("q.toml", QUEUE)]);
    let trace = folder
        .devs("trace q.toml --json --set gap=123456789.1 --set service=1e-9 --until 4e8")
        .ok();
    assert!(trace.contains(r#""time":370370367.300000001,"#), "{trace}");
}

#[test]
fn both_coordinators_write_the_same_trace() {
    for line in [
        "trace bank --until 60",
        "trace gpt --json --formalism classic",
        "trace devstone --set kind=HOmod --set width=3 --set depth=3",
    ] {
        assert_eq!(devs(line).ok(), devs(&format!("{line} --engine nested")).ok(), "{line}");
    }
}

#[test]
fn the_protocol_adds_lines_and_changes_none() {
    let (plain, mut full) =
        (devs("trace gpt --json").lines(), devs("trace gpt --json --protocol").lines());
    for signal in ["i", "*", "y", "x", "done"] {
        assert!(full.iter().any(|line| line["signal"] == signal), "{signal}");
    }
    full.retain(|line| line["kind"] != "signal");
    assert_eq!(full, plain);
    devs("trace gpt --protocol --engine flat").fails(2, &["no protocol messages"]);
}

#[test]
fn a_failed_run_keeps_its_trace() {
    let folder = Folder::with(&[("q.toml", QUEUE)]);
    folder
        .devs("trace q.toml --set service=normal(1,5) --until 500 -o t.jsonl")
        .fails(1, &["`desk`"]);
    let trace = folder.read("t.jsonl");
    assert!(
        trace.contains(r#""model":"door""#)
            && trace.lines().last().unwrap().contains(r#""kind":"error""#)
    );
    folder.devs("trace q.toml -o ./q.toml").fails(2, &["is an input"]);
    folder.devs("trace q.toml -o no/such/folder").fails(2, &["cannot be written"]);
    assert_eq!(folder.read("q.toml"), QUEUE);
}

#[test]
fn a_closed_pipe_ends_the_command_quietly() {
    let mut endless = command(DEVS, CHECKOUT, "trace bank --until 9e9");
    let mut child = endless.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 100]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}
