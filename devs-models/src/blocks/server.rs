//! The block that queues and serves jobs.

use std::collections::VecDeque;
use std::sync::Arc;

use devs_core::{Atomic, Context, Error, Inputs, Outputs, Time, ports};
use serde::{Serialize, Serializer};

use super::in_service::{InService, Service};
use super::waiting::{Waiter, WaitingRoom};
use super::{Discipline, Variate, batch_size};
use crate::Job;

/// A waiting room in front of one or more identical servers.
///
/// What falls at one instant happens in this order, under either formalism and any select: the
/// schedule changes, services end, waiting jobs start, and new jobs arrive one by one.
///
/// ```
/// use devs_models::{Discipline, Distribution, Server};
///
/// let desk = Server::new(Distribution::triangular(1.0, 1.5, 3.0)?)
///     .with_schedule([(0.0, 2), (240.0, 1), (300.0, 2)])?
///     .with_queue_capacity(10)
///     .with_discipline(Discipline::Priority);
/// # Ok::<(), devs_core::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Server {
    service: Variate,
    servers: usize,
    queue_capacity: usize,
    schedule: Option<Arc<[(Time, usize)]>>,
    next_change: Time,
    waiting: WaitingRoom,
    in_service: InService,
    /// Jobs that need a step of their own to go, because they came up outside δint.
    leaving: VecDeque<Leaving>,
    batch: usize,
    /// The load that was last reported, if reports are on.
    reported: Option<usize>,
    is_reporting: bool,
    last_event: Time,
    next_event: Time,
}

#[derive(Debug, Clone, Serialize)]
struct Leaving {
    #[serde(flatten)]
    job: Job,
    balked: bool,
}

ports!(Server {
    /// Jobs that want service.
    in IN: Job;
    /// Jobs that have been served.
    out OUT: Job;
    /// Jobs that found the waiting room full.
    out BALK: Job;
    /// The number of jobs here, whenever it changes, after [`Server::with_load_reports`].
    out LOAD: usize;
    stream SERVICE;
    /// The time from a job's arrival to the start of its service.
    tally WAIT;
    /// Jobs waiting, without those in service.
    level QUEUE_LENGTH;
    /// Busy time over time on duty. A server is on duty until it has finished its job.
    share UTILIZATION;
    /// Services finished.
    count SERVED;
    /// Jobs turned away.
    count BALKED;
});

impl Server {
    /// One server with this service time, and an unlimited first-in, first-out queue.
    pub fn new(service: impl Into<Variate>) -> Server {
        Server::of(service.into())
    }

    pub(crate) fn of(service: Variate) -> Server {
        Server {
            service,
            servers: 1,
            queue_capacity: usize::MAX,
            schedule: None,
            next_change: Time::INFINITY,
            waiting: WaitingRoom::new(Discipline::Fifo),
            in_service: InService::default(),
            leaving: VecDeque::new(),
            batch: 1,
            reported: None,
            is_reporting: false,
            last_event: Time::ZERO,
            next_event: Time::INFINITY,
        }
    }

    /// Sets the number of servers, in place of any schedule. `usize::MAX` is unlimited.
    #[must_use]
    pub fn with_servers(self, servers: usize) -> Server {
        Server { servers, schedule: None, ..self }
    }

    /// Sets the number of servers from each time on. Before the first there are none. When the
    /// number drops, the jobs in service finish.
    ///
    /// # Errors
    /// The schedule is empty, or its times are not finite and rising.
    pub fn with_schedule<T: Into<Time>>(
        self,
        schedule: impl IntoIterator<Item = (T, usize)>,
    ) -> Result<Server, Error> {
        let schedule: Arc<[(Time, usize)]> =
            schedule.into_iter().map(|(time, servers)| (time.into(), servers)).collect();
        if schedule.is_empty() || schedule.iter().any(|(time, _)| !time.is_finite()) {
            return Err(Error::invalid("a schedule needs at least one entry, and finite times"));
        }
        if let Some([(earlier, _), (later, _)]) = schedule.array_windows().find(|[a, b]| a.0 >= b.0)
        {
            return Err(Error::invalid(format!(
                "the schedule is out of order: the time {later} must come after {earlier}"
            )));
        }
        Ok(Server { servers: 0, schedule: Some(schedule), ..self })
    }

    /// Sets the number of waiting places. A job that finds them full leaves by [`Server::BALK`].
    #[must_use]
    pub fn with_queue_capacity(self, queue_capacity: usize) -> Server {
        Server { queue_capacity, ..self }
    }

    /// Sets which waiting job is served next.
    #[must_use]
    pub fn with_discipline(self, discipline: Discipline) -> Server {
        Server { waiting: WaitingRoom::new(discipline), ..self }
    }

    /// Sends the number of jobs waiting or in service on [`Server::LOAD`] whenever it changes.
    #[must_use]
    pub fn with_load_reports(self) -> Server {
        Server { reported: Some(0), ..self }
    }

    fn load(&self) -> usize {
        self.waiting.len() + self.in_service.len()
    }

    #[cold]
    fn follow_schedule(&mut self, cx: &mut Context<Self>) {
        let schedule = self.schedule.as_deref().unwrap_or_default();
        let (past, coming) = schedule.split_at(schedule.partition_point(|e| e.0 <= cx.now()));
        self.servers = past.last().map_or(self.servers, |&(_, servers)| servers);
        self.next_change = coming.first().map_or(Time::INFINITY, |&(time, _)| time);
        self.record_utilization(cx);
    }

    /// Does what is due now. λ has sent the first `sent` of the jobs that end.
    #[inline]
    fn catch_up(&mut self, sent: usize, cx: &mut Context<Self>) {
        let now = cx.now();
        if self.next_change == now {
            self.follow_schedule(cx);
        }
        let (busy, waiting) = (self.in_service.len(), self.waiting.len());
        let ending = self.in_service.ending_at(now);
        if !ending.is_empty() {
            cx.add(Self::SERVED, ending.len() as f64);
            for service in ending.iter().skip(sent) {
                self.leaving.push_back(Leaving { job: service.job.clone(), balked: false });
            }
            self.in_service.finish();
        }
        while self.in_service.len() < self.servers
            && let Some(Waiter { job, since }) = self.waiting.pop()
        {
            self.start(job, (now - since).as_f64(), cx);
        }
        if self.waiting.len() != waiting {
            cx.level(Self::QUEUE_LENGTH, self.waiting.len() as f64);
        }
        if self.in_service.len() != busy {
            self.record_utilization(cx);
        }
    }

    #[inline]
    fn admit(&mut self, job: Job, cx: &mut Context<Self>) {
        if self.in_service.len() < self.servers {
            self.start(job, 0.0, cx);
            self.record_utilization(cx);
        } else if self.waiting.len() < self.queue_capacity {
            self.waiting.push(Waiter { job, since: cx.now() });
            cx.level(Self::QUEUE_LENGTH, self.waiting.len() as f64);
        } else {
            cx.count(Self::BALKED);
            self.leaving.push_back(Leaving { job, balked: true });
        }
    }

    #[inline]
    fn start(&mut self, job: Job, wait: f64, cx: &mut Context<Self>) {
        cx.tally(Self::WAIT, wait);
        let service = self.service.draw(Self::SERVICE, Some(&job), cx);
        self.in_service.start(job, cx.now() + cx.duration(service));
    }

    #[inline]
    fn record_utilization(&self, cx: &mut Context<Self>) {
        let busy = self.in_service.len();
        cx.share(Self::UTILIZATION, busy as f64, busy.max(self.servers) as f64);
    }

    #[inline]
    fn next_due(&self) -> Time {
        self.in_service.next_end().min(self.next_change)
    }

    #[inline]
    fn plan(&mut self, now: Time) {
        self.last_event = now;
        self.is_reporting = self.reported.is_some_and(|reported| reported != self.load());
        self.next_event =
            if self.leaving.is_empty() && !self.is_reporting { self.next_due() } else { now };
    }
}

impl Atomic for Server {
    fn init(&mut self, cx: &mut Context<Self>) {
        self.batch = batch_size(cx);
        self.follow_schedule(cx);
        self.plan(cx.now());
    }

    #[inline]
    fn time_advance(&self) -> Time {
        self.next_event - self.last_event
    }

    #[inline]
    fn output(&self, y: &mut Outputs<Self>) {
        if self.is_reporting {
            return y.send(Self::LOAD, self.load());
        }
        let mut room = self.batch;
        if !self.leaving.is_empty() {
            for Leaving { job, balked } in self.leaving.iter().take(room) {
                y.send(if *balked { Self::BALK } else { Self::OUT }, job.clone());
            }
            room = room.saturating_sub(self.leaving.len());
        }
        for service in self.in_service.ending_at(self.next_event).iter().take(room) {
            y.send(Self::OUT, service.job.clone());
        }
    }

    #[inline]
    fn internal(&mut self, cx: &mut Context<Self>) {
        if self.is_reporting {
            self.reported = Some(self.load());
            return self.plan(cx.now());
        }
        let gone = self.leaving.len().min(self.batch);
        if gone > 0 {
            self.leaving.drain(..gone);
        }
        self.catch_up(self.batch - gone, cx);
        self.plan(cx.now());
    }

    #[inline]
    fn external(&mut self, _: Time, x: &Inputs<Self>, cx: &mut Context<Self>) {
        let now = cx.now();
        for job in x.get(Self::IN) {
            // Select may have picked the sender first, or a service may take no time.
            while self.next_due() == now {
                self.catch_up(0, cx);
            }
            self.admit(job.received(now), cx);
        }
        self.plan(now);
    }
}

impl Serialize for Server {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct State<'a> {
            phase: &'static str,
            servers: Option<usize>,
            in_service: Vec<&'a Service>,
            waiting: Vec<&'a Waiter>,
            #[serde(skip_serializing_if = "VecDeque::is_empty")]
            leaving: &'a VecDeque<Leaving>,
        }
        let phase = match (self.leaving.len(), self.in_service.len(), self.servers) {
            (1.., _, _) => "sending",
            (_, 1.., _) => "busy",
            (_, _, 0) => "closed",
            _ => "idle",
        };
        let servers = (self.servers != usize::MAX).then_some(self.servers);
        let (in_service, waiting) = (self.in_service.in_order(), self.waiting.in_order());
        State { phase, servers, in_service, waiting, leaving: &self.leaving }.serialize(serializer)
    }
}
