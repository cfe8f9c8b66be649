//! `rsm`, `gradient`, gradient estimates and sample paths.

#[path = "../../examples/gradients/queue.rs"]
mod queue;

use devs_core::Value;
use devs_opt::Estimator::{Central, Forward, Frequency, Reported, Simultaneous};
use devs_opt::{
    Driver, Error, Estimate, Function, GradientPlan, Point, Problem, Relation, Search, Solver,
    SolverType, Stop, Variable,
};

use self::queue::{Method, exact_slope, queue};
use crate::{assert_near, integers, minimize, noisy, normal, row, solve, squares, starting_at};

fn solver(name: &str, options: &[(&str, Value)]) -> Box<dyn Solver> {
    SolverType::find(name).unwrap().build(options).unwrap()
}

fn within(starts: &[f64], min: f64, max: f64) -> Problem {
    minimize(starting_at(starts).map(|x| x.with_bounds(min, max)))
}

/// A tilted bowl with its minimum at (1, 2, 3), and the gradient (−4, −9, −6) at the origin.
fn tilted(x: &[f64]) -> f64 {
    let [a, b, c] = [x[0] - 1.0, x[1] - 2.0, x[2] - 3.0];
    a * a + 2.0 * b * b + c * c + a * b
}

/// Twice a 95% interval is about four standard errors.
#[track_caller]
fn assert_agrees(estimate: &Estimate, exact: f64, bias: f64) {
    let error = (estimate.mean().unwrap() - exact).abs();
    assert!(error <= 2.0 * estimate.half_width().unwrap() + bias, "{estimate} against {exact}");
}

#[test]
fn each_estimator_finds_a_known_gradient_at_its_stated_cost() {
    for problem in [Problem::minimize("objective"), Problem::maximize("objective")] {
        let problem = starting_at(&[0.0; 3]).fold(problem, Problem::with_variable);
        // A forward step of 0.01 adds 0.01 × half the second derivative.
        for (estimator, cost, bias) in
            [(Forward, 4, 0.0201), (Central, 6, 1e-9), (Frequency, 6, 1e-9), (Simultaneous, 2, 0.0)]
        {
            let plan = GradientPlan::new(estimator, 1500);
            let gradient = Driver::new(noisy(tilted, 5.0))
                .gradient(&problem, &Point::default(), &plan)
                .unwrap();
            assert_eq!(gradient.replications(), 1500 * cost);
            for ((_, slope), exact) in gradient.slopes().zip([-4.0, -9.0, -6.0]) {
                assert_agrees(slope, exact, bias);
                assert!(slope.half_width().unwrap() < 0.7, "{estimator:?}: {slope}");
            }
        }
    }
}

#[test]
fn a_gradient_in_a_corner_is_taken_from_inside() {
    let inside = |x: &[f64]| {
        assert!(x.iter().all(|&x| x >= 0.0) && x[0] <= x[1]);
        tilted(x)
    };
    let problem = within(&[0.0; 3], 0.0, 5.0)
        .with_variable(Variable::continuous("fixed").with_bounds(1.0, 1.0))
        .with_constraint(row(&[1.0, -1.0], Relation::AtMost, 0.0))
        .with_common_random_numbers(true);
    for estimator in [Forward, Central, Frequency, Simultaneous] {
        let plan = GradientPlan::new(estimator, 500).with_step(1e-4);
        let gradient =
            Driver::new(noisy(inside, 1.0)).gradient(&problem, &Point::default(), &plan).unwrap();
        for ((_, slope), exact) in gradient.slopes().zip([-4.0, -9.0, -6.0]) {
            assert_agrees(slope, exact, 0.002);
        }
        assert_eq!(gradient.slope("fixed").unwrap().mean(), None);
    }
}

#[test]
fn a_gradient_that_cannot_be_had_is_explained() {
    let (square, plan) = (within(&[0.5; 2], 0.0, 1.0), GradientPlan::new(Central, 5));
    for (problem, x, plan, advice) in [
        (&minimize(integers(1, 0.0, 9.0)), 1.0, plan.clone(), "`x0` is not continuous"),
        (&square, 2.0, plan.clone(), "breaks a bound"),
        (&square, 0.5, plan.with_step(f64::NAN), "a step between 0 and 1"),
        (&square, 0.5, GradientPlan::new(Reported, 5), "add a measure `d_x0`"),
    ] {
        let mut driver = Driver::new(noisy(|_| 0.0, 0.0));
        let error = driver.gradient(problem, &Point::new([("x0", x)]), &plan).unwrap_err();
        assert!(error.is_input() && error.to_string().contains(advice), "{error}");
    }
}

#[test]
fn the_queue_reports_the_slope_of_the_closed_form() {
    for theta in [0.3, 0.5] {
        let slope = |method| {
            let (point, plan) =
                (Point::new([("service", theta)]), GradientPlan::new(Reported, 20_000));
            let gradient =
                Driver::new(queue(method, 0.0)).gradient(&queue::problem(), &point, &plan);
            *gradient.unwrap().slope("service").unwrap()
        };
        let slopes = [Method::PerturbationAnalysis, Method::LikelihoodRatio].map(slope);
        slopes.iter().for_each(|slope| assert_agrees(slope, exact_slope(theta), 0.0));
        let [narrow, wide] = slopes.map(|slope| slope.half_width().unwrap());
        assert!(narrow < wide / 2.0 && wide < 0.1 * exact_slope(theta), "{narrow} and {wide}");
    }
}

#[test]
fn reported_derivatives_lead_to_the_best_service_time() {
    let solver = solver("gradient", &[("estimator", "reported".into())]);
    // The cost curves by 32, so slopes with sd 3 and 15 place it to 0.003 and 0.015 in 1000 runs.
    for (method, tolerance) in
        [(Method::PerturbationAnalysis, 0.015), (Method::LikelihoodRatio, 0.06)]
    {
        assert_near(
            &solve(queue(method, 1.0), &queue::problem(), &*solver, 2000),
            &[0.5],
            tolerance,
        );
    }
    let driver = Driver::new(queue(Method::PerturbationAnalysis, 1.0)).with_sample_path(200);
    let answer = driver.with_budget(8000).optimize(&queue::problem(), &*solver).unwrap();
    assert_near(&answer, &[0.5], 0.03);
}

fn smooth_solvers() -> impl Iterator<Item = Box<dyn Solver>> {
    let estimators = ["central", "forward", "simultaneous", "frequency"];
    let gradients = estimators.map(|name| solver("gradient", &[("estimator", name.into())]));
    gradients.into_iter().chain([solver("rsm", &[("restarts", 0.into())])])
}

#[test]
fn a_bowl_of_any_depth_needs_no_tuning() {
    for solver in smooth_solvers() {
        for depth in [1e-9, 1.0, 1e9] {
            let problem = within(&[-4.0, 5.0, -4.0], -5.0, 5.0);
            let answer = solve(noisy(move |x| depth * tilted(x), 0.0), &problem, &*solver, 20_000);
            assert_near(&answer, &[1.0, 2.0, 3.0], 1e-3);
            assert_eq!(answer.stop(), Stop::Converged);
            // The start is 9 away.
            let answer = solve(noisy(move |x| depth * tilted(x), depth), &problem, &*solver, 4000);
            assert_near(&answer, &[1.0, 2.0, 3.0], 0.6);
        }
    }
}

#[test]
fn a_constrained_optimum_is_found_whatever_the_ranges() {
    for relation in [Relation::AtMost, Relation::Equal] {
        let variables = starting_at(&[0.0, 0.0, 3.0]).zip([4.0, 10.0, 7.0]);
        let problem = minimize(variables.map(|(x, max)| x.with_bounds(0.0, max)))
            .with_constraint(row(&[1.0; 3], relation, 3.0));
        for solver in [solver("gradient", &[]), solver("rsm", &[])] {
            let answer =
                solve(noisy(|x| squares(x, &[2.0, 3.0, -1.0]), 0.0), &problem, &*solver, 3000);
            assert_near(&answer, &[1.0, 2.0, 0.0], 1e-3);
        }
    }
}

#[test]
fn many_variables_are_searched_on_a_short_budget() {
    // The start loses 160.
    let (problem, bowl) = (within(&[3.0; 40], -5.0, 5.0), |x: &[f64]| squares(x, &[1.0; 40]));
    for solver in [solver("gradient", &[]), solver("rsm", &[])] {
        let answer = solve(noisy(bowl, 0.1), &problem, &*solver, 1000);
        assert!(bowl(answer.x().numbers()) < 16.0, "{}: {}", solver.name(), answer.x());
    }
}

#[test]
fn rsm_does_not_take_a_saddle_for_the_optimum() {
    // The start is level, and the minima are at ±(1, 1).
    let saddle = |x: &[f64]| (x[0] - x[1]).powi(2) + ((x[0] + x[1]).powi(2) / 4.0 - 1.0).powi(2);
    let solver = solver("rsm", &[("restarts", 0.into())]);
    let answer = solve(noisy(saddle, 0.0), &within(&[0.0; 2], -2.0, 2.0), &*solver, 2000);
    assert_near(&answer, &[answer.x().numbers()[0].signum(); 2], 1e-3);
}

#[test]
fn rsm_restarts_out_of_a_local_minimum() {
    let wells = |x: &[f64]| (x[0] * x[0] - 16.0).powi(2) / 50.0 + x[0] / 4.0;
    // The wells are at the outer roots of 0.08·x·(x² − 16) + 0.25.
    for (restarts, well) in [(0, 3.8985), (20, -4.0943)] {
        let solver = solver("rsm", &[("restarts", restarts.into())]);
        let answer = solve(noisy(wells, 0.0), &within(&[4.0], -6.0, 6.0), &*solver, 2000);
        assert_near(&answer, &[well], 1e-3);
    }
}

#[test]
fn rsm_follows_curved_valleys_and_integers() {
    let rosenbrock = |x: &[f64]| 100.0 * (x[1] - x[0] * x[0]).powi(2) + (1.0 - x[0]).powi(2);
    let solver = solver("rsm", &[]);
    let answer = solve(noisy(rosenbrock, 0.0), &within(&[-1.2, 1.0], -2.0, 2.0), &*solver, 3000);
    assert_near(&answer, &[1.0, 1.0], 0.01);
    let whole = minimize(integers(3, -20.0, 20.0).map(|x| x.with_start(-20.0)));
    assert_near(&solve(noisy(tilted, 0.3), &whole, &*solver, 3000), &[1.0, 2.0, 3.0], 0.0);
}

/// The mean of (x − Z)² over a sample is least at the sample's mean.
fn miss() -> Function {
    Function::measuring(["objective", "z"], |trial| {
        let z = normal(trial, "z");
        Ok([Some((trial.point().numbers()[0] - z).powi(2)), Some(z)])
    })
}

#[test]
fn a_sample_path_has_the_optimum_of_its_replications() {
    let sample = Driver::new(miss()).replicate(&Point::new([("x0", 0.0)]), 12).unwrap();
    let problem = within(&[4.0], -5.0, 5.0).with_common_random_numbers(true);
    for name in ["auto", "nelder-mead", "rsm", "gradient"] {
        let mut driver = Driver::new(miss()).with_sample_path(12).with_budget(6000);
        let answer = driver.optimize(&problem, &*solver(name, &[])).unwrap();
        assert_near(&answer, &[sample.measure("z").unwrap().mean().unwrap()], 1e-4);
    }
}

#[test]
fn a_solver_that_only_replicates_still_ends_on_a_sample_path() {
    struct Stubborn;
    impl Solver for Stubborn {
        fn name(&self) -> &str {
            "stubborn"
        }

        fn solve(&self, search: &mut Search) -> Result<Stop, Error> {
            let (start, budget) = (search.start(), search.remaining());
            loop {
                search.replicate(&[(start, search.costs(start).len() + 1)])?;
                assert_eq!(search.costs(start).first(), search.costs(start).last());
                assert_eq!(search.spent() + search.remaining(), budget);
            }
        }
    }
    let problem = within(&[4.0], -5.0, 5.0);
    let run = |path| Driver::new(miss()).with_sample_path(path).optimize(&problem, &Stubborn);
    let answer = run(12).unwrap();
    assert_eq!((answer.stop(), answer.replications()), (Stop::Budget, 12));
    for path in [0, 1001] {
        assert!(run(path).unwrap_err().to_string().contains("the budget of 1000"));
    }
}
