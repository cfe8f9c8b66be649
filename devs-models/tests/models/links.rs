//! Keys that name another component, wherever in the hierarchy it is.

use devs_core::Experiment;

use crate::faults::assert_found;
use crate::support::{FORMALISMS, model, run};

/// One job goes to each of three cells, two levels down, and adds its weight to a `total`.
const SOUND: &str = r#"couplings = ["door.out -> wing.in"]
experiment.until = 1
[components]
door = { type = "source", at = [0] }
books = { type = "variables", initial = { total = 0 } }
shelf = { type = "variables", n = 2, initial = { total = 0 } }
office = { type = "office" }
wing = { type = "wing" }
[coupled.office]
components.safe = { type = "variables", initial = { total = 0 } }
[coupled.wing]
inputs = ["in", "books_values"]
couplings = ["in -> cell.in"]
components.cell = { type = "cell", n = 3, params = { weight = "10 ^ (index - 1)" } }
[coupled.cell]
params = { weight = 1, ledger = "books" }
inputs = ["in"]
couplings = ["in -> add.in"]
components.add = { type = "assign", variables = "books", set = { total = "total + weight" } }
"#;

#[test]
fn a_name_is_found_outward_and_then_inward() {
    let near = "[coupled.cell]\ncomponents.books = { type = 'variables', initial = { total = 0 } }";
    for (old, new, totals) in [
        ("", "", &[("books", 111.0)][..]),
        ("variables = \"books\"", "variables = 'ledger'", &[("books", 111.0)]),
        (
            "variables = \"books\"",
            "variables = 'office.safe'",
            &[("books", 0.0), ("office.safe", 111.0)],
        ),
        (
            "variables = \"books\"",
            "variables = 'shelf[1 + (weight > 1)]'",
            &[("shelf1", 1.0), ("shelf2", 110.0)],
        ),
        ("[coupled.cell]", near, &[("books", 0.0), ("wing.cell2.books", 10.0)]),
    ] {
        let linked = model(&SOUND.replacen(old, new, 1));
        for formalism in FORMALISMS {
            let outcome = run(&linked, &Experiment::new().with_formalism(formalism));
            for &(owner, total) in totals {
                assert_eq!(outcome.value(&format!("{owner}.total")), Some(total), "{new}");
            }
        }
    }
}

#[test]
fn a_wrong_name_is_refused_at_its_line() {
    let key = "variables = \"books\"";
    assert_found(
        SOUND,
        &[
            (key, "variables = §\"boks\"", "did you mean `books`?"),
            (key, "variables = §\"office.saef\"", "did you mean `safe`?"),
            (key, "variables = §\"books.total\"", "holds no components"),
            (key, "variables = §\"shelf[3]\"", "the `n` of `shelf` is 2"),
            (key, "variables = §\"shelf\"", "names 2 components"),
            (key, "variables = §\"door\"", "has the type `source`"),
            (key, "variables = §\"office\"", "not a block"),
            (key, "variables = §\"add\"", "linked to itself"),
        ],
    );
}

/// The first job takes the first desk until 10. The second desk is always free again in time.
#[test]
fn a_link_follows_the_couplings_through_the_levels() {
    let shop = model(
        "couplings = ['door.out -> hall.in', 'hall.out[i] -> lane[i].in for i in 1..2']
         [components]
         door = { type = 'source', at = [0, 2, 4, 6] }
         hall.type = 'hall'
         lane = { type = 'lane', n = 2, params.time = 'if(index == 1, 10, 1)' }
         [coupled.hall]
         inputs = ['in']
         outputs = ['out1', 'out2']
         couplings = ['in -> pick.in', 'pick.out[i] -> out[i] for i in 1..2']
         components.pick = { type = 'router', rule = 'shortest_queue' }
         [coupled.lane]
         params.time = 1
         inputs = ['in']
         couplings = ['in -> desk.in']
         components.desk = { type = 'server', service = 'time' }",
    );
    for formalism in FORMALISMS {
        let outcome = run(&shop, &Experiment::new().with_formalism(formalism));
        let served = ["lane1.desk.served", "lane2.desk.served"].map(|name| outcome.value(name));
        assert_eq!(served, [Some(1.0), Some(3.0)]);
    }
}
