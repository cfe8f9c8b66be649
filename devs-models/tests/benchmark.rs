//! The benchmark models against their known counts and closed forms.

use devs_core::{Engine, Experiment, Formalism, Replication};
use devs_models::benchmark::{devstone, mm1, ring};

/// δint, δext and messages.
fn counts(kind: &str, width: u32, depth: u32, experiment: &Experiment) -> [u64; 3] {
    let sized = experiment.clone().with_parameter("width", width).with_parameter("depth", depth);
    let mut root = devstone().start(&sized.with_parameter("kind", kind)).unwrap();
    root.run().unwrap();
    let components = root.structure().components();
    let states: Vec<_> = components.filter_map(|c| Some(root.state_of(c)?.to_json())).collect();
    ["internals", "externals", "messages"]
        .map(|field| states.iter().filter_map(|state| state[field].as_u64()).sum())
}

#[test]
fn devstone_counts_match_the_formulas() {
    for engine in [Engine::Flat, Engine::Nested] {
        let experiment = Experiment::new().with_engine(engine);
        for (w, d) in [(1, 1), (1, 4), (5, 1), (2, 2), (7, 3), (30, 20)] {
            let flat_level = u64::from((w - 1) * (d - 1) + 1);
            let chained_level = u64::from((d - 1) * w * (w - 1) / 2 + 1);
            assert_eq!(counts("LI", w, d, &experiment), [flat_level; 3]);
            assert_eq!(counts("HI", w, d, &experiment), [chained_level; 3]);
            assert_eq!(counts("HO", w, d, &experiment), [chained_level; 3]);
        }
    }
}

#[test]
fn homod_has_the_reference_counts() {
    assert_eq!(counts("HOmod", 30, 30, &Experiment::new()), [5_500_982, 5_500_982, 34_569_364]);
    let nested = Experiment::new().with_engine(Engine::Nested);
    assert_eq!(counts("HOmod", 6, 5, &nested), counts("HOmod", 6, 5, &Experiment::new()));
}

#[test]
fn mm1_spends_nine_in_the_system() {
    let prepared = mm1().prepare(&Experiment::new().with_parameter("customers", 500_000)).unwrap();
    let mean = |number| {
        let outcome = prepared.start(Replication::new(number)).unwrap().run().unwrap();
        outcome.value("sink.time_in_system").unwrap()
    };
    // The mean wait over n customers has a variance near ρ(2 + 5ρ − 4ρ² + ρ³)/(μ²(1 − ρ)⁴n).
    // That is 29,000/n here, so 4 million customers give a standard error of 0.085. Allow four.
    let overall = (0..8).map(mean).sum::<f64>() / 8.0;
    assert!((overall - 9.0).abs() < 0.34, "{overall}");
}

#[test]
fn a_small_ring_has_the_throughput_of_its_product_form() {
    for formalism in [Formalism::Parallel, Formalism::Classic] {
        let experiment = Experiment::new().with_formalism(formalism).with_until(20_000);
        let outcome = ring().start(&experiment.with_parameter("stations", 20)).unwrap().run();
        // With N jobs among N equal stations, each is busy N/(2N − 1) of the time. There are
        // about 200,000 services, and even if all 20 stations moved as one the relative error
        // would be 1%. Allow two.
        let throughput = outcome.unwrap().steps() as f64 / 20.0 / 20_000.0;
        assert!((throughput / (20.0 / 39.0) - 1.0).abs() < 0.02, "{throughput}");
    }
}
