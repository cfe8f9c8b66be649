//! The root coordinator's public face.

use std::any::Any;
use std::collections::VecDeque;
use std::fmt;
use std::ops::ControlFlow;
use std::sync::Arc;

use super::advance::Watch;
use super::ending::Ending;
use super::experiment::Condition;
use super::failure::LoopWitness;
use super::inject::Timed;
use super::outcome::Milestones;
use crate::engine::flat::Flat;
use crate::engine::group::{Group, try_clone_all};
use crate::engine::kernel::Kernel;
use crate::engine::nested;
use crate::{
    Atomic, Blueprint, Component, Coupled, Data, End, Engine, Error, Experiment, Formalism,
};
use crate::{Message, Observer, Outcome, Output, Replication, Selection, Shown};
use crate::{Step, Structure, Time};

/// Drives one run of a model: it holds the clock, and every component's state.
///
/// ```
/// # use devs_core::*;
/// # #[derive(Clone, serde::Serialize)]
/// # struct Clock { ticks: u32 }
/// # ports!(Clock {});
/// # impl Atomic for Clock {
/// #     fn time_advance(&self) -> Time { Time::new(1.0) }
/// #     fn output(&self, _: &mut Outputs<Self>) {}
/// #     fn internal(&mut self, _: &mut Context<Self>) { self.ticks += 1 }
/// #     fn external(&mut self, _: Time, _: &Inputs<Self>, _: &mut Context<Self>) {}
/// # }
/// let mut room = Coupled::new("room");
/// room.add("clock", Clock { ticks: 0 });
///
/// let mut root = RootCoordinator::new(room, &Experiment::new().with_until(10))?;
/// root.step()?;
/// root.run_until(4)?;
/// assert_eq!(root.state::<Clock>("clock")?.ticks, 4);
/// assert_eq!(root.run()?.transitions(), 10);
/// # Ok::<(), Error>(())
/// ```
///
/// After an error the run cannot go on, and gives that error again. Its states can still be read.
pub struct RootCoordinator {
    pub(crate) groups: Vec<Box<dyn Group>>,
    pub(crate) run: Run,
}

/// Everything in a run but the models.
#[derive(Clone)]
pub(crate) struct Run {
    pub(crate) structure: Arc<Structure>,
    pub(crate) kernel: Kernel,
    /// The nested coordinators keep nothing outside the kernel between steps.
    pub(super) flat: Option<Flat>,
    pub(super) seed: u64,
    /// The digest of the streams before any was drawn from.
    pub(super) unused_streams: u64,
    pub(super) time_unit: Option<Arc<str>>,
    pub(super) replication: Replication,
    pub(super) start: Time,
    pub(super) until: Time,
    pub(super) instant_limit: u64,
    pub(super) step_limit: u64,
    pub(super) condition: Option<Condition>,
    pub(super) milestones: Milestones,
    pub(super) root_pools: Arc<[u32]>,
    /// Sorted by time, and then as injected.
    pub(super) inputs: VecDeque<Timed>,
    pub(super) outputs: Option<Vec<Timed>>,
    pub(super) witness: LoopWitness,
    pub(super) end: End,
    /// Why the run may not go on until it is resumed.
    pub(super) halt: Option<End>,
    pub(super) failure: Option<Error>,
}

impl RootCoordinator {
    /// Validates the model and initialises it for the experiment.
    ///
    /// # Errors
    /// If the model's structure or the experiment is wrong, or a model fails in its `init`.
    pub fn new<P>(model: Coupled<P>, experiment: &Experiment) -> Result<RootCoordinator, Error> {
        Blueprint::new(model)?.start(experiment)
    }

    /// Runs to the end of the experiment. With no [end time](Experiment::with_until), a model that
    /// never goes passive runs for ever.
    ///
    /// # Errors
    /// If a model fails or panics, or time stops advancing.
    pub fn run(&mut self) -> Result<Outcome, Error> {
        self.advance(self.run.until, Watch::Nothing)?;
        Ok(self.outcome())
    }

    /// Runs as [`run`](Self::run) does, and shows each step to an observer, which may halt it.
    ///
    /// # Errors
    /// As [`run`](Self::run). The observer sees the failing step as far as it got.
    pub fn run_observed(&mut self, observer: &mut dyn Observer) -> Result<Outcome, Error> {
        self.advance(self.run.until, Watch::Observer(observer))?;
        Ok(self.outcome())
    }

    /// Makes every step up to and including `time`, and sets the clock there. A time past the
    /// experiment's end extends the experiment.
    ///
    /// # Errors
    /// As [`run`](Self::run), or if `time` has already passed.
    pub fn run_until(&mut self, time: impl Into<Time>) -> Result<End, Error> {
        self.run_to_time(time.into(), Watch::Nothing)
    }

    /// As [`run_until`](Self::run_until), but gives [`End::Paused`] after this many steps.
    ///
    /// # Errors
    /// As [`run_until`](Self::run_until).
    #[doc(hidden)]
    pub fn run_towards(&mut self, time: impl Into<Time>, steps: u64) -> Result<End, Error> {
        self.run_to_time(time.into(), Watch::Count(self.steps().saturating_add(steps)))
    }

    /// Makes every step before `time`, and leaves the clock at the last of them. It gives
    /// [`End::Paused`] unless the run has ended.
    pub(crate) fn run_before(&mut self, time: Time) -> Result<End, Error> {
        let end = self.advance(time - Time::TICK, Watch::StepsOnly)?;
        let is_over = self.until() == Time::INFINITY && self.next_time() == Time::INFINITY;
        Ok(if end == End::Paused && is_over { End::Passive } else { end })
    }

    pub(crate) fn run_until_observed(
        &mut self,
        time: Time,
        observer: &mut dyn Observer,
    ) -> Result<End, Error> {
        self.run_to_time(time, Watch::Observer(observer))
    }

    fn run_to_time(&mut self, time: Time, watch: Watch<'_>) -> Result<End, Error> {
        let now = self.now();
        if time < now {
            return Err(Error::invalid(format_args!(
                "cannot run until {time}: the clock is already at {now}"
            )));
        }
        self.run.until = self.run.until.max(time);
        self.advance(time, watch)
    }

    /// Makes this many steps, unless the run ends first. It records nothing, unlike
    /// [`step`](Self::step), and so goes at full speed.
    ///
    /// # Errors
    /// As [`run`](Self::run).
    pub fn run_steps(&mut self, steps: u64) -> Result<End, Error> {
        self.advance(self.run.until, Watch::Count(self.steps().saturating_add(steps)))
    }

    /// Runs until the condition holds after a step, or the experiment ends.
    ///
    /// # Errors
    /// As [`run`](Self::run).
    pub fn run_to_condition(
        &mut self,
        mut condition: impl FnMut(&RootCoordinator) -> bool,
    ) -> Result<End, Error> {
        self.advance(self.run.until, Watch::Condition(&mut condition))
    }

    /// Makes one step and returns what happened in it, or `None` if the run has ended.
    ///
    /// # Errors
    /// As [`run`](Self::run). [`last_step`](Self::last_step) then shows how far the step got.
    pub fn step(&mut self) -> Result<Option<Step<'_>>, Error> {
        let before = self.steps();
        self.advance(self.run.until, Watch::Observer(&mut |_: &Step<'_>| ControlFlow::Break(())))?;
        Ok(self.last_step().filter(|step| step.number() > before))
    }

    /// The latest step, if it was made by [`step`](Self::step) or with an observer. A new nested
    /// run gives step 0, which has the messages of the initialisation.
    pub fn last_step(&self) -> Option<Step<'_>> {
        self.run.kernel.log.is_current.then_some(Step { root: self })
    }

    /// Lets a run go on after a component or the experiment's condition has ended it.
    pub fn resume(&mut self) {
        self.run.halt = None;
    }

    /// Hands the run to the other coordinators, which go on from the same states. So a long run
    /// can be flat up to the step whose messages you want to see.
    pub fn set_engine(&mut self, engine: Engine) {
        let Run { structure, kernel, flat, failure, .. } = &mut self.run;
        if failure.is_none() && (engine == Engine::Flat) != flat.is_some() {
            nested::set_coordinator_times(structure, kernel, engine == Engine::Nested);
            *flat = (engine == Engine::Flat).then(|| Flat::new(structure, kernel));
        }
    }

    /// The end time, which is infinite if there is none.
    pub fn until(&self) -> Time {
        self.run.until
    }

    pub(crate) fn end_by(&mut self, time: Time) {
        self.run.until = self.run.until.min(time);
    }

    /// The clock.
    pub fn now(&self) -> Time {
        self.run.kernel.services.now
    }

    /// The time of the next step, which is infinite if all is passive and no input waits.
    pub fn next_time(&mut self) -> Time {
        self.next_event().min(self.next_input())
    }

    /// The number of steps made.
    pub fn steps(&self) -> u64 {
        self.run.kernel.steps
    }

    /// The formalism of this run.
    pub fn formalism(&self) -> Formalism {
        self.run.kernel.services.formalism
    }

    /// The unit of time, if the experiment names one.
    pub fn time_unit(&self) -> Option<&str> {
        self.run.time_unit.as_deref()
    }

    /// The seed of this run.
    pub fn seed(&self) -> u64 {
        self.run.seed
    }

    /// Which replication this run is.
    pub fn replication(&self) -> Replication {
        self.run.replication
    }

    /// The components, ports and couplings.
    pub fn structure(&self) -> &Structure {
        &self.run.structure
    }

    /// The state of the atomic model at a path, such as `line.weld`.
    ///
    /// # Errors
    /// If there is no such component, or it is not an `M`.
    pub fn state<M: Atomic>(&self, path: &str) -> Result<&M, Error> {
        let component = self.structure().find(path)?;
        self.state_of(component).and_then(Data::get).ok_or_else(|| {
            let (is, asked) = (component.interface().type_name(), std::any::type_name::<M>());
            Error::invalid(format_args!("`{path}` is a `{is}`, not a `{asked}`"))
        })
    }

    /// The state of a component of this run's structure, whatever its type, if it is atomic.
    pub fn state_of(&self, component: Component<'_>) -> Option<Data<'_>> {
        let node = self.run.kernel.nodes.get(component.index())?;
        Some(self.groups.get(node.group as usize)?.state(node.slot))
    }

    /// Some of an atomic model's state, with its [ramps](crate::Declaration::ramp) moved on from
    /// its last transition to `time`.
    #[doc(hidden)]
    pub fn state_at(
        &self,
        component: Component<'_>,
        time: Time,
        selection: &Selection,
    ) -> Option<Shown> {
        let state = self.state_of(component)?;
        let mut shown = state.read(selection);
        let elapsed = time - self.t_last(component);
        if elapsed > Time::ZERO {
            let ramps = &component.interface().ramps;
            ramps.iter().for_each(|ramp| ramp.advance(&mut shown, state, elapsed));
        }
        Some(shown)
    }

    /// The time of a component's last transition. A coupled model's is the latest inside it.
    pub fn t_last(&self, component: Component<'_>) -> Time {
        self.atomic_times(component).map(|(t_last, _)| t_last).max().unwrap_or(self.now())
    }

    /// The time of a component's next event. A coupled model's is the earliest inside it.
    pub fn t_next(&self, component: Component<'_>) -> Time {
        self.atomic_times(component).map(|(_, t_next)| t_next).min().unwrap_or(Time::INFINITY)
    }

    /// Removes and returns what has left through one of the root's outputs, with the times.
    ///
    /// # Errors
    /// If the port is not the root's.
    pub fn take_outputs<P: 'static, T: Message>(
        &mut self,
        port: Output<P, T>,
    ) -> Result<Vec<(Time, T)>, Error> {
        let port = self.root_port::<P, T>(port.0, false)?;
        let outputs = self.run.outputs.iter_mut();
        let taken = outputs.flat_map(|outputs| outputs.extract_if(.., |timed| timed.port == port));
        let unpack =
            |timed: Timed| Some((timed.time, *(timed.value as Box<dyn Any>).downcast().ok()?));
        Ok(taken.filter_map(unpack).collect())
    }

    /// The counts and measures so far, closed at the present time. Reading them changes nothing.
    pub fn outcome(&self) -> Outcome {
        let Run { structure, kernel, milestones, end, until, .. } = &self.run;
        let goes_on = *end == End::Paused || (*end == End::Time && self.now() < *until);
        Outcome {
            ending: if goes_on { Ending::default() } else { self.ending() },
            end: *end,
            time: self.now(),
            steps: kernel.steps,
            transitions: kernel.transitions,
            table: Arc::clone(&structure.measures),
            readings: milestones.read(&structure.measures, &kernel.services.meters, self.now()),
        }
    }

    /// A snapshot of the whole run, streams and measures included, if every atomic model can be
    /// [copied](crate::Ports::duplicate). The copy goes on exactly as the original would.
    pub fn try_clone(&self) -> Option<RootCoordinator> {
        Some(RootCoordinator { groups: try_clone_all(&self.groups)?, run: self.run.clone() })
    }

    fn atomic_times(&self, component: Component<'_>) -> impl Iterator<Item = (Time, Time)> {
        let ids = component.structure.subtree(component.id);
        let nodes = self.run.kernel.nodes.get(ids.start as usize..ids.end as usize);
        let atomic = nodes.into_iter().flatten().filter(|node| node.is_atomic());
        atomic.map(|node| (node.t_last, node.t_next))
    }
}

impl fmt::Debug for RootCoordinator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RootCoordinator")
            .field("structure", self.structure())
            .field("now", &self.now())
            .field("steps", &self.steps())
            .finish_non_exhaustive()
    }
}
