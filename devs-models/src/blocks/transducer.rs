//! The part of an experimental frame that measures a system from outside.

use std::collections::BTreeMap;

use devs_core::{Atomic, Context, Inputs, Outputs, Time, ports};
use serde::Serialize;

use crate::Job;

/// Watches jobs enter and leave a system, or any part of one.
///
/// It knows a job again by its id, and among equal ids by when it was created. A batch that it
/// never saw enter leaves as its members. Any other such job counts from its creation.
///
/// ```
/// use devs_core::{Coupled, Experiment, RootCoordinator};
/// use devs_models::{Server, Source, Transducer};
///
/// let mut model = Coupled::new("frame");
/// let generator = model.add("generator", Source::every(2.0).with_limit(5));
/// let processor = model.add("processor", Server::new(1.5));
/// let transducer = model.add("transducer", Transducer::new());
/// model.connect(generator.port(Source::OUT), processor.port(Server::IN));
/// model.connect(generator.port(Source::OUT), transducer.port(Transducer::ARRIVED));
/// model.connect(processor.port(Server::OUT), transducer.port(Transducer::DEPARTED));
///
/// let outcome = RootCoordinator::new(model, &Experiment::new())?.run()?;
/// assert_eq!(outcome.value("transducer.turnaround"), Some(1.5));
/// # Ok::<(), devs_core::Error>(())
/// ```
#[derive(Debug, Clone, Default, Serialize)]
#[serde(tag = "phase", rename = "observing")]
pub struct Transducer {
    arrivals: u64,
    departures: u64,
    work_in_progress: usize,
    /// When each job inside arrived, by its id, its creation and its turn.
    #[serde(skip)]
    inside: BTreeMap<(u64, Time, u64), Time>,
}

ports!(Transducer {
    /// Jobs that enter the system.
    in ARRIVED: Job;
    /// Jobs that leave it finished.
    in DEPARTED: Job;
    /// Jobs that leave it unfinished, such as those that balk.
    in LOST: Job;
    /// Jobs that entered.
    count ARRIVALS;
    /// Jobs that left finished.
    count DEPARTURES;
    /// Jobs that left unfinished.
    count LOSSES;
    /// The time from a job's arrival to its departure.
    spread TURNAROUND;
    /// Departures in each unit of time.
    rate THROUGHPUT;
    /// Work in progress: jobs that have entered and not left.
    peak WORK_IN_PROGRESS;
});

impl Transducer {
    /// A transducer that has seen no job.
    pub fn new() -> Transducer {
        Transducer::default()
    }

    /// Forgets a job, and gives the time of its arrival if that was seen.
    fn take(&mut self, job: &Job) -> Option<Time> {
        let (id, created) = (job.id(), job.created().unwrap_or(Time::INFINITY));
        let first = |least, most| self.inside.range((id, least, 0)..=(id, most, u64::MAX)).next();
        // A value that a state machine sends has no time of creation until it reaches a block.
        let unknown = if job.created().is_some() { Time::INFINITY } else { Time::ZERO };
        let (&key, _) = first(created, created).or_else(|| first(unknown, Time::INFINITY))?;
        self.inside.remove(&key)
    }

    fn leave(&mut self, job: &Job, is_finished: bool, cx: &mut Context<Self>) {
        let arrival = self.take(job);
        if arrival.is_none() && !job.members().is_empty() {
            job.members().iter().for_each(|member| self.leave(member, is_finished, cx));
        } else if is_finished {
            let turnaround = arrival.map_or(job.age(cx.now()), |arrival| cx.now() - arrival);
            self.departures += 1;
            cx.count(Self::DEPARTURES);
            cx.count(Self::THROUGHPUT);
            cx.tally(Self::TURNAROUND, turnaround.as_f64());
        } else {
            cx.count(Self::LOSSES);
        }
    }
}

impl Atomic for Transducer {
    fn init(&mut self, cx: &mut Context<Self>) {
        cx.level(Self::WORK_IN_PROGRESS, 0.0);
    }

    fn time_advance(&self) -> Time {
        Time::INFINITY
    }

    fn output(&self, _: &mut Outputs<Self>) {}

    fn internal(&mut self, _: &mut Context<Self>) {}

    fn external(&mut self, _: Time, x: &Inputs<Self>, cx: &mut Context<Self>) {
        for job in x.get(Self::ARRIVED) {
            self.arrivals += 1;
            let created = job.created().unwrap_or(Time::INFINITY);
            self.inside.insert((job.id(), created, self.arrivals), cx.now());
            cx.count(Self::ARRIVALS);
        }
        x.get(Self::DEPARTED).for_each(|job| self.leave(job, true, cx));
        x.get(Self::LOST).for_each(|job| self.leave(job, false, cx));
        self.work_in_progress = self.inside.len();
        cx.level(Self::WORK_IN_PROGRESS, self.work_in_progress as f64);
    }
}
