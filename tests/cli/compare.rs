use crate::{Folder, devs};

const STUDY: &str = r#"
format = 1
model = "bank"
minimize = "desk.wait"
scenarios = { one.tellers = 1, "=<b>".tellers = 3 }
"#;

#[test]
fn the_standard_comes_from_the_study_or_the_flag() {
    let line = "compare examples/studies/bank-options.toml --replications 5 --json";
    for (flag, standard) in [("", "three"), (" --standard two", "two")] {
        let found = devs(&format!("{line}{flag}")).json();
        let differences = found["differences"].as_array().unwrap();
        assert!(differences.len() == 3 && differences.iter().all(|d| d["against"] == standard));
        assert_eq!(found["replications"], 20);
    }
    devs(&format!("{line} --standard tow")).fails(2, &["did you mean `two`?"]);
    let folder = Folder::with(&[("study.toml", &format!("{STUDY}standard = 'once'"))]);
    folder.devs("check study.toml").fails(2, &["study.toml:6", "did you mean `one`?"]);
}

#[test]
fn an_unstable_scenario_is_named_and_the_files_keep_names_as_text() {
    let folder = Folder::with(&[("study.toml", STUDY)]);
    let found = folder.devs("compare study.toml --json --csv each.csv --report page.html").json();
    assert_eq!(found["differences"][0]["verdict"], "worse");
    assert_eq!(found["warnings"][0]["kind"], "unsettled");
    assert!(found["warnings"][0]["message"].as_str().unwrap().starts_with("in `one`"));
    let (table, page) = (folder.read("each.csv"), folder.read("page.html"));
    assert!(table.starts_with("replication,one,'=<b>\n") && table.lines().count() == 31, "{table}");
    assert!(page.contains("is better than") && !page.contains("=<b>"));
}

const BOUNDED: &str = r#"
minimize = "x"
variables.x = { min = 1, max = 3 }
scenarios = { lean.x = 1, edge.x = 2, ample.x = 3 }
"#;

fn bounded(constraints: &str) -> Folder {
    Folder::with(&[("study.toml", &format!("constraints = [{constraints}]{BOUNDED}"))])
}

#[test]
fn each_scenario_is_judged_against_each_constraint() {
    for (constraints, expected) in [
        ("'normal(4 - x, 1) <= 2'", ["no", "undecided", "yes"]),
        ("'2 > normal(4 - x, 1)'", ["no", "undecided", "yes"]),
        ("'normal(2, 1) <= x'", ["no", "undecided", "yes"]),
        ("'normal(4 - x, 1) <= 2', 'x < 3'", ["no", "undecided", "no"]),
        ("'0.1 * x <= 0.3', 'x >= 2'", ["no", "yes", "yes"]),
        ("'x == 2'", ["no", "yes", "no"]),
    ] {
        // At this level the interval at the bound misses it once in a thousand times.
        let line = "compare study.toml --replications 100 --confidence 0.999 --json";
        let found = bounded(constraints).devs(line).json();
        assert_eq!(
            [0, 1, 2].map(|i| &found["scenarios"][i]["feasible"]),
            expected,
            "{constraints}"
        );
        assert_eq!(found["warnings"][0]["kind"], "constraint");
    }
}

#[test]
fn the_cheapest_scenario_is_not_called_the_best_if_it_breaks_a_bound() {
    let folder = bounded("'normal(4 - x, 1) <= 1.6'");
    let line = "compare study.toml --replications 400";
    let ran = folder.devs(&format!("{line} --csv each.csv --report page.html"));
    let opening =
        "`lean` and `edge` break `normal(4 - x, 1) <= 1.6`. Of the scenarios that meet it, `ample`";
    assert!(ran.out.starts_with(opening) && ran.err.contains("`lean`, which has"), "{ran:?}");
    let found = folder.devs(&format!("{line} --json")).json();
    let lean = &found["scenarios"][0]["constraints"]["normal(4 - x, 1) <= 1.6"];
    // The standard error is 0.05.
    assert!((lean["mean"].as_f64().unwrap() - 3.0).abs() < 0.17 && lean["feasible"] == "no");
    assert!(folder.read("each.csv").starts_with("replication,lean,edge,ample,\"lean: normal("));
    assert!(folder.read("page.html").contains("<h2>Constraints</h2>"));
}

#[test]
fn a_sweep_says_when_its_best_point_may_break_a_bound() {
    // The mean meets the bound, but ten replications cannot show that.
    let folder = bounded("'bernoulli(0.01) <= 0.2'");
    let ran = folder.devs("sweep study.toml --csv points.csv --json");
    assert!(ran.err.contains("the best point may break"), "{}", ran.err);
    assert_eq!(
        ran.json()["best"]["constraints"]["bernoulli(0.01) <= 0.2"]["feasible"],
        "undecided"
    );
    assert!(folder.read("points.csv").starts_with("x,response,half_width,n,feasible\n"));
}
