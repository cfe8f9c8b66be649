//! The errors of a run, and the limits that keep it from hanging.

use std::collections::{BTreeSet, VecDeque};

use super::root::Run;
use crate::engine::kernel::Fault;
use crate::{Error, RootCoordinator, Site, Step, Time};

/// How many more steps the limits allow.
pub(super) struct Allowance {
    pub(super) at_instant: u64,
    pub(super) in_all: u64,
}

/// What happened in the last steps before the limit on one instant.
#[derive(Clone, Default)]
pub(super) struct LoopWitness {
    instant: Time,
    components: BTreeSet<u32>,
    transitions: VecDeque<String>,
}

impl LoopWitness {
    /// How many steps before the limit are recorded.
    pub(super) const STEPS: u64 = 256;
    const TRANSITIONS_SHOWN: usize = 8;
    const LONGEST_STATE: usize = 120;

    fn note(&mut self, step: &Step<'_>) {
        if step.time() != self.instant {
            *self = LoopWitness { instant: step.time(), ..LoopWitness::default() };
        }
        self.components.extend(step.transitions().map(|transition| transition.component().id));
        let hidden = step.transitions().len().saturating_sub(LoopWitness::TRANSITIONS_SHOWN);
        for transition in step.transitions().skip(hidden) {
            let mut state = transition.state().to_string();
            if let Some((cut, _)) = state.char_indices().nth(LoopWitness::LONGEST_STATE) {
                state.replace_range(cut.., "…");
            }
            let (number, path, kind) = (step.number(), transition.component(), transition.kind());
            if self.transitions.len() == LoopWitness::TRANSITIONS_SHOWN {
                self.transitions.pop_front();
            }
            self.transitions.push_back(format!("step {number}: `{path}` {kind}, to {state}"));
        }
    }
}

impl RootCoordinator {
    fn site(&self, id: u32) -> Box<Site> {
        let Run { structure, seed, replication, .. } = &self.run;
        let (path, time, step) = (structure.label(id), self.now(), self.steps());
        Box::new(Site { path, time, step, seed: *seed, replication: *replication })
    }

    pub(super) fn panicked(&self, message: String) -> Error {
        Error::Panicked { site: self.site(self.run.kernel.services.current), message }
    }

    pub(super) fn faulted(&self, id: u32, fault: Fault) -> Error {
        let site = self.site(id);
        match fault {
            Fault::BadDuration(value) => Error::BadDuration { site, value },
            Fault::Failed(message) => Error::Failed { site, message },
            Fault::Collision(values) => Error::Collision { site, values },
        }
    }

    pub(super) fn witness_step(&mut self) {
        let mut witness = std::mem::take(&mut self.run.witness);
        witness.note(&Step { root: self });
        self.run.witness = witness;
    }

    /// Checks that a step at `next` is within the limits.
    pub(super) fn steps_allowed(&self, next: Time) -> Result<Allowance, Error> {
        let Run { kernel, structure, witness, instant_limit, step_limit, .. } = &self.run;
        let made = if next == self.now() { kernel.steps - kernel.steps_before_instant } else { 0 };
        let first_due = || {
            let due = kernel.nodes.iter().position(|node| node.is_atomic() && node.t_next == next);
            self.site(due.unwrap_or(0) as u32)
        };
        if next > Time::MAX {
            Err(Error::TimeOutOfRange { site: first_due() })
        } else if made >= *instant_limit {
            Err(Error::ZeroTimeLoop {
                site: first_due(),
                steps: made,
                components: witness.components.iter().map(|&id| structure.label(id)).collect(),
                transitions: witness.transitions.iter().cloned().collect(),
            })
        } else if kernel.steps >= *step_limit {
            Err(Error::StepLimit { site: first_due(), steps: *step_limit })
        } else {
            Ok(Allowance { at_instant: instant_limit - made, in_all: step_limit - kernel.steps })
        }
    }
}
