//! The driver and the solvers, on closures whose answers are known.

mod analysis;
mod answers;
mod compare;
mod constraints;
mod coverage;
mod design_layouts;
mod design_statistics;
mod driver;
mod plans;
mod select;
mod solvers;

use devs_opt::{Answer, Driver, Function, Problem, Solver, SolverType, Trial, Variable};

/// A standard normal number, by Box and Muller's method.
fn normal(trial: &Trial, purpose: &str) -> f64 {
    let mut stream = trial.stream(purpose);
    stream.exponential(2.0).sqrt() * (std::f64::consts::TAU * stream.uniform()).cos()
}

fn solvers() -> impl Iterator<Item = Box<dyn Solver>> {
    SolverType::all().into_iter().map(|solver| solver.build(&[]).unwrap())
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
