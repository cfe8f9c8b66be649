//! The file forms of discrete-time systems and cellular automata.

use devs_core::Experiment;
use devs_models::{ModelFile, builtin, open};

use crate::support::{FORMALISMS, in_crate, model, run, sent};

#[test]
fn the_savings_example_follows_its_recurrence() {
    let savings = open(in_crate("../examples/models"), "savings.toml").unwrap();
    let next = |&balance: &f64| Some(1.01 * balance + (100.0 - (balance - 1000.0).max(0.0) / 2.0));
    let expected: Vec<f64> = std::iter::successors(Some(0.0), next).take(25).collect();
    for formalism in FORMALISMS {
        let balances = sent(&savings, &Experiment::new().with_formalism(formalism), "account.out");
        assert_eq!(balances.iter().map(|(_, y)| y.as_f64().unwrap()).collect::<Vec<_>>(), expected);
    }
}

#[test]
fn variables_change_together_and_a_mealy_output_reads_the_old_state() {
    let model = model(
        "couplings = ['fibonacci.out -> step.x']
         [components]
         fibonacci = { type = 'moore', period = 0.5, state = { a = 0, b = 1 }, next = { a = 'b', b = 'a + b' }, output = 'a' }
         step = { type = 'mealy', inputs = ['x'], state = { last = 0 }, next = { last = 'x' }, output = 'x - last' }",
    );
    let experiment = Experiment::new().with_until(3);
    let steps = sent(&model, &experiment, "step.out");
    let steps: Vec<f64> = steps.iter().map(|(_, y)| y.as_f64().unwrap()).collect();
    assert_eq!(steps, [0.0, 1.0, 0.0, 1.0, 1.0, 2.0, 3.0]);
    assert_eq!(run(&model, &experiment).value("fibonacci.a"), Some(12.0 / 6.0));
}

#[test]
fn a_formula_that_fails_fails_the_run() {
    let model = model(
        "components.m = { type = 'moore', state = { q = 2 }, next = { q = 'q - 1' }, output = '1 / q' }",
    );
    let error = model.start(&Experiment::new().with_until(5)).unwrap().run().unwrap_err();
    assert!(error.to_string().contains("`output` failed: it came out as inf"), "{error}");
}

#[test]
fn automata_in_files_equal_the_built_ins() {
    for (name, keys) in [("life", "height = 20, rule = 'B3/S23'"), ("elementary", "rule = 30")] {
        let file = model(&format!(
            "components.grid = {{ type = 'cellular', width = 20, density = 0.3, border = 'mirror', {keys} }}"
        ));
        let plain = Experiment::new().with_until(20);
        let set = plain.clone().with_parameter("width", 20).with_parameter("density", 0.3);
        let populations = sent(&file, &plain, "grid.out");
        assert_eq!(populations.len(), 20);
        let set = set.with_parameter("border", "mirror");
        assert_eq!(populations, sent(&builtin(name).unwrap(), &set, "grid.out"));
    }
}

/// Rule 240 moves every cell one place to the right: a conveyor.
#[test]
fn blocks_set_cells_and_hear_of_them() {
    let belt = model(
        "couplings = ['parts.out -> belt.in1', 'belt.cell1 -> end.in']
         [components]
         belt = { type = 'cellular', width = 5, rule = 240, border = 'empty', input_cells = [[0, 0]], output_cells = [[4, 0]] }
         parts = { type = 'source', at = [0.5, 2] }
         end = { type = 'sink' }",
    );
    for formalism in FORMALISMS {
        let changes = sent(&belt, &Experiment::new().with_formalism(formalism), "belt.cell1");
        let expected = [(4.0, true), (5.0, false), (6.0, true), (7.0, false)];
        assert_eq!(changes, expected.map(|(time, alive)| (time, alive.into())));
    }
}

#[test]
fn a_wrong_key_is_refused_at_its_line() {
    const LINE: &str = "type = 'cellular'\nwidth = 9\nrule = 30";
    const GRID: &str = "type = 'cellular'\nwidth = 9\nheight = 9";
    const MOORE: &str = "type = 'moore'\ninputs = ['x']\nstate = { stock = 0 }";
    for (start, last, message) in [
        (LINE, "height = 0", "cannot be 9 by 0"),
        (LINE, "density = 2", "from 0 to 1"),
        (LINE, "period = 0", "more than 0"),
        (LINE, "radius = 0", "radius of 0"),
        (LINE, "border = 'warp'", "`wrap`"),
        (LINE, "pattern = 'glider'", "does not fit"),
        (LINE, "at = [1, 0]", "add `pattern`"),
        (LINE, "output_cells = [[9, 0]]", "off the grid"),
        (GRID, "rule = 30", "needs a line"),
        (GRID, "rule = 256", "from 0 to 255"),
        (GRID, "rule = '23/3'", "not a rule"),
        (MOORE, "output = 'x'", "cannot read the input"),
        (MOORE, "output = 'stok'", "`stock`"),
        (MOORE, "output = 'uniform(0, 1)'", "cannot be random"),
        (MOORE, "next = { stok = 1 }", "`stock`"),
    ] {
        let error =
            ModelFile::parse("m.toml", &format!("[components.c]\n{start}\n{last}")).unwrap_err();
        assert!(error.line() == Some(5) && error.message().contains(message), "{error}");
    }
}
