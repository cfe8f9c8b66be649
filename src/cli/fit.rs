//! `devs fit`.

use std::io::{self, Write};

use clap::{ArgGroup, Args};
use devs_models::fit::{
    ArrivalFit, ArrivalFitter, Family, Fitter, Fitting, Guess, time_stamp_evidence,
};
use devs_models::{Column, ColumnKind};
use serde::Serialize;

use super::arguments::{Json, confidence, count};
use super::data::{Data, json_with_warnings, warning_text};
use super::failure::Failure;
use super::output::{Cell, Files, OpenFiles};
use super::print;
use crate::report::{Report, fit as words, number};

const SAMPLE: &str = "A sample";
const STAMPS: &str = "Time stamps";

#[derive(Args)]
#[command(mut_arg("data", |data| data.required(false).required_unless_present("mode")))]
#[command(group(ArgGroup::new("as_sample").multiple(true).conflicts_with("as_stamps")))]
#[command(group(ArgGroup::new("as_stamps").multiple(true)))]
pub(super) struct Fit {
    #[command(flatten)]
    data: Option<Data>,
    /// One minus the level of each test, and the level of the intervals
    #[arg(long, value_name = "P", value_parser = confidence, default_value = "0.95")]
    confidence: f64,
    /// The seed of the resampling
    #[arg(long, value_name = "N", value_parser = count, default_value = "1")]
    seed: u64,
    /// Threads to fit on; the results do not depend on it [default: one per core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    #[command(flatten)]
    json: Json,
    #[command(flatten)]
    files: Files,
    /// Fit only these families
    #[arg(long, value_name = "NAME", value_delimiter = ',', group = "as_sample", help_heading = SAMPLE)]
    family: Vec<String>,
    /// The values are counts
    #[arg(long, conflicts_with = "continuous", group = "as_sample", help_heading = SAMPLE)]
    discrete: bool,
    /// The values are measurements, even if they are whole
    #[arg(long, group = "as_sample", help_heading = SAMPLE)]
    continuous: bool,
    /// The values are time stamps: fit the gaps between them
    #[arg(long, group = "as_sample", help_heading = SAMPLE)]
    gaps: bool,
    /// Where the families that start at 0 start instead [default: estimated, if clearly above 0]
    #[arg(long, value_name = "X", allow_hyphen_values = true, group = "as_sample", help_heading = SAMPLE)]
    shift: Option<f64>,
    /// The least possible value: a family's end, or where it is truncated
    #[arg(long, value_name = "X", allow_hyphen_values = true, group = "as_sample", help_heading = SAMPLE)]
    min: Option<f64>,
    /// The greatest possible value, likewise
    #[arg(long, value_name = "X", allow_hyphen_values = true, group = "as_sample", help_heading = SAMPLE)]
    max: Option<f64>,
    /// With --min and --max, and no data: the likeliest value
    #[arg(long, value_name = "X", allow_hyphen_values = true, requires_all = ["min", "max"], help_heading = SAMPLE)]
    #[arg(conflicts_with_all = ["data", "Data", "family", "discrete", "gaps", "shift"])]
    mode: Option<f64>,
    /// The most bootstrap resamples for a family [default: 999 up to 100 values, then 199]
    #[arg(long, value_name = "N", group = "as_sample", help_heading = SAMPLE)]
    resamples: Option<u32>,
    /// Estimate a rate table [default: for dates, and for rising values unlike a sample]
    #[arg(long, group = "as_stamps", help_heading = STAMPS)]
    arrivals: bool,
    /// The width of each step, in the data's unit [default: steps found from the data]
    #[arg(long, value_name = "WIDTH", group = "as_stamps", help_heading = STAMPS)]
    interval: Option<f64>,
    /// The time after which the rates repeat, such as 24 for a day in hours
    #[arg(long, value_name = "T", group = "as_stamps", help_heading = STAMPS)]
    period: Option<f64>,
    /// When observation began [default: about the first stamp]
    #[arg(long, value_name = "T", allow_hyphen_values = true, group = "as_stamps", help_heading = STAMPS)]
    start: Option<f64>,
    /// When observation ended [default: about the last stamp]
    #[arg(long, value_name = "T", allow_hyphen_values = true, group = "as_stamps", help_heading = STAMPS)]
    end: Option<f64>,
}

/// A result's fields, and how the column was read.
#[derive(Serialize)]
struct Read<'a, T> {
    kind: &'a str,
    #[serde(flatten)]
    result: &'a T,
    time_unit: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    origin_date: Option<String>,
}

pub(super) fn fit(arguments: &Fit, out: &mut dyn Write) -> Result<(), Failure> {
    let Some(data) = &arguments.data else { return guess(arguments, out) };
    let files = arguments.files.open(&[data.path().into()])?;
    let column = data.read()?;
    match arguments.why_stamps(&column) {
        Some(reason) => arrivals(arguments, &column, reason, &files, out),
        None => sample(arguments, &column, &files, out),
    }
}

impl Fit {
    fn why_stamps(&self, column: &Column) -> Option<&'static str> {
        let any = |flags: &[Option<f64>]| flags.iter().any(Option::is_some);
        let is_sample = self.discrete || self.continuous || self.gaps || !self.family.is_empty();
        if self.arrivals || any(&[self.interval, self.period, self.start, self.end]) {
            Some("you asked for it")
        } else if is_sample || any(&[self.shift, self.min, self.max]) {
            None
        } else if column.kind() == ColumnKind::Date {
            Some("the values are dates")
        } else {
            time_stamp_evidence(column.name(), column.values())
        }
    }

    fn fitter(&self) -> Result<Fitter, Failure> {
        let mut fitter = Fitter::new().with_confidence(self.confidence).with_seed(self.seed);
        for name in &self.family {
            fitter = fitter.with_family(name.parse::<Family>()?);
        }
        if self.discrete || self.continuous {
            fitter = fitter.with_discrete(self.discrete);
        }
        fitter = self.shift.into_iter().fold(fitter, Fitter::with_shift);
        fitter = self.min.into_iter().fold(fitter, Fitter::with_min);
        fitter = self.max.into_iter().fold(fitter, Fitter::with_max);
        fitter = self.resamples.into_iter().fold(fitter, Fitter::with_resamples);
        Ok(self.threads.map(usize::from).into_iter().fold(fitter, Fitter::with_threads))
    }
}

fn sample(
    arguments: &Fit,
    column: &Column,
    files: &OpenFiles,
    out: &mut dyn Write,
) -> Result<(), Failure> {
    let fitter = arguments.fitter()?;
    let fitting = if arguments.gaps {
        fitter.with_name(format!("gaps in {}", column.name())).fit_gaps(column.values())?
    } else {
        fitter.with_name(column.name()).fit(column.values())?
    };
    files.csv(|table| {
        let head = "family expression log_likelihood aic chi_square chi_square_p ks ks_p \
                    anderson_darling anderson_darling_p accepted";
        table.row(head.split(' '))?;
        fitting.fits().iter().try_for_each(|fit| {
            let figures = [
                [fit.log_likelihood(), fit.aic()],
                [fit.chi_square(), fit.chi_square_p()],
                [fit.ks(), fit.ks_p()],
                [fit.anderson_darling(), fit.anderson_darling_p()],
            ];
            let names = [fit.name(), fit.expression()].map(Cell::from).into_iter();
            let verdict = Cell::from(if fit.is_accepted() { "true" } else { "false" });
            table.row(names.chain(figures.concat().into_iter().map(Cell::from)).chain([verdict]))
        })
    })?;
    files.report(|| Report::from(&fitting).warnings(column.warnings()))?;
    if arguments.json.json {
        let time_unit = column.unit();
        let read = Read { kind: "sample", result: &fitting, time_unit, origin_date: None };
        json_with_warnings(out, &read, column.warnings().iter().map(warning_text))?;
    } else {
        explain(&fitting, column.unit(), out)?;
    }
    print::warnings(out, column.warnings())?;
    Ok(print::warnings(out, fitting.warnings())?)
}

fn explain(fitting: &Fitting, unit: Option<&str>, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "{}\n\n  {}\n", fitting.conclusion(), fitting.expression())?;
    let unit = unit.map(|unit| ["Time unit".to_owned(), unit.to_owned()]);
    print::table(out, "", words::checks(fitting).into_iter().chain(unit))?;
    if !fitting.fits().is_empty() {
        writeln!(out)?;
        let head = words::FIT_HEAD.map(str::to_owned);
        print::table(out, "", [head].into_iter().chain(fitting.fits().iter().map(words::fit_row)))?;
    }
    print::section(out, "Not fitted", words::unfitted(fitting))
}

fn arrivals(
    arguments: &Fit,
    column: &Column,
    reason: &str,
    files: &OpenFiles,
    out: &mut dyn Write,
) -> Result<(), Failure> {
    let mut fitter =
        ArrivalFitter::new().with_confidence(arguments.confidence).with_seed(arguments.seed);
    fitter = arguments.interval.into_iter().fold(fitter, ArrivalFitter::with_interval);
    fitter = arguments.period.into_iter().fold(fitter, ArrivalFitter::with_period);
    fitter = arguments.start.into_iter().fold(fitter, ArrivalFitter::with_start);
    fitter = arguments.end.into_iter().fold(fitter, ArrivalFitter::with_end);
    let fit: ArrivalFit = fitter.fit(column.values())?;
    let origin_date = column.origin().map(|_| column.label(fit.origin()));
    files.csv(|table| {
        table.row(["from", "to", "count", "exposure", "rate", "low", "high"])?;
        fit.steps().iter().try_for_each(|step| {
            let count = step.count() as f64;
            let figures = [step.from(), step.to(), count, step.exposure(), step.rate(), step.low()];
            table.row(figures.map(Some).into_iter().chain([step.high()]))
        })
    })?;
    let unit = column.unit().map(|unit| ["Time unit".to_owned(), unit.to_owned()]);
    let dates = origin_date.clone().map(|date| ["Time 0 as a date".to_owned(), date]);
    let facts: Vec<_> = unit.into_iter().chain(dates).collect();
    files.report(|| {
        let report = Report::from(&fit).warnings(column.warnings());
        facts.iter().fold(report, |report, [name, value]| report.fact(name, value))
    })?;
    if arguments.json.json {
        let read = Read { kind: "arrivals", result: &fit, time_unit: column.unit(), origin_date };
        json_with_warnings(out, &read, column.warnings().iter().map(warning_text))?;
    } else {
        writeln!(out, "{}\n\n  {}\n", fit.conclusion(), fit.keys().replace('\n', "\n  "))?;
        let taken = ["Taken as".to_owned(), format!("time stamps: {reason}")];
        print::table(out, "", [taken].into_iter().chain(words::arrival_checks(&fit)).chain(facts))?;
        writeln!(out)?;
        print::table(out, "", words::steps(&fit))?;
    }
    print::warnings(out, column.warnings())?;
    Ok(print::warnings(out, fit.warnings())?)
}

fn guess(arguments: &Fit, out: &mut dyn Write) -> Result<(), Failure> {
    let files = arguments.files.open(&[])?;
    let [min, mode, max] =
        [arguments.min, arguments.mode, arguments.max].map(|x| x.unwrap_or(f64::NAN));
    let guesses = Guess::both(min, mode, max)?;
    let head = ["family", "expression", "mean", "sd"];
    files.csv(|table| {
        table.row(head)?;
        guesses.iter().try_for_each(|guess| {
            table.row([
                Cell::from(guess.name()),
                guess.expression().into(),
                guess.mean().into(),
                guess.sd().into(),
            ])
        })
    })?;
    files.report(|| Report::from(&guesses))?;
    if arguments.json.json {
        return Ok(print::json(
            out,
            &serde_json::json!({ "kind": "guess", "n": 0, "fits": guesses }),
        )?);
    }
    writeln!(out, "{}\n", words::guess_conclusion(&guesses))?;
    let rows = guesses.iter().map(|guess| {
        [
            guess.name().to_owned(),
            guess.expression().to_owned(),
            number(guess.mean()),
            number(guess.sd()),
        ]
    });
    Ok(print::table(out, "", [head.map(str::to_owned)].into_iter().chain(rows))?)
}
