//! The driver and the solvers, on closures whose answers are known.

mod analysis;
mod answers;
mod compare;
mod confidence;
mod constraints;
mod contest;
mod coverage;
mod design_layouts;
mod design_statistics;
mod digits;
mod driver;
mod every_solver;
mod failures;
mod journal;
mod plans;
mod select;
mod solvers;
mod solvers_direct;
mod solvers_evolutionary;
mod solvers_smooth;

use devs_opt::{
    Answer, Constraint, Driver, Function, Problem, Relation, Solver, SolverType, Trial, Variable,
};

/// A standard normal number, by Box and Muller's method.
fn normal(trial: &Trial, purpose: &str) -> f64 {
    let mut stream = trial.stream(purpose);
    stream.exponential(2.0).sqrt() * (std::f64::consts::TAU * stream.uniform()).cos()
}

/// The solvers that promise precise answers. `every_solver` has what all of them must do.
fn precise_solvers() -> impl Iterator<Item = Box<dyn Solver>> {
    let build = |name| SolverType::find(name).unwrap().build(&[]).unwrap();
    ["auto", "nelder-mead"].into_iter().map(build)
}

/// f plus normal noise, which cancels unless the problem turns common random numbers off.
fn noisy(f: impl Fn(&[f64]) -> f64 + Send + Sync + 'static, sigma: f64) -> Function {
    Function::new(move |trial| f(trial.point().numbers()) + sigma * normal(trial, "noise"))
}

fn minimize(variables: impl IntoIterator<Item = Variable>) -> Problem {
    let problem = Problem::minimize("objective").with_common_random_numbers(false);
    variables.into_iter().fold(problem, Problem::with_variable)
}

/// Variables x0, x1, … with these starts and no bounds.
fn starting_at(starts: &[f64]) -> std::vec::IntoIter<Variable> {
    let variable = |(i, &start)| Variable::continuous(format!("x{i}")).with_start(start);
    starts.iter().enumerate().map(variable).collect::<Vec<_>>().into_iter()
}

fn integers(count: usize, min: f64, max: f64) -> impl Iterator<Item = Variable> {
    (0..count).map(move |i| Variable::integer(format!("x{i}")).with_bounds(min, max))
}

fn row(coefficients: &[f64], relation: Relation, bound: f64) -> Constraint {
    let terms = coefficients.iter().enumerate().map(|(i, &a)| (format!("x{i}"), a));
    Constraint::linear(terms, relation, bound)
}

/// The cost is the sum of the variables, and the wait is Σ 10/xᵢ with a noise of a fifth.
fn staffing() -> Function {
    Function::measuring(["objective", "wait"], |trial| {
        let x = trial.point().numbers();
        let wait = x.iter().map(|x| 10.0 / x).sum::<f64>() * (1.0 + 0.2 * normal(trial, "wait"));
        Ok([Some(x.iter().sum()), Some(wait)])
    })
}

fn solve(objective: Function, problem: &Problem, solver: &dyn Solver, budget: u64) -> Answer {
    let mut driver = Driver::new(objective).with_budget(budget).with_threads(1);
    let answer = driver.optimize(problem, solver).unwrap();
    assert!(answer.replications() <= budget);
    answer
}

fn squares(x: &[f64], centre: &[f64]) -> f64 {
    x.iter().zip(centre).map(|(x, centre)| (x - centre).powi(2)).sum()
}

#[track_caller]
fn assert_near(answer: &Answer, expected: &[f64], tolerance: f64) {
    let distance = squares(answer.x().numbers(), expected).sqrt();
    let (solver, x, spent) = (answer.solver(), answer.x(), answer.replications());
    assert!(distance <= tolerance, "{solver} ended at {x} after {spent}, not at {expected:?}");
}
