//! Puts three classical generators through the tests of a stream.

use devs::models::teaching::{Combined, Congruential, Tausworthe};
use devs::models::teaching::{chi_square_test, correlation_test, runs_test, serial_test};
use rand::{Rng, RngExt};

// ANCHOR: report
fn report(name: &str, generator: impl Rng) -> Result<(), devs::Error> {
    let u: Vec<f64> = generator.random_iter().take(300_000).collect();
    let verdicts = [
        chi_square_test(&u, 100)?,
        serial_test(&u, 3, 20)?,
        runs_test(&u)?,
        correlation_test(&u, 1)?,
    ];
    let [spread, triples, runs, lag] = verdicts.map(|verdict| verdict.p_value());
    println!("{name:<12}χ² {spread:.3}  triples {triples:.3}  runs {runs:.3}  lag 1 {lag:.3}");
    Ok(())
}

fn main() -> Result<(), devs::Error> {
    report("RANDU", Congruential::new(65_539, 0, 1 << 31, 1)?)?;
    let first = Congruential::new(40_014, 0, 2_147_483_563, 12_345)?;
    let second = Congruential::new(40_692, 0, 2_147_483_399, 67_890)?;
    report("combined", Combined::new(first, [second]))?;
    report("Tausworthe", Tausworthe::new(38, 89, 32, 0x1234_5678_9abc_def0_1357_9bdf)?)
}
// ANCHOR_END: report
