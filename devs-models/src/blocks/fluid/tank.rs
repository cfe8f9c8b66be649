//! The block that holds a level.

use std::collections::VecDeque;

use devs_core::{Atomic, Context, EndReport, Error, Inputs, Output, Outputs, Time};
use serde::{Serialize, Serializer};

use super::jobs::{Queue, Visit};
use super::limits::Limits;
use super::sharing::End;
use super::{FlowLimits, check_quantity};
use crate::blocks::held::report_jobs;
use crate::{Job, Variate};

/// Holds a level that [`Flow`](crate::Flow)s change linearly, and that jobs and amounts change at
/// once.
///
/// An empty tank passes on only what comes in, and a full one takes only what goes out. Its flows
/// then share that in proportion to their rates. With a capacity of 0 it is a junction.
///
/// ```
/// use devs_core::{Coupled, Experiment, RootCoordinator};
/// use devs_models::{Flow, Tank};
///
/// let mut model = Coupled::new("tower");
/// let tank = Tank::new(100.0)?.with_initial(50.0)?.with_thresholds([20.0, 80.0])?;
/// let tank = model.add("tank", tank);
/// let pump = model.add("pump", Flow::new(5.0)?);
/// let town = model.add("town", Flow::new(2.0)?);
/// Flow::connect_to(&mut model, pump, tank);
/// Flow::connect_from(&mut model, town, tank);
/// model.connect(tank.port(Tank::FALL.at(0)), pump.port(Flow::OPEN));
/// model.connect(tank.port(Tank::RISE.at(1)), pump.port(Flow::CLOSE));
///
/// let outcome = RootCoordinator::new(model, &Experiment::new().with_until(500))?.run()?;
/// assert!((outcome.value("tank.level").unwrap() - 50.0).abs() < 1e-6);
/// # Ok::<(), devs_core::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Tank {
    pub(super) capacity: f64,
    pub(super) level: f64,
    /// What comes in less what goes out.
    rate: f64,
    limits: Limits,
    thresholds: Vec<Threshold>,
    pub(super) deposits: Queue,
    pub(super) withdrawals: Queue,
    pub(super) lets_jobs_wait: bool,
    /// The next level at which something happens, and the time to it.
    mark: f64,
    to_mark: Time,
    /// One notice leaves in each step, as Classic DEVS needs.
    pub(super) outbox: VecDeque<Notice>,
}

#[derive(Debug, Clone)]
struct Threshold {
    level: f64,
    /// The side that the tank was last on. It has none if it started on the threshold.
    is_above: Option<bool>,
}

#[derive(Debug, Clone)]
pub(super) enum Notice {
    Signal(Output<Tank, f64>, f64),
    Limits(Output<Tank, FlowLimits>, FlowLimits),
    Job(Output<Tank, Job>, Job),
}

impl Tank {
    /// An empty tank. The capacity may be infinite.
    ///
    /// # Errors
    /// The capacity is negative or not a number.
    pub fn new(capacity: f64) -> Result<Tank, Error> {
        if capacity < 0.0 || capacity.is_nan() {
            return Err(Error::invalid(format!("a capacity must be 0 or more, not {capacity}")));
        }
        Ok(Tank {
            capacity,
            level: 0.0,
            rate: 0.0,
            limits: Limits::new(0),
            thresholds: Vec::new(),
            deposits: Queue::default(),
            withdrawals: Queue::default(),
            lets_jobs_wait: true,
            mark: 0.0,
            to_mark: Time::INFINITY,
            outbox: VecDeque::new(),
        })
    }

    /// Sets the level at the start.
    ///
    /// # Errors
    /// It is not from 0 to the capacity.
    pub fn with_initial(self, level: f64) -> Result<Tank, Error> {
        let capacity = self.capacity;
        if check_quantity("the initial level", level)? > capacity {
            let message = format!("the initial level {level} is above the capacity, {capacity}");
            return Err(Error::invalid(message));
        }
        Ok(Tank { level, ..self })
    }

    /// Gives the tank a [`RISE`](Tank::RISE) and a [`FALL`](Tank::FALL) output for each level.
    ///
    /// # Errors
    /// A level is not strictly between 0 and the capacity.
    pub fn with_thresholds(self, levels: impl IntoIterator<Item = f64>) -> Result<Tank, Error> {
        let capacity = self.capacity;
        let threshold = |level| match level > 0.0 && level < capacity {
            true => Ok(Threshold { level, is_above: None }),
            false => Err(Error::invalid(format!(
                "a threshold must be above 0 and below the capacity, {capacity}, not {level}: \
                 the outputs `empty` and `full` signal the two ends"
            ))),
        };
        Ok(Tank {
            thresholds: levels.into_iter().map(threshold).collect::<Result<_, _>>()?,
            ..self
        })
    }

    /// Makes the tank take jobs, and sets what each on [`DEPOSIT`](Tank::DEPOSIT) brings.
    #[must_use]
    pub fn with_deposit(mut self, amount: impl Into<Variate>) -> Tank {
        self.deposits.amount = Some(amount.into());
        self
    }

    /// Makes the tank take jobs, and sets what each on [`WITHDRAW`](Tank::WITHDRAW) takes.
    #[must_use]
    pub fn with_withdrawal(mut self, amount: impl Into<Variate>) -> Tank {
        self.withdrawals.amount = Some(amount.into());
        self
    }

    /// Sets whether a job that cannot be served at once waits, as it does by default, or is refused.
    #[must_use]
    pub fn with_waiting(self, lets_jobs_wait: bool) -> Tank {
        Tank { lets_jobs_wait, ..self }
    }

    pub(super) fn threshold_count(&self) -> usize {
        self.thresholds.len()
    }

    pub(super) fn takes_jobs(&self) -> bool {
        self.deposits.amount.is_some() || self.withdrawals.amount.is_some()
    }

    /// Moves the level, and signals what it reaches or passes.
    pub(super) fn move_to(&mut self, level: f64) {
        let before = std::mem::replace(&mut self.level, level);
        if level == before {
            return;
        }
        self.signal_thresholds(level > before);
        if level == 0.0 {
            self.outbox.push_back(Notice::Signal(Tank::EMPTY, level));
        } else if level == self.capacity {
            self.outbox.push_back(Notice::Signal(Tank::FULL, level));
        }
    }

    fn signal_thresholds(&mut self, is_rising: bool) {
        let (level, mut passed) = (self.level, Vec::new());
        for (at, threshold) in self.thresholds.iter_mut().enumerate() {
            let is_above =
                if level == threshold.level { is_rising } else { level > threshold.level };
            if threshold.is_above.replace(is_above) != Some(is_above) {
                passed.push((
                    if is_above { threshold.level } else { -threshold.level },
                    at,
                    is_above,
                ));
            }
        }
        passed.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (_, at, is_above) in passed {
            let ports = if is_above { Tank::RISE } else { Tank::FALL };
            self.outbox.push_back(Notice::Signal(ports.at(at), level));
        }
    }

    fn advance(&mut self, elapsed: Time) {
        if elapsed == Time::ZERO {
            return;
        }
        self.limits.revisions = 0;
        // A crossing time is rounded up to a tick, so the level is put on the mark and not past it.
        self.move_to(match elapsed == self.to_mark {
            true => self.mark,
            false => (self.level + self.rate * elapsed.as_f64()).clamp(0.0, self.capacity),
        });
    }

    /// Holds the flows to what an empty or a full tank can do, and works out the net rate.
    fn revise_limits(&mut self, cx: &mut Context<Self>) {
        let (is_empty, is_full) = (self.level == 0.0, self.level == self.capacity);
        let [supply, room] = self.limits.revise(is_empty, is_full, cx);
        self.outbox.extend(supply.map(|limits| Notice::Limits(Tank::SUPPLY, limits)));
        self.outbox.extend(room.map(|limits| Notice::Limits(Tank::ROOM, limits)));
        self.rate = self.limits.net_rate(is_empty, is_full);
    }

    fn aim_at_next_mark(&mut self) {
        let room_for_first = self.deposits.first_amount().map(|amount| self.capacity - amount);
        let marks = (self.thresholds.iter().map(|threshold| threshold.level))
            .chain([0.0, self.capacity])
            .chain(room_for_first)
            .chain(self.withdrawals.first_amount());
        let mark = if self.rate > 0.0 {
            marks.filter(|&mark| mark > self.level).reduce(f64::min)
        } else {
            marks.filter(|&mark| mark < self.level && self.rate < 0.0).reduce(f64::max)
        };
        let time_to = |mark: f64| Time::ceil((mark - self.level) / self.rate).max(Time::TICK);
        self.to_mark = mark.map_or(Time::INFINITY, time_to);
        self.mark = mark.unwrap_or(self.level);
    }

    fn settle(&mut self, cx: &mut Context<Self>) {
        self.serve_jobs(cx);
        // Waiting until earlier notices have gone keeps a busy tank from piling up stale limits.
        if self.outbox.is_empty() && !self.limits.are_pending() {
            self.revise_limits(cx);
            if self.rate != 0.0 {
                self.signal_thresholds(self.rate > 0.0);
            }
        }
        self.aim_at_next_mark();
        let stays_at = |level| f64::from(self.level == level && self.rate == 0.0);
        cx.ramp(Tank::LEVEL, self.level, self.rate);
        cx.level(Tank::TIME_EMPTY, stays_at(0.0));
        cx.level(Tank::TIME_FULL, stays_at(self.capacity));
    }
}

impl Atomic for Tank {
    fn init(&mut self, cx: &mut Context<Self>) {
        self.limits = Limits::new(cx.index());
        for threshold in self.thresholds.iter_mut().filter(|each| each.level != self.level) {
            threshold.is_above = Some(self.level > threshold.level);
        }
        self.settle(cx);
    }

    fn time_advance(&self) -> Time {
        if self.outbox.is_empty() { self.to_mark } else { Time::ZERO }
    }

    fn output(&self, y: &mut Outputs<Self>) {
        match self.outbox.front().cloned() {
            Some(Notice::Signal(port, level)) => y.send(port, level),
            Some(Notice::Limits(port, limits)) => y.send(port, limits),
            Some(Notice::Job(port, job)) => y.send(port, job),
            None => {}
        }
    }

    fn internal(&mut self, cx: &mut Context<Self>) {
        if self.outbox.pop_front().is_none() {
            self.advance(self.to_mark);
        }
        self.settle(cx);
    }

    fn external(&mut self, elapsed: Time, x: &Inputs<Self>, cx: &mut Context<Self>) {
        self.advance(elapsed);
        self.serve_jobs(cx);
        x.get(Tank::INFLOW).for_each(|claim| self.limits.note(claim, End::Target));
        x.get(Tank::OUTFLOW).for_each(|claim| self.limits.note(claim, End::Source));
        for &amount in x.get(Tank::ADD) {
            self.add(amount, cx);
            self.serve_jobs(cx);
        }
        if self.takes_jobs() {
            x.get(Tank::DEPOSIT).for_each(|job| self.admit(job, true, cx));
            x.get(Tank::WITHDRAW).for_each(|job| self.admit(job, false, cx));
        }
        self.settle(cx);
    }

    fn at_end(&self, report: &mut EndReport) {
        let visits = self.deposits.waiting.iter().chain(&self.withdrawals.waiting);
        report_jobs(report, visits.map(|visit| &visit.job));
        self.limits.network.report_at_end(report);
    }
}

impl Serialize for Tank {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct State<'a> {
            phase: &'static str,
            level: f64,
            rate: f64,
            #[serde(skip_serializing_if = "Option::is_none")]
            depositing: Option<&'a VecDeque<Visit>>,
            #[serde(skip_serializing_if = "Option::is_none")]
            withdrawing: Option<&'a VecDeque<Visit>>,
        }
        let phase = match self {
            Tank { outbox, .. } if !outbox.is_empty() => "sending",
            Tank { rate, .. } if *rate > 0.0 => "filling",
            Tank { rate, .. } if *rate < 0.0 => "draining",
            Tank { level: 0.0, .. } => "empty",
            Tank { level, capacity, .. } if level == capacity => "full",
            _ => "steady",
        };
        let [depositing, withdrawing] = [&self.deposits, &self.withdrawals]
            .map(|queue| self.takes_jobs().then_some(&queue.waiting));
        State { phase, level: self.level, rate: self.rate, depositing, withdrawing }
            .serialize(serializer)
    }
}
