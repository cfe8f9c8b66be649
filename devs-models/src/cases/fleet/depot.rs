//! The depot that the commands share.

use std::collections::VecDeque;

use devs_core::{Atomic, Context, Coupled, Inputs, Outputs, Time, ports};
use serde::Serialize;

use super::COMMANDS;
use super::aircraft::{Aircraft, Place};
use super::workshop::Workshop;

const MECHANICS: u32 = 25;

pub(super) struct Depot;

ports!(Depot {
    /// An aircraft that is due for a large check.
    in IN: Aircraft;
    /// An aircraft on its way back to each command.
    out HOME[|_| COMMANDS.len()]: Aircraft;
});

pub(super) fn depot() -> Coupled<Depot> {
    let mut depot = Coupled::with_ports("depot", Depot);
    let works = depot.add("works", Workshop::new(Place::Depot, MECHANICS));
    let ferry = depot.add("ferry", Ferry { phase: "idle", leaving: VecDeque::new() });
    depot.connect(depot.port(Depot::IN), works.port(Workshop::IN));
    // Only the turnaround comes after a check.
    depot.connect(works.port(Workshop::TO_SQUADRON), ferry.port(Ferry::IN));
    for home in 0..COMMANDS.len() {
        depot.connect(ferry.port(Ferry::HOME.at(home)), depot.port(Depot::HOME.at(home)));
    }
    depot
}

/// Sends each aircraft to its own command, at once.
#[derive(Clone, Serialize)]
struct Ferry {
    phase: &'static str,
    leaving: VecDeque<Aircraft>,
}

ports!(Ferry { in IN: Aircraft; out HOME[|_| COMMANDS.len()]: Aircraft });

impl Atomic for Ferry {
    fn time_advance(&self) -> Time {
        if self.leaving.is_empty() { Time::INFINITY } else { Time::ZERO }
    }

    fn output(&self, y: &mut Outputs<Self>) {
        if let Some(&aircraft) = self.leaving.front() {
            y.send(Self::HOME.at(aircraft.home as usize), aircraft);
        }
    }

    fn internal(&mut self, _: &mut Context<Self>) {
        self.leaving.pop_front();
        self.phase = if self.leaving.is_empty() { "idle" } else { "sending" };
    }

    fn external(&mut self, _: Time, x: &Inputs<Self>, _: &mut Context<Self>) {
        self.leaving.extend(x.get(Self::IN));
        self.phase = "sending";
    }
}
