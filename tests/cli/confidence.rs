//! No command states more than its replications show, and none doubts what is certain.

use serde_json::{Value, json};

use crate::{Folder, QUEUE};

const RARE: &str = r#"
minimize = "bernoulli(p)"
common_random_numbers = false
variables.p = { min = 0, max = 0.001 }
scenarios = { risky.p = 0.001, safe.p = 0.0001 }
"#;

const GAPS: &str = "model = 'queue.toml'\nvariables.gap = { min = 2, max = 3 }\n\
    scenarios = { busy.gap = 2, calm.gap = 3 }\n";

fn study(text: &str) -> Folder {
    Folder::with(&[("study.toml", text), ("queue.toml", QUEUE)])
}

fn kinds(result: &Value) -> Vec<&str> {
    result["warnings"].as_array().unwrap().iter().map(|one| one["kind"].as_str().unwrap()).collect()
}

#[test]
fn events_that_were_not_seen_give_no_confidence() {
    let folder = study(RARE);
    let ran = folder.devs("select study.toml --seed 2");
    assert!(ran.out.contains("is unknown") && !ran.out.contains("or more"), "{ran:?}");
    assert!(!ran.out.contains("confidence"), "{ran:?}");
    for line in ["select", "select --delta 0.0005", "compare", "sweep"] {
        let found = folder.devs(&format!("{line} study.toml --seed 2 --json")).json();
        assert!(kinds(&found).contains(&"precision"), "{line}");
        assert!(found["bound"].is_null() && found["guaranteed"] != true, "{line}");
    }
}

#[test]
fn a_rare_event_inside_a_model_is_doubted_too() {
    let folder = study(&format!("minimize = 'desk.wait + gap'\n{GAPS}"));
    folder.write("queue.toml", QUEUE.replace("\"service\" }", "'1 + 50 * bernoulli(1e-6)' }"));
    for line in ["select", "select --delta 0.5", "compare", "sweep"] {
        let found = folder.devs(&format!("{line} study.toml --json")).json();
        assert_eq!(kinds(&found), ["precision"], "{line}");
    }
    let ran = folder.devs("run queue.toml --replications 30");
    assert!(ran.out.contains("do not allow for a rare event") && ran.err.is_empty(), "{ran:?}");
}

#[test]
fn what_no_random_number_feeds_is_certain() {
    let bank = "model = 'bank'\nvariables.tellers = { min = 3, max = 4 }\n\
        scenarios = { three.tellers = 3, four.tellers = 4 }\n";
    for text in [
        format!("minimize = 'desk.utilization'\n{GAPS}"),
        format!("minimize = '20 * tellers'\n{bank}"),
        RARE.replace("bernoulli(p)", "1000 * p"),
    ] {
        let folder = study(&text);
        for line in ["select --budget 40", "select --delta 0.01", "compare", "sweep"] {
            let found = folder.devs(&format!("{line} study.toml --json")).json();
            assert_eq!(kinds(&found), [""; 0], "{line}: {text}");
            assert!(found["guaranteed"] != false || found["bound"] == 1.0, "{line}: {text}");
        }
    }
    assert!(!study("").devs("run queue.toml --replications 30").ok().contains("rare event"));
}

#[test]
fn an_idle_measure_far_behind_the_leader_does_no_harm() {
    let folder = study(
        "model = 'bank'\nminimize = 'desk.wait + 0.5 * tellers'\ndelta = 0.1\n\
         scenarios = { three.tellers = 3, twenty.tellers = 20 }",
    );
    let selection = folder.devs("select study.toml --json").json();
    assert_eq!(
        (&selection["scenarios"][1]["sd"], &selection["guaranteed"]),
        (&json!(0.0), &json!(true))
    );
    assert_eq!(kinds(&folder.devs("compare study.toml --json").json()), [""; 0]);
}

#[test]
fn a_mean_near_a_date_shows_its_half_width_everywhere() {
    let folder = study(
        "minimize = '1700000003 + x + normal(0, 1)'\ncommon_random_numbers = false\n\
         variables.x = { min = 0, max = 1 }\nscenarios = { a.x = 0, b.x = 1 }",
    );
    let stamps = "type = 'recorder', tallies = { stamp = '1700000003 + normal(0, 1)' }";
    let model = QUEUE.replace("type = \"sink\"", stamps);
    folder.write("queue.toml", model);
    for line in [
        "compare study.toml --replications 100 --csv each.csv",
        "select study.toml",
        "sweep study.toml",
        "run queue.toml --replications 30",
        "run queue.toml --steady-state --until 20000",
        "analyze each.csv --column a --quantile 0.5",
    ] {
        let text = folder.devs(&format!("{line} --report page.html")).ok();
        for text in [text, folder.read("page.html")] {
            let words = text.split(|letter: char| !letter.is_ascii_digit() && letter != '.');
            let dates: Vec<&str> = words.filter(|word| word.starts_with("17000000")).collect();
            // The formula that the text repeats has no decimals, and an estimate may round to none.
            let with_decimals = dates.iter().filter(|date| date.len() > 11).count();
            assert!(with_decimals > 0 && !text.contains("1700000003 ± "), "{line}: {dates:?}");
            assert!(!text.contains("1700000003 to 1700000003"), "{line}");
        }
    }
    // 10,000 values of deviation 1 give 0.02, and 40 batches estimate that to 11%.
    let run = folder.devs("run queue.toml --steady-state --until 20000 --json").json();
    let half_width = run["measures"]["exit.stamp"]["half_width"].as_f64().unwrap();
    assert!((0.012..0.03).contains(&half_width), "{half_width}");
}

#[test]
fn a_steady_state_suggests_instability_only_where_nothing_varies_by_design() {
    let arrivals = "interarrival = \"gap\"";
    for (from, to, is_unstable) in [
        (arrivals, "rates = [[0, 0.1], [500, 2]]", false),
        ("service = \"service\"", "service = 5, schedule = [[0, 1], [500, 2]]", false),
        (arrivals, "interarrival = 'exponential(1)'", true),
        (arrivals, "rates = [[0, 0.5], [5, 2]], period = 10", true),
    ] {
        let folder = Folder::with(&[("queue.toml", &QUEUE.replace(from, to))]);
        for count in [1, 10] {
            let ran = folder.devs(&format!(
                "run queue.toml --until 1000 --steady-state --replications {count}"
            ));
            assert!(ran.err.contains("does not settle"), "{to}: {ran:?}");
            assert_eq!(ran.err.contains("unstable"), is_unstable, "{to}: {}", ran.err);
            assert_eq!(ran.err.contains("vary by design"), !is_unstable, "{to}: {}", ran.err);
        }
    }
}
