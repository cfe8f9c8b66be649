//! The built-in models, the example files and the catalogue of blocks.

use devs_core::Experiment;
use devs_models::{BlockType, ModelFile, builtin, builtins, open};
use serde_json::json;

use crate::support::{FORMALISMS, assert_means, in_crate, model, run, sent};

fn example(name: &str) -> devs_core::Model {
    open(in_crate("../examples/models"), name).unwrap()
}

#[test]
fn every_builtin_is_described_and_found_by_its_name() {
    for model in builtins() {
        assert_eq!(builtin(model.name()).unwrap().description(), model.description());
        assert!(!model.description().is_empty());
        assert!(model.parameters().iter().all(|parameter| !parameter.description().is_empty()));
    }
    for name in
        ["gpt", "traffic-light", "bank", "bank-day", "assembly", "line", "network", "inventory"]
    {
        let file = ModelFile::open(in_crate(&format!("src/builtin/{name}.toml"))).unwrap();
        assert_eq!(file.warnings(), []);
    }
}

/// Jobs come at 1, 2, … 20. The processor takes every third, and the last is done at 21.5.
#[test]
fn gpt_matches_a_count_by_hand() {
    for formalism in FORMALISMS {
        let outcome = run(&builtin("gpt").unwrap(), &Experiment::new().with_formalism(formalism));
        for (measure, expected) in [
            ("transducer.arrived", 20.0),
            ("transducer.solved", 6.0),
            ("transducer.throughput", 0.3),
            ("transducer.turnaround", 2.5),
            ("processor.dropped", 13.0),
        ] {
            assert_eq!(outcome.value(measure), Some(expected), "{measure} under {formalism}");
        }
    }
}

#[test]
fn the_light_gives_cars_their_green_before_it_obeys_the_button() {
    let alone = Experiment::new().with_parameter("interarrival", "inf");
    let pressed = alone.with_input(5, "button", "walk").with_input(100, "button", true);
    let colours = sent(&builtin("traffic-light").unwrap(), &pressed, "light.colour");
    let expected = [30.0, 34.0, 49.0, 100.0, 104.0, 119.0].into_iter();
    let cycle = ["amber", "red", "green"].map(|colour| json!(colour)).into_iter().cycle();
    assert_eq!(colours, expected.zip(cycle).collect::<Vec<_>>());
}

#[test]
fn the_bank_follows_pollaczek_khinchine_and_equals_its_example() {
    let (mean, variance, rate) = (5.5 / 3.0, 3.25 / 18.0, 1.0 / 3.0);
    let wait = rate * (variance + mean * mean) / (2.0 * (1.0 - rate * mean));
    let quiet = Experiment::new().with_parameter("tellers", 1).with_parameter("interarrival", 3);
    let bank = builtin("bank").unwrap();
    assert_means(&bank, &quiet.with_until(50_000), &[("desk.wait", wait)]);
    let [built_in, file] = [bank, example("bank.toml")].map(|bank| run(&bank, &Experiment::new()));
    assert_eq!(built_in.value("desk.wait").unwrap(), file.value("desk.wait").unwrap());
}

#[test]
fn the_buffer_example_is_an_mm1k_queue() {
    let total: f64 = (0..=5).map(|n| 0.8f64.powi(n)).sum();
    let stock = (2..=5).map(|n| f64::from(n - 1) * 0.8f64.powi(n)).sum::<f64>() / total;
    let expected = [("buffer.stock", stock), ("buffer.lost", 19_500.0 * 0.8f64.powi(5) / total)];
    assert_means(&example("buffer.toml"), &Experiment::new(), &expected);
}

#[test]
fn the_junction_example_takes_turns() {
    let experiment = Experiment::new().with_until(70).with_input(60, "request", true);
    let east = sent(&example("junction.toml"), &experiment, "junction.east.colour");
    assert_eq!(east, [(45.0, json!("green")), (60.0, json!("amber")), (63.0, json!("red"))]);
}

#[test]
fn opening_says_what_was_meant() {
    for (name, advice) in
        [("bnak", "`bank`?"), ("buffer", "`buffer.toml`?"), ("absent.toml", "check the path")]
    {
        let error = open(in_crate("../examples/models"), name).unwrap_err();
        assert!(error.is_input() && error.to_string().contains(advice), "{error}");
    }
}

#[test]
fn the_catalogue_describes_what_a_file_gets() {
    let all = model(
        "[components]
         source = { type = 'source', at = [] }
         server = { type = 'server', service = 1 }
         resource = { type = 'resource' }
         seize = { type = 'seize', resource = 'resource' }
         release = { type = 'release', resource = 'resource' }
         delay = { type = 'delay', duration = 1 }
         assign = { type = 'assign' }
         batch = { type = 'batch', size = 2 }
         split = { type = 'split' }
         fork = { type = 'fork' }
         join = { type = 'join' }
         gate = { type = 'gate' }
         variables = { type = 'variables', initial = { NAME = 0 } }
         recorder = { type = 'recorder' }
         router = { type = 'router', weights = [1, 1] }
         tank = { type = 'tank', thresholds = [1, 2], deposit = 1 }
         flow = { type = 'flow', to = 'tank', rate = 1 }
         transducer = { type = 'transducer' }
         acceptor = { type = 'acceptor', count = 1 }
         moore = { type = 'moore', inputs = ['x'], output = 0 }
         mealy = { type = 'mealy', inputs = ['x'], output = 0 }
         cellular = { type = 'cellular', width = 3, rule = 30, input_cells = [[0, 0]], output_cells = [[0, 0]] }
         sink = { type = 'sink' }",
    );
    let prepared = all.prepare(&Experiment::new()).unwrap();
    for block in BlockType::all() {
        let component = prepared.structure().find(block.name()).unwrap();
        // Some ports and measures come only with the keys that call for them.
        let (got, described) = (component.interface(), block.interface());
        assert!(described.inputs().starts_with(got.inputs()), "{}", block.name());
        assert!(described.outputs().starts_with(got.outputs()), "{}", block.name());
        assert!(described.measures().starts_with(got.measures()), "{}", block.name());
    }
    let server = json!(BlockType::find("server"));
    assert_eq!(
        (&server["keys"][1]["default"], &server["measures"][0]["name"]),
        (&json!("1"), &json!("wait"))
    );
}
