//! What the blocks that seize and release have in common.

use devs_core::{Context, Output, OutputArray, Outputs, Ports};
use serde::Serialize;

use super::ResourceRequest;
use crate::Job;
use crate::blocks::outbox::Outbox;

/// Few enough that no sum of holdings overflows.
const MOST_UNITS: f64 = 1e9;

#[derive(Debug, Clone, Serialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Letter {
    Job(Job),
    /// To the member of the set at this position.
    Request(usize, ResourceRequest),
}

impl Letter {
    pub(super) fn send<M: Ports>(
        &self,
        out: Output<M, Job>,
        requests: OutputArray<M, ResourceRequest>,
        y: &mut Outputs<M>,
    ) {
        match self.clone() {
            Letter::Job(job) => y.send(out, job),
            Letter::Request(member, request) => y.send(requests.at(member), request),
        }
    }
}

pub(super) fn init<M: Ports>(outbox: &mut Outbox<Letter>, members: usize, cx: &mut Context<M>) {
    outbox.init(cx);
    if members == 0 {
        cx.fail("its set of resources is empty: give it at least one");
    }
}

/// The phase of a block at which this many jobs wait.
pub(super) fn phase(outbox: &Outbox<Letter>, waiting: usize) -> &'static str {
    outbox.phase(if waiting > 0 { "waiting" } else { "passive" })
}

/// A computed number of units, if it is one. If not, the run fails.
pub(super) fn whole_units<M: Ports>(
    units: f64,
    verb: &str,
    job: &Job,
    cx: &mut Context<M>,
) -> Option<usize> {
    let is_whole = (1.0..=MOST_UNITS).contains(&units) && units.fract() == 0.0;
    if !is_whole {
        cx.fail(format_args!(
            "job {} cannot {verb} {units} units: give a whole number from 1 to {MOST_UNITS}",
            job.id()
        ));
    }
    is_whole.then_some(units as usize)
}
