//! The blocks that delay, change, route, gather and hold jobs.

use devs_core::{Coupled, Experiment, RootCoordinator};
use devs_models::{Assign, ModelFile, Source, Variables};
use serde_json::json;

use crate::support::{FORMALISMS, assert_means, model, run, sent};

/// A model file from its couplings, and a line of `name = { keys }` for each component.
pub(crate) fn file(couplings: &str, components: &str) -> String {
    let couplings: Vec<&str> =
        couplings.split(',').map(str::trim).filter(|c| !c.is_empty()).collect();
    format!("format = 1\ncouplings = {couplings:?}\n[components]\n{components}")
}

pub(crate) fn both(until: i32) -> [Experiment; 2] {
    FORMALISMS.map(|formalism| Experiment::new().with_until(until).with_formalism(formalism))
}

/// Checks the times and ids of the jobs that leave a port by time 100, under both formalisms.
pub(crate) fn assert_leaving(text: &str, port: &str, expected: &[(f64, u64)]) {
    for experiment in both(100) {
        let jobs = sent(&model(text), &experiment, port);
        let seen: Vec<_> =
            jobs.iter().map(|(time, job)| (*time, job["id"].as_u64().unwrap())).collect();
        assert_eq!(seen, expected, "{port}");
    }
}

fn assert_measures(text: &str, expected: &[(&str, f64)]) {
    for experiment in both(100) {
        let outcome = run(&model(text), &experiment);
        for &(measure, value) in expected {
            assert_eq!(outcome.value(measure), Some(value), "{measure}");
        }
    }
}

#[test]
fn changes_apply_as_written_and_conditions_route() {
    let text = file(
        "door.out -> mark.in, mark.out -> sort.in, sort.out1 -> exit.in, sort.out3 -> exit.in",
        r#"door = { type = "source", at = [1, 2, 3, 4], class = "plain", attributes = { born = "now" } }
        mark = { type = "assign", attributes = { size = "10 * job.born" }, class = "if(job.size > 30, 'big', job.class)", cost = "job.size", priority = -1 }
        sort = { type = "router", conditions = ["job.class == 'big'", "job.size >= 20"] }
        exit = { type = "sink", classes = ["big", "plain"] }"#,
    );
    assert_leaving(&text, "sort.out2", &[(2.0, 2), (3.0, 3)]);
    let expected = [
        ("exit.cost", 50.0),
        ("exit.big_cost", 40.0),
        ("exit.plain_count", 1.0),
        ("exit.throughput", 0.02),
    ];
    assert_measures(&text, &expected);
}

#[test]
fn a_delay_is_an_infinite_server() {
    let text = file(
        "door.out -> walk.in, walk.out -> exit.in",
        r#"door = { type = "source", interarrival = "exponential(0.5)" }
        walk = { type = "delay", duration = "uniform(1, 5)" }
        exit = { type = "sink" }"#,
    );
    // M/G/∞ holds λE[S] jobs, and the time in it is the uniform itself.
    let expected = [("walk.jobs", 6.0), ("exit.time_in_system_p90", 4.6), ("exit.throughput", 2.0)];
    assert_means(&model(&text), &Experiment::new().with_warmup(5).with_until(500), &expected);
}

#[test]
fn fork_and_join_take_the_longest_branch() {
    let text = file(
        "door.out -> fork.in, fork.out1 -> a.in, fork.out2 -> b.in, fork.out3 -> c.in,
        a.out -> join.in, b.out -> join.in, c.out -> join.in, join.out -> audit.in, audit.out -> exit.in",
        r#"door = { type = "source", interarrival = "exponential(0.2)", cost = 7 }
        fork = { type = "fork", outputs = 3 }
        a = { type = "delay", duration = "exponential(1)" }
        b = { type = "delay", duration = "exponential(1)" }
        c = { type = "delay", duration = "exponential(1)" }
        join = { type = "join" }
        audit = { type = "recorder", tallies = { cost = "job.cost", worked = "job.worked" } }
        exit = { type = "sink" }"#,
    );
    // The mean of the greatest of n unit exponentials is the nth harmonic number.
    let longest = 1.0 + 1.0 / 2.0 + 1.0 / 3.0;
    let expected =
        [("exit.time_in_system", longest), ("audit.worked", longest), ("audit.cost", 7.0)];
    assert_means(&model(&text), &Experiment::new().with_warmup(20).with_until(300), &expected);
}

fn two_lines(router: &str, source: &str, service: &str) -> String {
    file(
        "door.out -> pick.in, pick.out1 -> a.in, pick.out2 -> b.in, a.out -> exit.in, b.out -> exit.in",
        &format!(
            "door = {{ type = 'source', {source} }}\npick = {{ type = 'router', {router} }}
            a = {{ type = 'server', service = {service} }}\nb = {{ type = 'server', service = {service} }}
            exit = {{ type = 'sink' }}"
        ),
    )
}

#[test]
fn the_shortest_queue_beats_turns_which_beat_chance() {
    let time = |router| {
        let text = two_lines(router, "interarrival = 'exponential(1)'", "'exponential(1.2)'");
        run(&model(&text), &Experiment::new().with_until(40_000))
            .value("exit.time_in_system")
            .unwrap()
    };
    // Two M/M/1 give 3, two E₂/M/1 give 2.380, and no split beats M/M/2's 1.875. Runs of this
    // length have a standard error of about 2%.
    let (chance, turns) = (time("weights = [1, 1]"), time("rule = 'round_robin', outputs = 2"));
    let shortest = time("rule = 'shortest_queue', outputs = 2");
    assert!((chance / 3.0 - 1.0).abs() < 0.08, "{chance}");
    assert!((turns / 2.380 - 1.0).abs() < 0.08, "{turns}");
    assert!(1.875 < shortest && shortest < turns, "{shortest}");
}

#[test]
fn the_shortest_queue_spreads_jobs_that_come_together() {
    let text = two_lines("rule = 'shortest_queue', outputs = 2", "at = [0, 0, 0, 1, 1, 50]", "10");
    assert_leaving(&text, "pick.out2", &[(0.0, 2), (1.0, 4)]);
}

#[test]
fn batches_fill_by_match_or_time_out_and_split_again() {
    let text = |permanent: bool| {
        file(
            "door.out -> pack.in, pack.out -> fee.in, fee.out -> ship.in, ship.out -> open.in, open.out -> audit.in, audit.out -> exit.in",
            &format!(
                r#"door = {{ type = "source", at = [1, 2, 3, 7], cost = 1, attributes = {{ side = "job.id % 2" }} }}
                pack = {{ type = "batch", size = 2, matching = "job.side", timeout = 5, permanent = {permanent} }}
                fee = {{ type = "assign", cost = 10 }}
                ship = {{ type = "delay", duration = 20 }}
                open = {{ type = "split" }}
                audit = {{ type = "recorder", counts = {{ adds_up = "job.waited + job.worked == job.age", shared = "job.cost == 6" }} }}
                exit = {{ type = "sink" }}"#
            ),
        )
    };
    // Job 4 comes just as job 2's batch times out, and so begins the next.
    assert_leaving(&text(false), "open.out", &[(23.0, 1), (23.0, 3), (27.0, 2), (32.0, 4)]);
    assert_measures(
        &text(false),
        &[("exit.cost", 34.0), ("audit.adds_up", 4.0), ("audit.shared", 2.0), ("pack.wait", 3.0)],
    );
    assert_leaving(&text(true), "open.out", &[(23.0, 1), (27.0, 2), (32.0, 4)]);
    assert_measures(&text(true), &[("exit.cost", 34.0)]);
}

#[test]
fn a_gate_follows_its_signals_and_keeps_its_permits() {
    let text = file(
        "door.out -> gate.in, up.out -> gate.open, down.out -> gate.close, card.out -> gate.permit",
        r#"door = { type = "source", at = [1, 2, 3, 6, 8, 9, 20, 21] }
        up = { type = "source", at = [5] }
        down = { type = "source", at = [7] }
        card = { type = "source", at = [10, 11, 12] }
        gate = { type = "gate", permits = 1 }"#,
    );
    let expected = [(1.0, 1), (5.0, 2), (5.0, 3), (6.0, 4), (10.0, 5), (11.0, 6), (20.0, 7)];
    assert_leaving(&text, "gate.out", &expected);
}

#[test]
fn both_signals_at_once_open_a_gate_for_that_instant() {
    let text = file(
        "door.out -> gate.in, up.out -> gate.open, down.out -> gate.close",
        r#"door = { type = "source", at = [1, 2, 6] }
        down = { type = "source", at = [5] }
        up = { type = "source", at = [5] }
        shop = { type = "variables", initial = { passed = 0 } }
        gate = { type = "gate", variables = "shop", set = { passed = "passed + 1" } }"#,
    );
    assert_leaving(&text, "gate.out", &[(5.0, 1), (5.0, 2)]);
}

#[test]
fn no_update_is_lost_and_a_job_reads_its_own() {
    let text = file(
        "door.out -> a.in, door.out -> b.in, door.out -> c.in, a.out -> audit.in, b.out -> audit.in, c.out -> audit.in,
        audit.out -> check.in, check.out1 -> exit.in",
        r#"door = { type = "source", at = [0, 1], batch = 5 }
        shop = { type = "variables", initial = { next = 0 } }
        a = { type = "assign", variables = "shop", set = { next = "next + 1" }, attributes = { ticket = "next" } }
        b = { type = "assign", variables = "shop", set = { next = "next + 1" }, attributes = { ticket = "next" } }
        c = { type = "assign", variables = "shop", set = { next = "next + 1" }, attributes = { ticket = "next" } }
        audit = { type = "recorder", counts = { bits = "2 ^ (job.ticket - 1)" } }
        check = { type = "router", variables = "shop", conditions = ["next >= job.ticket"] }
        exit = { type = "sink" }"#,
    );
    // Thirty powers of two reach this sum only if no ticket was given twice.
    let all = f64::from((1 << 30) - 1);
    assert_measures(&text, &[("shop.next_max", 30.0), ("audit.bits", all), ("exit.count", 30.0)]);
}

#[test]
fn two_gates_never_take_the_same_item() {
    let text = file(
        "door.out -> a.in, door.out -> b.in, a.out -> use.in, b.out -> use.in, use.out -> back.in",
        r#"door = { type = "source", at = [0], batch = 4 }
        shop = { type = "variables", initial = { stock = 3, pace = 10 } }
        a = { type = "gate", variables = "shop", condition = "stock > 0", set = { stock = "stock - 1" } }
        b = { type = "gate", variables = "shop", condition = "stock > 0", set = { stock = "stock - 1" } }
        use = { type = "delay", variables = "shop", duration = "pace" }
        back = { type = "assign", variables = "shop", set = { stock = "stock + 1", pace = 5 } }"#,
    );
    for experiment in both(100) {
        let times: Vec<f64> =
            sent(&model(&text), &experiment, "use.out").iter().map(|sent| sent.0).collect();
        assert_eq!(times, [10.0, 10.0, 10.0, 15.0, 15.0, 15.0, 20.0, 20.0]);
    }
}

#[test]
fn a_join_keeps_what_each_branch_added() {
    let text = file(
        "door.out -> fork.in, fork.out1 -> join.in, fork.out2 -> test.in, test.out -> join.in",
        r#"door = { type = "source", at = [1] }
        fork = { type = "fork", outputs = 2 }
        test = { type = "assign", attributes = { grade = "good" }, cost = 3 }
        join = { type = "join" }"#,
    );
    let job = json!({ "id": 1, "created": 1, "attributes": { "grade": "good" }, "cost": 3.0 });
    assert_eq!(sent(&model(&text), &Experiment::new(), "join.out"), [(1.0, job)]);
}

#[test]
fn a_batch_that_is_batched_for_ever_fails_unless_it_is_permanent() {
    let ending = |permanent: bool, until: i32| {
        let text = file(
            "door.out -> pack.in, pack.out -> belt.in, belt.out -> pack.in",
            &format!(
                "door = {{ type = 'source', at = [1] }}
                pack = {{ type = 'batch', size = 1, permanent = {permanent} }}
                belt = {{ type = 'delay', duration = 1 }}"
            ),
        );
        model(&text).start(&Experiment::new().with_until(until)).unwrap().run()
    };
    assert_eq!(ending(false, 50).unwrap().value("pack.count"), Some(50.0));
    let error = ending(false, 1_000_000).unwrap_err().to_string();
    assert!(error.contains("`pack` at time 51") && error.contains("50 deep"), "{error}");
    assert_eq!(ending(true, 500).unwrap().value("pack.count"), Some(500.0));
}

#[test]
fn held_units_pass_through_forks_and_batches_once() {
    for permanent in [false, true] {
        let text = file(
            "door.out -> take.in, take.out -> fork.in, fork.out1 -> join.in, fork.out2 -> work.in, work.out -> join.in,
            join.out -> pack.in, pack.out -> open.in, open.out -> give.in",
            &format!(
                "door = {{ type = 'source', at = [0], batch = 5 }}
                crew = {{ type = 'resource', capacity = 2 }}
                take = {{ type = 'seize', resource = 'crew', attribute = 'member' }}
                fork = {{ type = 'fork' }}
                work = {{ type = 'delay', duration = '3 * job.member' }}
                join = {{ type = 'join' }}
                pack = {{ type = 'batch', size = 2, permanent = {permanent} }}
                open = {{ type = 'split' }}
                give = {{ type = 'release', resource = 'crew' }}"
            ),
        );
        assert_leaving(&text, "take.out", &[(0.0, 1), (0.0, 2), (3.0, 3), (3.0, 4), (6.0, 5)]);
    }
}

#[test]
fn blocking_reaches_through_an_assign() {
    let text = file(
        "door.out -> a.in, a.out -> fee.in, fee.out -> b.in",
        "door = { type = 'source', at = [0], batch = 3 }
        a = { type = 'server', service = 1, servers = 3, blocking = true }
        fee = { type = 'assign', cost = 1 }
        b = { type = 'server', service = 5, queue_capacity = 0 }",
    );
    assert_leaving(&text, "b.out", &[(6.0, 1), (11.0, 2), (16.0, 3)]);
}

#[test]
fn a_writer_that_is_not_coupled_fails_the_run() {
    let shop = Variables::new().with_variable("wip", 0);
    let mut line = Coupled::new("line");
    let door = line.add("door", Source::at([1]));
    let enter =
        line.add("enter", Assign::new().with_variables(&shop).with_set("wip", 1.0).unwrap());
    line.connect(door.port(Source::OUT), enter.port(Assign::IN));
    let error = RootCoordinator::new(line, &Experiment::new()).unwrap().run().unwrap_err();
    assert!(error.to_string().contains("couple `write`"), "{error}");
}

#[test]
fn wrong_parameters_are_refused_at_their_line() {
    for (keys, expected) in [
        ("'source', rates = [[0, 1], [5, -2]]", "0 or more"),
        ("'source', rates = [[5, 1], [2, 2]]", "out of order"),
        ("'source', rates = [[0, 1], [5, 2]], period = 5", "period"),
        ("'source', at = [3, 2]", "out of order"),
        ("'source', at = [0, 30], period = 24", "period"),
        ("'source', interarrival = 1, period = 24", "goes with"),
        ("'source', interarrival = 1, batch = 2.5", "whole number"),
        ("'source', interarrival = 'job.id'", "no job"),
        ("'source', interarrival = 1, at = [1]", "not both"),
        ("'source', file = 'absent.csv'", "no such file"),
        ("'router', weights = [0, 0]", "sum to zero"),
        ("'router', rule = 'round_robbin', outputs = 2", "round_robin"),
        ("'router', conditions = ['job.wieght > 1']", "`weight`"),
        ("'router', conditions = ['wpi > 1'], variables = 'shop'", "`wip`"),
        ("'server', service = 'job.wieght'", "`weight`"),
        ("'delay', duration = -1", "0 or more"),
        ("'batch', size = 0", "1 or more"),
        ("'batch', size = 2, timeout = 0", "above 0"),
        ("'fork', outputs = 0", "at least one"),
        ("'gate', condition = 'now > 5'", "signal"),
        ("'assign', set = { wip = 1 }", "`variables`"),
        ("'assign', variables = 'shop', set = { wpi = 1 }", "`wip`"),
        ("'assign', attributes = { age = 1 }", "every job"),
        ("'recorder', counts = { count = 1 }", "measure"),
        ("'sink', classes = ['a', 'a']", "twice"),
    ] {
        let components = format!(
            "door = {{ type = 'source', at = [1], attributes = {{ weight = 2 }} }}
            shop = {{ type = 'variables', initial = {{ wip = 0 }} }}\nit = {{ type = {keys} }}"
        );
        let Err(error) = ModelFile::parse("test.toml", &file("", &components)) else {
            panic!("{keys} passed")
        };
        assert!(error.message().contains(expected) && error.line() == Some(6), "{keys}: {error}");
    }
}
