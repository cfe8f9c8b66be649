//! Parameters, experiments, limits and warnings.

use std::fmt::Write;

use devs_core::{Error, Experiment, Formalism, Time, Value};
use devs_models::ModelFile;

use crate::support::{model, run, sent};

const PARAMETRIC: &str = "
    formalism = 'classic'
    [params]
    gap = '2 * base'
    base = { default = 1, min = 0.5, description = 'Half of the gap' }
    days = 2
    [experiment]
    until = 'days * 10'
    replications = 'days + 1'
    seed = 18446744073709551615
    [components.door]
    type = 'source'
    interarrival = 'gap'";

fn set(name: &str, value: impl Into<Value>) -> Experiment {
    Experiment::new().with_parameter(name, value)
}

#[test]
fn parameters_follow_one_another_and_can_be_set_to_expressions() {
    let model = model(PARAMETRIC);
    let count = |experiment| run(&model, &experiment).value("door.count").unwrap();
    assert_eq!(count(Experiment::new()), 10.0);
    assert_eq!(count(set("base", 2)), 5.0);
    assert_eq!(count(set("days", 3)), 15.0);
    assert_eq!(count(set("gap", "base / days")), 40.0);
    // A parameter that is a distribution is drawn afresh for each job.
    let arrivals = sent(&model, &set("gap", "uniform(1, 2)"), "door.out");
    assert!((arrivals[1].0 - 2.0 * arrivals[0].0).abs() > 1e-6);
}

#[test]
fn the_experiment_comes_from_the_file() {
    let experiment = model(PARAMETRIC).experiment(&set("days", 4)).unwrap();
    assert_eq!((experiment.until(), experiment.replications()), (Time::new(40.0), 5));
    assert_eq!((experiment.seed(), experiment.formalism()), (u64::MAX, Formalism::Classic));
}

#[test]
fn a_wrong_setting_is_refused_before_the_run() {
    for (experiment, expected) in [
        (set("gap", -1), "test.toml:13:20: `interarrival` is a duration"),
        (set("gap", "soon"), "test.toml:13:20: expected a number, found the text `soon`"),
        (set("gap", "exponential(-base)"), "test.toml:4:5: `gap` is set to `exponential(-base)`"),
        (set("gap", "gap + 1"), "depends on itself (gap -> gap)"),
        (set("days", 0.5), "`replications` needs a whole number"),
        (set("days", "uniform(1, 2)"), "cannot be random"),
        (set("base", 0), "at least 0.5"),
    ] {
        let error = model(PARAMETRIC).start(&experiment).unwrap_err();
        assert!(error.is_input() && error.to_string().contains(expected), "{error}");
    }
}

#[test]
fn a_file_with_no_end_time_stops_unless_its_sources_do() {
    let clock = model("components.door = { type = 'source', interarrival = 1 }");
    let limit = clock.experiment(&Experiment::new()).unwrap().step_limit();
    let error = clock.start(&Experiment::new()).unwrap().run().unwrap_err();
    assert!(matches!(error, Error::StepLimit { steps, .. } if steps == limit), "{error}");
    assert_eq!(
        clock.experiment(&Experiment::new().with_until(1e9)).unwrap().step_limit(),
        u64::MAX
    );
    let batch = model("components.door = { type = 'source', interarrival = 1, limit = 1e8 }");
    assert!(batch.experiment(&Experiment::new()).unwrap().step_limit() > 1_000_000_000);
}

/// Coupled types `t1` to `t{levels}`, each of which holds the next under every one of `names`.
fn tower(levels: usize, names: &[&str]) -> String {
    let mut text = "components.top.type = 't1'\n".to_owned();
    for level in 1..levels {
        for name in names {
            writeln!(text, "coupled.t{level}.components.{name}.type = 't{}'", level + 1).unwrap();
        }
    }
    text + &format!("coupled.t{levels}.components.door = {{ type = 'source', at = [1] }}")
}

#[test]
fn depth_and_size_are_limited_without_overflow() {
    assert_eq!(run(&model(&tower(10_000, &["a"])), &Experiment::new()).transitions(), 1);
    assert_eq!(run(&model(&tower(8, &["a", "b"])), &Experiment::new()).transitions(), 128);
    let crowd = (0..500).map(|n| format!("\ncoupled.t12.components.s{n}.type = 'sink'"));
    let doubling = (1..60).map(|n| format!("params.p{n} = 'p{0} + p{0}'\n", n - 1));
    for (text, expected) in [
        (tower(12, &["a", "b"]) + &crowd.collect::<String>(), "more than 1000000 components"),
        (format!("a = [{}]", "1,".repeat(1_500_001)), "too many values"),
        (tower(20_001, &["a"]), "nest more than 20000"),
        (tower(40, &["a", "b"]), "more than 100000 coupled components"),
        (
            doubling.collect::<String>() + "params.p0 = 'normal(0, 1)'\n" + &tower(1, &[]),
            "1000 terms",
        ),
        (format!("a = {}", "[".repeat(100_000)), "invalid TOML"),
        (
            format!("a = {}1{}", format!("{{ {}a = ", "a.".repeat(60)).repeat(60), "}".repeat(60)),
            "nested",
        ),
    ] {
        let error = ModelFile::parse("test.toml", &text).unwrap_err();
        assert!(error.message().contains(expected), "{error}");
    }
}

#[test]
fn warnings_name_the_likely_mistakes() {
    let text = "couplings = ['m.out -> desk.in']
        inputs = ['spare']
        params.idle = 1
        components.m.type = 'server'
        components.desk = { type = 'desk' }
        coupled.desk = { inputs = ['in'], couplings = ['in -> door.in'], components.door.type = 'sink' }
        coupled.old.components.line = { type = 'source', interarrival = 'normal(5, 1)' }
        [machines.server]
        outputs = ['out']
        variables = { count = 0 }
        states.a = { ta = 1, output = { out = 'cuont' }, next = 'b' }
        states.b = { next = 'c' }
        states.c = {}
        [machines.unused.states.a]";
    let warnings = ModelFile::parse("test.toml", text).unwrap().warnings();
    let found: Vec<_> = warnings.iter().map(|w| (w.line().unwrap(), w.message())).collect();
    let negative =
        "this duration can be negative, which fails a run: write `truncate(normal(5, 1), 0)`";
    let expected = [
        (2, "the input `spare` is unconnected inside"),
        (3, "the parameter `idle` is never used"),
        (7, "the coupled type `old` is never used"),
        (7, "the output `line.out` is unconnected"),
        (7, negative),
        (11, "`cuont` is taken as text: did you mean `count`?"),
        (12, "`b` has no `ta`, so its `output` and `next` never apply"),
        (13, "the state `c` is unreachable"),
        (14, "the machine `unused` is never used"),
    ];
    assert_eq!(found, expected);
}
