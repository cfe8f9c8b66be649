//! Random routes through shared resources. Small whole times make most events simultaneous.

use std::fmt::Write;

use devs_core::{Coupled, Error, Experiment, RootCoordinator};
use devs_models::{Delay, Distribution, Interruption, Release, Resource, Resources, Seize};
use devs_models::{Sink, Source};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::station_support::{assert_accounted, number, text, value, variants};
use crate::support::{FORMALISMS, sent};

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

const RULES: [Interruption; 3] =
    [Interruption::Finish, Interruption::Resume, Interruption::Restart];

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

/// How many jobs finish when each route takes one unit of several resources in turn. Resources
/// that are not `watched` do not report to each other, and no route takes one twice, so no deadlock
/// is found among them.
fn finished(
    resources: &[(usize, Interruption); 3],
    routes: &[Vec<usize>],
    is_watched: bool,
    experiment: &Experiment,
) -> Result<usize, Error> {
    let (mut yard, mut watched) = (Coupled::new("yard"), Resources::new());
    let all = [0, 1, 2].map(|number| {
        let (capacity, rule) = resources[number];
        let (name, resource) =
            (format!("r{number}"), Resource::new(capacity).with_preemption(rule));
        if is_watched { watched.add(&mut yard, &name, resource) } else { yard.add(name, resource) }
    });
    let (give, exit) =
        (Release::all().attach(&mut yard, "give", &all), yard.add("exit", Sink::new()));
    yard.connect(give.port(Release::OUT), exit.port(Sink::IN));
    for (number, route) in routes.iter().enumerate() {
        let door = Source::every(Distribution::poisson(4.0)?).with_limit(JOBS as u64);
        let door = door.with_priority(Distribution::poisson(1.0)?);
        let mut last = yard.add(format!("door{number}"), door).port(Source::OUT);
        for &step in route {
            let take =
                Seize::new(1.0).attach(&mut yard, &format!("take{number}{step}"), &[all[step]]);
            let work =
                yard.add(format!("work{number}{step}"), Delay::new(Distribution::poisson(1.0)?));
            yard.connect(last, take.port(Seize::IN));
            yard.connect(take.port(Seize::OUT), work.port(Delay::IN));
            last = work.port(Delay::OUT);
        }
        yard.connect(last, give.port(Release::IN));
    }
    Ok(value(&RootCoordinator::new(yard, experiment)?.run()?, "exit.count") as usize)
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 150, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
    })]

    #[test]
    fn an_alarm_is_raised_exactly_when_jobs_would_be_stuck_for_ever(
        resources in prop::array::uniform3((1..=2usize, select(&RULES[..]))),
        routes in prop::collection::vec(Just(vec![0, 1, 2]).prop_shuffle(), 2..=3),
        formalism in select(&FORMALISMS[..]),
    ) {
        let experiment = Experiment::new().with_formalism(formalism);
        let unwatched = finished(&resources, &routes, false, &experiment).unwrap();
        match finished(&resources, &routes, true, &experiment) {
            Ok(count) => prop_assert_eq!(count, routes.len() * JOBS),
            Err(error) => prop_assert!(unwatched < routes.len() * JOBS, "{error}"),
        }
    }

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
