//! `devs new`, the built-in studies and `devs completions`. `.ci/install` builds the new crate.

use std::env::consts::EXE_SUFFIX;
use std::fs;
use std::path::Path;

use devs::starter::{Origin, Starter};
use devs::study::Study;

use crate::{CHECKOUT, DEVS, Folder, command, finish};

#[test]
fn a_new_model_checks_runs_and_optimises_without_a_warning() {
    let folder = Folder::with(&[]);
    let advice = folder.devs("new shop").ok();
    let steps = advice.lines().skip_while(|line| *line != "Next:").skip(1);
    let steps: Vec<_> = steps.map(|line| line.rsplit_once(DEVS).unwrap().1).collect();
    assert_eq!(steps.len(), 3, "{advice}");
    for line in steps.into_iter().chain(["check shop/model.toml", "check shop/study.toml"]) {
        let ran = folder.devs(line.trim_start_matches(['\'', '"']));
        assert!(ran.status == 0 && !ran.err.contains("warning"), "{ran:?}");
    }
}

#[test]
fn nothing_is_written_if_anything_is_in_the_way() {
    let folder = Folder::with(&[("study.toml", "mine"), ("src", "mine")]);
    folder.devs("new .").fails(2, &["study.toml` is there already"]);
    folder.devs("new src/deeper").fails(2, &["`src` is there already"]);
    folder.devs("new . --rust").fails(2, &["src` is there already"]);
    folder.devs("new a --from bnak").fails(2, &["did you mean `bank`?"]);
    folder.devs("new a --from mm1").fails(2, &["has no study"]);
    folder.devs("new a --rust --devs-path .").fails(2, &["is not in `.`", "--devs-git URL"]);
    assert_eq!(fs::read_dir(&folder.0).unwrap().count(), 2);
    assert_eq!(folder.read("study.toml"), "mine");
    Folder::with(&[("notes.txt", "")]).devs("new .").ok();
}

#[test]
fn any_name_gives_a_package_that_cargo_takes() {
    for (name, package) in [
        ("Lift  bank!", "lift-bank"),
        ("Łódź cafe\u{301}", "lodz-cafe"),
        ("3 tiers", "model-3-tiers"),
        ("fn", "fn-model"),
        ("devs_sim", "devs_sim-model"),
        ("COM1", "com1-model"),
        ("\"{-}\"", "model"),
    ] {
        let starter = Starter::rust(name, &Origin::git("file:///devs"));
        let (_, manifest) = starter.files().next().unwrap();
        assert!(manifest.contains(&format!("\nname = \"{package}\"\n")), "{manifest}");
    }
}

#[test]
fn a_new_crate_depends_on_the_source_that_the_program_came_from() {
    let folder = Folder::with(&[]);
    folder.devs("new lifts --rust").ok();
    let line = "metadata --no-deps --offline --format-version 1";
    let found = finish(command(env!("CARGO"), folder.0.path().join("lifts"), line)).json();
    let source = found["packages"][0]["dependencies"][0]["path"].as_str().unwrap();
    assert_eq!(fs::canonicalize(source).unwrap(), fs::canonicalize(CHECKOUT).unwrap());
}

#[test]
fn every_example_study_that_needs_nothing_else_is_built_in_and_can_be_copied() {
    for file in fs::read_dir(Path::new(CHECKOUT).join("examples/studies")).unwrap() {
        let file = file.unwrap().path();
        let (name, text) = (file.file_stem().unwrap().to_str().unwrap(), fs::read_to_string(&file));
        let text = text.unwrap();
        if devs::models::builtins().any(|it| text.contains(&format!("model = \"{}\"", it.name()))) {
            let folder = Folder::with(&[]);
            Starter::from_builtin(name).unwrap().write(&folder.0).unwrap();
            Study::open(folder.0.path().join("study.toml")).unwrap().check().unwrap();
        }
    }
}

#[test]
fn a_built_in_study_its_file_and_its_copy_give_one_answer() {
    let folder = Folder::with(&[]);
    folder.devs("new bank --from bank").ok();
    assert!(folder.read("bank/study.toml").contains("model = \"model.toml\""));
    let flags = "--budget 60 --confirm 5 --json";
    let answer = folder.devs(&format!("optimize bank {flags}")).json();
    assert_eq!(answer, folder.devs(&format!("optimize bank/study.toml {flags}")).json());
    assert_eq!(answer, crate::devs(&format!("optimize examples/studies/bank.toml {flags}")).json());
}

#[test]
fn built_in_studies_are_found_by_name_unless_a_file_has_it() {
    let folder = Folder::with(&[("line", "minimize = 'x +'")]);
    assert!(folder.devs("list").ok().contains("inventory-surface"));
    assert!(folder.devs("describe tellers").ok().contains("[scenarios]"));
    assert_eq!(folder.devs("check wood").ok(), "wood is a valid study\n");
    for (line, study) in [("select", "`tellers`"), ("compare --replications 3", "`bank-options`")] {
        let ran = folder.devs(&format!("{line} bank --until 30"));
        assert!(ran.status == 0 && ran.err.contains(study), "{ran:?}");
    }
    folder.devs("optimize bnak").fails(2, &["did you mean `bank`?"]);
    folder.devs("optimize line").fails(2, &["line:1:"]);
}

#[test]
fn completions_are_for_the_name_that_the_program_has() {
    // A link must be on the program's own disk.
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let program = folder.path().join(format!("lift-bank{EXE_SUFFIX}"));
    fs::hard_link(DEVS, &program).unwrap();
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        let script = finish(command(&program, &folder, &format!("completions {shell}"))).ok();
        assert!(script.contains("lift-bank") && script.contains("time-limit"), "{shell}");
    }
}
