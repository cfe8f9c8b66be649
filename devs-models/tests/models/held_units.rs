//! Units that jobs hold through shifts, forks and batches, and what is said of them at the end.

use devs_core::{Experiment, RunWarningKind};

use crate::station_support::{assert_fails, check, text, variants};
use crate::support::{model, run, sent, watch};

/// Job 1 comes at 7 and a more urgent one at 9, and each works for 2.
fn shifts(crew: &str, units: &str) -> String {
    let components = format!(
        "door = {{ type = 'source', at = [7, 9] }}
         crew = {{ type = 'resource', period = 24, {crew} }}
         take = {{ type = 'seize', resource = 'crew', units = '{units}', priority = '-job.id' }}
         work = {{ type = 'delay', duration = 2 }}
         give = {{ type = 'release', resource = 'crew' }}"
    );
    text(&["door > take > work > give"], &components)
}

#[test]
fn a_job_that_a_shift_has_left_with_some_units_gets_the_rest_back() {
    let two = "schedule = [[0, 2], [8, 1]], shift_end = 'resume'";
    let four = "schedule = [[0, 4], [8, 1], [12, 2]], shift_end = 'resume'";
    for (crew, units, done) in [
        (two, "2", [(25.0, 1), (27.0, 2)]),
        (&two.replace("resume", "restart"), "2", [(26.0, 1), (28.0, 2)]),
        (&format!("{two}, preemption = 'resume'"), "2", [(26.0, 2), (27.0, 1)]),
        (four, "2", [(13.0, 1), (15.0, 2)]),
        // An urgent request that can be met does go first.
        (two, "3 - job.id", [(26.0, 2), (27.0, 1)]),
    ] {
        check(&shifts(crew, units), 100.0, &[("give.out", &done)], &[]);
    }
}

#[test]
fn an_urgent_job_does_not_pass_an_interrupted_one_whose_room_it_needs() {
    let components = "door = { type = 'source', at = [7, 9] }
        doctor = { type = 'resource', schedule = [[0, 1], [8, 0]], period = 24, shift_end = 'resume' }
        room = { type = 'resource' }
        call = { type = 'seize', resource = 'doctor', priority = '-job.id' }
        enter = { type = 'seize', resource = 'room' }
        work = { type = 'delay', duration = 2 }
        give = { type = 'release', resource = ['doctor', 'room'] }";
    let text = text(&["door > call > enter > work > give"], components);
    check(&text, 100.0, &[("give.out", &[(25.0, 1), (27.0, 2)])], &[]);

    // Here it has passed before any job reaches the release, and gives way after the next closure.
    // Job 1 then has 19 left to do, in the shifts that start at 48, 72 and 96.
    let long = text.replace("duration = 2", "duration = 20");
    check(&long, 100.0, &[("give.out", &[(99.0, 1)])], &[]);
}

/// Jobs seize a crane and a berth, and then take 7 in one branch and 90 in the other.
fn port(berth: &str, units: u32, short: &str, long: &str) -> String {
    let components = format!(
        "door = {{ type = 'source', at = [0, 1] }}
         crane = {{ type = 'resource' }}
         berth = {{ type = 'resource', {berth} }}
         call = {{ type = 'seize', resource = 'crane' }}
         moor = {{ type = 'seize', resource = 'berth', units = {units} }}
         fork = {{ type = 'fork' }}
         lift = {{ type = 'delay', duration = 7 }}
         mend = {{ type = 'delay', duration = 90 }}
         short = {{ type = 'release', {short} }}
         long = {{ type = 'release', {long} }}
         join = {{ type = 'join' }}"
    );
    let chains =
        ["door > call > moor > fork.out1 > lift > short > join", "fork.out2 > mend > long > join"];
    text(&chains, &components)
}

#[test]
fn any_branch_may_release_what_the_job_holds_once() {
    let text = port("capacity = 2", 1, "resource = 'crane'", "resource = 'berth'");
    let swapped = text.replace("out1", "out0").replace("out2", "out1").replace("out0", "out2");
    for text in [text, swapped] {
        let measures = [("crane.in_use", 0.14), ("berth.in_use", 1.8)];
        check(&text, 100.0, &[("join.out", &[(90.0, 1), (97.0, 2)])], &measures);
        let jobs = sent(&model(&text), &Experiment::new(), "join.out");
        assert!(jobs.iter().all(|(_, job)| job.get("tickets").is_none()));
    }
    let twice = port("capacity = 2", 1, "resource = ['crane', 'berth']", "resource = 'berth'");
    assert_fails(&twice, 100.0, &["long", "job 1 holds no units of `berth`", "released already"]);
}

#[test]
fn branches_that_each_release_some_units_each_make_up_lost_time() {
    for (closure, short, long) in
        [("[1, 0], [4, 2]", 10.0, 93.0), ("[1, 0], [96, 2]", 102.0, 185.0)]
    {
        let berth = format!("schedule = [[0, 2], {closure}], shift_end = 'resume'");
        let one = "resource = 'berth', units = 1";
        let text = port(&berth, 2, one, one).replace("at = [0, 1]", "at = [0]");
        check(&text, 200.0, &[("short.out", &[(short, 1)]), ("long.out", &[(long, 1)])], &[]);
    }
}

#[test]
fn a_branch_releases_what_it_seized_itself_before_what_the_job_holds() {
    let components = "door = { type = 'source', at = [0] }
        crew = { type = 'resource', capacity = 3 }
        two = { type = 'seize', resource = 'crew', units = 2 }
        fork = { type = 'fork' }
        one = { type = 'seize', resource = 'crew' }
        first = { type = 'delay', duration = 1 }
        own = { type = 'release', resource = 'crew' }
        second = { type = 'delay', duration = 4 }
        rest = { type = 'release', resource = 'crew' }
        join = { type = 'join' }";
    let chains =
        ["door > two > fork.out1 > join", "fork.out2 > one > first > own > second > rest > join"];
    check(&text(&chains, components), 10.0, &[("join.out", &[(5.0, 1)])], &[("crew.in_use", 1.1)]);
}

#[test]
fn a_batch_may_release_what_its_members_hold() {
    let components = "door = { type = 'source', at = [0, 1, 2, 3] }
        crew = { type = 'resource', capacity = 2 }
        take = { type = 'seize', resource = 'crew' }
        pack = { type = 'batch', size = 2 }
        work = { type = 'delay', duration = 5 }
        give = { type = 'release', resource = 'crew' }
        open = { type = 'split' }";
    let text = text(&["door > take > pack > work > give > open"], components);
    let done = [(6.0, 1), (6.0, 2), (11.0, 3), (11.0, 4)];
    check(&text, 21.0, &[("open.out", &done)], &[("crew.in_use", 1.0)]);
}

#[test]
fn merged_jobs_release_more_than_fits_at_once() {
    for permanent in [false, true] {
        let components = format!(
            "door = {{ type = 'source', at = [0, 1] }}
             crew = {{ type = 'resource', capacity = 4, preemption = 'resume' }}
             take = {{ type = 'seize', resource = 'crew', units = 3, priority = '-job.id' }}
             pack = {{ type = 'batch', size = 2, permanent = {permanent} }}
             work = {{ type = 'delay', duration = 5 }}
             give = {{ type = 'release', resource = 'crew' }}"
        );
        // Job 1 is short of units from 1 to 6, and then makes up that time.
        let text = text(&["door > take > pack > work > give"], &components);
        check(&text, 20.0, &[("give.out", &[(11.0, 1)])], &[]);
    }
}

#[test]
fn merged_jobs_make_up_a_closure_once() {
    let components = "door = { type = 'source', at = [0], batch = 3 }
        crew = { type = 'resource', schedule = [[0, 3], [1, 0], [3, 3]], shift_end = 'resume' }
        take = { type = 'seize', resource = 'crew' }
        pack = { type = 'batch', size = 3, permanent = true }
        work = { type = 'delay', duration = 5 }
        give = { type = 'release', resource = 'crew' }";
    let text = text(&["door > take > pack > work > give"], components);
    check(&text, 20.0, &[("give.out", &[(7.0, 1)])], &[]);
}

/// From time 3 two jobs want each other's crane and truck, while a clock ticks on. The first comes
/// to its wait by `way`, and `other` is one more chain.
fn crossing(crane: &str, way: &str, other: &str) -> String {
    let components = format!(
        "clock = {{ type = 'source', interarrival = 1 }}
         crane = {{ type = 'resource', {crane} }}
         truck = {{ type = 'resource' }}
         a = {{ type = 'source', at = [0], priority = 1 }}
         a1 = {{ type = 'seize', resource = 'crane' }}
         a2 = {{ type = 'delay', duration = 2 }}
         a3 = {{ type = 'seize', resource = 'truck' }}
         b = {{ type = 'source', at = [1] }}
         b1 = {{ type = 'seize', resource = 'truck' }}
         b2 = {{ type = 'delay', duration = 2 }}
         b3 = {{ type = 'seize', resource = 'crane' }}
         fork = {{ type = 'fork' }}
         join = {{ type = 'join' }}
         pack = {{ type = 'batch', size = 1 }}
         lift = {{ type = 'delay', duration = 7 }}
         free = {{ type = 'release', resource = 'crane' }}
         give = {{ type = 'release', resource = ['crane', 'truck'] }}"
    );
    text(&[&format!("a > a1 > {way} > a3 > give"), other, "b > b1 > b2 > b3 > give"], &components)
}

const RING: [&str; 2] = [
    "job 1 holds 1 of `crane` and waits for 1 of `truck`",
    "job 1 holds 1 of `truck` and waits for 1 of `crane`",
];

#[test]
fn a_wait_that_another_branch_ends_is_no_deadlock() {
    let text = crossing("capacity = 1", "fork.out1 > a2", "fork.out2 > lift > free");
    check(&text, 100.0, &[("give.out", &[(7.0, 1), (7.0, 1)])], &[]);
    for (model, experiment) in variants(&text, 100.0) {
        assert!(run(&model, &experiment).warnings().is_empty());
    }
}

#[test]
fn a_deadlock_is_an_error_inside_a_batch_and_after_the_last_shift() {
    assert_fails(&crossing("capacity = 1", "pack > a2", ""), 100.0, &RING);
    let once = "schedule = [[0, 1], [20, 1]], shift_end = 'resume'";
    assert_fails(&crossing(once, "a2", ""), 100.0, &RING);
}

#[test]
fn a_deadlock_that_a_branch_or_a_shift_might_have_ended_is_warned_of() {
    let shifts = "schedule = [[0, 1], [20, 1]], period = 30, shift_end = 'resume'";
    for text in
        [crossing("capacity = 1", "fork.out1 > a2", "fork.out2 > join"), crossing(shifts, "a2", "")]
    {
        for (model, experiment) in variants(&text, 100.0) {
            let warnings = run(&model, &experiment).warnings();
            let [warning] = &warnings[..] else { panic!("{warnings:?}") };
            let has = |words: &&str| warning.message().contains(words);
            assert!(RING.iter().chain(&["since time 3", "deadlock"]).all(has), "{warning}");
        }
    }
}

#[test]
fn a_deadlock_is_warned_of_though_the_run_ends_while_a_shift_has_the_units() {
    let closing = "schedule = [[0, 1], [20, 0]], period = 35, shift_end = 'resume'";
    let text = crossing(closing, "fork.out1 > a2", "fork.out2 > join");
    let text = text.replace("priority = 1", "priority = -1");
    let warnings = run(&model(&text), &Experiment::new().with_until(100)).warnings();
    assert!(warnings.iter().any(|warning| warning.message().contains(RING[1])), "{warnings:?}");
}

#[test]
fn a_job_cannot_end_a_deadlock_by_preempting_itself() {
    let components = "door = { type = 'source', at = [0, 0] }
        crew = { type = 'resource', capacity = 2, preemption = 'resume' }
        one = { type = 'seize', resource = 'crew', priority = 'job.id' }
        work = { type = 'delay', duration = 'job.id' }
        two = { type = 'seize', resource = 'crew', priority = '3 - job.id' }";
    assert_fails(&text(&["door > one > work > two"], components), 9.0, &["deadlock since time 2"]);
}

#[test]
fn jobs_left_at_a_seize_or_a_release_are_counted_once() {
    let components = "door = { type = 'source', at = [0], batch = 5 }
        crew = { type = 'resource', n = 2, schedule = [[0, 1], [1, 0]], shift_end = 'resume' }
        take = { type = 'seize', resource = 'crew' }
        work = { type = 'delay', duration = 2 }
        give = { type = 'release', resource = 'crew' }";
    for (model, experiment) in variants(&text(&["door > take > work > give"], components), 5.0) {
        let outcome = run(&model, &experiment);
        let [warning] = &outcome.warnings()[..] else { panic!("{:?}", outcome.warnings()) };
        assert_eq!(warning.kind(), RunWarningKind::Stranded);
        assert!(warning.message().contains("5 jobs still held: 3 in `take`, 2 in `give`."));
        assert!(outcome.ending().varies);
    }
}

#[test]
fn an_unlimited_capacity_has_no_utilization() {
    for keys in ["servers = inf", "servers = inf, patience = 1", "schedule = [[0, 1], [4, inf]]"] {
        let capacity = keys.replace("servers", "capacity").replace(", patience = 1", "");
        let components = format!(
            "door = {{ type = 'source', at = [1] }}
             crew = {{ type = 'resource', {capacity} }}
             take = {{ type = 'seize', resource = 'crew' }}
             desk = {{ type = 'server', service = 2, {keys} }}"
        );
        let text = text(&["door > take > desk"], &components);
        let outcome = run(&model(&text), &Experiment::new().with_until(10));
        assert_eq!(outcome.value("desk.work_in_progress"), Some(0.2));
        for measure in ["desk.utilization", "crew.utilization"] {
            assert_eq!(outcome.measure(measure).unwrap().value(), None, "{measure} with {keys}");
        }
    }
}

#[test]
fn a_report_does_not_grow_with_the_queue() {
    let components = "door = { type = 'source', interarrival = 1, limit = 100 }
        pass = { type = 'resource', capacity = 1000 }
        desk = { type = 'resource', capacity = 1 }
        enter = { type = 'seize', resource = 'pass' }
        queue = { type = 'seize', resource = 'desk' }";
    let model = model(&text(&["door > enter > queue"], components));
    let sizes = watch(&model, &Experiment::new(), |_, transition| {
        let reports = transition.outputs().filter(|sent| sent.from().to_string() == "desk.report");
        let waiting =
            reports.map(|report| report.value().to_json()["waiting"].as_array().unwrap().len());
        waiting.collect::<Vec<_>>()
    });
    assert_eq!((sizes.len(), sizes.iter().max()), (99, Some(&12)));
}
