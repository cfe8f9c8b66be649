//! The solutions of the lesson's exercises.

use devs::opt::Point;
use devs::{Experiment, Replication, Stream};

use super::*;
use crate::toolroom::exact::{MEAN_REPAIR, agrees, in_system};

// ANCHOR: by_hand
#[test]
fn the_exponential_fit_is_the_sample_mean() -> Fallible {
    let fitting = fit_repairs()?;
    let n = fitting.values().len() as f64;
    let mean = fitting.values().iter().sum::<f64>() / n;
    let fit = fitting.fits().iter().find(|fit| fit.name() == "exponential").unwrap();
    assert_eq!(fit.expression(), format!("exponential({mean:.2})"));
    assert!((fit.aic() - (2.0 + 2.0 * n * (mean.ln() + 1.0))).abs() < 1e-6);
    Ok(())
}
// ANCHOR_END: by_hand

// ANCHOR: shapes
#[test]
fn the_backlog_grows_with_the_variance_of_a_repair() -> Fallible {
    for (repair, cv2) in [
        ("constant(27.38)", 0.0),
        ("gamma(3.109, 8.807)", 1.0 / 3.109),
        ("exponential(27.38)", 1.0),
    ] {
        let mut driver = toolroom::driver(Experiment::new().with_parameter("repair", repair))?;
        let weeks = driver.replicate(&Point::default(), 100)?;
        let backlog = weeks.measure("bench.work_in_progress").unwrap();
        assert!(agrees(backlog, in_system(MEAN_REPAIR / 35.0, cv2)), "{repair}: {backlog}");
    }
    Ok(())
}
// ANCHOR_END: shapes

// ANCHOR: bootstrap
#[test]
fn fitting_first_lowers_the_critical_value() {
    let mut stream = Stream::new(1, Replication::new(0), "exercise", "bootstrap");
    let mut distance = || {
        let mut sample: Vec<f64> = (0..50).map(|_| stream.exponential(1.0)).collect();
        sample.sort_by(f64::total_cmp);
        let mean = sample.iter().sum::<f64>() / 50.0;
        let gaps = sample.iter().enumerate().map(|(below, x)| {
            let gap = 1.0 - (-x / mean).exp() - below as f64 / 50.0;
            gap.max(1.0 / 50.0 - gap)
        });
        gaps.fold(0.0, f64::max)
    };
    let mut distances: Vec<f64> = (0..4000).map(|_| distance()).collect();
    distances.sort_by(f64::total_cmp);

    // Stephens's approximation gives 0.152. Our quantile's standard error is about 0.0015.
    assert!((distances[3800] - 0.152).abs() < 0.006);
    assert!(distances.iter().filter(|&&d| d > 0.188).count() < 40);
}
// ANCHOR_END: bootstrap
