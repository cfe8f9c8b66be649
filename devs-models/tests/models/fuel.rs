//! The fuel network.

use std::collections::HashMap;
use std::ops::ControlFlow;

use devs_core::{End, Experiment, Formalism, Model, Step};
use devs_models::builtin;
use serde_json::Value as Json;

use crate::case_support::{mean, paired_t, point, replicate};
use crate::support::{FORMALISMS, run, sent};

const FUELS: [&str; 3] = ["jet", "diesel", "petrol"];
/// In m³. Each crossing is rounded up to a tick, in which at most 0.0002 m³ flows.
const SLACK: f64 = 0.01;

fn fuel() -> Model {
    builtin("fuel").unwrap()
}

fn levels() -> Vec<(String, f64, f64)> {
    let names = fuel().parameters().iter().map(|p| p.name().to_owned()).collect::<Vec<_>>();
    names.into_iter().filter(|name| name.starts_with("min_")).map(|n| (n, 0.0, 100.0)).collect()
}

fn common_level(percent: f64) -> Experiment {
    levels().iter().fold(Experiment::new(), |all, (name, ..)| all.with_parameter(name, percent))
}

/// Keeps accounts from the messages alone, and holds every tank and pipe to them.
#[derive(Default)]
struct Audit {
    time: f64,
    tanks: HashMap<String, Account>,
    /// The sending tank, the receiving tank and the rate of each pipe that is pumping.
    batches: HashMap<String, (String, String, f64)>,
    checks: usize,
}

#[derive(Debug, Default)]
struct Account {
    level: f64,
    from_ship: f64,
    minimum: f64,
    capacity: f64,
    ordered: f64,
}

impl Audit {
    fn pass_time(&mut self, to: f64) {
        let hours = to - std::mem::replace(&mut self.time, to);
        for (from, to, rate) in self.batches.values() {
            self.tanks.get_mut(from).unwrap().level -= rate * hours;
            self.tanks.get_mut(to).unwrap().level += rate * hours;
        }
        for (name, tank) in &mut self.tanks {
            tank.level += tank.from_ship * hours;
            assert!((-SLACK..tank.capacity + SLACK).contains(&tank.level), "{name}: {tank:?}");
        }
        for (from, ..) in self.batches.values() {
            let tank = &self.tanks[from];
            assert!(tank.level > tank.minimum - SLACK, "{from} gave too much by {to}: {tank:?}");
        }
    }

    /// Notes a value that was sent on a port such as `pipe_ef.fill2`.
    fn note(&mut self, port: &str, value: &Json) {
        let (sender, port) = port.rsplit_once('.').unwrap();
        let Some(amount) = value.as_f64() else { return };
        let (kind, number) = port.split_at(port.len() - 1);
        let fuel = FUELS[number.parse::<usize>().unwrap() - 1];
        let tank = |at: usize| format!("{}.{fuel}", &sender[at..=at]);
        match (kind, sender.starts_with("ship")) {
            ("order", _) => self.tanks.get_mut(&tank(0)).unwrap().ordered += amount,
            ("fill", true) => self.tanks.get_mut(&tank(5)).unwrap().from_ship += amount,
            ("fill", false) if amount > 0.0 => {
                let other = self.batches.insert(sender.to_owned(), (tank(5), tank(6), amount));
                assert_eq!(other, None, "{sender} carries two batches");
            }
            ("fill", false) => assert!(self.batches.remove(sender).is_some()),
            _ => {}
        }
    }

    fn see(&mut self, step: &Step) {
        if step.time().as_f64() > self.time {
            self.pass_time(step.time().as_f64());
        }
        for emission in step.emissions() {
            self.note(&emission.from().to_string(), &emission.value().to_json());
        }
        for transition in step.transitions() {
            let path = transition.component().path().to_string();
            if !FUELS.iter().any(|fuel| path.ends_with(fuel)) {
                continue;
            }
            let state = transition.state().to_json();
            let level = state["level"].as_f64().unwrap();
            let [minimum, capacity] =
                ["minimum", "capacity"].map(|mark| state["marks"][mark].as_f64().unwrap());
            let opening = Account { level, minimum, capacity, ..Account::default() };
            let tank = self.tanks.entry(path.clone()).or_insert(opening);
            let ordered = std::mem::take(&mut tank.ordered);
            if state["shortage"].is_null() {
                tank.level -= ordered;
            } else if ordered > 0.0 {
                assert!(ordered > tank.level - SLACK, "{path} refused an order that it could meet");
            }
            assert!((tank.level - level).abs() < SLACK, "{path} holds {level}, not {tank:?}");
            assert!((0.0..=capacity).contains(&level));
            self.checks += 1;
        }
    }
}

/// A thousand steps at one instant count as a loop.
fn audit(experiment: Experiment) {
    let mut audit = Audit::default();
    let mut observer = |step: &Step| {
        audit.see(step);
        ControlFlow::Continue(())
    };
    let experiment = experiment.with_instant_limit(1000).with_step_limit(200_000);
    fuel().start(&experiment).unwrap().run_observed(&mut observer).unwrap();
    assert!(audit.tanks.len() == 34 && audit.checks >= 34);
}

#[test]
fn fuel_is_conserved_and_tanks_keep_their_bounds_under_any_policy() {
    assert_eq!(levels().len(), 20);
    for number in 0..12 {
        for formalism in FORMALISMS {
            audit(point(number, &levels()).with_formalism(formalism));
        }
    }
}

#[test]
fn fuel_is_conserved_under_extreme_assumptions() {
    let mut bounds = levels();
    for parameter in fuel().parameters() {
        let (name, (min, max)) = (parameter.name(), parameter.bounds());
        if ["initial_fill", "batch", "changeover", "voyage_a", "voyage_b"].contains(&name) {
            bounds.push((name.to_owned(), min, max));
        }
    }
    for number in 0..24 {
        let rates = fuel().parameters().to_vec().into_iter().filter(|p| p.name().contains("rate"));
        let experiment = rates.zip(1..).fold(point(number, &bounds), |all, (rate, i)| {
            all.with_parameter(rate.name(), [1, 700, 700, 100_000][(number * i / 3 % 4) as usize])
        });
        let small_orders =
            experiment.with_parameter("order_min", 0).with_parameter("order_mode", 0);
        audit(small_orders.with_until(3));
    }
}

/// With no break for a changeover, a sender at its minimum would start and stop without end.
#[test]
fn the_work_in_an_hour_is_bounded_under_any_policy() {
    for number in 0..200 {
        let outcome = run(&fuel(), &point(number, &levels()).with_instant_limit(1000));
        assert_eq!(outcome.end(), End::Stopped);
        let hours = outcome.time().as_f64();
        assert!((outcome.value("watch.endurance").unwrap() - hours).abs() < 1e-9);
        assert!((outcome.transitions() as f64) < 500.0 + 100.0 * hours, "point {number}");
    }
}

#[test]
fn a_batch_is_for_the_emptiest_tank_that_can_be_served() {
    let mut states: HashMap<String, (f64, Json)> = HashMap::new();
    let mut contested = 0;
    let mut observer = |step: &Step| {
        let now = step.time().as_f64();
        for transition in step.transitions() {
            let (path, state) = (transition.component().path(), transition.state().to_json());
            states.insert(path.to_string(), (now, state));
        }
        let percent = |station: &str, fuel: &str| {
            let (then, tank) = &states[&format!("{station}.{fuel}")];
            let number = |value: &Json| value.as_f64().unwrap();
            let level = number(&tank["level"]) + number(&tank["rate"]) * (now - then);
            100.0 * level / number(&tank["marks"]["capacity"])
        };
        let pipe = states.get("pipe_gh").filter(|(_, pipe)| pipe["phase"] == "starting");
        if let Some((_, pipe)) = pipe {
            let chosen = percent("h", pipe["fuel"].as_str().unwrap());
            assert!(chosen < 95.0 + 1e-6);
            for fuel in FUELS.into_iter().filter(|&f| pipe["fuel"] != f && percent("g", f) > 25.01)
            {
                assert!(percent("h", fuel) >= chosen - 1e-6, "{fuel} was emptier at {now}");
                contested += 1;
            }
        }
        ControlFlow::Continue(())
    };
    fuel().start(&Experiment::new()).unwrap().run_observed(&mut observer).unwrap();
    assert!(contested > 5);
}

#[test]
fn every_policy_meets_the_same_orders() {
    let orders =
        |experiment: Experiment| sent(&fuel(), &experiment.with_until(40), "i.customers.order1");
    let usual = orders(common_level(25.0));
    assert!(usual.len() > 5);
    assert_eq!(usual, orders(common_level(10.0).with_formalism(Formalism::Classic)));
}

#[test]
fn one_common_level_has_an_interior_best_of_a_few_hundred_hours() {
    let [none, quarter, most] = [0.0, 25.0, 60.0]
        .map(|percent| replicate(&fuel(), &common_level(percent), 30, |run| run.time().as_f64()));
    assert!((150.0..400.0).contains(&mean(&quarter)));
    assert!(paired_t(&quarter, &none) > 3.0 && paired_t(&quarter, &most) > 3.0);
}
