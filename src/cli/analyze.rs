//! `devs analyze`.

use std::io::Write;

use clap::{Args, ValueEnum};
use devs_opt::analysis::{Analysis, Findings, HalfWidth, Side};
use serde::Serialize;

use super::arguments::{Json, confidence, count};
use super::data::{Data, json_with_warnings, warning_object};
use super::failure::Failure;
use super::output::{Cell, Files};
use super::print::{self, counted};
use crate::report::{Report, analysis};

#[derive(Args)]
pub(super) struct Analyze {
    #[command(flatten)]
    data: Data,
    /// The confidence level of the intervals
    #[arg(long, value_name = "P", value_parser = confidence, default_value = "0.95")]
    confidence: f64,
    /// Which bounds the intervals have
    #[arg(long, value_enum, default_value = "both")]
    side: Bounds,
    /// Make all the intervals hold together (Bonferroni)
    #[arg(long)]
    joint: bool,
    /// Say how many replications this half-width needs, such as 0.15 or 5%
    #[arg(long, value_name = "H|P%", allow_negative_numbers = true)]
    half_width: Option<HalfWidth>,
    /// Estimate a quantile, such as 0.9; repeat it for several
    #[arg(long, value_name = "P", value_parser = confidence, value_delimiter = ',')]
    quantile: Vec<f64>,
    /// Estimate the proportion of values above this one
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    above: Option<f64>,
    /// Take the rows as one long run: delete its warm-up, and use batch means
    #[arg(long)]
    steady_state: bool,
    /// Delete this many values from the start [default: automatic in steady state, otherwise 0]
    #[arg(long, value_name = "N", value_parser = count)]
    warmup: Option<u64>,
    #[command(flatten)]
    files: Files,
    #[command(flatten)]
    json: Json,
}

#[derive(Clone, Copy, ValueEnum)]
enum Bounds {
    /// A lower and an upper bound
    Both,
    /// The true value is at least this
    Lower,
    /// The true value is at most this
    Upper,
}

impl Analyze {
    fn analysis(&self) -> Analysis {
        let side = match self.side {
            Bounds::Both => Side::Both,
            Bounds::Lower => Side::Lower,
            Bounds::Upper => Side::Upper,
        };
        let all = Analysis::new().with_confidence(self.confidence).with_side(side);
        let all = all.with_joint(self.joint).with_steady_state(self.steady_state);
        let all = self.quantile.iter().copied().fold(all, Analysis::with_quantile);
        let all = self.half_width.into_iter().fold(all, Analysis::with_half_width);
        let all = self.above.into_iter().fold(all, Analysis::with_proportion_above);
        let warmup = self.warmup.map(|rows| rows.try_into().unwrap_or(usize::MAX));
        warmup.into_iter().fold(all, Analysis::with_warmup)
    }
}

#[derive(Serialize)]
struct Named<'a> {
    column: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    unit: Option<&'a str>,
    #[serde(flatten)]
    findings: &'a Findings,
}

pub(super) fn analyze(arguments: &Analyze, out: &mut dyn Write) -> Result<(), Failure> {
    let files = arguments.files.open(&[arguments.data.path().into()])?;
    let column = arguments.data.read()?;
    print::warnings(out, column.warnings())?;
    let findings = arguments.analysis().of(column.values())?;
    let name = match column.unit() {
        Some(unit) => format!("{} ({unit})", column.name()),
        None => column.name().to_owned(),
    };
    files.csv(|table| {
        table.row(["statistic", "estimate", "low", "high"])?;
        analysis::statistics(&findings).iter().try_for_each(|(name, found)| {
            let figures = [Some(found.value()), found.low(), found.high()].map(Cell::from);
            table.row([Cell::from(name.as_str())].into_iter().chain(figures))
        })
    })?;
    files.report(|| {
        Report::analysis(&name, column.values(), &findings).warnings(column.warnings())
    })?;

    if arguments.json.json {
        let named = Named { column: column.name(), unit: column.unit(), findings: &findings };
        json_with_warnings(out, &named, column.warnings().iter().map(warning_object))?;
    } else {
        let name = name.replace(char::is_control, " ");
        writeln!(out, "{name}: {}", counted(column.values().len() as u64, "value"))?;
        writeln!(out, "{}\n", analysis::conclusion(&findings))?;
        print::table(out, "", analysis::table(&findings))?;
        writeln!(out)?;
        analysis::notes(&findings).iter().try_for_each(|note| writeln!(out, "{note}"))?;
    }
    Ok(print::warnings(out, findings.warnings())?)
}
