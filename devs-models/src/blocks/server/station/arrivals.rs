//! How jobs get into a station, or give up: balking, reneging and reserved places.

use devs_core::{Context, Time};

use super::{Leaving, Station};
use crate::Job;
use crate::blocks::server::room::Visit;
use crate::blocks::server::{Discipline, Reservation, Server};
use crate::blocks::terms::Extra;

impl Station {
    fn has_place(&self) -> bool {
        let places = self.settings.queue_capacity.saturating_add(self.free_servers());
        self.room.len() + self.reserved < places
    }

    pub(super) fn reserve_places(&mut self, cx: &mut Context<Server>) {
        while self.has_place()
            && let Some(client) = self.askers.pop_front()
        {
            self.reserved += 1;
            let place = Reservation { client, station: Some(cx.index()) };
            self.leaving.push_back(Leaving::Reserved(place));
        }
    }

    pub(super) fn arrive(&mut self, mut job: Job, cx: &mut Context<Server>) {
        let ticket = job.tickets().iter().position(|ticket| ticket.issuer == cx.index());
        if let Some(position) = ticket {
            job.tickets_mut().remove(position);
            self.reserved = self.reserved.saturating_sub(1);
        }
        let preempts = self.free_servers() == 0 && self.victim_for(job.priority()).is_some();
        if ticket.is_some() || preempts || self.has_place() {
            self.admit(job, cx);
        } else if self.blocked.is_empty() {
            self.balk(job, cx);
        } else {
            // Departures come first, and only the next tick shows that no blocked job left now.
            self.door.push_back(job);
            self.door_time = cx.now();
        }
    }

    /// Lets in one job from the door, if there is a place for it by now.
    pub(super) fn admit_from_door(&mut self, cx: &mut Context<Server>) -> bool {
        if self.has_place()
            && let Some(job) = self.door.pop_front()
        {
            self.admit(job, cx);
            return true;
        }
        if self.blocked.is_empty() {
            self.close_door(cx);
        }
        false
    }

    pub(super) fn close_door(&mut self, cx: &mut Context<Server>) {
        while let Some(mut job) = self.door.pop_front() {
            job.add_waited(cx.now() - self.door_time);
            self.balk(job, cx);
        }
    }

    fn admit(&mut self, job: Job, cx: &mut Context<Server>) {
        let now = cx.now();
        let mut visit = self.room.visit(job, now);
        if self.settings.discipline == Discipline::ShortestFirst {
            self.draw_work(&mut visit, cx);
        }
        if let Some(number) = self.machine_for(visit.job.priority(), now) {
            return self.start(visit, number, cx);
        }
        let counts = [self.room.len(), self.machines.occupied()];
        if let Some(balking) = &self.settings.balking
            && balking.holds(&visit.job, counts, self.values.all(), cx)
        {
            return self.balk(visit.job, cx);
        }
        if let Some(patience) = &self.settings.patience {
            visit.reneges_at = Some(now + self.draw(patience, Server::PATIENCE, &visit.job, cx));
        }
        self.room.push(visit);
    }

    pub(super) fn balk(&mut self, job: Job, cx: &mut Context<Server>) {
        cx.count(Server::BALKED);
        self.leaving.push_back(Leaving::Balk(job));
    }

    pub(super) fn renege(&mut self, cx: &mut Context<Server>) {
        while let Some(mut visit) = self.room.pop_impatient(cx.now()) {
            self.end_wait(&mut visit, cx.now());
            self.extras.add(Extra::Reneged, 1.0, cx);
            self.leaving.push_back(Leaving::Renege(visit.job));
        }
    }

    /// Books the time that a job has just spent in the waiting room.
    pub(super) fn end_wait(&self, visit: &mut Visit, now: Time) {
        let wait = now - std::mem::replace(&mut visit.since, now);
        visit.queued += wait;
        visit.job.add_waited(wait);
        visit.job.add_cost(self.settings.costs.map_or(0.0, |costs| costs.waiting * wait.as_f64()));
    }
}
