//! The aircraft fleet.

use std::collections::HashMap;
use std::ops::ControlFlow;

use devs_core::{Experiment, Model, Outcome, Step};
use devs_models::builtin;
use serde_json::Value as Json;

use crate::case_support::{mean, paired_t, point, replicate};
use crate::support::{FORMALISMS, assert_means, run};

const COMMANDS: [&str; 3] = ["north", "centre", "south"];

fn fleet() -> Model {
    builtin("fleet").unwrap()
}

fn ready(outcome: &Outcome) -> f64 {
    mean(&COMMANDS.map(|name| outcome.value(&format!("{name}.hangar.ready")).unwrap()))
}

/// The command and the tail number of every aircraft in a state, however deep.
fn aircraft_in(state: &Json) -> Vec<(u64, u64)> {
    match state {
        Json::Object(fields) => match (state["home"].as_u64(), state["tail"].as_u64()) {
            (Some(home), Some(tail)) => vec![(home, tail)],
            _ => fields.values().flat_map(aircraft_in).collect(),
        },
        Json::Array(items) => items.iter().flat_map(aircraft_in).collect(),
        _ => Vec::new(),
    }
}

fn check_crews(path: &str, workshop: &Json) {
    let mechanics = match path.rsplit('.').next() {
        Some("squadron") => 6,
        Some("shop") => 15,
        Some("works") => 25,
        _ => return,
    };
    let bays = workshop["bays"]["items"].as_array().unwrap();
    let crews: Vec<u64> = bays.iter().map(|bay| bay[1]["crew"].as_u64().unwrap()).collect();
    let at_work: u64 = crews.iter().sum();
    assert!(at_work <= mechanics && crews.iter().all(|crew| (1..=6).contains(crew)), "{workshop}");
    let is_anyone_waiting = !workshop["waiting"].as_array().unwrap().is_empty();
    assert!(!is_anyone_waiting || at_work == mechanics, "{path} leaves mechanics idle");
}

#[test]
fn no_aircraft_is_lost_or_doubled_and_no_mechanic_invented() {
    let bounds = [
        ("t1", 0.01, 38.0),
        ("t2", 0.01, 300.0),
        ("t4", 0.01, 1e4),
        ("t7", 0.01, 20.0),
        ("t8", 0.01, 300.0),
        ("minor_rate", 0.0, 3.0),
        ("major_rate", 0.0, 0.3),
        ("turnaround", 0.0, 1.0),
    ]
    .map(|(name, min, max)| (name.to_owned(), min, max));
    let all: Vec<(u64, u64)> = (0..3).flat_map(|home| (0..4).map(move |n| (home, n))).collect();
    let mut depot_steps = 0;
    for (number, formalism) in (0..8).zip(FORMALISMS.into_iter().cycle()) {
        let experiment = point(number, &bounds).with_parameter("aircraft", 4).with_until(400);
        let mut root = fleet().start(&experiment.with_formalism(formalism)).unwrap();
        let mut held = HashMap::new();
        for name in COMMANDS {
            let path = format!("{name}.hangar");
            let hangar = root.state_of(root.structure().find(&path).unwrap()).unwrap();
            held.insert(path, aircraft_in(&hangar.to_json()));
        }
        let mut observer = |step: &Step| {
            for transition in step.transitions() {
                let (path, state) = (transition.component().path(), transition.state().to_json());
                check_crews(&path, &state);
                let here = aircraft_in(&state);
                match COMMANDS.iter().position(|name| path.starts_with(name)) {
                    Some(own) => assert!(here.iter().all(|&(home, _)| home == own as u64)),
                    None => depot_steps += 1,
                }
                held.insert(path.to_string(), here);
            }
            let mut seen: Vec<_> = held.values().flatten().copied().collect();
            seen.sort_unstable();
            assert_eq!(seen, all, "point {number} at {}", step.time());
            ControlFlow::Continue(())
        };
        root.run_observed(&mut observer).unwrap();
    }
    assert!(depot_steps > 10);
}

#[test]
fn the_work_is_bounded_by_the_missions_at_any_times() {
    let times = fleet().parameters()[..8].to_vec();
    let bounds: Vec<_> =
        times.iter().map(|t| (t.name().into(), t.bounds().0, t.bounds().1)).collect();
    for number in 0..40 {
        let outcome = run(&fleet(), &point(number, &bounds).with_instant_limit(100));
        // 4,320 missions are expected, of six or seven transitions each.
        assert!(outcome.transitions() < 32_000 && (0.0..15.0).contains(&ready(&outcome)));
    }
}

/// With aircraft to spare no mission is lost, so each workshop's load follows from the table.
#[test]
fn the_loads_follow_from_the_table_of_work() {
    let flying = 0.75 / 0.5;
    // In 2,000 flight hours an aircraft has 32 of check I, 8 of II, 4 of III, 2 of IV, a V and a VI.
    let squadron = flying * 32.0 * (23.0 + 38.0 + 68.0) / 3.0 / 2000.0 + 0.25 / 0.5;
    let shop = flying * (8.0 * (200.0 + 110.0) + 4.0 * (500.0 + 200.0)) / 2000.0;
    let depot = 3.0 * flying * (2.0 * (1300.0 + 350.0) + 1500.0 + 400.0 + 2000.0 + 500.0) / 2000.0;
    let sound = Experiment::new().with_parameter("minor_rate", 0).with_parameter("major_rate", 0);
    let experiment = sound.with_parameter("aircraft", 40).with_warmup(2000).with_until(14_000);
    let expected = [
        ("north.sky.flying", flying),
        ("centre.squadron.utilization", squadron / 6.0),
        ("south.shop.utilization", shop / 15.0),
        ("depot.works.utilization", depot / 25.0),
    ];
    assert_means(&fleet(), &experiment, &expected);
}

#[test]
fn about_eight_aircraft_are_ready_and_shorter_repairs_add_to_them() {
    let usual = replicate(&fleet(), &Experiment::new(), 30, ready);
    assert!((7.4..8.9).contains(&mean(&usual)));
    let quicker = replicate(&fleet(), &Experiment::new().with_parameter("t8", 55), 30, ready);
    // The gain is a third of one replication's spread: only common random numbers can show it.
    assert!(paired_t(&quicker, &usual) > 3.0);
}

#[test]
fn the_cost_is_that_of_the_hours_taken_off() {
    let free = (1..=8).fold(Experiment::new(), |all, i| all.with_parameter(format!("cost{i}"), 0));
    let experiment = free.with_parameter("cost2", 3).with_parameter("t2", 70).with_until(1);
    let cost = run(&fleet(), &experiment).value("budget.cost").unwrap();
    assert!((cost - (1000.0 + 3.0 * (80.0 - 70.0))).abs() < 1e-9);
}
