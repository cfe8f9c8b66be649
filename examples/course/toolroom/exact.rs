//! Queueing theory's answers for the toolroom, which the exercises are checked against.

use devs::opt::{Estimate, Point};
use devs::study::Study;

use crate::Fallible;

// ANCHOR: queue
pub(crate) const MEAN_REPAIR: f64 = 3.109 * 8.807;

/// Pollaczek and Khinchine's mean number in the system. `cv2` is variance / mean² of a service.
pub(crate) fn in_system(load: f64, cv2: f64) -> f64 {
    load + load * load * (1.0 + cv2) / (2.0 * (1.0 - load))
}

pub(crate) fn backlog(speed: f64, share: f64, interarrival: f64) -> f64 {
    in_system((1.0 - share) * MEAN_REPAIR / (speed * interarrival), 1.0 / 3.109)
}

/// Within twice the half-width of a 95% interval, which is four standard errors or more.
pub(crate) fn agrees(estimate: &Estimate, truth: f64) -> bool {
    (estimate.mean().unwrap() - truth).abs() < 2.0 * estimate.half_width().unwrap()
}
// ANCHOR_END: queue

// ANCHOR: cost
pub(crate) fn cost(speed: f64, share: f64) -> f64 {
    60.0 * backlog(speed, share, 35.0) + 200.0 * (speed - 1.0).powi(2) + 120.0 * share
}

/// The least cost at which the mean backlog is at most `limit`, on a fine grid.
pub(crate) fn least_cost(limit: f64) -> f64 {
    let steps = || (0..=300).map(|step| f64::from(step) / 500.0);
    let grid = steps().flat_map(|faster| steps().map(move |share| (1.0 + faster, share)));
    grid.filter(|&(speed, share)| backlog(speed, share, 35.0) <= limit)
        .map(|(speed, share)| cost(speed, share))
        .fold(f64::INFINITY, f64::min)
}
// ANCHOR_END: cost

pub(crate) fn speed_and_share(point: &Point) -> (f64, f64) {
    ["speed", "share"].map(|name| point.get(name).unwrap().as_f64().unwrap()).into()
}

/// The study of the toolroom's cost, with its text changed as a reader would change it.
pub(crate) fn edited_cost_study(changes: &[(&str, &str)]) -> Fallible<Study> {
    let path = super::file("examples/course/toolroom-cost.toml");
    let mut text = std::fs::read_to_string(&path)?;
    for (old, new) in changes {
        assert!(text.contains(old), "the study no longer has `{old}`");
        text = text.replace(old, new);
    }
    Ok(Study::parse(path, &text)?)
}
