use serde_json::json;

use crate::{Folder, devs};

const TELLERS: &str = "select examples/studies/tellers.toml";
const THREE: &str = "maximize = 'x + normal(0, 1)'\n\
    scenarios = { low = { x = 0 }, '=<b>' = { x = 3 }, high = { x = 6 } }\n";

fn three(more: &str) -> Folder {
    Folder::with(&[("study.toml", &format!("{more}\n{THREE}"))])
}

#[test]
fn the_example_selects_what_long_runs_do() {
    let selection = devs(&format!("{TELLERS} --json --threads 1")).json();
    assert_eq!(selection, devs(&format!("{TELLERS} --json --threads 2")).json());
    assert_eq!((&selection["procedure"], &selection["guaranteed"]), (&json!("kn"), &json!(true)));
    let long = devs(&format!("{TELLERS} --json --procedure equal --budget 1200")).json();
    assert_eq!((&selection["best"], &long["replications"]), (&long["best"], &json!(1200)));
    assert_eq!(selection["objective"]["n"], 30);
}

#[test]
fn the_output_says_what_is_promised() {
    for (flags, words) in [
        ("", "`ocba` is a heuristic"),
        ("--delta 1 --confidence 0.9", "at least 90%, if it leads by 1 or more"),
        ("--delta 1 --procedure rinott", "independent, as rinott needs"),
        ("--delta 0.01 --procedure rinott --budget 200", "the budget ran out first"),
        ("--procedure screening", "the subset holds the best"),
        ("--procedure modified-ssm --delta 1 --keep 2", "high, =<b>"),
    ] {
        let text = three("").devs(&format!("select study.toml {flags}")).ok();
        assert!(text.starts_with("Selected   high") && text.contains(words), "{text}");
    }
}

#[test]
fn wrong_settings_are_named() {
    for (flags, words) in [
        ("--procedure rinot", "did you mean `rinott`?"),
        ("--procedure kn", "`kn` needs `delta`"),
        ("--procedure bechhofer --delta 1", "needs `sigma`"),
        ("--delta -1", "above 0"),
        ("--delta nan", "above 0"),
        ("--first-stage 1", "2 or more"),
        ("--first-stage hihg=5", "did you mean `high`?"),
        ("--procedure iss --keep 3", "from 1 to 2"),
        ("--first-stage 1e12", "Raise `budget`"),
        ("--budget 5", "needs 6 replications"),
    ] {
        three("").devs(&format!("select study.toml {flags}")).fails(2, &[words]);
    }
    three("procedure = 'nsgs'").devs("check study.toml").fails(2, &[":1:", "needs `delta`"]);
    assert!(three("sigma = 2").devs("check study.toml").err.contains("does not use `sigma`"));
    assert!(devs("describe bechhofer").ok().contains("delta, sigma"));
    assert_eq!(devs("list --json").json()["procedures"].as_array().unwrap().len(), 11);
}

#[test]
fn flags_override_the_first_stages_of_the_file() {
    let folder = three("procedure = 'screening'\nfirst_stage = { low = 7, high = 9 }");
    for (flags, total) in [("", 36), ("--first-stage low=3", 32), ("--first-stage 4", 12)] {
        let selection = folder.devs(&format!("select study.toml --json {flags}")).json();
        assert_eq!(selection["replications"], total, "{flags}");
    }
}

#[test]
fn constraints_leave_scenarios_out_or_are_refused() {
    let ran = three("constraints = ['x <= 3']").devs("select study.toml --json");
    assert!(ran.err.contains("`high` is left out: it breaks `x <= 3`"), "{}", ran.err);
    assert_eq!(ran.json()["best"], "=<b>");
    three("constraints = ['x < 3']").devs("select study.toml").fails(2, &["only `low` remains"]);
    let noisy = three("constraints = ['normal(x, 1) <= 3']");
    noisy.devs("select study.toml").fails(2, &["study.toml:1:", "cannot bound a mean"]);
}

#[test]
fn names_stay_text_in_the_table_and_the_report() {
    let folder = three("");
    folder.devs("select study.toml --csv table.csv --report page.html").ok();
    let (table, page) = (folder.read("table.csv"), folder.read("page.html"));
    assert!(table.lines().nth(1).unwrap().starts_with("high,1,") && !table.contains("\n="));
    assert!(page.contains("<code>high</code> is selected") && !page.contains("=<b>"));
    assert!(["Means", "Allocation", "Progress"].iter().all(|title| page.contains(title)));
}
