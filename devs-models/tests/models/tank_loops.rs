//! Loops of empty and of full tanks, against closed forms and under both formalisms.

use devs_core::Experiment;

use crate::support::{model, run};
use crate::tanks::check;

/// Tanks `t0` and on, each with a flow `f0` and on to the `stride`-th tank after it.
fn ring(tanks: usize, stride: usize, tank: &str, rate: f64) -> String {
    let part = |at: usize| {
        let to = (at + stride) % tanks;
        format!(
            "t{at} = {{ type = 'tank', {tank} }}
             f{at} = {{ type = 'flow', from = 't{at}', to = 't{to}', rate = {rate} }}\n"
        )
    };
    "[components]\n".to_owned() + &(0..tanks).map(part).collect::<String>()
}

/// The junction passes 2 of 102 back, so `t0` loses 100/51 in each unit of time. After it has run
/// dry, closing the drain leaves a loop with nothing in it.
#[test]
fn a_loop_that_has_run_dry_carries_nothing_when_its_drain_closes() {
    let text = "couplings = ['stop.out -> drain.close']
        [components]
        t0 = { type = 'tank', capacity = 5, initial = 5 }
        junction = { type = 'tank', capacity = 0 }
        on = { type = 'flow', rate = 2, from = 't0', to = 'junction' }
        back = { type = 'flow', rate = 2, from = 'junction', to = 't0' }
        drain = { type = 'flow', rate = 100, from = 'junction' }
        stop = { type = 'source', at = [10] }";
    check(text, 200.0, &[("back.volume", 0.1), ("drain.volume", 5.0)]);
}

/// All of 35/3 leaves by `f3`, and `f2` returns a fiftieth of that.
#[test]
fn flows_that_open_and_close_at_random_start_nothing_in_a_dry_loop() {
    let text = "couplings = [
            'o2.out -> f2.open', 'c2.out -> f2.close', 'o3.out -> f3.open', 'c3.out -> f3.close',
        ]
        [components]
        t0 = { type = 'tank', capacity = 5, initial = '5 / 3' }
        t2 = { type = 'tank', capacity = 10, initial = 10 }
        t3 = { type = 'tank', capacity = 0 }
        f0 = { type = 'flow', rate = 2, from = 't0', to = 't3' }
        f2 = { type = 'flow', rate = 2, from = 't3', to = 't0' }
        o2 = { type = 'source', interarrival = 'exponential(9)' }
        c2 = { type = 'source', interarrival = 'exponential(9)' }
        f3 = { type = 'flow', rate = 100, from = 't3' }
        o3 = { type = 'source', interarrival = 'exponential(9)' }
        c3 = { type = 'source', interarrival = 'exponential(9)' }
        f5 = { type = 'flow', rate = 100, from = 't2', to = 't0' }";
    check(text, 200.0, &[("f2.volume", 35.0 / 3.0 / 50.0)]);
}

#[test]
fn a_loop_that_starts_empty_carries_nothing_however_long_it_is() {
    for (tanks, stride) in [(2, 1), (3, 2), (7, 3), (40, 1)] {
        for tank in ["capacity = 0", "capacity = 5"] {
            check(&ring(tanks, stride, tank, 2.0), 10.0, &[("f0.volume", 0.0), ("f1.volume", 0.0)]);
        }
    }
}

#[test]
fn a_full_loop_goes_round_at_its_slowest_rate_and_starts_again_after_a_stop() {
    for (tanks, stride) in [(2, 1), (3, 2), (7, 3)] {
        let text = "couplings = ['off.out -> f0.close', 'on.out -> f0.open']\n".to_owned()
            + &ring(tanks, stride, "capacity = 5, initial = 5", 3.0).replacen("= 3 ", "= 2 ", 1)
            + "off = { type = 'source', at = [2] }
               on = { type = 'source', at = [5] }";
        check(&text, 10.0, &[("f0.volume", 14.0), ("f1.volume", 14.0), ("t1.time_full", 1.0)]);
    }
}

#[test]
fn a_trickle_is_enough_to_set_a_closed_loop_going() {
    for (tanks, stride) in [(2, 1), (7, 3)] {
        let text = ring(tanks, stride, "capacity = 5", 100.0)
            + "feed = { type = 'flow', to = 't0', rate = 1e-6 }";
        check(&text, 10.0, &[("f1.throughput", 100.0), ("feed.volume", 1e-5)]);
    }
}

/// One part in 100,001 leaves on each round, so the feed goes round that many times.
#[test]
fn a_fed_loop_that_keeps_nearly_everything_finds_its_balance() {
    let text = ring(3, 1, "capacity = 5", 100.0)
        + "feed = { type = 'flow', to = 't0', rate = 1e-4 }
           leak = { type = 'flow', from = 't2', rate = 1e-3 }";
    check(&text, 10.0, &[("f0.throughput", 10.0001), ("leak.volume", 1e-3)]);
}

/// The outlet takes just what the feed brings, so any circulation from 1 to 5 would balance. What
/// went round while the feed was stronger must not go on.
#[test]
fn a_fed_loop_carries_what_its_feed_sustains_whatever_it_carried_before() {
    let text = "couplings = ['off.out -> extra.close', 'off.out -> spare.close']
        [components]
        feed = { type = 'flow', to = 'a', rate = 1 }
        extra = { type = 'flow', to = 'a', rate = 2 }
        a = { type = 'tank' }
        on = { type = 'flow', from = 'a', to = 'b', rate = 9 }
        b = { type = 'tank' }
        back = { type = 'flow', from = 'b', to = 'a', rate = 5 }
        out = { type = 'flow', from = 'b', to = 'outlet', rate = 5 }
        outlet = { type = 'tank', capacity = 0 }
        drain = { type = 'flow', from = 'outlet', rate = 1 }
        spare = { type = 'flow', from = 'outlet', rate = 2 }
        off = { type = 'source', at = [4] }";
    check(text, 10.0, &[("back.volume", 3.0 * 4.0 + 6.0), ("out.volume", 18.0)]);
}

#[test]
fn a_loop_too_large_to_solve_whole_is_settled_step_by_step() {
    let text = ring(210, 1, "capacity = 5", 4.0)
        + "feed = { type = 'flow', to = 't0', rate = 1 }
           out = { type = 'flow', from = 't209', rate = 4 }";
    check(&text, 10.0, &[("f100.throughput", 2.0), ("out.throughput", 1.0)]);
}

#[test]
fn only_a_loop_too_large_to_solve_whole_is_warned_of() {
    let warnings = |tanks, tank| {
        run(&model(&ring(tanks, 1, tank, 4.0)), &Experiment::new().with_until(10)).warnings()
    };
    let [warning] = &warnings(210, "capacity = 5")[..] else { panic!("not one warning") };
    assert!(warning.message().starts_with("`t0` and 209 more: empty or full"), "{warning}");
    assert_eq!(warnings(210, "capacity = 5, initial = 1"), []);
    assert_eq!(warnings(20, "capacity = 5"), []);
}
