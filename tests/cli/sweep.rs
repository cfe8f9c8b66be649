use crate::{Folder, devs};

const STUDY: &str = r#"
minimize = "3 + 2 * x - x^2 + x * n + if(rule == 'c', x, 0) + if(fast, 0.01 * (far - 1e6)^2, 0)"
[variables]
x = { min = 1, max = 4 }
n = { values = [1, 2, 8] }
far = { min = 999990, max = 1000020 }
rule = { values = ["=a", "b", "c"] }
fast = { values = [true, false] }
"#;

#[test]
fn the_formula_pastes_into_a_study_and_gives_the_same_surface() {
    let study =
        STUDY.replace("if(fast, 0.01 * (far - 1e6)^2, 0)", "if(fast, n, 0) + 0.01 * (far - 1e6)^2");
    let folder = Folder::with(&[("a.toml", &study)]);
    let first = folder.devs("sweep a.toml --levels 3 --json").json();
    let formula = first["metamodel"]["expression"].as_str().unwrap();
    let variables = &STUDY[STUDY.find("[variables]").unwrap()..];
    folder.write("b.toml", format!("minimize = \"{formula}\"\n{variables}"));
    let second = folder.devs("sweep b.toml --levels 3 --json").json();
    let means = |sweep: &serde_json::Value| -> Vec<f64> {
        sweep["points"]
            .as_array()
            .unwrap()
            .iter()
            .map(|at| at["response"]["mean"].as_f64().unwrap())
            .collect()
    };
    assert_eq!(means(&first).len(), 162);
    // The formula has seven digits, and the response is below 100.
    assert!(
        means(&first).iter().zip(means(&second)).all(|(a, b)| (a - b).abs() < 1e-4),
        "{formula}"
    );
}

#[test]
fn a_sweep_writes_its_table_and_report_whatever_the_threads() {
    let folder = Folder::with(&[("a.toml", STUDY)]);
    folder.devs("sweep a.toml --design factorial --csv t.csv --report r.html").ok();
    let table = folder.read("t.csv");
    assert!(table.starts_with("x,n,far,rule,fast,response,half_width,n") && !table.contains(",=a"));
    assert_eq!(table.lines().count(), 1 + 16 * 3);
    assert!(
        ["Response contours", "Interaction of"]
            .iter()
            .all(|title| folder.read("r.html").contains(title))
    );
    folder.devs("sweep a.toml --runs 8 --replications 2 --csv t.csv --per-replication").ok();
    assert_eq!(folder.read("t.csv").lines().count(), 1 + 8 * 3 * 2);

    let on = |threads| {
        devs(&format!(
            "sweep examples/studies/bank-rules.toml --replications 3 --threads {threads}"
        ))
        .ok()
    };
    assert_eq!(on(1), on(3));
    assert!(
        devs("sweep examples/studies/bank.toml --replications 2")
            .ok()
            .contains("a grid of 10 levels, chosen")
    );
}

#[test]
fn wrong_designs_and_values_are_explained() {
    let folder = Folder::with(&[]);
    for (line, advice) in [
        ("design = 'factoral'", "did you mean `factorial`?"),
        ("design = { level = 3 }", "did you mean `levels`?"),
        ("design = { name = 'grid', points = 3 }", "belongs to a `latin-hypercube`"),
        ("design = { runs = 12 }", "power of two"),
        ("design = { runs = 8, resolution = 3 }", "not both"),
        ("design = { generators = ['D = AZ'] }", "no two-level factor `AZ`"),
        ("design = { generators = ['D = A'] }", "a product of its own"),
        ("design = { levels = 1000 }", "limit of 100000"),
    ] {
        folder.write("a.toml", format!("{line}{STUDY}"));
        folder.devs("check a.toml").fails(2, &["a.toml:1", advice]);
    }
    for (variable, advice) in [
        ("tellers = { values = [] }", "at least one value"),
        ("tellers = { values = [2, 2.0] }", "twice"),
        ("tellers = { values = [0, 1] }", "at least 1"),
        ("tellers = { values = [1, 2], start = 3 }", "one of its values"),
        ("tellers = { values = [1, 2], max = 3 }", "not both"),
        ("tellers = { start = 2 }", "low and high levels"),
    ] {
        folder.write(
            "a.toml",
            format!("model = 'bank'\nminimize = 'desk.wait'\nvariables.{variable}"),
        );
        folder.devs("sweep a.toml").fails(2, &["a.toml:3", advice]);
    }
}

#[test]
fn a_search_chooses_among_labels_under_a_constraint_that_names_them() {
    let study = "minimize = \"if(rule == 'b', 0, 3) - n\"\nconstraints = [\"n <= if(rule == 'b', 4, 5)\"]\n\
                 variables = { rule = { values = ['a', 'b'], start = 'b' }, n = { values = [1, 2, 4, 5, 9] } }";
    let answer = Folder::with(&[("a.toml", study)]).devs("optimize a.toml --json").json();
    assert_eq!(answer["x"], serde_json::json!({"rule": "b", "n": 4}));
}
