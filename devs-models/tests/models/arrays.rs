//! Arrays of components, and types that take parameters.

use devs_core::{Experiment, Model};
use devs_models::ModelFile;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::faults::assert_found;
use crate::support::{FORMALISMS, model, run};

fn couplings(model: &Model, n: i32) -> Vec<String> {
    let prepared = model.prepare(&Experiment::new().with_parameter("n", n)).unwrap();
    let all = prepared.structure().root().couplings();
    all.map(|coupling| format!("{} {}", coupling.from(), coupling.to())).collect()
}

#[test]
fn indexed_couplings_make_the_usual_shapes() {
    for (rule, n, expected) in [
        ("a[i].out -> a[i + 1].in for i in 1..n - 1", 3, "a1.out a2.in,a2.out a3.in"),
        ("a[i].out -> a[i + 1].in for i in 1..n - 1", 1, ""),
        ("a[i].out -> a[i % n + 1].in for i in 1..n", 3, "a1.out a2.in,a2.out a3.in,a3.out a1.in"),
        ("r.out1 -> a.in", 2, "r.out1 a1.in,r.out1 a2.in"),
        ("a.out -> r.in", 2, "a1.out r.in,a2.out r.in"),
        ("a.out -> r.in", 0, ""),
        ("a.out -> a.in", 2, "a1.out a2.in,a2.out a1.in"),
        ("a2.out -> a[n].in", 12, "a2.out a12.in"),
        ("r.out[k] -> a[k].in for k in 1..n", 2, "r.out1 a1.in,r.out2 a2.in"),
        (
            "a[i].out -> a[j].in for i in 1..n for j in i..n if j - i == 2",
            4,
            "a1.out a3.in,a2.out a4.in",
        ),
        ("r.out1 -> a.in if n < 2", 2, ""),
        ("r.out1 -> a.in if n < 2", 1, "r.out1 a1.in"),
        ("a[floor(0.5 * n)].out -> r.in", 5, "a2.out r.in"),
    ] {
        let shape = model(&format!(
            "params.n = 4
             couplings = ['{rule}']
             components.a = {{ type = 'server', n = 'n', service = 1 }}
             components.r = {{ type = 'router', weights = {{ n = 'max(n, 1)', each = 'i' }} }}"
        ));
        assert_eq!(couplings(&shape, n).join(","), expected, "{rule}");
    }
}

#[test]
fn copies_behave_as_components_that_are_written_out() {
    let array = model(
        "couplings = ['door.out -> s[1].in', 's[1].out -> s[2].in', 's[2].out -> exit.in']
         select = ['s']
         [components]
         door = { type = 'source', interarrival = 'exponential(3)', limit = 200 }
         s = { type = 'server', n = 2, service = 'exponential(index)' }
         exit.type = 'sink'",
    );
    let by_hand = model(
        "couplings = ['door.out -> s1.in', 's1.out -> s2.in', 's2.out -> exit.in']
         select = ['s1', 's2']
         [components]
         door = { type = 'source', interarrival = 'exponential(3)', limit = 200 }
         s1 = { type = 'server', service = 'exponential(1)' }
         s2 = { type = 'server', service = 'exponential(2)' }
         exit.type = 'sink'",
    );
    for formalism in FORMALISMS {
        let experiment = Experiment::new().with_formalism(formalism);
        let [array, by_hand] = [&array, &by_hand].map(|model| run(model, &experiment));
        for measure in ["s1.wait", "s2.wait", "exit.time_in_system"] {
            assert_eq!(array.value(measure).unwrap(), by_hand.value(measure).unwrap());
        }
    }
}

const SOUND: &str = r#"params = { scale = 1, lanes = 2 }
couplings = ["door.out -> line.in", "line[i].out -> exit[i].in for i in 1..lanes"]
[components]
door = { type = "source", at = [0] }
line = { type = "chain", n = "lanes", params = { length = "index + 1" } }
exit = { type = "sink", n = "lanes" }
[coupled.chain]
params = { length = { default = 1, min = 1, integer = true }, scale = "10 * scale" }
inputs = ["in"]
outputs = ["out"]
couplings = ["in -> step1.in", "step[k].out -> step[k + 1].in for k in 1..length - 1", "step[length].out -> out"]
components.step = { type = "hold", n = "length", params = { time = "index * scale" } }
[machines.hold]
params = { time = 1, extra = "time / 10" }
inputs = ["in"]
outputs = ["out"]
variables = { part = 0 }
states.idle.on = [{ port = "in", set = { part = "value" }, next = "busy" }]
states.busy = { ta = "time + extra", output = { out = "part" }, next = "idle" }
"#;

#[test]
fn parameters_pass_down_through_types() {
    let file = ModelFile::parse("test.toml", SOUND).unwrap();
    assert_eq!(file.warnings(), []);
    let larger = Experiment::new().with_parameter("lanes", 3).with_parameter("scale", 2);
    let outcome = run(&file.model(), &larger);
    // Line n has n + 1 steps, and step k takes 1.1 × 20 × k.
    for (exit, steps) in [("exit1", 3.0), ("exit2", 6.0), ("exit3", 10.0)] {
        assert_eq!(outcome.value(&format!("{exit}.time_in_system")), Some(22.0 * steps));
    }
}

#[test]
fn each_fault_is_found_at_its_line_and_column() {
    assert_found(
        SOUND,
        &[
            ("exit[i].in", "exit[§i + 1].in", "with i = 2, there is no `exit[3]`"),
            ("exit[i].in", "exit[§i / 2].in", "whole number, not 0.5"),
            ("exit[i].in", "exit[§j].in", "unknown name `j`"),
            (
                "line[i].out -> exit[i].in for i in 1..lanes",
                "line[§i].out -> exit.in",
                "`for i in 1..3`",
            ),
            ("for i in 1..lanes", "§for i = 1 to lanes", "`for i in 1..n`"),
            ("1..lanes", "1..§lane", "did you mean `lanes`?"),
            ("door.out", "§door[1].out", "not an array"),
            (
                "\"line[i].out -> exit[i]",
                "§\"line[1].out -> exit[1]",
                "with i = 2, this coupling is made twice",
            ),
            ("\"sink\", n = \"lanes\"", "\"sink\", n = §-1", "0 or more"),
            ("\"sink\", n = \"lanes\"", "\"sink\", n = §inf", "lower `n`"),
            ("exit = {", "§exit2.type = \"sink\"\nexit = {", "a copy of `exit` is named `exit2`"),
            ("at = [0]", "at = [\"§index\"]", "give the component an `n`"),
            ("{ length = \"index + 1\" }", "{ §lenght = 2 }", "did you mean `length`?"),
            ("params = { length = \"index + 1\" }", "§length = 2", "`params.length`"),
            ("\"index + 1\"", "§\"index - 1\"", "at least 1, not 0"),
            ("\"index + 1\"", "§1.5", "a whole number"),
            ("time = 1,", "§time = \"extra\",", "depends on itself"),
            ("type = \"hold\"", "type = §\"chain\"", "contains itself"),
            (
                "line = { type = \"chain\", n = \"lanes\", params = { length = \"index + 1\" } }",
                "§line = { type = \"chain\", n = 1e4, params.length = 1e3 }",
                "more than 1000000 components",
            ),
        ],
    );
}

#[test]
fn loops_and_lists_are_limited() {
    let text = "couplings = ['a[1].out -> a[2].in for i in 1..1e15 for j in 1..0']
                components.a = { type = 'server', service = 1, n = 2 }";
    let error = ModelFile::parse("test.toml", text).unwrap_err();
    assert!(error.message().contains("make them smaller"), "{error}");
    let lists = "components.a = { type = 'source', n = 1e5, at = { n = 1e5, each = 'index' } }";
    let error = ModelFile::parse("test.toml", lists).unwrap_err();
    assert!(error.message().contains("make them smaller"), "{error}");
}

#[test]
fn warnings_name_the_copy_and_the_types_own_parameter() {
    let text = SOUND.replace("1..lanes", "2..lanes").replace("time = 1,", "time = 1, lanes = 0,");
    let warnings = ModelFile::parse("test.toml", &text).unwrap().warnings();
    let found: Vec<_> = warnings.iter().map(|w| (w.line().unwrap(), w.message())).collect();
    let expected = [
        (5, "the output `line1.out` is unconnected"),
        (6, "the input `exit1.in` is unconnected"),
        (14, "the parameter `lanes` is never used"),
    ];
    assert_eq!(found, expected);
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
    })]

    #[test]
    fn a_damaged_file_is_refused_or_builds(
        at in 0..SOUND.len(),
        removed in 0..4usize,
        inserted in r#"([-0-9a-z.\[\] é]| for | if | in ){0,2}"#,
    ) {
        let rest = SOUND.get(at + removed..).unwrap_or_default();
        match ModelFile::parse("test.toml", &format!("{}{inserted}{rest}", &SOUND[..at])) {
            Ok(file) => prop_assert!(file.model().prepare(&Experiment::new()).is_ok()),
            Err(error) => prop_assert!(error.line().is_some()),
        }
    }
}
