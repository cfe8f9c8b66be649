//! Input modelling: from observations to a distribution or a rate table for a model.
//!
//! | You have | Use |
//! |---|---|
//! | Durations, sizes or counts | [`Fitter`] |
//! | The times at which things arrived | [`ArrivalFitter`] |
//! | A column that may be either | [`time_stamp_evidence`] |
//! | No data, only a least, a likeliest and a greatest value | [`Guess`] |
//!
//! ```
//! use devs_core::{Replication, Stream};
//! use devs_models::Distribution;
//! use devs_models::fit::Fitter;
//!
//! let mut stream = Stream::new(1, Replication::new(0), "shop", "repairs");
//! let truth = Distribution::lognormal(2.0, 0.9)?;
//! let repairs: Vec<f64> = (0..2000).map(|_| truth.sample(&mut stream)).collect();
//!
//! let fitting = Fitter::new().fit(&repairs)?;
//! assert_eq!(fitting.fits()[0].name(), "lognormal");
//! let repair: Distribution = fitting.expression().parse()?;
//! # Ok::<(), devs_core::Error>(())
//! ```

/// A result with private fields, and a method that reads each. `as` names what is lent.
macro_rules! record {
    (
        $(#[$about:meta])*
        $name:ident {$(
            $(#[doc = $doc:literal])+ $(#[serde $how:tt])? $field:ident: $kind:ty $(as $lent:ty)?,
        )*}
    ) => {
        $(#[$about])*
        #[derive(Debug, Clone, PartialEq, serde::Serialize)]
        pub struct $name {$($(#[serde $how])? pub(super) $field: $kind,)*}

        impl $name {$(record!(@read $(#[doc = $doc])+ $field: $kind $(as $lent)?);)*}
    };
    (@read $(#[$doc:meta])+ $field:ident: $kind:ty) => {
        $(#[$doc])+ pub fn $field(&self) -> $kind { self.$field }
    };
    (@read $(#[$doc:meta])+ $field:ident: $kind:ty as $lent:ty) => {
        $(#[$doc])+ pub fn $field(&self) -> &$lent { &self.$field }
    };
}

mod arrivals;
mod bootstrap;
mod candidates;
mod change_points;
mod classes;
mod describe;
mod empirical;
mod estimate;
mod expression;
mod family;
mod fitter;
mod fitting;
mod guess;
mod law;
mod masses;
mod objections;
mod order;
mod ranking;
mod reading;
mod sample;
mod search;
mod stamps;
mod statistics;

pub use arrivals::{ArrivalFit, ArrivalFitter, RateStep};
pub use describe::{Bin, Description};
pub use family::Family;
pub use fitter::Fitter;
pub use fitting::{Fit, Fitting, Unfitted};
pub use guess::Guess;
pub use order::{Homogeneity, Independence};
pub use reading::time_stamp_evidence;

use devs_core::{Error, Replication, Stream};

/// Differences of values up to this size cannot overflow.
const LARGEST: f64 = 1e300;

fn check(values: &[f64], confidence: f64) -> Result<(), Error> {
    if !(0.5..=0.9999).contains(&confidence) {
        return Err(Error::invalid(format!(
            "the confidence is {confidence}: make it from 0.5 to 0.9999"
        )));
    }
    match values.iter().position(|value| value.is_nan() || value.abs() > LARGEST) {
        _ if values.is_empty() => Err(Error::invalid("there are no values to fit")),
        Some(at) => Err(Error::invalid(format!(
            "value {} is {:e}: every value must be a number within ±1e300",
            at + 1,
            values[at]
        ))),
        None => Ok(()),
    }
}

fn stream(seed: u64, purpose: &str) -> Stream {
    Stream::new(seed, Replication::new(0), "fit", purpose)
}
