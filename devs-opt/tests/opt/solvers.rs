//! How closely `auto` and `nelder-mead` find known optima.

use devs_opt::{Auto, Driver, Error, Function, Problem, SolverType, Stop, Variable, WarningKind};

use crate::{assert_near, integers, minimize, noisy, precise_solvers, solve, squares, starting_at};

fn rosenbrock(x: &[f64]) -> f64 {
    100.0 * (x[1] - x[0] * x[0]).powi(2) + (1.0 - x[0]).powi(2)
}

#[test]
fn a_noise_free_search_converges_early() {
    for solver in precise_solvers() {
        let problem = minimize(starting_at(&[-1.2, 1.0]));
        let answer = solve(noisy(rosenbrock, 0.0), &problem, &*solver, 100_000);
        assert_near(&answer, &[1.0, 1.0], 1e-4);
        assert_eq!(answer.stop(), Stop::Converged);
        assert!(answer.replications() < 4000, "{}", answer.replications());
    }
}

#[test]
fn a_flat_objective_with_no_noise_ends_the_search_early() {
    let mixed = integers(1, 0.0, 9.0).chain([Variable::continuous("y").with_bounds(0.0, 1.0)]);
    for problem in
        [minimize(starting_at(&[1.0; 3])), minimize(integers(3, 0.0, 5.0)), minimize(mixed)]
    {
        for solver in precise_solvers() {
            assert!(solve(noisy(|_| 0.0, 0.0), &problem, &*solver, 5000).replications() < 1000);
        }
    }
}

#[test]
fn a_tiny_budget_still_improves_on_the_start() {
    for solver in precise_solvers() {
        let problem = minimize(starting_at(&[1.0; 6]));
        let answer = solve(noisy(|x| squares(x, &[3.0; 6]), 0.0), &problem, &*solver, 3);
        assert!(answer.objective().unwrap().mean().unwrap() < 24.0);
        assert_eq!(answer.stop(), Stop::Budget);
    }
}

#[test]
fn the_best_point_next_to_those_with_no_observations_is_found() {
    for solver in precise_solvers() {
        let wait = |least: f64| {
            Function::measuring(["objective"], move |trial| {
                Ok([Some(trial.point().numbers()[0]).filter(|&x| x >= least)])
            })
        };
        let problem = minimize(integers(1, 0.0, 9.0));
        assert_near(&solve(wait(2.0), &problem, &*solver, 200), &[2.0], 0.0);
    }
}

#[test]
fn integer_optima_are_found_exactly() {
    let sphere = |x: &[f64]| x.iter().zip(1..).map(|(x, i)| f64::from(i) * (x - 3.0).powi(2)).sum();
    for solver in precise_solvers() {
        for n in 1..=6 {
            let corner = integers(n, -10.0, 10.0).map(|variable| variable.with_start(-10.0));
            let problem = minimize(corner);
            assert_near(&solve(noisy(sphere, 0.0), &problem, &*solver, 2000), &[3.0; 6], 0.0);
            // The nearest rival is worse by 1, so 100 replications of each part them by 7 errors.
            let answer = solve(noisy(sphere, 1.0), &problem, &*solver, 1500 * n as u64);
            assert_near(&answer, &[3.0; 6], 0.0);
        }
        let few = solve(noisy(sphere, 0.3), &minimize(integers(1, 1.0, 10.0)), &*solver, 2000);
        assert!(few.stop() == Stop::Converged && few.replications() < 300, "{few:?}");
        assert_eq!(serde_json::to_string(few.x()).unwrap(), r#"{"x0":3}"#);
    }
}

#[test]
fn continuous_variables_follow_the_integers() {
    let valley = |x: &[f64]| 20.0 * (x[1] - 0.7 * x[0]).powi(2) + 0.1 * (x[0] - 13.0).powi(2);
    for solver in precise_solvers() {
        let n = Variable::integer("n").with_bounds(0.0, 30.0).with_start(1.0);
        let problem = minimize([n, Variable::continuous("y").with_start(0.0)]);
        assert_near(&solve(noisy(valley, 0.0), &problem, &*solver, 3000), &[13.0, 9.1], 1e-3);
    }
}

#[test]
fn variables_may_differ_widely_in_size() {
    let bowl = |x: &[f64]| (x[0] / 3e-6 - 1.0).powi(2) + (x[1] / 7e8 - 1.0).powi(2);
    for solver in precise_solvers() {
        let small = Variable::continuous("small").with_bounds(0.0, 1e-5);
        let problem = minimize([small, Variable::continuous("large").with_bounds(0.0, 1e9)]);
        let answer = solve(noisy(bowl, 0.0), &problem, &*solver, 1000);
        assert!(bowl(answer.x().numbers()) < 1e-9, "{}", answer.x());
    }
}

#[test]
fn an_unbounded_objective_is_pointed_out() {
    for solver in precise_solvers() {
        let answer = solve(noisy(|x| x[0], 0.0), &minimize(starting_at(&[0.0])), &*solver, 5000);
        assert_eq!(answer.warnings()[0].kind(), WarningKind::Unbounded);
    }
}

#[test]
fn auto_leaves_a_local_minimum() {
    let wells = |x: &[f64]| (x[0] * x[0] - 16.0).powi(2) / 50.0 + x[0] / 4.0;
    let x = Variable::continuous("x").with_bounds(-6.0, 6.0).with_start(4.0);
    // The deeper well is at the least root of 0.08·x·(x² − 16) + 0.25.
    assert_near(&solve(noisy(wells, 0.0), &minimize([x]), &Auto::new(), 1000), &[-4.0943], 1e-3);
}

#[test]
fn wrong_names_and_options_get_advice() {
    let message = |error: Option<Error>| error.unwrap().to_string();
    assert!(message(SolverType::find("nelder_mead").err()).contains("`nelder-mead`?"));
    let simplex = SolverType::find("nelder-mead").unwrap();
    assert!(message(simplex.build(&[("tolerence", 0.1.into())]).err()).contains("`tolerance`?"));
    assert!(message(simplex.build(&[("shrink", 1.into())]).err()).contains("between 0 and 1"));
    let problem =
        Problem::minimize("objectve").with_variable(Variable::integer("x").with_start(0.0));
    let result = Driver::new(noisy(|_| 0.0, 0.0)).optimize(&problem, &Auto::new());
    assert!(message(result.err()).contains("`objective`?"));
}

#[test]
fn wide_integers_are_searched_under_heavy_noise() {
    // Five newsvendors, each buying at 3 and selling at 10 against an exponential demand of mean 50.
    let expected = |stock: f64| 3.0 * stock - 500.0 * (1.0 - (-stock / 50.0).exp());
    let loss = || {
        Function::new(|trial| {
            let mut demand = trial.stream("demand");
            let each = |&stock: &f64| 3.0 * stock - 10.0 * demand.exponential(50.0).min(stock);
            trial.point().numbers().iter().map(each).sum()
        })
    };
    let stocks = integers(5, 0.0, 300.0).map(|stock| stock.with_start(10.0));
    let problem = minimize(stocks).with_common_random_numbers(true);
    let excess = |seed| {
        let answer =
            Driver::new(loss()).with_seed(seed).with_budget(3000).optimize(&problem, &Auto::new());
        answer.unwrap().x().numbers().iter().map(|&x| expected(x) - expected(60.0)).sum::<f64>()
    };
    // The exact optimum of a sample of 60 demands would lose 3 of the 109 that the start loses.
    let mean = (0..10).map(excess).sum::<f64>() / 50.0;
    assert!(mean < 0.1 * (expected(10.0) - expected(60.0)), "{mean}");
}

#[test]
fn many_smooth_variables_do_not_stall_the_simplex() {
    let centre: Vec<f64> = (0..40).map(|i| f64::from(i % 7)).collect();
    for solver in precise_solvers() {
        let optimum = centre.clone();
        let bowl = noisy(move |x| squares(x, &optimum), 0.0);
        assert_near(
            &solve(bowl, &minimize(starting_at(&[0.0; 40])), &*solver, 10_000),
            &centre,
            0.01,
        );
    }
}
