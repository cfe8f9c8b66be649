//! Where aircraft fly, and come to need work.

use devs_core::{Atomic, Context, Inputs, Outputs, Purpose, Time, ports};
use serde::Serialize;

use super::agenda::Agenda;
use super::aircraft::{Aircraft, Place, Sortie, Task, Work};
use crate::Distribution;

/// What a check takes: a fixed number of man-hours, and a random number more.
#[derive(Clone, Serialize)]
pub(super) struct Effort {
    pub(super) fixed: f64,
    pub(super) random: Distribution,
}

/// Holds each aircraft for its mission, and lands it where its first task is done.
#[derive(Clone, Serialize)]
pub(super) struct Sky {
    phase: &'static str,
    flying: Agenda<Aircraft>,
    checks: [Effort; 6],
    turnaround: f64,
}

ports!(Sky {
    /// An aircraft and its mission.
    in TAKE_OFF: Sortie;
    /// An aircraft whose first task is the squadron's.
    out TO_SQUADRON: Aircraft;
    /// An aircraft whose first task is the shop's.
    out TO_SHOP: Aircraft;
    /// An aircraft whose first task is the depot's.
    out TO_DEPOT: Aircraft;
    stream CHECK1;
    stream CHECK2;
    stream CHECK3;
    stream CHECK4;
    stream CHECK5;
    stream CHECK6;
    /// Aircraft on missions.
    level FLYING;
});

impl Sky {
    const STREAMS: [Purpose<Sky>; 6] =
        [Sky::CHECK1, Sky::CHECK2, Sky::CHECK3, Sky::CHECK4, Sky::CHECK5, Sky::CHECK6];

    pub(super) fn new(checks: [Effort; 6], turnaround: f64) -> Sky {
        Sky { phase: "empty", flying: Agenda::new(), checks, turnaround }
    }

    /// The largest check that falls due between two readings of the flight hours. It covers the rest.
    fn check_due(&self, before: f64, after: f64, cx: &mut Context<Self>) -> Option<Task> {
        let passes = |interval: f64| (before / interval) as u64 != (after / interval) as u64;
        // Every interval is a multiple of one of the first two, which rules most flights out.
        if !Work::CHECKS[..2].iter().any(|&(_, interval)| passes(interval)) {
            return None;
        }
        let check = Work::CHECKS.iter().rposition(|&(_, interval)| passes(interval))?;
        let Effort { fixed, random } = &self.checks[check];
        let man_hours = fixed + random.sample(cx.stream(Self::STREAMS[check]));
        Some(Task { work: Work::CHECKS[check].0, man_hours })
    }

    fn take_stock(&mut self, cx: &mut Context<Self>) {
        self.phase = if self.flying.len() == 0 { "empty" } else { "flying" };
        cx.level(Self::FLYING, self.flying.len() as f64);
    }
}

impl Atomic for Sky {
    fn time_advance(&self) -> Time {
        self.flying.time_to_next()
    }

    fn output(&self, y: &mut Outputs<Self>) {
        let Some(&aircraft) = self.flying.next() else { return };
        match aircraft.destination() {
            Place::Depot => y.send(Self::TO_DEPOT, aircraft),
            Place::Shop => y.send(Self::TO_SHOP, aircraft),
            Place::Squadron | Place::Hangar => y.send(Self::TO_SQUADRON, aircraft),
        }
    }

    fn internal(&mut self, cx: &mut Context<Self>) {
        self.flying.finish_next();
        self.take_stock(cx);
    }

    fn external(&mut self, _: Time, x: &Inputs<Self>, cx: &mut Context<Self>) {
        self.flying.set_clock(cx.now());
        for &Sortie { aircraft, mission } in x.get(Self::TAKE_OFF) {
            let flight_hours = aircraft.flight_hours + mission.hours;
            let check = self.check_due(aircraft.flight_hours, flight_hours, cx);
            let turnaround = Task { work: Work::Turnaround, man_hours: self.turnaround };
            let due = [mission.repair, check, Some(turnaround)];
            self.flying.add(cx.duration(mission.hours), Aircraft { flight_hours, due, ..aircraft });
        }
        self.take_stock(cx);
    }
}
