//! What every command makes of a log as people keep it.

use crate::Folder;

const DESK: &str = r#"
couplings = ["calls.out -> desk.in", "desk.out -> exit.in"]
params = { service = 5 }
experiment = { time_unit = "minutes" }
components.calls = { type = "source", file = "calls.csv" }
components.desk = { type = "server", service = "service" }
components.exit = { type = "sink" }
"#;

const STUDY: &str = r#"
model = "desk.toml"
minimize = "exit.time_in_system"
variables.service = { min = 1, max = 9 }
scenarios = { quick = { service = 1 }, slow = { service = 9 } }
"#;

#[test]
fn a_warning_about_replayed_data_reaches_every_command_once() {
    let unsorted = "time\n2024-03-18 10:00\n2024-03-18 09:00\n2024-03-18 11:00\n";
    let folder =
        Folder::with(&[("desk.toml", DESK), ("study.toml", STUDY), ("calls.csv", unsorted)]);
    for line in [
        "check desk.toml",
        "check study.toml",
        "run desk.toml",
        "compare study.toml",
        "select study.toml --budget 60",
        "optimize study.toml --budget 60",
        "sweep study.toml",
    ] {
        let ran = folder.devs(line);
        assert_eq!(ran.err.matches("were sorted").count(), 1, "{line}: {ran:?}");
        let warnings = folder.devs(&format!("{line} --json")).json()["warnings"].to_string();
        assert!(warnings.contains("calls.csv at line 3"), "{line}: {warnings}");
    }
    assert!(folder.devs("trace desk.toml").err.contains("were sorted"));
}

#[test]
fn a_date_and_a_time_are_fitted_as_their_stamp_is() {
    let row = |n: u32| format!("2024-03-{:02},{:02}:{:02}:00\n", 4 + n / 8, 9 + n % 8, n * 37 % 60);
    let rows: String = (0..40).map(row).collect();
    let folder = Folder::with(&[
        ("two.csv", &format!("date,time\n{rows}")),
        ("one.csv", &format!("time\n{}", rows.replace(',', " "))),
    ]);
    let fit = |name| {
        folder.devs(&format!("fit {name} --column time --period 24 --unit hours --json")).json()
    };
    assert_eq!(fit("two.csv"), fit("one.csv"));
}

#[test]
fn a_total_is_left_out_with_a_warning_in_the_json() {
    let costs: String = (1..=20).map(|id| format!("{id},{}.25\n", id * id)).collect();
    let folder = Folder::with(&[("costs.csv", &format!("id,cost\n{costs},2875\n"))]);
    for command in ["analyze", "fit --resamples 19"] {
        let found = folder.devs(&format!("{command} costs.csv --column cost --json")).json();
        assert!(
            found["n"] == 20 && found["warnings"].to_string().contains("is the sum"),
            "{found}"
        );
    }
    assert_eq!(folder.devs("analyze costs.csv --column cost --totals none --json").json()["n"], 21);
}
