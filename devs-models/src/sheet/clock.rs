//! Cells that hold a duration such as `0:03:25`, or a date with a time of day.

use super::calendar::{Date, days_since_1970, digits};
use super::numbers::split_sign;
use super::{DateOrder, Dates, Dialect};

pub(super) const SECONDS_IN_DAY: f64 = 86_400.0;

/// What a cell with colons or a date means, in seconds.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Clock {
    /// `h:mm:ss`, or a time of day with `am` or `pm`.
    Duration(f64),
    /// `h:mm`, which could also be `m:ss`.
    HoursAndMinutes(f64),
    /// The local days since 1970 and seconds into the day, which stay exact apart, and how far the
    /// zone is ahead of UTC.
    Stamp { day: i64, second: f64, zone: Option<f64> },
}

/// Why a cell that looks like a clock or a date cannot be read.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Fault {
    Impossible,
    Order,
}

impl Clock {
    /// It is `None` if the cell does not look like a clock or a date.
    pub(super) fn read(
        cell: &str,
        order: impl FnOnce() -> Option<DateOrder>,
    ) -> Result<Option<Clock>, Fault> {
        let Some((date, rest)) = Date::split(cell) else { return Ok(duration(cell)) };
        let day = days_since_1970(date.ordered(order).ok_or(Fault::Order)?);
        let (day, (second, zone)) = day.zip(time_after_date(rest)).ok_or(Fault::Impossible)?;
        Ok(Some(Clock::Stamp { day, second, zone }))
    }

    /// Whether the cell is a clock or a date, in some order.
    pub(super) fn is_one(cell: &str) -> bool {
        let reads = |order| matches!(Clock::read(cell, || Some(order)), Ok(Some(_)));
        [DateOrder::DayFirst, DateOrder::MonthFirst, DateOrder::YearFirst].into_iter().any(reads)
    }

    /// The seconds from `origin`, unless just one of the two has a date. An origin with no zone is
    /// in UTC.
    pub(super) fn since(self, origin: Clock) -> Option<f64> {
        match (self, origin) {
            (Clock::Stamp { day, second, zone }, Clock::Stamp { day: d, second: s, zone: z }) => {
                let shift = zone.unwrap_or(0.0) - z.unwrap_or(0.0);
                Some((day - d) as f64 * SECONDS_IN_DAY - shift + (second - s))
            }
            (
                Clock::Duration(seconds) | Clock::HoursAndMinutes(seconds),
                Clock::Duration(first) | Clock::HoursAndMinutes(first),
            ) => Some(seconds - first),
            _ => None,
        }
    }
}

/// The seconds since midnight and any zone, if the cell can be a time of day.
pub(super) fn time_in_day(cell: &str, dialect: &Dialect) -> Option<(f64, Option<f64>)> {
    if dialect.dates == Some(Dates::Serial)
        && let Ok(share @ 0.0..1.0) = cell.replace(',', ".").parse::<f64>()
    {
        return Some(((share * SECONDS_IN_DAY * 1e3).round() / 1e3, None));
    }
    let is_minutes = dialect.minutes_first == Some(true)
        && matches!(time_of_day(cell), Some(Clock::HoursAndMinutes(_)));
    time_after_date(cell).filter(|_| cell.starts_with(|c: char| c.is_ascii_digit()) && !is_minutes)
}

/// The seconds since midnight, and any zone. No time at all is midnight.
fn time_after_date(text: &str) -> Option<(f64, Option<f64>)> {
    let (time, zone) = split_zone(text)?;
    match time_of_day(time) {
        _ if time.is_empty() => Some((0.0, zone)),
        Some(Clock::Duration(s) | Clock::HoursAndMinutes(s)) if s <= SECONDS_IN_DAY => {
            Some((s, zone))
        }
        _ => None,
    }
}

/// A time with any sign, and any days in front: `2 days, 0:03:25`.
fn duration(cell: &str) -> Option<Clock> {
    if let Some((days, time)) = cell.split_once(" day") {
        let Clock::Duration(seconds) = time_of_day(time.trim_start_matches(['s', ',', ' ', '+']))?
        else {
            return None;
        };
        let days = f64::from(days.parse::<i32>().ok()?);
        return Some(Clock::Duration(days * SECONDS_IN_DAY + seconds));
    }
    let (is_negative, time) = split_sign(cell);
    Some(match time_of_day(time)? {
        Clock::Duration(seconds) if is_negative => Clock::Duration(-seconds),
        Clock::HoursAndMinutes(seconds) if is_negative => Clock::HoursAndMinutes(-seconds),
        clock => clock,
    })
}

/// Takes `Z`, `UTC` or `+01:00` off a time, and gives it in seconds.
fn split_zone(text: &str) -> Option<(&str, Option<f64>)> {
    let sign = text.bytes().position(|byte| byte == b'+' || byte == b'-');
    let (time, offset) = text.split_at(sign.unwrap_or(text.len()));
    let bare = ["Z", "UTC", "GMT"].iter().find_map(|name| time.trim_end().strip_suffix(name));
    let (time, (is_behind, offset)) = (bare.unwrap_or(time).trim_end(), split_sign(offset));
    let (hours, minutes) = match offset.split_once(':') {
        _ if sign.is_none() => return Some((time, bare.map(|_| 0.0))),
        Some(parts) => parts,
        None if offset.len() <= 2 => (offset, "0"),
        None => offset.split_at_checked(offset.len() - 2)?,
    };
    let (hours, minutes) =
        (digits(hours).filter(|&h| h <= 14)?, digits(minutes).filter(|&m| m < 60)?);
    let seconds = f64::from(hours * 3600 + minutes * 60);
    Some((time, Some(if is_behind { -seconds } else { seconds })))
}

fn time_of_day(text: &str) -> Option<Clock> {
    let (time, half) =
        text.split_at(text.bytes().position(|b| b.is_ascii_alphabetic()).unwrap_or(text.len()));
    let letters =
        || half.chars().filter(|c| *c != '.' && !c.is_whitespace()).map(|c| c.to_ascii_lowercase());
    let mut parts = time.trim_end().splitn(3, [':']);
    let (hours, second, third) = (digits(parts.next()?)?, parts.next()?, parts.next());
    let hours = match half {
        "" => hours,
        _ => {
            let half = ["am", "pm"].iter().position(|name| letters().eq(name.chars()))? as u32;
            (1..=12).contains(&hours).then_some(hours % 12 + 12 * half)?
        }
    };
    let (hours, minutes) = (f64::from(hours), digits(second).filter(|&m| m < 60).map(f64::from));
    Some(match (minutes, third) {
        (Some(minutes), Some(s)) => Clock::Duration(hours * 3600.0 + minutes * 60.0 + seconds(s)?),
        (Some(minutes), None) if half.is_empty() => {
            Clock::HoursAndMinutes(hours * 3600.0 + minutes * 60.0)
        }
        (Some(minutes), None) => Clock::Duration(hours * 3600.0 + minutes * 60.0),
        // Only seconds have a fraction, so 3:25.5 starts with minutes.
        (None, None) if half.is_empty() => Clock::Duration(hours * 60.0 + seconds(second)?),
        (None, _) => return None,
    })
}

fn seconds(text: &str) -> Option<f64> {
    let seconds = text.parse().or_else(|_| text.replace(',', ".").parse()).ok();
    seconds.filter(|seconds| (0.0..60.0).contains(seconds))
}
