//! A single-server queue that reports the derivative of its own cost.

use devs_opt::{Function, Problem, Variable};

/// The customers that are served before the count begins, and those that count.
const WARM_UP: usize = 60;
const COUNTED: usize = 40;

#[derive(Clone, Copy)]
pub(crate) enum Method {
    /// Follows how a slightly longer service delays the rest of its busy period.
    PerturbationAnalysis,
    /// Weighs the time by how much likelier the service times would be under a longer mean.
    LikelihoodRatio,
}

/// Arrivals have rate 1, and service is exponential with mean θ. The objective is the mean time in
/// the system, θ/(1 − θ) in steady state, plus `price`/θ for the server.
pub(crate) fn queue(method: Method, price: f64) -> Function {
    Function::measuring(["objective", "d_service"], move |trial| {
        let theta = trial.point().numbers()[0];
        let (mut gaps, mut services) = (trial.stream("gaps"), trial.stream("services"));
        let (mut time, mut delay, mut score) = (0.0, 0.0, 0.0);
        let (mut mean_time, mut mean_delay) = (0.0, 0.0);
        for customer in 0..WARM_UP + COUNTED {
            let wait = f64::max(time - gaps.exponential(1.0), 0.0);
            let service = services.exponential(theta);
            time = wait + service;
            delay = service / theta + if wait > 0.0 { delay } else { 0.0 };
            score += (service - theta) / (theta * theta);
            if customer >= WARM_UP {
                mean_time += time / COUNTED as f64;
                mean_delay += delay / COUNTED as f64;
            }
        }
        let slope = match method {
            Method::PerturbationAnalysis => mean_delay,
            // The score has mean 0, so taking a constant off the time only lowers the variance.
            Method::LikelihoodRatio => (mean_time - 2.0 * theta) * score,
        };
        Ok([Some(mean_time + price / theta), Some(slope - price / (theta * theta))])
    })
}

pub(crate) fn problem() -> Problem {
    let service = Variable::continuous("service").with_bounds(0.05, 0.9).with_start(0.2);
    Problem::minimize("objective").with_variable(service)
}

/// The derivative of the mean time in the system, in steady state.
pub(crate) fn exact_slope(theta: f64) -> f64 {
    (1.0 - theta).powi(-2)
}
