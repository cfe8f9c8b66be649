//! How near the solvers come to the minimum of Wood's function under noise, in Brea's four regions.
//!
//! `cargo run --release -p devs-opt --example wood [SIGMA] [BUDGET] [RUNS]`

use devs_opt::{Constraint, Driver, Error, Function, Problem, Relation, SolverType, Variable};

const OBTUSE: [[f64; 4]; 2] = [[1.0, 1.0, 1.0, 1.0], [2.0, 1.0, 1.0, 1.0]];
const ACUTE: [[f64; 4]; 2] = [[2.0, -1.0, 1.0, 1.0], [-1.0, 2.0, 1.0, 1.0]];
const NAMES: [&str; 4] = ["x1", "x2", "x3", "x4"];

fn wood(x: &[f64]) -> f64 {
    let valley = |a: f64, b: f64, depth: f64| depth * (b - a * a).powi(2) + (1.0 - a).powi(2);
    let coupling = (x[1] + x[3] - 2.0).powi(2) + (x[1] - x[3]).powi(2);
    valley(x[0], x[1], 100.0) + valley(x[2], x[3], 90.0) + 10.0 * coupling
}

fn noisy_wood(sigma: f64) -> Function {
    Function::new(move |trial| {
        let mut noise = trial.stream("noise");
        let normal =
            noise.exponential(2.0).sqrt() * (std::f64::consts::TAU * noise.uniform()).cos();
        wood(trial.point().numbers()) + sigma * normal
    })
}

fn problem(rows: [[f64; 4]; 2], bounds: [f64; 2]) -> Problem {
    // Common random numbers would cancel noise that is merely added on.
    let mut problem = Problem::minimize("objective").with_common_random_numbers(false);
    for (name, start) in NAMES.into_iter().zip([10.0, 10.0, 10.0, -10.0]) {
        problem = problem.with_variable(Variable::continuous(name).with_start(start));
    }
    for (row, bound) in rows.into_iter().zip(bounds) {
        let terms = NAMES.into_iter().zip(row);
        problem = problem.with_constraint(Constraint::linear(terms, Relation::AtLeast, bound));
    }
    problem
}

fn main() -> Result<(), Error> {
    let argument =
        |n, default| std::env::args().nth(n).and_then(|a| a.parse().ok()).unwrap_or(default);
    let (sigma, budget, runs) = (argument(1, 1.0), argument(2, 20_000.0), argument(3, 100.0));
    println!("| Solver | Region | b | Lower quartile | Median | Upper quartile | Beyond 1 |");
    println!("|---|---|---|---|---|---|---|");
    for solver in [SolverType::find("auto")?, SolverType::find("nelder-mead")?] {
        for (region, rows, bounds) in [
            ("obtuse", OBTUSE, [3.0, 5.0]),
            ("acute", ACUTE, [3.0, 3.0]),
            ("obtuse", OBTUSE, [-3.0, -5.0]),
            ("acute", ACUTE, [-2.0, -2.0]),
        ] {
            let mut distances = Vec::new();
            for seed in 1..=(runs as u64).max(1) {
                let driver = Driver::new(noisy_wood(sigma)).with_seed(seed).with_threads(1);
                let mut driver = driver.with_budget(budget as u64).with_confirm(0);
                let answer = driver.optimize(&problem(rows, bounds), &*solver.build(&[])?)?;
                let squares: f64 = answer.x().numbers().iter().map(|x| (x - 1.0).powi(2)).sum();
                distances.push(squares.sqrt());
            }
            distances.sort_by(f64::total_cmp);
            let [low, median, high] = [1, 2, 3].map(|q| distances[q * distances.len() / 4]);
            let far = distances.iter().filter(|&&distance| distance > 1.0).count();
            let (name, [b1, b2]) = (solver.name(), bounds);
            println!(
                "| `{name}` | {region} | {b1}, {b2} | {low:.3} | {median:.3} | {high:.3} | {far} |"
            );
        }
    }
    Ok(())
}
