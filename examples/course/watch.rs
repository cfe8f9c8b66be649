//! Runs the lessons' model files, and reports what happens in them.

use devs::models::ModelFile;
use devs::{Experiment, RootCoordinator, Step};

use crate::Fallible;

/// Starts the model that a file's text describes.
pub(crate) fn start(name: &str, text: &str, experiment: &Experiment) -> Fallible<RootCoordinator> {
    Ok(ModelFile::parse(name, text)?.model().start(experiment)?)
}

/// Runs to the end, and gathers what `look` finds in each step.
pub(crate) fn gather<T>(
    mut root: RootCoordinator,
    look: impl Fn(Step<'_>) -> Vec<T>,
) -> Fallible<Vec<T>> {
    let mut found = Vec::new();
    while let Some(step) = root.step()? {
        found.extend(look(step));
    }
    Ok(found)
}

/// Every value that leaves a port, with its time.
pub(crate) fn emitted(
    text: &str,
    experiment: &Experiment,
    port: &str,
) -> Fallible<Vec<(f64, String)>> {
    gather(start("lesson", text, experiment)?, |step| {
        let sent = step.emissions().filter(|emission| emission.from().to_string() == port);
        sent.map(|emission| (step.time().as_f64(), emission.value().to_string())).collect()
    })
}

/// The times at which values leave a port.
pub(crate) fn times(text: &str, experiment: &Experiment, port: &str) -> Fallible<Vec<f64>> {
    Ok(emitted(text, experiment, port)?.into_iter().map(|(time, _)| time).collect())
}
