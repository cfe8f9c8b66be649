//! What sets each of the direct searches apart.

#[path = "../../examples/partitions/cases.rs"]
mod cases;

use devs_core::Value;
use devs_opt::{
    Answer, Constraint, Driver, Function, Point, Problem, Relation, SolverType, Stop, Variable,
    Visit,
};

use crate::{assert_near, integers, minimize, noisy, solve, squares, starting_at};

const DIRECT: [&str; 6] =
    ["scatter", "nested-partitions", "random", "pattern", "annealing", "tabu"];

fn run(
    name: &str,
    options: &[(&str, Value)],
    f: Function,
    problem: &Problem,
    budget: u64,
) -> Answer {
    solve(f, problem, &*SolverType::find(name).unwrap().build(options).unwrap(), budget)
}

fn cube(count: usize) -> Problem {
    minimize(starting_at(&vec![-4.0; count]).map(|x| x.with_bounds(-5.0, 5.0)))
}

fn bowl(x: &[f64]) -> f64 {
    squares(x, &[2.0, -1.0, 3.0, 1.0, -2.0, 0.5, 1.5, -3.0])
}

fn replications(answer: &Answer) -> Vec<u64> {
    answer.history().iter().map(|visit| visit.objective().n()).collect()
}

#[test]
fn nested_partitions_meets_the_published_counts() {
    for case in cases::cases() {
        let found = case.successes(20).unwrap().len();
        assert!(found >= 18, "{} at {:?}: {found} of 20", case.name, case.optimum);
    }
}

#[test]
fn every_way_to_split_and_backtrack_finds_the_optimum() {
    let problem = minimize(integers(3, -10.0, 10.0).map(|x| x.with_start(-10.0)));
    for (backtrack, parts) in [("ancestor", 5), ("parent", 3), ("root", 2), ("parent", 50)] {
        let options = [("backtrack", backtrack.into()), ("parts", parts.into())];
        let answer = run("nested-partitions", &options, noisy(bowl, 0.0), &problem, 3000);
        assert_near(&answer, &[2.0, -1.0, 3.0], 0.0);
    }
}

#[test]
fn ocba_gives_the_replications_to_the_contenders() {
    // One step splits the line into its ten points. The two best are 0.2 apart, the rest far off.
    let steep = |x: &[f64]| if x[0] < 2.0 { 0.2 * x[0] } else { 10.0 };
    let problem = minimize(integers(1, 0.0, 9.0).map(|x| x.with_start(9.0)));
    let share = |allocation: &str| {
        let counts = [("parts", 10), ("replications", 400), ("visits", 0), ("restarts", 0)];
        let mut options = counts.map(|(name, count)| (name, Value::from(count))).to_vec();
        options.extend([("allocation", allocation.into()), ("selection", 0.into())]);
        let answer = run("nested-partitions", &options, noisy(steep, 1.0), &problem, 1000);
        let best = answer.history().iter().filter(|visit| visit.x().numbers()[0] < 2.0);
        best.map(|visit| visit.objective().n()).sum::<u64>() as f64 / answer.replications() as f64
    };
    let (ocba, equal) = (share("ocba"), share("equal"));
    assert!(ocba > 0.7 && equal < 0.3, "{ocba} and {equal}");
}

#[test]
fn replications_stay_between_their_limits_and_stop_early_for_poor_points() {
    let options =
        [("min_replications", 3.into()), ("max_replications", 24.into()), ("selection", 0.into())];
    let counts = replications(&run("scatter", &options, noisy(bowl, 1.0), &cube(3), 1500));
    // The budget may end within the last batch.
    let whole = &counts[..counts.len() - 20];
    assert_eq!((whole.iter().min(), counts.iter().max()), (Some(&3), Some(&24)));
    assert!(counts.iter().sum::<u64>() < 12 * counts.len() as u64);
}

#[test]
fn limits_on_replications_must_agree() {
    let options = [("min_replications", 9.into()), ("max_replications", 4.into())];
    let solver = SolverType::find("scatter").unwrap().build(&options).unwrap();
    let error = Driver::new(noisy(bowl, 1.0)).optimize(&cube(2), &*solver).unwrap_err();
    assert!(error.is_input() && error.to_string().contains("exceeds `max_replications`"));
}

#[test]
fn the_metamodel_spares_scatter_poor_points() {
    let loss = |filter: bool| {
        let options = [("filter", filter.into()), ("improvement", 0.into())];
        let solver = SolverType::find("scatter").unwrap().build(&options).unwrap();
        let log_loss = |seed| {
            let driver = Driver::new(noisy(bowl, 0.0)).with_seed(seed).with_threads(1);
            bowl(driver.with_budget(400).optimize(&cube(8), &*solver).unwrap().x().numbers()).ln()
        };
        ((0..10).map(log_loss).sum::<f64>() / 10.0).exp()
    };
    let (with, without) = (loss(true), loss(false));
    assert!(with < without / 2.0, "{with} against {without}");
}

#[test]
fn pattern_search_follows_a_curved_valley() {
    let valley = |x: &[f64]| 100.0 * (x[1] - x[0] * x[0]).powi(2) + (1.0 - x[0]).powi(2);
    let problem = minimize(starting_at(&[-1.2, 1.0]));
    let answer = run("pattern", &[], noisy(valley, 0.0), &problem, 2000);
    assert_near(&answer, &[1.0, 1.0], 1e-3);
    assert_eq!(answer.stop(), Stop::Converged);
    let plodding =
        run("pattern", &[("acceleration", 0.into())], noisy(valley, 0.0), &problem, 2000);
    assert!(plodding.replications() > 2 * answer.replications());
}

#[test]
fn the_global_searches_leave_a_local_minimum() {
    // Wells lie at every fifth number, and the deepest at (10, 10).
    let wells =
        |x: &[f64]| x.iter().map(|x| (x - 10.0).abs() + 8.0 * f64::from(x % 5.0 != 0.0)).sum();
    let problem = minimize(integers(2, -20.0, 20.0).map(|x| x.with_start(-15.0)));
    for name in ["scatter", "nested-partitions", "annealing", "tabu"] {
        assert_near(&run(name, &[], noisy(wells, 0.0), &problem, 800), &[10.0, 10.0], 0.0);
    }
}

#[test]
fn a_hot_walk_strays_further_than_a_cold_one() {
    let median = |temperature: f64| {
        let options = [("temperature", temperature.into()), ("cooling", 0.99.into())];
        let answer = run("annealing", &options, noisy(bowl, 0.0), &cube(2), 1000);
        let mut costs: Vec<f64> = answer.history().iter().map(|v| bowl(v.x().numbers())).collect();
        costs.sort_by(f64::total_cmp);
        costs[costs.len() / 2]
    };
    // At equilibrium the walk's mean cost in a bowl of two variables is the temperature.
    let (hot, cold) = (median(1.0), median(0.001));
    assert!((0.3..10.0).contains(&hot) && cold < 0.01, "{hot} and {cold}");
}

#[test]
fn a_latin_batch_has_a_point_in_every_stratum() {
    let options = [("sampling", "latin".into()), ("batch", 10.into())];
    let answer = run("random", &options, noisy(bowl, 0.0), &cube(2), 100);
    for i in 0..2 {
        let stratum = |visit: &Visit| visit.x().numbers()[i].floor() as i32;
        let mut strata: Vec<i32> = answer.history()[1..=10].iter().map(stratum).collect();
        strata.sort_unstable();
        assert_eq!(strata, (-5..5).collect::<Vec<_>>());
    }
}

#[test]
fn a_tiny_space_is_searched_through_and_the_search_ends() {
    for name in DIRECT {
        for sigma in [0.0, 0.1] {
            let answer =
                run(name, &[], noisy(bowl, sigma), &minimize(integers(2, -1.0, 2.0)), 100_000);
            assert_near(&answer, &[2.0, -1.0], 0.0);
            assert!(answer.stop() == Stop::Converged && answer.replications() < 10_000, "{name}");
        }
    }
}

#[test]
fn suggestions_are_tried_first() {
    let needle = |x: &[f64]| f64::from(x != [1.25, -3.5]);
    let problem = cube(2).with_suggestion(Point::new([("x0", 1.25), ("x1", -3.5)]));
    for name in DIRECT {
        assert_near(&run(name, &[], noisy(needle, 0.0), &problem, 2), &[1.25, -3.5], 0.0);
    }
}

#[test]
fn twenty_servers_are_shared_out_exactly() {
    const BEST: [f64; 5] = [1.0, 2.0, 8.0, 3.0, 6.0];
    let total = Constraint::linear((0..5).map(|i| (format!("x{i}"), 1.0)), Relation::Equal, 20.0);
    let problem = minimize(integers(5, 1.0, 16.0)).with_constraint(total);
    for name in DIRECT.into_iter().filter(|&name| name != "random") {
        assert_near(&run(name, &[], noisy(|x| squares(x, &BEST), 0.0), &problem, 600), &BEST, 0.0);
    }
}

#[test]
fn an_optimum_far_beyond_an_unbounded_start_is_reached() {
    let problem = minimize([Variable::continuous("x").with_start(0.0)]);
    for name in DIRECT {
        let answer = run(name, &[], noisy(|x| (x[0] - 300.0).abs(), 0.0), &problem, 1000);
        assert_near(&answer, &[300.0], 3.0);
    }
}
