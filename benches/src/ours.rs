//! devs: the built-in models, on the default coordinator, started as `devs run` starts them.

use devs_core::{Error, Experiment, Replication, RootCoordinator};
use devs_models::benchmark;

use crate::work::{Counts, SEED, Seconds, Work};

pub fn run(work: Work, seconds: &mut Seconds) -> Result<Counts, Error> {
    let experiment = Experiment::new().with_seed(SEED);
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
    let outcome = seconds.running(|| root.run())?;
    Ok(match work {
        Work::Devstone { .. } => Counts::Devstone {
            internals: field(&root, "internals").sum(),
            externals: field(&root, "externals").sum(),
            messages: field(&root, "messages").sum(),
        },
        Work::Mm1 { .. } => {
            let time = outcome.measure("sink.time_in_system");
            let served = time.and_then(|time| time.observations()).unwrap_or(0);
            Counts::mm1(served, time.and_then(|time| time.value()).unwrap_or(0.0))
        }
        Work::Ring { .. } => Counts::ring(field(&root, "served")),
    })
}

/// One field of every state that has it.
fn field(root: &RootCoordinator, name: &str) -> impl Iterator<Item = u64> {
    let states = root.structure().components().filter_map(|component| root.state_of(component));
    states.filter_map(move |state| state.to_json()[name].as_u64())
}
