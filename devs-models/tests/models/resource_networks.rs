//! Random routes through shared resources. Small whole times make most events simultaneous.

use std::fmt::Write;

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::station_support::{assert_accounted, number, text, value, variants};
use crate::support::sent;

const JOBS: usize = 5;
const UNTIL: f64 = 1500.0;

/// Each has 4 units at its peak, again and again, so a job that never finishes is in a deadlock.
const RESOURCES: [&str; 7] = [
    "capacity = 4",
    "capacity = 4",
    "capacity = 4, preemption = 'resume'",
    "capacity = 4, preemption = 'restart'",
    "schedule = [[0, 4], [30, 1], [34, 0]], period = 37",
    "schedule = [[0, 1], [3, 0], [5, 4]], period = 90, shift_end = 'resume'",
    "schedule = [[0, 2], [4, 0], [6, 4]], period = 90, shift_end = 'resume', preemption = 'resume'",
];

/// What each step seizes, and how many units.
type Route = Vec<(&'static str, u8)>;

fn route() -> impl Strategy<Value = Route> {
    let sets = &["'r1'", "'r2'", "'r3'", "['r1', 'r2']", "['r3', 'r2']"][..];
    prop::collection::vec((select(sets), 1..=2u8), 2)
}

/// Jobs keep all that they seize until the end of their route.
fn network(resources: &[&str], routes: &[Route], rule: &str) -> String {
    let (mut components, mut chains) = (String::new(), Vec::new());
    for (number, keys) in (1..).zip(resources) {
        writeln!(components, "r{number} = {{ type = 'resource', {keys} }}").unwrap();
    }
    for (name, route) in ["a", "b", "c"].into_iter().zip(routes) {
        let door = format!("interarrival = 'poisson(2)', limit = {JOBS}, priority = 'poisson(1)'");
        writeln!(components, "{name} = {{ type = 'source', {door} }}").unwrap();
        let mut chain = name.to_owned();
        for (step, (set, units)) in route.iter().enumerate() {
            writeln!(
                components,
                "{name}s{step} = {{ type = 'seize', resource = {set}, units = {units}, rule = '{rule}' }}
                 {name}d{step} = {{ type = 'delay', duration = 'discrete_uniform(0, 3)' }}"
            )
            .unwrap();
            write!(chain, " > {name}s{step} > {name}d{step}").unwrap();
        }
        chains.push(chain + " > give");
    }
    components += "give = { type = 'release', resource = ['r1', 'r2', 'r3'] }";
    text(&chains.iter().map(String::as_str).collect::<Vec<_>>(), &components)
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 150, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
    })]

    /// A run either finishes every job or reports a deadlock.
    #[test]
    fn no_job_is_lost_or_doubled_and_no_deadlock_missed(
        resources in prop::array::uniform3(select(&RESOURCES[..])),
        routes in prop::collection::vec(route(), 1..=3),
        rule in "first|round_robin|random|most_free",
    ) {
        let text = network(&resources, &routes, &rule);
        for (model, experiment) in variants(&text, UNTIL) {
            let outcome = match model.start(&experiment).unwrap().run() {
                Ok(outcome) => outcome,
                Err(error) => {
                    prop_assert!(error.to_string().contains("deadlock"), "{error}");
                    continue;
                }
            };
            let jobs = sent(&model, &experiment, "give.out");
            jobs.iter().for_each(|(time, job)| assert_accounted(*time, job));
            prop_assert!(jobs.iter().all(|(_, job)| job.get("tickets").is_none()));
            let mut ids: Vec<usize> = jobs.iter().map(|job| number(&job.1, "id") as usize).collect();
            ids.sort_unstable();
            let expected: Vec<_> = (1..=JOBS).flat_map(|id| vec![id; routes.len()]).collect();
            prop_assert_eq!(ids, expected, "{}", text);
            for resource in ["r1", "r2", "r3"] {
                let most = value(&outcome, &format!("{resource}.in_use_max"));
                prop_assert!(most <= 4.0);
            }
        }
    }
}
