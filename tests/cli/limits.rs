//! Input past a limit is refused by name, and a deep model does not overflow the stack.

use std::fs::File;
use std::io::Write;
use std::process::Stdio;

use devs::{Limit, Limits};

use super::{DEVS, Folder, QUEUE, Ran, command, devs};

const STUDY: &str = r#"
model = "q.toml"
minimize = "desk.wait"
variables = { gap = { min = 1, max = 3 }, service = { min = 1, max = 2 } }
scenarios = { a = { gap = 1 }, b = { gap = 2 }, c = { gap = 3 } }
"#;
const ENDS: &str = r#"
experiment = { until = 1 }
components.door = { type = "source", at = [0] }
components.a = { type = "t0" }
couplings = ["door.out -> a.in"]
"#;

/// Coupled types `t0`, `t1` and so on, each with this text, in which `NEXT` is the type inside it.
fn tower(levels: usize, level: &str) -> String {
    let each = (0..levels).map(|i| {
        let next = if i + 1 < levels { format!("t{}", i + 1) } else { "sink".to_owned() };
        format!("[coupled.t{i}]\ninputs = [\"in\"]\n{}\n", level.replace("NEXT", &next))
    });
    std::iter::once(ENDS.to_owned()).chain(each).collect()
}

const PLAIN: &str = "components.a = { type = \"NEXT\" }\ncouplings = [\"in -> a.in\"]";

fn folder() -> Folder {
    let folder = Folder::with(&[
        ("q.toml", QUEUE),
        ("s.toml", STUDY),
        ("tower.toml", &tower(3, &PLAIN.replace(" }", ", n = 2 }"))),
        ("data.csv", "1\n4\n2\n8\n"),
        ("inputs.csv", "1,extra,1\n2,extra,2\n"),
    ]);
    folder.devs("trace q.toml --format jsonl -o t.jsonl").ok();
    folder
}

#[test]
fn each_limit_is_enforced_and_named() {
    let cases = [
        ("file-bytes=99", "check q.toml"),
        ("file-values=9", "check q.toml"),
        ("data-bytes=7", "analyze data.csv"),
        ("data-rows=3", "analyze data.csv"),
        ("input-rows=1", "run q.toml --inputs inputs.csv"),
        ("trace-bytes=99", "view t.jsonl"),
        ("line-bytes=99", "view t.jsonl"),
        ("expression-depth=2", "run bank --set service=abs(abs(exponential(1)))"),
        ("depth=2", "check tower.toml"),
        ("components=9", "check tower.toml"),
        ("coupled=6", "check tower.toml"),
        ("ports=1", "check q.toml"),
        ("parts=9", "check tower.toml"),
        ("layout-steps=3", "check tower.toml"),
        ("routes=5", "check tower.toml"),
        ("path-bytes=9", "run q.toml"),
        ("cells=9", "check life"),
        ("variables=1", "check s.toml"),
        ("scenarios=2", "compare s.toml"),
        ("differences=2", "compare s.toml"),
        ("design-points=3", "sweep s.toml --design factorial"),
        ("solver-option=2", "optimize s.toml --solver nelder-mead --option restarts=3 --budget 50"),
        ("replications=9", "compare s.toml"),
        ("kept-values=9", "run q.toml --replications 5 --csv out.csv"),
    ];
    let folder = folder();
    for (setting, line) in cases {
        let (name, value) = setting.split_once('=').unwrap();
        folder.devs(line).ok();
        let advice = format!("the limit of {value} with `--limit {name}=N`");
        folder.devs(&format!("{line} --limit {setting}")).fails(2, &[&advice]);
    }
    devs("run devstone --limit instant-steps=1").fails(1, &["in 1 step", "--limit instant-steps"]);
    assert_eq!(cases.len() + 1, Limit::all().len());
}

#[test]
fn limits_can_be_raised_on_either_side_of_the_command() {
    let nested =
        |depth| format!("run bank --set service={}1{}", "abs(".repeat(depth), ")".repeat(depth));
    devs(&nested(200)).fails(2, &["--limit expression-depth"]);
    devs(&format!("--limit expression-depth=2e2 {} --limit cells=5", nested(200))).ok();
    devs(&format!("{} --limit expression_depth=200", nested(201)))
        .fails(2, &["no higher than 200"]);
    devs(&nested(200).replace("abs", "")).fails(2, &["--limit expression-depth"]);
    devs("list --limit expression-depth=1e6").fails(2, &["from 1 to 200"]);
    devs("list --limit componets=5").fails(2, &["did you mean `components`?"]);
    devs("list --limit components").fails(2, &["NAME=N"]);
    let listed = devs("describe limits --limit file-bytes=7 --json").json();
    assert_eq!(listed["limits"][0]["value"], 7);
}

#[test]
fn absurd_sizes_are_refused_within_two_gigabytes() {
    let folder = folder();
    folder
        .write("twice.toml", tower(40, &format!("{PLAIN}\ncomponents.b = {{ type = \"NEXT\" }}")));
    folder.write("arrays.toml", tower(4, &PLAIN.replace(" }", ", n = 1000 }")));
    for name in ["huge", "huge.jsonl"] {
        // It is all a hole, and takes no room.
        File::create(folder.0.path().join(name)).unwrap().set_len(3 << 30).unwrap();
    }
    for (line, limit) in [
        ("check twice.toml", "coupled"),
        ("check arrays.toml", "components"),
        ("check huge", "file-bytes"),
        ("analyze huge", "data-bytes"),
        ("view huge.jsonl", "trace-bytes"),
        ("run ring --set stations=2e7", "components"),
        ("run q.toml --replications 1e12 --csv out.csv", "kept-values"),
        ("run q.toml --replications 1e12 --report out.html", "kept-values"),
        ("run q.toml --replications 1e12 --steady-state", "kept-values"),
        ("compare s.toml --replications 1e12", "replications"),
        ("sweep s.toml --design grid --levels 1048576", "design-points"),
        ("sweep s.toml --replications 1e12", "replications"),
        ("select s.toml --first-stage 1e12 --budget 1e15", "replications"),
        ("select s.toml --increment 1e12 --budget 1e15", "replications"),
        ("select s.toml --confirm 1e12", "replications"),
        ("optimize s.toml --confirm 1e12", "replications"),
        ("optimize s.toml --solver nelder-mead --option replications=1e9", "solver-option"),
    ] {
        capped(&folder, line).fails(2, &[&format!("--limit {limit}=N")]);
    }
}

#[test]
fn what_copies_multiply_is_counted_too() {
    let (long, sum) = ("x".repeat(100_000), vec!["k"; 20_000].join("+"));
    let index = "type = 't', n = 90000, params.k = 'index'";
    let (inner, states) =
        ("[coupled.t]\ncomponents.b.type = 'sink'", "[machines.t]\nstates.a = {}");
    let failures = "servers = 100000, failures = { uptime = 5, repair = 1 }";
    let counts: Vec<String> = (0..200).map(|i| format!("c{i} = 1")).collect();
    let steps = [
        ("type = 'server', n = 900000, service = 'index'".to_owned(), String::new()),
        (format!("type = 'server', n = 9000, service = 'index+{sum}'"), String::new()),
        (format!("type = 'source', at = {{ n = 1e6, each = '{sum}' }}"), String::new()),
        (index.to_owned(), format!("{inner}\nparams.k = 1\ninputs = ['{long}']")),
        (index.to_owned(), format!("{inner}\nparams = {{ k = 1, j = '{long}' }}")),
        (index.to_owned(), format!("{states}\nparams.k = 1\nvariables.v = '{long}'")),
        ("type = 'join', n = 4000".to_owned(), "couplings = ['a.out -> a.in']".to_owned()),
    ];
    let parts = [
        (format!("type = 'server', n = 1000, service = 1, {failures}"), String::new()),
        (
            format!("type = 'recorder', n = 90000, counts = {{ {} }}", counts.join(",")),
            String::new(),
        ),
        ("type = 'sink'".to_owned(), format!("components.{long} = {{ type = 'sink', n = 9e5 }}")),
        ("type = 't', n = 90000".to_owned(), format!("{inner}\noutputs = ['{long}']")),
        ("type = 't', n = 900000".to_owned(), format!("{states}\nlevels.{long} = 1")),
    ];
    let grids = "type = 'cellular', n = 1000, width = 1e4, height = 1e4, rule = 'B3/S23'";
    let cells = [(grids.to_owned(), String::new())];
    let folder = Folder::with(&[]);
    for (limit, cases) in [("layout-steps", &steps[..]), ("parts", &parts), ("cells", &cells)] {
        for (keys, rest) in cases {
            folder.write("m.toml", format!("params.k = 1\ncomponents.a = {{ {keys} }}\n{rest}"));
            capped(&folder, "check m.toml").fails(2, &["m.toml:", &format!("--limit {limit}=N")]);
        }
    }
}

#[test]
fn one_block_holds_a_thousand_measures_or_attributes() {
    let table: Vec<String> = (0..1001).map(|i| format!("v{i} = 1")).collect();
    for keys in ["type = 'assign', attributes", "type = 'moore', output = 1, state"] {
        let file = |count: usize| {
            let text = format!("components.a = {{ {keys} = {{ {} }} }}", table[..count].join(","));
            Folder::with(&[("m.toml", &text)])
        };
        file(1000).devs("check m.toml").ok();
        file(1001).devs("check m.toml").fails(2, &["1000", "split it in two"]);
    }
}

/// Runs under a cap of 2 GB, where the system has one. Each thread reserves some of that.
fn capped(folder: &Folder, line: &str) -> Ran {
    #[cfg(target_os = "linux")]
    return folder.shell(&format!("ulimit -v 2000000; MALLOC_ARENA_MAX=2 $DEVS {line}"));
    #[cfg(not(target_os = "linux"))]
    folder.devs(line)
}

#[test]
fn a_search_is_cut_to_the_replications_that_it_may_keep() {
    let line = "optimize s.toml --solver random --budget 1e18 --limit replications=40 --json";
    let answer = folder().devs(line).json();
    assert!(answer["replications"].as_u64().unwrap() <= 40, "{answer}");
    assert!(answer["warnings"].to_string().contains("--limit replications=N"), "{answer}");
}

#[test]
fn an_endless_pipe_is_refused() {
    let mut command = command(DEVS, ".", "analyze - --limit data-bytes=1e5");
    let mut child = command.stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut pipe = child.stdin.take().unwrap();
    while pipe.write_all(&b"1\n".repeat(1000)).is_ok() {}
    let said = String::from_utf8(child.wait_with_output().unwrap().stderr).unwrap();
    assert!(said.contains("--limit data-bytes=N"), "{said}");
}

#[test]
fn every_command_takes_a_hierarchy_ten_thousand_deep() {
    let folder = Folder::with(&[("deep.toml", &tower(10_000, PLAIN))]);
    let out = folder.devs("run deep.toml --engine nested --formalism classic").ok();
    assert!(out.contains(&"a.".repeat(10_001)));
    for line in ["check", "trace --engine nested", "step", "view", "graph"] {
        folder.devs(&format!("{line} deep.toml")).ok();
    }
}

#[test]
fn the_book_states_every_default() {
    let page = include_str!("../../book/src/limits.md").replace(',', "");
    for &limit in Limit::all() {
        let row = format!("| `{limit}` | {} |", Limits::default().get(limit));
        assert!(page.contains(&row), "{row}");
    }
}
