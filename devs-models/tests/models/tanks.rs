//! Tanks and flows, against closed forms.

use devs_core::{Experiment, Outcome};
use devs_models::{ModelFile, open};

use crate::support::{FORMALISMS, assert_means, in_crate, model, run, sent};

fn assert_values(outcome: &Outcome, expected: &[(&str, f64)]) {
    for &(measure, theory) in expected {
        let value = outcome.value(measure).unwrap();
        // A crossing is late by up to a tick, 1e-9.
        assert!((value - theory).abs() < 1e-6, "{measure} is {value}, not {theory}");
    }
}

pub(crate) fn check(text: &str, until: f64, expected: &[(&str, f64)]) {
    for formalism in FORMALISMS {
        let experiment = Experiment::new().with_until(until).with_formalism(formalism);
        assert_values(&run(&model(text), &experiment), expected);
    }
}

fn assert_times(text: &str, until: f64, port: &str, expected: &[f64]) {
    for formalism in FORMALISMS {
        let experiment = Experiment::new().with_until(until).with_formalism(formalism);
        let times: Vec<f64> = sent(&model(text), &experiment, port).iter().map(|s| s.0).collect();
        assert_eq!(times, expected, "{port} under {formalism}");
    }
}

#[test]
fn a_tank_fills_at_the_first_tick_that_it_can_and_then_takes_what_leaves() {
    let text = "[components]
        tank = { type = 'tank', capacity = 10 }
        tap = { type = 'flow', to = 'tank', rate = 5 }
        leak = { type = 'flow', from = 'tank', rate = 2 }";
    assert_times(text, 10.0, "tank.full", &[3.333333334]);
    let level = (10.0 / 3.0 * 5.0 + 20.0 / 3.0 * 10.0) / 10.0;
    check(
        text,
        10.0,
        &[("tank.level", level), ("tank.time_full", 2.0 / 3.0), ("tap.volume", 30.0)],
    );
    assert!(run(&model(text), &Experiment::new().with_until(1e6)).steps() < 10);
}

#[test]
fn an_empty_tank_shares_its_inflow_in_proportion() {
    let text = "[components]
        tank = { type = 'tank', initial = 12 }
        tap = { type = 'flow', to = 'tank', rate = 2 }
        big = { type = 'flow', from = 'tank', rate = 6 }
        small = { type = 'flow', from = 'tank', rate = 2 }";
    assert_times(text, 10.0, "tank.empty", &[2.0]);
    check(text, 10.0, &[("big.volume", 24.0), ("small.volume", 8.0), ("tank.time_empty", 0.8)]);
}

/// The branches get 3 each until `small` is full at 2. Then it takes 1, and the other 5.
#[test]
fn what_a_blocked_branch_cannot_use_goes_to_the_other() {
    let text = "[components]
        tap = { type = 'flow', to = 'junction', rate = 6 }
        junction = { type = 'tank', capacity = 0 }
        left = { type = 'flow', from = 'junction', to = 'small', rate = 10 }
        small = { type = 'tank', capacity = 4 }
        leak = { type = 'flow', from = 'small', rate = 1 }
        right = { type = 'flow', from = 'junction', to = 'large', rate = 10 }
        large = { type = 'tank', capacity = 26 }";
    assert_times(text, 10.0, "large.full", &[6.0]);
    check(text, 10.0, &[("left.volume", 14.0), ("right.volume", 26.0), ("tap.volume", 40.0)]);
}

/// With both tanks empty, half of what reaches `b` returns: x = 1 + x / 2.
#[test]
fn a_loop_of_empty_tanks_settles_on_its_balance() {
    let text = |feed| {
        format!(
            "[components]
             feed = {{ type = 'flow', to = 'a', rate = {feed} }}
             a = {{ type = 'tank' }}
             on = {{ type = 'flow', from = 'a', to = 'b', rate = 9 }}
             b = {{ type = 'tank' }}
             back = {{ type = 'flow', from = 'b', to = 'a', rate = 5 }}
             out = {{ type = 'flow', from = 'b', rate = 5 }}"
        )
    };
    check(&text(1), 10.0, &[("on.throughput", 2.0), ("out.throughput", 1.0), ("b.level", 0.0)]);
    check(&text(0), 10.0, &[("on.throughput", 0.0), ("out.throughput", 0.0)]);
}

#[test]
fn two_thresholds_switch_a_pump_across_levels_of_the_model() {
    let text = "couplings = ['tank.fall1 -> house.on', 'tank.rise2 -> house.off']
        [components]
        tank = { type = 'tank', capacity = 100, initial = 20, thresholds = [20, 80] }
        town = { type = 'flow', from = 'tank', rate = 2 }
        house = { type = 'house' }
        [coupled.house]
        inputs = ['on', 'off']
        couplings = ['on -> pump.open', 'off -> pump.close']
        components.pump = { type = 'flow', to = 'tank', rate = 5, open = false }";
    assert_times(text, 110.0, "tank.rise2", &[20.0, 70.0]);
    assert_times(text, 110.0, "tank.fall1", &[0.0, 50.0, 100.0]);
    check(text, 100.0, &[("tank.level", 50.0), ("house.pump.volume", 200.0)]);
}

#[test]
fn one_threshold_that_both_opens_and_closes_is_reported_as_a_loop() {
    let chatter = model(
        "couplings = ['tank.fall1 -> pump.open', 'tank.rise1 -> pump.close']
        [components]
        tank = { type = 'tank', thresholds = [1] }
        town = { type = 'flow', from = 'tank', rate = 2 }
        pump = { type = 'flow', to = 'tank', rate = 5 }",
    );
    let experiment = Experiment::new().with_until(10).with_instant_limit(1000);
    let error = chatter.start(&experiment).unwrap().run().unwrap_err().to_string();
    assert!(error.contains("pump") && error.contains("tank"), "{error}");
}

#[test]
fn inputs_change_the_rate_and_the_level() {
    let plant = model(
        "inputs = ['rate', 'add']
        couplings = ['rate -> tap.rate', 'add -> tank.add']
        [components]
        tank = { type = 'tank', capacity = 10, thresholds = [8, 6] }
        tap = { type = 'flow', to = 'tank', rate = 1 }",
    );
    let experiment = Experiment::new().with_until(5).with_input(1, "rate", 3);
    let experiment = experiment.with_input(2, "add", 9).with_input(3, "add", -11);
    // The level goes 0, 1, 4 and up to 10, down to 0, and then to 6.
    let level = (0.5 + 2.5 + 10.0 + 6.0) / 5.0;
    let expected = [("tank.spilled", 3.0), ("tank.shortfall", 1.0), ("tank.level", level)];
    assert_values(&run(&plant, &experiment), &expected);
    assert_eq!(sent(&plant, &experiment, "tank.rise2"), [(2.0, 10.0.into()), (5.0, 6.0.into())]);
    for (port, value) in [("rate", serde_json::json!(-1)), ("add", "much".into())] {
        let wrong = experiment.clone().with_input(4, port, value);
        let error = plant.start(&wrong).unwrap().run().unwrap_err().to_string();
        assert!(error.contains("finite"), "{error}");
    }
}

#[test]
fn jobs_wait_in_turn_for_stock_and_for_room() {
    let text = "couplings = ['buyers.out -> shop.withdraw', 'trucks.out -> silo.deposit']
        [components]
        buyers = { type = 'source', at = [0, 0, 9] }
        shop = { type = 'tank', withdrawal = 'if(job.id == 1, 6, 2)' }
        tap = { type = 'flow', to = 'shop', rate = 2 }
        trucks = { type = 'source', at = [0, 0, 0] }
        silo = { type = 'tank', capacity = 10, deposit = 6 }
        mill = { type = 'flow', from = 'silo', rate = 1 }";
    assert_times(text, 20.0, "shop.withdrawn", &[3.0, 4.0, 9.0]);
    assert_times(text, 20.0, "silo.deposited", &[0.0, 2.0, 8.0]);
    check(text, 20.0, &[("shop.wait", 7.0 / 3.0), ("mill.volume", 18.0)]);
}

#[test]
fn jobs_that_may_not_wait_are_refused_and_rounding_is_forgiven() {
    let text = "couplings = ['buyers.out -> shop.withdraw']
        [components]
        buyers = { type = 'source', at = [1, 2, 3, 4] }
        shop = { type = 'tank', initial = 0.3, withdrawal = 0.1, wait = false }";
    assert_times(text, 5.0, "shop.empty", &[3.0]);
    assert_times(text, 5.0, "shop.refused", &[4.0]);
}

/// Poisson deposits that drain at rate 1 are the work in an M/G/1 queue.
#[test]
fn a_dam_follows_pollaczek_khinchine() {
    let dam = model(
        "couplings = ['rain.out -> dam.deposit']
        [components]
        rain = { type = 'source', interarrival = 'exponential(2)' }
        dam = { type = 'tank', deposit = 'uniform(0, 2)' }
        river = { type = 'flow', from = 'dam', rate = 1 }",
    );
    let level = 0.5 * (4.0 / 3.0) / (2.0 * (1.0 - 0.5));
    let expected = [("dam.level", level), ("dam.time_empty", 0.5), ("river.throughput", 0.5)];
    assert_means(&dam, &Experiment::new().with_until(5000), &expected);
}

#[test]
fn wrong_parameters_are_refused_at_their_line() {
    for (block, advice) in [
        ("type = 'tank', capacity = -1", "0 or more"),
        ("type = 'tank', capacity = 5, initial = 6", "above the capacity"),
        ("type = 'tank', capacity = 5, thresholds = [5]", "`full`"),
        ("type = 'tank', withdrawal = -2", "0 or more"),
        ("type = 'tank', wait = false", "is for jobs"),
        ("type = 'flow', to = 'tank', rate = -1", "0 or more"),
        ("type = 'flow', to = 'tank', rate = inf", "finite"),
        ("type = 'flow', rate = 1", "needs a tank"),
        ("type = 'flow', to = 'tnak', rate = 1", "`tank`?"),
        ("type = 'flow', from = 'tank', to = 'tank', rate = 1", "draws from"),
    ] {
        let text = format!("[components]\ntank = {{ type = 'tank' }}\nwrong = {{ {block} }}");
        let error = ModelFile::parse("test.toml", &text).unwrap_err().to_string();
        assert!(error.contains("test.toml:3") && error.contains(advice), "{block}: {error}");
    }
}

#[test]
fn the_water_tower_example_meets_the_towns_demand() {
    let folder = in_crate("../examples/models");
    assert_eq!(ModelFile::open(folder.join("water-tower.toml")).unwrap().warnings(), []);
    let tower = open(folder, "water-tower.toml").unwrap();
    let month = run(&tower, &Experiment::new().with_parameter("low", 300));
    assert_values(&month, &[("town.volume", 30.0 * (8.0 * 10.0 + 16.0 * 50.0))]);
}
