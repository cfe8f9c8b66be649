//! Dates as people write them, and as days since 1970.

use super::DateOrder;
use super::numbers::are_digits;

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];

/// A date's three numbers, as they stand.
#[derive(Clone, Copy)]
pub(super) struct Date {
    numbers: [u32; 3],
    mark: u8,
    /// The order, if a month's name or a year in front shows it.
    plain_order: Option<DateOrder>,
}

impl Date {
    /// The date with which a cell starts, and what follows it.
    pub(super) fn split(cell: &str) -> Option<(Date, &str)> {
        let (mut date, mut rest) = (Date { numbers: [0; 3], mark: 0, plain_order: None }, cell);
        let mut is_named = false;
        for at in 0..3 {
            let is_word = rest.starts_with(|c: char| c.is_ascii_alphabetic());
            let fits = |b: &u8| if is_word { b.is_ascii_alphabetic() } else { b.is_ascii_digit() };
            let (part, after) = rest.split_at(rest.bytes().take_while(fits).count());
            date.numbers[at] =
                if is_word { month(part).filter(|_| at < 2)? } else { digits(part)? };
            is_named |= is_word;
            date.plain_order = date.plain_order.or(match (at, is_word) {
                (0, true) => Some(DateOrder::MonthFirst),
                (0, false) if part.len() == 4 => Some(DateOrder::YearFirst),
                (_, true) => Some(DateOrder::DayFirst),
                _ => None,
            });
            let is_year = at == 2 && date.plain_order != Some(DateOrder::YearFirst);
            let is_first_year = at == 0 && part.len() == 4;
            if !is_word && part.len() > 2 && !(is_first_year || is_year && part.len() == 4) {
                return None;
            }
            rest = after;
            if at < 2 {
                let mark = *after.as_bytes().first().filter(|mark| b"-/., ".contains(mark))?;
                let is_regular = b"-/.".contains(&mark) && (at == 0 || mark == date.mark);
                date.mark = if is_regular { mark } else { b' ' };
                rest = after[1..].trim_start();
            }
        }
        let is_over = rest.is_empty() || rest.starts_with([' ', 'T', ',', '\u{a0}']);
        let time = rest.trim_start_matches([',', 'T']).trim_start();
        (is_over && (is_named || date.mark != b' ')).then_some((date, time))
    }

    /// What this date shows of the order of others like it.
    pub(super) fn shown_order(self) -> Option<DateOrder> {
        match self.numbers {
            _ if self.plain_order.is_some() => None,
            // 24-03-18 may as well have the year first.
            [_, _, 0..100] if self.mark == b'-' => None,
            [13..=31, _, _] => Some(DateOrder::DayFirst),
            [0..=12, 13..=31, _] => Some(DateOrder::MonthFirst),
            _ => None,
        }
    }

    /// The year, month and day, unless the order is in doubt.
    pub(super) fn ordered(self, column: impl FnOnce() -> Option<DateOrder>) -> Option<[u32; 3]> {
        let [first, second, third] = self.numbers;
        let is_harmless = self.mark == b'.' || (first == second && third >= 100);
        let order = self.plain_order.or_else(column).or(is_harmless.then_some(DateOrder::DayFirst));
        let [year, month, day] = match order? {
            DateOrder::DayFirst => [third, second, first],
            DateOrder::MonthFirst => [third, first, second],
            DateOrder::YearFirst => self.numbers,
        };
        let century = match year {
            0..69 => 2000,
            69..100 => 1900,
            _ => 0,
        };
        Some([century + year, month, day])
    }
}

pub(super) fn digits(text: &str) -> Option<u32> {
    are_digits(text).then(|| text.parse().ok())?
}

fn month(word: &str) -> Option<u32> {
    let starts = |name: &&str| name.get(..word.len()).is_some_and(|s| s.eq_ignore_ascii_case(word));
    MONTHS.iter().position(starts).filter(|_| word.len() >= 3).map(|at| at as u32 + 1)
}

pub(super) fn days_since_1970([year, month, day]: [u32; 3]) -> Option<i64> {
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

/// A moment in seconds since 1970, as `2024-03-01 08:05`, without the parts that are 0.
pub(super) fn written(seconds: i64) -> Option<String> {
    let (days, time) = (seconds.div_euclid(86_400), seconds.rem_euclid(86_400));
    let near = u32::try_from(1970 + days * 400 / 146_097).ok().filter(|y| (2..9999).contains(y))?;
    let mut months =
        (near - 2..=near + 1).flat_map(|year| (1..=12).map(move |month| (year, month)));
    let (year, month, day) =
        months.rfind(|&(y, m)| days_since_1970([y, m, 1]) <= Some(days)).and_then(
            |(year, month)| Some((year, month, days - days_since_1970([year, month, 1])? + 1)),
        )?;
    let date = format!("{year:04}-{month:02}-{day:02}");
    Some(match [time / 3600, time / 60 % 60, time % 60] {
        [0, 0, 0] => date,
        [hour, minute, 0] => format!("{date} {hour:02}:{minute:02}"),
        [hour, minute, second] => format!("{date} {hour:02}:{minute:02}:{second:02}"),
    })
}
