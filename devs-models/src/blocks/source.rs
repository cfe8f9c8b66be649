//! The block that creates jobs.

use std::sync::Arc;

use devs_core::{Atomic, Context, Inputs, Outputs, Time, ports};
use serde::{Serialize, Serializer};

use super::{Variate, batch_size};
use crate::Job;

/// Creates jobs, at random intervals or by a timetable.
///
/// ```
/// use devs_models::{Distribution, Source};
///
/// let walk_ins = Source::every(Distribution::exponential(5.0)?).with_limit(100);
/// let appointments = Source::at([30.0, 60.0, 60.0]).with_priority(-1.0);
/// # Ok::<(), devs_core::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Source {
    arrivals: Arrivals,
    priority: Option<Variate>,
    limit: u64,
    sent: u64,
    gap: Time,
    /// The jobs that leave after `gap`.
    coming: Vec<Job>,
}

#[derive(Debug, Clone)]
enum Arrivals {
    Renewal(Variate),
    Timetable { times: Arc<[Time]>, passed: usize },
}

ports!(Source {
    /// Each new job.
    out OUT: Job;
    stream INTERARRIVAL;
    stream PRIORITY;
    /// Jobs created.
    count COUNT;
});

impl Source {
    /// A source with this time between jobs. The first job comes after one such time.
    pub fn every(interarrival: impl Into<Variate>) -> Source {
        Source::renewal(interarrival.into())
    }

    /// A source of one job at each of these times, except those before the run's start.
    pub fn at<T: Into<Time>>(times: impl IntoIterator<Item = T>) -> Source {
        let mut times: Vec<Time> = times.into_iter().map(Into::into).collect();
        times.sort_unstable();
        Source::new(Arrivals::Timetable { times: times.into(), passed: 0 })
    }

    pub(crate) fn renewal(interarrival: Variate) -> Source {
        Source::new(Arrivals::Renewal(interarrival))
    }

    fn new(arrivals: Arrivals) -> Source {
        let (gap, coming) = (Time::INFINITY, Vec::new());
        Source { arrivals, priority: None, limit: u64::MAX, sent: 0, gap, coming }
    }

    /// Stops after this many jobs.
    #[must_use]
    pub fn with_limit(self, limit: u64) -> Source {
        Source { limit, ..self }
    }

    /// Gives each job a priority, in place of 0. The lowest number is served first.
    #[must_use]
    pub fn with_priority(self, priority: impl Into<Variate>) -> Source {
        self.with_priority_of(priority.into())
    }

    pub(crate) fn with_priority_of(self, priority: Variate) -> Source {
        Source { priority: Some(priority), ..self }
    }

    #[inline]
    fn plan(&mut self, cx: &mut Context<Self>) {
        self.coming.clear();
        let room = self.limit - self.sent;
        let (gap, jobs) = match &mut self.arrivals {
            _ if room == 0 => (Time::INFINITY, 0),
            Arrivals::Renewal(interarrival) => {
                let gap = interarrival.draw(Self::INTERARRIVAL, None, cx);
                (cx.duration(gap), 1)
            }
            Arrivals::Timetable { times, passed } => {
                let rest = &times[*passed..];
                let first = rest.first().copied().unwrap_or(Time::INFINITY);
                let together = rest.partition_point(|&time| time == first).min(batch_size(cx));
                *passed += together;
                (first - cx.now(), room.min(together as u64))
            }
        };
        self.gap = gap;
        for later in 0..jobs {
            let priority = self.priority.as_ref().map_or(0.0, |p| p.draw(Self::PRIORITY, None, cx));
            if priority.is_nan() {
                cx.fail("a job's priority came out as NaN: check its formula");
            }
            let job = Job::new(self.sent + later + 1).with_created(cx.now() + gap);
            self.coming.push(job.with_priority(priority));
        }
    }
}

impl Atomic for Source {
    fn init(&mut self, cx: &mut Context<Self>) {
        if let Arrivals::Timetable { times, passed } = &mut self.arrivals {
            if times.first().is_some_and(|first| first.as_f64().is_nan()) {
                cx.fail("a time in the timetable is not a number");
            }
            *passed = times.partition_point(|&time| time < cx.now());
        }
        self.plan(cx);
    }

    #[inline]
    fn time_advance(&self) -> Time {
        self.gap
    }

    #[inline]
    fn output(&self, y: &mut Outputs<Self>) {
        for job in &self.coming {
            y.send(Self::OUT, job.clone());
        }
    }

    #[inline]
    fn internal(&mut self, cx: &mut Context<Self>) {
        self.sent += self.coming.len() as u64;
        cx.add(Self::COUNT, self.coming.len() as f64);
        self.plan(cx);
    }

    fn external(&mut self, elapsed: Time, _: &Inputs<Self>, _: &mut Context<Self>) {
        self.gap -= elapsed;
    }
}

impl Serialize for Source {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct State {
            phase: &'static str,
            count: u64,
        }
        let phase = if self.gap == Time::INFINITY { "done" } else { "active" };
        State { phase, count: self.sent }.serialize(serializer)
    }
}
