//! A station's machines, each with its job, its duty and its wear.

use std::collections::BTreeSet;
use std::sync::Arc;

use devs_core::Time;

use super::Failure;
use super::failure::Clock;
use super::room::Visit;
use super::settings::Settings;
use crate::blocks::Interruption;
use crate::blocks::terms::rank;

/// A machine is in exactly one of these at any time.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum State {
    Idle,
    Busy,
    Blocked,
    Failed,
    OffShift,
}

#[derive(Debug, Clone, Default)]
pub(super) struct Machine {
    pub(super) visit: Option<Visit>,
    /// The job is done, and waits for a place at the next station.
    pub(super) is_blocked: bool,
    pub(super) is_on_duty: bool,
    pub(super) repaired_at: Option<Time>,
    /// What is left before each kind of failure.
    pub(super) lives: Vec<Time>,
    /// Jobs that end together leave in the order in which they started.
    pub(super) serial: u64,
    /// The time to which the job's progress and the lives are counted.
    updated: Time,
}

impl Machine {
    pub(super) fn state(&self) -> State {
        match self {
            Machine { repaired_at: Some(_), .. } => State::Failed,
            Machine { is_blocked: true, .. } => State::Blocked,
            Machine { visit: Some(_), .. } => State::Busy,
            Machine { is_on_duty: true, .. } => State::Idle,
            _ => State::OffShift,
        }
    }

    fn at_work(&self) -> Option<&Visit> {
        self.visit.as_ref().filter(|_| self.state() == State::Busy)
    }

    /// When its service ends, unless something interrupts it.
    pub(super) fn until(&self) -> Option<Time> {
        self.at_work().map(|visit| self.updated + visit.left())
    }

    /// Whether a failure may strike in the present state.
    fn is_exposed_to(&self, failure: &Failure) -> bool {
        match self.state() {
            State::Failed => false,
            State::Busy => failure.interruption != Interruption::Finish,
            _ => true,
        }
    }

    fn is_aged_by(&self, clock: Clock) -> bool {
        match clock {
            Clock::Time => self.state() != State::Failed,
            Clock::BusyTime => self.state() == State::Busy,
            Clock::Count => false,
        }
    }

    /// The kind of failure that strikes now.
    pub(super) fn due_failure(&self, failures: &[Failure]) -> Option<usize> {
        let mut kinds = failures.iter().zip(&self.lives);
        kinds.position(|(failure, &life)| life == Time::ZERO && self.is_exposed_to(failure))
    }

    pub(super) fn count_service(&mut self, failures: &[Failure]) {
        for (failure, life) in failures.iter().zip(&mut self.lives) {
            if failure.clock == Clock::Count {
                *life -= Time::TICK.min(*life);
            }
        }
    }

    fn next_event(&self, failures: &[Failure]) -> Time {
        let lives = failures.iter().zip(&self.lives).filter(|&(failure, &life)| {
            self.is_exposed_to(failure) && (life == Time::ZERO || self.is_aged_by(failure.clock))
        });
        let failures = lives.map(|(_, &life)| self.updated + life);
        failures.chain(self.repaired_at).chain(self.until()).min().unwrap_or(Time::INFINITY)
    }

    fn advance(&mut self, now: Time, settings: &Settings) {
        let elapsed = now - std::mem::replace(&mut self.updated, now);
        for (kind, failure) in settings.failures.iter().enumerate().take(self.lives.len()) {
            if self.is_aged_by(failure.clock) {
                self.lives[kind] = self.lives[kind] - elapsed.min(self.lives[kind]);
            }
        }
        match (self.state(), &mut self.visit) {
            (State::Busy, Some(visit)) => {
                visit.done += elapsed;
                visit.job.add_worked(elapsed);
                visit.job.add_cost(settings.costs.map_or(0.0, |c| c.busy * elapsed.as_f64()));
            }
            (_, Some(visit)) => visit.job.add_waited(elapsed),
            (_, None) => {}
        }
    }
}

/// The machines, indexed so that no event has to look at them all.
#[derive(Debug, Clone)]
pub(super) struct Machines {
    settings: Arc<Settings>,
    all: Vec<Machine>,
    agenda: BTreeSet<(Time, u64, usize)>,
    idle: BTreeSet<usize>,
    /// On duty with no job, and under repair.
    down: BTreeSet<usize>,
    off_duty: BTreeSet<usize>,
    /// The busy ones by their jobs' priority and start, where jobs can be pre-empted.
    busy: BTreeSet<(i64, u64, usize)>,
    counts: [usize; 5],
    occupied: usize,
}

fn set_member<T: Ord>(set: &mut BTreeSet<T>, value: T, is_member: bool) {
    if is_member {
        set.insert(value);
    } else {
        set.remove(&value);
    }
}

impl Machines {
    pub(super) fn new(settings: Arc<Settings>) -> Machines {
        let (all, agenda, idle, down, off_duty, busy, counts, occupied) = Default::default();
        Machines { settings, all, agenda, idle, down, off_duty, busy, counts, occupied }
    }

    pub(super) fn all(&self) -> &[Machine] {
        &self.all
    }

    /// Adds a machine that is off duty.
    pub(super) fn add(&mut self, lives: Vec<Time>, now: Time) -> usize {
        self.all.push(Machine { lives, updated: now, ..Machine::default() });
        self.index(self.all.len() - 1, true);
        self.all.len() - 1
    }

    /// Brings a machine up to `now`, and changes it.
    pub(super) fn update<T>(
        &mut self,
        number: usize,
        now: Time,
        change: impl FnOnce(&mut Machine) -> T,
    ) -> T {
        self.index(number, false);
        self.all[number].advance(now, &self.settings);
        let result = change(&mut self.all[number]);
        self.index(number, true);
        result
    }

    /// Enters a machine in the indices, or takes it out.
    fn index(&mut self, number: usize, is_in: bool) {
        let machine = &self.all[number];
        let next = machine.next_event(&self.settings.failures);
        if next != Time::INFINITY {
            set_member(&mut self.agenda, (next, machine.serial, number), is_in);
        }
        match (machine.is_on_duty, machine.state(), &machine.visit) {
            (false, ..) => set_member(&mut self.off_duty, number, is_in),
            (_, State::Idle, _) => set_member(&mut self.idle, number, is_in),
            (_, State::Failed, None) => set_member(&mut self.down, number, is_in),
            (_, State::Busy, Some(visit)) if self.settings.is_preemptive() => {
                let key = (rank(visit.job.priority()), machine.serial, number);
                set_member(&mut self.busy, key, is_in);
            }
            _ => {}
        }
        let step = |count: &mut usize| *count = if is_in { *count + 1 } else { *count - 1 };
        step(&mut self.counts[machine.state() as usize]);
        if machine.visit.is_some() {
            step(&mut self.occupied);
        }
    }

    pub(super) fn count(&self, state: State) -> usize {
        self.counts[state as usize]
    }

    /// How many have a job on them.
    pub(super) fn occupied(&self) -> usize {
        self.occupied
    }

    pub(super) fn on_duty(&self) -> usize {
        self.all.len() - self.off_duty.len()
    }

    /// When something next happens, and to which machine.
    pub(super) fn next_event(&self) -> Option<(Time, usize)> {
        self.agenda.first().map(|&(time, _, number)| (time, number))
    }

    pub(super) fn first_idle(&self) -> Option<usize> {
        self.idle.first().copied()
    }

    pub(super) fn first_off_duty(&self) -> Option<usize> {
        self.off_duty.first().copied()
    }

    /// The last machine on duty that has no job.
    pub(super) fn last_empty(&self) -> Option<usize> {
        self.idle.last().max(self.down.last()).copied()
    }

    /// The rank of the least urgent job in service, and its machine. Among equals it is the latest.
    pub(super) fn least_urgent(&self) -> Option<(i64, usize)> {
        self.busy.last().map(|&(rank, _, number)| (rank, number))
    }
}
