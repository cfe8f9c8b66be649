//! Where a Poisson process changes its rate, by penalised likelihood.
//!
//! Dynamic programming finds the best partition, with each change charged ln n + 2: the Bayesian
//! information criterion for a time and a rate, and a margin for the search over times.

/// A step with fewer arrivals, unless it has none, would be fitted to a chance cluster.
pub(super) const LEAST_ARRIVALS: usize = 5;
const MOST_CANDIDATES: usize = 1500;

/// A place on the axis of exposure, and the arrivals before it.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) struct Cut {
    pub(super) at: f64,
    pub(super) before: usize,
}

fn log_likelihood(from: Cut, to: Cut) -> f64 {
    match to.before.saturating_sub(from.before) {
        _ if to.at <= from.at || to.before < from.before => f64::NEG_INFINITY,
        0 => 0.0,
        1..LEAST_ARRIVALS => f64::NEG_INFINITY,
        count => count as f64 * (count as f64 / (to.at - from.at)).ln(),
    }
}

/// The cuts just before and just after an arrival. Equal times are never parted.
fn around(times: &[f64], index: usize) -> impl Iterator<Item = Cut> {
    let at = times[index];
    let is_edge = move |&before: &usize| {
        before == 0 || before == times.len() || times[before - 1] < times[before]
    };
    [index, index + 1].into_iter().filter(is_edge).map(move |before| Cut { at, before })
}

fn best_between(times: &[f64], from: Cut, to: Cut) -> Option<Cut> {
    let cuts = (from.before.saturating_sub(1)..(to.before + 1).min(times.len()))
        .flat_map(|i| around(times, i));
    let scored = cuts.map(|cut| (log_likelihood(from, cut) + log_likelihood(cut, to), cut));
    scored.filter(|cut| cut.0.is_finite()).max_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
}

/// The changes among rising times from 0 to 1. If a change `is_known`, there is at least one.
pub(super) fn find(times: &[f64], is_known: bool) -> Vec<Cut> {
    let n = times.len();
    let (start, end) = (Cut { at: 0.0, before: 0 }, Cut { at: 1.0, before: n });
    // A long series offers every so many arrivals, and both sides of its longest gaps.
    let stride = n.div_ceil(MOST_CANDIDATES);
    let mut offered: Vec<usize> = (1..n).collect();
    let gap = |i: &usize| times[*i] - times[*i - 1];
    if stride > 1 {
        offered.select_nth_unstable_by(MOST_CANDIDATES / 4, |a, b| gap(b).total_cmp(&gap(a)));
        offered.truncate(MOST_CANDIDATES / 4);
    }
    let offered = offered.into_iter().flat_map(|i| [i - 1, i]).chain((0..n).step_by(stride));
    let mut cuts: Vec<Cut> =
        offered.chain([n - 1]).flat_map(|i| around(times, i)).chain([start, end]).collect();
    cuts.sort_by(|a, b| a.at.total_cmp(&b.at).then(a.before.cmp(&b.before)));
    cuts.dedup();

    let penalty = (n as f64).ln() + 2.0;
    let mut best = vec![(0.0, 0)];
    for (last, &to) in cuts.iter().enumerate().skip(1) {
        let through = |from: usize| (best[from].0 + log_likelihood(cuts[from], to) - penalty, from);
        best.push((1..last).map(through).fold(through(0), |a, b| if b.0 > a.0 { b } else { a }));
    }
    let back = std::iter::successors(Some(cuts.len() - 1), |&at| (at > 0).then(|| best[at].1));
    let mut chosen: Vec<Cut> = back.map(|at| cuts[at]).collect();
    chosen.reverse();
    if chosen.len() == 2 && is_known {
        return best_between(times, start, end).into_iter().collect();
    }
    for i in 1..chosen.len() - 1 {
        chosen[i] = best_between(times, chosen[i - 1], chosen[i + 1]).unwrap_or(chosen[i]);
    }
    chosen[1..chosen.len() - 1].to_vec()
}
