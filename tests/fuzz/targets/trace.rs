//! Turns a trace into the viewer's page, whole and through a window.

use devs::diagram::Diagram;
use devs::view::Viewer;
use devs::{Engine, Experiment, TraceFormat, Tracer};

use super::{accepted, pick, seeds, show};

pub(super) fn run(input: &[u8]) {
    let windows: [fn(Viewer) -> Viewer; 5] = [
        |viewer| viewer,
        |viewer| viewer.with_from(1).with_to(5),
        |viewer| viewer.with_only("desk"),
        |viewer| viewer.with_max_components(2),
        |viewer| viewer.with_max_transitions(3),
    ];
    if let Some(page) = accepted(pick(input, &windows)(Viewer::new()).read(input)) {
        show(page.warnings());
        assert!(page.html().starts_with("<!doctype html>"));
    }
    let first = input.split(|&byte| byte == b'\n').next().unwrap_or_default();
    if let Ok(header) = serde_json::from_slice::<serde_json::Value>(first) {
        show(accepted(Diagram::from_trace(&header["structure"])).map(|diagram| diagram.to_dot()));
    }
}

pub(super) fn seeds() -> Vec<Vec<u8>> {
    let mut all = Vec::new();
    for name in ["gpt", "bank", "traffic-light", "line", "elementary", "shift-register"] {
        for engine in [Engine::Flat, Engine::Nested] {
            let experiment = Experiment::new().with_engine(engine).with_step_limit(4);
            let mut root = devs::models::builtin(name).unwrap().start(&experiment).unwrap();
            let mut trace = Vec::new();
            let tracer = Tracer::new(TraceFormat::Jsonl).with_protocol(engine == Engine::Nested);
            // The trace ends with the failure that the limit causes.
            _ = tracer.write(&mut root, &mut trace);
            all.push(trace);
        }
    }
    all.extend(seeds::bytes(seeds::files(&["tests/cli"], "jsonl")));
    all
}
