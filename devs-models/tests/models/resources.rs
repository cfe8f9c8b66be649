//! What shared resources do at awkward moments, with times worked out by hand.

use devs_core::{Coupled, Experiment, RootCoordinator};
use devs_models::{Release, Resource, Resources, Seize, Source};

use crate::station_support::{assert_fails, assert_refused, check, number, text, variants};
use crate::support::{model, sent};

fn shop(door: &str, crew: &str, take: &str, duration: &str) -> String {
    let components = format!(
        "door = {{ type = 'source', {door} }}
         crew = {{ type = 'resource', {crew} }}
         work = {{ type = 'delay', duration = '{duration}' }}
         give = {{ type = 'release', resource = 'crew' }}
         take = {{ type = 'seize', resource = 'crew', {take} }}"
    );
    text(&["door > take > work > give"], &components)
}

#[test]
fn a_small_request_does_not_overtake_a_large_one() {
    let text = shop("at = [0, 1, 2]", "capacity = 3", "units = '2 - (job.id == 3)'", "5");
    let measures = [("crew.wait", 7.0 / 3.0), ("crew.in_use_max", 3.0), ("crew.seized", 3.0)];
    check(&text, 20.0, &[("take.out", &[(0.0, 1), (5.0, 2), (5.0, 3)])], &measures);
}

#[test]
fn an_urgent_job_that_needs_7_of_10_while_5_are_busy_preempts_exactly_2() {
    let crew = |rule| format!("capacity = 10, preemption = '{rule}'");
    let measures = [("crew.preempted", 2.0), ("crew.in_use_max", 10.0), ("crew.wait_max", 0.0)];
    for (rule, end) in [("resume", 13.0), ("restart", 15.0)] {
        let take = "units = '1 + 6 * (job.id == 6)', priority = '-(job.id == 6)'";
        let five = shop("at = [0, 0, 0, 0, 0, 2]", &crew(rule), take, "10 - 7 * (job.id == 6)");
        let done = [(5.0, 6), (10.0, 1), (10.0, 2), (10.0, 3), (end, 4), (end, 5)];
        check(&five, 20.0, &[("give.out", &done)], &measures);

        let take = "units = '3 + 2 * job.id', priority = '-job.id'";
        let one = shop("at = [0, 2]", &crew(rule), take, "17 - 7 * job.id");
        check(&one, 20.0, &[("give.out", &[(5.0, 2), (end, 1)])], &measures);
    }
}

#[test]
fn a_job_that_ends_as_an_urgent_one_comes_loses_nothing() {
    let text = shop("at = [0, 5]", "preemption = 'restart'", "priority = '-job.id'", "5");
    check(&text, 20.0, &[("give.out", &[(5.0, 1), (10.0, 2)])], &[("crew.preempted", 0.0)]);
}

#[test]
fn waiting_jobs_keep_their_order_over_a_closure() {
    // Job 1 ends just as the resource closes, and starts no other.
    let text = shop("at = [0, 1, 2]", "schedule = [[0, 1], [2, 0]], period = 10", "units = 1", "2");
    let shares = [("crew.busy", 0.2), ("crew.idle", 0.0), ("crew.off_shift", 0.8)];
    check(&text, 30.0, &[("give.out", &[(2.0, 1), (12.0, 2), (22.0, 3)])], &shares);
}

#[test]
fn holders_finish_resume_or_restart_when_capacity_drops_to_zero() {
    for (rule, done, utilization) in [
        ("finish", [(5.0, 1), (15.0, 2)], 20.0 / 30.0),
        ("resume", [(13.0, 1), (18.0, 2)], 20.0 / 24.0),
        ("restart", [(15.0, 1), (20.0, 2)], 1.0),
    ] {
        let crew = format!("schedule = [[0, 2], [2, 0], [10, 2]], shift_end = '{rule}'");
        let text = shop("at = [0, 0]", &crew, "units = 2", "5");
        check(&text, 20.0, &[("give.out", &done)], &[("crew.utilization", utilization)]);
    }
}

#[test]
fn units_are_taken_and_given_back_over_several_steps() {
    let components = "door = { type = 'source', at = [0, 1] }
        crew = { type = 'resource', capacity = 3, costs = { busy = 1, use = 10, idle = 100 } }
        two = { type = 'seize', resource = 'crew', units = 2, priority = 1 }
        first = { type = 'delay', duration = 2 }
        third = { type = 'seize', resource = 'crew' }
        second = { type = 'delay', duration = 2 }
        some = { type = 'release', resource = 'crew', units = 2 }
        last = { type = 'delay', duration = 1 }
        rest = { type = 'release', resource = 'crew' }";
    let text = text(&["door > two > first > third > second > some > last > rest"], components);
    let measures = [("crew.in_use", 2.2), ("crew.cost", 22.0 + 60.0 + 800.0)];
    check(&text, 10.0, &[("rest.out", &[(5.0, 1), (9.0, 2)])], &measures);
    let (_, job) = &sent(&model(&text), &Experiment::new(), "rest.out")[1];
    assert_eq!((number(job, "cost"), job.get("tickets")), (41.0, None));
}

#[test]
fn the_rule_chooses_among_the_free_members_of_a_set() {
    let members = |door, rule| {
        let take = format!("rule = '{rule}', attribute = 'who'");
        let text = shop(door, "n = 3, capacity = 'index'", &take, "1");
        variants(&text, 1e4).map(|(model, experiment)| {
            let jobs = sent(&model, &experiment, "take.out");
            jobs.iter().map(|(_, job)| number(&job["attributes"], "who") as u8).collect::<Vec<_>>()
        })
    };
    assert_eq!(members("at = [0], batch = 6", "first"), [[1, 2, 2, 3, 3, 3]; 3]);
    assert_eq!(members("at = [0], batch = 6", "round_robin"), [[1, 2, 3, 2, 3, 3]; 3]);
    assert_eq!(members("at = [0], batch = 6", "most_free"), [[3, 2, 3, 1, 2, 3]; 3]);
    // Each count is binomial with mean 300 and a standard deviation of 14.
    let [drawn, ..] = members("interarrival = 2, limit = 900", "random");
    assert!((1..=3).all(|who| drawn.iter().filter(|&&w| w == who).count().abs_diff(300) < 60));
}

#[test]
fn a_set_preempts_only_if_no_member_is_free() {
    let text = shop("at = [0, 1, 2]", "n = 2, preemption = 'resume'", "priority = '-job.id'", "5");
    let measures = [("crew1.preempted", 1.0), ("crew2.preempted", 0.0)];
    check(&text, 20.0, &[("give.out", &[(6.0, 2), (7.0, 3), (10.0, 1)])], &measures);
}

/// Two jobs take a crane and a truck in opposite orders, while a clock ticks on.
fn crossing(crane: &str, wanted: &str) -> String {
    let components = format!(
        "clock = {{ type = 'source', interarrival = 1 }}
         crane = {{ type = 'resource', {crane} }}
         truck = {{ type = 'resource' }}
         spare = {{ type = 'resource', schedule = [[50, 1]] }}
         a = {{ type = 'source', at = [0] }}
         a1 = {{ type = 'seize', resource = 'crane' }}
         a2 = {{ type = 'delay', duration = 2 }}
         a3 = {{ type = 'seize', resource = {wanted} }}
         b = {{ type = 'source', at = [1] }}
         b1 = {{ type = 'seize', resource = 'truck' }}
         b2 = {{ type = 'delay', duration = 2 }}
         b3 = {{ type = 'seize', resource = 'crane', priority = -1 }}
         give = {{ type = 'release', resource = ['crane', 'truck', 'spare'] }}"
    );
    text(&["a > a1 > a2 > a3 > give", "b > b1 > b2 > b3 > give"], &components)
}

#[test]
fn a_deadlock_names_its_jobs_and_resources_while_the_rest_runs_on() {
    let words = [
        "deadlock since time 3",
        "job 1 holds 1 of `crane` and waits for 1 of `truck`",
        "job 1 holds 1 of `truck` and waits for 1 of `crane`",
    ];
    assert_fails(&crossing("capacity = 1", "'truck'"), 100.0, &words);
    let shrinking = crossing("schedule = [[0, 1], [1, 2], [2, 1]]", "'truck'");
    assert_fails(&shrinking, 100.0, &words);
}

#[test]
fn a_wait_that_will_end_is_no_deadlock() {
    for (crane, wanted, end) in [
        ("schedule = [[0, 1], [40, 2]]", "'truck'", 40.0),
        ("capacity = 1", "['truck', 'spare']", 50.0),
        ("preemption = 'resume'", "'truck'", 3.0),
    ] {
        check(&crossing(crane, wanted), 100.0, &[("give.out", &[(end, 1), (end, 1)])], &[]);
    }
}

#[test]
fn a_deadlock_is_found_across_levels_and_within_one_resource() {
    let text = "[components]
        west = { type = 'cell' }
        east = { type = 'cell' }
        [coupled.cell]
        couplings = ['door.out -> one.in', 'one.out -> work.in', 'work.out -> two.in']
        [coupled.cell.components]
        crew = { type = 'resource', capacity = 2 }
        door = { type = 'source', at = [0, 0] }
        one = { type = 'seize', resource = 'crew' }
        work = { type = 'delay', duration = 1 }
        two = { type = 'seize', resource = 'crew' }";
    let error = model(text).start(&Experiment::new()).unwrap().run().unwrap_err().to_string();
    assert!(
        error.contains("job 2 holds 1 of `east.crew` and waits for 1 of `east.crew`"),
        "{error}"
    );
}

#[test]
fn the_builders_wire_resources_so_that_a_deadlock_is_found() {
    let (mut yard, mut resources) = (Coupled::new("yard"), Resources::new());
    let [_, crane, truck] =
        ["idle", "crane", "truck"].map(|name| resources.add(&mut yard, name, Resource::new(1)));
    for (name, order) in [("a", [crane, truck]), ("b", [truck, crane])] {
        let door = yard.add(name, Source::at([0.0]));
        let first = Seize::new(1.0).attach(&mut yard, &format!("{name}1"), &order[..1]);
        let second = Seize::new(1.0).attach(&mut yard, &format!("{name}2"), &order[1..]);
        let give = Release::all().attach(&mut yard, &format!("{name}3"), &order);
        yard.connect(door.port(Source::OUT), first.port(Seize::IN));
        yard.connect(first.port(Seize::OUT), second.port(Seize::IN));
        yard.connect(second.port(Seize::OUT), give.port(Release::IN));
    }
    let error = RootCoordinator::new(yard, &Experiment::new()).unwrap().run().unwrap_err();
    assert!(error.to_string().contains("holds 1 of `truck` and waits for 1 of `crane`"), "{error}");
}

#[test]
fn impossible_requests_and_releases_are_errors() {
    let asking = |units| shop("at = [0]", "capacity = 2", &format!("units = '{units}'"), "1");
    assert_fails(&asking("job.id + 2"), 9.0, &["take", "3 units", "`crew` never has more than 2"]);
    assert_fails(&asking("job.id / 2"), 9.0, &["take", "0.5 units", "whole number"]);
    assert_refused(&asking("3"), "never has more than 2");
    assert_refused(&asking("0"), "1 or more");
    let greedy = asking("1").replace("'release',", "'release', units = 2,");
    assert_fails(&greedy, 9.0, &["give", "holds only 1"]);
    let empty_handed = asking("1").replace("door.out -> take", "door.out -> work");
    assert_fails(&empty_handed, 9.0, &["give", "job 1 holds no units of `crew`"]);
    let twice = asking("2").replace("'release',", "'seize',");
    assert_fails(&twice, 9.0, &["give", "it holds 2 of `crew`"]);
}
