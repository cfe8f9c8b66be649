//! The non-stationary Poisson process.

use std::sync::Arc;

use devs_core::{Error, Stream, Time};

/// Arrivals per unit of time, as a step function of the clock: a non-stationary Poisson process.
///
/// ```
/// use devs_core::{Replication, Stream, Time};
/// use devs_models::RateTable;
///
/// // Two an hour from 8 o'clock, ten over lunch, none from 14 o'clock, and the same every day.
/// let rates = RateTable::new([(8, 2.0), (12, 10.0), (14, 0.0)])?.with_period(24)?;
/// assert_eq!(rates.expected(Time::ZERO, Time::new(48.0)), 56.0);
///
/// let mut stream = Stream::new(1, Replication::new(0), "door", "arrivals");
/// assert!(rates.next_after(Time::new(15.0), &mut stream) >= Time::new(32.0));
/// # Ok::<(), devs_core::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct RateTable {
    /// The first starts at time 0.
    pieces: Arc<[Piece]>,
    period: Option<Time>,
}

#[derive(Debug, PartialEq)]
struct Piece {
    start: Time,
    rate: f64,
    /// The arrivals expected from time 0 to `start`.
    before: f64,
}

impl RateTable {
    /// The rate from each time on. Before the first it is 0, and the last holds for ever.
    ///
    /// # Errors
    /// The table is empty, its times are not rising from 0 or later, or a rate is negative.
    pub fn new<T: Into<Time>>(
        rates: impl IntoIterator<Item = (T, f64)>,
    ) -> Result<RateTable, Error> {
        let mut pieces: Vec<Piece> = Vec::new();
        for (start, rate) in rates {
            let (start, last) = (start.into(), pieces.last());
            if !(rate >= 0.0 && rate.is_finite()) {
                return Err(Error::invalid(format!(
                    "the rate from time {start} is {rate}: make it 0 or more, and finite"
                )));
            }
            if !start.is_finite() || start < Time::ZERO {
                return Err(Error::invalid(format!(
                    "a rate starts at time {start}: make that from 0 to {}, where the clock ends",
                    Time::MAX
                )));
            }
            if last.is_some_and(|last| start <= last.start) {
                return Err(Error::invalid(format!(
                    "the rates are out of order at time {start}: their times must rise from 0 or later"
                )));
            }
            let before = last.map_or(0.0, |last| last.expected_to(start));
            if last.is_none() && start > Time::ZERO {
                pieces.push(Piece { start: Time::ZERO, rate: 0.0, before });
            }
            pieces.push(Piece { start, rate, before });
        }
        if pieces.is_empty() {
            return Err(Error::invalid("a table of rates needs at least one time and rate"));
        }
        Ok(RateTable { pieces: pieces.into(), period: None })
    }

    /// Starts the table again at every multiple of `period`.
    ///
    /// # Errors
    /// The period does not reach past the table's last time.
    pub fn with_period(self, period: impl Into<Time>) -> Result<RateTable, Error> {
        let (period, last) = (period.into(), self.pieces[self.pieces.len() - 1].start);
        if period <= last || !period.is_finite() {
            return Err(Error::invalid(format!(
                "the period is {period}: make it finite, and longer than the last time, {last}"
            )));
        }
        Ok(RateTable { period: Some(period), ..self })
    }

    /// The rate at a time.
    pub fn rate(&self, time: Time) -> f64 {
        self.piece(self.split(time).1).rate
    }

    /// The mean number of arrivals between two times.
    pub fn expected(&self, from: Time, to: Time) -> f64 {
        let ((first_cycle, from), (last_cycle, to)) = (self.split(from), self.split(to));
        (last_cycle as f64 - first_cycle as f64) * self.per_cycle() + self.expected_to(to)
            - self.expected_to(from)
    }

    /// The first arrival after `now`, or infinity. It inverts the integral of the rate, and so
    /// takes one random number, which keeps paired runs in step.
    pub fn next_after(&self, now: Time, stream: &mut Stream) -> Time {
        let (mut cycle, phase) = self.split(now);
        let mut target = self.expected_to(phase) + stream.exponential(1.0);
        if self.period.is_some() {
            if self.per_cycle() == 0.0 {
                return Time::INFINITY;
            }
            cycle = cycle.saturating_add((target / self.per_cycle()) as u64);
            target %= self.per_cycle();
        }
        let piece = &self.pieces[self.pieces.partition_point(|piece| piece.before <= target) - 1];
        let within = if piece.rate > 0.0 {
            Time::new((target - piece.before) / piece.rate)
        } else {
            Time::INFINITY
        };
        (self.period.unwrap_or_default() * cycle + piece.start + within).max(now)
    }

    /// As [`next_after`](Self::next_after), by thinning: candidates come at the highest rate, and
    /// each is kept with a chance in proportion to the rate at its time.
    pub fn next_by_thinning(&self, now: Time, stream: &mut Stream) -> Time {
        let highest = self.highest_rate();
        let last = &self.pieces[self.pieces.len() - 1];
        let mut time = now;
        while highest > 0.0
            && time.is_finite()
            && (self.period.is_some() || last.rate > 0.0 || time < last.start)
        {
            time += Time::ceil(stream.exponential(highest.recip()));
            if stream.uniform() * highest < self.rate(time) {
                return time;
            }
        }
        Time::INFINITY
    }

    /// How many whole periods lie before a time, and the rest.
    fn split(&self, time: Time) -> (u64, Time) {
        match (time.max(Time::ZERO).ticks(), self.period.and_then(Time::ticks)) {
            (Some(ticks), Some(period)) => {
                ((ticks / period) as u64, Time::from_ticks(ticks % period))
            }
            _ => (0, time.max(Time::ZERO)),
        }
    }

    pub(crate) fn highest_rate(&self) -> f64 {
        self.pieces.iter().map(|piece| piece.rate).fold(0.0, f64::max)
    }

    /// The period, or else the time of the last change up to `now`.
    pub(crate) fn varies_over(&self, now: Time) -> Time {
        let period = self.period.filter(|_| self.pieces.len() > 1);
        period.unwrap_or_else(|| self.piece(now.max(Time::ZERO)).start)
    }

    fn piece(&self, phase: Time) -> &Piece {
        &self.pieces[self.pieces.partition_point(|piece| piece.start <= phase) - 1]
    }

    fn expected_to(&self, phase: Time) -> f64 {
        self.piece(phase).expected_to(phase)
    }

    fn per_cycle(&self) -> f64 {
        self.period.map_or(0.0, |period| self.expected_to(period))
    }
}

impl Piece {
    fn expected_to(&self, time: Time) -> f64 {
        if self.rate == 0.0 {
            self.before
        } else {
            self.before + self.rate * (time - self.start).as_f64()
        }
    }
}
