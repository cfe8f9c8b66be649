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
fn a_window_after_the_last_event_keeps_the_end_of_the_run() {
    let whole = devs("trace gpt --json").lines().pop().unwrap();
    assert_eq!(whole["time"], 21.5);
    for flags in ["--from 25", "--from 21.5", "--from 25 --engine nested"] {
        let lines = devs(&format!("trace gpt --json {flags}")).lines();
        assert_eq!((&lines[0]["start"], lines.last().unwrap()), (&whole["time"], &whole));
    }
    assert!(devs("trace gpt --from 25").err.contains("the run ends at time 21.5, before"));
    assert!(devs("trace gpt --from 25 --format vcd").ok().contains("\n#21500000000\n"));
    assert!(devs("view gpt --from 25").ok().contains(r#""end":{"time":"21.5","#));
    assert!(devs("view bank --until 9 --from 25").ok().contains(r#""end":{"time":"9","#));
    assert!(devs("trace gpt --from 25 --until 30").ok().contains("end, time 30:"));
}

#[test]
fn a_growing_queue_is_warned_of_and_can_be_abridged() {
    let folder = Folder::with(&[("q.toml", QUEUE)]);
    let trace = |flags: &str| folder.devs(&format!("trace q.toml --set gap=0.1 --json {flags}"));
    let whole = trace("--until 35");
    assert!(whole.err.contains("`desk` holds a list") && whole.err.contains("`--abridge 10`"));
    assert_eq!(whole.err.lines().count(), 1);
    assert_eq!(trace("--until 10").err + &trace("--until 35 --only door").err, "");

    assert_eq!(trace("--until 35 --abridge 3").err, "");
}

/// Copies of a job wait at a join, and whole jobs in a batch.
const FORKED: &str = r#"
couplings = ["a.out -> f.in", "f.out1 -> d.in", "f.out2 -> j.in", "d.out -> j.in", "j.out -> b.in"]
[components]
a = { type = "source", interarrival = "exponential(0.5)" }
f = { type = "fork", outputs = 2 }
d = { type = "delay", duration = "exponential(3)" }
j = { type = "join" }
b = { type = "batch", size = 4 }
"#;

#[test]
fn an_abridged_list_keeps_its_length() {
    let folder = Folder::with(&[("q.toml", QUEUE), ("forked.toml", FORKED)]);
    for model in
        ["q.toml --set gap=0.2", "forked.toml --until 20", "assembly --warmup 0 --until 600"]
    {
        let [whole, abridged] = ["", "--abridge 0"]
            .map(|flag| folder.devs(&format!("trace {model} --json {flag}")).lines());
        let mut longest = 0;
        for (whole, abridged) in whole.iter().zip(&abridged) {
            for (key, field) in whole["state"].as_object().into_iter().flatten() {
                let length = field.as_array().map_or(0, Vec::len);
                let expected =
                    if length > 0 { &json!([format!("… {length} more")]) } else { field };
                assert_eq!(&abridged["state"][key], expected, "{model}: {key}");
                longest = longest.max(length);
            }
        }
        assert!(longest > 2, "{model}");
    }
}

#[test]
fn infinity_can_be_kept_for_the_viewer() {
    let folder = Folder::with(&[]);
    folder.devs("trace mm1 --until 9 --protocol --show-infinity -o t.jsonl").ok();
    let page = folder.devs("view t.jsonl").ok();
    assert!(page.contains(r#""left":"∞""#) && page == devs("view mm1 --until 9").ok());
    devs("trace mm1 --show-infinity").fails(2, &["--format jsonl"]);
}

/// Its two jobs wait at a gate that never opens.
pub(crate) const STRANDED: &str = r#"
format = 1
couplings = ["door.out -> lock.in"]
components.door = { type = "source", at = [1, 2] }
components.lock = { type = "gate", open = false }
"#;

#[test]
fn the_warnings_at_the_end_of_a_run_are_passed_on() {
    let folder = Folder::with(&[("stranded.toml", STRANDED), ("q.toml", QUEUE)]);
    for line in ["trace stranded.toml -o t.jsonl", "view stranded.toml", "view t.jsonl"] {
        let ran = folder.devs(line);
        assert!(ran.err.contains("2 in `lock`"), "{line}: {}", ran.err);
        assert!(ran.ok().contains("2 in `lock`") || line.starts_with("trace"));
    }
    for command in ["trace", "view"] {
        assert_eq!(folder.devs(&format!("{command} stranded.toml --to 1.5")).err, "");
        assert_eq!(folder.devs(&format!("{command} q.toml --set gap=0.2")).err, "");
    }
}

#[test]
fn a_closed_pipe_ends_the_command_quietly() {
    let mut endless = command(DEVS, CHECKOUT, "trace bank --until 9e9");
    let mut child = endless.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 100]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}
