use crate::Folder;

const BOWL: &str = "format = 1\nminimize = '(x - 2)^2 + normal(0, 0.1)'\nbudget = 100\n\
                    variables.x = { min = -10, max = 10, start = -8 }";
const LINE: &str = "compare-solvers bowl.toml --solvers auto,nelder-mead --runs 3";

#[test]
fn a_comparison_of_solvers_is_printed_and_written() {
    let folder = Folder::with(&[("bowl.toml", BOWL)]);
    let text = folder.devs(&format!("{LINE} --csv a.csv --report a.html --plot a.svg")).ok();
    assert!(text.contains("has the best mean") && text.contains("own share"), "{text}");
    assert!(folder.read("a.html").contains("Comparison of 2 solvers"));
    let svg = folder.read("a.svg");
    let picture = roxmltree::Document::parse(&svg).unwrap();
    assert_eq!(picture.descendants().filter(|node| node.has_tag_name("polygon")).count(), 2);
    assert!(picture.descendants().any(|node| node.text() == Some("nelder-mead")));

    let contest = folder.devs(&format!("{LINE} --json --threads 1")).json();
    let simplex = &contest["solvers"][1];
    assert!(simplex["own_seconds"].as_f64() < simplex["seconds"].as_f64());
    let (run, table) = (&simplex["runs"][2], folder.read("a.csv"));
    assert!(table.starts_with("solver,seed,replications,objective,half_width,feasible,x,after_0,"));
    assert!(table.lines().nth(6).unwrap().contains(&run["objective"]["mean"].to_string()[..8]));
    let again =
        format!("optimize bowl.toml --solver nelder-mead --confirm 0 --seed {}", run["seed"]);
    assert_eq!(folder.devs(&format!("{again} --json")).json()["x"], run["x"]);
}

#[test]
fn wrong_settings_are_refused() {
    let folder = Folder::with(&[("bowl.toml", BOWL)]);
    folder.devs("compare-solvers bowl.toml --solvers auto,atuo").fails(2, &["`atuo`"]);
    folder.devs("compare-solvers bowl.toml --runs 1").fails(2, &["at least 2"]);
    folder.devs(&format!("{LINE} --plot bowl.toml")).fails(2, &["is an input"]);
    folder.devs(&format!("{LINE} --plot a --csv a")).fails(2, &["give each its own"]);
}
