//! `devs fit`.

use crate::{Folder, devs};

const REPAIRS: &str = include_str!("../../examples/data/repairs.csv");

#[test]
fn what_it_prints_pastes_into_a_model() {
    let service = devs("fit examples/data/repairs.csv --resamples 19 --json").json();
    let arrivals = devs("fit examples/data/arrivals.csv --period 24 --json").json();
    let model = format!(
        "format = 1\ncouplings = ['door.out -> desk.in']\nexperiment.until = 120\n\
         [components.desk]\ntype = 'delay'\nduration = {}\n[components.door]\ntype = 'source'\n{}\n",
        service["expression"],
        arrivals["source"].as_str().unwrap()
    );
    let run = Folder::with(&[("shop.toml", &model)])
        .devs("run shop.toml --replications 100 --json")
        .json();
    // The data cover five days too. The mean of 100 counts has a standard error of 1.6.
    let created = run["measures"]["door.count"]["mean"].as_f64().unwrap();
    assert!((created - arrivals["n"].as_f64().unwrap()).abs() < 10.0, "{created}");
}

#[test]
fn it_writes_a_table_and_a_report() {
    let folder = Folder::with(&[("repairs.csv", REPAIRS)]);
    folder.devs("fit repairs.csv --family gamma,normal --csv fits.csv --report fits.html").ok();
    assert!(folder.read("fits.csv").lines().nth(1).unwrap().starts_with("gamma,\"gamma("));
    assert!(folder.read("fits.html").contains("Q–Q plot"));
}

#[test]
fn it_guesses_without_data_and_refuses_what_cannot_be() {
    assert!(devs("fit --min -2 --mode 5 --max 14").ok().contains("pert(-2, 5, 14)"));
    devs("fit --min 6 --mode 5 --max 14").fails(2, &["min <= mode"]);
    devs("fit examples/data/repairs.csv --family gama").fails(2, &["did you mean `gamma`"]);
    devs("fit examples/data/repairs.csv --discrete").fails(2, &["whole numbers"]);
    devs("fit examples/data/repairs.csv --arrivals --shift 1").fails(2, &["cannot be used with"]);
}

#[test]
fn values_that_barely_differ_within_wide_bounds_are_fitted() {
    for (centre, gap) in [(0.3, 4e-13), (0.9, 7e-13), (0.123, 3e-17), (0.5, 1e-10), (0.7, 1e-12)] {
        let data: String = (0..30).map(|i| format!("{}\n", centre + gap * f64::from(i))).collect();
        let said = Folder::with(&[("d.csv", &data)]).devs("fit d.csv --min 0 --max 1").ok();
        assert!(said.contains("30 values"), "{said}");
    }
}

#[test]
fn counts_are_fitted_under_a_shift_that_swamps_them() {
    let folder = Folder::with(&[("d.csv", &"0\n1\n1\n".repeat(20))]);
    for shift in ["1e17", "1e308"] {
        let said = folder.devs(&format!("fit d.csv --resamples 19 --shift=-{shift}")).ok();
        assert!(said.contains("discrete_uniform(0, 1)"), "{said}");
    }
}

#[test]
fn many_zeros_become_a_mass_beside_a_family() {
    let path = "tests/cli/fit/many-zeros.csv";
    let fitting = devs(&format!("fit {path} --json")).json();
    let expression = fitting["expression"].as_str().unwrap();
    assert!(fitting["mass"] == 0.0 && expression.starts_with("if(bernoulli("), "{expression}");
    let model = format!(
        "format = 1\ncouplings = ['door.out -> desk.in']\nexperiment.until = 40000\n\
         components.door = {{ type = 'source', interarrival = 1 }}\n\
         components.desk = {{ type = 'delay', duration = '{expression}' }}\n"
    );
    let run = Folder::with(&[("m.toml", &model)]).devs("run m.toml --replications 2 --json").json();
    // By Little's law the mean content is the mean duration. Its standard error here is 0.7%.
    let content = run["measures"]["desk.jobs"]["mean"].as_f64().unwrap();
    assert!((content / fitting["summary"]["mean"].as_f64().unwrap() - 1.0).abs() < 0.03, "{run}");
}

#[test]
fn an_arrival_at_the_same_time_each_day_is_part_of_the_table() {
    let fit = devs("fit tests/cli/fit/same-time-daily.csv --period 24 --json").json();
    let mut total = 0.0;
    for step in fit["rates"].as_array().unwrap() {
        let [from, to, rate] = ["from", "to", "rate"].map(|key| step[key].as_f64().unwrap());
        assert!(rate == 0.0 || (from > 8.15 && to < 16.37), "{step}");
        total += rate * (to - from);
    }
    assert!((total - 4.0).abs() < 1e-9, "{total}");
}
