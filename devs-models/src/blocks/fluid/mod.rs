//! Tanks, and the flows between them.
//!
//! Rates are settled by messages that take no time. A flow tells each of its tanks how much of its
//! rate the *other* end allows, and a tank that is empty or full answers with how much it allows
//! itself. Since no answer depends on the question that it answers, a network without loops
//! settles exactly, in one pass each way. The module `loops` deals with the others.

mod flow;
mod interface;
mod jobs;
mod limits;
mod loops;
mod sharing;
mod solution;
mod tank;

use devs_core::Error;

pub use flow::Flow;
pub use sharing::{FlowClaim, FlowLimits};
pub use tank::Tank;

fn check_quantity(what: &str, value: f64) -> Result<f64, Error> {
    if value >= 0.0 && value.is_finite() {
        Ok(value)
    } else {
        Err(Error::invalid(format!("{what} must be finite and 0 or more, not {value}")))
    }
}
