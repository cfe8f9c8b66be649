//! Notices the last rows of a column that are the sum or the mean of the others.
//!
//! Data can match by chance, as 1, 2, 3 do. So a match counts only if chance would seldom give it,
//! or if the row is also written unlike the others.

use super::times::is_value;
use super::{Columns, ROWS_SAMPLED, Row};
use crate::FileError;

/// What spreadsheets call a row that sums up the others.
const LABELS: &str = "total,totals,subtotal,grand total,sum,mean,average,avg,median,summe,gesamt,\
    mittelwert,somme,moyenne,suma,promedio,soma,totale,totaal,summa";
/// A sum may have a mean below it, and the like.
const MOST_ROWS: usize = 3;
/// The chance of a match below which the row gets a warning, and below which it is also left out.
const DOUBTFUL: f64 = 1e-2;
const SURE_OF_SUM: f64 = 1e-3;
const SURE_OF_MEAN: f64 = 1e-4;

#[inline]
pub(super) fn is_label(cell: &str) -> bool {
    cell.as_bytes().first().is_some_and(u8::is_ascii_alphabetic)
        && LABELS.split(',').any(|word| word.eq_ignore_ascii_case(cell.trim_end_matches(':')))
}

/// How many of the column's `values` are data, and a warning about the rest. There is a value for
/// each cell that is not empty.
pub(super) fn count_data(
    columns: &Columns,
    at: usize,
    values: &[f64],
) -> (usize, Option<FileError>) {
    let all = values.len();
    if columns.sheet.dialect.keeps_totals {
        return (all, None);
    }
    let rows = || columns.rows().filter(|row| !row.cell(at).is_empty());
    let mut doubt = None;
    for count in all.saturating_sub(MOST_ROWS).max(2)..all {
        let (data, last) = values.split_at(count);
        let Some(found) = Match::find(data, last[0]) else { continue };
        let usual: Vec<Row> = rows().take(count.min(ROWS_SAMPLED)).collect();
        let last_rows: Vec<Row> = rows().skip(count).collect();
        let is_odd = |index: usize| is_unlike(&last_rows[index], &usual);
        let is_summary = |index: usize| is_odd(index) || Match::find(data, last[index]).is_some();
        let row = &last_rows[0];
        let fact =
            format!("`{}` is the {} of the {count} values above it", row.cell(at), found.name);
        let advice = |edit| columns.sheet.settled.advice("totals", &["none"], edit);
        if (found.is_sure || is_odd(0)) && (1..last.len()).all(is_summary) {
            let which = if last.len() == 1 { "this row is" } else { "the rows from here on are" };
            let message = format!(
                "{fact}, so {which} left out. If that is wrong, {}",
                advice("move the row")
            );
            return (count, Some(columns.sheet.error(row, at, message)));
        }
        if found.chance < DOUBTFUL && last.len() == 1 {
            let message = format!(
                "{fact}, perhaps by chance, and is kept: {}",
                advice("remove the row if it is not data")
            );
            doubt = Some(columns.sheet.error(row, at, message));
        }
    }
    (all, doubt)
}

/// Whether the row has a label, or lacks the number or the name that all the usual rows have.
fn is_unlike(row: &Row, usual: &[Row]) -> bool {
    let has_label = |row: &Row| row.cells.iter().any(|cell| cell.split(' ').any(is_label));
    let is_always = |at: usize, test: fn(&str) -> bool| usual.iter().all(|row| test(row.cell(at)));
    let lacks_value = |at: usize| !is_value(row.cell(at)) && is_always(at, is_value);
    has_label(row) && !usual.iter().any(has_label)
        || row.cell(0).is_empty() && is_always(0, |cell| !cell.is_empty())
        || (0..usual[0].cells.len()).any(lacks_value)
}

/// A value that is the sum or the mean of others, as far as its digits show.
struct Match {
    name: &'static str,
    /// Roughly, the chance that one more value of the data would come as close.
    chance: f64,
    is_sure: bool,
}

impl Match {
    fn find(data: &[f64], value: f64) -> Option<Match> {
        let n = data.len() as f64;
        let recent = &data[data.len().saturating_sub(ROWS_SAMPLED)..];
        let sum = Some(data.iter().sum::<f64>()).filter(|sum| sum.is_finite())?;
        // A sheet adds up digits that it does not show, and then rounds the result.
        let hidden = recent.iter().map(|&x| last_digit(x)).fold(1.0, f64::min) * n.sqrt();
        let is_near = |value: f64, target: f64, hidden: f64| {
            let noise = hidden.min(1e-3 * target.abs()) + 4e-15 * n.sqrt() * target.abs();
            (value - target).abs() <= 0.5 * last_digit(value) + noise
        };
        let previous = data[data.len() - 1];
        let keeps_doubling = data.len() > 3 && is_near(previous, sum - previous, hidden);
        let is_sum =
            is_near(value, sum, hidden) && !keeps_doubling && data.iter().any(|&x| x != 0.0);
        let is_mean = is_near(value, sum / n, hidden / n) && data.iter().any(|&x| x != previous);
        let (name, target, sure) = match (is_sum, is_mean) {
            (true, _) => ("sum", sum, SURE_OF_SUM),
            (_, true) => ("mean", sum / n, SURE_OF_MEAN),
            _ => return None,
        };
        let step = common_step(&[recent, &[value]].concat());
        let equal = data.iter().filter(|&&x| x == value).count() as f64;
        let chance =
            (density(data, target) * step.max(2.0 * (value - target).abs())).max(equal / n);
        // Whole numbers, say, are not followed by 4.35.
        let are_whole = data.len() >= 4 && recent.iter().all(|x| x.fract() == 0.0);
        let is_finer = are_whole && value.fract() != 0.0
            || data.len() >= 8 && step < 0.3 * common_step(recent);
        Some(Match { name, chance, is_sure: chance < sure || is_finer })
    }
}

/// A rough density of the data: that of a normal's peak within their range, and a long tail beyond.
fn density(data: &[f64], at: f64) -> f64 {
    let largest = data.iter().fold(0.0, |largest: f64, x| largest.max(x.abs()));
    if at.abs() > largest {
        let count = data.iter().filter(|&&x| x != 0.0).count() as f64;
        return (largest / at.abs()).powi(3) / (count * at.abs());
    }
    let n = data.len() as f64;
    let mean = data.iter().sum::<f64>() / n;
    0.4 / (data.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / n).sqrt()
}

/// The worth of a number's last digit, and 1 for a whole number.
fn last_digit(number: f64) -> f64 {
    let decimals = number.to_string().split_once('.').map_or(0, |(_, digits)| digits.len());
    0.1f64.powi(decimals as i32)
}

/// The largest step of which all the values are multiples, such as 0.25 or 10.
fn common_step(values: &[f64]) -> f64 {
    let digit = values.iter().map(|&x| last_digit(x)).fold(1.0, f64::min);
    let divisor = |mut a: u64, mut b: u64| {
        while b > 0 {
            (a, b) = (b, a % b);
        }
        a
    };
    let multiples = values.iter().map(|x| (x.abs() / digit).round());
    match multiples.clone().all(|multiple| multiple < 1e14) {
        true => multiples.map(|multiple| multiple as u64).fold(0, divisor) as f64 * digit,
        false => digit,
    }
}
