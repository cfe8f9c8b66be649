//! The full form of a server. Whatever it sends goes in a step of its own, which takes no time.

mod arrivals;
mod end;
mod state;
mod work;

use std::collections::VecDeque;
use std::sync::Arc;

use devs_core::{Context, Inputs, Outputs, Time};
use serde::Serialize;

use super::machines::{Machines, State};
use super::room::Room;
use super::settings::Settings;
use super::{Reservation, Server};
use crate::blocks::batch_size;
use crate::blocks::terms::{Extra, Extras};
use crate::{Job, Values};

#[derive(Debug, Clone)]
pub(super) struct Station {
    settings: Arc<Settings>,
    extras: Extras,
    values: Values,
    /// The number that the schedule calls for now.
    servers: usize,
    next_change: Time,
    room: Room,
    machines: Machines,
    starts: u64,
    /// When a machine last failed, and how many failures fell at that instant.
    failures_at: (Time, usize),
    /// The machines that wait for a place at the next station, in the order in which they asked.
    blocked: VecDeque<usize>,
    /// When the latest of them asked.
    last_blocked: Time,
    /// The stations that wait for a place here.
    askers: VecDeque<usize>,
    /// Places that are reserved for jobs on their way.
    reserved: usize,
    /// Jobs that found no place at `door_time`, while a blocked job might still have left.
    door: VecDeque<Job>,
    door_time: Time,
    reported_load: usize,
    leaving: VecDeque<Leaving>,
    batch: usize,
}

#[derive(Debug, Clone, Serialize)]
#[serde(rename_all = "snake_case")]
enum Leaving {
    Out(Job),
    Balk(Job),
    Renege(Job),
    Load(usize),
    Ask(Reservation),
    Reserved(Reservation),
}

impl Station {
    pub(super) fn new(settings: &Arc<Settings>) -> Station {
        Station {
            settings: Arc::clone(settings),
            extras: settings.extras(),
            values: settings.values.clone(),
            servers: settings.servers,
            next_change: Time::INFINITY,
            room: Room::new(settings),
            machines: Machines::new(Arc::clone(settings)),
            starts: 0,
            failures_at: (Time::ZERO, 0),
            blocked: VecDeque::new(),
            last_blocked: Time::ZERO,
            askers: VecDeque::new(),
            reserved: 0,
            door: VecDeque::new(),
            door_time: Time::ZERO,
            reported_load: 0,
            leaving: VecDeque::new(),
            batch: 1,
        }
    }

    pub(super) fn init(&mut self, cx: &mut Context<Server>) {
        self.batch = batch_size(cx);
        // Machines that never fail are all alike, and are added as they are needed.
        let failures = &self.settings.failures;
        while !failures.is_empty() && self.machines.all().len() < self.settings.machines() {
            let lives = failures.iter().map(|failure| failure.draw_life(cx)).collect();
            self.machines.add(lives, cx.now());
        }
        self.follow_schedule(cx.now());
        self.staff(cx);
        self.record(cx);
    }

    #[inline(never)]
    pub(super) fn next_event(&self, now: Time) -> Time {
        match (self.leaving.is_empty(), self.door.is_empty()) {
            (false, _) => now,
            (true, true) => self.next_due(),
            (true, false) => self.door_time + Time::TICK,
        }
    }

    fn next_due(&self) -> Time {
        let machines = self.machines.next_event().map_or(Time::INFINITY, |(time, _)| time);
        machines.min(self.next_change).min(self.room.next_deadline())
    }

    #[inline(never)]
    pub(super) fn output(&self, y: &mut Outputs<Server>) {
        for message in self.leaving.iter().take(self.batch).cloned() {
            match message {
                Leaving::Out(job) => y.send(Server::OUT, job),
                Leaving::Balk(job) => y.send(Server::BALK, job),
                Leaving::Renege(job) => y.send(Server::RENEGE, job),
                Leaving::Load(load) => y.send(Server::LOAD, load),
                Leaving::Ask(request) => y.send(Server::ASK, request),
                Leaving::Reserved(place) => y.send(Server::RESERVED, place),
            }
        }
    }

    #[inline(never)]
    pub(super) fn internal(&mut self, cx: &mut Context<Server>) {
        let sent = self.leaving.len().min(self.batch);
        self.leaving.drain(..sent);
        // A step that only sends changes nothing else.
        if sent == 0 {
            self.settle(cx);
            self.record(cx);
        }
    }

    #[inline(never)]
    pub(super) fn external(&mut self, x: &Inputs<Server>, cx: &mut Context<Server>) {
        self.settle(cx);
        self.values.follow(Server::VALUES, x, cx);
        if self.settings.blocks {
            let me = cx.index();
            for place in x.get(Server::PROCEED).filter(|place| place.client == me) {
                self.unblock(place, cx);
                self.settle(cx);
            }
        }
        if self.settings.takes_reservations {
            self.askers.extend(x.get(Server::RESERVE).map(|request| request.client));
            self.reserve_places(cx);
        }
        for job in x.get(Server::IN) {
            self.arrive(job.received(cx.now()), cx);
            self.settle(cx);
        }
        self.record(cx);
    }

    /// Does all that is due now, in the order that [`Server`] promises.
    fn settle(&mut self, cx: &mut Context<Server>) {
        let now = cx.now();
        if self.door_time != now {
            self.close_door(cx);
        }
        if self.next_change == now {
            self.follow_schedule(now);
        }
        loop {
            self.run_machines(cx);
            self.staff(cx);
            self.dispatch(cx);
            // A service may take no time, and then the next waiting job need not renege.
            if self.machines.next_event().is_some_and(|(time, _)| time == now) {
                continue;
            }
            self.renege(cx);
            self.reserve_places(cx);
            if !self.admit_from_door(cx) {
                break;
            }
        }
    }

    fn follow_schedule(&mut self, now: Time) {
        if let Some(schedule) = &self.settings.schedule {
            (self.servers, self.next_change) = schedule.at(now);
        }
    }

    fn record(&mut self, cx: &mut Context<Server>) {
        let [busy, blocked, failed, idle] =
            [State::Busy, State::Blocked, State::Failed, State::Idle]
                .map(|state| self.machines.count(state));
        let (waiting, on_duty) = (self.room.len(), self.servers.max(self.machines.on_duty()));
        let load = waiting + self.machines.occupied();
        cx.level(Server::QUEUE_LENGTH, waiting as f64);
        cx.level(Server::WORK_IN_PROGRESS, load as f64);
        if self.settings.machines() != usize::MAX {
            cx.share(Server::UTILIZATION, busy as f64, on_duty as f64);
        }
        if let Some(costs) = &self.settings.costs {
            self.extras.spend(costs.rate(busy, on_duty, waiting), cx);
        }
        let (all, idle) = (self.settings.machines(), idle + self.not_called_in());
        let states = [
            (Extra::Idle, idle),
            (Extra::Busy, busy),
            (Extra::Blocked, blocked),
            (Extra::Failed, failed),
            (Extra::OffShift, all - idle - busy - blocked - failed),
        ];
        self.extras.share(&states, all, cx);
        if self.settings.reports_load && load != self.reported_load {
            // The report goes ahead of the jobs, which may come round to the router that reads it.
            self.reported_load = load;
            self.leaving.pop_front_if(|message| matches!(message, Leaving::Load(_)));
            self.leaving.push_front(Leaving::Load(load));
        }
    }
}
