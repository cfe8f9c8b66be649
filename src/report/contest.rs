//! The report of a comparison of solvers, and the wording that the terminal shares with it.

use devs_opt::{Attempt, Contest, Entrant, Estimate};

use super::plot::COLOURS;
use super::{Interval, Plot, Report, aim, counted, grouped, number, percent};

/// Longer names do not fit along an axis.
const LONGEST_NAME: usize = 30;

pub(crate) const HEAD: [&str; 7] =
    ["solver", "mean", "behind the best", "worst run", "replications", "time", "own share"];

/// A solver under [`HEAD`]. Its replications and time are those of an average run.
pub(crate) fn row(contest: &Contest, entrant: &Entrant) -> [String; 7] {
    let runs = entrant.runs();
    let finals = runs.iter().filter_map(|run| run.objective().mean());
    let worst = finals.max_by(|a, b| (sign(contest) * a).total_cmp(&(sign(contest) * b)));
    let count = runs.len().max(1) as u64;
    let seconds = entrant.time().as_secs_f64();
    [
        entrant.solver().to_owned(),
        entrant.objective().to_string(),
        entrant.behind().map_or("-".to_owned(), Estimate::to_string),
        number(worst.unwrap_or(f64::NAN)),
        grouped(runs.iter().map(Attempt::replications).sum::<u64>() / count),
        match seconds / count as f64 {
            each @ ..1.0 => format!("{:.1} ms", 1000.0 * each),
            each => format!("{each:.1} s"),
        },
        format!("{:.0}%", 100.0 * entrant.own_time().as_secs_f64() / seconds.max(1e-9)),
    ]
}

pub(crate) fn facts(contest: &Contest) -> [[String; 2]; 4] {
    let runs = contest.entrants().iter().map(|entrant| entrant.runs().len() as u64);
    let (fewest, most) = (runs.clone().min().unwrap_or(0), runs.max().unwrap_or(0));
    let runs = if fewest == most { grouped(most) } else { format!("{fewest} or {most}") };
    let budget = counted(contest.budget(), "replication");
    [
        ("Objective", aim(contest.response(), contest.sense())),
        ("Runs", format!("{runs} of each solver, from seed {}", contest.seed())),
        ("Budget", format!("{budget} a run")),
        ("Judged on", format!("{} a point", counted(contest.confirm(), "fresh replication"))),
    ]
    .map(|(name, value)| [name.to_owned(), value])
}

/// What turns the objective into a cost.
fn sign(contest: &Contest) -> f64 {
    if contest.sense() == devs_opt::Sense::Maximize { -1.0 } else { 1.0 }
}

fn axis(contest: &Contest) -> &str {
    Some(contest.response()).filter(|name| name.len() <= LONGEST_NAME).unwrap_or("objective")
}

fn is_best(contest: &Contest, entrant: &Entrant) -> bool {
    contest.best().is_some_and(|best| best.solver() == entrant.solver())
}

impl From<&Contest> for Report {
    fn from(contest: &Contest) -> Report {
        let (entrants, level) = (contest.entrants(), percent(contest.confidence()));
        let means = entrants.iter().filter_map(|entrant| {
            Interval::around(entrant.solver(), entrant.objective(), is_best(contest, entrant))
        });
        let means = Plot::intervals("Answers", axis(contest), means)
            .caption(format_args!("The mean over runs. Each interval holds by itself at {level}."));
        let gaps = entrants.iter().filter_map(|entrant| {
            Interval::around(entrant.solver(), entrant.behind()?, entrant.is_beaten())
        });
        let best = contest.best().map_or("the best", Entrant::solver);
        let gaps = Plot::intervals(format_args!("Behind {best}"), axis(contest), gaps)
            .rule_x("", 0.0)
            .caption(format_args!(
                "Paired run by run. The intervals hold together at {level}, and one that keeps \
                 clear of 0 shows a difference."
            ));
        let title = format!("Comparison of {}", counted(entrants.len() as u64, "solver"));
        let report = Report::new(title, contest.conclusion()).seed(contest.seed());
        let report = facts(contest).into_iter().fold(report, |all, [name, is]| all.fact(name, is));
        let report = report.warnings(contest.warnings()).plot(progress(contest)).plot(means);
        let report = if entrants.len() > 1 { report.plot(gaps) } else { report };
        report
            .heading("Solvers")
            .table(&HEAD, entrants.iter().map(|entrant| row(contest, entrant)))
            .paragraph(
                "Replications and time are those of an average run. The own share is the part of \
                 that time in which no replication was running.",
            )
            .heading("Each run's answer")
            .table(&answers_head(contest), answers(contest))
    }
}

fn answers_head(contest: &Contest) -> Vec<&str> {
    ["seed"].into_iter().chain(contest.entrants().iter().map(Entrant::solver)).collect()
}

fn answers(contest: &Contest) -> impl Iterator<Item = Vec<String>> {
    let seeds = contest.entrants().iter().take(1).flat_map(Entrant::runs).map(Attempt::seed);
    seeds.enumerate().map(|(index, seed)| {
        let cells = contest.entrants().iter().map(|entrant| match entrant.runs().get(index) {
            Some(run) if run.breaks_constraint() => format!("{} (infeasible)", run.objective()),
            Some(run) => run.objective().to_string(),
            None => "-".to_owned(),
        });
        [seed.to_string()].into_iter().chain(cells).collect()
    })
}

fn progress(contest: &Contest) -> Plot {
    let entrants = contest.entrants();
    let range = |skipped: usize| {
        let all = entrants.iter().flat_map(|entrant| entrant.progress().iter().skip(skipped));
        let means = all.filter_map(Estimate::mean);
        means.fold((f64::MAX, f64::MIN), |(low, high), mean| (low.min(mean), high.max(mean)))
    };
    let span = |(low, high): (f64, f64)| high - low;
    // A start that is far off would flatten the curves.
    let skipped =
        usize::from(contest.checkpoints().len() > 3 && span(range(0)) > 10.0 * span(range(1)));
    let mut plot = Plot::new("Progress", "replications", axis(contest)).wide();
    for (index, entrant) in entrants.iter().enumerate() {
        let curve = contest.checkpoints().iter().zip(entrant.progress()).skip(skipped);
        let curve =
            curve.filter_map(|(&at, is)| Some((at as f64, Interval::around("", is, false)?)));
        let name = entrant.solver();
        if entrants.len() <= COLOURS || is_best(contest, entrant) {
            plot = plot.band(name, curve.clone().map(|(at, is)| (at, is.low, is.high)));
        }
        let draw = [Plot::line, Plot::dashed, Plot::points][index / COLOURS % 3];
        plot = draw(plot, name, curve.map(|(at, is)| (at, is.value)));
    }
    let start = entrants.first().and_then(|entrant| entrant.progress().first());
    let start =
        start.filter(|_| skipped > 0).map(|is| format!(" The start, at {is}, is left out."));
    let plot = plot.caption(format_args!(
        "The recommended point on fresh replications: the mean over runs, with its {} band.{}",
        percent(contest.confidence()),
        start.unwrap_or_default()
    ));
    let (low, high) = range(skipped);
    if low > 0.0 && high > 100.0 * low { plot.log_y() } else { plot }
}
