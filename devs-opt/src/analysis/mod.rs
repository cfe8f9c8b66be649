//! Output analysis: how far the figures from a simulation can be trusted.
//!
//! | To | Use |
//! |---|---|
//! | analyse numbers from anywhere | [`Analysis`], which gives [`Findings`] |
//! | run to a precision, in antithetic pairs or in steady state | [`Driver::run`](crate::Driver::run) with a [`RunPlan`], which gives [`Runs`] |
//! | take one step alone | [`Interval::of_mean`], [`bonferroni`], [`lag_correlations`], [`moving_average`], [`mser5`] |
//!
//! ```
//! use devs_opt::analysis::{Analysis, HalfWidth};
//!
//! let waits = [1.71, 1.69, 1.17, 1.35, 0.71, 0.72, 0.56, 1.4, 1.37, 0.61];
//! let findings = Analysis::new().with_half_width(HalfWidth::Absolute(0.1)).of(&waits)?;
//! assert_eq!(findings.estimate().to_string(), "1.13 ± 0.32");
//! assert_eq!(findings.precision().and_then(|precision| precision.needed()), Some(76));
//! # Ok::<(), devs_opt::Error>(())
//! ```

mod batches;
mod data;
mod findings;
mod interval;
mod plan;
mod precision;
mod runs;
mod sample;
mod sequential;
mod series;
pub(crate) mod slices;
mod steady;

pub use batches::Settling;
pub use data::Analysis;
pub use findings::Findings;
pub use interval::{Interval, Side, bonferroni};
pub use plan::RunPlan;
pub use precision::{HalfWidth, Precision};
pub use runs::Runs;
pub use series::{lag_correlations, moving_average, mser5};

use crate::Error;

pub(crate) fn check_confidence(level: f64) -> Result<(), Error> {
    if level > 0.0 && level < 1.0 {
        return Ok(());
    }
    Err(Error::Invalid(format!(
        "the confidence must lie strictly between 0 and 1, such as 0.95, not {level}"
    )))
}
