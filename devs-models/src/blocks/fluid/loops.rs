//! How tanks find that they form a loop, and then learn the whole network.
//!
//! Round a loop, a tank's answer comes back to it as a question. Answers could then keep each other
//! up with nothing behind them, as when two empty tanks each pass on what the other sends. So the
//! tanks of such a network tell each other their flows, and each works out the same
//! [`solution`](super::solution) from that alone.
//!
//! Only tanks that have been empty or full take part, since no other holds a flow back.

use std::collections::{BTreeMap, BTreeSet};

use devs_core::EndReport;

use super::sharing::{End, FlowClaim, Side};
use super::solution::{Shares, solve};

/// Every tank keeps and solves the whole network, which takes too long with more flow ends.
const MOST_ENDS: usize = 400;

/// What a tank knows of the shape of its network. It only ever moves down this list.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Shape {
    /// No loop has been found. Tanks pass on the highest `leader` that they hear of, and the flow
    /// that it came by. A leader that comes by a second way has gone round a loop.
    Tree {
        leader: usize,
        via: Option<usize>,
    },
    Looped,
    /// It has a loop but is too large to solve whole, so its rates are approached step by step.
    Large,
}

/// One end of a flow, as the tank there describes it to the others.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Report {
    pub(super) tank: usize,
    pub(super) is_empty: bool,
    pub(super) is_full: bool,
    pub(super) flow: usize,
    pub(super) end: End,
    pub(super) wanted: f64,
    /// The share that the flow's other end allows, or 1 if that end reports for itself.
    pub(super) possible: f64,
    /// A higher version replaces a lower.
    version: u64,
}

/// What a tank tells the tanks beyond the flows on one side.
#[derive(Debug, Clone)]
pub(super) struct News {
    pub(super) shape: Shape,
    pub(super) reports: Vec<Report>,
}

type Key = (usize, End);

/// One tank's knowledge of the network that it is in.
#[derive(Debug, Clone)]
pub(super) struct Network {
    tank: usize,
    has_been_empty_or_full: bool,
    shape: Shape,
    /// The flows with a tank beyond them that takes part, and whether more reports are coming.
    links: BTreeMap<Key, bool>,
    reports: BTreeMap<Key, Report>,
    /// By [`End`]: the shape that was last told there, and the reports that have not been.
    told: [Option<Shape>; 2],
    untold: [BTreeSet<Key>; 2],
    /// The solution for the present reports, once it has been needed.
    shares: Option<Shares>,
}

impl Network {
    /// `tank` is the tank's index in the model.
    pub(super) fn new(tank: usize) -> Network {
        // If leaders rose along a line of tanks, each tank would follow all those after it in turn.
        let leader = tank.reverse_bits();
        Network {
            tank,
            has_been_empty_or_full: false,
            shape: Shape::Tree { leader, via: None },
            links: BTreeMap::new(),
            reports: BTreeMap::new(),
            told: [None; 2],
            untold: Default::default(),
            shares: None,
        }
    }

    /// Takes in what a flow passes on from its other tank. This tank is at its `end`.
    pub(super) fn hear(&mut self, claim: &FlowClaim, end: End) {
        let Some(theirs) = claim.shape else { return };
        if self.links.insert((claim.flow, end), claim.has_more_reports).is_none() {
            self.untold[end as usize].extend(self.reports.keys());
        }
        let flow = Some(claim.flow);
        self.shape = match (self.shape, theirs) {
            (Shape::Large, _) | (_, Shape::Large) => Shape::Large,
            (Shape::Looped, _) | (_, Shape::Looped) => Shape::Looped,
            (Shape::Tree { leader: own, via }, Shape::Tree { leader, via: their_via }) => {
                if leader > own {
                    Shape::Tree { leader, via: flow }
                } else if leader == own && via != flow && their_via != flow {
                    Shape::Looped
                } else {
                    self.shape
                }
            }
        };
        claim.report.into_iter().for_each(|report| self.learn(report));
    }

    fn learn(&mut self, report: Report) {
        let key = (report.flow, report.end);
        let is_new = self.reports.get(&key).is_none_or(|known| known.version < report.version);
        if is_new && self.shape == Shape::Looped {
            self.reports.insert(key, report);
            self.untold.iter_mut().for_each(|untold| _ = untold.insert(key));
            self.shares = None;
        }
        if self.reports.len() > MOST_ENDS {
            self.shape = Shape::Large;
        }
    }

    /// Whether a neighbour's reports are still coming in. A part of them would mislead.
    pub(super) fn is_listening(&self) -> bool {
        self.links.values().any(|&has_more| has_more)
    }

    /// Notes the tank's own state. Returns whether it takes part.
    pub(super) fn observe(&mut self, sides: [&Side; 2], is_empty: bool, is_full: bool) -> bool {
        self.has_been_empty_or_full |= is_empty || is_full;
        let claims = || sides.iter().flat_map(|side| side.claims().map(|claim| (claim, side.end)));
        // A loop comes in by one flow and leaves by another.
        let can_be_in_loop = claims().filter(|(claim, _)| claim.may_join_tanks).nth(1).is_some();
        let takes_part = self.has_been_empty_or_full && can_be_in_loop;
        if takes_part && self.shape == Shape::Looped {
            claims().for_each(|(claim, end)| self.report(claim, end, is_empty, is_full));
        }
        takes_part
    }

    fn report(&mut self, claim: &FlowClaim, end: End, is_empty: bool, is_full: bool) {
        let (tank, flow) = (self.tank, claim.flow);
        // The flows of a tank that is neither empty nor full concern nobody else.
        let (wanted, possible) = match is_empty || is_full {
            false => (0.0, 1.0),
            true if self.links.contains_key(&(flow, end)) => (claim.wanted, 1.0),
            true => (claim.wanted, claim.possible),
        };
        let known = self.reports.get(&(flow, end));
        let version = known.map_or(0, |known| known.version);
        let report = Report { tank, is_empty, is_full, flow, end, wanted, possible, version };
        if known != Some(&report) {
            self.learn(Report { version: version + 1, ..report });
        }
    }

    /// The share of its rate that each flow gets, if the network is one that is solved whole.
    pub(super) fn shares(&mut self) -> Result<Option<&Shares>, &'static str> {
        if self.shape != Shape::Looped {
            return Ok(None);
        }
        if self.shares.is_none() {
            self.shares = Some(solve(self.reports.values())?);
        }
        Ok(self.shares.as_ref())
    }

    /// Warns if the rates were approached step by step, since a loop can then keep itself going.
    pub(super) fn report_at_end(&self, report: &mut EndReport) {
        if self.shape == Shape::Large && self.has_been_empty_or_full {
            report.warn(format_args!(
                "empty or full tanks form a loop in a network that is too large to solve whole, \
                 with over {MOST_ENDS} ends of flows, so the flows round it may be wrong. Give the \
                 tanks some material and some room, or join some of them into one"
            ));
        }
    }

    /// What the tanks beyond this side have not been told yet.
    pub(super) fn news(&mut self, side: &Side) -> Option<News> {
        if !side.claims().any(|claim| claim.may_join_tanks) {
            return None;
        }
        let (shape, end) = (self.shape, side.end as usize);
        let untold = std::mem::take(&mut self.untold[end]);
        let is_heard = shape == Shape::Looped && self.links.keys().any(|link| link.1 == side.end);
        let reports: Vec<Report> =
            untold.iter().filter(|_| is_heard).map(|key| self.reports[key]).collect();
        let is_new = self.told[end].replace(shape) != Some(shape) || !reports.is_empty();
        is_new.then_some(News { shape, reports })
    }
}
