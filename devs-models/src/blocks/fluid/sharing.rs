//! How an empty or full tank shares what passes through it among its flows.

use std::sync::Arc;

use serde::Serialize;

use super::loops::{News, Report, Shape};
use super::solution::Shares;

/// A limit stays as it is unless it changes by more than this part of it.
const SETTLED: f64 = 1e-12;
/// A share that tends to 0 never changes by little in relative terms, so below this it is 0.
const NEGLIGIBLE: f64 = 1e-15;

/// The end of a flow that a tank is at.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum End {
    Source,
    Target,
}

impl End {
    pub(super) fn opposite(self) -> End {
        if self == End::Source { End::Target } else { End::Source }
    }
}

/// What a [`Flow`](crate::Flow) asks of a [`Tank`](crate::Tank). Only they read it.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct FlowClaim {
    /// The flow's index in the model.
    pub(super) flow: usize,
    pub(super) wanted: f64,
    /// The share of `wanted` that the flow's other end allows.
    pub(super) possible: f64,
    /// It is false if the flow is known to have only one tank.
    #[serde(skip)]
    pub(super) may_join_tanks: bool,
    /// The rest is passed on from the other tank. A claim is `Copy`, so it holds one report.
    #[serde(skip)]
    pub(super) shape: Option<Shape>,
    #[serde(skip)]
    pub(super) report: Option<Report>,
    #[serde(skip)]
    pub(super) has_more_reports: bool,
}

/// What a [`Tank`](crate::Tank) allows each [`Flow`](crate::Flow) on one side. Only they read it.
#[derive(Debug, Clone)]
pub struct FlowLimits {
    changes: Arc<[Limit]>,
    pub(super) news: Option<Arc<News>>,
}

#[derive(Debug, Serialize)]
pub(super) struct Limit {
    flow: usize,
    share: f64,
}

impl FlowLimits {
    /// The message, unless there is nothing to say.
    pub(super) fn new(changes: Vec<Limit>, news: Option<News>) -> Option<FlowLimits> {
        (!changes.is_empty() || news.is_some())
            .then(|| FlowLimits { changes: changes.into(), news: news.map(Arc::new) })
    }

    /// The share of its rate that a flow is allowed, if that has changed.
    pub(super) fn of(&self, flow: usize) -> Option<f64> {
        self.changes.iter().find(|limit| limit.flow == flow).map(|limit| limit.share)
    }
}

impl Serialize for FlowLimits {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.changes[..].serialize(serializer)
    }
}

#[derive(Debug, Clone)]
struct Connection {
    claim: FlowClaim,
    allowed: f64,
}

/// The flows into a tank, or those out of it.
#[derive(Debug, Clone)]
pub(super) struct Side {
    /// The end of them that the tank is at.
    pub(super) end: End,
    flows: Vec<Connection>,
}

impl Side {
    pub(super) fn new(end: End) -> Side {
        Side { end, flows: Vec::new() }
    }

    pub(super) fn note(&mut self, claim: FlowClaim) {
        match self.flows.binary_search_by_key(&claim.flow, |known| known.claim.flow) {
            Ok(at) => self.flows[at].claim = claim,
            Err(at) => self.flows.insert(at, Connection { claim, allowed: 1.0 }),
        }
    }

    pub(super) fn claims(&self) -> impl Iterator<Item = &FlowClaim> + Clone {
        self.flows.iter().map(|each| &each.claim)
    }

    /// What flows.
    pub(super) fn rate(&self) -> f64 {
        self.sum(|each| each.claim.wanted * each.claim.possible.min(each.allowed))
    }

    /// What would flow if this tank set no limit.
    pub(super) fn possible(&self) -> f64 {
        self.sum(|each| each.claim.wanted * each.claim.possible)
    }

    fn sum(&self, term: impl Fn(&Connection) -> f64) -> f64 {
        self.flows.iter().fold(0.0, |sum, each| sum + term(each))
    }

    /// Shares out `total`, or lifts the limits if there is none, and gives those that changed.
    /// A damped change goes half way, which stops a loop of tanks from swinging for ever.
    pub(super) fn share_out(&mut self, total: Option<f64>, is_damped: bool) -> Vec<Limit> {
        self.revise(is_damped, |side, at| {
            let claims = side.claims().map(|claim| (claim.wanted, claim.possible));
            total.map_or(1.0, |total| fair_share(claims, at, total))
        })
    }

    /// Takes the limits from the solution of a whole network, and gives those that changed.
    pub(super) fn follow(&mut self, shares: &Shares) -> Vec<Limit> {
        self.revise(false, |side, at| shares.of(side.flows[at].claim.flow, side.end))
    }

    fn revise(&mut self, is_damped: bool, share_of: impl Fn(&Side, usize) -> f64) -> Vec<Limit> {
        let mut changes = Vec::new();
        for at in 0..self.flows.len() {
            let share = share_of(self, at);
            let Connection { claim, allowed } = &mut self.flows[at];
            if (share - *allowed).abs() > SETTLED * share.max(*allowed) {
                *allowed = if is_damped && share > 0.0 { share.midpoint(*allowed) } else { share };
                changes.push(Limit { flow: claim.flow, share: *allowed });
            }
        }
        changes
    }
}

/// The share of its rate that the flow at `own` would get of `total`, if its other end set no
/// limit. All flows get the same share, and what one cannot use goes to the rest. Each claim is a
/// rate, and the share of it that the other end allows.
pub(super) fn fair_share(
    claims: impl Iterator<Item = (f64, f64)> + Clone,
    own: usize,
    total: f64,
) -> f64 {
    if claims.clone().nth(own).is_some_and(|(rate, _)| rate == 0.0) {
        return 1.0;
    }
    let mut share = 0.0;
    loop {
        let (mut left, mut wanted) = (total, 0.0);
        for (at, (rate, possible)) in claims.clone().enumerate() {
            if at != own && possible <= share {
                left -= rate * possible;
            } else {
                wanted += rate;
            }
        }
        let raised = (left / wanted).min(1.0);
        if raised <= share || raised == 1.0 {
            return unless_negligible(raised.max(share));
        }
        share = raised;
    }
}

/// The share, or 0 if it is next to nothing.
pub(super) fn unless_negligible(share: f64) -> f64 {
    if share < NEGLIGIBLE { 0.0 } else { share }
}
