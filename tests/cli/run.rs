use serde_json::json;

use crate::{Folder, QUEUE, devs};

#[test]
fn json_has_the_promised_fields() {
    let summary =
        Folder::with(&[("q.toml", QUEUE)]).devs("run q.toml --replications 3 --json").json();
    // Five arrivals and four departures, each with a sender and a receiver.
    assert_eq!((&summary["replications"], &summary["transitions"]), (&json!(3), &json!(54)));
    let time = &summary["measures"]["exit.time_in_system"];
    assert_eq!(
        [&time["mean"], &time["half_width"], &time["n"]],
        [&json!(1.5), &json!(0.0), &json!(3)]
    );
}

#[test]
fn the_seed_decides_and_threads_and_coordinators_do_not() {
    let output = |flags| devs(&format!("run bank --replications 200 --json {flags}")).ok();
    let alone = output("--threads 1");
    for flags in ["--threads 2", "--threads 7", "--engine nested"] {
        assert_eq!(output(flags), alone, "{flags}");
    }
    assert_ne!(output("--seed 2"), alone);
}

#[test]
fn one_replication_can_be_replayed() {
    let wait = |flags| {
        devs(&format!("run bank --json {flags}")).json()["measures"]["desk.wait"]["mean"]
            .as_f64()
            .unwrap()
    };
    let (first, second) = (wait("--replication 0"), wait("--replication 1"));
    assert!(first != second && (wait("--replications 2") - (first + second) / 2.0).abs() < 1e-12);
}

#[test]
fn a_tally_with_no_observations_is_missing() {
    let folder = Folder::with(&[("q.toml", QUEUE)]);
    let summary = folder.devs("run q.toml --until 1 --json").json();
    assert_eq!(summary["measures"]["desk.wait"]["mean"], json!(null));
    let table = folder.devs("run q.toml --until 1").ok();
    assert!(
        table.lines().any(|line| line.starts_with("desk.wait") && line.contains("missing")),
        "{table}"
    );
}

#[test]
fn an_unstable_queue_gives_a_warning_on_standard_error() {
    let ran = devs("run bank --set tellers=1 --json");
    assert!(ran.err.contains("warning") && ran.err.contains("settle"), "{ran:?}");
    ran.json();
    assert_eq!(devs("run bank --set tellers=3").err, "");
}

#[test]
fn a_failed_run_exits_with_1_and_says_how_to_replay_it() {
    let ran = Folder::with(&[("q.toml", QUEUE)])
        .devs("run q.toml --set service=normal(1,5) --seed 9 --until 500");
    ran.fails(1, &["`desk` at time", "seed 9", "replication 0", "truncate"]);
}

#[test]
fn a_run_whose_end_time_is_taken_away_still_ends() {
    devs("run bank --until inf --replications 1").fails(1, &["has not ended after", "`until`"]);
}

#[test]
fn a_named_time_unit_is_shown() {
    let study = "model = 'q.toml'\nminimize = 'gap'\nvariables.gap = { min = 1, max = 2 }";
    let model = QUEUE.replace("until = 10", "until = 10, time_unit = 'hours'");
    let folder = Folder::with(&[("q.toml", &model), ("s.toml", study)]);
    for line in ["run q.toml", "describe q.toml", "trace q.toml", "optimize s.toml"] {
        assert!(folder.devs(line).ok().contains(" hours"), "{line}");
        assert!(folder.devs(&format!("{line} --json")).ok().contains("\"hours\""), "{line}");
    }
}

#[test]
fn wrong_input_exits_with_2_and_a_suggestion() {
    let folder = Folder::with(&[("bad.toml", &QUEUE.replace("service = \"", "servise = \""))]);
    for (line, part) in [
        ("run bad.toml", "bad.toml:9:38: unknown key `servise`: did you mean `service`?"),
        ("run bnak", "did you mean `bank`?"),
        ("run", "name a model"),
        ("run bank --set teller=2", "did you mean `tellers`?"),
        ("run bank --set tellers", "NAME=VALUE"),
        ("run bank --until -5", "before the start"),
        ("run bank --until soon", "not a time"),
        ("run bank --warmup 1e6", "nothing to measure"),
        ("run bank --replications 0", "1 or more"),
        ("run bank --confidence 95", "0.95 or 95%"),
        ("run bank --formalism clasic", "did you mean `classic`?"),
        ("run devstone --set kind=HX", "did you mean"),
        ("optimize mm1", "is a model, not a study"),
    ] {
        folder.devs(line).fails(2, &[part]);
    }
}

#[test]
#[cfg(not(feature = "mpi"))]
fn one_of_several_ranks_says_that_it_was_built_without_mpi() {
    let as_rank = |rank, cluster| {
        let mut devs = crate::command(crate::DEVS, crate::CHECKOUT, "run bank --replications 2");
        devs.envs([("PMI_RANK", rank), ("PMI_SIZE", "4"), ("DEVS_CLUSTER", cluster)]);
        crate::finish(devs)
    };
    as_rank("0", "").fails(2, &["4 ranks", "--features mpi"]);
    assert_eq!(as_rank("1", "").ok(), "");
    assert!(as_rank("1", "off").ok().contains("2 replications"));
}

#[test]
fn a_replay_names_the_step_limit_only_if_it_was_set() {
    let model = "format = 1\ncomponents.door = { type = 'source', interarrival = 'normal(0, 1)' }";
    let folder = Folder::with(&[("endless.toml", model)]);
    for (flags, shown) in
        [("", "--until 99 --seed"), ("--step-limit 500", "--step-limit 500 --seed")]
    {
        folder.devs(&format!("run endless.toml --until 99 {flags}")).fails(1, &[shown]);
    }
}
