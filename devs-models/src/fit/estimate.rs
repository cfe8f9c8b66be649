//! Maximum likelihood estimates.
//!
//! Where a density can be infinite at an end that is estimated, the likelihood grows without
//! bound as that end nears the data. So it is multiplied by gap / (gap + spacing), where the gap
//! runs from the end to the nearest value and the spacing from there to the next. That keeps the
//! maximum off the data, and matters little where the plain likelihood has a peak of its own.

use statrs::function::gamma::digamma;

use super::family::Family::{self, *};
use super::law::{Form, Law, SHIFT};
use super::sample::Sample;
use super::search::{peak, summit};

/// A shape or a count beyond this makes a family the same as its limit.
pub(super) const LARGEST_SHAPE: f64 = 1e5;
/// An estimated end lies within this many ranges of the data.
const FARTHEST: f64 = 50.0;

/// The sample must lie where the form has probability. The result may be a law that cannot exist.
pub(super) fn estimate(form: Form, sample: &Sample) -> Law {
    let inner = inside(form, sample);
    let sample = inner.as_ref().unwrap_or(sample);
    let shifted = |shift: f64| match shift {
        0.0 => unshifted(form, sample),
        _ => {
            let mut law = unshifted(form, &sample.map(|x| x - shift));
            law.values[SHIFT] = shift;
            law
        }
    };
    let law = match form.shift {
        Some(shift) => shifted(shift),
        None if form.family == Exponential || form.family.is_discrete() => shifted(sample.min()),
        None => {
            let [end, _] = End::both(sample);
            let height = |ln_gap: f64| {
                let gap = ln_gap.exp();
                shifted(sample.min() - gap).log_likelihood(sample) + end.penalty(gap)
            };
            shifted(sample.min() - peak(end.nearest.ln(), end.farthest.ln(), 0.01, height).exp())
        }
    };
    if !form.is_truncated() {
        return law;
    }
    let moved = |steps: &[f64]| law.moved(steps, (sample.min(), sample.max()));
    moved(&summit(law.movable().count(), 1e-8, |steps| match moved(steps) {
        // The likelihood divides by the probability of the range, which rounds to 0 in a far tail.
        law if law.distribution().is_ok_and(|it| it.kept_mass() > 0.0) => {
            law.log_likelihood(sample)
        }
        _ => f64::NAN,
    }))
}

/// The estimate when each value stands for the interval that rounds to it, from a law near by.
pub(super) fn refine_for_rounding(law: Law, sample: &Sample) -> Law {
    let half = law.form.resolution / 2.0;
    let moved = |steps: &[f64]| law.moved(steps, (sample.min() + half, sample.max() - half));
    moved(&summit(law.movable().count(), 1e-7, |steps| moved(steps).rounded_log_likelihood(sample)))
}

/// A value that rounding put on a known end, where the density is 0 or infinite, stands for the
/// half step inside it. This moves it to the middle of that, if there is any such value.
pub(super) fn inside(form: Form, sample: &Sample) -> Option<Sample> {
    let (min, max) = match form.family {
        Gamma | Erlang | Weibull | Lognormal => (form.shift, None),
        Beta | Triangular => (form.min, form.max),
        _ => return None,
    };
    let (min, max) = (min.unwrap_or(f64::NEG_INFINITY), max.unwrap_or(f64::INFINITY));
    let margin = form.resolution / 4.0;
    (sample.min() <= min || sample.max() >= max)
        .then(|| sample.map(|x| x.max(min + margin).min(max - margin)))
}

fn unshifted(form: Form, sample: &Sample) -> Law {
    let (mean, family) = (sample.mean(), form.family);
    let with = |own: &[f64]| form.with(own, 0.0);
    let score = |law: &Law| {
        Law { form: Form { min: None, max: None, ..form }, ..*law }.log_likelihood(sample)
    };
    let better = |a: Law, b: Law| if score(&b) > score(&a) { b } else { a };
    match family {
        Exponential | Poisson | Bernoulli => with(&[mean]),
        Geometric => with(&[1.0 / (1.0 + mean)]),
        Normal => with(&[mean, sample.sd()]),
        Lognormal => {
            let logs = sample.map(f64::ln);
            with(&[logs.mean(), logs.sd()])
        }
        Gamma | Erlang => {
            let (shape, of) = (gamma_shape(sample), |shape: f64| with(&[shape, mean / shape]));
            if family == Gamma {
                of(shape)
            } else {
                better(of(shape.floor().max(1.0)), of(shape.ceil()))
            }
        }
        Weibull => with(&weibull(sample)),
        Uniform => with(&[form.min.unwrap_or(sample.min()), form.max.unwrap_or(sample.max())]),
        DiscreteUniform => with(&[
            form.min.map_or(sample.min(), f64::ceil),
            form.max.map_or(sample.max(), f64::floor),
        ]),
        Triangular | Beta => with(&between_ends(form, sample)),
        NegativeBinomial => {
            let of = |ln: f64| with(&[ln.exp(), ln.exp() / (ln.exp() + mean)]);
            of(peak(-12.0, LARGEST_SHAPE.ln() - 0.01, 1e-6, |ln| score(&of(ln))))
        }
        Binomial => {
            let of = |trials: f64| with(&[trials, mean / trials]);
            if let Some(max) = form.max {
                return of((max - form.shift.unwrap_or(0.0)).floor());
            }
            let least = sample.max().max(1.0);
            let most = LARGEST_SHAPE.max(least);
            let best =
                peak(least.ln(), most.ln(), 1e-4, |ln| score(&of(ln.exp().max(least)))).exp();
            better(of(best.floor().max(least)), of(best.ceil().min(most)))
        }
    }
}

fn trigamma(x: f64) -> f64 {
    // Rounding can make a shape hugely negative, and then the steps up to 8 would never end.
    if x <= 0.0 {
        return f64::NAN;
    }
    if x < 8.0 {
        return trigamma(x + 1.0) + x.powi(-2);
    }
    1.0 / x + x.powi(-2) / 2.0 + x.powi(-3) / 6.0 - x.powi(-5) / 30.0 + x.powi(-7) / 42.0
}

/// Solves ln k − ψ(k) = ln mean − mean ln, by Newton's method on 1/k.
fn gamma_shape(sample: &Sample) -> f64 {
    let mean = sample.mean();
    let spread = sample.average(|x| (x / mean - 1.0) - (x / mean).ln());
    if spread < 0.5 / LARGEST_SHAPE {
        return LARGEST_SHAPE;
    }
    let start = (3.0 - spread + ((spread - 3.0).powi(2) + 24.0 * spread).sqrt()) / (12.0 * spread);
    (0..5).fold(start, |k, _| {
        1.0 / (1.0 / k + (k.ln() - digamma(k) - spread) / (k * k * (1.0 / k - trigamma(k))))
    })
}

/// Newton's method on the shape, with the values as shares of the greatest so that no power overflows.
fn weibull(sample: &Sample) -> [f64; 2] {
    let logs = sample.map(|x| (x / sample.max()).ln());
    let (mean, mut shape, mut total) = (logs.mean(), 1.28 / logs.sd(), 0.0);
    for _ in 0..60 {
        let [sum, first, second] = logs.cells.iter().fold([0.0; 3], |sums, &(ln, weight)| {
            let term = weight * (shape * ln).exp();
            [sums[0] + term, sums[1] + term * ln, sums[2] + term * ln * ln]
        });
        let slope = second / sum - (first / sum).powi(2) + shape.powi(-2);
        let step = (first / sum - mean - 1.0 / shape) / slope;
        total = sum;
        if step.is_nan() || step.abs() < 1e-9 * shape {
            break;
        }
        shape = (shape - step).max(shape / 2.0);
    }
    [shape, sample.max() * (total / sample.n).powf(1.0 / shape)]
}

/// The data next to an end that is estimated.
struct End {
    ties: f64,
    spacing: f64,
    nearest: f64,
    farthest: f64,
}

impl End {
    fn both(sample: &Sample) -> [End; 2] {
        let (cells, last) = (&sample.cells, sample.cells.len() - 1);
        [(0, last.min(1)), (last, last.saturating_sub(1))].map(|(outer, next)| {
            let spacing = (cells[outer].0 - cells[next].0).abs();
            let nearest = (1e-3 * spacing.min(sample.range() / sample.n))
                .max(4.0 * f64::EPSILON * cells[outer].0.abs())
                .max(f64::MIN_POSITIVE);
            let farthest = (FARTHEST * sample.range()).max(nearest);
            End { ties: cells[outer].1, spacing, nearest, farthest }
        })
    }

    fn penalty(&self, gap: f64) -> f64 {
        -self.ties * (self.spacing / gap).ln_1p()
    }
}

/// Searches over the ends that are not known, with the other parameters at their best for each.
fn between_ends(form: Form, sample: &Sample) -> [f64; 4] {
    let (ends, start) = (End::both(sample), sample.range() / sample.n.sqrt() / 2.0);
    let at = |steps: &[f64]| {
        let (mut steps, mut penalty) = (steps.iter(), 0.0);
        let mut gap = |end: &End| {
            let gap = start * steps.next().map_or(1.0, |step| step.exp());
            let gap = gap.max(end.nearest).min(end.farthest);
            penalty += end.penalty(gap);
            gap
        };
        let min = form.min.unwrap_or_else(|| sample.min() - gap(&ends[0]));
        let max = form.max.unwrap_or_else(|| sample.max() + gap(&ends[1]));
        let (height, values) = within(form.family, sample, min, max);
        (if form.family == Beta { height + penalty } else { height }, values)
    };
    let unknown = usize::from(form.min.is_none()) + usize::from(form.max.is_none());
    at(&summit(unknown, 1e-4, |steps| at(steps).0)).1
}

/// The greatest log-likelihood between these ends, and the parameters that give it.
fn within(family: Family, sample: &Sample, min: f64, max: f64) -> (f64, [f64; 4]) {
    let (width, n) = (max - min, sample.n);
    let logs: Vec<[f64; 3]> = (sample.cells.iter())
        .map(|&(x, weight)| [((x - min) / width).ln(), ((max - x) / width).ln(), weight])
        .collect();
    let [left, right] = [0, 1].map(|side| logs.iter().map(|log| log[side] * log[2]).sum::<f64>());
    if family == Triangular {
        // The best mode is one of the values.
        let (mut sum, mut under, mut best) = (right, 0.0, (f64::NEG_INFINITY, min));
        for (&[rise, fall, weight], cell) in logs.iter().zip(&sample.cells) {
            (sum, under) = (sum + weight * (rise - fall), under + weight);
            let height = sum - under * rise - (n - under) * fall;
            best = if height > best.0 { (height, cell.0) } else { best };
        }
        return (best.0 + n * (2.0 / width).ln(), [min, best.1, max, 0.0]);
    }
    let (left, right) = (left / n, right / n);
    let rest = 2.0 * (1.0 - left.exp() - right.exp());
    let (mut a, mut b) = (0.5 + left.exp() / rest, 0.5 + right.exp() / rest);
    for _ in 0..50 {
        let (both, curve) = (digamma(a + b), trigamma(a + b));
        let (by_a, by_b) = (left + both - digamma(a), right + both - digamma(b));
        let (aa, bb) = (trigamma(a) - curve, trigamma(b) - curve);
        let determinant = aa * bb - curve * curve;
        let steps = [bb * by_a + curve * by_b, aa * by_b + curve * by_a].map(|x| x / determinant);
        if !steps[0].is_finite() || (steps[0] / a).abs() + (steps[1] / b).abs() < 1e-9 {
            break;
        }
        (a, b) = ((a + steps[0]).max(a / 4.0), (b + steps[1]).max(b / 4.0));
    }
    let ln_beta = statrs::function::beta::checked_ln_beta(a, b).unwrap_or(f64::NAN);
    (n * ((a - 1.0) * left + (b - 1.0) * right - ln_beta - width.ln()), [a, b, min, max])
}
