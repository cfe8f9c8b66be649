use crate::{Folder, devs};

const STUDY: &str = r#"
format = 1
model = "bank"
minimize = "desk.wait"
scenarios = { one.tellers = 1, "=<b>".tellers = 3 }
"#;

#[test]
fn the_standard_comes_from_the_study_or_the_flag() {
    let line = "compare examples/studies/bank-options.toml --replications 5 --json";
    for (flag, standard) in [("", "three"), (" --standard two", "two")] {
        let found = devs(&format!("{line}{flag}")).json();
        let differences = found["differences"].as_array().unwrap();
        assert!(differences.len() == 3 && differences.iter().all(|d| d["against"] == standard));
        assert_eq!(found["replications"], 20);
    }
    devs(&format!("{line} --standard tow")).fails(2, &["did you mean `two`?"]);
    let folder = Folder::with(&[("study.toml", &format!("{STUDY}standard = 'once'"))]);
    folder.devs("check study.toml").fails(2, &["study.toml:6", "did you mean `one`?"]);
}

#[test]
fn an_unstable_scenario_is_named_and_the_files_keep_names_as_text() {
    let folder = Folder::with(&[("study.toml", STUDY)]);
    let found = folder.devs("compare study.toml --json --csv each.csv --report page.html").json();
    assert_eq!(found["differences"][0]["verdict"], "worse");
    assert_eq!(found["warnings"][0]["kind"], "unsettled");
    assert!(found["warnings"][0]["message"].as_str().unwrap().starts_with("in `one`"));
    let (table, page) = (folder.read("each.csv"), folder.read("page.html"));
    assert!(table.starts_with("replication,one,'=<b>\n") && table.lines().count() == 31, "{table}");
    assert!(page.contains("is better than") && !page.contains("=<b>"));
}
