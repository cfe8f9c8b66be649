//! Study files, and replications of real models.

mod course;
mod faults;
mod replications;

use std::fs;
use std::path::Path;

use devs::study::Study;
use devs_core::{Experiment, Parameter};
use devs_opt::{Stop, WarningKind};

fn example(name: &str) -> Study {
    Study::open(Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/studies").join(name)).unwrap()
}

fn study(text: &str) -> Study {
    Study::parse("study.toml", text).unwrap()
}

fn answer(text: &str) -> Vec<f64> {
    study(text).optimize().unwrap().x().numbers().to_vec()
}

#[test]
fn the_bank_needs_three_tellers_whatever_the_seed() {
    // At a load of 1.83 the Allen–Cunneen waits are 5.1, 0.31 and 0.06 for 2, 3 and 4 tellers.
    for seed in 0..20 {
        let bank = example("bank.toml").with_experiment(Experiment::new().with_seed(seed));
        let answer = bank.optimize().unwrap();
        assert_eq!((answer.x().numbers(), answer.stop()), (&[3.0][..], Stop::Converged));
        assert!(answer.replications() < 300 && answer.warnings().is_empty(), "{answer:?}");
        assert!((answer.objective().unwrap().mean().unwrap() - 1.81).abs() < 0.1);
        assert_eq!(answer.seed(), seed);
    }
}

#[test]
fn the_answer_has_the_documented_json_on_any_number_of_threads() {
    let json = |threads| {
        let answer = example("bank.toml").optimize_with(|driver| driver.with_threads(threads));
        serde_json::to_value(answer.unwrap()).unwrap()
    };
    let answer = json(1);
    assert_eq!(answer, json(2));
    assert_eq!((&answer["solver"], &answer["objective"]["n"]), (&"auto".into(), &30.into()));
    assert_eq!(answer["x"].to_string(), r#"{"tellers":3}"#);
    assert!(answer["objective"]["half_width"].is_f64() && answer["replications"].is_u64());
}

#[test]
fn a_sample_path_gives_every_point_the_same_replications() {
    let text = "model = 'bank'\nminimize = 'desk.wait'\nvariables.tellers = { min = 2, max = 5 }";
    let answer = study(&format!("sample_path = 7\n{text}")).optimize().unwrap();
    assert!(answer.points() > 1 && answer.history().iter().all(|seen| seen.objective().n() == 7));
}

#[test]
fn the_other_examples_find_their_optima() {
    // At a load of 7.33 the Allen–Cunneen waits are 1.1 and 0.27 for 8 and 9 tellers.
    let staff = example("service-level.toml").optimize().unwrap();
    assert!([8.0, 9.0].contains(&staff.x().numbers()[0]), "{staff:?}");
    let exact = example("wood.toml").with_experiment(Experiment::new().with_parameter("sigma", 0));
    let wood = exact.optimize().unwrap();
    assert!(wood.x().numbers().iter().all(|x| (x - 1.0).abs() < 1e-3), "{wood:?}");
    for name in ["bank.toml", "service-level.toml", "wood.toml"] {
        assert_eq!(example(name).check().unwrap(), []);
    }
}

#[test]
fn constraints_mean_the_same_either_way_round() {
    for (constraint, best) in [
        ("x <= 4", 4.0),
        ("4 > x", 3.0),
        ("2 * x + 1 <= x + limit", 5.0),
        ("x^2 <= 50", 7.0),
        ("50 >= x^2", 7.0),
        ("x^2 < 3 * x", 2.0),
        ("x == 6", 6.0),
        ("x + normal(0, 0.1) <= 4.5", 4.0),
        ("8.5 - x >= normal(0, 0.1)", 8.0),
    ] {
        let text = format!(
            "maximize = 'x'\nconstraints = ['{constraint}']\nset.limit = 6\n\
             variables.x = {{ min = 0, max = 10, integer = true }}"
        );
        assert_eq!(answer(&text), [best], "{constraint}");
    }
}

#[test]
fn a_parameter_that_is_a_formula_follows_the_variables() {
    let text = "minimize = '(twice - 6)^2'\nset.twice = '2 * x'\nvariables.x = { start = 0 }";
    assert!((answer(text)[0] - 3.0).abs() < 1e-4);
}

#[test]
fn overrides_come_before_the_file() {
    let text = "model = 'bank'\nmaximize = 'arrivals.count - tellers'\nconfirm = 400\nbudget = 9\n\
                solver = { name = 'nelder-mead', step = 0.5 }\nset.interarrival = 2\n\
                experiment.until = 100\nvariables.tellers = { max = 4 }";
    let overrides = Experiment::new().with_parameter("interarrival", 4).with_until(40);
    for (study, arrivals, solver) in [
        (study(text), 50.0f64, "nelder-mead"),
        (study(text).with_experiment(overrides).with_solver("auto"), 10.0, "auto"),
    ] {
        let answer = study.optimize().unwrap();
        let (_, count) = answer.measures().find(|(name, _)| *name == "arrivals.count").unwrap();
        // A Poisson count's variance is its mean; this allows four standard errors.
        assert!((count.mean().unwrap() - arrivals).abs() < 4.0 * (arrivals / 400.0).sqrt());
        assert_eq!((answer.solver(), answer.budget()), (solver, 9));
    }
    let unconfirmed = study(text).optimize_with(|driver| driver.with_confirm(0)).unwrap();
    assert!(unconfirmed.objective().is_none());
}

#[test]
fn a_rust_model_can_be_the_subject() {
    let own = devs_models::builtin("bank").unwrap().with_parameter(Parameter::integer("wage", 100));
    let text = "minimize = 'desk.wait + wage * tellers'\nvariables.tellers = { min = 2, max = 9 }";
    for text in [text.to_owned(), format!("model = 'bank'\n{text}")] {
        assert_eq!(study(&text).with_model(own.clone()).optimize().unwrap().x().numbers(), [2.0]);
    }
}

#[test]
fn a_missing_tally_leaves_the_objective_missing_unless_it_is_guarded() {
    let run = |objective: &str| {
        let text = format!(
            "model = 'bank'\nminimize = '{objective}'\nexperiment.until = 0.5\n\
             variables.tellers = {{ max = 2 }}"
        );
        study(&text).optimize().unwrap()
    };
    let bare = run("desk.wait + tellers");
    assert!((1..30).contains(&bare.objective().unwrap().n()));
    assert!(bare.warnings().iter().any(|warning| warning.kind() == WarningKind::Missing));
    assert_eq!(run("if(arrivals.count > 0, desk.wait, 0)").objective().unwrap().n(), 30);
}

#[test]
fn the_model_file_is_found_beside_the_study_in_any_encoding() {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("étude");
    fs::create_dir_all(&folder).unwrap();
    let model = "format = 1\nparams.gap = 1\nexperiment.until = 60\n\
                 components.door = { type = 'source', interarrival = 'gap' }";
    fs::write(folder.join("café.toml"), model).unwrap();
    let text = "\u{feff}format = 1\r\nmodel = 'café.toml'\r\nminimize = 'abs(door.count - 12)'\r\n\
                [variables]\r\ngap = { min = 1, max = 9, integer = true, start = 1 }\r\n";
    let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [text.as_bytes(), &utf16] {
        let path = folder.join("study.toml");
        fs::write(&path, bytes).unwrap();
        assert!(Study::is_study_file(&path) && !Study::is_study_file(folder.join("café.toml")));
        let study = Study::open(&path).unwrap();
        assert_eq!(study.optimize().unwrap().x().numbers(), [5.0]);
        assert!(study.check().unwrap()[0].file().ends_with("café.toml"), "`door.out` is loose");
    }
}

#[test]
fn scenarios_are_read_and_checked() {
    let study = study(
        "model = 'bank'\nminimize = 'desk.wait + tellers'\nprocedure = 'kn'\ndelta = 0.1\n\
         scenarios.usual = {}\nscenarios.three = { tellers = 3, discipline = 'lifo' }",
    );
    assert_eq!(study.check().unwrap(), []);
    let scenarios = study.scenarios().unwrap();
    let scenarios: Vec<_> = scenarios.iter().map(|(name, at)| format!("{name}: {at}")).collect();
    assert_eq!(scenarios, ["usual: ", "three: tellers = 3, discipline = lifo"]);
    assert_eq!((study.procedure().kind().name(), study.procedure().delta()), ("kn", Some(0.1)));
    assert!(study.optimize().unwrap_err().to_string().contains("add `[variables]`"));
}
