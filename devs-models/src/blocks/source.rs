//! The block that creates jobs.

use devs_core::{
    Atomic, Context, Count, Declaration, EndReport, Error, Inputs, Output, Outputs, Ports, Purpose,
    Time,
};

use super::batch_size;
use super::changes::{Changes, Target};
use super::outbox::state;
use super::timetable::Timetable;
use crate::{Job, RateTable, Values, Variate};

/// A batch is held in memory whole.
const LARGEST_BATCH: f64 = 100_000.0;

/// Creates jobs: at random intervals, at a rate that changes with time, by a timetable, or as a
/// [`Replay`](crate::Replay) of a file.
///
/// The class, priority, attributes and cost are set in the order given, and each sees those before.
///
/// ```
/// use devs_models::{Datum, Distribution, RateTable, Source};
///
/// let walk_ins = Source::every(Distribution::exponential(5.0)?).with_limit(100);
/// let appointments = Source::at([30.0, 60.0, 60.0]).with_class(Datum::from("booked"));
/// let buses = Source::repeating([10, 40], 60)?.with_batch(Distribution::poisson(20.0)?);
/// let calls = Source::poisson(RateTable::new([(8, 2.0), (17, 0.5)])?.with_period(24)?);
/// # Ok::<(), devs_core::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Source {
    arrivals: Arrivals,
    batch: Option<Variate>,
    changes: Changes,
    limit: u64,
    sent: u64,
    gap: Time,
    /// The jobs that leave after `gap`, the last one first.
    coming: Vec<Job>,
    per_step: usize,
}

#[derive(Debug, Clone)]
enum Arrivals {
    Renewal(Variate),
    Poisson(RateTable),
    Timetable(Timetable),
}

impl Source {
    /// Each new job.
    pub const OUT: Output<Source, Job> = Output::nth(0);
    const INTERARRIVAL: Purpose<Source> = Purpose::nth(0);
    const BATCH: Purpose<Source> = Purpose::nth(1);
    const COUNT: Count<Source> = Count::nth(0);

    /// A source with this time between arrivals. The first comes after one such time.
    pub fn every(interarrival: impl Into<Variate>) -> Source {
        Source::new(Arrivals::Renewal(interarrival.into()))
    }

    /// A Poisson process whose rate changes with time.
    pub fn poisson(rates: RateTable) -> Source {
        Source::new(Arrivals::Poisson(rates))
    }

    /// A source with an arrival at each of these times, except those before the run's start.
    pub fn at<T: Into<Time>>(times: impl IntoIterator<Item = T>) -> Source {
        let times = times.into_iter().map(Into::into).collect();
        Source::new(Arrivals::Timetable(Timetable::new(times, Vec::new(), None)))
    }

    /// As [`at`](Self::at), and again after each `period`.
    ///
    /// # Errors
    /// The period is not above 0 and finite, or is shorter than the timetable.
    pub fn repeating<T: Into<Time>>(
        times: impl IntoIterator<Item = T>,
        period: impl Into<Time>,
    ) -> Result<Source, Error> {
        let (times, period) = (times.into_iter().map(Into::into).collect(), period.into());
        let timetable = Timetable::new(times, Vec::new(), Some(period));
        if period <= Time::ZERO || !period.is_finite() || period < timetable.span() {
            return Err(Error::invalid(format!(
                "the period is {period}: make it finite, above 0, and no shorter than the {} from \
                 the first time to the last",
                timetable.span()
            )));
        }
        Ok(Source::new(Arrivals::Timetable(timetable)))
    }

    /// A source of these jobs, which are in order of creation.
    pub(crate) fn of_jobs(jobs: Vec<Job>) -> Source {
        let times = jobs.iter().filter_map(Job::created).collect();
        Source::new(Arrivals::Timetable(Timetable::new(times, jobs, None)))
    }

    /// Has a source of jobs from a file give these warnings at the end of each run.
    pub(crate) fn with_warnings(mut self, warnings: Vec<String>) -> Source {
        if let Arrivals::Timetable(timetable) = &mut self.arrivals {
            timetable.warnings = warnings.into();
        }
        self
    }

    /// The jobs that it replays.
    pub(crate) fn listed_jobs(&self) -> &[Job] {
        if let Arrivals::Timetable(timetable) = &self.arrivals { &timetable.jobs } else { &[] }
    }

    fn new(arrivals: Arrivals) -> Source {
        let (changes, gap, coming) = (Changes::default(), Time::INFINITY, Vec::new());
        Source {
            arrivals,
            batch: None,
            changes,
            limit: u64::MAX,
            sent: 0,
            gap,
            coming,
            per_step: 1,
        }
    }

    /// Stops after this many jobs.
    #[must_use]
    pub fn with_limit(self, limit: u64) -> Source {
        Source { limit, ..self }
    }

    /// Makes each arrival this many separate jobs: a whole number from 0 to 100,000.
    #[must_use]
    pub fn with_batch(self, size: impl Into<Variate>) -> Source {
        Source { batch: Some(size.into()), ..self }
    }

    /// Gives each job a class. Give fixed text as a [`Datum`](crate::Datum).
    #[must_use]
    pub fn with_class(self, class: impl Into<Variate>) -> Source {
        self.with(Target::Class, class.into())
    }

    /// Gives each job a priority, in place of 0. The lowest number is served first.
    #[must_use]
    pub fn with_priority(self, priority: impl Into<Variate>) -> Source {
        self.with(Target::Priority, priority.into())
    }

    /// Gives each job a cost to start with.
    #[must_use]
    pub fn with_cost(self, amount: impl Into<Variate>) -> Source {
        self.with(Target::Cost, amount.into())
    }

    /// Gives each job an attribute.
    #[must_use]
    pub fn with_attribute(self, name: &str, value: impl Into<Variate>) -> Source {
        self.with(Target::Attribute(name.into()), value.into())
    }

    pub(crate) fn with_changes(self, changes: Changes) -> Source {
        Source { changes, ..self }
    }

    fn with(mut self, target: Target, value: Variate) -> Source {
        self.changes.push(target, value);
        self
    }

    /// Prepares the next arrival.
    #[inline]
    fn plan(&mut self, cx: &mut Context<Self>) {
        match &self.arrivals {
            _ if self.sent == self.limit => self.gap = Time::INFINITY,
            Arrivals::Renewal(interarrival) if self.batch.is_none() && self.changes.is_empty() => {
                let gap = interarrival.draw(Self::INTERARRIVAL, None, cx);
                self.gap = cx.duration(gap);
                self.coming.push(Job::new(self.sent + 1).with_created(cx.now() + self.gap));
            }
            _ => self.plan_in_full(cx),
        }
    }

    #[inline(never)]
    fn plan_in_full(&mut self, cx: &mut Context<Self>) {
        let now = cx.now();
        self.gap = match &self.arrivals {
            Arrivals::Renewal(interarrival) => {
                let gap = interarrival.draw(Self::INTERARRIVAL, None, cx);
                cx.duration(gap)
            }
            Arrivals::Poisson(rates) => rates.next_after(now, cx.stream(Self::INTERARRIVAL)) - now,
            Arrivals::Timetable(timetable) => timetable.next_time() - now,
        };
        let time = now + self.gap;
        while time.is_finite() {
            let (prepared, more) = match &mut self.arrivals {
                Arrivals::Timetable(timetable) => (timetable.take(), timetable.next_time() == time),
                _ => (None, false),
            };
            self.arrive(&prepared.unwrap_or(Job::new(0)).with_created(time), time, cx);
            if !more {
                break;
            }
        }
        self.coming.reverse();
    }

    fn arrive(&mut self, pattern: &Job, time: Time, cx: &mut Context<Self>) {
        let size = self.batch.as_ref().map_or(Ok(1), |batch| {
            whole_batch(batch.evaluate(Some(pattern), time, &[], cx.stream(Self::BATCH))?.number()?)
        });
        let size = size.map_err(|fault| cx.fail(fault)).unwrap_or(0);
        let made = self.sent + self.coming.len() as u64;
        for id in made + 1..=self.limit.min(made + size) {
            let job = pattern.clone().with_id(id);
            self.coming.push(self.changes.apply(job, time, &mut Values::default(), 2, cx));
        }
    }
}

/// The size of a batch, if the number is one.
pub(crate) fn whole_batch(size: f64) -> Result<u64, String> {
    // Arithmetic such as 0.1 * 30 leaves a trace of rounding.
    if (0.0..=LARGEST_BATCH).contains(&size) && (size - size.round()).abs() < 1e-9 {
        return Ok(size.round() as u64);
    }
    Err(format!("a batch of {size} jobs: make it a whole number from 0 to {LARGEST_BATCH}"))
}

impl Ports for Source {
    fn declare(&self, block: &mut Declaration<Self>) {
        block.output::<Job>("out");
        block.describe("Each new job.");
        block.stream("interarrival");
        block.stream("batch");
        self.changes.declare_streams(block);
        block.count("count");
        block.describe("Jobs created.");
    }

    fn duplicate(&self) -> Option<Self> {
        Some(self.clone())
    }
}

impl Atomic for Source {
    fn init(&mut self, cx: &mut Context<Self>) {
        self.per_step = batch_size(cx);
        if let Arrivals::Timetable(timetable) = &mut self.arrivals {
            if timetable.has_nan() {
                return cx.fail("a time in the timetable is not a number");
            }
            timetable.begin(cx.now());
        }
        self.plan(cx);
    }

    #[inline]
    fn time_advance(&self) -> Time {
        self.gap
    }

    #[inline]
    fn output(&self, y: &mut Outputs<Self>) {
        if let [only] = &self.coming[..] {
            return y.send(Self::OUT, only.clone());
        }
        for job in self.coming.iter().rev().take(self.per_step) {
            y.send(Self::OUT, job.clone());
        }
    }

    #[inline]
    fn internal(&mut self, cx: &mut Context<Self>) {
        let sent = self.coming.len().min(self.per_step);
        self.coming.truncate(self.coming.len() - sent);
        self.sent += sent as u64;
        cx.add(Self::COUNT, sent as f64);
        if self.coming.is_empty() {
            self.plan(cx);
        } else {
            self.gap = Time::ZERO;
        }
    }

    fn external(&mut self, elapsed: Time, _: &Inputs<Self>, _: &mut Context<Self>) {
        self.gap -= elapsed;
    }

    fn at_end(&self, report: &mut EndReport) {
        report.jobs_created(self.sent);
        // Rounding moves a gap by a quarter of a tick on average.
        if let Arrivals::Poisson(rates) = &self.arrivals
            && rates.highest_rate() * Time::TICK.as_f64() / 4.0 > 1e-3
        {
            report.warn(
                "its rate is so high that rounding to the clock's tick of 1e-9 units changes the \
                 gaps between arrivals by over 0.1%. Write the model in a smaller unit of time",
            );
        }
        let now = report.now();
        report.varies_over(match &self.arrivals {
            Arrivals::Renewal(interarrival) if interarrival.reads_clock() => Time::INFINITY,
            Arrivals::Renewal(_) => Time::ZERO,
            Arrivals::Poisson(rates) => rates.varies_over(now),
            Arrivals::Timetable(timetable) => timetable.varies_over(),
        });
        if let Arrivals::Timetable(timetable) = &self.arrivals {
            timetable.warnings.iter().for_each(|warning| report.warn(warning));
        }
    }
}

state!(Source, |source| {
    phase: if source.gap == Time::INFINITY { "done" } else { "active" },
    count: source.sent,
});
