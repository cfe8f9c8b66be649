//! Exact model time.

use std::fmt;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Mul, Sub, SubAssign};
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::rounding::{SHORT, Unattributed};

pub(crate) const TICKS_PER_UNIT: i64 = 1_000_000_000;
const DECIMALS: usize = 9;
/// Adding 2⁵² to a smaller non-negative `f64` leaves the nearest integer in its low bits.
const ROUNDER: f64 = (1u64 << 52) as f64;

/// An instant or a duration: a whole number of ticks of 10⁻⁹ model units, or infinity.
///
/// Sums are exact, so ten steps of 0.1 and one step of 1.0 end at the same instant.
/// Three steps of 1/3 do not, because each is rounded to a tick first.
///
/// ```
/// use devs_core::Time;
///
/// assert_eq!(Time::new(0.1) * 10, Time::new(1.0));
/// assert_eq!((Time::new(1.0 / 3.0) * 3).to_string(), "0.999999999");
/// assert_eq!(Time::new(0.1) * 1.5, Time::new(0.15));
/// assert_eq!(Time::INFINITY * 0.5, Time::INFINITY);
/// assert_eq!(Time::INFINITY - Time::new(5.0), Time::INFINITY);
/// ```
///
/// Arithmetic never panics or wraps. A result above [`Time::MAX`] is *beyond the range*: later
/// than every finite time, earlier than infinity, and an error only if a run gets there. A result
/// with no meaning, such as ∞ − ∞, is *not a number*: it sorts below every other time, so a model
/// that returns it as its time advance is reported.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Time(i64);

impl Time {
    /// No time at all.
    pub const ZERO: Time = Time(0);
    /// The shortest duration, 10⁻⁹ units.
    pub const TICK: Time = Time(1);
    /// The latest finite time, about 9.2 × 10⁹ units.
    pub const MAX: Time = Time(i64::MAX - 2);
    /// Never: the time advance of a passive model.
    pub const INFINITY: Time = Time(i64::MAX);
    pub(crate) const BEYOND: Time = Time(i64::MAX - 1);
    const NAN: Time = Time(i64::MIN);

    /// The time nearest to this many model units.
    #[inline]
    pub fn new(units: f64) -> Time {
        match Time::from_ordinary(units) {
            Some(time) if units >= SHORT || units == 0.0 => time,
            Some(time) => {
                Unattributed::note(units);
                time
            }
            None => Time::from_unusual(units),
        }
    }

    /// The earliest time that is not before this many model units.
    ///
    /// Use it for a threshold crossing, which must not come before the threshold is reached.
    ///
    /// ```
    /// # use devs_core::Time;
    /// assert_eq!(Time::ceil(1.0 / 3.0).to_string(), "0.333333334");
    /// assert_eq!(Time::ceil(0.07), Time::new(0.07));
    /// ```
    pub fn ceil(units: f64) -> Time {
        let nearest = Time::new(units);
        if nearest.is_finite() && nearest.as_f64() < units { nearest + Time::TICK } else { nearest }
    }

    /// A time from its count of ticks.
    #[inline]
    pub const fn from_ticks(ticks: i64) -> Time {
        if ticks > Time::MAX.0 { Time::BEYOND } else { Time(ticks) }
    }

    /// The count of ticks, if the time is finite.
    #[inline]
    pub const fn ticks(self) -> Option<i64> {
        if self.is_finite() { Some(self.0) } else { None }
    }

    /// The time in model units. A time beyond the range gives infinity.
    #[inline]
    pub fn as_f64(self) -> f64 {
        if self.is_finite() {
            self.0 as f64 / TICKS_PER_UNIT as f64
        } else if self == Time::NAN {
            f64::NAN
        } else {
            f64::INFINITY
        }
    }

    /// Whether this is an ordinary time: a number, and neither infinite nor beyond the range.
    #[inline]
    pub const fn is_finite(self) -> bool {
        self.0 <= Time::MAX.0 && self.0 != Time::NAN.0
    }

    /// The ordered representation, special values included.
    #[inline]
    pub(crate) const fn raw(self) -> i64 {
        self.0
    }

    #[inline]
    pub(crate) const fn from_raw(raw: i64) -> Time {
        Time(raw)
    }

    /// Rounds a value that is non-negative and small enough for an `f64` to resolve ticks.
    #[inline]
    pub(crate) fn from_ordinary(units: f64) -> Option<Time> {
        let ticks = units * TICKS_PER_UNIT as f64;
        // As integers, the bits of negative numbers and NaN are above those of the bound.
        (ticks.to_bits() < (ROUNDER / 4.0).to_bits())
            .then(|| Time(((ticks + ROUNDER).to_bits() - ROUNDER.to_bits()) as i64))
    }

    #[cold]
    fn from_unusual(units: f64) -> Time {
        // The shortest decimal that gives this `f64` is what the user wrote.
        let mut buffer = [0u8; 32];
        let mut rest = &mut buffer[..];
        if units == f64::INFINITY {
            Time::INFINITY
        } else if units.is_sign_negative() && units.is_finite() {
            Time::ZERO - Time::new(-units)
        } else if units > 1e10 {
            Time::BEYOND
        } else if std::io::Write::write_fmt(&mut rest, format_args!("{units}")).is_ok() {
            let length = 32 - rest.len();
            str::from_utf8(&buffer[..length]).ok().and_then(parse_decimal).unwrap_or(Time::NAN)
        } else {
            Time::NAN
        }
    }

    #[inline]
    fn is_ordinary(self) -> bool {
        self.0 as u64 <= Time::MAX.0 as u64
    }

    fn from_wide(ticks: i128) -> Time {
        match i64::try_from(ticks) {
            Ok(ticks) => Time::from_ticks(ticks),
            Err(_) if ticks > 0 => Time::BEYOND,
            Err(_) => Time::NAN,
        }
    }

    #[cold]
    fn add_unusual(self, other: Time) -> Time {
        if self == Time::NAN || other == Time::NAN {
            Time::NAN
        } else if self.max(other) > Time::MAX {
            self.max(other)
        } else {
            Time::from_wide(i128::from(self.0) + i128::from(other.0))
        }
    }

    #[cold]
    fn sub_unusual(self, other: Time) -> Time {
        if other.is_finite() { self.add_unusual(Time(-other.0)) } else { Time::NAN }
    }
}

/// Reads unsigned `digits[.digits]` exactly, rounding to the nearest tick.
fn parse_decimal(text: &str) -> Option<Time> {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    let digits = || whole.bytes().chain(fraction.bytes());
    if digits().next().is_none() || !digits().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let ticks = digits()
        .chain(std::iter::repeat(b'0'))
        .take(whole.len() + DECIMALS)
        .fold(0i128, |ticks, digit| ticks.saturating_mul(10).saturating_add((digit - b'0').into()));
    let round_up = fraction.as_bytes().get(DECIMALS).is_some_and(|&digit| digit >= b'5');
    Some(Time::from_wide(ticks.saturating_add(round_up.into())))
}

impl Add for Time {
    type Output = Time;

    #[inline]
    fn add(self, other: Time) -> Time {
        let sum = Time(self.0.wrapping_add(other.0));
        if (self.0 | other.0) >= 0 && sum.is_ordinary() { sum } else { self.add_unusual(other) }
    }
}

impl Sub for Time {
    type Output = Time;

    #[inline]
    fn sub(self, other: Time) -> Time {
        if self.is_ordinary() && other.is_ordinary() {
            Time(self.0 - other.0)
        } else if self == Time::INFINITY && other.is_ordinary() {
            self
        } else {
            self.sub_unusual(other)
        }
    }
}

impl Mul<u64> for Time {
    type Output = Time;

    fn mul(self, factor: u64) -> Time {
        match self.ticks() {
            Some(ticks) => Time::from_wide(i128::from(ticks) * i128::from(factor)),
            None if factor == 0 => Time::NAN,
            None => self,
        }
    }
}

/// Rounds to the nearest tick.
impl Mul<f64> for Time {
    type Output = Time;

    fn mul(self, factor: f64) -> Time {
        match self.ticks() {
            Some(ticks) if factor.is_finite() => {
                Time::from_wide((ticks as f64 * factor).round() as i128)
            }
            _ => Time::new(self.as_f64() * factor),
        }
    }
}

impl AddAssign for Time {
    #[inline]
    fn add_assign(&mut self, other: Time) {
        *self = *self + other;
    }
}

impl SubAssign for Time {
    #[inline]
    fn sub_assign(&mut self, other: Time) {
        *self = *self - other;
    }
}

impl Sum for Time {
    fn sum<I: Iterator<Item = Time>>(times: I) -> Time {
        times.fold(Time::ZERO, Add::add)
    }
}

impl From<f64> for Time {
    #[inline]
    fn from(units: f64) -> Time {
        Time::new(units)
    }
}

impl From<i32> for Time {
    #[inline]
    fn from(units: i32) -> Time {
        Time(i64::from(units) * TICKS_PER_UNIT)
    }
}

/// The exact decimal, with no trailing zeros; `inf` for infinity.
impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = match *self {
            Time::INFINITY => "inf".to_owned(),
            Time::BEYOND => format!(">{}", Time::MAX),
            Time::NAN => "NaN".to_owned(),
            Time(ticks) => {
                let sign = if ticks < 0 { "-" } else { "" };
                let (whole, fraction) = (ticks / TICKS_PER_UNIT, ticks % TICKS_PER_UNIT);
                let mut text = format!("{sign}{}.{:09}", whole.abs(), fraction.abs());
                text.truncate(text.trim_end_matches('0').trim_end_matches('.').len());
                text
            }
        };
        // `pad` would cut the text at a precision, as it does any string.
        if f.precision().is_some() { self.as_f64().fmt(f) } else { f.pad(&text) }
    }
}

impl fmt::Debug for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// The text given to [`Time::from_str`] was not a time.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("`{0}` is not a time: write a number such as 480 or 2.5, or `inf`")]
pub struct ParseTimeError(String);

impl FromStr for Time {
    type Err = ParseTimeError;

    fn from_str(text: &str) -> Result<Time, ParseTimeError> {
        let trimmed = text.trim();
        parse_decimal(trimmed)
            .or_else(|| trimmed.parse().ok().map(Time::new))
            .filter(|&time| time != Time::NAN)
            .ok_or_else(|| ParseTimeError(text.to_owned()))
    }
}

/// A number of model units. JSON writes infinity as `null`.
impl Serialize for Time {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.ticks() {
            Some(ticks) if ticks % TICKS_PER_UNIT == 0 && serializer.is_human_readable() => {
                serializer.serialize_i64(ticks / TICKS_PER_UNIT)
            }
            _ => serializer.serialize_f64(self.as_f64()),
        }
    }
}

impl<'de> Deserialize<'de> for Time {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Time, D::Error> {
        if deserializer.is_human_readable() {
            Ok(Option::deserialize(deserializer)?.map_or(Time::INFINITY, Time::new))
        } else {
            f64::deserialize(deserializer).map(Time::new)
        }
    }
}
