//! What a server is set to do.

use std::fmt;
use std::sync::Arc;

use devs_core::{Context, Stream};

use super::{Discipline, Failure, Server};
use crate::blocks::terms::{Extra, Extras};
use crate::blocks::{Costs, Interruption, Schedule};
use crate::{Datum, Job, Values, Variate};

/// Each machine that can fail has a state of its own from the start.
const MOST_FALLIBLE_MACHINES: usize = 100_000;

#[derive(Debug, Clone)]
pub(super) struct Settings {
    pub(super) service: Variate,
    pub(super) servers: usize,
    pub(super) schedule: Option<Schedule>,
    pub(super) shift_end: Interruption,
    pub(super) queue_capacity: usize,
    pub(super) discipline: Discipline,
    pub(super) preemption: Interruption,
    pub(super) keeps_preempted: bool,
    pub(super) balking: Option<Balking>,
    pub(super) patience: Option<Variate>,
    pub(super) failures: Vec<Failure>,
    pub(super) costs: Option<Costs>,
    /// The shared variables as they are at the start.
    pub(super) values: Values,
    pub(super) reports_load: bool,
    pub(super) blocks: bool,
    pub(super) takes_reservations: bool,
}

type Closure = dyn Fn(&Job, usize, &mut Stream) -> bool + Send + Sync;

#[derive(Clone)]
pub(super) enum Balking {
    Condition(Variate),
    Closure(Arc<Closure>),
}

impl Balking {
    pub(super) fn holds(
        &self,
        job: &Job,
        [waiting, in_service]: [usize; 2],
        variables: &[Datum],
        cx: &mut Context<Server>,
    ) -> bool {
        match self {
            Balking::Closure(balks) => balks(job, waiting, cx.stream(Server::BALKING)),
            Balking::Condition(condition) => {
                let counts = [waiting, in_service].map(|count| (count as f64).into());
                condition.holds(Server::BALKING, Some(job), &[&counts, variables].concat(), cx)
            }
        }
    }
}

impl fmt::Debug for Balking {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Balking").finish_non_exhaustive()
    }
}

impl Settings {
    pub(super) fn new(service: Variate) -> Settings {
        Settings {
            service,
            servers: 1,
            schedule: None,
            shift_end: Interruption::Finish,
            queue_capacity: usize::MAX,
            discipline: Discipline::Fifo,
            preemption: Interruption::Finish,
            keeps_preempted: false,
            balking: None,
            patience: None,
            failures: Vec::new(),
            costs: None,
            values: Values::default(),
            reports_load: false,
            blocks: false,
            takes_reservations: false,
        }
    }

    pub(super) fn is_plain(&self) -> bool {
        self.schedule.is_none()
            && self.discipline != Discipline::ShortestFirst
            && self.preemption == Interruption::Finish
            && self.balking.is_none()
            && self.patience.is_none()
            && self.failures.is_empty()
            && self.costs.is_none()
            && self.values.all().is_empty()
            && !(self.reports_load || self.blocks || self.takes_reservations)
    }

    /// Whether a job can go back from a server to the waiting room.
    pub(super) fn is_preemptive(&self) -> bool {
        self.preemption != Interruption::Finish
            || (self.shift_end != Interruption::Finish && self.schedule.is_some())
    }

    /// The number of machines: the most that are ever on duty.
    pub(super) fn machines(&self) -> usize {
        self.schedule.as_ref().map_or(self.servers, Schedule::peak)
    }

    pub(super) fn fault(&self) -> Option<String> {
        (!self.failures.is_empty() && self.machines() > MOST_FALLIBLE_MACHINES).then(|| {
            format!("failures belong to machines, so give at most {MOST_FALLIBLE_MACHINES} servers")
        })
    }

    pub(super) fn extras(&self) -> Extras {
        let (fails, has_shifts) = (!self.failures.is_empty(), self.schedule.is_some());
        // Otherwise `utilization` says it all, or there is no whole to take a share of.
        let has_states = (fails || has_shifts || self.blocks) && self.machines() != usize::MAX;
        Extras::new(
            Server::FIXED_MEASURES,
            &[
                (Extra::Reneged, self.patience.is_some()),
                (Extra::Preempted, self.is_preemptive()),
                (Extra::Failures, fails),
                (Extra::Cost, self.costs.is_some()),
                (Extra::Idle, has_states),
                (Extra::Busy, has_states),
                (Extra::Blocked, has_states && self.blocks),
                (Extra::Failed, has_states && fails),
                (Extra::OffShift, has_states && has_shifts),
            ],
        )
    }
}
