//! Comparing solvers, with scripted solvers whose answers are known.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use devs_opt::{
    Auto, Constraint, Contest, ContestPlan, Driver, Error, Function, Problem, Relation, Search,
    Solver, Stop, Variable, WarningKind,
};

use crate::{minimize, noisy, squares, starting_at};

/// Replicates x = stride, 2·stride, … ten times each, and recommends each in turn.
struct Walk(&'static str, f64);

impl Solver for Walk {
    fn name(&self) -> &str {
        self.0
    }

    fn refusal(&self, _: &Problem) -> Option<String> {
        (self.1 == 0.0).then(|| "it stands still".to_owned())
    }

    fn solve(&self, search: &mut Search) -> Result<Stop, Error> {
        loop {
            let x = search.point(search.recommended()).numbers()[0] + self.1;
            let next = search.candidate(&[x]).unwrap();
            search.replicate(&[(next, 10)])?;
            search.recommend(next);
        }
    }
}

const WALKS: [&dyn Solver; 2] = [&Walk("slow", 1.0), &Walk("fast", 3.0)];

fn uphill() -> Problem {
    Problem::maximize("objective").with_variable(Variable::continuous("x").with_start(0.0))
}

fn race(driver: Driver, problem: &Problem, solvers: &[&dyn Solver]) -> Result<Contest, Error> {
    let plan = ContestPlan::new().with_runs(4).with_checkpoints(2);
    driver.with_budget(40).with_confirm(5).compare_solvers(problem, solvers, &plan)
}

#[test]
fn curves_follow_the_trail_and_pairing_cancels_the_judges_noise() {
    let contest = race(Driver::new(noisy(|x| x[0], 5.0)), &uphill(), &WALKS).unwrap();
    let [slow, fast] = contest.entrants() else { panic!() };
    assert_eq!(contest.checkpoints(), [0, 20, 40]);
    for run in fast.runs() {
        let gains = run.progress().iter().map(|y| y.unwrap() - run.progress()[0].unwrap());
        assert!(gains.zip([0.0, 6.0, 12.0]).all(|(gain, due)| (gain - due).abs() < 1e-9));
    }
    let behind = slow.behind().unwrap();
    assert!((behind.mean().unwrap() - 8.0).abs() < 1e-9 && behind.half_width() < Some(1e-9));
    assert!(slow.objective().half_width() > Some(0.1) && fast.behind().is_none());
    assert!(contest.conclusion().ends_with("It beats `slow`, with 95% confidence."));
}

#[test]
fn a_rival_on_the_same_path_gains_nothing_from_the_cache() {
    let twins = [WALKS[0]; 2];
    let contest = race(Driver::new(noisy(|x| x[0], 1.0)), &uphill(), &twins).unwrap();
    assert_eq!(contest.entrants()[0].runs(), contest.entrants()[1].runs());
    assert!(contest.conclusion().ends_with("No difference is shown from `slow (2)`."));
}

#[test]
fn a_run_is_the_search_with_its_seed_on_any_threads() {
    let driver = || Driver::new(noisy(|x| squares(x, &[1.0, 2.0]), 1.0)).with_budget(200);
    let (problem, plan) = (minimize(starting_at(&[5.0, 5.0])), ContestPlan::new().with_runs(3));
    let [one, two] = [1, 2].map(|threads| {
        let mut driver = driver().with_seed(7).with_threads(threads);
        driver.compare_solvers(&problem, &[&Auto::new()], &plan).unwrap()
    });
    let runs = one.entrants()[0].runs();
    assert_eq!(runs, two.entrants()[0].runs());
    let alone = driver().with_seed(9).with_confirm(0).optimize(&problem, &Auto::new()).unwrap();
    assert!(runs[2].x() == alone.x() && runs[1].x() != alone.x());
}

#[test]
fn intervals_over_runs_cover_the_true_mean() {
    let covers = |seed: &u64| {
        let driver = Driver::new(noisy(|x| x[0], 5.0)).with_seed(4 * seed).with_threads(1);
        race(driver, &uphill(), &WALKS[..1]).unwrap().entrants()[0].objective().covers(4.0)
    };
    // Three standard deviations about 380.
    assert!((367..=393).contains(&(0..400).filter(covers).count()));
}

#[test]
fn every_refusal_is_reported_before_anything_runs() {
    let solvers = [WALKS[0], &Walk("idle", 0.0), &Walk("lazy", 0.0)];
    let driver = Driver::new(Function::new(|_| panic!("simulated")));
    let error = race(driver, &uphill(), &solvers).unwrap_err();
    assert!(error.is_input());
    assert!(["`idle` cannot", "`lazy` cannot"].iter().all(|part| error.to_string().contains(part)));
}

#[test]
fn breaking_a_constraint_does_not_win() {
    let problem = uphill().with_constraint(Constraint::mean("objective", Relation::AtMost, 8.0));
    let contest = race(Driver::new(noisy(|x| x[0], 0.1)), &problem, &WALKS).unwrap();
    assert_eq!(contest.best().unwrap().solver(), "slow");
    assert!(contest.conclusion().ends_with("Most answers of `fast` break a constraint."));
    assert_eq!(contest.warnings()[0].kind(), WarningKind::Constraint);
}

#[test]
fn cancelling_keeps_the_searches_that_were_judged() {
    let cancelled_at = |last: u64| {
        let (flag, calls) = (Arc::new(AtomicBool::new(false)), AtomicU64::new(0));
        let cancel = flag.clone();
        let objective = Function::new(move |trial| {
            cancel.store(calls.fetch_add(1, Relaxed) >= last, Relaxed);
            trial.point().numbers()[0]
        });
        race(Driver::new(objective).with_threads(1).with_cancel(flag), &uphill(), &WALKS)
    };
    // A run of both solvers takes two searches of 40, and five points judged five times each.
    let contest = cancelled_at(2 * 105 + 60).unwrap();
    let runs: Vec<usize> = contest.entrants().iter().map(|one| one.runs().len()).collect();
    assert_eq!(runs, [3, 2]);
    assert!(contest.warnings()[0].to_string().starts_with("5 of 8 searches were finished"));
    assert_eq!(cancelled_at(60).unwrap().entrants()[1].objective().n(), 0);
    assert!(matches!(cancelled_at(42), Err(Error::Stopped(Stop::Cancelled))));
}
