//! What the tests of the two case studies share.

use devs_core::{Experiment, Model, Outcome, Replication, Stream};

/// Sets each parameter to its lower bound, its upper bound or a value between them. Points 0 and 1
/// are the two extreme corners, and the other even ones are random corners.
pub(crate) fn point(number: u64, bounds: &[(String, f64, f64)]) -> Experiment {
    let mut stream = Stream::new(1, Replication::new(number), "test", "point");
    bounds.iter().fold(Experiment::new().with_seed(number), |experiment, (name, min, max)| {
        let share = match number {
            0 | 1 => number as f64,
            _ if number.is_multiple_of(2) => stream.uniform().round(),
            _ => stream.uniform(),
        };
        experiment.with_parameter(name, min + share * (max - min))
    })
}

/// One number from each of the first `count` replications.
pub(crate) fn replicate(
    model: &Model,
    experiment: &Experiment,
    count: u64,
    read: impl Fn(&Outcome) -> f64,
) -> Vec<f64> {
    let prepared = model.prepare(experiment).unwrap();
    (0..count).map(|n| read(&prepared.start(Replication::new(n)).unwrap().run().unwrap())).collect()
}

pub(crate) fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// The paired t statistic. With no true difference, 30 pairs pass 3 once in 360.
pub(crate) fn paired_t(better: &[f64], worse: &[f64]) -> f64 {
    let gains: Vec<f64> = better.iter().zip(worse).map(|(a, b)| a - b).collect();
    let (gain, count) = (mean(&gains), gains.len() as f64);
    let variance = gains.iter().map(|each| (each - gain).powi(2)).sum::<f64>() / (count - 1.0);
    gain / (variance / count).sqrt()
}
