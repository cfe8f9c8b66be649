//! Every solver really improves on its start, in each kind of problem that it takes.

use devs_opt::{Constraint, Function, Relation, Variable, WarningKind};

use super::{attempt, boxed, for_every_solver, kinds_of_problem};
use crate::{integers, minimize, noisy, normal, solve, squares, staffing, starting_at};

#[test]
fn most_of_the_way_to_the_optimum_is_gone() {
    // The start loses 17.
    let bowl = |x: &[f64]| squares(x, &[3.0, 4.0, 3.0]);
    for_every_solver(|solver| {
        for (kind, problem) in kinds_of_problem(solver).into_iter().enumerate() {
            for (sigma, is_common) in [(0.0, false), (0.5, false), (0.5, true)] {
                let problem = problem.clone().with_common_random_numbers(is_common);
                let answer = solve(noisy(bowl, sigma), &problem, solver, 1000);
                let x = answer.x();
                assert!(bowl(x.numbers()) < 17.0 / 4.0, "problem {kind}, σ = {sigma}: {x}");
            }
        }
    });
}

#[test]
fn an_unbounded_variable_is_searched_at_the_size_of_its_start() {
    // The start loses 1.
    let bowl = |x: &[f64]| 2.0 * squares(&[x[0] / 1000.0, x[1] / 40.0], &[-1.5, 0.5]);
    let problem = minimize([
        Variable::continuous("x0").with_start(-1000.0),
        Variable::continuous("x1").with_min(0.0).with_start(40.0),
    ]);
    for_every_solver(|solver| {
        let Some(answer) = attempt(noisy(bowl, 0.02), &problem, solver, 1000) else { return };
        assert!(bowl(answer.x().numbers()) < 0.2, "{}", answer.x());
    });
}

#[test]
fn an_objective_without_a_limit_does_not_break_the_search() {
    for_every_solver(|solver| {
        let problem = minimize(starting_at(&[0.0]));
        let Some(answer) = attempt(noisy(|x| x[0], 0.0), &problem, solver, 2000) else { return };
        assert!(answer.x().numbers()[0] < -1.0, "{}", answer.x());
    });
}

#[test]
fn categories_are_chosen_or_refused() {
    let cost = || {
        Function::new(|trial| {
            let point = trial.point();
            let rule = point.get("rule").unwrap().as_str().unwrap();
            let penalty = [("fifo", 4.0), ("lifo", 9.0), ("edd", 0.0), ("random", 6.0)];
            let (_, penalty) = penalty.into_iter().find(|(name, _)| *name == rule).unwrap();
            penalty + squares(&point.numbers()[1..], &[3.0, 2.0]) + 0.2 * normal(trial, "noise")
        })
    };
    let rule = Variable::categorical("rule", ["fifo", "lifo", "edd", "random"]);
    let alone = minimize([rule.with_start_value("fifo")]);
    let mixed = (alone.clone().with_variable(Variable::integer("n").with_bounds(0.0, 9.0)))
        .with_variable(Variable::continuous("y").with_bounds(0.0, 9.0));
    for_every_solver(|solver| {
        for problem in [&alone, &mixed] {
            let Some(answer) = attempt(cost(), problem, solver, 1500) else { continue };
            let x = answer.x();
            assert_eq!(x.get("rule").unwrap().as_str(), Some("edd"), "{x}");
            assert!(squares(&x.numbers()[1..], &[3.0, 2.0]) < 2.0, "{x}");
        }
    });
}

#[test]
fn a_constraint_on_a_mean_is_met_or_refused() {
    let wait = |most| Constraint::mean("wait", Relation::AtMost, most);
    for_every_solver(|solver| {
        for start in [1.0, 20.0] {
            let whole = minimize(integers(1, 1.0, 20.0).map(|x| x.with_start(start)));
            for problem in [whole, minimize(boxed(1, 1.0, 20.0, start))] {
                let problem = problem.with_constraint(wait(2.2));
                let Some(answer) = attempt(staffing(), &problem, solver, 1500) else { continue };
                // The boundary is at 4.55, and ten replications place it to 0.3.
                assert!((4.05..7.0).contains(&answer.x().numbers()[0]), "{}", answer.x());
            }
        }
        let problem = minimize(boxed(1, 1.0, 20.0, 5.0)).with_constraint(wait(0.1));
        let Some(answer) = attempt(staffing(), &problem, solver, 300) else { return };
        let kinds: Vec<_> = answer.warnings().iter().map(|warning| warning.kind()).collect();
        assert!(kinds.contains(&WarningKind::Constraint), "no warning of an impossible constraint");
    });
}
