use std::fs::File;

use crate::{DEVS, Folder, QUEUE, Ran, command, finish};

fn session(flags: &str, script: impl AsRef<[u8]>) -> Ran {
    let folder = Folder::with(&[("q.toml", QUEUE), ("nested.toml", NESTED), ("loop.toml", LOOP)]);
    folder.write("stranded.toml", crate::trace::STRANDED);
    folder.write("tank.toml", TANK);
    folder.write("script", script);
    let mut step = command(DEVS, folder.0.path(), &format!("step {flags}"));
    step.stdin(File::open(folder.0.path().join("script")).unwrap());
    finish(step)
}

/// The answer to the script's last command.
fn answer(flags: &str, script: &str) -> String {
    let out = session(flags, script).out;
    out.rsplit("(devs) ").next().unwrap().split_once('\n').unwrap().1.to_owned()
}

const NESTED: &str = r#"
format = 1
couplings = ["cell.out -> exit.in"]
coupled.cell = { outputs = ["out"], couplings = ["late.out -> out"], components.early = { type = "source", at = [1, 2] }, components.late = { type = "source", at = [2, 5] } }
components = { cell.type = "cell", exit.type = "sink" }
"#;

const LOOP: &str = r#"
format = 1
machines.spin = { initial = "wait", states = { wait = { ta = 2, next = "spin" }, spin = { ta = 0 } } }
components.top.type = "spin"
"#;

/// It fills by 4 in each unit of time, and has no event before it is full.
const TANK: &str = r#"
format = 1
components.tank = { type = "tank", capacity = 100, initial = 10 }
components.tap = { type = "flow", to = "tank", rate = 4 }
components.clock = { type = "source", at = [3, 6, 9] }
"#;

#[test]
fn a_tank_has_its_present_level() {
    assert!(answer("tank.toml", "until 2.5\nshow tank").contains("level: 20.0 (10.0 at t_last)"));
    assert!(answer("tank.toml", "break if tank.level > 30\ncontinue").contains(", time 6\n"));
}

#[test]
fn the_end_of_a_run_has_its_time_and_its_warnings() {
    assert!(answer("gpt", "until 25\ncontinue").contains("has ended at time 21.5"));
    assert!(answer("stranded.toml", "continue").contains("warning: the run came to rest"));
    assert!(!answer("q.toml --set gap=0.2", "continue").contains("warning"));
    assert!(answer("q.toml --set gap=0.2", "continue\nmeasures").contains("jobs unfinished"));
}

#[test]
fn a_step_tells_who_sent_what_and_what_changed() {
    let expected = r#"step 4, time 3.5
  imminent: processor
  output: processor.done = 1 -> transducer.solved
  processor: internal (δint), e = 0.5, t_next = inf
    phase: "busy" -> "idle"
  transducer: external (δext), e = 0.5, t_next = 20
    solved: 0 -> 1
"#;
    for script in ["step 3\nstep", "goto 4", "goto 9\nback 5", "continue\nuntil 3.5", "s 4\nwhere"]
    {
        assert_eq!(answer("gpt", script), expected, "{script}");
    }
    assert_eq!(answer("gpt", "step 2\nback 7"), "start, time 0\n");
    assert!(answer("gpt", "until 3.7").ends_with("the clock is at 3.7\n"));
    assert!(answer("q.toml", "continue\nstep").contains("the run has ended at time 10"));
}

#[test]
fn every_kind_of_breakpoint_stops_at_the_right_step() {
    for (model, breakpoint, stops) in [
        ("gpt", "time 3.2", ["step 4,", "has ended"]),
        ("gpt", "internal processor", ["step 4,", "step 8,"]),
        ("gpt", "processor.done", ["step 4,", "step 8,"]),
        ("gpt", "transducer.solved if now > 4", ["step 8,", "step 12,"]),
        ("gpt", "external transducer if arrived == 2", ["step 2,", "has ended"]),
        ("gpt", "if processor.phase == 'idle'", ["step 4,", "step 8,"]),
        ("gpt --set service=2", "confluent", ["step 3,", "step 5,"]),
        ("q.toml", "if desk.served >= 2", ["step 4,", "has ended"]),
        ("nested.toml", "cell", ["step 1,", "step 2,"]),
        ("nested.toml", "cell.out", ["step 2,", "step 3,"]),
    ] {
        let script = format!("break {breakpoint}\ncontinue");
        let (first, second) =
            (answer(model, &script), answer(model, &format!("{script}\ncontinue")));
        assert!(
            first.starts_with(stops[0]) && first.contains("stopped at breakpoint 1"),
            "{breakpoint}: {first}"
        );
        assert!(second.contains(stops[1]), "{breakpoint}: {second}");
    }
    assert!(answer("gpt", "goto 11\nbreak processor.done\nreverse").starts_with("step 8,"));
    assert!(answer("gpt", "break processor\ndelete 1\ncontinue").contains("has ended"));
}

#[test]
fn micro_steps_follow_the_protocol_and_add_up_to_a_step() {
    let told = answer("nested.toml --formalism classic", "step\nmicro 8");
    let messages: Vec<&str> = told
        .lines()
        .filter_map(|line| Some(line.strip_prefix("step 2, message ")?.split_once(": ")?.1))
        .collect();
    assert_eq!(
        messages[..4],
        [
            "(*, 2) root coordinator -> nested",
            "(*, 2) nested -> cell",
            "select in cell picks cell.early from {early, late}",
            "(*, 2) cell -> cell.early"
        ]
    );
    assert!(told.contains("cell.early: internal (δint), e = 1, t_next = inf"), "{told}");
    assert!(
        answer("nested.toml --formalism classic", "step\nmicro 8\nwhere").starts_with("step 2,")
    );
    assert!(answer("nested.toml", "step\nmicro 3\nback").starts_with("step 1,"));
}

#[test]
fn the_tree_a_state_and_the_schedule_are_shown() {
    let shown = answer("gpt", "until 3.25\nshow processor");
    assert!(
        shown.contains(
            "t_last = 3, t_next = 3.5\n  e = 0.25, ta = 0.5, time left = 0.25\n  phase: \"busy\""
        ),
        "{shown}"
    );
    let schedule = answer("gpt", "until 3\nschedule 2");
    assert!(
        schedule.ends_with("  3.5: processor (busy)\n  4: generator (active)\n  … and 1 more\n"),
        "{schedule}"
    );
    assert!(
        answer("nested.toml", "tree")
            .contains("\n  cell (cell): t_last = 0, t_next = 1\n    early (Source)")
    );
    assert!(answer("q.toml", "continue\nback 4\nmeasures exit").contains("exit.count = 2\n"));
}

#[test]
fn why_passes_over_inputs_that_were_ignored() {
    let chain = answer("gpt", "goto 4\nwhy transducer");
    let heads: Vec<&str> = chain.lines().filter(|line| !line.starts_with(' ')).collect();
    let expected = [
        "step 4, time 3.5: transducer made δext",
        "step 1, time 1: processor made δext, which set its t_next to 3.5",
        "start: the initial state of generator set that time",
    ];
    assert_eq!(heads, expected, "{chain}");
    let injected = answer("q.toml", "inject extra 77 at 0.25\nstep 2\nwhy");
    assert!(
        injected.ends_with("injected into the root's `extra`\n") && injected.contains("time 0.25"),
        "{injected}"
    );
}

#[test]
fn a_fault_stops_at_its_step_and_can_be_inspected_and_undone() {
    let flags = "q.toml --set service=2-gap*uniform(0,1.2) --until 500";
    let stopped = answer(flags, "continue");
    assert!(stopped.contains("the run failed: `desk` at time"), "{stopped}");
    assert!(answer(flags, "continue\nshow desk").contains("in_service"));
    assert!(answer(flags, "continue\nwhy desk").contains("from door.out"));
    assert!(!answer(flags, "continue\nback").contains("failed"));
    assert_eq!(answer(flags, "continue\nback 2\nstep\ncontinue"), stopped);
    session(flags, "continue\nback").fails(1, &["`desk` at time"]);

    let looping = "loop.toml --instant-limit 5000";
    assert!(answer(looping, "continue").contains("zero-time loop runs through `top`"));
    assert!(answer(looping, "continue\nback").starts_with("step 5000,"));
}

#[test]
fn a_wrong_line_is_named_and_the_script_goes_on() {
    let ran = session(
        "gpt",
        "stpe\nshow procesor\nbreak if processor.phse == 1\nbreak processor.job > 2\nstep x\ninject a 1\nstep\nquit\nstep",
    );
    assert_eq!(ran.out.matches("imminent").count(), 1);
    ran.fails(
        2,
        &[
            "line 1: unknown command `stpe`: did you mean `step`?",
            "line 2: unknown component `procesor`: did you mean `processor`?",
            "did you mean `processor.phase`?",
            "line 4: put `if` before a condition",
            "line 5: write it as `step [N]`",
            "line 6: the model has no input ports",
        ],
    );
}

#[test]
fn a_script_saved_on_windows_works() {
    let script = "\u{feff}step 2\r\n\r\n# and then\r\nback\r\n";
    let utf16: Vec<u8> = script.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let expected = session("gpt", "step 2\n# and then\nback\n").ok();
    assert_eq!(
        [session("gpt", script).ok(), session("gpt", utf16).ok()],
        [expected.clone(), expected]
    );
}
