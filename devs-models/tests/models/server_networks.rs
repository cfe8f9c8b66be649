//! Random lines of servers. Small whole times make most events simultaneous.

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::station_support::{assert_accounted, number, text, value, variants};
use crate::support::{run, sent, watch};

const UNTIL: f64 = 400.0;

/// One choice from each row makes a server. None has more than 3 servers or 2 waiting places.
fn server() -> impl Strategy<Value = String> {
    let rows: [&[&str]; 7] = [
        &["service = 'discrete_uniform(0, 3)'"],
        &[
            "servers = 1",
            "servers = 3",
            "schedule = [[0, 3], [4, 0], [6, 1]], period = 9",
            "schedule = [[0, 2], [5, 0], [7, 1]], period = 9, shift_end = 'resume'",
            "schedule = [[0, 1], [4, 3], [6, 0]], period = 9, shift_end = 'restart'",
        ],
        &["queue_capacity = 0", "queue_capacity = 2"],
        &["", "discipline = 'lifo'", "discipline = 'priority'", "discipline = 'sjf'"],
        &["", "preemption = 'resume'", "preemption = 'restart'"],
        &["patience = inf", "patience = 'poisson(2)'", "patience = 1, balk_if = 'bernoulli(0.3)'"],
        &[
            "",
            "failures = { uptime = 'discrete_uniform(1, 9)', repair = 'poisson(2)' }",
            "failures = { busy_time = 4, repair = 1, job = 'restart' }",
            "failures = [{ count = 2, repair = 2 }, { uptime = 3, repair = 1, job = 'finish' }]",
        ],
    ];
    rows.map(select).prop_map(|keys| {
        keys.into_iter().filter(|key| !key.is_empty()).collect::<Vec<_>>().join(", ")
    })
}

fn door() -> impl Strategy<Value = (usize, String)> {
    prop::collection::vec(0..25u32, 1..30).prop_map(|mut times| {
        times.sort_unstable();
        (
            times.len(),
            format!("door = {{ type = 'source', at = {times:?}, priority = 'poisson(1)' }}"),
        )
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 60, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
    })]

    #[test]
    fn no_job_is_lost_or_doubled_and_no_capacity_exceeded(
        (jobs, door) in door(), a in server(), b in server(), blocks: bool,
    ) {
        let components = format!(
            "{door}\na = {{ type = 'server', {a}, blocking = {blocks} }}\nb = {{ type = 'server', {b} }}"
        );
        for (model, experiment) in variants(&text(&["door > a > b"], &components), UNTIL) {
            let mut ids = Vec::new();
            for port in ["a.balk", "a.renege", "b.balk", "b.renege", "b.out"] {
                for (time, job) in sent(&model, &experiment, port) {
                    assert_accounted(time, &job);
                    ids.push(number(&job, "id") as usize);
                }
            }
            ids.sort_unstable();
            prop_assert_eq!(ids, (1..=jobs).collect::<Vec<_>>());

            let states = watch(&model, &experiment, |_, transition| [transition.state().to_json()]);
            for state in states {
                let count = |field: &str| state[field].as_array().map_or(0, Vec::len);
                prop_assert!(count("in_service") <= 3 && count("waiting") <= 2, "{state}");
            }

            let outcome = run(&model, &experiment);
            let shares = ["idle", "busy", "blocked", "failed", "off_shift"];
            let shares: Vec<f64> = shares.iter().filter_map(|s| outcome.value(&format!("a.{s}"))).collect();
            prop_assert!(shares.is_empty() || (shares.iter().sum::<f64>() - 1.0).abs() < 1e-9);
            if blocks && !["preemption", "shift_end", "balk_if"].iter().any(|key| b.contains(key)) {
                prop_assert_eq!(value(&outcome, "b.balked"), 0.0);
            }
        }
    }

    /// Little's law is exact for a system that starts and ends empty.
    #[test]
    fn a_server_obeys_little_and_ignores_the_formalism((_, door) in door(), keys in server()) {
        let components = format!("{door}\na = {{ type = 'server', {keys} }}");
        let results = variants(&text(&["door > a"], &components), UNTIL).map(|(model, experiment)| {
            let jobs = ["a.out", "a.balk", "a.renege"].map(|port| sent(&model, &experiment, port));
            (jobs.concat(), value(&run(&model, &experiment), "a.work_in_progress"))
        });
        let (jobs, in_progress) = &results[0];
        let stays: f64 = jobs.iter().map(|(time, job)| time - number(job, "created")).sum();
        prop_assert!((in_progress * UNTIL - stays).abs() < 1e-6);
        prop_assert!(results[0] == results[1] && results[0] == results[2]);
    }

    /// Patience without end changes nothing, except that the server leaves its tuned path.
    #[test]
    fn the_plain_server_agrees_with_the_full_one(
        (_, door) in door(), servers in 0..4u32, places in 0..4u32, discipline in "fifo|lifo|priority",
    ) {
        let [plain, full] = ["", ", patience = inf"].map(|extra| {
            let components = format!(
                "{door}\na = {{ type = 'server', service = 'poisson(2)', servers = {servers}, \
                 queue_capacity = {places}, discipline = '{discipline}'{extra} }}"
            );
            let [(model, experiment), ..] = variants(&text(&["door > a"], &components), UNTIL);
            let outcome = run(&model, &experiment);
            let measures = outcome.measures().filter(|measure| measure.name() != "a.reneged");
            let measures: Vec<_> = measures.map(|m| m.value().map(|v| (v * 1e9).round())).collect();
            (["a.out", "a.balk"].map(|port| sent(&model, &experiment, port)), measures)
        });
        prop_assert_eq!(plain, full);
    }
}
