use devs_core::*;

use crate::parts::*;

fn model() -> Model {
    Model::new("line", |params| {
        assert!(params.text("rule")? != "broken", "no such rule");
        let gap = params.number("gap")?;
        Ok(recorded(&vec![(gap, &[1][..]); params.count("jobs")?]))
    })
    .with_parameter(Parameter::integer("jobs", 3).with_bounds(0.0, 9.0))
    .with_parameter(Parameter::number("gap", 1.0))
    .with_parameter(Parameter::choice("rule", ["FIFO", "broken"]))
    .with_experiment_from(|params| Ok(Experiment::new().with_until(params.number("gap")? * 4.0)))
}

#[test]
fn parameters_reach_the_builder_and_the_default_experiment() {
    let set = Experiment::new().with_parameter("jobs", 9.0).with_parameter("gap", 2);
    let prepared = model().prepare(&set.clone().with_parameter("rule", "fifo")).unwrap();
    assert_eq!(prepared.params().text("rule").unwrap(), "FIFO");
    let outcome = prepared.start(Replication::new(0)).unwrap().run().unwrap();
    assert_eq!((outcome.time(), outcome.value("sink.seen")), (8.into(), Some(4.0)));
    assert_eq!(model().start(&set.with_until(100)).unwrap().run().unwrap().steps(), 9);
}

#[test]
fn a_wrong_parameter_is_explained() {
    for (name, value, text) in [
        ("job", Value::from(1), "unknown parameter `job`: did you mean `jobs`?"),
        ("jobs", 2.5.into(), "`jobs` is `2.5`, but it must be a whole number"),
        ("jobs", 10.into(), "must be from 0 to 9"),
        ("gap", "soon".into(), "must be a number"),
        ("rule", "FIFA".into(), "did you mean `FIFO`?"),
        ("rule", "broken".into(), "building `line` panicked: no such rule"),
    ] {
        let error = model().start(&Experiment::new().with_parameter(name, value)).unwrap_err();
        assert!(error.is_input() && error.to_string().contains(text), "{error}");
    }
}

#[test]
fn only_a_run_with_no_end_gets_a_limit_on_steps() {
    let model = Model::new("empty", |_| Ok(Coupled::new("empty")));
    let limit = |experiment: Experiment| model.experiment(&experiment).unwrap().step_limit();
    assert_eq!(limit(Experiment::new()), 10_000_000);
    assert_eq!(limit(Experiment::new().with_endless_limit(7)), 7);
    assert_eq!(limit(Experiment::new().with_step_limit(u64::MAX)), u64::MAX);
    assert_eq!(limit(Experiment::new().with_until(1)), u64::MAX);
}
