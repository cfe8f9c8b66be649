//! What `--report` writes.

use std::path::Path;

use crate::{CHECKOUT, DEVS, Folder, command, finish};

/// The text between the first `from` and the next `to`.
fn between<'a>(text: &'a str, from: &str, to: &str) -> &'a str {
    text.split_once(from).unwrap().1.split_once(to).unwrap().0
}

fn report(folder: &Folder, line: &str) -> String {
    folder.devs(&format!("{line} --report page.html")).ok();
    folder.read("page.html")
}

#[test]
fn the_report_of_a_search_says_what_to_do_and_keeps_one_bad_point_off_the_scale() {
    let page = report(&Folder::with(&[]), "optimize bank");
    assert!(between(&page, "class=\"conclusion\">", "<").starts_with("Set tellers = 3."));
    assert!(page.contains("<dt>Time unit</dt><dd>minutes</dd>"));
    // One teller costs over 50, and any other number less than 7.
    for figure in page.split("<figure").skip(1) {
        let texts = figure.split("</text>").filter_map(|text| text.rsplit('>').next());
        let ticks: Vec<f64> = texts.filter_map(|text| text.trim().parse().ok()).collect();
        assert!(figure.contains("off the scale") && ticks.contains(&2.0), "{ticks:?}");
    }
}

const STAFF: &str = r#"
model = "shop.toml"
minimize = "tellers + 3 * speed"
constraints = ["desk.wait <= 0.3"]
budget = 300
variables.tellers = { min = 1, max = 6, integer = true }
variables.speed = { min = 0.5, max = 3 }
"#;

#[test]
fn the_terminal_and_the_report_give_each_runner_up_the_same_reason_and_count() {
    let folder = Folder::with(&[("shop.toml", crate::journal::SHOP), ("s.toml", STAFF)]);
    let answer = folder.devs("optimize s.toml --json").json();
    let (text, page) = (folder.devs("optimize s.toml").ok(), report(&folder, "optimize s.toml"));
    let lines = between(&text, "own replications\n", "\n\n").lines();
    let counts = between(&page, "Replications in the search", "</tr>").split("</td>").skip(3);
    let runners_up = answer["runners_up"].as_array().unwrap();
    assert_eq!(runners_up.len(), 3);
    for ((visit, line), cell) in runners_up.iter().zip(lines).zip(counts) {
        let (reason, count) = (visit["reason"].as_str().unwrap(), &visit["objective"]["n"]);
        assert!(line.contains(reason) && line.contains(&format!(" {count} replication")), "{line}");
        assert!(
            reason.split('`').all(|part| page.contains(&part.replace('<', "&lt;"))),
            "{reason}"
        );
        assert!(cell.ends_with(&format!(">{count}")) && !reason.contains("by -"), "{cell}");
    }
    assert!(between(&page, "<ul class=\"legend\">", "breaks a constraint").contains("#B3202C"));
}

#[test]
fn the_headline_names_many_variables_and_does_not_advise_breaking_a_constraint() {
    let variables: String = (1..=8).map(|i| format!("x{i} = {{ min = 1, max = 1 }}\n")).collect();
    let study = format!("minimize = 'x1'\nbudget = 20\n[variables]\n{variables}");
    let hopeless = STAFF.replace("<= 0.3", "<= -1");
    let folder = crate::journal::shop();
    folder.write("many.toml", study);
    folder.write("hopeless.toml", hopeless);
    let headline = |line| between(&report(&folder, line), "class=\"conclusion\">", "<").to_owned();
    assert!(headline("optimize many.toml").contains("x8 = 1"));
    assert!(headline("optimize hopeless.toml").contains("not shown to meet the constraints"));
}

#[test]
fn every_report_shows_the_warnings_of_its_result() {
    let folder = crate::journal::shop();
    folder.write("shop.toml", crate::journal::SHOP.replace("1.2 /", "90 /"));
    let rising: String = (1..200).map(|value| format!("{value}\n")).collect();
    folder.write("rising.csv", format!("x\n{rising}"));
    for line in [
        "run shop.toml",
        "run shop.toml --steady-state --until 2000",
        "analyze rising.csv",
        "fit rising.csv",
        "compare study.toml",
        "select study.toml --budget 200",
        "sweep study.toml --replications 3",
        "optimize study.toml --budget 40",
        "compare-solvers study.toml --solvers auto,random --runs 2 --budget 20 --confirm 3",
    ] {
        let ran = folder.devs(&format!("{line} --report page.html"));
        let printed = ran.err.lines().filter(|line| line.starts_with("warning:")).count();
        let shown = folder.read("page.html").matches("<p class=\"warning\">").count();
        assert!(printed > 0 && shown == printed, "{line}: {shown} of {ran:#?}");
    }
}

#[test]
#[ignore = "needs Chromium and Node on the path, and `npm ci` in viewer/"]
fn every_report_can_be_read_in_a_browser() {
    let mut node =
        command("node", Path::new(CHECKOUT).join("viewer"), "--test tests/report.test.js");
    node.env("DEVS", DEVS);
    finish(node).ok();
}
