//! Cells that hold a duration such as `0:03:25`, or a date with a time of day.

const SECONDS_IN_DAY: f64 = 86_400.0;

/// How a column's dates with slashes are written.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum DateOrder {
    DayFirst,
    MonthFirst,
    Unknown,
}

/// What a cell with colons or a date means, in seconds.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Clock {
    /// `h:mm:ss`, or a time of day with `am` or `pm`.
    Duration(f64),
    /// `h:mm`, which as a duration could also be `m:ss`.
    HoursAndMinutes(f64),
    /// The days since 1970, and the seconds into the day. Apart, both stay exact.
    Stamp(i64, f64),
}

impl DateOrder {
    /// The order that the first telling date among these cells shows.
    pub(crate) fn of<'a>(cells: impl IntoIterator<Item = &'a str>) -> DateOrder {
        let shown = |cell| match split_date(cell)? {
            ([13..=31, _, _], ..) => Some(DateOrder::DayFirst),
            ([0..=12, 13..=31, _], ..) => Some(DateOrder::MonthFirst),
            _ => None,
        };
        cells.into_iter().find_map(shown).unwrap_or(DateOrder::Unknown)
    }
}

impl Clock {
    /// It is `None` if the cell does not look like a clock or a date, and an error if it looks
    /// like one but is impossible or ambiguous.
    pub(crate) fn read(cell: &str, order: DateOrder) -> Result<Option<Clock>, String> {
        let wrong = || format!("`{cell}` is not a time: write it as 0:03:25 or 2024-03-01 08:05");
        let Some((parts, mark, rest)) = split_date(cell) else {
            let resembles = cell.starts_with(|c: char| c.is_ascii_digit()) && cell.contains(':');
            return if resembles {
                time_of_day(cell).map(Some).ok_or_else(wrong)
            } else {
                Ok(None)
            };
        };
        let [year, month, day] = match (parts, order) {
            ([year, ..], _) if year >= 1000 => parts,
            ([_, _, 0..1000], _) => return Err(format!("write the year of `{cell}` in full")),
            ([day, month, year], _) if mark == '.' || day == month => [year, month, day],
            ([day, month, year], DateOrder::DayFirst) => [year, month, day],
            ([month, day, year], DateOrder::MonthFirst) => [year, month, day],
            _ => {
                return Err(format!(
                    "`{cell}` could have the day or the month first: write dates as 2024-03-01"
                ));
            }
        };
        let days = days_since_1970(year, month, day).ok_or_else(wrong)?;
        let (time, offset) = split_offset(rest).ok_or_else(wrong)?;
        let seconds = match time_of_day(time) {
            _ if time.is_empty() => 0.0,
            Some(Clock::Duration(s) | Clock::HoursAndMinutes(s)) if s <= SECONDS_IN_DAY => s,
            _ => return Err(wrong()),
        };
        Ok(Some(Clock::Stamp(days, seconds - offset)))
    }

    /// The seconds from `origin`, unless just one of the two has a date.
    pub(crate) fn since(self, origin: Clock) -> Option<f64> {
        match (self, origin) {
            (Clock::Stamp(day, second), Clock::Stamp(first_day, first_second)) => {
                Some((day - first_day) as f64 * SECONDS_IN_DAY + (second - first_second))
            }
            (
                Clock::Duration(seconds) | Clock::HoursAndMinutes(seconds),
                Clock::Duration(first) | Clock::HoursAndMinutes(first),
            ) => Some(seconds - first),
            _ => None,
        }
    }
}

fn digits(text: &str) -> Option<u32> {
    text.bytes().all(|byte| byte.is_ascii_digit()).then(|| text.parse().ok())?
}

/// A date's three numbers, the mark between them, and what follows it.
fn split_date(cell: &str) -> Option<([u32; 3], char, &str)> {
    let (date, rest) = cell.split_once([' ', 'T']).unwrap_or((cell, ""));
    let mark = date.chars().find(|c| "-/.".contains(*c))?;
    let mut parts = date.trim_end_matches(',').split(mark).map(digits);
    let numbers = [parts.next()??, parts.next()??, parts.next()??];
    parts.next().is_none().then_some((numbers, mark, rest.trim()))
}

/// Takes `Z` or `+01:00` off a time, and gives it in seconds.
fn split_offset(time: &str) -> Option<(&str, f64)> {
    let Some(at) = time.find(['+', '-']) else {
        return Some((time.trim_end_matches("UTC").trim_end_matches('Z').trim(), 0.0));
    };
    let offset = time[at + 1..].replace(':', "");
    let hhmm = digits(&offset)?.checked_mul(if offset.len() <= 2 { 100 } else { 1 })?;
    let seconds = f64::from(hhmm / 100) * 3600.0 + f64::from(hhmm % 100) * 60.0;
    Some((time[..at].trim(), if time[at..].starts_with('-') { -seconds } else { seconds }))
}

fn time_of_day(text: &str) -> Option<Clock> {
    let text = text.to_lowercase().replace(',', ".");
    let half = ["am", "pm"].iter().position(|half| text.ends_with(half));
    let mut parts = text[..text.len() - half.map_or(0, |_| 2)].trim().splitn(3, ':');
    let (hours, minutes) = (digits(parts.next()?)?, digits(parts.next()?)?);
    let hours = match half {
        Some(half) => (1..=12).contains(&hours).then_some(hours % 12 + 12 * half as u32)?,
        None => hours,
    };
    let written = parts.next();
    let seconds = written.map_or(Some(0.0), |seconds| seconds.parse::<f64>().ok())?;
    let total = f64::from(hours) * 3600.0 + f64::from(minutes) * 60.0 + seconds;
    let is_short = written.is_none() && half.is_none();
    (minutes < 60 && (0.0..60.0).contains(&seconds)).then_some(if is_short {
        Clock::HoursAndMinutes(total)
    } else {
        Clock::Duration(total)
    })
}

fn days_since_1970(year: u32, month: u32, day: u32) -> Option<i64> {
    let leap_years = |through: i64| through / 4 - through / 100 + through / 400;
    let year = i64::from(year);
    let february = 28 + leap_years(year) - leap_years(year - 1);
    let lengths = [31, february, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
    let (month, day) = (month.checked_sub(1)? as usize, i64::from(day));
    (1..=*lengths.get(month)?).contains(&day).then(|| {
        let whole_years = (year - 1970) * 365 + leap_years(year - 1) - leap_years(1969);
        whole_years + lengths[..month].iter().sum::<i64>() + day - 1
    })
}
