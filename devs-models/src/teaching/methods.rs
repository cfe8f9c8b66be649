//! The four general ways to turn uniform numbers into draws from a distribution.

use rand::distr::Open01;
use rand::{Rng, RngExt};

/// Inversion: F⁻¹(U), where `quantile` is F⁻¹. The draw grows with U, so 1 − U gives an
/// antithetic partner.
///
/// ```
/// # use devs_models::teaching::{Congruential, inversion};
/// let mut random = Congruential::new(16_807, 0, (1 << 31) - 1, 1)?;
/// let exponential = inversion(&mut random, |u| -(1.0 - u).ln());
/// assert!(exponential > 0.0);
/// # Ok::<(), devs_core::Error>(())
/// ```
pub fn inversion<R: Rng + ?Sized>(random: &mut R, quantile: impl FnOnce(f64) -> f64) -> f64 {
    quantile(random.sample(Open01))
}

/// Composition: picks part i of a mixture with a chance in proportion to `weights[i]`, and has
/// `draw` draw from that part. It gives `None` unless the weights are 0 or more, and not all 0.
///
/// ```
/// # use devs_models::teaching::{Congruential, composition, inversion};
/// # let mut random = Congruential::new(16_807, 0, (1 << 31) - 1, 1)?;
/// let means = [1.0, 10.0];
/// let hyperexponential =
///     composition(&mut random, &[0.9, 0.1], |random, i| inversion(random, |u| -means[i] * u.ln()));
/// assert!(hyperexponential > Some(0.0));
/// # Ok::<(), devs_core::Error>(())
/// ```
pub fn composition<R: Rng + ?Sized>(
    random: &mut R,
    weights: &[f64],
    draw: impl FnOnce(&mut R, usize) -> f64,
) -> Option<f64> {
    let last = weights
        .iter()
        .rposition(|&weight| weight > 0.0)
        .filter(|_| weights.iter().all(|&w| w >= 0.0))?;
    let mut rest = random.random::<f64>() * weights.iter().sum::<f64>();
    let part = weights.iter().position(|weight| {
        rest -= weight;
        rest < 0.0
    });
    Some(draw(random, part.unwrap_or(last)))
}

/// Convolution: the sum of `terms` independent draws.
///
/// ```
/// # use devs_models::teaching::{Congruential, convolution, inversion};
/// # let mut random = Congruential::new(16_807, 0, (1 << 31) - 1, 1)?;
/// let erlang = convolution(&mut random, 3, |random| inversion(random, |u| -u.ln()));
/// assert!(erlang > 0.0);
/// # Ok::<(), devs_core::Error>(())
/// ```
pub fn convolution<R: Rng + ?Sized>(
    random: &mut R,
    terms: usize,
    mut draw: impl FnMut(&mut R) -> f64,
) -> f64 {
    (0..terms).map(|_| draw(random)).sum()
}

/// Acceptance–rejection: `propose` draws x from a density g, and x is kept with the chance
/// `acceptance(x)`, which is f(x) / (c·g(x)). Gives the draw and the number of proposals, whose
/// mean is c, or `None` if a million are rejected.
///
/// ```
/// # use devs_models::teaching::{Congruential, acceptance_rejection};
/// # use rand::RngExt;
/// # let mut random = Congruential::new(16_807, 0, (1 << 31) - 1, 1)?;
/// // The density 6x(1 − x) is at most 1.5 times the uniform's.
/// let beta = acceptance_rejection(&mut random, |random| random.random(), |x| 4.0 * x * (1.0 - x));
/// assert!(beta.is_some_and(|(x, _)| 0.0 < x && x < 1.0));
/// # Ok::<(), devs_core::Error>(())
/// ```
pub fn acceptance_rejection<R: Rng + ?Sized>(
    random: &mut R,
    mut propose: impl FnMut(&mut R) -> f64,
    acceptance: impl Fn(f64) -> f64,
) -> Option<(f64, u32)> {
    (1..=1_000_000).find_map(|proposals| {
        let candidate = propose(random);
        (random.random::<f64>() < acceptance(candidate)).then_some((candidate, proposals))
    })
}
