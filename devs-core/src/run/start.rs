//! From a blueprint and an experiment to an initialised run.

use std::collections::VecDeque;
use std::sync::Arc;

use super::failure::LoopWitness;
use super::meter::{Meter, Meters};
use super::outcome::Milestones;
use super::panics::guard;
use super::root::Run;
use crate::engine::flat::Flat;
use crate::engine::group::group_of;
use crate::engine::kernel::{Kernel, Services};
use crate::engine::layout::{INPUTS, METERS, STREAMS};
use crate::engine::nested::{Nested, initial_elapsed};
use crate::engine::post::Post;
use crate::random::{StreamKey, digest};
use crate::rounding::Rounding;
use crate::structure::blueprint::{Plan, Start};
use crate::{Blueprint, End, Engine, Error, Experiment, MeasureInfo, MeasureKind, Replication};
use crate::{Limit, RootCoordinator, Stream, Structure, Time};

impl Blueprint {
    /// Initialises the model for an experiment.
    ///
    /// # Errors
    /// If the experiment is wrong, or a model fails in its `init`.
    pub fn start(self, experiment: &Experiment) -> Result<RootCoordinator, Error> {
        if let Some((name, _)) = experiment.parameters().next() {
            return Err(Error::invalid(format_args!(
                "the experiment sets the parameter `{name}`, but this model is already built: \
                 wrap its builder in a `Model` to give it parameters"
            )));
        }
        self.start_as(experiment, experiment.replication())
    }

    pub(crate) fn start_as(
        self,
        experiment: &Experiment,
        replication: Replication,
    ) -> Result<RootCoordinator, Error> {
        experiment.validate()?;
        let Blueprint { plan: Plan { structure, routes, start }, groups } = self;
        let services = Services {
            now: experiment.start(),
            current: 0,
            must_pause: false,
            is_stopped: false,
            fault: None,
            formalism: experiment.formalism(),
            streams: streams(&structure, &start, StreamKey::root(experiment.seed(), replication)),
            meters: meters(&structure, &start, experiment)?,
            rounding: Rounding::new(),
        };
        let post = Post::new(
            start.extent.pools.iter().map(|new| new()).collect(),
            start.extent.totals[INPUTS],
        );
        let default_limit = (1000 * u64::from(structure.len())).max(Limit::InstantSteps.get());
        let instant_limit = Limit::InstantSteps.changed().or(experiment.instant_limit);
        let run = Run {
            unused_streams: digest(&services.streams),
            kernel: Kernel::new(&start.places, services, post, routes),
            structure,
            flat: None,
            seed: experiment.seed(),
            time_unit: experiment.time_unit.clone(),
            replication,
            start: experiment.start(),
            until: experiment.until(),
            instant_limit: instant_limit.unwrap_or(default_limit).max(1),
            step_limit: experiment.step_limit(),
            condition: experiment.condition.clone(),
            milestones: Milestones::new(
                experiment.start(),
                experiment.warmup(),
                experiment.until(),
            ),
            root_pools: Arc::clone(&start.root_pools),
            inputs: VecDeque::new(),
            outputs: experiment.collects_outputs.unwrap_or(true).then(Vec::new),
            witness: LoopWitness::default(),
            end: End::Paused,
            halt: None,
            failure: None,
        };
        let mut root = RootCoordinator { groups, run };
        let elapsed = root.set_initial_states(experiment, start.elapsed.clone())?;
        drop(start);
        root.initialise(experiment.engine(), &elapsed)?;
        let mut inputs: Vec<_> = experiment.inputs.iter().collect();
        inputs.sort_by_key(|input| input.0);
        inputs
            .into_iter()
            .try_for_each(|(time, port, value)| root.inject_json(*time, port, value))?;
        Ok(root)
    }
}

impl RootCoordinator {
    /// Applies the experiment's (s, e). Returns all the elapsed times, sorted by id.
    fn set_initial_states(
        &mut self,
        experiment: &Experiment,
        mut elapsed: Vec<(u32, Time)>,
    ) -> Result<Vec<(u32, Time)>, Error> {
        let Run { structure, kernel, .. } = &self.run;
        let atomic = |path: &str| match structure.find(path)? {
            component if component.is_atomic() => Ok(component.id),
            _ => Err(Error::invalid(format_args!(
                "`{path}` is a coupled model: set the initial state of its atomic models"
            ))),
        };
        for (path, adjust) in &experiment.states {
            let id = atomic(path)?;
            let slot = kernel.nodes[id as usize].slot;
            if !adjust(group_of(&mut self.groups, kernel, id).state_mut(slot)) {
                return Err(Error::invalid(format_args!(
                    "the experiment sets the state of `{path}` as another type than `{}`",
                    structure.interface(id).type_name()
                )));
            }
        }
        for (path, time) in &experiment.elapsed {
            elapsed.push((atomic(path)?, *time));
        }
        if let Some((id, e)) = elapsed.iter().find(|(_, e)| !e.is_finite() || *e < Time::ZERO) {
            return Err(Error::invalid(format_args!(
                "the elapsed time of `{}` is {e}: make it 0 or more, and finite",
                structure.label(*id)
            )));
        }
        elapsed.sort_by_key(|&(id, _)| id);
        Ok(elapsed)
    }

    fn initialise(&mut self, engine: Engine, elapsed: &[(u32, Time)]) -> Result<(), Error> {
        let start = self.now();
        let (Run { structure, kernel, flat, .. }, groups) = (&mut self.run, &mut self.groups);
        let result = guard(|| match engine {
            Engine::Nested => {
                kernel.log.begin(start);
                Nested::new(structure, groups, kernel).initialise(elapsed);
            }
            Engine::Flat => {
                for id in 0..structure.len() {
                    if kernel.nodes[id as usize].is_atomic() {
                        group_of(groups, kernel, id).init(id, initial_elapsed(elapsed, id), kernel);
                    }
                }
                *flat = Some(Flat::new(structure, kernel));
            }
        });
        // An `init` may have set a level at an earlier time, when its state began.
        kernel.services.meters.restart(start, true);
        result.map_err(|message| self.panicked(message))?;
        self.settle()
    }
}

fn streams(structure: &Structure, start: &Start, root: StreamKey) -> Vec<Stream> {
    let mut streams = vec![Stream::placeholder(); start.extent.totals[STREAMS]];
    // The coupled models above the present component, each with its key.
    let mut above = Vec::new();
    for id in (1..structure.len()).filter(|&id| structure.has_streams[id as usize]) {
        let parent = structure.entry(id).parent;
        while above.pop_if(|&mut (other, _)| other != parent).is_some() {}
        let key = above.last().map_or(root, |&(_, key)| key).child(structure.name(id));
        let Some(layout) = structure.layout(id) else {
            above.push((id, key));
            continue;
        };
        let own = &mut streams[layout.range(STREAMS, start.places[id as usize].slot)];
        for (stream, purpose) in own.iter_mut().zip(&structure.interface(id).purposes) {
            *stream = key.stream(purpose);
        }
    }
    streams
}

fn meters(structure: &Structure, plan: &Start, experiment: &Experiment) -> Result<Meters, Error> {
    let (table, start) = (&structure.measures, experiment.start());
    let mut meters = Meters::default();
    meters.meters = vec![Meter::new(MeasureKind::Count, start); plan.extent.totals[METERS]];
    for (&index, info) in table.meters.iter().zip(&table.infos) {
        match info.kind() {
            MeasureKind::Quantile => meters.keep_quantiles(index),
            MeasureKind::Maximum => {}
            kind => meters.meters[index] = Meter::new(kind, start),
        }
    }
    for path in &experiment.series {
        let names = || table.infos.iter().map(MeasureInfo::name);
        let position = names().position(|name| name == path);
        let position = position.ok_or_else(|| Error::unknown("measure", path, names()))?;
        meters.keep_series(table.meters[position]);
    }
    Ok(meters)
}
