//! Durations that are allowed, but are probably not what was meant.

use devs_core::Time;

use crate::expression::Formula;

/// The standard normal exceeds this once in a hundred draws.
const ONE_IN_A_HUNDRED: f64 = 2.33;

/// The warnings for a duration of `owner`, in a model whose runs end at `until`.
pub(super) fn warnings(duration: &Formula, owner: &str, until: f64) -> Vec<String> {
    let negative = duration.as_distribution().filter(|it| it.support().0 < 0.0).map(|it| {
        format!("this duration can be negative, which fails a run: write `truncate({it}, 0)`")
    });
    let lognormals = duration.distributions().into_iter().filter_map(|it| it.as_lognormal());
    let mistaken = lognormals.filter_map(|(mu, sigma)| mistaken_lognormal(mu, sigma, until));
    negative.into_iter().chain(mistaken.map(|fault| format!("in `{owner}`, {fault}"))).collect()
}

/// Many tools take a lognormal's own mean and standard deviation. Taken for those of its logarithm,
/// such numbers give durations that pass the end of time, or outlast the run and vary widely, or
/// vary by a factor of many thousands. A long life that varies little is no sign of the mistake.
fn mistaken_lognormal(mu: f64, sigma: f64, until: f64) -> Option<String> {
    let median = mu.exp();
    let is_absurd = (mu + ONE_IN_A_HUNDRED * sigma).exp() > Time::MAX.as_f64()
        || (median > until && sigma >= 1.0)
        || (mu > sigma && sigma >= 3.0);
    (is_absurd && mu > 0.0).then(|| {
        let variance = (sigma / mu).powi(2).ln_1p();
        let (meant_mu, meant_sigma) = (mu.ln() - variance / 2.0, variance.sqrt());
        format!(
            "half of the draws of `lognormal({mu}, {sigma})` are above {median:.2e}, since it takes \
             the mean and the standard deviation of the logarithm: for a duration with the mean \
             {mu} and the standard deviation {sigma}, write \
             `lognormal({meant_mu:.4}, {meant_sigma:.4})`"
        )
    })
}
