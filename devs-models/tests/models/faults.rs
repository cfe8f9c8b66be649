//! A fault in a file is reported at its place, with what to do.

use devs_core::Experiment;
use devs_models::ModelFile;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const SOUND: &str = r#"format = 1
formalism = "parallel"
inputs = ["go"]
outputs = ["gone"]
couplings = ["door.out -> desk.in", "desk.out -> cell.in", "go -> lamp.press"]
select = ["desk"]
params = { tellers = 2, mean = 1.5 }
experiment = { until = 48, replications = 3 }
[components]
door = { type = "source", interarrival = "exponential(mean)" }
list = { type = "source", at = [1, 2] }
desk = { type = "server", servers = "tellers", service = 1, discipline = "fifo" }
rota = { type = "server", service = 2, schedule = [[0, 1], [5, 2]] }
fork = { type = "router", weights = [1, 3] }
cell = { type = "box" }
lamp = { type = "light", initial = "on", elapsed = 1 }
[coupled.box]
inputs = ["in"]
couplings = ["in -> exit.in"]
components.exit.type = "sink"
[machines.light]
inputs = ["press"]
outputs = ["glow"]
variables = { n = 0 }
states.off.on = [{ port = "press", guard = "n < 3", set = { n = "n + 1" }, next = "on" }]
states.on = { ta = 4, output = { glow = "n" }, next = "off" }
"#;

/// The text to replace, its replacement with `§` where the error must point, and the message.
const FAULTS: &[(&str, &str, &str)] = &[
    ("format = 1", "format = §2", "install a newer"),
    ("\"parallel\"", "§\"paralel\"", "did you mean `parallel`?"),
    ("select =", "§selects =", "did you mean `select`?"),
    ("[\"desk\"]", "[§\"dsek\"]", "did you mean `desk`?"),
    ("[\"desk\"]", "[\"desk\", §\"desk\"]", "twice"),
    ("[\"go\"]", "[\"go\", §\"go\"]", "twice"),
    ("door.out ->", "§dor.out ->", "did you mean `door`?"),
    ("-> desk.in", "-> §desk.inn", "did you mean `in`?"),
    ("-> desk.in", "-> §desk.out", "check the direction"),
    ("-> desk.in", "-> §desk", "`desk.in`"),
    ("-> cell.in", "-> §cell.exit.in", "crosses a level"),
    ("\"desk.out -> cell.in", "§\"desk.out -> desk.in", "coupled to itself"),
    ("\"desk.out -> cell.in", "§\"door.out->desk.in", "made twice"),
    ("\"go -> lamp.press", "§\"go -> gone", "straight to an output"),
    ("\"go -> lamp.press", "§\"go > lamp.press", "one arrow"),
    ("mean = 1.5", "§mean = \"2 * mean\"", "depends on itself"),
    ("mean = 1.5", "mean = 1.5, §pi = 3", "rename this parameter"),
    ("until = 48", "until = §-1", "0 or more"),
    ("until = 48", "until = §1e12", "larger unit"),
    ("until = 48", "§untill = 48", "did you mean `until`?"),
    ("{ until = 48", "§{ warmup = 50, until = 48", "nothing to measure"),
    ("replications = 3", "replications = §0", "1 or more"),
    ("exponential(mean)", "exponential(§maen)", "did you mean `mean`?"),
    ("exponential(mean)", "1 + §exponential(-mean)", "a finite mean above 0"),
    ("\"exponential(mean)\"", "§0", "never advance"),
    ("at = [1, 2]", "at = [3, §2]", "out of order"),
    ("at = [1, 2]", "interarrival = 1, §at = [1]", "not both"),
    ("{ type = \"source\", at = [1, 2] }", "§{ type = \"source\" }", "`interarrival` is missing"),
    ("\"tellers\",", "§\"tellers / 4\",", "whole number, 0 or more, not 0.5"),
    ("servers =", "§servres =", "did you mean `servers`?"),
    ("service = 1", "service = §-1", "must be 0 or more"),
    ("service = 1", "service = §\"0 / 0\"", "not a number"),
    ("service = 1", "service = §[1]", "not a list"),
    ("\"fifo\"", "§\"fiffo\"", "did you mean `fifo`?"),
    ("[5, 2]", "[§0, 2]", "out of order"),
    ("[5, 2]", "§5", "[time, servers]"),
    ("[1, 3]", "§[0, 0]", "sum to zero"),
    ("[1, 3]", "§[2, -1]", "not -1"),
    ("\"router\"", "§\"rooter\"", "did you mean `router`?"),
    ("fork =", "§\"a.b\" =", "no dot"),
    ("fork =", "§desk =", "each name once"),
    ("\"sink\"", "§\"box\"", "contains itself (box -> box)"),
    ("initial = \"on\"", "initial = §\"onn\"", "did you mean `on`?"),
    ("elapsed = 1", "elapsed = §5", "lasts at most 4"),
    ("port = \"press\"", "port = §\"glow\"", "unknown input"),
    ("n < 3", "n < 3 and §m", "unknown name `m`"),
    ("set = { n", "set = { §k", "unknown variable"),
    ("{ glow =", "{ §grow =", "did you mean `glow`?"),
    ("ta = 4", "ta = §-4", "0 or more"),
    ("ta = 4", "ta = \"§value\"", "unknown name `value`"),
    ("next = \"off\"", "next = §\"of\"", "did you mean `off`?"),
];

#[test]
fn each_fault_is_found_at_its_line_and_column() {
    assert_found(SOUND, FAULTS);
}

pub(crate) fn assert_found(text: &str, faults: &[(&str, &str, &str)]) {
    ModelFile::parse("test.toml", text).unwrap();
    for (sound, faulty, message) in faults {
        let marked = text.replacen(sound, faulty, 1);
        let before = marked.split_once('§').unwrap().0;
        let place = (before.split('\n').count(), before.rsplit('\n').next().unwrap().len() + 1);
        let error = ModelFile::parse("test.toml", &marked.replace('§', "")).expect_err(faulty);
        assert!(error.message().contains(message), "{faulty}: {error}");
        assert_eq!(error.line().zip(error.column()), Some(place), "{faulty}: {error}");
    }
}

#[test]
fn an_error_shows_its_line() {
    let error = ModelFile::parse("é.toml", "[components.\"café\"]\ntype = \"sinc\"").unwrap_err();
    let expected = "é.toml:2:8: unknown type `sinc`: did you mean `sink`?
  |
2 | type = \"sinc\"
  |        ^^^^^^";
    assert_eq!(error.to_string(), expected);
}

#[test]
fn typing_slips_get_advice() {
    for (line, advice) in [
        ("until = 1,5", "with a point"),
        ("service = exponential(1)", "in quotes"),
        ("type = “sink”", "curly quotes"),
        ("until\u{a0}= 1", "non-breaking space"),
        ("minimize = \"x\"", "study file"),
        ("", "no components"),
    ] {
        let error = ModelFile::parse("test.toml", line).unwrap_err();
        assert!(error.message().contains(advice), "{error}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 3000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
    })]

    /// A file that is accepted must also pass the kernel's own checks.
    #[test]
    fn a_damaged_file_is_refused_or_builds(
        at in 0..SOUND.len(),
        removed in 0..4usize,
        inserted in r#"[-0-9a-z"'.,=\[\]{} \né>]{0,2}"#,
    ) {
        let rest = SOUND.get(at + removed..).unwrap_or_default();
        match ModelFile::parse("test.toml", &format!("{}{inserted}{rest}", &SOUND[..at])) {
            Ok(file) => {
                prop_assert!(file.warnings().iter().all(|warning| warning.line().is_some()));
                prop_assert!(file.model().prepare(&Experiment::new()).is_ok());
            }
            Err(error) => prop_assert!(error.line().is_some()),
        }
    }
}
