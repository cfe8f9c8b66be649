//! What a server does at awkward moments, with times worked out by hand.

use devs_core::{Coupled, Experiment, RootCoordinator};
use devs_models::{Failure, ModelFile, Server, Source};

use crate::station_support::{assert_fails, assert_refused, check, number, text};
use crate::support::{in_crate, model, run, sent};

fn shop(door: &str, desk: &str) -> String {
    text(
        &["door > desk"],
        &format!("door = {{ type = 'source', {door} }}\ndesk = {{ type = 'server', {desk} }}"),
    )
}

#[test]
fn the_shortest_job_goes_first() {
    let desk = "service = '6 - job.id', discipline = 'sjf'";
    let served = [(5.0, 1), (7.0, 4), (10.0, 3), (14.0, 2)];
    check(&shop("at = [0, 1, 2, 3]", desk), 20.0, &[("desk.out", &served)], &[]);
}

#[test]
fn a_preempted_job_resumes_or_restarts() {
    let door = "at = [0, 3], priority = '-job.id'";
    for (rule, end) in [("resume", 10.0), ("restart", 13.0)] {
        let text = shop(door, &format!("service = 5, preemption = '{rule}'"));
        let measures = [("desk.preempted", 1.0), ("desk.wait", 2.5), ("desk.served", 2.0)];
        check(&text, 20.0, &[("desk.out", &[(8.0, 2), (end, 1)])], &measures);
    }
}

#[test]
fn a_job_that_ends_as_an_urgent_one_comes_is_not_preempted() {
    let text = shop("at = [0, 5], priority = '-job.id'", "service = 5, preemption = 'restart'");
    check(&text, 20.0, &[("desk.out", &[(5.0, 1), (10.0, 2)])], &[("desk.preempted", 0.0)]);
}

#[test]
fn a_preempted_job_that_finds_the_room_full_balks_unless_it_is_kept() {
    let door = "at = [0, 1, 2], priority = '-(job.id == 3)'";
    let desk = "service = 5, preemption = 'resume', queue_capacity = 1";
    let ports: [(_, &[_]); 2] = [("desk.out", &[(7.0, 3), (12.0, 2)]), ("desk.balk", &[(2.0, 1)])];
    check(&shop(door, desk), 20.0, &ports, &[("desk.balked", 1.0), ("desk.queue_length_max", 1.0)]);
    let kept = shop(door, &format!("{desk}, keep_preempted = true"));
    check(&kept, 20.0, &[("desk.out", &[(7.0, 3), (10.0, 1), (15.0, 2)])], &[("desk.balked", 0.0)]);
}

#[test]
fn jobs_finish_resume_or_restart_when_capacity_drops_to_zero() {
    for (rule, served, utilization) in [
        ("finish", [(5.0, 1), (5.0, 2), (15.0, 3)], 15.0 / 30.0),
        ("resume", [(13.0, 1), (13.0, 2), (18.0, 3)], 15.0 / 24.0),
        ("restart", [(15.0, 1), (15.0, 2), (20.0, 3)], 19.0 / 24.0),
    ] {
        let desk =
            format!("service = 5, schedule = [[0, 2], [2, 0], [10, 2]], shift_end = '{rule}'");
        let measures = [("desk.utilization", utilization)];
        check(&shop("at = [0, 0, 0]", &desk), 20.0, &[("desk.out", &served)], &measures);
    }
}

#[test]
fn a_schedule_repeats_and_wraps_round() {
    let desk = "service = 1, schedule = [[2, 0], [9, 1]], period = 10";
    let served = [(1.0, 1), (2.0, 2), (10.0, 3), (11.0, 4), (12.0, 5), (20.0, 6)];
    let shares = [("desk.busy", 0.2), ("desk.idle", 0.1), ("desk.off_shift", 0.7)];
    check(&shop("at = [0], batch = 6", desk), 30.0, &[("desk.out", &served)], &shares);
}

#[test]
fn jobs_balk_by_a_condition_and_renege() {
    let desk = "service = 4, balk_if = 'queue_length + in_service >= 3', patience = 3";
    // Job 2 is served just as its patience ends.
    let ports: [(_, &[_]); 3] = [
        ("desk.out", &[(4.0, 1), (8.0, 2)]),
        ("desk.renege", &[(5.0, 3)]),
        ("desk.balk", &[(3.0, 4)]),
    ];
    let measures = [("desk.reneged", 1.0), ("desk.wait", 1.5), ("desk.queue_length", 0.6)];
    check(&shop("at = [0, 1, 2, 3]", desk), 10.0, &ports, &measures);
}

#[test]
fn a_machine_fails_while_idle_busy_or_off_shift() {
    // It is down over 4..6 (idle), 10..12 (busy) and 16..18 (off shift).
    let desk = "service = 3, schedule = [[0, 1], [15, 0]], failures = { uptime = 4, repair = 2 }";
    let measures = [
        ("desk.failures", 3.0),
        ("desk.failed", 0.3),
        ("desk.busy", 0.15),
        ("desk.idle", 0.4),
        ("desk.off_shift", 0.15),
    ];
    check(&shop("at = [8]", desk), 20.0, &[("desk.out", &[(13.0, 1)])], &measures);
}

#[test]
fn each_kind_of_failure_strikes_when_it_should() {
    for (failures, first, second) in [
        ("{ uptime = 4, repair = 2, job = 'restart' }", 9.0, 15.0),
        ("{ uptime = 4, repair = 2, job = 'finish' }", 5.0, 10.0),
        ("{ busy_time = 4, repair = 2 }", 5.0, 10.0),
        ("{ count = 1, repair = 10 }", 5.0, 18.0),
        ("[{ count = 1, repair = 10 }, { busy_time = 4, repair = 1 }]", 5.0, 19.0),
    ] {
        let text = shop("at = [2, 2]", &format!("service = 3, failures = {failures}"));
        check(&text, 30.0, &[("desk.out", &[(first, 1), (second, 2)])], &[]);
    }
}

#[test]
fn failures_that_stop_time_are_an_error() {
    let desk = "service = 1, failures = { uptime = '0 * now', repair = 0 }";
    assert_fails(&shop("at = [0]", desk), 9.0, &["desk", "again and again"]);
}

fn line(late: &str) -> String {
    let components = format!(
        "door = {{ type = 'source', at = [0, 1] }}
         late = {{ type = 'source', at = {late} }}
         cut = {{ type = 'server', service = 1, blocking = true, queue_capacity = 0 }}
         weld = {{ type = 'server', service = 5, queue_capacity = 0 }}"
    );
    text(&["door > cut > weld", "late > cut"], &components)
}

#[test]
fn a_blocked_job_keeps_its_server_until_the_next_has_a_place() {
    let ports: [(_, &[_]); 2] = [("cut.out", &[(1.0, 1), (6.0, 2)]), ("weld.balk", &[])];
    let measures = [("cut.blocked", 0.2), ("cut.busy", 0.1), ("cut.balked", 1.0)];
    check(&line("[4]"), 20.0, &ports, &measures);
}

#[test]
fn a_job_that_comes_as_a_blocked_one_leaves_gets_the_place() {
    let served = [(6.0, 1), (11.0, 2), (16.0, 1)];
    check(&line("[6]"), 20.0, &[("weld.out", &served)], &[("cut.balked", 0.0)]);
}

#[test]
fn a_job_that_visits_twice_accounts_for_all_its_time() {
    let components = "door = { type = 'source', at = [0, 0] }
        desk = { type = 'server', service = 2, costs = { busy = 1 } }
        again = { type = 'router', conditions = ['job.worked < 4'] }";
    let text = text(&["door > desk > again.out1 > desk"], components);
    check(&text, 20.0, &[("again.out2", &[(6.0, 1), (8.0, 2)])], &[("desk.wait", 1.5)]);
}

#[test]
fn costs_add_up_for_the_server_and_for_each_job() {
    let desk = "service = 3, costs = { busy = 10, idle = 1, waiting = 100, use = 1000 }";
    let text = shop("at = [0, 1]", desk);
    let measures = [
        ("desk.cost", 60.0 + 4.0 + 200.0 + 2000.0),
        ("desk.throughput", 0.2),
        ("desk.work_in_progress", 0.8),
    ];
    check(&text, 10.0, &[], &measures);
    let jobs = sent(&model(&text), &Experiment::new(), "desk.out");
    assert_eq!(jobs.iter().map(|job| number(&job.1, "cost")).collect::<Vec<_>>(), [1030.0, 1230.0]);
}

#[test]
fn the_builders_make_a_line_that_blocks() {
    let mut line = Coupled::new("line");
    let door = line.add("door", Source::at([0.0; 4]));
    let cut = Server::new(1.0).with_blocking(true).with_balking(|_, waiting, _| waiting >= 2);
    let weld = Server::new(5.0).with_queue_capacity(0).with_reservations(true);
    let cut = line.add("cut", cut);
    let weld = line.add("weld", weld.with_failure(Failure::after_count(2.0, 10.0)));
    line.connect(door.port(Source::OUT), cut.port(Server::IN));
    Server::connect_blocking(&mut line, cut, weld);
    let outcome = RootCoordinator::new(line, &Experiment::new()).unwrap().run().unwrap();
    assert_eq!((outcome.time().as_f64(), outcome.value("cut.balked")), (26.0, Some(1.0)));
}

#[test]
fn a_service_time_reads_shared_variables() {
    let components = "door = { type = 'source', at = [0, 10] }
        shop = { type = 'variables', initial = { seen = 0 } }
        count = { type = 'assign', variables = 'shop', set = { seen = 'seen + 1' } }
        desk = { type = 'server', variables = 'shop', service = '2 * seen' }";
    let text = text(&["door > count > desk"], components);
    check(&text, 20.0, &[("desk.out", &[(2.0, 1), (14.0, 2)])], &[]);
}

#[test]
fn the_examples_run_and_draw_no_warning() {
    for name in ["call-centre", "line", "garage"] {
        let file = ModelFile::open(in_crate(&format!("../examples/models/{name}.toml"))).unwrap();
        assert!(file.warnings().is_empty(), "{:?}", file.warnings());
        assert!(run(&file.model(), &Experiment::new()).value("exit.count") > Some(50.0), "{name}");
    }
}

#[test]
fn wrong_settings_are_refused_at_their_line() {
    for (keys, words) in [
        ("schedule = [[0, 1], [8, 0]], period = 8", "longer than"),
        ("period = 8", "without `schedule`"),
        ("shift_end = 'resume'", "without `schedule`"),
        ("keep_preempted = true", "without `preemption`"),
        ("preemption = 'resum'", "did you mean `resume`"),
        ("patience = -1", "0 or more"),
        ("balk_if = 'queue > 1'", "`queue`"),
        ("failures = { uptime = 0, repair = 1 }", "above 0"),
        ("failures = { uptime = 1, count = 2, repair = 1 }", "not both"),
        ("failures = { uptime = 1 }", "repair"),
        ("servers = inf, failures = { uptime = 1, repair = 1 }", "at most"),
        ("costs = { busy = inf }", "finite"),
        ("blocking = true", "desk.out"),
    ] {
        assert_refused(&shop("at = [0]", &format!("service = 1, {keys}")), words);
    }
}
