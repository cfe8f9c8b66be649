//! How the state of a model written in Rust shows in traces, in the viewer and in the debugger.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use devs::debug::Debugger;
use devs::view::Viewer;
use devs::*;
use serde::{Serialize, Serializer};
use serde_json::json;

/// Goes through these states, one in each unit of time, and rings at each change.
#[derive(Clone)]
struct Script<S>(Arc<[S]>, usize);

trait State: Serialize + Send + Sync + 'static {}
impl<S: Serialize + Send + Sync + 'static> State for S {}

ports!([S: State] Script<S> { out RING: (); count RINGS } ramps { "level": "pump.rate", "fuse": -0.5 });

impl<S: State> Atomic for Script<S> {
    fn time_advance(&self) -> Time {
        if self.1 + 1 < self.0.len() { Time::new(1.0) } else { Time::INFINITY }
    }
    fn output(&self, y: &mut Outputs<Self>) {
        y.send(Self::RING, ());
    }
    fn internal(&mut self, cx: &mut Context<Self>) {
        self.1 += 1;
        cx.count(Self::RINGS);
    }
    fn external(&mut self, _: Time, _: &Inputs<Self>, _: &mut Context<Self>) {}
}

impl<S: State> Serialize for Script<S> {
    fn serialize<T: Serializer>(&self, serializer: T) -> Result<T::Ok, T::Error> {
        self.0[self.1].serialize(serializer)
    }
}

fn model<S: State>(states: impl Into<Arc<[S]>>) -> Model {
    let states = states.into();
    Model::new("top", move |_| {
        let mut top = Coupled::new("top");
        top.add("s", Script(Arc::clone(&states), 0));
        Ok(top)
    })
}

fn trace(model: &Model, tracer: Tracer) -> String {
    let mut text = Vec::new();
    tracer.write(&mut model.start(&Experiment::new()).unwrap(), &mut text).unwrap();
    String::from_utf8(text).unwrap()
}

fn column(model: &Model, column: usize) -> Vec<String> {
    let table = trace(model, Tracer::new(TraceFormat::Csv).with_start_and_end(true));
    let mut rows = csv::Reader::from_reader(table.as_bytes());
    rows.records().map(|row| row.unwrap()[column].to_owned()).collect()
}

const PHASE: usize = 5;
const STATE: usize = 9;

fn page(model: &Model, viewer: Viewer) -> String {
    viewer.run(&mut model.start(&Experiment::new()).unwrap()).unwrap().html().to_owned()
}

/// The answer to the last command.
fn answer(model: &Model, commands: &[&str]) -> String {
    let mut debugger = Debugger::new(model, &Experiment::new()).unwrap();
    let mut text = Vec::new();
    for command in commands {
        text.clear();
        debugger.execute(command, &mut text).unwrap();
    }
    String::from_utf8(text).unwrap()
}

fn stop(model: &Model, breakpoint: &str) -> String {
    answer(model, &[&format!("break {breakpoint}"), "continue"])
}

#[derive(Serialize)]
enum Lathe {
    Idle,
    Cutting { part: u32, left: Time },
    Jammed(u32),
    Moving(i32, i32),
}

fn lathe_states() -> [Lathe; 5] {
    let cutting = |part, left| Lathe::Cutting { part, left };
    [
        Lathe::Idle,
        cutting(7, Time::new(2.0)),
        cutting(8, Time::INFINITY),
        Lathe::Jammed(3),
        Lathe::Moving(1, 2),
    ]
}

#[derive(Serialize)]
struct WithPhase {
    phase: Lathe,
}

#[test]
fn the_variant_is_the_phase_in_a_table_and_in_breakpoints() {
    let as_field = model(lathe_states().map(|phase| WithPhase { phase }));
    for lathe in [model(lathe_states()), as_field] {
        let phases = ["Idle", "Cutting", "Cutting", "Jammed", "Moving", "Moving"];
        assert_eq!(column(&lathe, PHASE), phases);
        assert!(stop(&lathe, "if s.phase == 'Jammed'").starts_with("step 3,"));
        assert!(answer(&lathe, &["step", "tree s"]).contains(": Cutting, t_last = 1"));
    }
}

#[test]
fn the_variant_is_the_phase_in_the_page_of_a_run_and_of_its_trace() {
    let lathe = model(lathe_states());
    let saved = trace(&lathe, Tracer::new(TraceFormat::Jsonl));
    assert!(saved.contains(r#""state":{"Cutting":{"part":7,"left":2}}"#), "{saved}");
    for viewer in [Viewer::new(), Viewer::new().with_from(1.5)] {
        let of_trace = viewer.read(saved.as_bytes()).unwrap().html().to_owned();
        for html in [page(&lathe, viewer), of_trace] {
            assert!(html.contains(r#"{"phase":"Cutting","part":7,"left":2}"#));
            assert!(html.contains(r#"{"phase":"Jammed","value":3}"#));
            assert!(html.contains(r#"{"phase":"Moving","value":[1,2]}"#));
        }
    }
}

#[test]
fn a_condition_reads_the_data_of_any_variant_and_the_measures() {
    for (breakpoint, step) in [
        ("if s.part == 8", 2),
        ("if s.Cutting.part == 7", 1),
        ("if s.Jammed > 2", 3),
        ("if s.left > 1e12", 2),
        ("if s.rings >= 3", 3),
        ("s if now > 3", 4),
        ("s if part > 7", 2),
    ] {
        let told = stop(&model(lathe_states()), breakpoint);
        assert!(told.starts_with(&format!("step {step},")), "{breakpoint}: {told}");
        assert!(!told.contains("warning"), "{told}");
    }
}

#[test]
fn a_name_that_never_resolves_is_warned_of() {
    let lathe = model(lathe_states());
    let warning = "warning: breakpoint 1: the name `s.nonsense` never resolved";
    for breakpoint in ["if s.nonsense > 3", "if now > 99 and s.nonsense", "time 99 if s.nonsense"] {
        assert!(stop(&lathe, breakpoint).contains(warning), "{breakpoint}");
    }
    assert!(answer(&lathe, &["break if s.nonsense > 3", "step 9"]).contains(warning));
    assert!(answer(&lathe, &["continue", "break if s.nonsense > 3", "reverse"]).contains(warning));
    let nested = model([json!({"job": null}), json!({"job": {"id": 1}})]);
    assert!(stop(&nested, "if s.job.di == 1").contains("`s.job.di` never resolved"));
    let mistyped = model([json!({"job": null}), json!({"job": {"id": "a"}})]);
    assert!(stop(&mistyped, "if s.job.id > 1").contains("could not be worked out"));

    for sound in ["if s.part > 99", "if now > 99 and s.part", "time 99 if s.part"] {
        assert!(!stop(&lathe, sound).contains("warning"), "{sound}");
    }
    assert!(!answer(&lathe, &["continue", "break if s.part > 99", "reverse"]).contains("warning"));
}

#[test]
fn keys_that_json_lacks_become_text() {
    #[derive(Serialize, PartialEq, Eq, PartialOrd, Ord)]
    struct Cell {
        x: u8,
    }
    #[derive(Serialize)]
    struct Yard {
        phase: &'static str,
        loads: BTreeMap<(i32, i32), f32>,
        roads: BTreeMap<(&'static str, &'static str), u8>,
        cells: BTreeMap<Cell, u8>,
    }
    let yard = |load| Yard {
        phase: "open",
        loads: [((1, -2), load)].into(),
        roads: [(("north", "a, b"), 1)].into(),
        cells: [(Cell { x: 4 }, 2)].into(),
    };
    let yard = model([yard(0.5), yard(0.1)]);
    let expected = json!({
        "phase": "open",
        "loads": {"(1, -2)": 0.1},
        "roads": {r#"(north, "a, b")"#: 1},
        "cells": {r#"{"x":4}"#: 2},
    });
    let text = expected.to_string();
    assert_eq!(column(&yard, STATE)[1], text);
    assert!(trace(&yard, Tracer::new(TraceFormat::Jsonl)).contains(&text));
    assert!(trace(&yard, Tracer::new(TraceFormat::Text)).contains(&text));
    assert!(trace(&yard, Tracer::new(TraceFormat::Vcd)).contains("r0.1 "));
    assert!(answer(&yard, &["step"]).contains("loads.(1, -2): 0.5 -> 0.1"));
    let mut root = yard.start(&Experiment::new()).unwrap();
    root.run().unwrap();
    assert_eq!(root.state_of(root.structure().find("s").unwrap()).unwrap().to_json(), expected);
}

#[test]
fn infinity_is_told_from_nothing() {
    #[derive(Serialize)]
    struct Timer {
        left: Time,
        floor: f64,
        job: Option<u8>,
    }
    let timer = |left| Timer { left, floor: f64::NEG_INFINITY, job: None };
    let timer = model([timer(Time::INFINITY), timer(Time::new(2.0))]);
    assert!(page(&timer, Viewer::new()).contains(r#"{"left":"∞","floor":"-∞","job":null}"#));
    assert!(answer(&timer, &["step"]).contains("left: inf -> 2"));
    let saved = trace(&timer, Tracer::new(TraceFormat::Jsonl));
    assert!(saved.contains(r#"{"left":null,"floor":null,"job":null}"#));
    assert!(saved.contains(r#""outputs":{"ring":[null]}"#));
}

#[test]
fn a_declared_field_changes_between_transitions() {
    let bath = |level, rate| json!({"level": level, "pump": {"rate": rate}, "fuse": 8});
    let bath = model([bath(100, 40), bath(140, -10)]);
    let shown = answer(&bath, &["until 0.25", "show s"]);
    assert!(shown.contains("level: 110.0 (100 at t_last)\n"), "{shown}");
    assert!(shown.contains("fuse: 7.875 (8 at t_last)\n"), "{shown}");
    assert!(answer(&bath, &["step", "show s"]).contains("level: 140\n"));
    assert!(page(&bath, Viewer::new()).contains(r#""rates":{"fuse":-0.5,"level":"pump.rate"}"#));

    let window = |format| trace(&bath, Tracer::new(format).with_from(0.5).with_to(3));
    assert!(window(TraceFormat::Text).contains(r#"s: {"level":120.0,"#));
    let dump = window(TraceFormat::Vcd);
    let levels: Vec<_> = dump.lines().filter_map(|line| line.strip_suffix(" !")).collect();
    assert_eq!(levels, ["r120", "r140", "r120"]);
}

#[test]
fn a_step_tells_fields_and_lists_apart() {
    let shop = model([
        json!({"phase": "idle", "same": 1, "job": {"id": 1}, "queue": [1, 2, 3], "stack": [1, 2], "old": 1}),
        json!({"phase": "busy", "same": 1, "job": {"id": 2}, "queue": [2, 3, 4], "stack": [1, 9, 2]}),
    ]);
    let expected = r#"
    phase: "idle" -> "busy"
    job.id: 1 -> 2
    queue: lost [1], gained [4] (length 3 -> 3)
    stack: gained [9] (length 2 -> 3)
    old: 1 -> null
"#;
    assert!(answer(&shop, &["step"]).ends_with(expected));
    assert!(answer(&model([json!(1), json!(null)]), &["step"]).ends_with("state: 1 -> null\n"));
}

/// A list and a map of this many items, which count how often they are serialised.
struct Crowd(usize, Arc<AtomicUsize>);

impl Serialize for Crowd {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Fields<'a> {
            #[serde(serialize_with = "as_list")]
            waiting: &'a Crowd,
            #[serde(serialize_with = "as_map")]
            by_id: &'a Crowd,
            after: usize,
        }
        fn as_list<S: Serializer>(crowd: &&Crowd, serializer: S) -> Result<S::Ok, S::Error> {
            serializer.collect_seq(crowd.items())
        }
        fn as_map<S: Serializer>(crowd: &&Crowd, serializer: S) -> Result<S::Ok, S::Error> {
            serializer.collect_map(crowd.items().map(|item| (item, item)))
        }
        Fields { waiting: self, by_id: self, after: self.0 }.serialize(serializer)
    }
}

impl Crowd {
    fn items(&self) -> impl Iterator<Item = usize> {
        (0..self.0).inspect(|_| _ = self.1.fetch_add(1, Ordering::Relaxed))
    }
}

#[test]
fn watching_a_long_queue_does_not_read_it() {
    const STEPS: usize = 1000;
    let read = Arc::new(AtomicUsize::new(0));
    let states = (0..=STEPS).map(|step| Crowd(1000 * step, Arc::clone(&read)));
    let crowd = model(states.collect::<Vec<_>>());
    // Reading every item at every step would be a thousand million.
    let is_cheap = || read.swap(0, Ordering::Relaxed) < 100 * STEPS;

    let told = stop(&crowd, "if s.waiting >= 1e6 and s.waiting.2 == 2 and s.by_id.5 == 5");
    assert!(told.contains("waiting: too long to compare (length 999000 -> 1000000)"), "{told}");
    assert!(told.contains("after: 999000 -> 1000000") && is_cheap());
    assert!(trace(&crowd, Tracer::new(TraceFormat::Vcd)).contains("r1000000 !") && is_cheap());
    for format in [TraceFormat::Text, TraceFormat::Jsonl, TraceFormat::Csv] {
        let text = trace(&crowd, Tracer::new(format).with_abridged_lists(2)).replace('"', "");
        assert!(text.contains("waiting:[0,1,… 999998 more],by_id:{0:0,"));
        assert!(text.contains("63:63,…:999936 more},after:1000000") && is_cheap());
    }
}
