use serde_json::{Value, json};

use crate::{Folder, QUEUE, devs};

#[track_caller]
fn assert_near(found: &Value, expected: f64, tolerance: f64) {
    assert!((found.as_f64().unwrap() - expected).abs() <= tolerance, "{found} is not {expected}");
}

#[test]
fn the_decimal_comma_file_gives_the_reference_values() {
    let line = "analyze tests/cli/waits-decimal-comma.csv --column espera --confidence 0.9 --half-width 0.15";
    let found = devs(&format!("{line} --json")).json();
    assert_eq!((&found["n"], &found["precision"]["needed"]), (&json!(20), &json!(66)));
    for (path, expected) in [
        ("/mean", 1.36),
        ("/sd", 0.73777047),
        ("/half_width", 0.28525589),
        ("/variance/low", 0.34308526),
        ("/variance/high", 1.0222187),
    ] {
        assert_near(found.pointer(path).unwrap(), expected, 1e-7);
    }
    let ran = devs(line);
    assert!(ran.out.contains("1.36 ± 0.285") && ran.err.is_empty(), "{ran:?}");
}

#[test]
fn analyze_reads_what_run_writes() {
    let folder = Folder::with(&[]);
    // In two minutes, some replications serve nobody.
    let run = folder.devs("run bank --until 2 --replications 50 --csv runs.csv --json").json();
    let wait = &run["measures"]["exit.time_in_system"];
    let found = folder.devs("analyze runs.csv --column exit.time_in_system --json").json();
    assert!(found["n"] == wait["n"] && wait["n"] != 50);
    assert_near(&found["half_width"], wait["half_width"].as_f64().unwrap(), 1e-12);
    folder.devs("run bank --antithetic --replications 4 --csv pairs.csv").ok();
    let keys: Vec<String> = folder.read("pairs.csv").lines().map(|line| line[..3].into()).collect();
    assert_eq!(keys, ["rep", "0,0", "0,1", "1,0", "1,1"]);
}

#[test]
fn a_run_says_whether_it_reached_its_target() {
    let run = devs(
        "run bank --half-width desk.wait=10% --half-width desk.utilization=0.02 --joint --json",
    )
    .json();
    let wait = &run["measures"]["desk.wait"];
    assert!(wait["half_width"].as_f64().unwrap() <= 0.1 * wait["mean"].as_f64().unwrap());
    let ran = devs("run bank --half-width desk.wait=0.01 --budget 40");
    assert!(ran.out.contains("was not reached") && ran.err.contains("budget is spent"), "{ran:?}");
}

#[test]
fn every_kind_of_measure_has_its_steady_state() {
    let folder = Folder::with(&[("q.toml", QUEUE)]);
    let run = folder.devs("run q.toml --until 20000 --steady-state --json").json();
    // A job comes every 2 and is served for 1.5. One job more or less is 1 in 10,000.
    for (name, expected) in
        [("exit.time_in_system", 1.5), ("desk.utilization", 0.75), ("exit.count", 0.5)]
    {
        assert_near(&run["measures"][name]["mean"], expected, 2e-4);
    }
    for flags in ["", "--replications 1", "--replications 1 --half-width desk.wait=5%"] {
        let ran = devs(&format!("run bank --set tellers=1 --steady-state {flags}"));
        assert!(ran.status == 0 && ran.err.contains("`desk.wait` does not settle"), "{ran:?}");
    }
}

#[test]
fn reports_have_their_plots_and_keep_names_as_text() {
    let rows: String = (0..400).map(|row| format!("{}\n", row * 37 % 101)).collect();
    let folder = Folder::with(&[("x.csv", &format!("<i>x\n{rows}")), ("one.csv", "x\n3\n")]);
    for (line, parts) in [
        ("analyze x.csv", &["Histogram", "Autocorrelation", "Running mean", "&lt;i&gt;x"][..]),
        ("analyze x.csv --steady-state", &["moving average", "Batch means"]),
        ("analyze one.csv --steady-state", &["gives no interval"]),
        ("run bank --antithetic", &["Intervals", "Histogram", "Precision"]),
        ("run bank --steady-state --replications 1", &["moving average", "Batch means"]),
    ] {
        folder.devs(&format!("{line} --report r.html")).ok();
        let page = folder.read("r.html");
        assert!(parts.iter().all(|part| page.contains(part)) && !page.contains("<i>x"), "{line}");
    }
}

#[test]
fn wrong_flags_exit_with_2() {
    let folder = Folder::with(&[("x.csv", "x\n1\n2\n")]);
    for (line, part) in [
        ("run bank --half-width desk.wiat=1", "did you mean `desk.wait`?"),
        ("run bank --half-width 5%", "MEASURE=H"),
        ("run bank --half-width desk.wait=0", "above 0"),
        ("run bank --half-width desk.wait=1 --half-width desk.wait=2", "two half-widths"),
        ("run bank --half-width desk.wait=1 --replication 3", "cannot be used with"),
        ("run bank --steady-state --antithetic", "cannot be combined"),
        ("run bank --steady-state --half-width desk.wait_p90=1", "percentile"),
        ("run bank --antithetic --replications 5", "even number"),
        ("run bank --antithetic --budget 1", "one pair"),
        ("analyze x.csv --warmup 2", "leaves none"),
        ("analyze x.csv --half-width -1", "above 0"),
        ("analyze x.csv --csv x.csv", "is an input"),
    ] {
        folder.devs(line).fails(2, &[part]);
    }
}
