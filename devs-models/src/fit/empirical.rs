//! The data's own distribution, as a short expression that keeps their mean, variance and range.
//!
//! A few distinct values are listed. More are parted into groups of neighbours. Each group
//! becomes two even stretches, which meet at its mean and are weighted so as to keep that mean.
//! Groups are split until the variance and the distribution function are close too, so a far
//! outlier ends up as a point of its own, and nothing is drawn between two separate modes.

use super::expression::{call, figure};
use super::masses;
use super::sample::Sample;

const MOST_LISTED: usize = 30;
const MOST_MASSES: usize = 20;
const MOST_GROUPS: usize = 100;
/// The groups' errors in variance add up to at most this share of the sample's variance.
const VARIANCE_ERROR: f64 = 0.01;
/// Printing moves a number by at most this share of the way to the next.
const PRINTING_ERROR: f64 = 0.002;

/// Counts stay whole: the count k is spread from k to k + 1, and a draw is rounded down.
pub(super) fn empirical(sample: &Sample, are_counts: bool) -> String {
    if sample.cells.len() == 1 {
        return figure(sample.min(), 15);
    }
    let resolution = sample.resolution();
    // Beyond 15 digits, rounded values show only the noise of arithmetic.
    let exact = if resolution > 0.0 { 15 } else { 17 };
    if sample.cells.len() <= MOST_LISTED {
        let values: Vec<f64> = sample.cells.iter().map(|cell| cell.0).collect();
        let pair = |&(x, count): &(f64, f64)| format!("{}, {count}", printed(x, &values, exact));
        return call("discrete", sample.cells.iter().map(pair));
    }
    let mut grouping = Grouping::new(sample, are_counts, resolution);
    while let Some((group, at)) = grouping.next_split() {
        grouping.split(group, at);
    }
    let (values, shares): (Vec<f64>, Vec<f64>) = grouping.points().into_iter().unzip();
    let point = |(&x, &share): (&f64, &f64)| {
        let is_mass = values.iter().filter(|&&other| other == x).count() > 1;
        let is_exact = are_counts || is_mass || x == sample.min() || x == sample.max();
        let digits = if is_exact { exact } else { 4 };
        format!("{}, {}", printed(x, &values, digits), printed(share, &shares, 3))
    };
    let text = call("piecewise", values.iter().zip(&shares).map(point));
    if are_counts { format!("floor({text})") } else { text }
}

/// One of `all`, with enough digits to keep its distance from the others.
fn printed(x: f64, all: &[f64], least_digits: usize) -> String {
    let distances = all.iter().map(|other| (other - x).abs()).filter(|&distance| distance > 0.0);
    let allowed = PRINTING_ERROR * distances.fold(f64::INFINITY, f64::min);
    let is_near = |text: &String| text.parse().is_ok_and(|read: f64| (read - x).abs() <= allowed);
    let mut texts = (least_digits..17).map(|digits| figure(x, digits));
    texts.find(is_near).unwrap_or_else(|| figure(x, 17))
}

/// A sample in groups of neighbouring values.
struct Grouping {
    groups: Vec<Sample>,
    n: f64,
    sd: f64,
    /// 1 for counts, and otherwise 0.
    width: f64,
    /// The step that the values were rounded to, or 0.
    resolution: f64,
}

/// What stands for a group: even stretches from `from` to `middle`, and on to `to`.
struct Stretches {
    from: f64,
    middle: f64,
    to: f64,
    /// The first stretch's share of the group.
    first: f64,
}

impl Grouping {
    /// Each mass starts as a group of its own.
    fn new(sample: &Sample, are_counts: bool, resolution: f64) -> Grouping {
        let mut grouping = Grouping {
            groups: vec![sample.clone()],
            n: sample.n,
            sd: sample.sd(),
            width: f64::from(are_counts),
            resolution: if are_counts { 1.0 } else { resolution },
        };
        let masses = masses::find(sample).into_iter().take(MOST_MASSES);
        let mut cuts: Vec<usize> = masses.flat_map(|at| [at, at + 1]).collect();
        cuts.retain(|at| (1..sample.cells.len()).contains(at));
        cuts.sort_unstable();
        cuts.dedup();
        for &at in cuts.iter().rev() {
            grouping.split(0, at);
        }
        grouping
    }

    fn split(&mut self, group: usize, at: usize) {
        let cells = self.groups[group].cells.split_off(at);
        let n = cells.iter().map(|cell| cell.1).sum();
        self.groups[group].n -= n;
        self.groups.insert(group + 1, Sample { cells, n });
    }

    /// The group that most needs splitting, and before which of its cells.
    fn next_split(&self) -> Option<(usize, usize)> {
        if self.groups.len() >= MOST_GROUPS {
            return None;
        }
        let divisible = || (0..self.groups.len()).filter(|&i| self.groups[i].cells.len() > 1);
        let errors: Vec<_> = divisible().map(|i| (self.variance_error(i), i)).collect();
        if errors.iter().map(|error| error.0).sum::<f64>() > VARIANCE_ERROR {
            let (_, worst) = errors.into_iter().max_by(|a, b| a.0.total_cmp(&b.0))?;
            let (cells, mean) = (&self.groups[worst].cells, self.groups[worst].mean());
            let at = cells.partition_point(|cell| cell.0 <= mean);
            return Some((worst, at.clamp(1, cells.len() - 1)));
        }
        let distances = divisible().flat_map(|i| self.distances(i).map(move |at| (i, at)));
        let (worst, (distance, at)) = distances.max_by(|a, b| a.1.0.total_cmp(&b.1.0))?;
        (distance > 1.0).then_some((worst, at))
    }

    /// Where a group ends and the next begins: at one place, unless there is a clear gap.
    fn border(&self, left: &Sample, right: &Sample) -> (f64, f64) {
        let (end, start) = (left.max() + self.width, right.min());
        let narrower = left.range().min(right.range());
        if narrower == 0.0 || start - end > narrower / 2.0 + self.resolution {
            return (end, start);
        }
        let half = (start - end) / 2.0;
        let place = end + if self.width > 0.0 { half.floor() } else { half };
        (place, place)
    }

    fn stretches(&self, index: usize) -> Stretches {
        let group = &self.groups[index];
        let before = self.groups[..index].last();
        let from = before.map_or(group.min(), |before| self.border(before, group).1);
        let after = self.groups.get(index + 1);
        let to = after.map_or(group.max() + self.width, |after| self.border(group, after).0);
        let mean = group.mean();
        let middle = if self.width > 0.0 { mean.floor() + 1.0 } else { mean }.clamp(from, to);
        // The second stretch alone would overshoot the mean by this much.
        let excess = (middle - mean) + (to - middle - self.width) / 2.0;
        let first = if to > from { (2.0 * excess / (to - from)).clamp(0.0, 1.0) } else { 1.0 };
        Stretches { from, middle, to, first }
    }

    /// As a share of the whole sample's variance.
    fn variance_error(&self, index: usize) -> f64 {
        let (group, stretches) = (&self.groups[index], self.stretches(index));
        let Stretches { from, middle, to, first } = stretches;
        let mean = group.mean();
        let square = |x: f64| (x / self.sd).powi(2);
        let about_mean = |from: f64, to: f64| {
            square(f64::midpoint(from, to - self.width) - mean)
                + (square(to - from) - square(self.width)) / 12.0
        };
        let variance = first * about_mean(from, middle) + (1.0 - first) * about_mean(middle, to);
        (variance - square(group.sd())).abs() * group.n / self.n
    }

    /// The error in the distribution function before each cell but the first, as a share of what
    /// is allowed there, and the cell's place.
    fn distances(&self, index: usize) -> impl Iterator<Item = (f64, usize)> {
        let (group, stretches) = (&self.groups[index], self.stretches(index));
        let before: f64 = self.groups[..index].iter().map(|group| group.n).sum();
        let mut seen = 0.0;
        group.cells.windows(2).zip(1..).map(move |(pair, at)| {
            seen += pair[0].1;
            let gap = [pair[0].0 + self.resolution / 2.0, pair[1].0 - self.resolution / 2.0];
            let errors = gap.map(|x| (group.n * stretches.cdf(x + self.width / 2.0) - seen).abs());
            (errors[0].max(errors[1]) / self.allowed_error(before + seen), at)
        })
    }

    /// By how many values the count up to a rank may be wrong. A closer fit would follow the
    /// sample's own noise, which is least in the tails. A huge sample is followed to 0.5% at most.
    fn allowed_error(&self, rank: f64) -> f64 {
        let noise = (rank * (self.n - rank) / self.n.min(10_000.0)).sqrt();
        noise.max(3.0)
    }

    /// The corners of the distribution function.
    fn points(&self) -> Vec<(f64, f64)> {
        let (mut points, mut seen) = (Vec::new(), 0.0);
        for (index, group) in self.groups.iter().enumerate() {
            let Stretches { from, middle, to, first } = self.stretches(index);
            let corners = [(from, 0.0), (middle, first), (to, 1.0)];
            points.extend(corners.map(|(x, share)| (x, (seen + share * group.n) / self.n)));
            seen += group.n;
        }
        points.dedup();
        points
    }
}

impl Stretches {
    fn cdf(&self, x: f64) -> f64 {
        let part =
            |from: f64, to: f64| if x >= to { 1.0 } else { ((x - from) / (to - from)).max(0.0) };
        self.first * part(self.from, self.middle) + (1.0 - self.first) * part(self.middle, self.to)
    }
}
