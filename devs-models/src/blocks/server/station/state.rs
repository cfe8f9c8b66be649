//! A station's state as traces show it.

use std::collections::VecDeque;

use devs_core::Time;
use serde::{Serialize, Serializer};

use super::{Leaving, Station};
use crate::Job;
use crate::blocks::listed::Listed;
use crate::blocks::server::machines::State;

#[derive(Serialize)]
struct Shown<'a, Visits> {
    phase: &'static str,
    servers: Option<usize>,
    in_service: Vec<Service<'a>>,
    waiting: Visits,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    repairs: Vec<Repair>,
    #[serde(skip_serializing_if = "VecDeque::is_empty")]
    at_the_door: &'a VecDeque<Job>,
    #[serde(skip_serializing_if = "VecDeque::is_empty")]
    leaving: &'a VecDeque<Leaving>,
}

#[derive(Serialize)]
struct Service<'a> {
    #[serde(flatten)]
    job: &'a Job,
    machine: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    until: Option<Time>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    blocked: bool,
}

#[derive(Serialize)]
struct Repair {
    machine: usize,
    until: Time,
}

impl Serialize for Station {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let has = |state| self.machines.count(state) > 0;
        let phases = [
            (!self.leaving.is_empty(), "sending"),
            (has(State::Busy), "busy"),
            (has(State::Blocked), "blocked"),
            (self.free_servers() > 0, "idle"),
            (has(State::Failed), "failed"),
        ];
        let machines = || self.machines.all().iter().zip(1..);
        let in_service = machines().filter_map(|(on, machine)| {
            let job = &on.visit.as_ref()?.job;
            Some(Service { job, machine, until: on.until(), blocked: on.is_blocked })
        });
        let repairs =
            machines().filter_map(|(on, machine)| Some(Repair { machine, until: on.repaired_at? }));
        Shown {
            phase: phases.iter().find(|(holds, _)| *holds).map_or("closed", |(_, phase)| phase),
            servers: (self.servers != usize::MAX).then_some(self.servers),
            in_service: in_service.collect(),
            waiting: Listed(self.room.len(), || self.room.in_order()),
            repairs: repairs.collect(),
            at_the_door: &self.door,
            leaving: &self.leaving,
        }
        .serialize(serializer)
    }
}
