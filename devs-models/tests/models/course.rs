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
    let expected = [("system.wip", wip), ("system.turnaround", wip), ("system.throughput", 1.0)];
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
