//! A squadron, a shop or the depot: mechanics, and the aircraft that wait for them.

use std::collections::VecDeque;

use devs_core::{Atomic, Context, Inputs, Outputs, Time, ports};
use serde::Serialize;

use super::agenda::Agenda;
use super::aircraft::{Aircraft, Place};

#[derive(Clone, Serialize)]
struct Bay {
    /// The aircraft as it will be when the task is done.
    aircraft: Aircraft,
    crew: u32,
}

/// Starts tasks in the order of arrival. Each takes the free mechanics, up to its most, and keeps
/// them to its end.
#[derive(Clone, Serialize)]
pub(super) struct Workshop {
    phase: &'static str,
    place: Place,
    mechanics: u32,
    free: u32,
    bays: Agenda<Bay>,
    waiting: VecDeque<Aircraft>,
}

ports!(Workshop {
    /// An aircraft whose next task is done here.
    in IN: Aircraft;
    /// An aircraft that is fit to fly.
    out TO_HANGAR: Aircraft;
    /// An aircraft whose next task is its squadron's.
    out TO_SQUADRON: Aircraft;
    /// An aircraft whose next task is its shop's.
    out TO_SHOP: Aircraft;
    /// An aircraft whose next task is the depot's.
    out TO_DEPOT: Aircraft;
    /// Aircraft here, waiting or being worked on.
    level AIRCRAFT;
    /// The share of the mechanics that is at work.
    share UTILIZATION;
});

impl Workshop {
    pub(super) fn new(place: Place, mechanics: u32) -> Workshop {
        let (bays, waiting) = (Agenda::new(), VecDeque::new());
        Workshop { phase: "idle", place, mechanics, free: mechanics, bays, waiting }
    }

    fn start_tasks(&mut self, cx: &mut Context<Self>) {
        while self.free > 0
            && let Some(mut aircraft) = self.waiting.pop_front()
        {
            let Some(task) = aircraft.next_task() else {
                return cx.fail("an aircraft came with nothing to be done");
            };
            let crew = self.free.min(task.work.most_mechanics());
            self.free -= crew;
            aircraft.finish_task();
            self.bays.add(cx.duration(task.man_hours / f64::from(crew)), Bay { aircraft, crew });
        }
        self.phase = if self.free == self.mechanics { "idle" } else { "working" };
        cx.level(Self::AIRCRAFT, (self.bays.len() + self.waiting.len()) as f64);
        cx.share(Self::UTILIZATION, (self.mechanics - self.free).into(), self.mechanics.into());
    }
}

impl Atomic for Workshop {
    fn init(&mut self, cx: &mut Context<Self>) {
        self.start_tasks(cx);
    }

    fn time_advance(&self) -> Time {
        self.bays.time_to_next()
    }

    fn output(&self, y: &mut Outputs<Self>) {
        let Some(&Bay { aircraft, .. }) = self.bays.next() else { return };
        match aircraft.destination() {
            place if place == self.place => {}
            Place::Hangar => y.send(Self::TO_HANGAR, aircraft),
            Place::Squadron => y.send(Self::TO_SQUADRON, aircraft),
            Place::Shop => y.send(Self::TO_SHOP, aircraft),
            Place::Depot => y.send(Self::TO_DEPOT, aircraft),
        }
    }

    fn internal(&mut self, cx: &mut Context<Self>) {
        if let Some(Bay { aircraft, crew }) = self.bays.finish_next() {
            self.free += crew;
            if aircraft.destination() == self.place {
                self.waiting.push_back(aircraft);
            }
        }
        self.start_tasks(cx);
    }

    fn external(&mut self, _: Time, x: &Inputs<Self>, cx: &mut Context<Self>) {
        self.bays.set_clock(cx.now());
        for &aircraft in x.get(Self::IN) {
            self.waiting.push_back(aircraft);
        }
        self.start_tasks(cx);
    }
}
