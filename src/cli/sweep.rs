//! `devs sweep`.

use std::collections::HashSet;
use std::io::{self, Write};
use std::path::PathBuf;

use clap::Args;
use devs_opt::{Design, DesignKind, DesignPoint, Driver, Estimate};

use super::arguments::positive_count;
use super::failure::Failure;
use super::output::{Cell, FailedColumn, Table};
use super::print::{self, counted};
use super::progress::Meter;
use super::study_run::StudyRun;
use super::subject::Models;
use crate::report::Report;
use crate::report::sweep::words;

/// Longer tables show their leading rows, and leave the rest to `--json` and `--csv`.
const MOST_ROWS: usize = 32;

#[derive(Args)]
pub(super) struct Sweep {
    /// A study file, or a built-in study's name
    pub(super) study: PathBuf,
    /// Replications of each point [default: the experiment's or 10, as far as the budget allows]
    #[arg(long, value_name = "N", value_parser = positive_count)]
    replications: Option<u64>,
    /// The most replications of all points together
    #[arg(long, value_name = "N", value_parser = positive_count)]
    budget: Option<u64>,
    /// Give the table a row for each replication, not for each point
    #[arg(long, requires = "csv")]
    per_replication: bool,
    #[command(flatten)]
    pub(super) run: StudyRun,
    #[command(flatten)]
    design: Options,
}

#[derive(Args)]
#[command(next_help_heading = "Design (each overrides the study's own)")]
struct Options {
    /// auto, grid, latin-hypercube, factorial, fractional or central-composite
    #[arg(long, value_name = "NAME")]
    design: Option<DesignKind>,
    /// A grid's levels for each range
    #[arg(long, value_name = "N", value_parser = positive_count)]
    levels: Option<u64>,
    /// The points of a Latin hypercube
    #[arg(long, value_name = "N", value_parser = positive_count)]
    points: Option<u64>,
    /// The smallest fraction with at least this resolution, such as 4 or IV
    #[arg(long, value_name = "R", group = "size", value_parser = resolution)]
    resolution: Option<u64>,
    /// The fraction with this many corners
    #[arg(long, value_name = "N", group = "size", value_parser = positive_count)]
    runs: Option<u64>,
    /// The 2^(k-P) fraction
    #[arg(long, value_name = "P", group = "size")]
    fraction: Option<u64>,
    /// The fraction with these generators, such as D=AB,E=AC
    #[arg(long, value_name = "LIST", group = "size", value_delimiter = ',')]
    generators: Vec<String>,
    /// Add the centre to a factorial or a fraction, to test for curvature
    #[arg(long, alias = "center")]
    centre: bool,
    /// Make a central composite design inscribed, not face-centred
    #[arg(long)]
    inscribed: bool,
    /// The metamodel's order, 1 or 2
    #[arg(long, value_name = "N")]
    order: Option<u64>,
}

fn resolution(text: &str) -> Result<u64, &'static str> {
    let numerals = (3..).zip(["III", "IV", "V", "VI", "VII", "VIII"]);
    let roman = numerals.into_iter().find(|(_, numeral)| numeral.eq_ignore_ascii_case(text));
    roman.map_or_else(|| positive_count(text), |(number, _)| Ok(number))
}

impl Options {
    fn design(&self) -> Design {
        let mut design = self.design.map(Design::new).unwrap_or_default();
        design = self.levels.into_iter().fold(design, Design::with_levels);
        design = self.points.into_iter().fold(design, Design::with_points);
        design = self.resolution.into_iter().fold(design, Design::with_resolution);
        design = self.runs.into_iter().fold(design, Design::with_runs);
        design = self.fraction.into_iter().fold(design, Design::with_fraction);
        design = self.order.into_iter().fold(design, Design::with_order);
        design = self.centre.then_some(true).into_iter().fold(design, Design::with_centre);
        design = self.inscribed.then_some(true).into_iter().fold(design, Design::with_inscribed);
        if self.generators.is_empty() { design } else { design.with_generators(&self.generators) }
    }
}

pub(super) fn sweep(
    models: &Models,
    arguments: &Sweep,
    out: &mut dyn Write,
) -> Result<(), Failure> {
    let (study, files) = arguments.run.open(models, &arguments.study)?;
    let design = arguments.design.design().with_observations(arguments.per_replication);
    let design = arguments.replications.into_iter().fold(design, Design::with_replications);
    let meter = Meter::start(models);
    let sweep = study.sweep_with(design, |driver| {
        meter.attach(
            arguments.budget.into_iter().fold(driver, Driver::with_budget),
            &arguments.run.many,
        )
    })?;
    drop(meter);
    let saved = files
        .csv(|table| tabulate(&sweep, arguments.per_replication, table))
        .and(files.report(|| Report::from(&sweep)));
    saved.and(arguments.run.print(&study, (&sweep, sweep.warnings()), explain, out))
}

fn explain(
    sweep: &devs_opt::Sweep,
    time_unit: Option<String>,
    out: &mut dyn Write,
) -> io::Result<()> {
    writeln!(out, "{}\n", sweep.conclusion().replace(". ", ".\n"))?;
    let level = print::percent(sweep.confidence());
    let runs = format!(
        "{} of {} each, with seed {} and {} random numbers",
        counted(sweep.points().len() as u64, "point"),
        counted(sweep.replications_per_point(), "replication"),
        sweep.seed(),
        words::streams(sweep),
    );
    let lines = [
        ("Response", sweep.response().split_whitespace().collect::<Vec<_>>().join(" ")),
        ("Design", sweep.description().to_owned()),
        ("Runs", runs),
    ];
    let lines = lines
        .into_iter()
        .chain(words::fraction(sweep))
        .chain(time_unit.map(|unit| ("Time unit", unit)));
    print::table(out, "", lines.map(|(name, text)| [name.to_owned(), text]))?;

    let effects = words::effects(sweep, MOST_ROWS);
    let heading =
        format!("Effects: the change from low to high, with {level} intervals (* leaves out 0)");
    print::section(
        out,
        &heading,
        effects.iter().map(|effect| {
            let mark = if effect.is_significant() { "*" } else { "" };
            let aliases = Some(words::aliases(effect)).filter(|all| !all.is_empty());
            let levels = Some(words::levels(sweep, effect)).filter(|ends| !ends.is_empty());
            let notes = levels.into_iter().chain(aliases.map(|all| format!("aliased with {all}")));
            let note = notes.collect::<Vec<_>>().join("; ");
            [effect.name().to_owned(), effect.estimate().to_string(), mark.to_owned(), note]
        }),
    )?;
    more(out, sweep.effects().len() - effects.len(), "smaller effect", "--json")?;

    let formula = sweep.metamodel().map(|model| ("Formula", model.expression().to_owned()));
    let lines = words::metamodel(sweep).into_iter().chain(formula);
    print::section(out, "Metamodel", lines.map(|(name, text)| [name.to_owned(), text]))?;

    let points = words::points(sweep, MOST_ROWS);
    let is_cut = points.len() < sweep.points().len();
    let row = |point: &&DesignPoint| {
        let note = if point.is_feasible() { "" } else { "breaks a constraint" };
        [
            print::point(point.x()),
            point.objective().to_string() + &print::failed(point.failed()),
            note.to_owned(),
        ]
    };
    print::section(out, if is_cut { "Best points" } else { "Points" }, points.iter().map(row))?;
    more(out, sweep.points().len() - points.len(), "more point", "--csv")
}

fn more(out: &mut dyn Write, count: usize, noun: &str, flag: &str) -> io::Result<()> {
    match count {
        0 => Ok(()),
        _ => writeln!(out, "  and {}: see {flag}", counted(count as u64, noun)),
    }
}

fn tabulate(sweep: &devs_opt::Sweep, per_replication: bool, table: &mut Table) -> io::Result<()> {
    // An array's measures come and go with its size.
    let mut seen = HashSet::new();
    let names = sweep.points().iter().flat_map(|point| point.measures().map(|(name, _)| name));
    let measures: Vec<&str> = names.filter(|name| seen.insert(*name)).collect();
    let own: &[&str] = if per_replication {
        &["replication", "response"]
    } else {
        &["response", "half_width", "n"]
    };
    let variables = sweep.best().x().iter().map(|(name, _)| name);
    let column = FailedColumn::of(sweep.failures());
    let is_constrained = !sweep.best().constraints().is_empty();
    let head = variables.chain(own.iter().copied()).chain(measures.iter().copied());
    table.row(head.chain(column.head()).chain(is_constrained.then_some("feasible")))?;
    for point in sweep.points() {
        let x = || point.x().iter().map(|(_, value)| Cell::from(value));
        let feasible = || is_constrained.then(|| Cell::from(u64::from(point.is_feasible())));
        if per_replication {
            for (number, (&value, seen)) in
                (0u64..).zip(point.values().iter().zip(point.observations()))
            {
                let measures = measures.iter().map(|name| seen.get(name).into());
                let failed = column.cell(u64::from(seen.failure().is_some()));
                let cells = x().chain([number.into(), value.into()]).chain(measures);
                table.row(cells.chain(failed).chain(feasible()))?;
            }
        } else {
            let response = point.objective();
            let known: std::collections::HashMap<&str, &Estimate> = point.measures().collect();
            let means =
                measures.iter().map(|name| known.get(name).and_then(|own| own.mean()).into());
            let own = [response.mean().into(), response.half_width().into(), response.n().into()];
            let cells = x().chain(own).chain(means);
            table.row(cells.chain(column.cell(point.failed())).chain(feasible()))?;
        }
    }
    Ok(())
}
