//! The constants of the indifference-zone procedures, by quadrature.
//!
//! Both integrals give the chance of a wrong selection, which keeps its digits when it is tiny.
//! Their integrands are smooth and die away at both ends, where the trapezoid rule excels.

use std::cell::Cell;
use std::f64::consts::{SQRT_2, TAU};

use statrs::function::erf::erfc;

use crate::Error;

/// Bechhofer's h for `k` systems and a probability `p` of correct selection. Each system needs
/// ⌈(hσ/δ)²⌉ replications.
///
/// ```
/// assert!((devs_opt::bechhofer_constant(10, 0.95)? - 3.4182).abs() < 1e-4);
/// # Ok::<(), devs_opt::Error>(())
/// ```
///
/// # Errors
///
/// `k` is below 2, or `p` is not strictly between 0 and 1.
pub fn bechhofer_constant(k: usize, p: f64) -> Result<f64, Error> {
    check(k, p, 2)?;
    Ok(bechhofer(k, 1.0 - p))
}

/// Rinott's h for `k` systems, a probability `p` of correct selection and a first stage of `n0`.
/// System i needs ⌈(h·Sᵢ/δ)²⌉ replications in all.
///
/// ```
/// assert!((devs_opt::rinott_constant(10, 0.95, 20)? - 3.875).abs() < 1e-3);
/// # Ok::<(), devs_opt::Error>(())
/// ```
///
/// # Errors
///
/// `k` or `n0` is below 2, or `p` is not strictly between 0 and 1.
pub fn rinott_constant(k: usize, p: f64, n0: usize) -> Result<f64, Error> {
    check(k, p, n0)?;
    Ok(rinott(k, 1.0 - p, n0))
}

fn check(k: usize, p: f64, n0: usize) -> Result<(), Error> {
    let fault = if k < 2 {
        format!("a selection needs at least 2 systems, not {k}")
    } else if n0 < 2 {
        format!("a first stage needs at least 2 replications, not {n0}")
    } else if p > 0.0 && p < 1.0 {
        return Ok(());
    } else {
        format!("the probability must lie strictly between 0 and 1, such as 0.95, not {p}")
    };
    Err(Error::Invalid(fault))
}

/// 1 − Φ(z).
fn normal_tail(z: f64) -> f64 {
    0.5 * erfc(z / SQRT_2)
}

/// The chance that any of `count` independent events happens, if each has this `chance`.
pub(super) fn any_of(count: f64, chance: f64) -> f64 {
    -(count * (-chance).ln_1p()).exp_m1()
}

pub(super) fn bechhofer(k: usize, alpha: f64) -> f64 {
    const STEP: f64 = 0.05;
    solve(alpha, |h| {
        let wrong = |t: f64| any_of((k - 1) as f64, normal_tail(t + h)) * (-t * t / 2.0).exp();
        (-240..=240).map(|node| wrong(f64::from(node) * STEP)).sum::<f64>() * STEP / TAU.sqrt()
    })
}

pub(super) fn rinott(k: usize, alpha: f64, n0: usize) -> f64 {
    thread_local! {
        /// An experiment asks for one constant thousands of times.
        static LAST: Cell<((usize, f64, usize), f64)> = const { Cell::new(((0, 0.0, 0), 0.0)) };
    }
    if LAST.get().0 != (k, alpha, n0) {
        let rivals = (k - 1) as f64;
        let nodes = precisions((n0 - 1) as f64, 1e-8 * alpha / rivals);
        let h = solve(alpha, |h| {
            let beaten = |best: f64| {
                nodes.iter().map(|(x, weight)| weight * normal_tail(h / (x + best).sqrt())).sum()
            };
            nodes.iter().map(|&(best, weight)| weight * any_of(rivals, beaten(best))).sum()
        });
        LAST.set(((k, alpha, n0), h));
    }
    LAST.get().1
}

/// Values of σ²/S² with their probabilities, evenly spaced in the logarithm, and reaching to where
/// the density is `negligible`.
fn precisions(freedom: f64, negligible: f64) -> Vec<(f64, f64)> {
    let step = ((2.0 / freedom).sqrt() / 4.0).min(0.2);
    let side = |sign: f64, from: u32| {
        let logs = (from..).map(move |node| sign * step * f64::from(node));
        logs.map(|u| ((-u).exp(), (freedom / 2.0 * (u - u.exp_m1())).exp()))
            .take_while(|&(_, density)| density > negligible)
    };
    let nodes: Vec<_> = side(-1.0, 1).chain(side(1.0, 0)).collect();
    let total: f64 = nodes.iter().map(|node| node.1).sum();
    nodes.into_iter().map(|(precision, density)| (precision, density / total)).collect()
}

/// The h at which the falling function `wrong` is `alpha`, by the Illinois method. It is 0 if a
/// guess would do.
fn solve(alpha: f64, wrong: impl Fn(f64) -> f64) -> f64 {
    // In ln(1 + h), a heavy tail is a straight line.
    let excess = |x: f64| (x, (wrong(x.exp_m1()).max(1e-300) / alpha).ln());
    let (mut far, mut near) = (excess(0.0), excess(1.0));
    if far.1 <= 0.0 {
        return 0.0;
    }
    while near.1 > 0.0 {
        (far, near) = (near, excess(1.5 * near.0));
    }
    for _ in 0..100 {
        if near.1.abs() < 1e-10 {
            break;
        }
        let next = excess(near.0 - near.1 * (near.0 - far.0) / (near.1 - far.1));
        far = if next.1 * near.1 < 0.0 { near } else { (far.0, far.1 / 2.0) };
        near = next;
    }
    near.0.exp_m1()
}
