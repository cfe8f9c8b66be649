//! What happens on a station's machines: services, shifts, pre-emption and failures.

use devs_core::{Context, Purpose, Time};

use super::{Leaving, Station};
use crate::blocks::Interruption;
use crate::blocks::server::machines::State;
use crate::blocks::server::room::Visit;
use crate::blocks::server::{Reservation, Server};
use crate::blocks::terms::{Extra, rank};
use crate::job::{Ticket, WorkStart};
use crate::{Job, Variate};

/// More failures than this for each machine at one instant mean that time has stopped.
const MOST_FAILURES_AT_ONCE: usize = 10_000;

impl Station {
    /// Servers that the schedule calls for, and that no job has needed yet.
    pub(super) fn not_called_in(&self) -> usize {
        self.servers.saturating_sub(self.machines.on_duty())
    }

    /// How many jobs could start now.
    pub(super) fn free_servers(&self) -> usize {
        self.machines.count(State::Idle) + self.not_called_in()
    }

    /// Ends the services and repairs that are due, and lets machines fail.
    pub(super) fn run_machines(&mut self, cx: &mut Context<Server>) {
        let now = cx.now();
        while let Some((time, number)) = self.machines.next_event()
            && time == now
        {
            let machine = &self.machines.all()[number];
            if machine.until() == Some(now) {
                self.finish(number, cx);
            } else if machine.repaired_at.is_some() {
                self.machines.update(number, now, |machine| machine.repaired_at = None);
            } else {
                self.break_down(number, cx);
            }
        }
    }

    fn finish(&mut self, number: usize, cx: &mut Context<Server>) {
        let settings = &self.settings;
        cx.count(Server::SERVED);
        cx.count(Server::THROUGHPUT);
        let gone = self.machines.update(number, cx.now(), |machine| {
            machine.count_service(&settings.failures);
            // Only now is the whole wait of a job that could be pre-empted known.
            if let Some(visit) = machine.visit.as_ref().filter(|_| settings.is_preemptive()) {
                cx.tally(Server::WAIT, visit.queued.as_f64());
            }
            machine.is_blocked = settings.blocks;
            machine.visit.take_if(|_| !settings.blocks)
        });
        self.leaving.push_back(match gone {
            Some(visit) => Leaving::Out(visit.job),
            None => {
                self.blocked.push_back(number);
                self.last_blocked = cx.now();
                Leaving::Ask(Reservation { client: cx.index(), station: None })
            }
        });
    }

    /// Sends on the job that has been blocked longest, with a ticket for its place.
    pub(super) fn unblock(&mut self, place: &Reservation, cx: &mut Context<Server>) {
        let Some(number) = self.blocked.pop_front() else {
            return cx.fail("it was given a place that it did not ask for: block on one station");
        };
        let visit = self.machines.update(number, cx.now(), |machine| {
            machine.is_blocked = false;
            machine.visit.take()
        });
        if let Some((Visit { mut job, .. }, issuer)) = visit.zip(place.station) {
            let start = WorkStart::default();
            job.tickets_mut().push(Ticket { issuer, number: 0, amount: 1, start });
            self.leaving.push_back(Leaving::Out(job));
        }
    }

    fn break_down(&mut self, number: usize, cx: &mut Context<Server>) {
        let (now, failures) = (cx.now(), &self.settings.failures);
        let at_once = if self.failures_at.0 == now { self.failures_at.1 + 1 } else { 1 };
        self.failures_at = (now, at_once);
        let is_endless = at_once > MOST_FAILURES_AT_ONCE + 100 * self.machines.all().len();
        self.extras.add(Extra::Failures, 1.0, cx);
        self.machines.update(number, now, |machine| {
            let Some(kind) = machine.due_failure(failures) else { return };
            let failure = &failures[kind];
            machine.repaired_at = Some(now + failure.draw_repair(cx));
            machine.lives[kind] = failure.draw_life(cx);
            if let Some(visit) = machine.visit.as_mut().filter(|_| !machine.is_blocked) {
                visit.interrupt(failure.interruption);
            }
            if is_endless {
                cx.fail("its machines fail again and again in no time: make the uptime above 0");
                machine.repaired_at = Some(Time::INFINITY);
            }
        });
    }

    /// Brings the machines on duty into line with the schedule. Those with no job go home first.
    pub(super) fn staff(&mut self, cx: &mut Context<Server>) {
        let (now, rule) = (cx.now(), self.settings.shift_end);
        while self.machines.on_duty() > self.servers {
            if let Some(number) = self.machines.last_empty() {
                self.machines.update(number, now, |machine| machine.is_on_duty = false);
            } else if let Some((_, number)) = self.machines.least_urgent()
                && rule != Interruption::Finish
            {
                let victim = self.machines.update(number, now, |machine| machine.visit.take());
                self.send_back(victim, rule, cx);
            } else {
                break;
            }
        }
        while !self.settings.failures.is_empty() && self.not_called_in() > 0 {
            self.call_in(now);
        }
    }

    fn call_in(&mut self, now: Time) -> usize {
        let number =
            self.machines.first_off_duty().unwrap_or_else(|| self.machines.add(Vec::new(), now));
        self.machines.update(number, now, |machine| machine.is_on_duty = true);
        number
    }

    /// The machine that a job of this priority may take from another job.
    pub(super) fn victim_for(&self, priority: f64) -> Option<usize> {
        let (least, number) = self.machines.least_urgent()?;
        let may_preempt = self.settings.preemption != Interruption::Finish && self.servers > 0;
        (may_preempt && rank(priority) < least).then_some(number)
    }

    /// Starts waiting jobs while there are machines for them.
    pub(super) fn dispatch(&mut self, cx: &mut Context<Server>) {
        loop {
            let Some(priority) = self.room.in_order().next().map(|next| next.job.priority()) else {
                return;
            };
            let Some(number) = self.machine_for(priority, cx.now()) else { return };
            let Some(visit) = self.room.pop() else { return };
            self.start(visit, number, cx);
        }
    }

    pub(super) fn machine_for(&mut self, priority: f64, now: Time) -> Option<usize> {
        let called_in =
            |station: &mut Self| (station.not_called_in() > 0).then(|| station.call_in(now));
        self.machines.first_idle().or_else(|| called_in(self)).or_else(|| self.victim_for(priority))
    }

    /// Puts a job on a machine, in place of any that is there.
    pub(super) fn start(&mut self, mut visit: Visit, number: usize, cx: &mut Context<Server>) {
        self.end_wait(&mut visit, cx.now());
        if !std::mem::replace(&mut visit.has_started, true) {
            self.draw_work(&mut visit, cx);
            if !self.settings.is_preemptive() {
                cx.tally(Server::WAIT, visit.queued.as_f64());
            }
            let fee = self.settings.costs.map_or(0.0, |costs| costs.per_use);
            visit.job.add_cost(fee);
            self.extras.charge(fee, cx);
        }
        self.starts += 1;
        let victim = self.machines.update(number, cx.now(), |machine| {
            machine.serial = self.starts;
            machine.visit.replace(visit)
        });
        self.send_back(victim, self.settings.preemption, cx);
    }

    pub(super) fn draw_work(&self, visit: &mut Visit, cx: &mut Context<Server>) {
        if visit.work.is_none() {
            visit.work = Some(self.draw(&self.settings.service, Server::SERVICE, &visit.job, cx));
        }
    }

    pub(super) fn draw(
        &self,
        duration: &Variate,
        purpose: Purpose<Server>,
        job: &Job,
        cx: &mut Context<Server>,
    ) -> Time {
        let units = duration.number(purpose, Some(job), self.values.all(), cx);
        cx.duration(units)
    }

    /// Returns a pre-empted job to the waiting room.
    fn send_back(&mut self, victim: Option<Visit>, rule: Interruption, cx: &mut Context<Server>) {
        let Some(mut visit) = victim else { return };
        self.extras.add(Extra::Preempted, 1.0, cx);
        if self.settings.keeps_preempted
            || self.room.len() + self.reserved < self.settings.queue_capacity
        {
            visit.interrupt(rule);
            visit.since = cx.now();
            self.room.push(visit);
        } else {
            self.balk(visit.job, cx);
        }
    }
}
