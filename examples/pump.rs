//! One call gives a Rust model the whole command line.
//!
//! A pump wears out. Replacing it early is cheap, and a breakdown is dear. How old should it get?
//!
//! ```sh
//! cargo run --release --example pump -- run --set age=40
//! cargo run --release --example pump -- optimize examples/studies/pump.toml
//! ```

use std::process::ExitCode;

use devs::models::Distribution;
use devs::{Atomic, Context, Coupled, Experiment, Inputs, Model, Outputs, Parameter, Time, ports};
use serde::Serialize;

#[derive(Clone, Serialize)]
struct Pump {
    life: Distribution,
    /// The age at which a pump that still works is replaced.
    age: Time,
    breaks_at: Time,
}

ports!(Pump {
    stream WEAR;
    /// Pumps that were replaced in time.
    count REPLACED;
    /// Pumps that broke down.
    count BROKEN;
});

impl Atomic for Pump {
    fn init(&mut self, cx: &mut Context<Self>) {
        let life = self.life.sample(cx.stream(Self::WEAR));
        self.breaks_at = cx.duration(life);
    }
    fn time_advance(&self) -> Time {
        self.age.min(self.breaks_at)
    }
    fn output(&self, _: &mut Outputs<Self>) {}
    fn internal(&mut self, cx: &mut Context<Self>) {
        cx.count(if self.breaks_at < self.age { Self::BROKEN } else { Self::REPLACED });
        self.init(cx);
    }
    fn external(&mut self, _: Time, _: &Inputs<Self>, _: &mut Context<Self>) {}
}

fn main() -> ExitCode {
    let model = Model::new("station", |params| {
        let life = Distribution::weibull(3.0, 100.0)?;
        let age = Time::new(params.number("age")?);
        let mut station = Coupled::new("station");
        station.add("pump", Pump { life, age, breaks_at: Time::INFINITY });
        Ok(station)
    })
    .with_description("A pump that is replaced at a set age, or when it breaks")
    .with_parameter(Parameter::number("age", 80.0).with_bounds(1, 1000).with_description("In days"))
    .with_experiment(Experiment::new().with_until(36_500).with_replications(30));
    devs::cli::main_with(model)
}
