//! How an empty or full tank shares what passes through it among its flows.

use std::sync::Arc;

use serde::Serialize;

/// A loop of tanks approaches its rates step by step, and stops at this relative change.
const SETTLED: f64 = 1e-12;
/// A share that tends to 0 never changes by little in relative terms, so below this it is 0.
const NEGLIGIBLE: f64 = 1e-15;

/// What a [`Flow`](crate::Flow) asks of a [`Tank`](crate::Tank). Only they read it.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct FlowClaim {
    /// The flow's index in the model.
    pub(super) flow: usize,
    pub(super) wanted: f64,
    /// The share of `wanted` that the flow's other end allows.
    pub(super) possible: f64,
}

/// What a [`Tank`](crate::Tank) allows each [`Flow`](crate::Flow) on one side. Only they read it.
#[derive(Debug, Clone)]
pub struct FlowLimits(Arc<[Limit]>);

#[derive(Debug, Serialize)]
struct Limit {
    flow: usize,
    share: f64,
}

impl FlowLimits {
    /// The share of its rate that a flow is allowed, if that has changed.
    pub(super) fn of(&self, flow: usize) -> Option<f64> {
        self.0.iter().find(|limit| limit.flow == flow).map(|limit| limit.share)
    }
}

impl Serialize for FlowLimits {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0[..].serialize(serializer)
    }
}

#[derive(Debug, Clone)]
struct Connection {
    claim: FlowClaim,
    allowed: f64,
}

/// The flows into a tank, or those out of it.
#[derive(Debug, Clone, Default)]
pub(super) struct Side(Vec<Connection>);

impl Side {
    pub(super) fn note(&mut self, claim: FlowClaim) {
        match self.0.binary_search_by_key(&claim.flow, |known| known.claim.flow) {
            Ok(at) => self.0[at].claim = claim,
            Err(at) => self.0.insert(at, Connection { claim, allowed: 1.0 }),
        }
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
        self.0.iter().fold(0.0, |sum, each| sum + term(each))
    }

    /// Shares out `total`, or lifts the limits if there is none, and gives those that changed.
    /// A damped change goes half way, which stops a loop of tanks from swinging for ever.
    pub(super) fn revise(&mut self, total: Option<f64>, is_damped: bool) -> Option<FlowLimits> {
        let mut changes = Vec::new();
        for at in 0..self.0.len() {
            let share = total.map_or(1.0, |total| self.fair_share(at, total));
            let share = if share < NEGLIGIBLE { 0.0 } else { share };
            let Connection { claim, allowed } = &mut self.0[at];
            if (share - *allowed).abs() > SETTLED * share.max(*allowed) {
                *allowed = if is_damped && share > 0.0 { share.midpoint(*allowed) } else { share };
                changes.push(Limit { flow: claim.flow, share: *allowed });
            }
        }
        (!changes.is_empty()).then(|| FlowLimits(changes.into()))
    }

    /// The share of its rate that one flow would get if its other end set no limit. All flows get
    /// the same share, and what one cannot use goes to the rest.
    fn fair_share(&self, at: usize, total: f64) -> f64 {
        let own = self.0[at].claim;
        if own.wanted == 0.0 {
            return 1.0;
        }
        let mut share = 0.0;
        loop {
            let (mut left, mut wanted) = (total, 0.0);
            for Connection { claim, .. } in &self.0 {
                if claim.flow != own.flow && claim.possible <= share {
                    left -= claim.wanted * claim.possible;
                } else {
                    wanted += claim.wanted;
                }
            }
            let raised = (left / wanted).min(1.0);
            if raised <= share || raised == 1.0 {
                return raised.max(share);
            }
            share = raised;
        }
    }
}
