//! A linear-feedback shift register: Moore flip-flops in a row, and a Mealy gate that closes the loop.

use devs_core::{Coupled, Error, Experiment, Model, Parameter, Params, Stream};
use serde::Serialize;

use crate::discrete::{DiscreteTime, Mealy, MealySystem, Moore, MooreSystem};

pub(super) fn shift_register() -> Model {
    let whole = |name, default, min, max, description| {
        Parameter::integer(name, default).with_bounds(min, max).with_description(description)
    };
    Model::new("shift-register", build)
        .with_description(
            "A shift register with feedback, from discrete-time flip-flops and a gate",
        )
        .with_parameter(whole("stages", 4, 1.0, 62.0, "Flip-flops in the row"))
        .with_parameter(whole(
            "tap",
            3,
            0.0,
            61.0,
            "The stage whose bit is added to the last one's and fed back; 0 makes a plain ring",
        ))
        .with_parameter(whole(
            "bits",
            1,
            0.0,
            f64::INFINITY,
            "The first contents as a number, whose lowest bit is stage 1",
        ))
        .with_experiment(Experiment::new().with_until(15))
}

fn build(params: &Params) -> Result<Coupled, Error> {
    let (stages, tap, bits) =
        (params.count("stages")?, params.count("tap")?, params.integer("bits")?);
    if tap >= stages {
        return Err(Error::invalid(format_args!(
            "`tap` is {tap}, but it must be less than `stages`, which is {stages}"
        )));
    }
    if bits >> stages != 0 {
        return Err(Error::invalid(format_args!(
            "`bits` is {bits}, but {stages} stages hold at most {}",
            (1_i64 << stages) - 1
        )));
    }
    let mut register = Coupled::new("shift-register");
    let row: Vec<_> = (0..stages)
        .map(|stage| {
            let flip_flop = MooreSystem::new(FlipFlop { bit: (bits >> stage & 1) as u8 });
            register
                .add(format!("stage{}", stage + 1), flip_flop.with_level("bit", |s| s.bit.into()))
        })
        .collect();
    for pair in row.windows(2) {
        register.connect(pair[0].port(MooreSystem::OUT), pair[1].port(MooreSystem::IN));
    }
    let last = row[stages - 1].port(MooreSystem::OUT);
    let gate = register.add("xor", MealySystem::new(Xor { is_tapped: tap > 0 }));
    register.connect(last, gate.port(MealySystem::input(0)));
    if tap > 0 {
        register.connect(row[tap - 1].port(MooreSystem::OUT), gate.port(MealySystem::input(1)));
    }
    register.connect(gate.port(MealySystem::OUT), row[0].port(MooreSystem::IN));
    let out = register.add_output("out");
    register.connect(last, register.port(out));
    Ok(register)
}

#[derive(Clone, Serialize)]
struct FlipFlop {
    bit: u8,
}

impl DiscreteTime for FlipFlop {
    type Input = u8;
    type Output = u8;

    fn transition(&mut self, x: &[u8], _: &mut Stream) {
        self.bit = x[0];
    }
}

impl Moore for FlipFlop {
    fn output(&self) -> u8 {
        self.bit
    }
}

#[derive(Clone, Serialize)]
struct Xor {
    #[serde(skip)]
    is_tapped: bool,
}

impl DiscreteTime for Xor {
    type Input = u8;
    type Output = u8;

    fn inputs(&self) -> Vec<String> {
        std::iter::once("last").chain(self.is_tapped.then_some("tap")).map(String::from).collect()
    }

    fn transition(&mut self, _: &[u8], _: &mut Stream) {}
}

impl Mealy for Xor {
    fn output(&self, x: &[u8]) -> u8 {
        x.iter().fold(0, |sum, bit| sum ^ bit)
    }
}
