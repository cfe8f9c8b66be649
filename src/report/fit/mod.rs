//! Reports of input modelling, and the wording that they share with the command line.

mod arrivals;
mod plots;

use devs_models::fit::{Fit, Fitting, Guess};

#[cfg(feature = "cli")]
pub(crate) use self::arrivals::{arrival_checks, steps};
use super::{Plot, Report, counted, number, percent};

pub(crate) const FIT_HEAD: [&str; 7] =
    ["family", "expression", "AIC", "χ² (p)", "KS (p)", "AD (p)", "verdict"];

fn p_value(p: f64) -> String {
    if p < 0.001 { "p < 0.001".to_owned() } else { format!("p = {p:.3}") }
}

pub(crate) fn fit_row(fit: &Fit) -> [String; 7] {
    let test = |statistic: f64, p: f64| format!("{} ({p:.3})", number(statistic));
    [
        fit.name().to_owned(),
        fit.expression().to_owned(),
        format!("{:.1}", fit.aic()),
        test(fit.chi_square(), fit.chi_square_p()),
        test(fit.ks(), fit.ks_p()),
        test(fit.anderson_darling(), fit.anderson_darling_p()),
        match fit.objection() {
            _ if !fit.is_accepted() => "rejected".to_owned(),
            Some(objection) => format!("accepted, but {objection}"),
            None => "accepted".to_owned(),
        },
    ]
}

/// The families that cannot apply, with those that share a reason on one row.
pub(crate) fn unfitted(fitting: &Fitting) -> Vec<[String; 2]> {
    let mut rows: Vec<[String; 2]> = Vec::new();
    for one in fitting.unfitted() {
        match rows.iter_mut().find(|row| row[1] == one.reason()) {
            Some(row) => row[0] += &format!(", {}", one.family()),
            None => rows.push([one.family().to_string(), one.reason().to_owned()]),
        }
    }
    rows
}

/// What was found before fitting.
pub(crate) fn checks(fitting: &Fitting) -> Vec<[String; 2]> {
    let summary = fitting.summary();
    let rounded = fitting.resolution().filter(|_| !fitting.is_discrete());
    let rounded = rounded.map(|step| format!(", rounded to {}", number(step))).unwrap_or_default();
    let figures = [
        ("mean", Some(summary.mean())),
        ("sd", summary.sd()),
        ("skewness", summary.skewness()),
        ("min", Some(summary.min())),
        ("median", Some(summary.median())),
        ("max", Some(summary.max())),
    ];
    let figures = figures.iter().filter_map(|&(name, x)| Some(format!("{name} {}", number(x?))));
    let untested = || {
        let why = if fitting.is_sorted() { "sorted" } else { "too few, or all the same" };
        format!("not tested: the values are {why}")
    };
    let verdict = |is: bool, not: &str| if is { "not rejected".to_owned() } else { not.to_owned() };
    let independence = fitting.independence().as_ref().map_or_else(untested, |test| {
        format!(
            "{} ({}): lag-1 correlation {:.2}, {} runs for {:.1} expected",
            verdict(test.is_independent(), "dependent"),
            p_value(test.p_value()),
            test.lag_correlations()[0],
            test.runs(),
            test.expected_runs(),
        )
    });
    let homogeneity = fitting.homogeneity().as_ref().map_or_else(untested, |test| {
        let (verdict, p) =
            (verdict(test.is_homogeneous(), "not homogeneous"), p_value(test.p_value()));
        format!("{verdict} ({p}): Kruskal–Wallis on {} consecutive parts", test.parts())
    });
    let kind = if fitting.is_discrete() { "counts" } else { "measurements" };
    let rows = [
        ("Data", format!("{}: {}{rounded}", fitting.name(), counted(fitting.n() as u64, "value"))),
        ("Summary", figures.collect::<Vec<_>>().join(", ")),
        ("Taken as", format!("{kind}: {}", fitting.reason())),
        ("Independence", independence),
        ("Homogeneity", homogeneity),
    ];
    let mass = mass(fitting).map(|(value, count)| {
        let text = format!(
            "{} are exactly {}: the families are fitted to the rest, and tested on it",
            counted(count as u64, "value"),
            number(value)
        );
        ("Point mass", text)
    });
    rows.into_iter().chain(mass).map(|(name, text)| [name.to_owned(), text]).collect()
}

/// The value of the point mass, and how often it occurs.
fn mass(fitting: &Fitting) -> Option<(f64, usize)> {
    fitting.mass().map(|mass| (mass, fitting.values().iter().filter(|&&x| x == mass).count()))
}

impl From<&Fitting> for Report {
    fn from(fitting: &Fitting) -> Report {
        let mut report = Report::new(format!("Fit of {}", fitting.name()), fitting.conclusion())
            .seed(fitting.seed())
            .fact("Values", super::grouped(fitting.n() as u64))
            .fact("Mean", number(fitting.summary().mean()))
            .fact("Best fit", fitting.best().map_or(plots::EMPIRICAL, Fit::name))
            .warnings(fitting.warnings())
            .heading("For the model")
            .code(fitting.expression())
            .heading("Fits");
        report = plots::of_fits(fitting).into_iter().fold(report, Report::plot);
        if !fitting.fits().is_empty() {
            report = report.table(&FIT_HEAD, fitting.fits().iter().map(fit_row)).paragraph(format!(
                "Less AIC is better. The p-values come from a parametric bootstrap, and the verdict \
                 is that of Anderson–Darling (AD) at {} confidence.",
                percent(fitting.confidence())
            ));
        }
        for [families, reason] in unfitted(fitting) {
            report = report.paragraph(format!("Not fitted: {families} ({reason})."));
        }
        report = report
            .heading("The data")
            .terms(checks(fitting).into_iter().map(|[name, is]| (name, is)));
        plots::of_order(fitting).into_iter().fold(report, Report::plot)
    }
}

pub(crate) fn guess_conclusion([triangular, pert]: &[Guess; 2]) -> String {
    format!(
        "With no data, use {}, or {} if values near the ends are rare.",
        triangular.expression(),
        pert.expression()
    )
}

impl From<&[Guess; 2]> for Report {
    fn from(guesses: &[Guess; 2]) -> Report {
        let [min, max] = [0.0, 1.0].map(|p| guesses[0].distribution().quantile(p));
        let plot =
            guesses.iter().fold(Plot::new("Densities", "value", "density"), |plot, guess| {
                plot.line(guess.name(), plots::density(guess.distribution(), min, max))
            });
        let row = |guess: &Guess| {
            [guess.expression().to_owned(), number(guess.mean()), number(guess.sd())]
        };
        Report::new("A distribution without data", guess_conclusion(guesses))
            .plot(plot.wide())
            .table(&["expression", "mean", "sd"], guesses.iter().map(row))
    }
}
