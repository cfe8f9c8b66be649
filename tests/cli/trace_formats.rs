use serde_json::{Value, json};

use crate::{Folder, command, devs, finish};

/// Names and values that a careless writer would let through as syntax.
const AWKWARD: &str = r#"
format = 1
couplings = ["=SUM(A1).out -> größe $end.in"]
experiment.until = 2.5
machines.talker = { outputs = ["out"], variables = { n = 0 }, states."=1+1" = { ta = 1, output = { out = "'a \"b\", $end'" }, set = { n = "n + 0.5" } } }
machines.hearer = { inputs = ["in"], states.idle = {} }
components."=SUM(A1)".type = "talker"
components."größe $end".type = "hearer"
"#;

/// Phases beyond ASCII, with and without what ASCII would escape.
const ACCENTS: &str = r#"
format = 1
experiment.until = 2.5
components.s.type = "seasons"
[machines.seasons]
initial = "añó"
states."añó" = { ta = 1, next = "voilà 日本" }
states."voilà 日本" = { ta = 1, next = "a b" }
states."a b" = {}
"#;

fn transitions(line: &str) -> Vec<Value> {
    devs(&format!("{line} --json"))
        .lines()
        .into_iter()
        .filter(|line| line["model"].is_string())
        .collect()
}

#[test]
fn filters_keep_exactly_the_matching_lines() {
    let stone = "trace devstone --set kind=HI --set width=3 --set depth=3";
    let within = |line: &Value| {
        line["model"].as_str().unwrap().starts_with("outer.inner.") || line["model"] == "seeder"
    };
    let expected: Vec<Value> = transitions(stone).into_iter().filter(within).collect();
    assert!(expected.len() > 5);
    assert_eq!(transitions(&format!("{stone} --only outer.inner --only seeder")), expected);

    let in_window = |line: &Value| (3.5..=7.0).contains(&line["time"].as_f64().unwrap());
    let expected: Vec<Value> = transitions("trace gpt").into_iter().filter(in_window).collect();
    assert_eq!(transitions("trace gpt --from 3.5 --to 7"), expected);
    let header = &devs("trace gpt --json --from 3.5").lines()[0];
    assert_eq!(
        (&header["start"], &header["structure"][3]["state"]["arrived"]),
        (&json!(3.5), &json!(3))
    );

    devs("trace gpt --only procesor").fails(2, &["did you mean `processor`?"]);
    devs("trace bank --from 500").fails(2, &["window within the run"]);
}

fn rows(text: &str) -> Vec<csv::StringRecord> {
    csv::Reader::from_reader(text.as_bytes()).records().map(Result::unwrap).collect()
}

#[test]
fn csv_has_the_same_transitions_as_json_lines() {
    let (rows, lines) = (
        rows(&devs("trace bank --until 30 --format csv").ok()),
        transitions("trace bank --until 30"),
    );
    assert!(rows.len() == lines.len() && rows.len() > 50);
    for (row, line) in rows.iter().zip(&lines) {
        let json = |cell: &str| cell.parse::<Value>().unwrap_or(json!({}));
        assert_eq!(
            [&json(&row[1]), &json!(row[2]), &json!(row[3])],
            [&line["time"], &line["model"], &line["kind"]]
        );
        assert_eq!(
            [&json(&row[7]), &json(&row[8]), &json(&row[9])],
            [&line["inputs"], &line["outputs"], &line["state"]]
        );
    }
}

#[test]
fn csv_can_have_the_states_at_the_start_and_the_end() {
    let line = "trace gpt --format csv --from 3.25 --to 4.5";
    let all = rows(&devs(&format!("{line} --start-and-end")).ok());
    assert_eq!(all[3..all.len() - 3], rows(&devs(line).ok()));
    let processor = |row: &csv::StringRecord| row.iter().collect::<Vec<_>>().join(" ");
    assert_eq!(
        processor(&all[1]),
        r#"3 3.25 processor start 0.25 busy 3.5   {"phase":"busy","job":1}"#
    );
    assert_eq!(
        processor(&all[all.len() - 2]),
        r#"5 4.5 processor end 0.5 busy 6.5   {"phase":"busy","job":4}"#
    );
    devs("trace gpt --start-and-end").fails(2, &["--format csv"]);
}

#[test]
fn csv_keeps_formulas_as_text() {
    let rows = rows(&Folder::with(&[("m.toml", AWKWARD)]).devs("trace m.toml --format csv").ok());
    assert_eq!([&rows[0][2], &rows[0][5], &rows[1][2]], ["'=SUM(A1)", "'=1+1", "größe $end"]);
}

#[test]
fn a_waveform_library_reads_the_dump() {
    let folder = Folder::with(&[("m.toml", AWKWARD), ("a.toml", ACCENTS)]);
    let changes = |model: &str, signal: &str| {
        folder.devs(&format!("trace {model} -o t.vcd")).ok();
        let mut wave = wellen::simple::read(folder.0.path().join("t.vcd")).unwrap();
        let hierarchy = wave.hierarchy();
        let variable = hierarchy
            .all_vars()
            .map(|var| &hierarchy[var])
            .find(|var| var.full_name(hierarchy) == signal)
            .unwrap()
            .signal_ref();
        wave.load_signals(&[variable]);
        let values = wave.get_signal(variable).unwrap().iter_changes();
        values
            .map(|(at, value)| format!("{} {value}", wave.time_table()[at as usize] as f64 / 1e9))
            .collect::<Vec<_>>()
    };
    assert_eq!(
        changes("gpt --until 5", "gpt.processor.phase"),
        ["0 idle", "1 busy", "3.5 idle", "4 busy"]
    );
    assert_eq!(changes("m.toml", "m.__SUM_A1_.n"), ["0 0", "1 0.5", "2 1"]);
    assert_eq!(changes("m.toml", "m.gr_u00f6_u00dfe__end.x_in_count"), ["0 0", "1 1", "2 2"]);
    assert_eq!(changes("a.toml", "a.s.phase"), ["0 añó", "1 voilà\u{a0}日本", "2 a b"]);
    assert!(folder.devs("trace a.toml -o t.vcd").err.contains("`gtkwave -o FILE`"));
    assert_eq!(folder.devs("trace m.toml -o t.vcd").err, "");

    let left = changes("mm1 --until 9", "mm1.server.left");
    assert!(left[0] == "0 inf" && !left[1].ends_with("inf"), "{left:?}");
    let dump = folder.read("t.vcd");
    assert!(dump.lines().any(|line| line.starts_with("$var real") && line.contains(" left ")));
    assert!(!dump.contains("snull"));
}

#[test]
#[ignore = "needs GTKWave's vcd2fst and fst2vcd"]
fn gtkwave_reads_the_dump() {
    let folder = Folder::with(&[("m.toml", AWKWARD), ("a.toml", ACCENTS)]);
    for (model, value) in [
        ("m.toml", r#"sa\040\"b\",\040$end"#),
        ("bank --until 20", "sbusy"),
        ("a.toml", r"sa\303\261\303\263 "),
        ("mm1 --until 9", "rinf "),
    ] {
        folder.devs(&format!("trace {model} -o t.vcd")).ok();
        assert_eq!(finish(command("vcd2fst", folder.0.path(), "t.vcd t.fst")).ok(), "");
        let again = finish(command("fst2vcd", folder.0.path(), "t.fst")).ok();
        assert_eq!(again.matches("$var").count(), folder.read("t.vcd").matches("$var").count());
        assert!(again.replace(r"\x20", r"\040").contains(value), "{again}");
    }
}
