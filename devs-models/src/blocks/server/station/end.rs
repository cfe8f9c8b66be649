//! What a station reports when the run ends.

use devs_core::{EndReport, Time};

use super::Station;
use crate::blocks::held::report_jobs;

impl Station {
    pub(in crate::blocks::server) fn at_end(&self, report: &mut EndReport) {
        let on_machines = self.machines.all().iter().filter_map(|machine| machine.visit.as_ref());
        let visits = self.room.in_order().chain(on_machines);
        report_jobs(report, visits.map(|visit| &visit.job).chain(&self.door));
        report.jobs_received(self.room.arrivals());
        if let Some(schedule) = &self.settings.schedule {
            report.varies_over(schedule.varies_over(report.now()));
        }
        if self.waits_for_next_station(report.now()) {
            self.askers.iter().for_each(|&asker| report.holds_up(asker, self.last_blocked));
        }
    }

    /// Whether no place can come free here until a blocked job leaves.
    fn waits_for_next_station(&self, now: Time) -> bool {
        let schedule = self.settings.schedule.as_ref();
        let most_servers = schedule.map_or(self.servers, |schedule| schedule.peak_from(now));
        let is_blocked = !self.blocked.is_empty() && self.blocked.len() >= most_servers;
        is_blocked && self.reserved == 0 && self.room.next_deadline() == Time::INFINITY
    }
}
