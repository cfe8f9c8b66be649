//! Wrong studies are refused before any simulation, at the right line.

use devs::study::{Error, Study};
use devs_core::Experiment;

use crate::study;

const BANK: [&str; 3] =
    ["model = 'bank'", "minimize = 'desk.wait'", "variables.tellers = { min = 1, max = 5 }"];

/// The bank study with this as its first line, in place of any with the same key.
fn with_line(line: &str) -> String {
    let key = |line: &str| line.split(' ').next().map(str::to_owned);
    let others = BANK.into_iter().filter(|other| key(other) != key(line));
    [line].into_iter().chain(others).collect::<Vec<_>>().join("\n")
}

#[test]
fn each_fault_has_its_line_and_advice() {
    for (line, advice) in [
        ("format = 2", "install a newer"),
        ("budgte = 5", "did you mean `budget`?"),
        ("budget = 0", "1 or more"),
        ("sample_path = 0", "1 or more"),
        ("confirm = -1", "a whole number"),
        ("confidence = 95", "between 0 and 1"),
        ("delta = 0", "above 0"),
        ("sigma = inf", "above 0"),
        ("first_stage = 1", "2 or more"),
        ("first_stage = { tow = 5 }", "no scenario `tow`"),
        ("keep = 0", "1 or more"),
        ("increment = 0.5", "a whole number"),
        ("procedure = 'rinot'", "did you mean `rinott`?"),
        ("model = 'bnak'", "did you mean `bank`?"),
        ("model = 'absent.toml'", "no model file"),
        ("command = ['python3', 'sim.py']", "not both"),
        ("timeout = 5", "only to a `command`"),
        ("time_limit = 0", "seconds above 0"),
        ("starts = [{ teller = 2 }]", "did you mean `tellers`?"),
        ("starts = [{ tellers = 'many' }]", "cannot take"),
        ("starts = [3]", "table"),
        ("components = {}", "belongs in a model file"),
        ("maximize = 'desk.served'", "not both"),
        ("minimize = 'desk.wiat'", "did you mean `desk.wait`?"),
        ("minimize = 'wait + tellers'", "did you mean `desk.wait`?"),
        ("minimize = 'desk.wait + teller'", "did you mean `tellers`?"),
        ("minimize = 'discipline'", "expected a number"),
        ("solver = 'neldermead'", "did you mean `nelder-mead`?"),
        ("solver = { name = 'nelder-mead', stpe = 1 }", "did you mean `step`?"),
        ("solver = { name = 'nelder-mead', shrink = 2 }", "between 0 and 1"),
        ("constraints = ['tellers']", "one comparison"),
        ("constraints = ['tellers != 2']", "`!=`"),
        ("constraints = ['tellers >= 6']", "no point within the bounds"),
        ("constraints = ['telers == 2']", "did you mean `tellers`?"),
        ("constraints = ['desk.wait == 2']", "cannot be made exact"),
        ("variables.teller = { start = 1 }", "did you mean `tellers`?"),
        ("variables.tellers = 3", "write a variable as"),
        ("variables.tellers = { min = 1, mxa = 3 }", "did you mean `max`?"),
        ("variables.tellers = { min = 1 }", "or a `start`"),
        ("variables.tellers = { min = 0, max = 3 }", "raise `min`"),
        ("variables.tellers = { min = 4, max = 3 }", "above `max`"),
        ("variables.tellers = { max = 3, integer = false }", "`integer = true`"),
        ("set.interarival = 2", "did you mean `interarrival`?"),
        ("set.interarrival = -2", "at least 0"),
        ("experiment.untill = 2", "did you mean `until`?"),
        ("scenarios.two.teller = 2", "did you mean `tellers`?"),
        ("scenarios.two.tellers = 2.5", "whole number"),
    ] {
        let result = Study::parse("study.toml", &with_line(line)).and_then(|study| study.check());
        let Err(Error::File(error)) = result else { panic!("{line}: {result:?}") };
        assert_eq!((error.file(), error.line()), ("study.toml", Some(1)), "{error}");
        assert!(error.message().contains(advice), "{error}");
    }
}

#[test]
fn an_unknown_measure_is_pointed_at() {
    let result = study(&with_line("minimize = 'tellers + desk.wiat'")).optimize();
    assert!(result.unwrap_err().to_string().starts_with("study.toml:1:23: "));
}

#[test]
fn wrong_overrides_are_wrong_input() {
    let bank = || study(&BANK.join("\n"));
    let set = |name: &str| bank().with_experiment(Experiment::new().with_parameter(name, 2));
    for (study, advice) in [
        (set("tellers"), "cannot also be set"),
        (set("servise"), "did you mean `service`?"),
        (bank().with_solver("atuo"), "did you mean `auto`?"),
    ] {
        let error = study.optimize().unwrap_err();
        assert!(error.is_input() && error.to_string().contains(advice), "{error}");
    }
}

#[test]
fn a_failed_replication_names_its_point_and_seed() {
    let text = "minimize = 'sqrt(x)'\nseed = 5\nvariables.x = { start = -1 }";
    let error = study(text).optimize().unwrap_err();
    assert!(!error.is_input());
    let expected = "replication 500000000 (seed 5) failed at x = -1";
    assert!(error.to_string().starts_with(expected), "{error}");
}

#[test]
fn likely_mistakes_are_warnings() {
    let text = "minimize = 'x'\nvariables.x = { min = 0, start = -1 }\nvariables.y = { start = 0 }";
    let warnings = study(text).check().unwrap();
    assert!(warnings[0].message().contains("begins at x = 0"));
    assert_eq!((warnings[1].message(), warnings.len()), ("no formula uses `y`", 2));
}
