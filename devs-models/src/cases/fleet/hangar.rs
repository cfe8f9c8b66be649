//! Where aircraft wait for missions.

use std::collections::VecDeque;

use devs_core::{Atomic, Context, Inputs, Outputs, Time, ports};
use serde::Serialize;

use super::aircraft::{Aircraft, Mission, Sortie, Task, Work};
use crate::Distribution;

/// Multiples of this, less their whole parts, are evenly spread however many are taken.
const GOLDEN_RATIO: f64 = 1.618_033_988_749_895;

/// One kind of failure.
#[derive(Clone, Copy, Serialize)]
pub(super) struct Failure {
    pub(super) per_flight_hour: f64,
    pub(super) mean_man_hours: f64,
}

/// What a command is asked to fly.
#[derive(Clone, Serialize)]
pub(super) struct Missions {
    pub(super) mean_gap: f64,
    pub(super) hours: Distribution,
    pub(super) minor: Failure,
    pub(super) major: Failure,
}

/// Gives each mission the aircraft that has waited longest.
#[derive(Clone, Serialize)]
pub(super) struct Hangar {
    phase: &'static str,
    ready: VecDeque<Aircraft>,
    next: Mission,
    left: Time,
    missions: Missions,
    age_spread: f64,
}

ports!(Hangar {
    /// An aircraft that is fit to fly.
    in IN: Aircraft;
    /// An aircraft and its mission.
    out TAKE_OFF: Sortie;
    stream AGE;
    stream GAP;
    stream FLIGHT;
    stream FAILURE;
    stream REPAIR;
    /// Aircraft ready to fly.
    level READY;
    /// Missions that found an aircraft.
    count FLOWN;
    /// Missions that found none.
    count LOST;
});

impl Hangar {
    pub(super) fn new(home: u32, aircraft: u32, age_spread: f64, missions: Missions) -> Hangar {
        let new = |tail| Aircraft { home, tail, flight_hours: 0.0, due: [None; 3] };
        let (ready, next) = ((0..aircraft).map(new).collect(), Mission::default());
        Hangar { phase: "ready", ready, next, left: Time::INFINITY, missions, age_spread }
    }

    /// Draws all of a mission's luck, whether or not it will be flown, so that every policy meets
    /// the same missions and the same failures.
    fn draw_mission(&mut self, cx: &mut Context<Self>) {
        let Missions { mean_gap, ref hours, minor, major } = self.missions;
        self.left = Time::new(cx.stream(Self::GAP).exponential(mean_gap));
        let hours = hours.sample(cx.stream(Self::FLIGHT));
        let rate = minor.per_flight_hour + major.per_flight_hour;
        let has_failure = cx.stream(Self::FAILURE).exponential(1.0) < rate * hours;
        let repair = has_failure.then(|| {
            let stream = cx.stream(Self::REPAIR);
            let is_minor = stream.uniform() * rate < minor.per_flight_hour;
            let (work, failure) =
                if is_minor { (Work::MinorRepair, minor) } else { (Work::MajorRepair, major) };
            Task { work, man_hours: stream.exponential(failure.mean_man_hours) }
        });
        self.next = Mission { hours, repair };
    }

    fn take_stock(&mut self, cx: &mut Context<Self>) {
        self.phase = if self.ready.is_empty() { "empty" } else { "ready" };
        cx.level(Self::READY, self.ready.len() as f64);
    }
}

impl Atomic for Hangar {
    fn init(&mut self, cx: &mut Context<Self>) {
        let offset = cx.stream(Self::AGE).uniform();
        for aircraft in &mut self.ready {
            let share = (offset + f64::from(aircraft.tail) * GOLDEN_RATIO).fract();
            aircraft.flight_hours = share * self.age_spread;
        }
        self.draw_mission(cx);
        self.take_stock(cx);
    }

    fn time_advance(&self) -> Time {
        self.left
    }

    fn output(&self, y: &mut Outputs<Self>) {
        if let Some(&aircraft) = self.ready.front() {
            y.send(Self::TAKE_OFF, Sortie { aircraft, mission: self.next });
        }
    }

    fn internal(&mut self, cx: &mut Context<Self>) {
        cx.count(if self.ready.pop_front().is_some() { Self::FLOWN } else { Self::LOST });
        self.draw_mission(cx);
        self.take_stock(cx);
    }

    fn external(&mut self, elapsed: Time, x: &Inputs<Self>, cx: &mut Context<Self>) {
        self.left -= elapsed;
        self.ready.extend(x.get(Self::IN));
        self.take_stock(cx);
    }
}
