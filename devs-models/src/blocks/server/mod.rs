//! The block that queues and serves jobs.
//!
//! A server with only a queue and a fixed number of servers runs as [`Plain`], which is tuned for
//! speed. Any other runs as a [`Station`], which follows each machine.

mod failure;
mod in_service;
mod machines;
mod plain;
mod ports;
mod room;
mod settings;
mod station;
mod waiting;

use std::sync::Arc;

use devs_core::{Atomic, Child, Context, Coupled, EndReport, Error, Inputs, Outputs, Stream, Time};
use serde::{Serialize, Serializer};

use super::{Costs, Interruption, Schedule};
use crate::{Job, Variables, Variate};
pub use failure::Failure;
use plain::Plain;
pub use ports::Reservation;
use settings::{Balking, Settings};
use station::Station;
pub use waiting::Discipline;

/// A waiting room in front of one or more identical servers.
///
/// What falls at one instant happens in this order, under either formalism and any select: the
/// schedule changes, services end, machines fail or come back, waiting jobs start, impatient jobs
/// leave, and new jobs arrive one by one.
///
/// ```
/// use devs_models::{Discipline, Distribution, Failure, Interruption, Server};
///
/// let desk = Server::new(Distribution::triangular(1.0, 1.5, 3.0)?)
///     .with_repeating_schedule([(0.0, 2), (240.0, 1), (300.0, 2)], 480.0)?
///     .with_queue_capacity(10)
///     .with_discipline(Discipline::Priority)
///     .with_preemption(Interruption::Resume)
///     .with_patience(Distribution::exponential(15.0)?)
///     .with_failure(Failure::after_count(100.0, 5.0));
/// # Ok::<(), devs_core::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Server {
    settings: Arc<Settings>,
    plain: Plain,
    /// Takes over from `plain` when the run starts, if the settings need it.
    station: Option<Box<Station>>,
    last_event: Time,
    next_event: Time,
}

impl Server {
    /// The names that a condition for balking may read besides the job's.
    pub(crate) const BALKING_NAMES: [&str; 2] = ["queue_length", "in_service"];

    /// One server with this service time, and an unlimited first-in, first-out queue.
    pub fn new(service: impl Into<Variate>) -> Server {
        let settings = Arc::new(Settings::new(service.into()));
        let plain = Plain::new(&settings);
        Server {
            settings,
            plain,
            station: None,
            last_event: Time::ZERO,
            next_event: Time::INFINITY,
        }
    }

    fn with(mut self, change: impl FnOnce(&mut Settings)) -> Server {
        change(Arc::make_mut(&mut self.settings));
        Server { plain: Plain::new(&self.settings), ..self }
    }

    /// Sets the number of servers, in place of any schedule. `usize::MAX` is unlimited, and then
    /// `utilization` is missing.
    #[must_use]
    pub fn with_servers(self, servers: usize) -> Server {
        self.with(|settings| (settings.servers, settings.schedule) = (servers, None))
    }

    /// Sets the number of servers from each time on. Before the first there are none.
    ///
    /// # Errors
    /// The schedule is empty, or its times are not finite and rising.
    pub fn with_schedule<T: Into<Time>>(
        self,
        schedule: impl IntoIterator<Item = (T, usize)>,
    ) -> Result<Server, Error> {
        Ok(self.following(Schedule::new(schedule)?))
    }

    /// Sets a schedule that starts again every `period`. Its last entry lasts until its first.
    ///
    /// # Errors
    /// As [`Server::with_schedule`], or the period ends before the last entry starts.
    pub fn with_repeating_schedule<T: Into<Time>>(
        self,
        schedule: impl IntoIterator<Item = (T, usize)>,
        period: impl Into<Time>,
    ) -> Result<Server, Error> {
        Ok(self.following(Schedule::new(schedule)?.repeating(period.into())?))
    }

    pub(crate) fn following(self, schedule: Schedule) -> Server {
        self.with(|settings| (settings.servers, settings.schedule) = (0, Some(schedule)))
    }

    /// Sets what becomes of jobs in service when the schedule drops below their number. By default
    /// they finish. Otherwise the least urgent, and then the latest, return to the waiting room.
    #[must_use]
    pub fn with_shift_end(self, rule: Interruption) -> Server {
        self.with(|settings| settings.shift_end = rule)
    }

    /// Sets the number of waiting places. A job that finds them full leaves by [`Server::BALK`].
    #[must_use]
    pub fn with_queue_capacity(self, places: usize) -> Server {
        self.with(|settings| settings.queue_capacity = places)
    }

    /// Sets which waiting job is served next.
    #[must_use]
    pub fn with_discipline(self, discipline: Discipline) -> Server {
        self.with(|settings| settings.discipline = discipline)
    }

    /// Lets a job take the server of one with a higher priority number, which returns to its old
    /// place in the queue. The queue is then sorted by priority, and by the discipline among equals.
    #[must_use]
    pub fn with_preemption(self, rule: Interruption) -> Server {
        self.with(|settings| settings.preemption = rule)
    }

    /// Lets a pre-empted job wait even if the waiting room is full. By default it then balks.
    #[must_use]
    pub fn with_preempted_kept(self, keeps_preempted: bool) -> Server {
        self.with(|settings| settings.keeps_preempted = keeps_preempted)
    }

    /// Sends a job that would have to wait to [`Server::BALK`] if `balks` says so. It is given the
    /// job and the number of jobs waiting.
    #[must_use]
    pub fn with_balking(
        self,
        balks: impl Fn(&Job, usize, &mut Stream) -> bool + Send + Sync + 'static,
    ) -> Server {
        self.with(|settings| settings.balking = Some(Balking::Closure(Arc::new(balks))))
    }

    /// As `with_balking`, for a condition over [`Server::BALKING_NAMES`] and then the variables.
    pub(crate) fn with_balking_condition(self, condition: Variate) -> Server {
        self.with(|settings| settings.balking = Some(Balking::Condition(condition)))
    }

    /// Sends a job to [`Server::RENEGE`] if its service has not started after this long.
    #[must_use]
    pub fn with_patience(self, patience: impl Into<Variate>) -> Server {
        self.with(|settings| settings.patience = Some(patience.into()))
    }

    /// Adds a way in which each machine fails. The run fails if the servers are unlimited.
    #[must_use]
    pub fn with_failure(self, failure: Failure) -> Server {
        self.with(|settings| settings.failures.push(failure))
    }

    /// Sets the costs, and adds the measure `cost`.
    #[must_use]
    pub fn with_costs(self, costs: Costs) -> Server {
        self.with(|settings| settings.costs = Some(costs))
    }

    /// Lets the service time and the patience read these variables, whose changes come on
    /// [`Server::VALUES`].
    #[must_use]
    pub fn with_variables(self, variables: &Variables) -> Server {
        self.with(|settings| settings.values = variables.values().clone())
    }

    /// Sends the number of jobs waiting or in service on [`Server::LOAD`] whenever it changes.
    #[must_use]
    pub fn with_load_reports(self, reports_load: bool) -> Server {
        self.with(|settings| settings.reports_load = reports_load)
    }

    /// Keeps a finished job on its server until the next station has a place for it. Couple the
    /// two with [`Server::connect_blocking`].
    #[must_use]
    pub fn with_blocking(self, blocks: bool) -> Server {
        self.with(|settings| settings.blocks = blocks)
    }

    /// Reserves places, in the order asked, for stations built [`with_blocking`](Self::with_blocking).
    #[must_use]
    pub fn with_reservations(self, takes_reservations: bool) -> Server {
        self.with(|settings| settings.takes_reservations = takes_reservations)
    }

    /// Couples a server that blocks to the next, which takes reservations: the jobs, and the
    /// messages that ask for a place and give it.
    ///
    /// ```
    /// use devs_models::Server;
    ///
    /// let mut line = devs_core::Coupled::new("line");
    /// let cut = line.add("cut", Server::new(2.0).with_blocking(true));
    /// let weld = line.add("weld", Server::new(3.0).with_queue_capacity(1).with_reservations(true));
    /// Server::connect_blocking(&mut line, cut, weld);
    /// # devs_core::Blueprint::new(line)?;
    /// # Ok::<(), devs_core::Error>(())
    /// ```
    pub fn connect_blocking<P>(model: &mut Coupled<P>, from: Child<Server>, to: Child<Server>) {
        model.connect(from.port(Server::OUT), to.port(Server::IN));
        model.connect(from.port(Server::ASK), to.port(Server::RESERVE));
        model.connect(to.port(Server::RESERVED), from.port(Server::PROCEED));
    }

    /// Says why the settings cannot be run, if they cannot.
    pub(crate) fn fault(&self) -> Option<String> {
        self.settings.fault()
    }

    /// Each machine has a life for each way to fail, and each way has its streams.
    pub(crate) fn lives(&self) -> usize {
        self.settings.failures.len().saturating_mul(self.settings.machines().saturating_add(2))
    }

    #[inline]
    fn plan(&mut self, now: Time) {
        self.last_event = now;
        self.next_event = match &self.station {
            None => self.plain.next_event(now),
            Some(station) => station.next_event(now),
        };
    }
}

impl Atomic for Server {
    fn init(&mut self, cx: &mut Context<Self>) {
        if let Some(fault) = self.fault() {
            return cx.fail(fault);
        }
        if self.settings.is_plain() {
            self.plain.init(cx);
        } else {
            self.station.get_or_insert_with(|| Box::new(Station::new(&self.settings))).init(cx);
        }
        self.plan(cx.now());
    }

    #[inline]
    fn time_advance(&self) -> Time {
        self.next_event - self.last_event
    }

    #[inline]
    fn output(&self, y: &mut Outputs<Self>) {
        match &self.station {
            None => self.plain.output(self.next_event, y),
            Some(station) => station.output(y),
        }
    }

    #[inline]
    fn internal(&mut self, cx: &mut Context<Self>) {
        match &mut self.station {
            None => self.plain.internal(cx),
            Some(station) => station.internal(cx),
        }
        self.plan(cx.now());
    }

    #[inline]
    fn external(&mut self, _: Time, x: &Inputs<Self>, cx: &mut Context<Self>) {
        match &mut self.station {
            None => self.plain.external(x, cx),
            Some(station) => station.external(x, cx),
        }
        self.plan(cx.now());
    }

    fn at_end(&self, report: &mut EndReport) {
        match &self.station {
            None => self.plain.at_end(report),
            Some(station) => station.at_end(report),
        }
    }
}

impl Serialize for Server {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match &self.station {
            None => self.plain.serialize(serializer),
            Some(station) => station.serialize(serializer),
        }
    }
}
