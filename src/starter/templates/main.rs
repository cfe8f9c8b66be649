//! A shuttle leaves when its first rider has waited long enough. How long should that be?

use std::process::ExitCode;

use devs::models::{Distribution, Job, Sink, Source};
use devs::{Atomic, Context, Coupled, Experiment, Inputs, Model, Outputs, Parameter, Time, ports};
use serde::Serialize;

/// An atomic model's struct is its state.
#[derive(Clone, Serialize)]
struct Shuttle {
    patience: Time,
    leaves_in: Time,
    riders: Vec<Job>,
}

ports!(Shuttle {
    in BOARD: Job;
    out LEAVE: Job;
    /// Trips made.
    count TRIPS;
});

impl Shuttle {
    fn new(patience: Time) -> Shuttle {
        Shuttle {
            patience,
            leaves_in: Time::INFINITY,
            riders: Vec::new(),
        }
    }
}

impl Atomic for Shuttle {
    /// ta: how long the state lasts if no input comes.
    fn time_advance(&self) -> Time {
        self.leaves_in
    }

    /// λ: what is sent when that time is up.
    fn output(&self, y: &mut Outputs<Self>) {
        for rider in &self.riders {
            y.send(Self::LEAVE, rider.clone());
        }
    }

    /// δint: the state after that.
    fn internal(&mut self, cx: &mut Context<Self>) {
        cx.count(Self::TRIPS);
        self.riders.clear();
        self.leaves_in = Time::INFINITY;
    }

    /// δext: the state after inputs that come `elapsed` after the last transition.
    fn external(&mut self, elapsed: Time, x: &Inputs<Self>, _: &mut Context<Self>) {
        if self.riders.is_empty() {
            self.leaves_in = self.patience;
        } else {
            self.leaves_in -= elapsed;
        }
        self.riders.extend(x.get(Self::BOARD).cloned());
    }
}

fn model() -> Model {
    let patience = Parameter::number("patience", 10.0)
        .with_bounds(0.0, 60.0)
        .with_description("The minutes that the first rider waits");
    Model::new("stop", |params| {
        let patience = Time::new(params.number("patience")?);
        let mut stop = Coupled::new("stop");
        let street = stop.add("street", Source::every(Distribution::exponential(1.0)?));
        let shuttle = stop.add("shuttle", Shuttle::new(patience));
        let exit = stop.add("exit", Sink::new());
        stop.connect(street.port(Source::OUT), shuttle.port(Shuttle::BOARD));
        stop.connect(shuttle.port(Shuttle::LEAVE), exit.port(Sink::IN));
        Ok(stop)
    })
    .with_description("A shuttle that gathers riders through an eight-hour day")
    .with_parameter(patience)
    .with_experiment(Experiment::new().with_until(480).with_replications(30))
}

fn main() -> ExitCode {
    devs::cli::main_with(model())
}

#[cfg(test)]
mod tests {
    use devs::Harness;

    use super::*;

    #[test]
    fn a_second_rider_does_not_delay_the_first() -> Result<(), devs::Error> {
        let mut shuttle = Harness::new(Shuttle::new(Time::new(5.0)))?;
        shuttle.inject(1.0, Shuttle::BOARD, Job::new(1))?;
        shuttle.inject(4.0, Shuttle::BOARD, Job::new(2))?;
        shuttle.run_until(20.0)?;

        let left = shuttle.take_outputs(Shuttle::LEAVE);
        let times: Vec<f64> = left.iter().map(|(time, _)| *time).collect();
        assert_eq!(times, [6.0, 6.0]);
        assert_eq!(shuttle.value("trips"), Some(1.0));
        Ok(())
    }
}
