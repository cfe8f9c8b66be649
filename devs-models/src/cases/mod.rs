//! The two large case studies. They use only the public API, so they can be copied as a start.

mod fleet;
mod fuel;

use std::ops::RangeInclusive;

use devs_core::Parameter;

pub(crate) use fleet::fleet;
pub(crate) use fuel::fuel;

fn number(name: &str, default: f64, range: RangeInclusive<f64>, description: &str) -> Parameter {
    Parameter::number(name, default)
        .with_bounds(*range.start(), *range.end())
        .with_description(description)
}

fn integer(name: &str, default: i64, range: RangeInclusive<i64>, description: &str) -> Parameter {
    Parameter::integer(name, default)
        .with_bounds(*range.start() as f64, *range.end() as f64)
        .with_description(description)
}
