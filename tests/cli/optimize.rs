use serde_json::json;

use crate::{Folder, devs};

const BANK: &str = "optimize examples/studies/bank.toml";

#[test]
fn the_bank_study_gives_the_point_that_enumeration_does() {
    let cost = |tellers: u32| {
        let summary =
            devs(&format!("run bank --set tellers={tellers} --replications 100 --json")).json();
        summary["measures"]["desk.wait"]["mean"].as_f64().unwrap() + 0.5 * f64::from(tellers)
    };
    let costs: Vec<(u32, f64)> = (1..=10).map(|tellers| (tellers, cost(tellers))).collect();
    let best = costs.iter().min_by(|a, b| a.1.total_cmp(&b.1)).unwrap().0;
    let answer = devs(&format!("{BANK} --json")).json();
    assert_eq!((&answer["solver"], &answer["x"]), (&json!("auto"), &json!({"tellers": best})));
    assert!(
        answer["objective"]["half_width"].as_f64().unwrap() > 0.0 && answer["objective"]["n"] == 30
    );

    let text = devs(BANK).ok();
    assert!(
        text.contains(&format!("tellers = {best}")) && text.contains("at 95% confidence"),
        "{text}"
    );
}

#[test]
fn flags_override_the_study_and_threads_change_nothing() {
    let line = format!("{BANK} --json --solver nelder-mead --budget 40 --confirm 5 --seed 4");
    let answer = devs(&format!("{line} --threads 1")).json();
    assert_eq!(answer, devs(&format!("{line} --threads 2")).json());
    assert!(answer["replications"].as_u64().unwrap() <= 40);
    assert_eq!((&answer["solver"], &answer["objective"]["n"]), (&json!("nelder-mead"), &json!(5)));
    devs(&format!("{BANK} --solver nelder-mad")).fails(2, &["did you mean `nelder-mead`?"]);
}

const SHIFTS: &str = r#"
maximize = "-(day - 14)^2 + if(rule == 'lifo', 3, 0) + normal(0, 0.1)"
constraints = ["day + night == 20"]
[variables]
day = { min = 0, max = 20, integer = true, start = 2 }
night = { min = 0, max = 20, integer = true, start = 18 }
rule = { values = ["fifo", "lifo"], start = "fifo" }
"#;

#[test]
fn the_answer_has_its_interval_gain_runners_up_and_reason() {
    let folder = Folder::with(&[("s.toml", SHIFTS)]);
    let answer = folder.devs("optimize s.toml --json").json();
    assert_eq!(answer["x"], json!({"day": 14, "night": 6, "rule": "lifo"}));
    // The noise is common to both points, so the gain is exact.
    assert!((answer["gain"]["mean"].as_f64().unwrap() - 147.0).abs() < 1e-9, "{answer}");
    assert!(answer["runners_up"][0]["x"].is_object() && answer["stop"].is_string(), "{answer}");
    let text = folder.devs("optimize s.toml").ok();
    for part in ["night = 6", "30 fresh replications", "over the start", "Runners-up", "Stopped"] {
        assert!(text.contains(part), "{text}");
    }
}

#[test]
fn suggested_starts_find_a_needle_that_a_search_would_miss() {
    let needle = "minimize = 'if(x == 73.125, 0, 1)'\nvariables.x = { min = 0, max = 1000 }";
    let hinted = format!("{needle}\nstarts = [{{ x = 5 }}, {{ x = 73.125 }}]");
    let folder = Folder::with(&[("bare.toml", needle), ("hinted.toml", &hinted)]);
    let x = |line: &str| folder.devs(&format!("optimize {line} --json")).json()["x"]["x"].clone();
    assert_ne!(x("bare.toml"), 73.125);
    assert_eq!(x("hinted.toml"), 73.125);
    assert_eq!(x("bare.toml --start x=73.125"), 73.125);
    folder.devs("optimize bare.toml --start y=1").fails(2, &["no variable `y`"]);
}

#[test]
fn a_flag_sets_a_solvers_option_as_the_file_does() {
    let with_step = |step: f64| {
        let solver = format!("solver = {{ name = 'nelder-mead', step = {step} }}");
        format!(
            "minimize = '(x - 1)^2'\nbudget = 12\nvariables.x = {{ min = 0, max = 9 }}\n{solver}"
        )
    };
    let folder = Folder::with(&[("a.toml", &with_step(0.01)), ("b.toml", &with_step(0.3))]);
    let answer = |line: &str| folder.devs(&format!("optimize {line} --json")).json();
    assert_ne!(answer("a.toml"), answer("b.toml"));
    assert_eq!(answer("a.toml --option step=0.3"), answer("b.toml"));
    folder.devs("optimize a.toml --option stpe=1").fails(2, &["did you mean `step`?"]);
}

#[test]
fn a_time_limit_interrupts_a_model_that_would_run_for_hours() {
    let text = "model = 'bank'\nminimize = 'desk.wait'\nvariables.tellers = { min = 3, max = 9 }";
    let folder =
        Folder::with(&[("s.toml", text), ("t.toml", &format!("{text}\ntime_limit = 0.1"))]);
    for line in ["s.toml --time-limit 0.1s", "t.toml"] {
        let answer = folder.devs(&format!("optimize {line} --until 9e9 --confirm 0 --json"));
        assert_eq!(answer.json()["stop"], "time_limit");
    }
    folder.devs("optimize s.toml --time-limit soon").fails(2, &["such as 90"]);
}

#[test]
fn an_empty_region_is_wrong_input() {
    let folder = Folder::with(&[("s.toml", &SHIFTS.replace("== 20", "== 41"))]);
    for command in ["check", "optimize"] {
        folder.devs(&format!("{command} s.toml")).fails(2, &["s.toml:3:", "no point"]);
    }
}

#[test]
fn a_solver_that_cannot_take_the_problem_names_those_that_can() {
    let folder =
        Folder::with(&[("s.toml", SHIFTS), ("t.toml", &format!("solver = 'gradient'{SHIFTS}"))]);
    for line in ["check t.toml", "optimize t.toml", "optimize s.toml --solver gradient"] {
        folder.devs(line).fails(2, &["`day` is not continuous", "These can: auto"]);
    }
}

#[test]
fn a_constraint_that_lies_beyond_the_range_of_numbers_is_refused() {
    for (x, y, sum) in [
        ("min = -1.0, max = 1e308, start = 183709551615", "min = 0", "x + 2 * y"),
        ("min = -1e154, max = 5.0, start = 0.5", "min = 0, max = 4", "y + 2 * y"),
    ] {
        let study = format!(
            "minimize = 'x + y'\nconstraints = ['{sum} <= -1e308']
            variables = {{ x = {{ {x} }}, y = {{ {y}, start = 1 }} }}"
        );
        Folder::with(&[("s.toml", &study)]).devs("optimize s.toml").fails(2, &["no point within"]);
    }
}
