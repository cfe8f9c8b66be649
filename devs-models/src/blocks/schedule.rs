//! A capacity that changes with time.

use std::sync::Arc;

use devs_core::{Error, Time};

/// Numbers of servers or units, each from a time on. `usize::MAX` is unlimited.
#[derive(Debug, Clone)]
pub(crate) struct Schedule {
    entries: Arc<[(Time, usize)]>,
    /// The greatest capacity from each entry on.
    peaks: Arc<[usize]>,
    period: Option<Time>,
}

impl Schedule {
    pub(crate) fn new<T: Into<Time>>(
        entries: impl IntoIterator<Item = (T, usize)>,
    ) -> Result<Schedule, Error> {
        let entries: Arc<[(Time, usize)]> =
            entries.into_iter().map(|(time, capacity)| (time.into(), capacity)).collect();
        if entries.is_empty() || entries.iter().any(|(time, _)| !time.is_finite()) {
            return Err(Error::invalid("a schedule needs at least one entry, and finite times"));
        }
        if let Some([(earlier, _), (later, _)]) = entries.array_windows().find(|[a, b]| a.0 >= b.0)
        {
            return Err(Error::invalid(format!(
                "the schedule is out of order: the time {later} must come after {earlier}"
            )));
        }
        let mut peaks: Vec<usize> = entries.iter().map(|&(_, capacity)| capacity).collect();
        for later in (1..peaks.len()).rev() {
            peaks[later - 1] = peaks[later - 1].max(peaks[later]);
        }
        Ok(Schedule { entries, peaks: peaks.into(), period: None })
    }

    pub(crate) fn repeating(self, period: Time) -> Result<Schedule, Error> {
        let last = self.entries[self.entries.len() - 1].0;
        if !period.is_finite() || period <= last {
            return Err(Error::invalid(format!(
                "the period must be finite and longer than the schedule's last time, {last}, \
                 but it is {period}"
            )));
        }
        Ok(Schedule { period: Some(period), ..self })
    }

    /// The capacity at `now`, and when the next entry starts.
    pub(crate) fn at(&self, now: Time) -> (usize, Time) {
        let (now_ticks, period) = (now.ticks(), self.period.and_then(Time::ticks));
        let offset =
            now_ticks.zip(period).map_or(now, |(now, by)| Time::from_ticks(now.rem_euclid(by)));
        let (past, coming) = self.entries.split_at(self.entries.partition_point(|e| e.0 <= offset));
        let before_first = self.period.and(self.entries.last());
        let capacity = past.last().or(before_first).map_or(0, |&(_, capacity)| capacity);
        let next = match (coming.first(), self.period) {
            (Some(&(time, _)), _) => time,
            (None, Some(period)) => period + self.entries[0].0,
            (None, None) => Time::INFINITY,
        };
        (capacity, (now - offset) + next)
    }

    pub(crate) fn period(&self) -> Option<Time> {
        self.period
    }

    /// The most that there ever are.
    pub(crate) fn peak(&self) -> usize {
        self.peak_from(Time::ZERO)
    }

    /// The most that there are at `now` or later.
    pub(crate) fn peak_from(&self, now: Time) -> usize {
        let begun = if self.period.is_some() { 0 } else { self.begun(now) };
        self.peaks[begun.saturating_sub(1)]
    }

    fn begun(&self, now: Time) -> usize {
        self.entries.partition_point(|entry| entry.0 <= now)
    }

    /// The period, or else the time of the last change up to `now`.
    pub(crate) fn varies_over(&self, now: Time) -> Time {
        match self.period {
            Some(period) if self.entries.len() > 1 => period,
            _ => self.entries[..self.begun(now)].last().map_or(Time::ZERO, |&(time, _)| time),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_peak_that_is_past_counts_only_if_the_schedule_repeats() {
        let once = Schedule::new([(1, 2), (2, 5), (3, 1), (4, 3), (5, 0)]).unwrap();
        let peaks = |schedule: &Schedule| [0, 2, 3, 4, 9].map(|now| schedule.peak_from(now.into()));
        assert_eq!(peaks(&once), [5, 5, 3, 3, 0]);
        assert_eq!(peaks(&once.repeating(6.into()).unwrap()), [5; 5]);
    }
}
