//! What every solver in the catalogue must do. `DEVS_SOLVER=name` runs these for that one alone.

mod budget;
mod extension;
mod failures;
mod pitfalls;
mod progress;
mod regions;
mod sample_path;

use std::panic::{AssertUnwindSafe, catch_unwind};

use devs_opt::{Answer, Function, Problem, Solver, SolverType, Variable};

use crate::{integers, minimize, solve, starting_at};

/// Runs a check on each solver with its defaults, and names all those that fail it.
#[track_caller]
fn for_every_solver(check: impl Fn(&dyn Solver)) {
    let kinds = match std::env::var("DEVS_SOLVER") {
        Ok(name) => vec![SolverType::find(&name).unwrap()],
        Err(_) => SolverType::all(),
    };
    let failure = |kind: &SolverType| {
        let panic = catch_unwind(AssertUnwindSafe(|| check(&*kind.build(&[]).unwrap()))).err()?;
        let message = panic.downcast_ref::<String>().map(String::as_str);
        let message = message.or(panic.downcast_ref::<&str>().copied()).unwrap_or_default();
        Some(format!("`{}`: {message}", kind.name()))
    };
    let failures: Vec<String> = kinds.iter().filter_map(failure).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

/// The answer, unless the solver refuses the problem. Then it must name just those that take it.
fn attempt(
    objective: Function,
    problem: &Problem,
    solver: &dyn Solver,
    budget: u64,
) -> Option<Answer> {
    let Some(reason) = solver.refusal(problem) else {
        return Some(solve(objective, problem, solver, budget));
    };
    let mut driver = devs_opt::Driver::new(objective);
    let error = driver.optimize(problem, solver).unwrap_err();
    assert!(error.is_input() && driver.replications() == 0, "{error}");
    let takes = |kind: &SolverType| kind.build(&[]).unwrap().refusal(problem).is_none();
    let able: Vec<&str> = SolverType::all().into_iter().filter(takes).map(|s| s.name()).collect();
    let message = error.to_string();
    assert!(able.contains(&"auto"), "{message}");
    assert!(message.contains(&reason) && message.ends_with(&able.join(", ")), "{message}");
    None
}

/// Variables between these bounds, all with the same start.
fn boxed(count: usize, min: f64, max: f64, start: f64) -> impl Iterator<Item = Variable> {
    starting_at(&vec![start; count]).map(move |x| x.with_bounds(min, max))
}

/// Three variables that start at 1 and can reach 0 to 9: bounded, unbounded, whole and mixed.
/// A solver must take at least one of these.
fn kinds_of_problem(solver: &dyn Solver) -> Vec<Problem> {
    let whole = |count| integers(count, 0.0, 9.0).map(|x| x.with_start(1.0));
    let mut problems = vec![
        minimize(boxed(3, 0.0, 9.0, 1.0)),
        minimize(starting_at(&[1.0; 3])),
        minimize(whole(3)),
        minimize(whole(1).chain(boxed(3, 0.0, 9.0, 1.0).skip(1))),
    ];
    problems.retain(|problem| solver.refusal(problem).is_none());
    assert!(!problems.is_empty(), "it refuses every plain problem");
    problems
}
