//! The rates in a network of empty and full tanks that has loops.
//!
//! Each flow has two shares: the supply that its source allows, and the room that its target does.
//! Round a loop, several sets of shares can agree with every tank. We want the one with the least
//! supply and the most room: material that is nowhere does not go round, and material that fills a
//! loop does. A tank that is offered more supply or less room never allows less supply or more
//! room. So revising the tanks in turn, from no supply and all the room, leads to just that set.

use std::collections::BTreeMap;

use super::loops::Report;
use super::sharing::{End, fair_share, unless_negligible};

/// The shares are final when a sweep changes none by more than this part of it.
const SETTLED: f64 = 1e-13;
/// Leaps begin after these sweeps, and one more for each tank. Most networks are exact by then.
const PLAIN_SWEEPS: usize = 30;
const MOST_SWEEPS: usize = 100_000;

/// The share that the tank at each end of each flow allows.
#[derive(Debug, Clone)]
pub(super) struct Shares {
    /// Each flow's position in `values`, by its index in the model.
    positions: BTreeMap<usize, usize>,
    values: Values,
}

impl Shares {
    pub(super) fn of(&self, flow: usize, end: End) -> f64 {
        self.positions.get(&flow).map_or(1.0, |&at| self.values[at][end as usize])
    }
}

/// For each flow, the shares by [`End`].
type Values = Vec<[f64; 2]>;

/// An empty tank's limit on the flows whose source it is, or a full one's on those that it takes.
struct Constraint {
    /// The end of the limited flows that the tank is at.
    end: End,
    limited: Vec<usize>,
    /// The flows on the tank's other side, which set the total.
    passing: Vec<usize>,
}

struct Equations {
    wanted: Vec<f64>,
    constraints: Vec<Constraint>,
}

pub(super) fn solve<'a>(reports: impl Iterator<Item = &'a Report>) -> Result<Shares, &'static str> {
    let mut wanted = Vec::new();
    let mut constraints = BTreeMap::new();
    let mut shares = Shares { positions: BTreeMap::new(), values: Vec::new() };
    for report in reports.filter(|report| report.is_empty || report.is_full) {
        let at = *shares.positions.entry(report.flow).or_insert_with(|| {
            wanted.push(report.wanted);
            shares.values.push([1.0; 2]);
            shares.values.len() - 1
        });
        let far = &mut shares.values[at][report.end.opposite() as usize];
        *far = far.min(report.possible);
        for (end, is_limit) in [(End::Source, report.is_empty), (End::Target, report.is_full)] {
            if is_limit {
                let new = Constraint { end, limited: Vec::new(), passing: Vec::new() };
                let Constraint { limited, passing, .. } =
                    constraints.entry((report.tank, end)).or_insert(new);
                if end == report.end { limited } else { passing }.push(at);
            }
        }
        if report.is_empty && report.end == End::Source {
            shares.values[at][End::Source as usize] = 0.0;
        }
    }
    let equations = Equations { wanted, constraints: along_flows(constraints.into_values()) };
    shares.values = equations.settle(shares.values).ok_or(
        "the rates in a loop of empty or full tanks do not settle: lower the rates of the flows \
         that go round it, or leave its tanks some material and some room",
    )?;
    Ok(shares)
}

/// The constraints in depth-first order, so that one sweep takes a change right round a loop.
fn along_flows(constraints: impl Iterator<Item = Constraint>) -> Vec<Constraint> {
    let mut left: Vec<Option<Constraint>> = constraints.map(Some).collect();
    let mut readers = BTreeMap::new();
    for (at, Constraint { end, passing, .. }) in left.iter().flatten().enumerate() {
        readers.extend(passing.iter().map(|&flow| ((flow, *end), at)));
    }
    let mut stack: Vec<usize> = (0..left.len()).rev().collect();
    let mut ordered = Vec::new();
    while let Some(at) = stack.pop() {
        let Some(next) = left[at].take() else { continue };
        stack.extend(next.limited.iter().filter_map(|&flow| readers.get(&(flow, next.end))));
        ordered.push(next);
    }
    ordered
}

impl Equations {
    fn settle(&self, mut values: Values) -> Option<Values> {
        for sweeps in 0..MOST_SWEEPS {
            let next = self.sweep(&values);
            if pairs(&values, &next).all(|(before, after)| change(before, after) == 0.0) {
                return Some(next);
            }
            if sweeps < PLAIN_SWEEPS + self.constraints.len() {
                values = next;
                continue;
            }
            // Half steps even out changes that go round a loop in pulses. A leap needs that, so
            // leaps come ever further apart.
            let steps: Vec<f64> =
                pairs(&values, &next).map(|(from, to)| change(from, to)).collect();
            let leap =
                (sweeps.isqrt().pow(2) == sweeps).then(|| self.longest_leap(&values, &steps));
            values = moved(&values, &steps, leap.flatten().unwrap_or(0.5));
        }
        None
    }

    /// Revises every tank, forward and then back, so that a line settles whichever way it runs.
    fn sweep(&self, values: &Values) -> Values {
        let (mut values, mut claims) = (values.clone(), Vec::new());
        let constraints = self.constraints.iter();
        for &Constraint { end, ref limited, ref passing } in
            constraints.clone().chain(constraints.rev())
        {
            let (near, far) = (end as usize, end.opposite() as usize);
            let total =
                passing.iter().fold(0.0, |sum, &at| sum + self.wanted[at] * values[at][near]);
            claims.clear();
            claims.extend(limited.iter().map(|&at| (self.wanted[at], values[at][far])));
            for (own, &at) in limited.iter().enumerate() {
                values[at][near] = fair_share(claims.iter().copied(), own, total);
            }
        }
        values
    }

    /// A loop that keeps nearly all of its material changes by little in each sweep. This gives how
    /// many `steps` can be taken at once, with the sweep after them still going the same way.
    fn longest_leap(&self, values: &Values, steps: &[f64]) -> Option<f64> {
        let goes_on = |&count: &f64| {
            let from = moved(values, steps, count);
            (pairs(&from, &self.sweep(&from)).zip(steps))
                .all(|((from, to), &step)| step == 0.0 || (to - from) / step > 0.1)
        };
        (1..50).map(|power| 2f64.powi(power)).take_while(goes_on).last()
    }
}

fn moved(values: &Values, steps: &[f64], count: f64) -> Values {
    let mut moved = values.clone();
    for (share, step) in moved.as_flattened_mut().iter_mut().zip(steps) {
        *share = unless_negligible((*share + count * step).min(1.0));
    }
    moved
}

fn pairs<'a>(first: &'a Values, second: &'a Values) -> impl Iterator<Item = (f64, f64)> + 'a {
    first.as_flattened().iter().copied().zip(second.as_flattened().iter().copied())
}

/// The change in a share, or 0 if it is too small to count.
fn change(before: f64, after: f64) -> f64 {
    if (after - before).abs() > SETTLED * before.max(after) { after - before } else { 0.0 }
}
