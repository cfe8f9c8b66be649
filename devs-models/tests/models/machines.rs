use devs_core::{Experiment, Model};
use serde_json::{Value as Json, json};

use crate::support::{FORMALISMS, assert_means, model, run, sent};

/// One machine `m`, whose inputs `a` and `b` are the root's and whose output is `out`.
fn machine(body: &str) -> Model {
    model(&format!(
        "inputs = ['a', 'b']\ncouplings = ['a -> m.a', 'b -> m.b']\ncomponents.m.type = 'm'
         [machines.m]\ninputs = ['a', 'b']\noutputs = ['out']\n{body}"
    ))
}

fn inputs(inputs: &[(f64, &str, Json)]) -> Experiment {
    let add = |all: Experiment, (time, port, value): &(f64, &str, Json)| {
        all.with_input(*time, *port, value.clone())
    };
    inputs.iter().fold(Experiment::new().with_until(100), add)
}

#[test]
fn guards_and_assignments_make_a_counter() {
    let counter = machine(
        "variables = { total = 0, twice = 0 }
         states.adding.on = [
            { port = 'a', guard = 'total + value < 10', set = { total = 'total + value' } },
            { port = 'a', set = { total = 'total + value', twice = '2 * total' }, next = 'full' },
         ]
         states.full = { ta = 'total / 4', output = { out = 'twice + now' }, next = 'done' }
         states.done = {}",
    );
    let experiment = inputs(&[(1.0, "a", json!(4)), (2.0, "a", json!(5)), (3.0, "a", json!(3))]);
    assert_eq!(sent(&counter, &experiment, "m.out"), [(6.0, json!(30))]);
}

#[test]
fn ignored_input_moves_neither_the_next_event_nor_elapsed() {
    let timer = machine(
        "variables = { seen = 0 }
         states.on.ta = 10
         states.on.output = { out = 'seen' }
         states.on.on = [{ port = 'b', value = 'go', set = { seen = 'elapsed' } }]",
    );
    let noise = [(1.0, "a", json!(1)), (2.0, "b", json!("no")), (7.0, "b", json!("go"))];
    assert_eq!(sent(&timer, &inputs(&noise).with_until(10), "m.out"), [(10.0, json!(7))]);
}

#[test]
fn confluent_sets_the_order_of_the_two_transitions() {
    for (order, expected) in [("internal-first", 11), ("external-first", 20)] {
        let both = machine(&format!(
            "confluent = '{order}'\nvariables = {{ x = 1 }}
             states.s = {{ ta = 5, output = {{ out = 'x' }}, set = {{ x = '10 * x' }}, \
                           on = [{{ port = 'a', set = {{ x = 'x + 1' }} }}] }}"
        ));
        let outputs = sent(&both, &inputs(&[(5.0, "a", json!(0))]).with_until(10), "m.out");
        assert_eq!(outputs, [(5.0, json!(1)), (10.0, json!(expected))]);
    }
}

#[test]
fn a_bag_fires_one_rule_unless_each_is_set() {
    for (each, expected) in [(false, 100.0), (true, 103.0)] {
        let adder = machine(&format!(
            "each = {each}\nstates.s.on = [
                {{ port = 'b', count = {{ sum = 'value' }} }}, {{ port = 'a', count = {{ sum = 'value' }} }}]"
        ));
        let bag = inputs(&[(1.0, "a", json!(1)), (1.0, "a", json!(2)), (1.0, "b", json!(100))]);
        assert_eq!(run(&adder, &bag).value("m.sum"), Some(expected));
    }
}

#[test]
fn a_list_under_next_branches_on_guards() {
    let countdown = machine(
        "variables = { n = 3 }
         states.tick = { ta = 1, output = { out = 'n' }, set = { n = 'n - 1' }, next = [{ guard = 'n == 0', next = 'off' }] }
         states.off = {}",
    );
    let expected = [(1.0, json!(3)), (2.0, json!(2)), (3.0, json!(1))];
    assert_eq!(sent(&countdown, &inputs(&[]), "m.out"), expected);
}

#[test]
fn random_durations_give_the_availability_of_renewal_theory() {
    let unit = machine(
        "levels = { up = \"phase == 'up'\" }
         states.up = { ta = 'exponential(9)', next = 'down' }
         states.down = { ta = 'uniform(2, 4)', next = 'up' }",
    );
    assert_means(&unit, &Experiment::new().with_until(50_000), &[("m.up", 0.75)]);
}

#[test]
fn a_fault_names_the_expression_and_only_if_it_is_reached() {
    let echo = machine(
        "variables = { x = 0 }
         states.idle.on = [{ port = 'a', set = { x = 'value' }, next = 'busy' }]
         states.busy = { ta = 5, output = { out = 'x + 1' }, on = [{ port = 'b', next = 'idle' }] }",
    );
    let text = (1.0, "a", json!("word"));
    assert_eq!(sent(&echo, &inputs(&[text.clone(), (2.0, "b", json!(0))]), "m.out"), []);
    let error = echo.start(&inputs(&[text])).unwrap().run().unwrap_err().to_string();
    assert!(error.contains("`m` at time 6"), "{error}");
    assert!(error.contains("`machines.m.states.busy.output.out`: expected a number"), "{error}");
}

#[test]
fn a_job_survives_a_machine_and_any_other_value_starts_one() {
    let line = model(
        "couplings = ['door.out -> hold.in', 'hold.job -> exit.in', 'hold.note -> cell.in']
         components.door = { type = 'source', at = [1], priority = 2 }
         components.hold = { type = 'hold', variables = { delay = 4 } }
         components.exit = { type = 'sink' }
         components.cell = { type = 'cell' }
         [coupled.cell]
         inputs = ['in']
         couplings = ['in -> desk.in', 'desk.out -> exit.in']
         components = { desk = { type = 'server', service = 3 }, exit = { type = 'sink' } }
         [machines.hold]
         inputs = ['in']
         outputs = ['job', 'note']
         variables = { held = 0, delay = 1 }
         states.idle.on = [{ port = 'in', set = { held = 'value' }, next = 'busy' }]
         states.busy = { ta = 'delay', output = { job = 'held', note = 'sent' }, next = 'idle' }",
    );
    for formalism in FORMALISMS {
        let experiment = Experiment::new().with_formalism(formalism);
        let job = json!({ "id": 1, "created": 1, "priority": 2.0 });
        assert_eq!(sent(&line, &experiment, "hold.job"), [(5.0, job)]);
        let outcome = run(&line, &experiment);
        assert_eq!(outcome.value("exit.time_in_system"), Some(4.0));
        assert_eq!(outcome.value("cell.exit.time_in_system"), Some(3.0));
    }
}
