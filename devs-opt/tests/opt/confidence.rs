//! How often the intervals of comparisons and sweeps miss without a warning, where the values are
//! few or hang on a rare event.

use devs_opt::{ComparePlan, Comparison, Constraint, Design, DesignKind, Driver, Feasibility};
use devs_opt::{Function, Point, Procedure, Relation, Scenarios, Trial, WarningKind};

use crate::design_layouts::cube;
use crate::normal;

const SEEDS: u64 = 400;
/// Of 400 right intervals at 95%, 20 ± 4.4 miss. This allows 3.3 standard errors.
const MOST_MISSES: usize = 34;

/// A response of x, which is −1 or 1, and its true change between them.
type Case = (&'static str, fn(&Trial) -> f64, f64);

fn x(trial: &Trial) -> f64 {
    trial.point().numbers()[0]
}

fn happens(trial: &Trial, chance: f64) -> f64 {
    f64::from(trial.stream("event").uniform() < chance)
}

const CASES: [Case; 5] = [
    ("equal noise", |trial| x(trial) + normal(trial, &x(trial).to_string()), 2.0),
    ("unequal noise", |trial| (1.1 + x(trial)) * normal(trial, "noise"), 0.0),
    ("rare event", |trial| happens(trial, 0.02 + 0.01 * x(trial)), 0.02),
    (
        "cost and rare loss",
        |trial| x(trial) + 1000.0 * happens(trial, 0.01 - 0.005 * x(trial)),
        -8.0,
    ),
    ("common event", |trial| happens(trial, 0.4 + 0.2 * x(trial)), 0.4),
];

fn two_scenarios(is_common: bool) -> Scenarios {
    Scenarios::minimize("objective")
        .with_common_random_numbers(is_common)
        .with_scenario("high", Point::new([("x0", 1)]))
        .with_scenario("low", Point::new([("x0", -1)]))
}

fn compare(mut driver: Driver, scenarios: &Scenarios, replications: u64) -> Comparison {
    driver.compare(scenarios, &ComparePlan::new().with_replications(replications)).unwrap()
}

/// `judge` gives whether an interval holds the truth, and whether the result doubts it.
fn assert_few_silent_misses(judge: impl Fn(Driver, bool, u64, f64) -> (bool, bool)) {
    for (name, response, truth) in CASES {
        for (is_common, replications) in [(true, 2), (false, 2), (true, 30), (false, 30)] {
            let driver =
                |seed| Driver::new(Function::new(response)).with_seed(seed).with_threads(1);
            let all: Vec<_> = (0..SEEDS)
                .map(|seed| judge(driver(seed), is_common, replications, truth))
                .collect();
            let silent = all.iter().filter(|(covers, warns)| !covers && !warns).count();
            let warnings = all.iter().filter(|(_, warns)| *warns).count();
            let case = format!("{name}, {replications} replications, common: {is_common}");
            assert!(silent <= MOST_MISSES, "{case}: {silent} miss in silence");
            assert!(warnings == 0 || replications == 2 || !name.contains("noise"), "{case}");
        }
    }
}

#[test]
fn a_difference_seldom_misses_in_silence() {
    assert_few_silent_misses(|driver, is_common, replications, truth| {
        let found = compare(driver, &two_scenarios(is_common), replications);
        let doubts = !found.warnings().is_empty() || found.conclusion().contains("rare event");
        (found.differences()[0].estimate().covers(truth), doubts)
    });
}

#[test]
fn an_effect_seldom_misses_in_silence() {
    assert_few_silent_misses(|mut driver, is_common, replications, truth| {
        let design = Design::new(DesignKind::Factorial).with_replications(replications);
        let sweep = driver.sweep(&cube(1).with_common_random_numbers(is_common), &design).unwrap();
        let doubts = !sweep.warnings().is_empty() || sweep.conclusion().contains("rare event");
        (sweep.effects()[0].estimate().covers(truth), doubts)
    });
}

#[test]
fn a_constraint_is_seldom_misjudged() {
    let at_the_bound: fn(&Trial) -> f64 = |trial| 0.01 + normal(trial, "noise");
    for response in [at_the_bound, |trial| happens(trial, 0.011)] {
        let limit = Constraint::mean("objective", Relation::AtMost, 0.01);
        let scenarios = two_scenarios(true).with_constraint(limit);
        let is_met = |&seed: &u64| {
            let driver = Driver::new(Function::new(response)).with_seed(seed).with_threads(1);
            let found = compare(driver, &scenarios, 30);
            found.constraints().any(|(_, mean, _)| mean.feasibility() == Feasibility::Yes)
        };
        // Only one end of the interval can err, which happens in 10 ± 3.1 of the seeds.
        assert!((0..SEEDS).filter(is_met).count() <= 20);
    }
}

#[test]
fn a_selection_says_that_it_does_not_judge_a_constraint() {
    let scenarios =
        two_scenarios(true).with_constraint(Constraint::mean("objective", Relation::AtLeast, 0.0));
    let selection = Driver::new(Function::new(x)).select(&scenarios, &Procedure::new()).unwrap();
    assert_eq!(selection.warnings()[0].kind(), WarningKind::Constraint);
    let linear =
        scenarios.with_constraint(Constraint::linear([("x0", 1.0)], Relation::AtMost, 0.0));
    assert!(Driver::new(Function::new(x)).compare(&linear, &ComparePlan::new()).is_err());
}
