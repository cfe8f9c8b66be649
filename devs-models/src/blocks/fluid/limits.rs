//! The limits that an empty or a full tank sets on its flows.

use devs_core::{Context, Formalism};

use super::Tank;
use super::loops::Network;
use super::sharing::{End, FlowClaim, FlowLimits, Side};

/// Rates in and out that differ by less than this share differ only by rounding.
const BALANCED: f64 = 1e-11;
/// After this many revisions at one instant, a tank that goes step by step must be in a loop.
const UNDAMPED_REVISIONS: u32 = 100;

/// A tank's flows, and what it allows them.
#[derive(Debug, Clone)]
pub(super) struct Limits {
    inflows: Side,
    outflows: Side,
    pub(super) network: Network,
    /// How often the limits have changed at this instant.
    pub(super) revisions: u32,
}

impl Limits {
    /// `tank` is the tank's index in the model.
    pub(super) fn new(tank: usize) -> Limits {
        Limits {
            inflows: Side::new(End::Target),
            outflows: Side::new(End::Source),
            network: Network::new(tank),
            revisions: 0,
        }
    }

    /// Takes in the claim of a flow that has this tank at its `end`.
    pub(super) fn note(&mut self, claim: &FlowClaim, end: End) {
        self.network.hear(claim, end);
        match end {
            End::Source => self.outflows.note(*claim),
            End::Target => self.inflows.note(*claim),
        }
    }

    /// Whether the limits must wait for messages that are on their way.
    pub(super) fn are_pending(&self) -> bool {
        self.network.is_listening()
    }

    /// Holds the flows to what the tank can do. Gives what its outflows and its inflows must hear.
    pub(super) fn revise(
        &mut self,
        is_empty: bool,
        is_full: bool,
        cx: &mut Context<Tank>,
    ) -> [Option<FlowLimits>; 2] {
        let Limits { inflows, outflows, network, revisions } = self;
        let takes_part = network.observe([outflows, inflows], is_empty, is_full);
        // Only tanks that revise in step with each other swing, and under Classic DEVS none do.
        let is_damped = cx.formalism() == Formalism::Parallel && *revisions > UNDAMPED_REVISIONS;
        let supply = is_empty.then(|| inflows.possible());
        let room = is_full.then(|| outflows.possible());
        [(outflows, supply), (inflows, room)].map(|(side, total)| {
            let solved = if takes_part && total.is_some() { network.shares() } else { Ok(None) };
            let changes = match solved.map_err(|message| cx.fail(message)).ok()? {
                Some(shares) => side.follow(shares),
                None => side.share_out(total, is_damped),
            };
            *revisions = revisions.saturating_add(u32::from(!changes.is_empty()));
            FlowLimits::new(changes, if takes_part { network.news(side) } else { None })
        })
    }

    /// What comes in less what goes out.
    pub(super) fn net_rate(&self, is_empty: bool, is_full: bool) -> f64 {
        let (inflow, outflow) = (self.inflows.rate(), self.outflows.rate());
        let is_steady = (inflow - outflow).abs() <= BALANCED * inflow
            || (is_empty && inflow <= self.outflows.possible())
            || (is_full && outflow <= self.inflows.possible());
        if is_steady { 0.0 } else { inflow - outflow }
    }
}
