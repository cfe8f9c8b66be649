//! The parts of an experimental frame, and machines that read jobs.

use devs_core::{Experiment, Time};
use devs_models::{Job, ModelFile};

use crate::support::{FORMALISMS, model, run, sent};

/// Both doors number their jobs from 1. After the hall, jobs reach the desk at 2, 3, 4 and 5.
/// It serves them from 2 to 6 and from 6 to 10, and has no room for the last two.
#[test]
fn a_transducer_measures_a_part_of_a_system() {
    let part = model(
        "couplings = ['door.out -> hall.in', 'hall.out -> desk.in', 'hall.out -> t.arrived',
                      'desk.out -> t.departed', 'desk.balk -> t.lost']
         [components]
         door = { type = 'source', n = 2, at = ['index - 1', 'index + 1'] }
         hall = { type = 'server', service = 2, servers = inf }
         desk = { type = 'server', service = 4, queue_capacity = 1 }
         t.type = 'transducer'",
    );
    for formalism in FORMALISMS {
        let outcome = run(&part, &Experiment::new().with_formalism(formalism).with_until(20));
        let measures = [
            "arrivals",
            "departures",
            "losses",
            "turnaround",
            "throughput",
            "work_in_progress",
            "work_in_progress_max",
        ];
        let values = measures.map(|name| outcome.value(&format!("t.{name}")).unwrap());
        assert_eq!(values, [4.0, 2.0, 2.0, 5.5, 0.1, 0.55, 2.0]);
    }
}

#[test]
fn a_transducer_knows_bare_numbers_again() {
    let bare = model(
        "inputs = ['a', 'd']
         couplings = ['a -> t.arrived', 'd -> t.departed']
         components.t.type = 'transducer'",
    );
    let events = [(1, "a", 7), (2, "a", 8), (4, "d", 8), (9, "d", 7)];
    let inputs =
        events.iter().fold(Experiment::new(), |all, &(t, port, id)| all.with_input(t, port, id));
    assert_eq!(run(&bare, &inputs).value("t.turnaround_max"), Some(8.0));
}

/// Jobs come every 2 and take 3, so job n leaves at 2 + 3n after n + 2 in the system.
#[test]
fn an_acceptor_ends_the_run_for_the_first_of_its_reasons() {
    for (keys, end) in [
        ("count = 4", 14.0),
        ("count = 0", 0.0),
        ("count = 4, time = 12.5", 12.5),
        ("count = 2, time = 12.5", 8.0),
        ("condition = 'job.age > 7'", 20.0),
        ("condition = 'count == 3', time = 11", 11.0),
        ("condition = 'value >= 5'", 11.0),
    ] {
        let frame = model(&format!(
            "couplings = ['g.out -> p.in', 'p.out -> a.in'{}]
             machines.clock = {{ outputs = ['out'], states.on = {{ ta = 5.5, output.out = 'now / 2' }} }}
             [components]
             g = {{ type = 'source', interarrival = 2 }}
             p = {{ type = 'server', service = 3 }}
             c.type = 'clock'
             a = {{ type = 'acceptor', {keys} }}",
            if keys.contains("value") { ", 'c.out -> a.value'" } else { "" }
        ));
        for formalism in FORMALISMS {
            let outcome = run(&frame, &Experiment::new().with_formalism(formalism));
            assert_eq!(
                (outcome.value("a.time"), outcome.time()),
                (Some(end), Time::new(end)),
                "{keys}"
            );
        }
    }
    let error = ModelFile::parse("test.toml", "components.a.type = 'acceptor'").unwrap_err();
    assert!(error.message().contains("what ends the run"), "{error}");
}

#[test]
fn a_machine_reads_the_jobs_that_it_receives_and_stores() {
    let scale = model(
        "inputs = ['in']
         couplings = ['in -> m.in']
         components.m.type = 'scale'
         [machines.scale]
         inputs = ['in']
         outputs = ['out']
         variables = { part = 0 }
         states.idle.on = [{ port = 'in', guard = 'value.size > 1', set.part = 'value', next = 'busy' }]
         states.busy = { ta = '2 * part.size', output.out = 'part.class', next = 'idle' }",
    );
    let job =
        |size: i32| serde_json::json!(Job::new(1).with_class("box").with_attribute("size", size));
    let inputs = Experiment::new().with_input(1, "in", job(1)).with_input(2, "in", job(3));
    assert_eq!(sent(&scale, &inputs, "m.out"), [(8.0, "box".into())]);
    for (value, message) in [
        (serde_json::json!({ "id": 4 }), "job 4 has no attribute `size`"),
        (serde_json::json!(4), "expected a job to read `size` from, found 4"),
    ] {
        let mut root = scale.start(&Experiment::new().with_input(1, "in", value)).unwrap();
        let error = root.run().unwrap_err().to_string();
        assert!(error.contains(message) && error.contains("states.idle.on.1.guard"), "{error}");
    }
}
