//! devs: the built-in models, on the default coordinator, started as `devs run` starts them.

use std::io;
use std::ops::ControlFlow;

use devs_core::{Coupled, Error, Experiment, Formalism, Outcome, Replication, RootCoordinator};
use devs_core::{Step, TraceFormat, Tracer};
use devs_models::{Distribution, Server, Sink, Source, benchmark};

use crate::trial::{Contender, Fallible};
use crate::work::{Counts, MEAN_GAP, MEAN_SERVICE, SEED, Seconds, Work};

pub fn run(work: Work, way: Contender, seconds: &mut Seconds) -> Fallible<Counts> {
    let formalism =
        if way == Contender::Classic { Formalism::Classic } else { Formalism::Parallel };
    let experiment = Experiment::new().with_seed(SEED).with_formalism(formalism);
    let (model, experiment) = match work {
        Work::Devstone { kind, size } => {
            let sized = experiment.with_parameter("width", size as i64);
            let sized = sized.with_parameter("depth", size as i64);
            (benchmark::devstone(), sized.with_parameter("kind", kind.name()))
        }
        Work::Mm1 { customers } => {
            (benchmark::mm1(), experiment.with_parameter("customers", customers as i64))
        }
        Work::Ring { stations, until } => {
            let sized = experiment.with_parameter("stations", stations as i64);
            (benchmark::ring(), sized.with_until(until))
        }
    };
    let prepared = seconds.building(|| model.prepare(&experiment))?;
    let mut root = seconds.running(|| prepared.start(Replication::new(0)))?;
    let outcome = seconds.running(|| -> Fallible<Outcome> {
        Ok(match way {
            Contender::Observed => root.run_observed(&mut |_: &Step| ControlFlow::Continue(()))?,
            Contender::Traced => {
                Tracer::new(TraceFormat::Jsonl).write(&mut root, &mut io::sink())?
            }
            _ => root.run()?,
        })
    })?;
    Ok(match work {
        Work::Devstone { .. } => Counts::Devstone {
            internals: field(&root, "internals").sum(),
            externals: field(&root, "externals").sum(),
            messages: field(&root, "messages").sum(),
        },
        Work::Mm1 { .. } => mm1_counts(&outcome),
        Work::Ring { .. } => Counts::ring(field(&root, "served")),
    })
}

/// `mm1` from the process blocks, with all their measures.
pub fn from_blocks(work: Work, seconds: &mut Seconds) -> Result<Option<Counts>, Error> {
    let Work::Mm1 { customers } = work else { return Ok(None) };
    let mut queue = Coupled::new("mm1");
    let generator = queue.add(
        "generator",
        Source::every(Distribution::exponential(MEAN_GAP)?).with_limit(customers),
    );
    let server = queue.add("server", Server::new(Distribution::exponential(MEAN_SERVICE)?));
    let sink = queue.add("sink", Sink::new());
    queue.connect(generator.port(Source::OUT), server.port(Server::IN));
    queue.connect(server.port(Server::OUT), sink.port(Sink::IN));
    let experiment = Experiment::new().with_seed(SEED);
    let outcome = seconds.running(|| RootCoordinator::new(queue, &experiment)?.run())?;
    Ok(Some(mm1_counts(&outcome)))
}

fn mm1_counts(outcome: &Outcome) -> Counts {
    let time = outcome.measure("sink.time_in_system");
    let served = time.and_then(|time| time.observations()).unwrap_or(0);
    Counts::mm1(served, time.and_then(|time| time.value()).unwrap_or(0.0))
}

/// One field of every state that has it.
fn field(root: &RootCoordinator, name: &str) -> impl Iterator<Item = u64> {
    let states = root.structure().components().filter_map(|component| root.state_of(component));
    states.filter_map(move |state| state.to_json()[name].as_u64())
}
