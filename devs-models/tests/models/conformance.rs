//! Random hierarchies of state machines, with traces that PythonPDEVS reproduces.

use devs_core::{Engine, Experiment, Step, Transition};
use devs_models::ModelFile;
use serde_json::{Value as Json, json};

use crate::support::{in_crate, watch};

fn row(step: &Step, transition: Transition) -> [Json; 1] {
    let mut inputs = json!({});
    for delivery in transition.inputs() {
        let bag = inputs.as_object_mut().unwrap().entry(delivery.to().port().name());
        let bag = bag.or_insert(json!([])).as_array_mut().unwrap();
        bag.push(delivery.value().to_json());
        bag.sort_by_key(Json::to_string);
    }
    [json!({
        "step": step.number(),
        "time": step.time().as_f64(),
        "model": transition.component().path(),
        "kind": transition.kind().to_string(),
        "inputs": inputs,
        "state": transition.state(),
        "next": transition.t_next().as_f64(),
    })]
}

fn expected_row(line: &str) -> Json {
    let mut row: Json = serde_json::from_str(line).unwrap();
    for time in ["time", "next"] {
        row[time] = json!(row[time].as_f64());
    }
    row
}

#[test]
fn every_case_gives_its_trace_on_both_coordinators() {
    let files =
        std::fs::read_dir(in_crate("tests/conformance")).unwrap().map(|f| f.unwrap().path());
    let cases: Vec<_> = files.filter(|path| path.extension().unwrap() == "toml").collect();
    assert_eq!(cases.len(), 24);
    for case in cases {
        let model = ModelFile::open(&case).unwrap().model();
        let trace = std::fs::read_to_string(case.with_extension("jsonl")).unwrap();
        let expected: Vec<Json> = trace.lines().map(expected_row).collect();
        for engine in [Engine::Flat, Engine::Nested] {
            let mut rows = watch(&model, &Experiment::new().with_engine(engine), row);
            rows.sort_by_key(|row| {
                (row["step"].as_u64(), row["model"].as_str().map(str::to_owned))
            });
            for (row, expected) in rows.iter().zip(&expected) {
                assert_eq!(row, expected, "{} on {engine}", case.display());
            }
            assert_eq!(rows.len(), expected.len(), "{} on {engine}", case.display());
        }
    }
}
