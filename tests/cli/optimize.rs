use serde_json::json;

use crate::devs;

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
