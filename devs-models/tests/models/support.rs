use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use devs_core::{Experiment, Formalism, Model, Outcome, Replication, Step, Transition};
use devs_models::ModelFile;
use serde_json::Value as Json;

pub(crate) const FORMALISMS: [Formalism; 2] = [Formalism::Parallel, Formalism::Classic];

pub(crate) fn in_crate(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub(crate) fn model(text: &str) -> Model {
    ModelFile::parse("test.toml", text).unwrap_or_else(|error| panic!("{error}")).model()
}

pub(crate) fn run(model: &Model, experiment: &Experiment) -> Outcome {
    model.start(experiment).and_then(|mut root| root.run()).unwrap_or_else(|e| panic!("{e}"))
}

/// What `pick` finds in each transition of a run.
pub(crate) fn watch<T, I: IntoIterator<Item = T>>(
    model: &Model,
    experiment: &Experiment,
    pick: impl Fn(&Step, Transition) -> I,
) -> Vec<T> {
    let mut seen = Vec::new();
    let mut observer = |step: &Step| {
        seen.extend(step.transitions().flat_map(|transition| pick(step, transition)));
        ControlFlow::Continue(())
    };
    model.start(experiment).unwrap().run_observed(&mut observer).unwrap();
    seen
}

/// The times and values sent on a port such as `desk.out`.
pub(crate) fn sent(model: &Model, experiment: &Experiment, port: &str) -> Vec<(f64, Json)> {
    watch(model, experiment, |step, transition| {
        let outputs = transition.outputs().filter(|output| output.from().to_string() == port);
        outputs.map(|output| (step.time().as_f64(), output.value().to_json())).collect::<Vec<_>>()
    })
}

/// Checks the mean of each measure over 20 replications. A t statistic with 19 degrees of freedom
/// exceeds 5 once in 12,000, and the standard error must be small enough for a fault to show.
pub(crate) fn assert_means(model: &Model, experiment: &Experiment, expected: &[(&str, f64)]) {
    let prepared = model.prepare(experiment).unwrap();
    let outcomes: Vec<Outcome> =
        (0..20).map(|n| prepared.start(Replication::new(n)).unwrap().run().unwrap()).collect();
    for &(measure, theory) in expected {
        let values: Vec<f64> = outcomes.iter().map(|run| run.value(measure).unwrap()).collect();
        let mean = values.iter().sum::<f64>() / 20.0;
        let error = (values.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / 19.0 / 20.0).sqrt();
        assert!(error < 0.025 * theory, "{measure} is too noisy: {error} on {theory}");
        assert!((mean - theory).abs() <= 5.0 * error, "{measure}: {mean} ± {error}, not {theory}");
    }
}
