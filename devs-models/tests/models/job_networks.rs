//! What must hold in any network of job blocks, under shifts, priorities and pre-emption.

use std::collections::{BTreeMap, BTreeSet};

use devs_core::{Experiment, Model, RootCoordinator};
use serde_json::Value as Json;

use crate::random_network::{JOBS, random_network};
use crate::station_support::{assert_accounted, number, value, variants};
use crate::support::watch;

const NETWORKS: u64 = 150;
const UNTIL: f64 = 1500.0;

fn list<'a>(state: &'a Json, field: &str) -> &'a [Json] {
    state[field].as_array().map_or(&[], Vec::as_slice)
}

/// The issuer and number of every ticket on a job, anywhere in a state.
fn collect_tickets(state: &Json, tickets: &mut BTreeSet<(usize, u64)>) {
    let key = |ticket: &Json| (number(ticket, "issuer") as usize, number(ticket, "number") as u64);
    tickets.extend(list(state, "tickets").iter().map(key));
    let fields = state.as_object().into_iter().flat_map(|fields| fields.values());
    let parts = state.as_array().into_iter().flatten().chain(fields);
    parts.for_each(|part| collect_tickets(part, tickets));
}

/// Units are free only while the first in line, a request or an interrupted job, needs more.
fn has_no_needless_wait(resource: &Json) -> bool {
    let free = number(resource, "capacity") - number(resource, "in_use");
    let missing = list(resource, "holders").iter().filter_map(|holder| holder["missing"].as_f64());
    let first = list(resource, "waiting").first().map(|request| number(request, "units"));
    missing.chain(first).reduce(f64::max).is_none_or(|wanted| wanted > free)
}

fn has_no_idle_server(station: &Json) -> bool {
    let taken = list(station, "in_service").len() + list(station, "repairs").len();
    let is_full = station["servers"].as_u64().is_some_and(|servers| taken as u64 >= servers);
    is_full || list(station, "waiting").is_empty()
}

/// Checks the states of all blocks between two instants.
fn check_states(root: &RootCoordinator, text: &str) {
    let blocks = root.structure().root().children();
    let states: Vec<_> = blocks.map(|b| (b, root.state_of(b).unwrap().to_json())).collect();
    let mut tickets = BTreeSet::new();
    states.iter().for_each(|(_, state)| collect_tickets(state, &mut tickets));
    for (block, state) in &states {
        let place = || format!("`{}` at {} is {state} in\n{text}", block.name(), root.now());
        if state.get("holders").is_some() {
            let holders = list(state, "holders");
            let held = holders.iter().map(|h| number(h, "units") - number(h, "missing"));
            assert_eq!(held.sum::<f64>(), number(state, "in_use"), "{}", place());
            let issued = tickets.iter().filter(|(issuer, _)| *issuer == block.index()).count();
            assert!(holders.len() <= issued, "nobody holds some units: {}", place());
            assert!(has_no_needless_wait(state), "{}", place());
        } else if state.get("servers").is_some() {
            assert!(has_no_idle_server(state), "{}", place());
        }
    }
}

/// The jobs that the blocks report as held are those that were made and have not left.
fn check_count(root: &RootCoordinator, text: &str) {
    let outcome = root.outcome();
    let held = number(&serde_json::to_value(&outcome.ending().backlog).unwrap(), "held");
    let inside = value(&outcome, "door.count") - value(&outcome, "exit.count");
    // A block rounds the shares of a job that its copies stand for.
    let holds_copies = |block| {
        let state = root.state_of(block).unwrap().to_json().to_string();
        state.contains("branches") || block.name().starts_with("join")
    };
    let rounding = root.structure().root().children().filter(|&b| holds_copies(b)).count();
    let is_close = (held - inside).abs() <= 0.5 * rounding as f64;
    assert!(is_close, "{held} are held, and not {inside}, at {} in\n{text}", root.now());
}

#[test]
fn every_job_gets_through_and_no_unit_is_lost_or_left_idle() {
    for network in 0..NETWORKS {
        let text = random_network(network, network % 2 == 0);
        let (model, experiment) = &variants(&text, UNTIL)[network as usize % 3];
        // Blocks report only at the end of a run, so this one ends again and again.
        let mut root = model.start(&experiment.clone().with_until(1)).unwrap();
        for end in (1..=20).map(|step| f64::from(step) * 1.7).chain([UNTIL]) {
            root.run_until(end).unwrap_or_else(|error| panic!("{error}\n{text}"));
            check_states(&root, &text);
            check_count(&root, &text);
        }
        let outcome = root.outcome();
        assert!(outcome.warnings().is_empty(), "{:?}\n{text}", outcome.warnings());
        let ids = arrivals_at_exit(model, experiment).into_keys().collect::<Vec<_>>();
        assert_eq!(ids, (1..=JOBS).collect::<Vec<_>>(), "{text}");
        assert_eq!(value(&outcome, "exit.count"), JOBS as f64, "{text}");
    }
}

/// When each job leaves, by its id.
fn arrivals_at_exit(model: &Model, experiment: &Experiment) -> BTreeMap<usize, f64> {
    let jobs = watch(model, experiment, |step, transition| {
        let inputs = transition.inputs().filter(|_| transition.component().name() == "exit");
        inputs.map(|input| (step.time().as_f64(), input.value().to_json())).collect::<Vec<_>>()
    });
    for (time, job) in &jobs {
        assert_accounted(*time, job);
        assert!(job.get("tickets").is_none() && job.get("branches").is_none(), "{job}");
    }
    jobs.iter().map(|(time, job)| (number(job, "id") as usize, *time)).collect()
}

/// The first instant at which a block that minds their order hears of two jobs or from two senders.
fn first_tie(model: &Model, experiment: &Experiment) -> f64 {
    let heard = watch(model, experiment, |step, transition| {
        let block = transition.component();
        let minds_order = ["r0", "r1", "r2", "server", "batch", "gate"]
            .iter()
            .any(|name| block.name().starts_with(name));
        let inputs = transition.inputs().filter(|_| minds_order);
        let news = inputs.filter_map(|input| {
            let message = input.value().to_json();
            let job = message.get("id").or(message.get("job"))?.as_u64()?;
            let is_of_job = message["action"] != "take" && message["action"] != "withdraw";
            let sender = input.emission().from().component().index();
            is_of_job.then_some(((step.time(), block.index()), (job, sender)))
        });
        news.collect::<Vec<_>>()
    });
    let mut first = BTreeMap::new();
    let tie =
        heard.into_iter().find(|&(moment, news)| *first.entry(moment).or_insert(news) != news);
    tie.map_or(f64::INFINITY, |((time, _), _)| time.as_f64())
}

#[test]
fn the_formalisms_agree_until_events_tie() {
    let mut compared = 0;
    for network in 0..NETWORKS {
        let text = random_network(NETWORKS + network, false);
        let variants = variants(&text, UNTIL);
        let tie = first_tie(&variants[0].0, &variants[0].1);
        let [parallel, classic, reversed] = variants.map(|(model, experiment)| {
            let mut exits = arrivals_at_exit(&model, &experiment.with_until(tie.min(UNTIL)));
            exits.retain(|_, time| *time < tie);
            exits
        });
        assert!(parallel == classic && parallel == reversed, "{text}");
        compared += parallel.len();
    }
    assert!(compared >= NETWORKS as usize, "only {compared} jobs left before a tie");
}
