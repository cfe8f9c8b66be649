//! Random numbers: three classical generators under test, and the planes of the worst.

use devs::models::teaching::{Combined, Congruential, Tausworthe};
use devs::models::teaching::{chi_square_test, correlation_test, runs_test, serial_test};
use devs::opt::analysis::Analysis;
use devs::report::Report;
use rand::{Rng, RngExt};

use crate::Fallible;

// ANCHOR: examine
fn examine(name: &str, generator: impl Rng) -> Fallible {
    let u: Vec<f64> = generator.random_iter().take(300_000).collect();
    let tests = [
        chi_square_test(&u, 100)?,
        serial_test(&u, 3, 20)?,
        runs_test(&u)?,
        correlation_test(&u, 1)?,
    ];
    let [spread, triples, runs, lag] = tests.map(|test| test.p_value());
    println!("{name:<12}χ² {spread:.3}  triples {triples:.3}  runs {runs:.3}  lag 1 {lag:.3}");
    Ok(())
}
// ANCHOR_END: examine

fn randu() -> Fallible<Congruential> {
    Ok(Congruential::new(65_539, 0, 1 << 31, 1)?)
}

pub(crate) fn run() -> Fallible {
    examine("RANDU", randu()?)?;
    let first = Congruential::new(40_014, 0, 2_147_483_563, 12_345)?;
    let second = Congruential::new(40_692, 0, 2_147_483_399, 67_890)?;
    examine("combined", Combined::new(first, [second]))?;
    examine("Tausworthe", Tausworthe::new(38, 89, 32, 0x1234_5678_9abc_def0_1357_9bdf)?)
}

fn planes() -> Fallible<Vec<f64>> {
    let u: Vec<f64> = randu()?.random_iter().take(30_000).collect();
    Ok(u.windows(3).map(|u| 9.0 * u[0] - 6.0 * u[1] + u[2]).collect())
}

pub(crate) fn picture() -> Fallible<Report> {
    // A histogram of whole numbers has bars of width 1, which would hide the gaps between them.
    let values: Vec<f64> = planes()?.iter().map(|plane| plane + 1e-9).collect();
    let name = "9u − 6u′ + u″ for three successive numbers from RANDU";
    Ok(Report::analysis(name, &values, &Analysis::new().of(&values)?))
}

#[cfg(test)]
mod exercises;
