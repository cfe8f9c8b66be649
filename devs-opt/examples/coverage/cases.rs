//! Experiments whose true values are known. Each makes one 95% interval from a seed.

use devs_core::{Experiment, Replication, Stream};
use devs_opt::analysis::{Analysis, Findings, HalfWidth, Interval, RunPlan, Side};
use devs_opt::{Driver, Function, Objective, Point, Simulation};

use super::queue;

pub(crate) struct Verdict {
    pub(crate) covers: bool,
    pub(crate) warns: bool,
}

pub(crate) type Case = (&'static str, fn(u64) -> Verdict);

pub(crate) const ALL: &[Case] = &[
    ("Mean of 20 normal values", |seed| {
        judge(Analysis::new(), &draws(seed, 20, normal), |found| found.mean(), 0.0)
    }),
    ("Upper bound on that mean", |seed| {
        judge(
            Analysis::new().with_side(Side::Upper),
            &draws(seed, 20, normal),
            |found| found.mean(),
            0.0,
        )
    }),
    ("Variance of 20 normal values", |seed| {
        judge(Analysis::new(), &draws(seed, 20, normal), |found| found.variance().unwrap(), 1.0)
    }),
    ("Proportion of 0.37 in 500 values", |seed| {
        let analysis = Analysis::new().with_proportion_above(1.0);
        judge(
            analysis,
            &draws(seed, 500, exponential),
            |found| found.proportion().unwrap().1,
            (-1f64).exp(),
        )
    }),
    ("0.9 quantile of 500 exponential values", |seed| {
        judge(
            Analysis::new().with_quantile(0.9),
            &draws(seed, 500, exponential),
            quantile,
            10f64.ln(),
        )
    }),
    ("Sequential rule: exponential, to 10%", |seed| {
        run(seed, waits(1), target(30, "0", HalfWidth::Relative(0.1)), &[("0", 1.0)])
    }),
    ("Sequential rule: a 2% event, to 0.01", |seed| {
        run(
            seed,
            event(),
            target(30, "objective", HalfWidth::Absolute(0.01)),
            &[("objective", 0.02)],
        )
    }),
    ("100 antithetic pairs, exponential", |seed| {
        run(seed, waits(1), RunPlan::new(200).with_antithetic(true), &[("0", 1.0)])
    }),
    ("Five joint intervals, 500 exponential values", |seed| {
        let truths = ["0", "1", "2", "3", "4"].map(|name| (name, 1.0));
        run(seed, waits(5), RunPlan::new(500).with_joint(true), &truths)
    }),
    ("Mean of 2 normal values", |seed| {
        judge(Analysis::new(), &draws(seed, 2, normal), |found| found.mean(), 0.0)
    }),
    ("Mean of 2 exponential values", |seed| run(seed, waits(1), RunPlan::new(2), &[("0", 1.0)])),
    ("Mean of 10 lognormal values, σ = 1", |seed| {
        let values = draws(seed, 10, |stream| normal(stream).exp());
        judge(Analysis::new(), &values, |found| found.mean(), 0.5f64.exp())
    }),
    ("Rare event of 2% in 30 replications", |seed| {
        run(seed, event(), RunPlan::new(30), &[("objective", 0.02)])
    }),
    ("Rare event of 2% in 100 rows: mean", |seed| {
        judge(Analysis::new(), &draws(seed, 100, rare), |found| found.mean(), 0.02)
    }),
    ("The same rows: proportion", |seed| {
        let proportion = |found: &Findings| found.proportion().unwrap().1;
        judge(Analysis::new(), &draws(seed, 100, rare), proportion, 0.02)
    }),
    ("AR(1) at 0.9, 10,000 rows: mean", |seed| {
        judge(steady(), &autoregressive(seed), |found| found.mean(), 0.0)
    }),
    ("AR(1) at 0.9, 10,000 rows: median", |seed| {
        judge(steady().with_quantile(0.5), &autoregressive(seed), quantile, 0.0)
    }),
    ("AR(1) at 0.9, far tail: 0.999 quantile", |seed| {
        judge(steady().with_quantile(0.999), &autoregressive(seed), quantile, FAR_OUT)
    }),
    ("AR(1) at 0.9, far tail: proportion of 0.001", |seed| {
        let proportion = |found: &Findings| found.proportion().unwrap().1;
        judge(steady().with_proportion_above(FAR_OUT), &autoregressive(seed), proportion, 1e-3)
    }),
    ("AR(1) at 0.9, taken as independent", |seed| {
        judge(Analysis::new(), &autoregressive(seed), |found| found.mean(), 0.0)
    }),
    ("M/M/1, 5,000 rows", |seed| rows(seed, 5000)),
    ("M/M/1, 20,000 rows", |seed| rows(seed, 20_000)),
    ("M/M/1, 100,000 rows", |seed| rows(seed, 100_000)),
    ("M/M/1, 500,000 rows", |seed| rows(seed, 500_000)),
    ("M/M/1, a run of 200,000: tally", |seed| {
        simulate(seed, 200_000, RunPlan::new(1), "queue.time")
    }),
    ("M/M/1, a run of 200,000: level", |seed| {
        simulate(seed, 200_000, RunPlan::new(1), "queue.number")
    }),
    ("M/M/1, 10 runs of 20,000", |seed| simulate(seed, 20_000, RunPlan::new(10), "queue.time")),
    ("M/M/1, a run of 1,000 lengthened to 15%", |seed| {
        simulate(seed, 1000, target(1, "queue.time", HalfWidth::Relative(0.15)), "queue.time")
    }),
];

/// The 0.999 quantile of the AR(1) series: 3.090 standard deviations of 1/√(1 − 0.9²).
const FAR_OUT: f64 = 7.089;

fn stream(seed: u64) -> Stream {
    Stream::new(seed, Replication::new(0), "", "data")
}

fn exponential(stream: &mut Stream) -> f64 {
    stream.exponential(1.0)
}

fn normal(stream: &mut Stream) -> f64 {
    stream.exponential(2.0).sqrt() * (std::f64::consts::TAU * stream.uniform()).cos()
}

fn rare(stream: &mut Stream) -> f64 {
    f64::from(stream.uniform() < 0.02)
}

fn event() -> Function {
    Function::new(|trial| rare(&mut trial.stream("event")))
}

fn draws(seed: u64, count: usize, mut draw: impl FnMut(&mut Stream) -> f64) -> Vec<f64> {
    let mut stream = stream(seed);
    (0..count).map(|_| draw(&mut stream)).collect()
}

/// It starts 20 standard deviations from its mean.
fn autoregressive(seed: u64) -> Vec<f64> {
    let mut x = 46.0;
    draws(seed, 10_000, |stream| {
        x = 0.9 * x + normal(stream);
        x
    })
}

fn steady() -> Analysis {
    Analysis::new().with_steady_state(true)
}

fn quantile(found: &Findings) -> Interval {
    found.quantiles().next().unwrap().1
}

fn judge(
    analysis: Analysis,
    values: &[f64],
    pick: fn(&Findings) -> Interval,
    truth: f64,
) -> Verdict {
    let found = analysis.of(values).unwrap();
    Verdict { covers: pick(&found).covers(truth), warns: !found.warnings().is_empty() }
}

fn rows(seed: u64, count: usize) -> Verdict {
    judge(steady(), &queue::times(stream(seed), count), |found| found.mean(), queue::MEAN)
}

/// Independent exponential measures, named 0, 1 and so on.
fn waits(count: usize) -> Function {
    Function::measuring((0..count).map(|index| index.to_string()), move |trial| {
        let mut stream = trial.stream("wait");
        Ok((0..count).map(move |_| Some(exponential(&mut stream))))
    })
}

fn target(pilot: u64, measure: &str, half_width: HalfWidth) -> RunPlan {
    RunPlan::new(pilot).with_half_width(measure, half_width)
}

fn run(seed: u64, objective: impl Objective, plan: RunPlan, truths: &[(&str, f64)]) -> Verdict {
    let mut driver = Driver::new(objective).with_seed(seed).with_threads(1);
    let runs = driver.run(&Point::default(), &plan).unwrap();
    let summary = runs.summary();
    let is_named =
        |text: String| truths.iter().any(|(name, _)| text.contains(&format!("`{name}`")));
    Verdict {
        covers: truths.iter().all(|&(name, truth)| summary.measure(name).unwrap().covers(truth)),
        warns: summary.warnings().iter().map(ToString::to_string).any(is_named)
            || truths.iter().any(|(name, _)| runs.unvaried().iter().any(|other| other == name)),
    }
}

fn simulate(seed: u64, until: i32, plan: RunPlan, measure: &str) -> Verdict {
    let simulation = Simulation::new(queue::model(), Experiment::new().with_until(until));
    run(seed, simulation, plan.with_steady_state(true), &[(measure, queue::MEAN)])
}
