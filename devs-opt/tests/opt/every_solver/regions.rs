//! Bounds and constraints on variables. Each objective fails if it is asked about an infeasible
//! point, and the answer is among those that it is asked about.

use devs_opt::Relation::{AtLeast, AtMost, Below, Equal};
use devs_opt::{Constraint, Driver, Error, Function, Problem, Solver, Variable};

use super::{attempt, boxed, for_every_solver};
use crate::{integers, minimize, noisy, row, squares, starting_at};

/// Searches a bowl with and without noise. Without, at least half of what the start loses to the
/// `optimum` must be won.
fn stays_inside(
    solver: &dyn Solver,
    problem: &Problem,
    [centre, optimum]: [&[f64]; 2],
    holds: fn(&[f64]) -> bool,
) {
    for (sigma, budget) in [(0.0, 400), (1.0, 150)] {
        let target = centre.to_vec();
        let bowl = move |x: &[f64]| {
            assert!(holds(x), "the point is not feasible");
            squares(x, &target)
        };
        let Some(answer) = attempt(noisy(bowl, sigma), problem, solver, budget) else { return };
        let loss = |x: &[f64]| squares(x, centre) - squares(optimum, centre);
        let (start, x) = (answer.start(), answer.x());
        let is_better = loss(x.numbers()) <= 0.5 * loss(start.numbers()) + 0.01;
        assert!(sigma > 0.0 || is_better, "from {start} it ended at {x}, not near {optimum:?}");
    }
}

fn sum(x: &[f64]) -> f64 {
    x.iter().sum()
}

#[test]
fn starts_and_optima_may_lie_on_bounds_and_in_corners() {
    for_every_solver(|solver| {
        for start in [[0.0, 0.0], [1.0, 0.4], [0.5, 0.5], [-3.0, 7.0]] {
            let problem = minimize(starting_at(&start).map(|x| x.with_bounds(0.0, 1.0)));
            for centre in [[-0.1, -0.1], [1.1, 1.1], [0.6, 1.2f64]] {
                let holds = |x: &[f64]| x.iter().all(|x| (0.0..=1.0).contains(x));
                stays_inside(
                    solver,
                    &problem,
                    [&centre, &centre.map(|x| x.clamp(0.0, 1.0))],
                    holds,
                );
            }
        }
        let problem = minimize(integers(2, -2.5, 6.5).map(|x| x.with_start(6.0)));
        let holds = |x: &[f64]| x.iter().all(|x| x.fract() == 0.0 && (-2.0..=6.0).contains(x));
        stays_inside(solver, &problem, [&[-4.0, 2.4], &[-2.0, 2.0]], holds);
    });
}

#[test]
fn a_variable_or_the_whole_region_may_be_one_point() {
    let fixed = Variable::continuous("fixed").with_bounds(2.0, 2.0);
    for_every_solver(|solver| {
        let problem = minimize(boxed(1, 0.0, 5.0, 0.0)).with_variable(fixed.clone());
        stays_inside(solver, &problem, [&[3.0, 3.0], &[3.0, 2.0]], |x| x[1] == 2.0);
        for problem in [minimize([fixed.clone()]), minimize(integers(2, 2.0, 2.0))] {
            stays_inside(solver, &problem, [&[3.0; 2], &[2.0; 2]], |x| x[0] == 2.0);
        }
        let tip = minimize(boxed(2, 0.0, 1.0, 1.0)).with_constraint(row(&[1.0; 2], AtLeast, 2.0));
        stays_inside(solver, &tip, [&[0.0; 2], &[1.0; 2]], |x| sum(x) > 2.0 - 1e-11);
    });
}

#[test]
fn linear_inequalities_are_never_broken() {
    for_every_solver(|solver| {
        let corner = minimize(boxed(3, 0.0, 9.0, 0.0)).with_constraint(row(&[1.0; 3], AtMost, 6.0));
        let holds = |x: &[f64]| sum(x) <= 6.0 && x.iter().all(|&x| x >= 0.0);
        stays_inside(solver, &corner, [&[5.0, 3.0, -1.0], &[4.0, 2.0, 0.0]], holds);
        let cone = minimize(boxed(2, -9.0, 9.0, 0.0))
            .with_constraint(row(&[1.1, -1.0], AtLeast, 0.0))
            .with_constraint(row(&[-1.0, 1.1], AtLeast, 0.0));
        let holds = |x: &[f64]| 1.1 * x[0] >= x[1] && 1.1 * x[1] >= x[0];
        stays_inside(solver, &cone, [&[5.0, 5.2]; 2], holds);
        let strict = minimize(integers(2, 0.0, 9.0).map(|x| x.with_start(0.0)));
        let strict = strict.with_constraint(row(&[1.0; 2], Below, 9.0));
        stays_inside(solver, &strict, [&[6.0; 2], &[4.0; 2]], |x| sum(x) < 9.0);
    });
}

#[test]
fn equalities_are_never_broken() {
    for_every_solver(|solver| {
        let shares = minimize(starting_at(&[1.0, 0.0, 0.0]).map(|x| x.with_bounds(0.0, 1.0)));
        let shares = shares.with_constraint(row(&[1.0; 3], Equal, 1.0));
        let holds = |x: &[f64]| (sum(x) - 1.0).abs() < 1e-11 && x.iter().all(|&x| x >= 0.0);
        stays_inside(solver, &shares, [&[0.2, 0.4, 0.7], &[0.1, 0.3, 0.6]], holds);
        let servers = integers(4, 1.0, 20.0).zip([17.0, 1.0, 1.0, 1.0]);
        let servers = minimize(servers.map(|(x, start)| x.with_start(start)));
        let servers = servers.with_constraint(row(&[1.0; 4], Equal, 20.0));
        let holds = |x: &[f64]| sum(x) == 20.0 && x.iter().all(|&x| x >= 1.0 && x.fract() == 0.0);
        stays_inside(solver, &servers, [&[2.0, 4.0, 5.0, 9.0]; 2], holds);
    });
}

#[test]
fn nonlinear_constraints_are_never_broken() {
    let radius = |x: &[f64]| squares(x, &[0.0; 2]);
    for_every_solver(|solver| {
        let within = |relation| {
            minimize(starting_at(&[0.0, -1.0]).map(|x| x.with_bounds(-2.0, 2.0)))
                .with_constraint(Constraint::nonlinear(radius, relation, 1.0))
        };
        let aims = [&[1.6, 1.2][..], &[0.8, 0.6]];
        stays_inside(solver, &within(AtMost), aims, |x| squares(x, &[0.0; 2]) <= 1.0);
        stays_inside(solver, &within(Equal), aims, |x| (x[0].hypot(x[1]) - 1.0).abs() < 1e-9);
        let area = minimize(integers(2, 1.0, 40.0).map(|x| x.with_start(40.0)));
        let area = area.with_constraint(Constraint::nonlinear(|x| x[0] * x[1], AtLeast, 36.0));
        stays_inside(solver, &area, [&[0.0; 2], &[6.0; 2]], |x| x[0] * x[1] >= 36.0);
    });
}

#[test]
fn an_empty_region_is_reported_before_any_simulation() {
    let square = || minimize(boxed(2, 0.0, 1.0, 0.0));
    let problems = [
        square().with_constraint(row(&[1.0, 1.0], AtLeast, 2.001)),
        square().with_constraint(row(&[0.0, 0.0], AtLeast, 1.0)),
        square().with_constraint(Constraint::nonlinear(|x| x[0] * x[1], AtLeast, 2.0)),
        minimize(integers(2, 0.0, 50.0)).with_constraint(row(&[2.0, 4.0], Equal, 31.0)),
        (minimize(starting_at(&[0.0, 0.0])).with_constraint(row(&[1.0, -1.0], AtLeast, 1.0)))
            .with_constraint(row(&[-2.0, 2.0], AtLeast, 1.0)),
    ];
    for_every_solver(|solver| {
        for problem in problems.iter().filter(|problem| solver.refusal(problem).is_none()) {
            let result = Driver::new(Function::new(|_| f64::NAN)).optimize(problem, solver);
            assert!(matches!(result, Err(Error::Infeasible(_))), "{result:?}");
        }
    });
}
