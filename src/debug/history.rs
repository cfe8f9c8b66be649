//! Getting to any step of a run: from a snapshot where the models can be copied, and otherwise by
//! replay from the start.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use devs_core::{End, Engine, Error, Prepared, RootCoordinator, Step, Time};

const FIRST_SPACING: u64 = 256;
const FEWEST_SNAPSHOTS: u128 = 3;
const MOST_SNAPSHOTS: u128 = 200;
/// The time that a copy takes stands in for its size: this much is some tens of megabytes.
const MOST_COPYING: Duration = Duration::from_millis(10);
/// An interrupt is noticed within this many steps.
const LONGEST_STRIDE: u64 = 8192;

/// An input that the user gave, after this many steps.
struct Injection {
    step: u64,
    time: Time,
    port: String,
    value: serde_json::Value,
}

/// Why a run is not being taken further.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Halt {
    /// It has made the steps, or come to the time, that were asked for.
    Arrived,
    /// The watcher said so.
    Seen,
    Ended(End),
    Interrupted,
}

/// Looks at a step, and says whether to halt.
pub(super) type Watcher<'a> = &'a mut dyn FnMut(&Step<'_>) -> bool;

pub(super) struct History {
    prepared: Prepared,
    /// In the order of their steps.
    injections: Vec<Injection>,
    /// Each is just after a step, and has the injections that were given up to then.
    snapshots: BTreeMap<u64, RootCoordinator>,
    /// Steps between snapshots, or `None` once a model has proved not to be `Clone`.
    spacing: Option<u64>,
    pub(super) interrupt: Arc<AtomicBool>,
}

impl History {
    pub(super) fn new(prepared: Prepared) -> History {
        let (injections, snapshots) = (Vec::new(), BTreeMap::new());
        History {
            prepared,
            injections,
            snapshots,
            spacing: Some(FIRST_SPACING),
            interrupt: Arc::default(),
        }
    }

    /// The run at the latest snapshot that `is_early` accepts, or else at its start.
    pub(super) fn resume(
        &self,
        is_early: impl Fn(&RootCoordinator) -> bool,
    ) -> Result<RootCoordinator, Error> {
        let snapshot = self.snapshots.values().rev().find(|snapshot| is_early(snapshot));
        let mut root = match snapshot.and_then(RootCoordinator::try_clone) {
            Some(root) => root,
            None => {
                let mut root = self.prepared.start(self.prepared.experiment().replication())?;
                self.replay_injections(&mut root)?;
                root
            }
        };
        root.set_engine(Engine::Flat);
        Ok(root)
    }

    /// The run just after a step that it has been seen to complete. It cannot be interrupted.
    pub(super) fn restore(&mut self, step: u64) -> Result<RootCoordinator, Error> {
        let mut root = self.resume(|snapshot| snapshot.steps() <= step)?;
        self.advance_surely(&mut root, step, None)?;
        Ok(root)
    }

    /// One step, which cannot be interrupted either.
    pub(super) fn make_step(
        &mut self,
        root: &mut RootCoordinator,
        watcher: Watcher<'_>,
    ) -> Result<Halt, Error> {
        self.advance_surely(root, root.steps() + 1, Some(watcher))
    }

    fn advance_surely(
        &mut self,
        root: &mut RootCoordinator,
        last: u64,
        watcher: Option<Watcher<'_>>,
    ) -> Result<Halt, Error> {
        let interrupt = std::mem::take(&mut self.interrupt);
        let result = self.advance(root, last, Time::INFINITY, watcher);
        self.interrupt = interrupt;
        result
    }

    pub(super) fn is_interrupted(&self) -> bool {
        self.interrupt.load(Ordering::Relaxed)
    }

    /// Takes a run on to step `last`, but makes no step after `horizon`.
    pub(super) fn advance(
        &mut self,
        root: &mut RootCoordinator,
        last: u64,
        horizon: Time,
        mut watcher: Option<Watcher<'_>>,
    ) -> Result<Halt, Error> {
        let mut since_snapshot = (root.steps(), Instant::now());
        while root.steps() < last {
            let before = root.steps();
            if self.is_interrupted() {
                return Ok(Halt::Interrupted);
            }
            if horizon < root.until() && root.next_time() > horizon {
                return Ok(Halt::Arrived);
            }
            let mut is_seen = false;
            if let Some(watcher) = &mut watcher {
                is_seen = root.step()?.is_some_and(|step| watcher(&step));
            } else {
                root.run_steps(if horizon.is_finite() { 1 } else { self.stride(root, last) })?;
            }
            if root.steps() == before {
                return Ok(Halt::Ended(root.outcome().end()));
            }
            self.replay_injections(root)?;
            self.take_snapshot(root, &mut since_snapshot);
            if is_seen {
                return Ok(Halt::Seen);
            }
        }
        Ok(Halt::Arrived)
    }

    /// How many steps can be made before something here must be done.
    fn stride(&self, root: &RootCoordinator, last: u64) -> u64 {
        let (now, spacing) =
            (root.steps(), self.spacing.unwrap_or(LONGEST_STRIDE).min(LONGEST_STRIDE));
        let injection =
            self.injections.iter().map(|injection| injection.step).find(|&step| step > now);
        (injection.unwrap_or(last).min(last) - now).min(spacing - now % spacing)
    }

    fn replay_injections(&self, root: &mut RootCoordinator) -> Result<(), Error> {
        let step = root.steps();
        let mut due = self.injections.iter().filter(|injection| injection.step == step);
        due.try_for_each(|input| root.inject_json(input.time, &input.port, &input.value))
    }

    fn take_snapshot(&mut self, root: &RootCoordinator, since: &mut (u64, Instant)) {
        let step = root.steps();
        let Some(spacing) = self.spacing.filter(|&spacing| step.is_multiple_of(spacing)) else {
            return;
        };
        // A run that has met its end has moved its clock there, and cannot take an earlier input.
        if self.snapshots.contains_key(&step) || root.now() == root.until() {
            return;
        }
        let began = Instant::now();
        let Some(copy) = root.try_clone() else {
            self.spacing = None;
            return;
        };
        let (copying, running) = (began.elapsed(), began - since.1);
        // Copying may take a quarter of the time at most. Timing decides speed here, never results.
        if step - since.0 >= spacing && copying * 3 > running {
            self.spacing = Some(spacing * 2);
        }
        *since = (step, Instant::now());
        self.snapshots.insert(step, copy);
        let room = MOST_COPYING.as_nanos() / copying.as_nanos().max(1);
        // A model that grows makes the room shrink faster than one snapshot at a time.
        while self.snapshots.len() as u128 > room.clamp(FEWEST_SNAPSHOTS, MOST_SNAPSHOTS) {
            self.thin(step);
        }
    }

    /// Drops the snapshot that leaves the smallest gap for its distance from `step`, so that
    /// snapshots are dense near the present and sparse far from it.
    fn thin(&mut self, step: u64) {
        let steps: Vec<u64> = std::iter::once(0).chain(self.snapshots.keys().copied()).collect();
        let loss = |&[before, at, after]: &[u64; 3]| {
            (after - before) as f64 / (at.abs_diff(step) + 1) as f64
        };
        if let Some([_, at, _]) = steps.array_windows().min_by(|a, b| loss(a).total_cmp(&loss(b))) {
            self.snapshots.remove(at);
        }
    }

    /// Injects an input, which changes the future. Returns how many later injections that undoes.
    pub(super) fn inject(
        &mut self,
        root: &mut RootCoordinator,
        time: Time,
        port: &str,
        value: serde_json::Value,
    ) -> Result<usize, Error> {
        root.inject_json(time, port, &value)?;
        let step = root.steps();
        self.snapshots.split_off(&step);
        let undone = self.injections.extract_if(.., |injection| injection.step > step).count();
        self.injections.push(Injection { step, time, port: port.to_owned(), value });
        Ok(undone)
    }

    pub(super) fn forget_injections(&mut self) {
        if let Some(first) = std::mem::take(&mut self.injections).first() {
            self.snapshots.split_off(&first.step);
        }
    }

    /// The latest finding in steps 1 to `last`. `make_seeker` is given the run before each stretch
    /// that is searched, and its closure then sees that stretch's steps in order.
    pub(super) fn search_back<T, S: FnMut(&Step<'_>) -> Option<T>>(
        &mut self,
        mut last: u64,
        mut make_seeker: impl FnMut(&RootCoordinator) -> S,
    ) -> Result<Option<T>, Error> {
        let mut length = 64;
        while last > 0 && !self.is_interrupted() {
            let first = last.saturating_sub(length);
            let mut root = self.restore(first)?;
            let (mut seeker, mut found) = (make_seeker(&root), None);
            let mut watcher = |step: &Step<'_>| {
                found = seeker(step).or(found.take());
                false
            };
            let halt = self.advance(&mut root, last, Time::INFINITY, Some(&mut watcher))?;
            if found.is_some() && halt != Halt::Interrupted {
                return Ok(found);
            }
            (last, length) = (first, length.saturating_mul(4));
        }
        Ok(None)
    }
}
