//! Tables for people, JSON for scripts, and warnings.

use std::fmt;
use std::io::{self, Write};

use devs_opt::Estimate;
use serde::Serialize;
use tabwriter::TabWriter;

pub(super) use crate::report::{counted, percent};

pub(super) fn json(out: &mut dyn Write, value: &impl Serialize) -> io::Result<()> {
    serde_json::to_writer_pretty(&mut *out, value)?;
    writeln!(out)
}

/// A result's fields, and the model's unit of time if it names one.
#[derive(Serialize)]
pub(super) struct WithUnit<'a, T> {
    #[serde(flatten)]
    pub(super) result: &'a T,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) time_unit: Option<&'a str>,
}

/// Writes rows with their columns aligned.
pub(super) fn table<const N: usize>(
    out: &mut dyn Write,
    indent: &str,
    rows: impl IntoIterator<Item = [String; N]>,
) -> io::Result<()> {
    let mut text = Vec::new();
    let mut aligned = TabWriter::new(&mut text).minwidth(0).padding(2);
    for row in rows {
        writeln!(aligned, "{}", row.map(|cell| cell.replace(char::is_control, " ")).join("\t"))?;
    }
    aligned.flush()?;
    String::from_utf8_lossy(&text)
        .lines()
        .try_for_each(|line| writeln!(out, "{indent}{}", line.trim_end()))
}

/// A table under a heading, unless it has no rows.
pub(super) fn section<const N: usize>(
    out: &mut dyn Write,
    heading: &str,
    rows: impl IntoIterator<Item = [String; N]>,
) -> io::Result<()> {
    let mut rows = rows.into_iter().peekable();
    if rows.peek().is_some() {
        writeln!(out, "\n{heading}")?;
    }
    table(out, "  ", rows)
}

/// A table of means with their intervals.
pub(super) fn estimates<'a>(
    out: &mut dyn Write,
    title: &str,
    confidence: f64,
    estimates: impl Iterator<Item = (&'a str, &'a Estimate)>,
) -> io::Result<()> {
    let head = [title, "mean", &format!("± ({})", percent(confidence)), "n"].map(str::to_owned);
    let rows = estimates.map(|(name, estimate)| {
        let text = estimate.to_string();
        let (mean, half_width) = text.split_once(" ± ").unwrap_or((&text, "-"));
        [name, mean, half_width, &estimate.n().to_string()].map(str::to_owned)
    });
    table(out, "", std::iter::once(head).chain(rows))
}

/// Writes warnings to standard error, after the results that they are about.
pub(super) fn warnings(out: &mut dyn Write, warnings: &[impl fmt::Display]) -> io::Result<()> {
    out.flush()?;
    if devs_opt::Cluster::is_lead() {
        warnings.iter().for_each(|warning| _ = writeln!(io::stderr(), "warning: {warning}"));
    }
    Ok(())
}

/// What follows a count of replications, if some of them failed.
pub(super) fn failed(count: u64) -> String {
    if count == 0 { String::new() } else { format!(" ({} failed)", crate::report::grouped(count)) }
}

pub(super) fn failure_count(failures: &devs_opt::Failures) -> Option<String> {
    (failures.count() > 0).then(|| counted(failures.count(), "replication"))
}

/// A point to the digits that a reader can use. JSON and tables keep them all.
pub(super) fn point(point: &devs_opt::Point) -> String {
    format!("{point:.7}")
}

/// An estimate from the replications that confirm an answer, and how many they were.
pub(super) fn fresh_estimate(estimate: &Estimate, confidence: f64) -> String {
    let fresh = counted(estimate.n(), "fresh replication");
    match estimate.half_width() {
        None => format!("{estimate}, from {fresh}"),
        Some(0.0) => format!("{estimate}, the same in all {fresh}"),
        Some(_) => format!("{estimate} at {} confidence, from {fresh}", percent(confidence)),
    }
}
