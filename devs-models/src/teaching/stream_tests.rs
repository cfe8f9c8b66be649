//! Empirical tests of whether numbers are independent and uniform on [0, 1).

use std::f64::consts::SQRT_2;

use devs_core::Error;
use statrs::function::erf::erfc;
use statrs::function::gamma::gamma_ur;

/// The normal and χ² approximations need this many observations, or expected in each cell.
const LEAST_COUNT: usize = 20;
const LEAST_EXPECTED: usize = 5;

/// A test's statistic, and the chance that a perfect generator gives one as extreme.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Verdict {
    statistic: f64,
    p_value: f64,
}

impl Verdict {
    /// χ² for the χ² and serial tests, and a standard normal z for the others.
    pub fn statistic(self) -> f64 {
        self.statistic
    }

    /// The p-value. A small one speaks against the generator.
    pub fn p_value(self) -> f64 {
        self.p_value
    }

    fn normal(z: f64) -> Verdict {
        Verdict { statistic: z, p_value: erfc(z.abs() / SQRT_2) }
    }
}

fn check(numbers: &[f64], least: Option<usize>) -> Result<(), Error> {
    if let Some(stray) = numbers.iter().find(|number| !(0.0..1.0).contains(*number)) {
        return Err(Error::invalid(format!("{stray} is not from 0 up to 1: test uniform numbers")));
    }
    match least {
        Some(least) if numbers.len() >= least => Ok(()),
        Some(least) => Err(Error::invalid(format!(
            "this test needs at least {least} numbers, and has {}",
            numbers.len()
        ))),
        None => Err(Error::invalid(
            "this test needs at least 2 cells, 1 dimension and a lag of 1, and none of them huge",
        )),
    }
}

/// Whether the numbers spread evenly over `cells` equal intervals.
///
/// # Errors
/// A number is outside [0, 1), or there are fewer than five for each cell.
pub fn chi_square_test(numbers: &[f64], cells: usize) -> Result<Verdict, Error> {
    serial_test(numbers, 1, cells)
}

/// Whether tuples of successive numbers, which do not overlap, spread evenly over a cube with
/// `cells` intervals on each side.
///
/// # Errors
/// A number is outside [0, 1), or there are fewer than five tuples for each small cube.
pub fn serial_test(numbers: &[f64], dimensions: usize, cells: usize) -> Result<Verdict, Error> {
    let cubes = u32::try_from(dimensions)
        .ok()
        .and_then(|power| cells.checked_pow(power))
        .filter(|&cubes| cubes > 1);
    check(numbers, cubes.and_then(|cubes| cubes.checked_mul(dimensions * LEAST_EXPECTED)))?;
    let mut counts = vec![0.0; cubes.unwrap_or_default()];
    for tuple in numbers.chunks_exact(dimensions) {
        counts[tuple
            .iter()
            .fold(0, |cube, u| cube * cells + ((u * cells as f64) as usize).min(cells - 1))] += 1.0;
    }
    let expected = (numbers.len() / dimensions) as f64 / counts.len() as f64;
    let statistic: f64 = counts.iter().map(|count| (count - expected).powi(2) / expected).sum();
    let p_value = if statistic > 0.0 {
        gamma_ur((counts.len() - 1) as f64 / 2.0, statistic / 2.0)
    } else {
        1.0
    };
    Ok(Verdict { statistic, p_value })
}

/// Whether the number of runs up and down is near its mean, (2n − 1)/3, given its variance,
/// (16n − 29)/90.
///
/// # Errors
/// A number is outside [0, 1), or there are fewer than 20.
pub fn runs_test(numbers: &[f64]) -> Result<Verdict, Error> {
    check(numbers, Some(LEAST_COUNT))?;
    let turns = numbers.array_windows().filter(|[a, b, c]| (a < b) != (b < c)).count();
    let (runs, n) = ((turns + 1) as f64, numbers.len() as f64);
    Ok(Verdict::normal((runs - (2.0 * n - 1.0) / 3.0) / ((16.0 * n - 29.0) / 90.0).sqrt()))
}

/// Whether numbers `lag` apart are uncorrelated. Each of the n − lag products (Uᵢ − ½)(Uᵢ₊ₗ − ½)
/// then has mean 0 and variance 1/144, and no two are correlated.
///
/// # Errors
/// A number is outside [0, 1), the lag is 0, or there are fewer than 20 pairs.
pub fn correlation_test(numbers: &[f64], lag: usize) -> Result<Verdict, Error> {
    check(numbers, lag.checked_add(LEAST_COUNT).filter(|_| lag > 0))?;
    let sum: f64 = numbers.iter().zip(&numbers[lag..]).map(|(a, b)| (a - 0.5) * (b - 0.5)).sum();
    Ok(Verdict::normal(12.0 * sum / ((numbers.len() - lag) as f64).sqrt()))
}
