//! Dates that were saved as numbers: a spreadsheet's serials, or the time since 1970.

use std::ops::Range;

use super::clock::{Clock, SECONDS_IN_DAY};
use super::{Dates, Settled};

/// A spreadsheet's serial for 1970-01-01.
const SERIAL_OF_1970: f64 = 25_569.0;
/// In days since 1970, the years from 1980 to 2060, in which numbers may look like dates.
const LIKELY_DAYS: Range<f64> = 3_652.0..32_872.0;
/// The most days that a log is taken to cover: in all, and for each of its rows.
const LONGEST_SPAN: f64 = 3_653.0;
const LONGEST_GAP: f64 = 31.0;
/// The years 1 to 9999.
const POSSIBLE_DAYS: Range<f64> = -719_162.0..2_932_897.0;

impl Dates {
    /// The seconds that one step of the number stands for, unless numbers are not dates.
    pub(super) fn step(self) -> Option<f64> {
        match self {
            Dates::Serial => Some(SECONDS_IN_DAY),
            Dates::Epoch => Some(1.0),
            Dates::EpochMilliseconds => Some(0.001),
            Dates::None => None,
        }
    }

    fn seconds_since_1970(self, number: f64) -> Option<f64> {
        let zero = if self == Dates::Serial { SERIAL_OF_1970 } else { 0.0 };
        Some((number - zero) * self.step()?)
    }

    /// The moment that the number stands for, if it is a possible one.
    pub(super) fn clock(self, number: f64) -> Option<Clock> {
        let seconds = self.seconds_since_1970(number)?;
        let day = (seconds / SECONDS_IN_DAY).floor();
        // The digits beyond these are the noise of a binary fraction.
        let parts = if self == Dates::Serial { 1e3 } else { 1e6 };
        let second = ((seconds - day * SECONDS_IN_DAY) * parts).round() / parts;
        POSSIBLE_DAYS.contains(&day).then_some(Clock::Stamp { day: day as i64, second, zone: None })
    }

    /// Whether the number is a date of recent times, if it is one of this kind.
    pub(super) fn is_likely(self, number: f64) -> bool {
        self.seconds_since_1970(number)
            .is_some_and(|seconds| LIKELY_DAYS.contains(&(seconds / SECONDS_IN_DAY)))
    }

    /// The kind of date that these numbers look like. One number alone looks like none.
    pub(super) fn resembled_by(numbers: impl Iterator<Item = f64>) -> Option<Dates> {
        let (mut count, mut least, mut most) = (0.0, f64::INFINITY, f64::NEG_INFINITY);
        for number in numbers {
            (count, least, most) = (count + 1.0, least.min(number), most.max(number));
        }
        let kinds = [Dates::Serial, Dates::Epoch, Dates::EpochMilliseconds];
        let dates =
            kinds.into_iter().find(|dates| dates.is_likely(least) && dates.is_likely(most))?;
        let days = (most - least) * dates.step()? / SECONDS_IN_DAY;
        (count > 1.0 && days <= LONGEST_SPAN.min(LONGEST_GAP * count)).then_some(dates)
    }

    /// What to say of a column that looks like such dates, and is read as plain numbers.
    pub(super) fn doubt(self, settled: Settled) -> String {
        let (what, value) = match self {
            Dates::Serial => ("a spreadsheet's serial dates, which count days", "serial"),
            Dates::Epoch => ("epoch seconds, which count from 1970", "epoch"),
            _ => ("epoch milliseconds, which count from 1970", "epoch_ms"),
        };
        let advice = settled.advice("dates", &[value], "write them as 2024-03-01 08:05");
        format!(
            "these times look like {what}, but are taken as plain numbers. If they are \
             dates, {advice}"
        )
    }
}
