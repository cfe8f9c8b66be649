//! The course models agree with theory.

use devs_core::Experiment;
use devs_models::builtin;

use crate::support::{FORMALISMS, assert_means, run};

fn with(parameters: &[(&str, &str)]) -> Experiment {
    parameters.iter().fold(Experiment::new(), |all, &(name, value)| match value.parse::<f64>() {
        Ok(number) if number.is_finite() => all.with_parameter(name, number),
        _ => all.with_parameter(name, value),
    })
}

/// The chances of 0, 1, … in a birth–death process, from each one's ratio to the last.
fn birth_death(ratios: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut weights = vec![1.0];
    ratios.for_each(|ratio| weights.push(weights[weights.len() - 1] * ratio));
    let total: f64 = weights.iter().sum();
    weights.iter().map(|weight| weight / total).collect()
}

fn mean_of(chances: &[f64]) -> f64 {
    chances.iter().enumerate().map(|(n, chance)| n as f64 * chance).sum()
}

#[test]
fn the_network_follows_jackson() {
    let visits = 1.0 / (1.0 - 0.2);
    let stations = [(3, 1.2), (4, 0.4 * 5.0), (3, 0.6 * 2.0), (5, 2.6)];
    let present = |(servers, work): (i32, f64)| {
        mean_of(&birth_death((1..200).map(|n| visits * work / f64::from(n.min(servers)))))
    };
    let wip: f64 = stations.into_iter().map(present).sum();
    let expected =
        [("system.work_in_progress", wip), ("system.turnaround", wip), ("system.throughput", 1.0)];
    assert_means(&builtin("network").unwrap(), &Experiment::new().with_until(8000), &expected);
}

/// The demand since the last order is a renewal process, which ends once it passes S − s.
#[test]
fn the_inventory_follows_renewal_theory() {
    let sizes = [1.0 / 6.0, 2.0 / 6.0, 2.0 / 6.0, 1.0 / 6.0];
    // A month's demand is compound Poisson, whose chances Panjer's recursion gives.
    let mut month = vec![(-10f64).exp()];
    let mut visits = vec![1.0 / (1.0 - month[0])];
    for n in 1..=40usize {
        let term = |k: usize| k as f64 * sizes[k - 1] * month[n - k];
        month.push(10.0 / n as f64 * (1..=n.min(4)).map(term).sum::<f64>());
        visits.push((1..=n).map(|k| month[k] * visits[n - k]).sum::<f64>() * visits[0]);
    }
    let cycle: f64 = visits.iter().sum();
    // With so high an s nothing is ever owed. Stock lags the position by the lead time.
    let stock = 160.0 - mean_of(&visits) / cycle - 25.0 * (0.5 + 0.75);
    let high = with(&[("reorder_point", "120"), ("order_up_to", "160")]);
    let expected = [
        ("store.orders", 1000.0 / cycle),
        ("store.order_cost", 1000.0 * (32.0 / cycle + 3.0 * 25.0)),
        ("store.stock_cost", stock),
    ];
    assert_means(
        &builtin("inventory").unwrap(),
        &high.with_warmup(20.5).with_until(1020.5),
        &expected,
    );
}

/// Every review orders what was taken since the last, and the order comes at once.
#[test]
fn the_inventory_replaces_every_item() {
    let instant = with(&[("lead_time", "0"), ("reorder_point", "60"), ("demand", "4")]);
    for formalism in FORMALISMS {
        let outcome =
            run(&builtin("inventory").unwrap(), &instant.clone().with_formalism(formalism));
        let taken = 4.0 * outcome.value("customers.count").unwrap();
        assert_eq!(outcome.value("store.ordered"), Some(taken));
    }
}

/// With no waiting room, a job is taken if the service in hand ended within the last period.
#[test]
fn gpt_with_random_service_is_a_loss_system() {
    let random = with(&[("service", "exponential(2.5)"), ("period", "2"), ("observation", "4000")]);
    let throughput = (1.0 - (-2.0f64 / 2.5).exp()) / 2.0;
    assert_means(&builtin("gpt").unwrap(), &random, &[("transducer.throughput", throughput)]);
}

/// Green lasts until the first press, and at least 30.
#[test]
fn the_light_follows_renewal_theory() {
    let green = 30.0 + 45.0 * (-30.0f64 / 45.0).exp();
    let expected = [("light.green", green / (green + 19.0))];
    assert_means(
        &builtin("traffic-light").unwrap(),
        &Experiment::new().with_until(100_000),
        &expected,
    );
}

#[test]
fn the_bank_with_balking_is_a_birth_and_death_process() {
    let steady = [("service", "exponential(2)"), ("afternoon", "2"), ("closing", "20400")];
    let joining = |present: i32| (1.0 - 0.15 * f64::from((present - 2).max(0))).max(0.0);
    let chances = birth_death((0..10).map(|n| joining(n) * 2.0 / f64::from((n + 1).min(2))));
    let balked: f64 = (0..).zip(&chances).map(|(n, chance)| chance * (1.0 - joining(n))).sum();
    let afternoon = with(&steady).with_warmup(400).with_until(20_400);
    let expected =
        [("desk.balked", 20_000.0 * balked), ("desk.queue_length", mean_of(&chances[2..]))];
    assert_means(&builtin("bank-day").unwrap(), &afternoon, &expected);
}

#[test]
fn the_bank_is_empty_at_the_end_of_its_day() {
    let bank = builtin("bank-day").unwrap();
    for formalism in FORMALISMS {
        let day = run(&bank, &with(&[("lunch", "2")]).with_formalism(formalism));
        let [came, left, balked] =
            ["arrivals.count", "exit.count", "desk.balked"].map(|name| day.value(name).unwrap());
        assert!(balked > 0.0 && came == left + balked, "{came}, {left}, {balked}");
    }
    assert_means(&bank, &Experiment::new(), &[("arrivals.count", 108.0 + 216.0 + 180.0)]);
}

/// With no buffers and a first machine that is never starved, the line is a Markov chain of eight
/// states, and three machines of rate 1 make 22/39 parts a minute.
#[test]
fn the_line_loses_to_blocking_what_theory_says() {
    let tight = [("buffer", "0"), ("intake", "30"), ("rate1", "1"), ("rate2", "1"), ("rate3", "1")];
    for formalism in FORMALISMS {
        let experiment = with(&tight).with_until(10_000).with_formalism(formalism);
        assert_means(&builtin("line").unwrap(), &experiment, &[("exit.throughput", 22.0 / 39.0)]);
    }
}

/// A day brings 240 kits, and 8% of the units tested come round again.
#[test]
fn the_assembly_line_balances_its_flows() {
    let (plant, tests) = (builtin("assembly").unwrap(), 20.0 * 240.0 / (1.0 - 0.08));
    let expected = [
        ("test.served", tests),
        ("shipped.count", 0.9 * tests),
        ("rework.served", 0.1 * tests),
        ("rework.utilization", 0.1 * tests * 25.0 / (20.0 * 3.0 * 480.0)),
    ];
    assert_means(&plant, &Experiment::new(), &expected);
    // Little's law. The run ends at dawn, when only a few of the 4,800 units are still on the floor.
    let outcome = run(&plant, &with(&[("scrap", "0")]));
    let [wip, rate, time] = ["work_in_progress", "throughput", "turnaround"]
        .map(|name| outcome.value(&format!("floor.{name}")).unwrap());
    assert!((rate * time / wip - 1.0).abs() < 0.03, "{wip}, {rate}, {time}");
}
