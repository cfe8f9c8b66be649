//! How often each selection procedure is right, and what it costs.
//!
//! `cargo run --release -p devs-opt --example selection`

use std::f64::consts::TAU;

use devs_opt::{Driver, Error, Function, Point, Procedure, ProcedureKind, Scenarios, Trial};

const RUNS: u32 = 1000;
const DELTA: f64 = 1.0;
const SIGMA: f64 = 3.0;

fn observe(trial: &Trial) -> f64 {
    let (mut noise, x) = (trial.stream("noise"), trial.point().numbers());
    x[1] + x[2] * noise.exponential(2.0).sqrt() * (TAU * noise.uniform()).cos()
}

/// Ten independent normal designs, from each one's mean and standard deviation.
fn designs(shape: impl Fn(f64) -> (f64, f64)) -> Scenarios {
    let none = Scenarios::minimize("objective").with_common_random_numbers(false);
    (0..10).map(f64::from).fold(none, |all, i| {
        let (mean, sd) = shape(i);
        all.with_scenario(i.to_string(), Point::new([("i", i), ("mean", mean), ("sd", sd)]))
    })
}

/// The percentage of runs that keep design 0, and the mean replications.
fn score(designs: &Scenarios, how: &Procedure, budget: Option<u64>) -> Result<(f64, f64), Error> {
    let (mut correct, mut spent) = (0, 0);
    for seed in 0..RUNS {
        let driver = Driver::new(Function::new(observe)).with_threads(1).with_confirm(0);
        let mut driver =
            budget.into_iter().fold(driver, Driver::with_budget).with_seed(seed.into());
        let selection = driver.select(designs, how)?;
        correct += u32::from(selection.subset().iter().any(|name| name == "0"));
        spent += selection.replications();
    }
    Ok((100.0 * f64::from(correct) / f64::from(RUNS), spent as f64 / f64::from(RUNS)))
}

fn main() -> Result<(), Error> {
    let cases = [
        designs(|i| (DELTA * i.min(1.0), SIGMA)),
        designs(|i| (DELTA * i.min(1.0), SIGMA * (1.0 - i / 18.0))),
        designs(|i| (DELTA * i, SIGMA)),
    ];
    println!(
        "| Procedure | Least favourable | The same, unequal σ | Spaced by δ |\n|---|---|---|---|"
    );
    let usual = |kind| Procedure::from(kind).with_delta(DELTA).with_sigma(SIGMA);
    let even = ProcedureKind::all().iter().map(|&kind| (usual(kind), ""));
    let uneven = [ProcedureKind::Rinott, ProcedureKind::Ssm].map(|kind| {
        let longer = |all: Procedure, name| all.with_first_stage_of(name, 60);
        (
            ["0", "2", "4", "6", "8"].into_iter().fold(usual(kind), longer),
            ", first stages 20 and 60",
        )
    });
    for (procedure, note) in even.chain(uneven) {
        print!("| `{}`{note} |", procedure.kind().name());
        let scores = std::thread::scope(|scope| {
            let running = cases.each_ref().map(|one| scope.spawn(|| score(one, &procedure, None)));
            running.map(|thread| thread.join().expect("a selection does not panic"))
        });
        for score in scores {
            let (correct, spent) = score?;
            print!(" {correct:.1}% for {spent:.0} |");
        }
        println!();
    }

    let ten = designs(|i| (i, 6.0));
    let ocba = Procedure::from(ProcedureKind::Ocba).with_first_stage(10).with_increment(20);
    println!("\n| Budget | `ocba` | `equal` | `equal` needs | Saving |\n|---|---|---|---|---|");
    for budget in [300, 500, 700, 1100] {
        let (correct, _) = score(&ten, &ocba, Some(budget))?;
        let (baseline, _) = score(&ten, &ProcedureKind::Equal.into(), Some(budget))?;
        let each = (1..10_000).find(|&n| equal_allocation(n) >= correct).unwrap_or(10_000);
        let (needed, ratio) = (10 * each, f64::from(10 * each) / budget as f64);
        println!("| {budget} | {correct:.1}% | {baseline:.1}% | {needed} | {ratio:.1} times |");
    }
    Ok(())
}

/// The exact percentage of correct selections in the ten-design test, with `n` replications each.
fn equal_allocation(n: u32) -> f64 {
    let gap = f64::from(n).sqrt() / 6.0;
    let above = |z: f64| statrs::function::erf::erfc(z / 2_f64.sqrt()) / 2.0;
    let wins = |z: f64| (1..10).map(|i| above(z - gap * f64::from(i))).product::<f64>();
    let nodes = (-80..=80).map(|node| f64::from(node) / 10.0);
    10.0 * nodes.map(|z| wins(z) * (-z * z / 2.0).exp()).sum::<f64>() / TAU.sqrt()
}
