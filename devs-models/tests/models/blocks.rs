//! What the blocks do at awkward moments.

use devs_core::{Error, Experiment, Formalism, Model, Outcome};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::json;

use crate::support::{FORMALISMS, model, run, sent, watch};

const SELECTS: [&str; 2] = ["['door', 'desk']", "['desk', 'door']"];

/// Served and balked jobs share a sink, which Classic DEVS allows only one job in a step.
fn shop(door: &str, desk: &str, select: &str) -> String {
    format!(
        "couplings = ['door.out -> desk.in', 'desk.out -> exit.in', 'desk.balk -> exit.in']
         select = {select}
         components.door = {{ type = 'source', {door} }}
         components.desk = {{ type = 'server', {desk} }}
         components.exit = {{ type = 'sink' }}\n"
    )
}

fn jobs(model: &Model, experiment: &Experiment, port: &str) -> Vec<(f64, u64)> {
    let sent = sent(model, experiment, port).into_iter();
    sent.map(|(time, job)| (time, job["id"].as_u64().unwrap())).collect()
}

/// Checks who is served when, under both formalisms and both orders of select.
fn assert_served(door: &str, desk: &str, until: f64, expected: &[(f64, u64)]) -> Outcome {
    let experiment = Experiment::new().with_until(until);
    for (formalism, select) in FORMALISMS.into_iter().flat_map(|f| SELECTS.map(|s| (f, s))) {
        let experiment = experiment.clone().with_formalism(formalism);
        let served = jobs(&model(&shop(door, desk, select)), &experiment, "desk.out");
        assert_eq!(served, expected, "{formalism} with {select}");
    }
    run(&model(&shop(door, desk, "[]")), &experiment)
}

#[test]
fn a_job_that_comes_as_another_leaves_gets_the_place() {
    let served = [(3.0, 1), (5.0, 3), (7.0, 4)];
    let outcome =
        assert_served("at = [1, 2, 3, 5]", "service = 2, queue_capacity = 0", 7.0, &served);
    assert_eq!(outcome.value("desk.balked"), Some(1.0));
    assert_eq!(outcome.value("desk.utilization"), Some(6.0 / 7.0));
}

#[test]
fn waiting_jobs_keep_their_order_over_a_closure() {
    // Job 1 ends just as the desk closes, and starts no other.
    let desk = "service = 2, schedule = [[0, 1], [2, 0], [10, 1]]";
    let served = [(2.0, 1), (12.0, 2), (14.0, 3), (16.0, 4)];
    let outcome = assert_served("at = [0, 1, 2, 5]", desk, 20.0, &served);
    assert_eq!(outcome.value("desk.wait"), Some((0.0 + 9.0 + 10.0 + 9.0) / 4.0));
    assert_eq!(outcome.value("desk.queue_length"), Some(28.0 / 20.0));
    assert_eq!(outcome.value("desk.utilization"), Some(8.0 / 12.0));
}

#[test]
fn jobs_in_service_finish_when_capacity_drops() {
    let desk = "service = 5, schedule = [[0, 3], [1, 0]]";
    let outcome = assert_served("at = [0, 0, 0, 0]", desk, 50.0, &[(5.0, 1), (5.0, 2), (5.0, 3)]);
    assert_eq!(outcome.value("desk.utilization"), Some(1.0));
}

#[test]
fn a_schedule_has_no_servers_before_its_first_entry() {
    assert_served("at = [0]", "service = 1, schedule = [[8, 1]]", 20.0, &[(9.0, 1)]);
}

#[test]
fn a_service_of_no_time_never_fills_the_desk() {
    let served = [(1.0, 1), (1.0, 2), (1.0, 3)];
    assert_served("at = [1, 1, 1]", "service = 0, queue_capacity = 0", 2.0, &served);
}

#[test]
fn the_discipline_picks_the_next_job() {
    let served = [(11.0, 1), (21.0, 3), (31.0, 2)];
    assert_served(
        "interarrival = 1, limit = 3",
        "service = 10, discipline = 'lifo'",
        99.0,
        &served,
    );
    let desk = model(
        "inputs = ['in']\ncouplings = ['in -> desk.in']
         components.desk = { type = 'server', service = 1, discipline = 'priority' }",
    );
    let inputs = (1..).zip([5.0, 2.0, -1.0, 0.0, 2.0, -3.5, -0.0]);
    let experiment = inputs.fold(Experiment::new(), |experiment, (id, priority)| {
        experiment.with_input(0, "in", json!({ "id": id, "priority": priority }))
    });
    let order: Vec<u64> = jobs(&desk, &experiment, "desk.out").iter().map(|job| job.1).collect();
    assert_eq!(order, [1, 6, 3, 4, 7, 2, 5]);
}

#[test]
fn a_tally_with_no_observations_is_missing() {
    let outcome = assert_served("at = [1]", "service = 1, servers = 0", 5.0, &[]);
    assert_eq!((outcome.value("desk.wait"), outcome.value("exit.time_in_system")), (None, None));
    assert_eq!(outcome.value("exit.count"), Some(0.0));
}

#[test]
fn a_bad_duration_names_its_component() {
    for (door, desk, path) in [
        ("interarrival = 1", "service = 'normal(1, 5)'", "desk"),
        ("interarrival = 1", "service = 'sqrt(normal(1, 5))'", "desk"),
        ("interarrival = '3 + uniform(-4, 1)'", "service = 1", "door"),
    ] {
        let experiment = Experiment::new().with_until(1000).with_seed(7);
        let started = model(&shop(door, desk, "[]")).start(&experiment);
        let error = started.and_then(|mut root| root.run()).unwrap_err();
        assert!(matches!(error, Error::BadDuration { .. }), "{error}");
        assert_eq!(error.site().map(|site| (site.path(), site.seed())), Some((path, 7)));
    }
    let mended = model(&shop("interarrival = 1", "service = 'truncate(normal(1, 5), 0)'", "[]"));
    assert!(run(&mended, &Experiment::new().with_until(1000)).value("desk.served") > Some(100.0));
}

#[test]
fn an_unrelated_component_changes_no_number() {
    let text = shop("interarrival = 'exponential(1)'", "service = 'gamma(2, 0.4)'", "[]");
    let other =
        format!("components.a = {{ type = 'source', interarrival = 'uniform(0, 1)' }}\n{text}");
    let experiment = Experiment::new().with_until(200);
    let [alone, beside] = [text, other].map(|text| sent(&model(&text), &experiment, "desk.out"));
    assert!(alone.len() > 100 && alone == beside);
}

#[test]
fn states_are_readable_and_a_job_takes_two_steps() {
    let shop = model(&shop("at = [1, 2]", "service = 3", "[]"));
    let states = watch(&shop, &Experiment::new(), |_, transition| [transition.state().to_json()]);
    let busy = json!({
        "phase": "busy",
        "servers": 1,
        "in_service": [{ "id": 1, "created": 1, "until": 4 }],
        "waiting": [{ "id": 2, "created": 2, "since": 2 }],
    });
    for state in
        [busy, json!({"phase": "done", "count": 2}), json!({"phase": "passive", "count": 2})]
    {
        assert!(states.contains(&state), "{state} is not in {states:?}");
    }
    assert_eq!(run(&shop, &Experiment::new()).steps(), 4);
}

#[test]
fn a_router_passes_a_batch_under_both_formalisms() {
    let fork = model(
        "couplings = ['door.out -> fork.in', 'fork.out1 -> exit.in', 'fork.out2 -> exit.in']
         components.door = { type = 'source', at = [1, 1, 1, 1, 1], limit = 4 }
         components.fork = { type = 'router', weights = [1, 1] }
         components.exit = { type = 'sink' }",
    );
    for formalism in FORMALISMS {
        let outcome = run(&fork, &Experiment::new().with_formalism(formalism));
        assert_eq!(outcome.value("exit.count"), Some(4.0));
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 200, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
    })]

    /// Small whole times make most events simultaneous.
    #[test]
    fn classic_equals_parallel(
        mut times in prop::collection::vec(0..20u32, 1..40),
        staff in prop::array::uniform3(0..4u32),
        capacity in 0..4u32,
        discipline in "fifo|lifo|priority",
        select in prop::sample::select(&SELECTS[..]),
    ) {
        times.sort_unstable();
        let [early, middle, late] = staff;
        let desk = format!(
            "service = 'discrete_uniform(0, 4)', queue_capacity = {capacity}, \
             discipline = '{discipline}', schedule = [[0, {early}], [5, {middle}], [12, {late}], [30, 1]]"
        );
        let shop = model(&shop(&format!("at = {times:?}, priority = 'poisson(1)'"), &desk, select));
        let observe = |formalism| {
            let experiment = Experiment::new().with_until(100).with_formalism(formalism);
            let outcome = run(&shop, &experiment);
            let measures: Vec<_> = outcome.measures().map(|measure| measure.value()).collect();
            (jobs(&shop, &experiment, "desk.out"), jobs(&shop, &experiment, "desk.balk"), measures)
        };
        let parallel = observe(Formalism::Parallel);
        prop_assert_eq!(parallel.0.len() + parallel.1.len(), times.len());
        prop_assert_eq!(parallel, observe(Formalism::Classic));
    }
}
