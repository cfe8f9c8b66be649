//! `devs run`.

use std::io::Write;

use devs_core::{Experiment, Replication, Time};
use devs_opt::{Driver, Point, Simulation};

use super::arguments::Run;
use super::failure::Failure;
use super::print::{self, counted};
use super::progress::Meter;
use super::subject::Models;

pub(super) fn run(models: &Models, arguments: &Run, out: &mut dyn Write) -> Result<(), Failure> {
    let (model, overrides) = models.open_run(&arguments.model)?;
    let experiment = model.experiment(&overrides)?;
    let (first, count) = match arguments.model.replication {
        Some(number) => (number, 1),
        None => (0, arguments.replications.unwrap_or(experiment.replications())),
    };
    let meter = Meter::start();
    let driver = Driver::new(Simulation::new(model.clone(), overrides));
    let summary = meter.attach(driver, &arguments.many).replicate_from(
        &Point::default(),
        Replication::new(first),
        count,
    )?;
    drop(meter);

    if arguments.many.json.json {
        print::json(out, &print::WithUnit { result: &summary, time_unit: experiment.time_unit() })?;
    } else {
        let runs = match arguments.model.replication {
            Some(number) => format!("replication {number}"),
            None => counted(summary.replications(), "replication"),
        };
        let transitions = counted(summary.transitions(), "transition");
        let (name, seed) = (model.name(), summary.seed());
        writeln!(out, "{name}: {runs}{}, seed {seed}, {transitions}\n", horizon(&experiment))?;
        if summary.measures().len() == 0 {
            writeln!(out, "The model has no measures. The `trace` command shows what it does.")?;
        } else {
            print::estimates(out, "measure", summary.confidence(), summary.measures())?;
            if count == 1 && arguments.model.replication.is_none() {
                writeln!(out, "\nOne replication gives no interval: try --replications 30.")?;
            }
        }
    }
    Ok(print::warnings(out, summary.warnings())?)
}

fn horizon(experiment: &Experiment) -> String {
    let until = Some(experiment.until()).filter(|until| until.is_finite());
    let warmup = Some(experiment.warmup()).filter(|&warmup| warmup > Time::ZERO);
    let until = match (until, experiment.time_unit()) {
        (Some(until), Some(unit)) => Some(format!(" to {until} {unit}")),
        (None, Some(unit)) => Some(format!(", time in {unit}")),
        (until, None) => until.map(|until| format!(" to time {until}")),
    };
    until.into_iter().chain(warmup.map(|warmup| format!(", warm-up {warmup}"))).collect()
}
