//! The release's seeded results, flags and JSON fields. A command may add to them, and no more.
//!
//! When a wrong result is corrected, `PIN_AGAIN=TEXT` records anew the commands that hold that text.

use std::collections::BTreeMap;
use std::{env, fs};

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use crate::{CHECKOUT, DEVS, command, finish};

const FILE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cli/release/pins.jsonl");
/// The last bit of `ln` and `exp` depends on the machine, and can move an event by one tick.
const TOLERANCE: f64 = 1e-7;

#[derive(Serialize, Deserialize)]
struct Pin {
    line: String,
    pins: Pinned,
    output: Value,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Pinned {
    /// Numbers, truth values and single words. Sentences may be reworded.
    Values,
    /// The names and types of the fields.
    Fields,
    /// What `--help` lists.
    Flags,
}

impl Pin {
    fn run(&self, program: &str) -> Result<Value, String> {
        let ran = finish(command(program, CHECKOUT, &self.line));
        if ran.status != 0 {
            return Err(ran.err);
        }
        if self.pins == Pinned::Flags {
            return Ok(flags(&ran.out));
        }
        let documents = serde_json::Deserializer::from_str(&ran.out).into_iter::<Value>();
        documents.collect::<Result<_, _>>().map_err(|error| error.to_string())
    }

    /// What the release gave, and `now` does not.
    fn losses(&self, now: &Value) -> Vec<String> {
        let [pinned, now] = [&self.output, now].map(|output| {
            let mut leaves = BTreeMap::new();
            flatten(output, "", self.pins, &mut leaves);
            leaves
        });
        assert!(!pinned.is_empty(), "`{}` pins nothing", self.line);
        let loss = |(path, was): (&String, &Value)| match now.get(path) {
            Some(is) if agree(was, is) => None,
            Some(is) => Some(format!("{path} was {was} and is {is}")),
            None => Some(format!("{path} is gone")),
        };
        pinned.iter().filter_map(loss).collect()
    }
}

/// Each flag with whether it takes a value, and its default and choices.
fn flags(help: &str) -> Value {
    let mut flags = Map::new();
    let mut entries: Vec<String> = Vec::new();
    for line in help.lines().map(str::trim) {
        let starts_entry = line.split([' ', ',']).take(3).any(|word| word.starts_with("--"))
            && line.starts_with('-');
        match entries.last_mut() {
            _ if starts_entry => entries.push(line.to_owned()),
            Some(entry) => *entry = format!("{entry}  {line}"),
            None => {}
        }
    }
    for entry in &entries {
        let head = entry.split("  ").next().unwrap();
        let words = entry.split_whitespace().collect::<Vec<_>>().join(" ");
        let listed = |label: &str| Some(words.split_once(label)?.1.split_once(']')?.0);
        let choices = listed("[possible values: ").into_iter().flat_map(|all| all.split(", "));
        let facts = json!({
            "takes_value": head.contains('<'),
            "default": listed("[default: "),
            "choices": choices.map(|name| (name.to_owned(), true.into())).collect::<Map<_, _>>(),
        });
        for name in head.split([' ', ',']).filter(|word| word.starts_with('-')) {
            flags.insert(name.to_owned(), facts.clone());
        }
    }
    Value::Object(flags)
}

fn flatten(value: &Value, path: &str, pins: Pinned, leaves: &mut BTreeMap<String, Value>) {
    let kind = match value {
        Value::Object(fields) => {
            for (name, field) in fields {
                let pins = if name == "warnings" { Pinned::Fields } else { pins };
                flatten(field, &format!("{path}/{name}"), pins, leaves);
            }
            "an object"
        }
        Value::Array(items) => {
            for (index, item) in items.iter().enumerate() {
                // A named item may move when others are added.
                let key = match (pins, item["name"].as_str().or(item["path"].as_str())) {
                    (Pinned::Fields, _) => "*".to_owned(),
                    (_, Some(name)) => name.to_owned(),
                    (_, None) => index.to_string(),
                };
                flatten(item, &format!("{path}/{key}"), pins, leaves);
            }
            "an array"
        }
        Value::String(text) if pins == Pinned::Fields || text.contains(' ') => "text",
        Value::Number(_) if pins == Pinned::Fields => "a number",
        Value::Bool(_) if pins == Pinned::Fields => "a truth value",
        _ => {
            leaves.entry(path.to_owned()).or_insert_with(|| value.clone());
            return;
        }
    };
    leaves.insert(path.to_owned(), kind.into());
}

/// A field that had no value may gain one.
fn agree(was: &Value, is: &Value) -> bool {
    match (was.as_f64(), is.as_f64()) {
        (Some(a), Some(b)) if was.is_f64() => (a - b).abs() <= TOLERANCE * a.abs().max(1.0),
        _ => was == is || was.is_null(),
    }
}

fn read_pins() -> Vec<Pin> {
    let text = fs::read_to_string(FILE).unwrap();
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// `PIN_PROGRAM` names another binary to record, such as a release's.
fn record_again(text: &str) {
    let program = env::var("PIN_PROGRAM").unwrap_or(DEVS.to_owned());
    let mut lines = String::new();
    for mut pin in read_pins() {
        if pin.line.contains(text) {
            pin.output = pin.run(&program).unwrap_or_else(|why| panic!("{}: {why}", pin.line));
        }
        lines += &format!("{}\n", json!(pin));
    }
    fs::write(FILE, lines).unwrap();
}

#[test]
fn every_command_gives_what_the_release_gave() {
    if let Ok(text) = env::var("PIN_AGAIN") {
        record_again(&text);
    }
    let mut report = String::new();
    for pin in read_pins() {
        let losses = pin.run(DEVS).map_or_else(|error| vec![error], |now| pin.losses(&now));
        if !losses.is_empty() {
            let first = losses[..losses.len().min(6)].join("\n    ");
            report += &format!("devs {} ({} in all):\n    {first}\n", pin.line, losses.len());
        }
    }
    assert!(report.is_empty(), "these differ from the release:\n{report}");
}
