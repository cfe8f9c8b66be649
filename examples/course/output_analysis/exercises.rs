//! The solutions of the lesson's exercises.

use devs::opt::analysis::{HalfWidth, Interval, Side};
use devs::{Replication, Stream};

use super::*;
use crate::toolroom::exact::{MEAN_REPAIR, agrees, backlog};

// ANCHOR: by_hand
#[test]
fn an_interval_by_hand() -> Fallible {
    let analysis = Analysis::new().with_half_width(HalfWidth::Absolute(0.1));
    let findings = analysis.of(&[2.1, 3.4, 1.9, 2.6, 3.0])?;
    let by_hand = 2.776 * (0.385_f64 / 5.0).sqrt();
    assert!((findings.estimate().half_width().unwrap() - by_hand).abs() < 0.001);
    assert_eq!(findings.precision().unwrap().needed(), Some(148));
    Ok(())
}
// ANCHOR_END: by_hand

// ANCHOR: long_run
#[test]
fn one_long_run_agrees_with_theory() -> Fallible {
    let mut driver = toolroom::driver(Experiment::new().with_until(1_000_000))?;
    let run = driver.run(&Point::default(), &RunPlan::new(1).with_steady_state(true))?;
    let queue = backlog(1.0, 0.0, 35.0) - MEAN_REPAIR / 35.0;
    assert!(agrees(run.summary().measure("bench.wait").unwrap(), 35.0 * queue));
    Ok(())
}
// ANCHOR_END: long_run

// ANCHOR: coverage
#[test]
fn batches_restore_the_coverage_that_correlation_takes() -> Fallible {
    let mean = |values: &[f64]| values.iter().sum::<f64>() / values.len() as f64;
    let covers_zero = |values: &[f64]| {
        let (n, centre) = (values.len(), mean(values));
        let variance = values.iter().map(|y| (y - centre).powi(2)).sum::<f64>() / (n - 1) as f64;
        let interval = Interval::of_mean(n as u64, centre, variance.sqrt(), 0.95, Side::Both);
        interval.map(|interval| f64::from(interval.covers(0.0)))
    };
    let (mut plain, mut batched) = (Vec::new(), Vec::new());
    for experiment in 0..400 {
        let mut noise = Stream::new(1, Replication::new(experiment), "exercise", "noise");
        let next = |y: &f64| Some(0.9 * y + noise.uniform() - 0.5);
        let series: Vec<f64> = std::iter::successors(Some(0.0), next).take(2000).collect();
        plain.push(covers_zero(&series)?);
        batched.push(covers_zero(&series.chunks(200).map(mean).collect::<Vec<_>>())?);
    }
    // Four standard errors of a share in 400 experiments.
    assert!((mean(&plain) - 0.347).abs() < 0.095);
    assert!((mean(&batched) - 0.95).abs() < 0.044);
    Ok(())
}
// ANCHOR_END: coverage
