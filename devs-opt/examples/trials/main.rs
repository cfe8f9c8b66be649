//! Every solver on a wide spread of small problems, at equal budgets.
//!
//! `cargo run --release -p devs-opt --example trials [RUNS] [SOLVER…]`
//!
//! A run's shortfall is the share of the possible gain over the start that it missed, where the
//! best answer of any run sets what is possible. An answer that breaks a constraint missed it all.

mod problems;

use devs_core::{Replication, Stream};
use devs_opt::{Driver, Error, Function, Solver, SolverType};

use self::problems::Trial;

const JUDGING_REPLICATIONS: u64 = 2000;
/// The tuning used seeds below this.
const FIRST_SEED: u64 = 1000;
/// How far above 0 a constrained mean may be judged, by chance, and still pass.
const TOLERANCE: f64 = 0.015;

/// The mean cost at a point, on replications that no search sees, if it is feasible.
fn judge(trial: &Trial, x: &[f64]) -> Option<f64> {
    let mut means = [0.0; 3];
    for number in 0..JUDGING_REPLICATIONS {
        let mut random = Stream::new(0, Replication::new(number), "", "judge");
        let values = means.iter_mut().zip((trial.replicate)(x, &mut random));
        values.for_each(|(mean, value)| *mean += value / JUDGING_REPLICATIONS as f64);
    }
    means[1..].iter().all(|&mean| mean <= TOLERANCE).then_some(means[0])
}

fn solve(trial: &Trial, solver: &dyn Solver, seed: u64) -> Result<Option<f64>, Error> {
    let replicate = trial.replicate;
    let objective = Function::measuring(["0", "1", "2"], move |one| {
        Ok(replicate(one.point().numbers(), &mut one.stream("all")).into_iter().map(Some))
    });
    let driver = Driver::new(objective).with_seed(seed).with_threads(1);
    let answer =
        driver.with_budget(trial.budget).with_confirm(0).optimize(&trial.problem, solver)?;
    Ok(judge(trial, answer.x().numbers()))
}

/// Each solver's mean shortfall, if it takes the problem.
fn shortfalls(
    trial: &Trial,
    solvers: &[Box<dyn Solver>],
    runs: u64,
) -> Result<Vec<Option<f64>>, Error> {
    let mut costs: Vec<Vec<Option<f64>>> = Vec::new();
    for solver in solvers {
        let runs = if solver.refusal(&trial.problem).is_none() { runs } else { 0 };
        let all = (FIRST_SEED..FIRST_SEED + runs).map(|seed| solve(trial, &**solver, seed));
        costs.push(all.collect::<Result<_, _>>()?);
    }
    let start = judge(trial, trial.problem.start()?.numbers()).expect("every start is feasible");
    let best = costs.iter().flatten().flatten().copied().fold(start, f64::min);
    let missed =
        |cost: &Option<f64>| cost.map_or(1.0, |cost| ((cost - best) / (start - best)).min(1.0));
    let mean = |costs: &Vec<_>| {
        (!costs.is_empty()).then(|| costs.iter().map(missed).sum::<f64>() / runs as f64)
    };
    Ok(costs.iter().map(mean).collect())
}

fn main() -> Result<(), Error> {
    let words: Vec<String> = std::env::args().skip(1).collect();
    let runs = words.first().and_then(|runs| runs.parse().ok()).unwrap_or(5);
    let chosen = words.iter().skip(1).map(|name| SolverType::find(name));
    let types = if words.len() > 1 { chosen.collect::<Result<_, _>>()? } else { SolverType::all() };
    let solvers = types.iter().map(|kind| kind.build(&[])).collect::<Result<Vec<_>, _>>()?;
    let mut table = Vec::new();
    for trial in problems::all() {
        let row = shortfalls(&trial, &solvers, runs)?;
        let cell = |missed: &Option<f64>| {
            missed.map_or(format!("{:8}", ""), |it| format!("{:8.3}", 100.0 * it))
        };
        eprintln!("{:24}{}", trial.name, row.iter().map(cell).collect::<String>());
        table.push(row);
    }
    println!(
        "| Solver | Problems taken | Least shortfall on | Median shortfall | Mean shortfall |"
    );
    println!("|---|---|---|---|---|");
    for (column, solver) in solvers.iter().enumerate() {
        let mut own: Vec<f64> = table.iter().filter_map(|row| row[column]).collect();
        own.sort_by(f64::total_cmp);
        let leads = |row: &&Vec<Option<f64>>| {
            row[column].is_some_and(|own| row.iter().flatten().all(|&other| own <= other))
        };
        let (median, mean) = (own[own.len() / 2], own.iter().sum::<f64>() / own.len() as f64);
        let (name, taken, led) = (solver.name(), own.len(), table.iter().filter(leads).count());
        println!("| `{name}` | {taken} | {led} | {:.2}% | {:.1}% |", 100.0 * median, 100.0 * mean);
    }
    Ok(())
}
