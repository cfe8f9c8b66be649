//! The report of a rate table.

use devs_core::Time;
use devs_models::fit::{ArrivalFit, RateStep};

use super::p_value;
use crate::report::{Plot, Report, grouped, number, percent};

pub(crate) fn arrival_checks(fit: &ArrivalFit) -> Vec<[String; 2]> {
    let ties = match (fit.ties(), fit.batch()) {
        (0, _) => String::new(),
        (ties, None) => format!(", with {ties} tied: too few to show batches"),
        (_, Some(_)) => format!(", in {} batches", grouped(fit.times().len() as u64)),
    };
    let verdict = if fit.is_constant() { "not rejected" } else { "rejected" };
    let origin = (fit.origin() * 1e6).round() / 1e6;
    let mut checks = vec![
        ["Stamps".to_owned(), format!("{}{ties}", grouped(fit.n() as u64))],
        [
            "Constant rate".to_owned(),
            format!("{verdict} (even spread: {})", p_value(fit.p_value())),
        ],
    ];
    checks.extend((origin != 0.0).then(|| ["Time 0".to_owned(), origin.to_string()]));
    checks
}

/// The steps as a table, with its head first.
pub(crate) fn steps(fit: &ArrivalFit) -> impl Iterator<Item = [String; 5]> {
    let interval = format!("interval ({})", percent(fit.confidence()));
    let row = |step: &RateStep| {
        let range = step.high().map(|high| format!("{} to {}", number(step.low()), number(high)));
        let range = range.unwrap_or_else(|| "not observed".to_owned());
        [
            number(step.from()),
            number(step.to()),
            step.count().to_string(),
            number(step.rate()),
            range,
        ]
    };
    [["from", "to", "arrivals", "rate", &interval].map(str::to_owned)]
        .into_iter()
        .chain(fit.steps().iter().map(row))
}

impl From<&ArrivalFit> for Report {
    fn from(fit: &ArrivalFit) -> Report {
        let (times, origin) = (fit.times(), fit.origin());
        let (first, last) = (times[0], times[times.len() - 1]);
        let expected =
            |to: f64| fit.table().expected(Time::new(first - origin), Time::new(to - origin));
        let cumulative = Plot::new("Arrivals so far", "time", "arrivals")
            .caption("At a constant rate they would follow the straight line.")
            .steps("observed", times.iter().enumerate().map(|(i, &time)| (time, (i + 1) as f64)))
            .line("rate table", times.iter().map(|&time| (time, 1.0 + expected(time))))
            .dashed("constant rate", [(first, 1.0), (last, times.len() as f64)]);
        let (offset, axis) =
            if fit.period().is_some() { (0.0, "time in the period") } else { (origin, "time") };
        let corners = || {
            fit.steps()
                .iter()
                .flat_map(|step| [(offset + step.from(), step), (offset + step.to(), step)])
        };
        let rates = Plot::new("Rate", axis, "arrivals per unit of time")
            .caption(format!("The band holds each step's {} interval.", percent(fit.confidence())))
            .band("rate", corners().map(|(x, step)| (x, step.low(), step.high().unwrap_or(0.0))))
            .line("rate", corners().map(|(x, step)| (x, step.rate())))
            .rule_y("mean rate", fit.mean_rate());
        let mut rows = steps(fit);
        let head = rows.next().unwrap_or_default();
        let report = Report::new("Arrival rates", fit.conclusion()).seed(fit.seed());
        (arrival_checks(fit).iter().fold(report, |report, [name, text]| report.fact(name, text)))
            .warnings(fit.warnings())
            .heading("For the model's source")
            .code(fit.keys())
            .heading("Rates")
            .plot(cumulative)
            .plot(rates)
            .table(&head.each_ref().map(String::as_str), rows)
    }
}
