//! Coupled DEVS: the line of `workshop.toml`, and the one atomic model that behaves as it does.

use devs::{Atomic, Context, Experiment, Formalism, Harness, Inputs, Outputs, Time, ports};
use serde::Serialize;

use crate::Fallible;
use crate::watch::times;

pub(crate) const WORKSHOP: &str = include_str!("workshop.toml");

/// The state of a stage, which is idle when `sigma` is infinite.
#[derive(Clone, Copy, Serialize)]
pub(crate) struct Stage {
    service: Time,
    pub(crate) sigma: Time,
}

impl Stage {
    pub(crate) fn idle(service: f64) -> Stage {
        Stage { service: Time::new(service), sigma: Time::INFINITY }
    }

    pub(crate) fn internal(&mut self) {
        self.sigma = Time::INFINITY;
    }

    pub(crate) fn external(&mut self, elapsed: Time) {
        self.sigma = if self.sigma.is_finite() { self.sigma - elapsed } else { self.service };
    }
}

const CUT: usize = 0;
const WELD: usize = 1;

// ANCHOR: resultant
#[derive(Clone, Serialize)]
struct Resultant {
    stages: [Stage; 2],
    elapsed: [Time; 2],
}

ports!(Resultant { in PART: (); out PRODUCT: () });

impl Resultant {
    fn left(&self, d: usize) -> Time {
        self.stages[d].sigma - self.elapsed[d]
    }
    fn selected(&self) -> usize {
        if self.left(WELD) <= self.left(CUT) { WELD } else { CUT }
    }
    fn deliver(&mut self, d: usize) {
        self.stages[d].external(self.elapsed[d]);
        self.elapsed[d] = Time::ZERO;
    }
}

impl Atomic for Resultant {
    fn time_advance(&self) -> Time {
        self.left(self.selected())
    }
    fn output(&self, y: &mut Outputs<Self>) {
        if self.selected() == WELD {
            y.send(Self::PRODUCT, ());
        }
    }
    fn internal(&mut self, _: &mut Context<Self>) {
        let (d, passed) = (self.selected(), self.time_advance());
        self.elapsed = self.elapsed.map(|e| e + passed);
        self.stages[d].internal();
        self.elapsed[d] = Time::ZERO;
        if d == CUT {
            self.deliver(WELD);
        }
    }
    fn external(&mut self, passed: Time, _: &Inputs<Self>, _: &mut Context<Self>) {
        self.elapsed = self.elapsed.map(|e| e + passed);
        self.deliver(CUT);
    }
}
// ANCHOR_END: resultant

fn classic() -> Experiment {
    Experiment::new().with_formalism(Formalism::Classic)
}

/// The resultant, with the parts that the file's supply sends in this experiment.
fn resultant(experiment: &Experiment) -> Fallible<Harness<Resultant>> {
    let line = Resultant { stages: [2.0, 4.0].map(Stage::idle), elapsed: [Time::ZERO; 2] };
    let mut line = Harness::with_experiment(line, &classic())?;
    for time in times(WORKSHOP, experiment, "supply.out")? {
        line.inject(time, Resultant::PART, ())?;
    }
    Ok(line)
}

fn products(line: &mut Harness<Resultant>, until: f64) -> Fallible<Vec<f64>> {
    let products = line.run_until(until)?.take_outputs(Resultant::PRODUCT);
    Ok(products.into_iter().map(|(time, ())| time).collect())
}

pub(crate) fn run() -> Fallible {
    println!("the coupled line: {:?}", times(WORKSHOP, &classic(), "line.weld.out")?);
    println!("its resultant:    {:?}", products(&mut resultant(&classic())?, 21.0)?);
    Ok(())
}

#[cfg(test)]
mod solutions {
    use devs::{Coupled, Engine, RootCoordinator};

    use super::*;

    #[test]
    fn the_total_states_are_as_traced_by_hand() -> Fallible {
        let mut line = resultant(&classic())?;
        let total =
            |line: &Resultant, d: usize| (line.stages[d].sigma.as_f64(), line.elapsed[d].as_f64());
        let at_6 = line.run_until(6)?.state();
        assert_eq!([total(at_6, CUT), total(at_6, WELD)], [(2.0, 0.0), (4.0, 1.0)]);
        let at_8 = line.run_until(8)?.state();
        assert_eq!([total(at_8, CUT), total(at_8, WELD)], [(f64::INFINITY, 0.0), (1.0, 0.0)]);
        assert_eq!(products(&mut line, 21.0)?, [9.0, 15.0, 21.0]);
        Ok(())
    }

    #[derive(Clone, Default, Serialize)]
    struct Bit {
        pulses: usize,
    }

    ports!(Bit { in PULSE: (); out CARRY: () });

    impl Atomic for Bit {
        fn time_advance(&self) -> Time {
            if self.pulses >= 2 { Time::ZERO } else { Time::INFINITY }
        }
        fn output(&self, y: &mut Outputs<Self>) {
            y.send(Self::CARRY, ());
        }
        fn internal(&mut self, _: &mut Context<Self>) {
            self.pulses -= 2;
        }
        fn external(&mut self, _: Time, x: &Inputs<Self>, _: &mut Context<Self>) {
            self.pulses += x.get(Self::PULSE).len();
        }
    }

    // ANCHOR: counter
    struct Counter;
    ports!(Counter { in PULSE: (); out CARRY: () });

    fn counter(bits: u32) -> Coupled<Counter> {
        let mut model = Coupled::with_ports("counter", Counter);
        let low = model.add("low", Bit::default());
        model.connect(model.port(Counter::PULSE), low.port(Bit::PULSE));
        if bits == 1 {
            model.connect(low.port(Bit::CARRY), model.port(Counter::CARRY));
        } else {
            let high = model.add("high", counter(bits - 1));
            model.connect(low.port(Bit::CARRY), high.port(Counter::PULSE));
            model.connect(high.port(Counter::CARRY), model.port(Counter::CARRY));
        }
        model
    }
    // ANCHOR_END: counter

    #[test]
    fn a_counter_divides_by_a_power_of_two() -> Fallible {
        for bits in 1..=5 {
            let mut root = RootCoordinator::new(counter(bits), &classic())?;
            for time in 1..=64 {
                root.inject(time, Counter::PULSE, ())?;
            }
            root.run()?;
            let carries = root.take_outputs(Counter::CARRY)?;
            let expected = (1..=64).filter(|time| time % (1 << bits) == 0);
            assert_eq!(carries, expected.map(|time| (Time::from(time), ())).collect::<Vec<_>>());
        }
        Ok(())
    }

    #[test]
    fn the_resultant_matches_the_line_only_with_its_select() -> Fallible {
        // Whole gaps, so that the stages are often imminent together.
        let gap = devs::Value::parse("discrete_uniform(1, 5)");
        let random = classic().with_parameter("gap", gap).with_until(1000);
        let expected = products(&mut resultant(&random)?, 1000.0)?;
        for engine in [Engine::Flat, Engine::Nested] {
            let experiment = random.clone().with_engine(engine);
            assert_eq!(times(WORKSHOP, &experiment, "line.weld.out")?, expected);
        }
        let reversed = WORKSHOP.replace(r#"["weld", "cut"]"#, r#"["cut", "weld"]"#);
        assert_ne!(times(&reversed, &random, "line.weld.out")?, expected);
        Ok(())
    }

    #[test]
    fn parts_at_four_and_eight_show_the_select() -> Fallible {
        let ties = classic().with_parameter("gap", 4).with_until(14);
        let reversed = WORKSHOP.replace(r#"["weld", "cut"]"#, r#"["cut", "weld"]"#);
        assert_eq!(products(&mut resultant(&ties)?, 14.0)?, [10.0, 14.0]);
        assert_eq!(times(&reversed, &ties, "line.weld.out")?, [10.0]);
        assert_eq!(times(&reversed, &classic(), "line.weld.out")?, [9.0, 15.0, 21.0]);
        Ok(())
    }
}
