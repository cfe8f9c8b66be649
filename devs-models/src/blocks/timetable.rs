//! A source's list of arrival times.

use std::sync::Arc;

use devs_core::Time;

use crate::Job;

/// Times in order, which may repeat with a period, and may each have a job prepared.
#[derive(Debug, Clone)]
pub(super) struct Timetable {
    times: Arc<[Time]>,
    pub(super) jobs: Arc<[Job]>,
    period: Option<Time>,
    /// The entries that are over, in this cycle and the earlier ones.
    passed: u64,
    /// What reading the times from a file gave cause to doubt.
    pub(super) warnings: Arc<[String]>,
}

impl Timetable {
    pub(super) fn new(mut times: Vec<Time>, jobs: Vec<Job>, period: Option<Time>) -> Timetable {
        times.sort_unstable();
        Timetable {
            times: times.into(),
            jobs: jobs.into(),
            period,
            passed: 0,
            warnings: Arc::default(),
        }
    }

    /// The time from the first entry to the last.
    pub(super) fn span(&self) -> Time {
        self.times.first().zip(self.times.last()).map_or(Time::ZERO, |(&first, &last)| last - first)
    }

    pub(super) fn has_nan(&self) -> bool {
        self.times.first().is_some_and(|first| first.as_f64().is_nan())
    }

    /// Passes over the entries before `start`.
    pub(super) fn begin(&mut self, start: Time) {
        let late = self.times.last().and_then(|&last| (start - last).ticks());
        if let Some((late, period)) = late.zip(self.period.and_then(Time::ticks)) {
            self.passed = ((late / period).max(0) as u64).saturating_mul(self.times.len() as u64);
        }
        while self.next_time() < start {
            self.passed += 1;
        }
    }

    pub(super) fn next_time(&self) -> Time {
        let len = self.times.len() as u64;
        match self.period {
            Some(period) if len > 0 => {
                self.times[(self.passed % len) as usize] + period * (self.passed / len)
            }
            _ => self.times.get(self.passed as usize).copied().unwrap_or(Time::INFINITY),
        }
    }

    /// Passes the next entry, and gives its job if it has one.
    pub(super) fn take(&mut self) -> Option<Job> {
        self.passed += 1;
        self.jobs.get(self.passed as usize - 1).cloned()
    }

    /// The period, or else the time from the first arrival to the last.
    pub(super) fn varies_over(&self) -> Time {
        self.period.unwrap_or_else(|| self.span())
    }
}
