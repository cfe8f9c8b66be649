//! Small models of servers and resources, run in every order that simultaneous events can take.

use devs_core::{Experiment, Formalism, Model, Outcome};
use devs_models::ModelFile;
use serde_json::Value as Json;

use crate::support::{model, run, sent};

/// A model of chains such as `door > desk > exit`, and of components as `name = { … }` lines.
/// A link may name its output, as in `desk.balk > lost`.
pub(crate) fn text(chains: &[&str], components: &str) -> String {
    let mut couplings = Vec::new();
    for chain in chains {
        let steps: Vec<&str> = chain.split('>').map(str::trim).collect();
        for [from, to] in steps.array_windows() {
            let output = if from.contains('.') { "" } else { ".out" };
            let to = to.split('.').next().unwrap();
            couplings.push(format!("{from}{output} -> {to}.in"));
        }
    }
    format!("couplings = {couplings:?}\n[components]\n{components}\n")
}

pub(crate) fn names(text: &str) -> Vec<&str> {
    let components = text.lines().skip_while(|line| *line != "[components]").skip(1);
    components.filter_map(|line| Some(line.split_once(" = ")?.0.trim())).collect()
}

/// The model under Parallel DEVS, and under Classic DEVS with select as written and reversed.
pub(crate) fn variants(text: &str, until: f64) -> [(Model, Experiment); 3] {
    let reversed: Vec<&str> = names(text).into_iter().rev().collect();
    let experiment = |formalism| Experiment::new().with_until(until).with_formalism(formalism);
    [
        (model(text), experiment(Formalism::Parallel)),
        (model(text), experiment(Formalism::Classic)),
        (model(&format!("select = {reversed:?}\n{text}")), experiment(Formalism::Classic)),
    ]
}

pub(crate) fn number(job: &Json, field: &str) -> f64 {
    job[field].as_f64().unwrap_or(0.0)
}

pub(crate) fn value(outcome: &Outcome, measure: &str) -> f64 {
    outcome.value(measure).unwrap_or_else(|| panic!("{measure} is missing"))
}

/// A job's time in the system is all waiting or work.
pub(crate) fn assert_accounted(time: f64, job: &Json) {
    let gap = time - number(job, "created") - number(job, "waited") - number(job, "worked");
    assert!(gap.abs() < 1e-10, "{job} at {time}");
}

/// What every variant must give: the time and id of each job on some ports, and some measures.
pub(crate) fn check(
    text: &str,
    until: f64,
    ports: &[(&str, &[(f64, u64)])],
    measures: &[(&str, f64)],
) {
    for (variant, (model, experiment)) in variants(text, until).iter().enumerate() {
        for (port, expected) in ports {
            let jobs = sent(model, experiment, port);
            jobs.iter().for_each(|(time, job)| assert_accounted(*time, job));
            let jobs: Vec<_> = jobs.iter().map(|(t, job)| (*t, number(job, "id") as u64)).collect();
            assert_eq!(jobs, *expected, "{port} in variant {variant}");
        }
        let outcome = run(model, experiment);
        for (measure, expected) in measures {
            let got = value(&outcome, measure);
            assert!((got - expected).abs() < 1e-7, "{measure} is {got} in variant {variant}");
        }
    }
}

/// Every variant's run must fail with all of these words.
pub(crate) fn assert_fails(text: &str, until: f64, words: &[&str]) {
    for (model, experiment) in variants(text, until) {
        let error = model.start(&experiment).and_then(|mut root| root.run()).unwrap_err();
        assert!(words.iter().all(|word| error.to_string().contains(word)), "{error}");
    }
}

/// The file must be refused at its last line.
pub(crate) fn assert_refused(text: &str, words: &str) {
    let error = match ModelFile::parse("test.toml", text) {
        Err(error) => error.to_string(),
        Ok(file) => file.model().prepare(&Experiment::new()).map(drop).unwrap_err().to_string(),
    };
    let line = format!("test.toml:{}:", text.trim_end().lines().count());
    assert!(error.contains(words) && error.contains(&line), "{error}");
}
