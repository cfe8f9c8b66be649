//! The report of a search.

use devs_opt::{Answer, Estimate, Point, Sense, Visit};

use super::{Plot, Report, counted, grouped, number, percent};

const MOST_VARIABLE_PLOTS: usize = 12;

impl From<&Answer> for Report {
    fn from(answer: &Answer) -> Report {
        let sense = if answer.sense() == Sense::Maximize { "maximum" } else { "minimum" };
        let title = format!("Search for the {sense} of {}", answer.response());
        let spent = format!("{} of {}", grouped(answer.replications()), grouped(answer.budget()));
        let mut report = Report::new(title, conclusion(answer))
            .seed(answer.seed())
            .warnings(answer.warnings())
            .fact("Solver", answer.solver())
            .fact("Replications", spent)
            .fact("Simulated", counted(answer.points() as u64, "point"))
            .fact("Stopped because", answer.stop())
            .fact("Confidence", percent(answer.confidence()))
            .plot(progress(answer))
            .heading("The answer and the runners-up");
        report = rivals(report, answer).heading("Where the search looked");
        for index in 0..answer.x().numbers().len().min(MOST_VARIABLE_PLOTS) {
            report = along(answer, index).into_iter().fold(report, Report::plot);
        }
        let level = percent(answer.confidence());
        let tables: [(_, Vec<_>); 2] = [
            ("Constraint", answer.constraints().collect()),
            ("Measure", answer.measures().collect()),
        ];
        for (kind, estimates) in tables.into_iter().filter(|(_, all)| !all.is_empty()) {
            let rows = estimates.iter().map(|(name, is)| [name.to_string(), is.to_string()]);
            report = (report.heading(format_args!("{kind}s at the answer")))
                .table(&[kind, &format!("Mean, with its {level} interval")], rows);
        }
        report
    }
}

fn conclusion(answer: &Answer) -> String {
    let values = answer.x().iter().map(|(name, _)| format!("{name} = {}", value(answer.x(), name)));
    let point = match values.len() {
        ..=6 => format!("The best point found is {}, where", values.collect::<Vec<_>>().join(", ")),
        _ => "At the best point found,".to_owned(),
    };
    let Some(objective) = answer.objective() else {
        return format!("{point} the objective was not estimated afresh.");
    };
    let gain = match answer.gain() {
        None if answer.x() == answer.start() => ". That is the start".to_owned(),
        Some(gain) if gain.half_width().is_none() || gain.covers(0.0) => {
            format!(". It is not shown to beat the start: the gain is {gain}")
        }
        Some(gain) if gain.mean() > Some(0.0) => format!(": a gain of {gain} over the start"),
        Some(gain) => format!(". The start is better: the gain is {gain}"),
        None => String::new(),
    };
    format!("{point} the objective is {objective}{gain}.")
}

fn value(point: &Point, name: &str) -> String {
    let value = point.get(name);
    let fraction = value.and_then(|value| value.as_f64()).filter(|x| x.fract() != 0.0);
    fraction.map(number).or(value.map(ToString::to_string)).unwrap_or_default()
}

fn mean(visit: &Visit) -> f64 {
    visit.objective().mean().unwrap_or(f64::NAN)
}

/// The visits that are worth the room: the worst tenth would flatten all the rest.
fn shown(answer: &Answer) -> impl Iterator<Item = &Visit> {
    let sign = if answer.sense() == Sense::Maximize { -1.0 } else { 1.0 };
    let mut costs: Vec<f64> = answer.history().iter().map(|visit| sign * mean(visit)).collect();
    costs.retain(|cost| !cost.is_nan());
    costs.sort_by(f64::total_cmp);
    let worst = costs.get(if costs.len() < 30 { usize::MAX } else { costs.len() * 9 / 10 });
    let worst = worst.copied().unwrap_or(f64::INFINITY);
    answer.history().iter().filter(move |visit| sign * mean(visit) <= worst)
}

fn progress(answer: &Answer) -> Plot {
    let cloud = |feasible: bool| {
        let visits = shown(answer).filter(move |visit| visit.is_feasible() == feasible);
        visits.map(|visit| (visit.reached_after() as f64, mean(visit)))
    };
    let mut trail: Vec<_> = answer.trail().map(|(at, visit)| (at as f64, mean(visit))).collect();
    trail.retain(|(_, mean)| !mean.is_nan());
    trail.extend(trail.last().map(|&(_, last)| (answer.replications() as f64, last)));
    let heights = || cloud(true).chain(trail.iter().copied()).map(|(_, mean)| mean);
    let (low, high) = (heights().fold(f64::MAX, f64::min), heights().fold(f64::MIN, f64::max));
    let mut plot = Plot::new("Progress", "replications", "objective")
        .points("points tried", cloud(true))
        .steps("recommended", trail)
        .caption(
            "These means come from the search's own replications, so the best of them tend to look better \
             than they are. In a long search the worst tenth of the points is left out.",
        );
    if cloud(false).next().is_some() {
        plot = plot.points("breaks a constraint", cloud(false));
    }
    if let Some(fresh) = answer.objective().and_then(Estimate::mean) {
        plot = plot.rule_y("the answer, on fresh replications", fresh);
    }
    if low > 0.0 && high > 100.0 * low { plot.log_y() } else { plot }
}

fn rivals(report: Report, answer: &Answer) -> Report {
    let runners_up = answer.runners_up();
    let points: Vec<&Point> =
        [answer.x(), answer.start()].into_iter().chain(runners_up.iter().map(Visit::x)).collect();
    let places: Vec<String> =
        (0..runners_up.len()).map(|i| format!("Runner-up {}", i + 1)).collect();
    let head: Vec<&str> =
        ["", "Answer", "Start"].into_iter().chain(places.iter().map(|s| &**s)).collect();
    let row = |name: &str, cell: &dyn Fn(&Point) -> String| -> Vec<String> {
        [name.to_owned()].into_iter().chain(points.iter().map(|point| cell(point))).collect()
    };
    let seen = |point: &Point, show: fn(&Visit) -> String| {
        let visit = answer.history().iter().find(|visit| visit.x() == point);
        visit.filter(|visit| visit.objective().n() > 0).map_or("-".to_owned(), show)
    };
    let variables = answer.x().iter().map(|(name, _)| row(name, &|point| value(point, name)));
    let figures = [
        row("Objective in the search", &|point| seen(point, |it| it.objective().to_string())),
        row("Behind the answer by", &|point| match point == answer.x() {
            true => "-".to_owned(),
            false => seen(point, |it| it.behind().to_string()),
        }),
        row("Replications in the search", &|point| seen(point, |it| grouped(it.objective().n()))),
    ];
    report.table(&head, variables.chain(figures))
}

/// The objective against one variable, unless that is not a number.
fn along(answer: &Answer, index: usize) -> Option<Plot> {
    let (name, best) = answer.x().iter().nth(index)?;
    let cloud = shown(answer).map(|visit| (visit.x().numbers()[index], mean(visit)));
    let plot = Plot::new(format_args!("Against {name}"), name, "objective").points("", cloud);
    Some(plot.rule_x("the answer", best.as_f64()?))
}
