//! The studies of the course models, and formulas over the copies in an array.

use std::path::Path;

use crate::{example, study};

#[test]
fn every_course_study_is_sound() {
    for name in
        ["gpt", "traffic-light", "bank-day", "assembly", "line", "network", "inventory", "lanes"]
    {
        assert_eq!(example(&format!("{name}.toml")).check().unwrap(), [], "{name}");
    }
}

#[test]
fn the_generator_finds_its_best_period() {
    let profit = |period: f64| (6.0 * (1.0 - (-period / 2.5).exp()) - 1.0) / period;
    let most = (50..1000).map(|n| profit(f64::from(n) / 100.0)).fold(0.0, f64::max);
    let answer = example("gpt.toml").optimize().unwrap();
    // One replication's profit varies by 3%, so this budget tells apart profits that differ by 1%.
    assert!(profit(answer.x().numbers()[0]) > 0.99 * most, "{answer:?}");
}

/// Door k makes k jobs, so n doors make n (n + 1) / 2.
#[test]
fn a_formula_sums_over_however_many_copies_there_are() {
    let model = Path::new(env!("CARGO_TARGET_TMPDIR")).join("doors.toml");
    let doors = "components.door = { type = 'source', n = 'n', interarrival = 1, limit = 'index' }";
    std::fs::write(&model, format!("params.n = 2\n{doors}")).unwrap();
    let posed = |formula: &str| {
        let n = "variables.n = { min = 2, max = 20, integer = true, start = 2 }";
        study(&format!("model = '{}'\nminimize = '{formula}'\n{n}", model.display()))
    };
    for (formula, best) in [
        ("abs(sum(door[*].count) - 66)", 11.0),
        ("abs(mean( door[*].count ) - 4)", 7.0),
        ("abs(max(door[*].count) - 3 * door[2].count - min(door[*].count))", 7.0),
    ] {
        assert_eq!(posed(formula).optimize().unwrap().x().numbers(), [best], "{formula}");
    }
    for (formula, advice) in [
        ("door[*].count", "`sum(door[*].count)`"),
        ("sum(door[*].cuont)", "did you mean `door1.count`?"),
    ] {
        let error = posed(formula).check().unwrap_err().to_string();
        assert!(error.contains(advice), "{error}");
    }
}
