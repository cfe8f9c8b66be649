use serde_json::{Value, json};

use crate::{Folder, Ran};

const PANEL: &str = r#"
format = 1
experiment.time_unit = "minutes"
inputs = ["botón", "dial"]
couplings = ["botón -> panel.in", "dial -> panel.in"]
machines.panel = { inputs = ["in"], initial = "on", states.on = {} }
components.panel.type = "panel"
"#;

fn trace(table: impl AsRef<[u8]>) -> Ran {
    let folder = Folder::with(&[("panel.toml", PANEL)]);
    folder.write("inputs.csv", table);
    folder.devs("trace panel.toml --json --inputs inputs.csv")
}

fn injected(table: impl AsRef<[u8]>) -> Value {
    let lines = trace(table).lines().into_iter().filter(|line| line["kind"] == "input");
    lines.map(|line| json!([line["time"], line["port"], line["value"]])).collect()
}

#[test]
fn every_way_of_saving_a_table_gives_the_same_inputs() {
    let clean = "time,port,value\n1.5,botón,walk\n2,dial,0.25\n30,dial,true\n";
    let expected = json!([[1.5, "botón", "walk"], [2, "dial", 0.25], [30, "dial", true]]);
    for table in [
        clean,
        "1.5,botón,walk\n2,dial,0.25\n30,dial,true",
        "\u{feff}Time;Port;Value\r\n1,5;botón;walk\r\n\r\n2;dial;0,25\r\n;;\r\n30;dial;TRUE\r\n",
        "1,5;botón;walk\n2;dial;0,25\n30;dial;true\n",
        "Inputs, for week 3\n\nvalue\ttime\tport\nwalk\t1,5\tbotón\n0,25\t2\tdial\ntrue\t30\tdial\n",
        "Week 3 inputs\ntime  port   value\n1,5   botón  walk\n2     dial   0,25\n30    dial   true\n",
        "sep=,\n\"time\",\"port\",\"value\",\n\"1,5\", botón , walk,\n2,dial,\"0,25\",\n3e1,dial,true,\n",
        "# Out of order\ntime,port,value\n30,dial,true\n1.5,botón,walk\n2,dial,.25\n",
        "time,port,value,Remarks\n1.5,botón,walk,checked\n2,dial,25%,\n30,dial,true,late\n",
        "id,time,port,value\n,min,,EUR\n1,1.5,botón,walk\n2,2,dial,0.25 €\n3,30,dial,true\n",
        "time,port,value\n0:01:30,botón,walk\n0:02,dial,$0.25\n0:30:00,dial,true\n",
        "time,port,value\n-,,-\n1.5,botón,walk\n2,dial,0.25\n30,dial,true\n",
        ",time,port,value\n,1.5,botón,walk\n,2,dial,0.25\n,30,dial,true\n",
    ] {
        assert_eq!(injected(table), expected, "{table}");
    }
    assert_eq!(injected("time,port,value\n"), json!([]));
    let utf16: Vec<u8> =
        format!("\u{feff}{clean}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let windows_1252: Vec<u8> = clean.chars().map(|c| c as u8).collect();
    assert_eq!([injected(utf16), injected(windows_1252)], [expected.clone(), expected]);
}

#[test]
fn the_earliest_date_is_the_start() {
    for table in [
        "time,port,value\n2024-03-05 08:00,dial,2\n2024-03-04 09:00,dial,1\n",
        "date,time,port,value\n2024-03-04,09:00,dial,1\n2024-03-05,08:00,dial,2\n",
    ] {
        assert_eq!(injected(table), json!([[0, "dial", 1], [1380, "dial", 2]]), "{table}");
    }
}

#[test]
fn times_that_look_like_serial_dates_get_a_warning() {
    let folder =
        Folder::with(&[("panel.toml", PANEL), ("i.csv", "45369.34,dial,1\n45369.5,dial,2\n")]);
    assert!(folder.devs("trace panel.toml --inputs i.csv").err.contains("serial dates"));
    let run = folder.devs("run panel.toml --inputs i.csv --json").json();
    assert!(run["warnings"].to_string().contains("serial dates"), "{run}");
}

#[test]
fn a_wrong_or_ambiguous_cell_is_named() {
    for (table, part) in [
        (
            "time,port,value\n1,dial,1\n2,dail,1\n",
            "inputs.csv:3:3: unknown input port `dail`: did you mean `dial`?",
        ),
        ("time,port,valeu\n1,dial,1\n", "inputs.csv:1:11: unknown column `valeu`"),
        ("time,port,value\nsoon,dial,1\n", "inputs.csv:2:1: `soon` is not a time"),
        ("soon,dial,1\n2,dial,1\n", "inputs.csv:1:1: `soon` is not a time"),
        ("time,port,value\n-1,dial,1\n", "inputs.csv:2:1: the time must be from 0"),
        ("time,port,value\n1,dial,0,25\n", "inputs.csv:2:10: this row has more cells"),
        ("time,port,value\n\"1,500\",dial,1\n", "could mean 1500 or 1.500"),
        ("time;port;value\n1,5;dial;1\n2.500;dial;1\n", "inputs.csv:3:1: `2.500` could mean"),
        ("time;port;value\n1;dial;{id\n", "not valid JSON"),
        ("time,port,value\n1,dial,\"a\n2,dial,b\n", "inputs.csv:2:"),
        ("time,port,value\n#DIV/0!,dial,1\n", "`#DIV/0!` is not a time"),
        ("time,port,amount\n1,dial,1\n", "no column `value`"),
        ("day,time,port\n1,9:00,dial\n2,8:00,dial\n", "unknown column `day`"),
        ("day,time,port,value\n1,9:00,dial,1\n2,8:00,dial,1\n", "start again each day"),
        ("\n", "has no rows"),
        ("hello\n", "`hello` is not a time"),
    ] {
        trace(table).fails(2, &[part]);
    }
}
