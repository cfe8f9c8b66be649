//! Point masses: single values that hold a share of the data, such as the waits that are exactly 0.
//!
//! No density describes such a value. So it is taken out, the families are fitted to the rest,
//! and it is then put back into each of them. Every fit gains the same term in its likelihood,
//! which keeps their AICs comparable.

use super::expression::figure;
use super::fitting::Fit;
use super::sample::Sample;

/// A mass is more than this many times as frequent as any of its neighbours.
const PROMINENCE: f64 = 4.0;
/// The distinct values on each side that count as its neighbours.
const NEIGHBOURS: usize = 3;
const LEAST_SHARE: f64 = 0.005;

/// The places of the sample's cells that are masses, the most frequent first.
pub(super) fn find(sample: &Sample) -> Vec<usize> {
    let cells = &sample.cells;
    let is_mass = |&at: &usize| {
        let (value, count) = cells[at];
        let around = at.saturating_sub(NEIGHBOURS)..cells.len().min(at + NEIGHBOURS + 1);
        let usual = around.filter(|&i| i != at).map(|i| cells[i].1).fold(1.0, f64::max);
        // Among many rounded values, some tie by chance. At 0 a mass is expected.
        let margin = if value == 0.0 { 0.0 } else { 2.0 };
        count >= LEAST_SHARE * sample.n && count > PROMINENCE * usual + margin
    };
    let mut places: Vec<usize> = (0..cells.len()).filter(is_mass).collect();
    places.sort_by(|&a, &b| cells[b].1.total_cmp(&cells[a].1));
    places
}

/// A sample's one mass, and its other values.
pub(super) struct Mass {
    pub(super) value: f64,
    count: f64,
    pub(super) rest: Sample,
}

impl Mass {
    /// It is missing unless there is just one mass, and the rest are enough to fit.
    pub(super) fn of(sample: &Sample) -> Option<Mass> {
        let [at] = find(sample)[..] else { return None };
        let mut cells = sample.cells.clone();
        let (value, count) = cells.remove(at);
        let rest = Sample { cells, n: sample.n - count };
        (rest.n >= 10.0 && rest.cells.len() >= 5).then_some(Mass { value, count, rest })
    }

    /// Turns a fit of the rest into one of the whole sample. Its tests stay those of the rest.
    pub(super) fn add_to(&self, mut fit: Fit) -> Option<Fit> {
        let n = self.count + self.rest.n;
        let share = self.count / n;
        // The share of the rest needs four digits too.
        let digits = 4 + (n / self.rest.n).log10() as usize;
        let (chance, value) = (figure(share, digits), figure(self.value, 17));
        fit.expression = format!("if(bernoulli({chance}), {value}, {})", fit.expression);
        fit.distribution = fit.distribution.with_point_mass(self.value, share).ok()?;
        fit.params.insert(0, ("mass_share", share));
        fit.estimated += 1;
        fit.log_likelihood += self.count * share.ln() + self.rest.n * (-share).ln_1p();
        fit.aic = 2.0 * (fit.estimated as f64 - fit.log_likelihood);
        Some(fit)
    }
}
