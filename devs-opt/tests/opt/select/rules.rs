//! The procedures against their formulas, written out plainly.

use devs_core::Replication;
use devs_opt::ProcedureKind::{
    Bechhofer, Etss, Iss, Kn, ModifiedSsm, Ocba, Rinott, Screening, Ssm,
};
use devs_opt::{Procedure, Scenarios, Sense, rinott_constant};

use super::{counts, driver, systems};

/// Each scenario's first `n` values on its own streams.
fn values(scenarios: &Scenarios, seed: u64, n: u64) -> Vec<Vec<f64>> {
    let series = scenarios.iter().zip(1..).map(|((_, point), family)| {
        let key = |number| (point.clone(), Replication::new(number).with_family(family));
        let seen = driver(seed).evaluate(&(0..n).map(key).collect::<Vec<_>>()).unwrap();
        seen.iter().map(|observation| observation.get("objective").unwrap()).collect()
    });
    series.collect()
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

fn variance(values: &[f64]) -> f64 {
    values.iter().map(|x| (x - mean(values)).powi(2)).sum::<f64>() / (values.len() - 1) as f64
}

fn field(k: u32) -> Scenarios {
    systems(Sense::Maximize, (0..k).map(|i| (0.05 * f64::from(i), 0.5 + 0.25 * f64::from(i % 4))))
}

/// SSM at 95% with every pair tested at every stage. It gives each system's replications.
fn plain_ssm(values: &[Vec<f64>], first: &[usize], delta: f64) -> Vec<u64> {
    let (k, lambda) = (values.len(), delta / 2.0);
    let height = |i: usize, j: usize| {
        let n = first[i].min(first[j]);
        let differences: Vec<f64> = (0..n).map(|r| values[i][r] - values[j][r]).collect();
        let eta = ((k - 1) as f64 / 0.1).powf(2.0 / (n - 1) as f64) - 1.0;
        eta * (n - 1) as f64 * variance(&differences) / (4.0 * (delta - lambda))
    };
    let (mut alive, mut n) = ((0..k).collect::<Vec<_>>(), first.to_vec());
    let mut r = *first.iter().min().unwrap();
    while alive.len() > 1 {
        alive.iter().for_each(|&i| n[i] = n[i].max(r));
        let totals: Vec<f64> = (0..k).map(|i| r as f64 * mean(&values[i][..n[i]])).collect();
        let beats = |j, i| totals[i] < totals[j] - (height(i, j) - r as f64 * lambda).max(0.0);
        let rivals = alive.clone();
        alive.retain(|&i| !rivals.iter().any(|&j| beats(j, i)));
        r += 1;
    }
    n.into_iter().map(|n| n as u64).collect()
}

#[test]
fn kn_and_ssm_drop_each_system_at_the_stage_that_the_formula_gives() {
    let (scenarios, uneven) = (field(24), (0..24).map(|i| 12 + i % 5 * 9).collect::<Vec<_>>());
    for (seed, kind, first) in (0..4).flat_map(|s| [(s, Kn, &[15; 24][..]), (s, Ssm, &uneven)]) {
        let sized = |all: Procedure, (i, &n): (usize, _)| all.with_first_stage_of(i.to_string(), n);
        let procedure = first.iter().enumerate().fold(Procedure::from(kind).with_delta(0.4), sized);
        let selection = driver(seed).select(&scenarios, &procedure).unwrap();
        assert_eq!(counts(&selection), plain_ssm(&values(&scenarios, seed, 800), first, 0.4));
        let batched = driver(seed).select(&scenarios, &procedure.with_increment(16)).unwrap();
        assert_eq!(batched.best(), selection.best());
        assert!(counts(&batched).iter().zip(counts(&selection)).all(|(&n, m)| n < m + 16));
    }
}

#[test]
fn second_stages_have_the_sizes_that_the_formulas_give() {
    let (scenarios, delta) = (field(10), 0.25);
    let run = |procedure: Procedure| driver(3).select(&scenarios, &procedure.with_delta(delta));
    let first = values(&scenarios, 3, 20);
    let sizes = |h: f64, first: &[Vec<f64>], zone: &dyn Fn(f64) -> f64| -> Vec<u64> {
        let size = |x: &Vec<f64>| (h * h * variance(x) / zone(mean(x)).powi(2)).ceil() as u64;
        first.iter().map(|x| size(x).max(x.len() as u64)).collect()
    };
    let h = rinott_constant(10, 0.95, 20).unwrap();
    assert_eq!(counts(&run(Rinott.into()).unwrap()), sizes(h, &first, &|_| delta));
    let best = first.iter().map(|x| mean(x)).fold(f64::MIN, f64::max);
    assert_eq!(counts(&run(Etss.into()).unwrap()), sizes(h, &first, &|y| delta.max(best - y)));

    let mut uneven = first.clone();
    uneven[2].truncate(8);
    let h = rinott_constant(2, 0.95_f64.powf(1.0 / 9.0), 8).unwrap();
    let selection = run(Procedure::from(Rinott).with_first_stage_of("2", 8)).unwrap();
    assert_eq!(counts(&selection), sizes(h, &uneven, &|_| delta));
    // (3.4182 / 0.25)² is 186.9.
    assert_eq!(counts(&run(Procedure::from(Bechhofer).with_sigma(1.0)).unwrap()), [187; 10]);
}

#[test]
fn screening_keeps_the_subset_that_the_formula_gives() {
    // The 0.95^(1/39) quantile of t with 19 degrees of freedom, from SciPy.
    let (scenarios, t) = (field(40), 3.459011);
    for seed in 0..10 {
        let first = values(&scenarios, seed, 20);
        let allowance = |x: &[f64], y: &[f64]| t * ((variance(x) + variance(y)) / 20.0).sqrt();
        let stays = |x: &[f64]| first.iter().all(|y| mean(x) >= mean(y) - allowance(x, y));
        let expected: Vec<usize> = (0..40).filter(|&i| stays(&first[i])).collect();
        let selection = driver(seed).select(&scenarios, &Screening.into()).unwrap();
        let mut kept: Vec<usize> = selection.subset().iter().map(|n| n.parse().unwrap()).collect();
        kept.sort();
        assert_eq!(kept, expected);
    }
}

#[test]
fn ocba_tends_to_its_ratios() {
    let scenarios = systems(Sense::Minimize, [(0.0, 1.0), (1.0, 1.0), (2.0, 3.0), (2.0, 1.0)]);
    let selection = driver(1).with_budget(40_000).select(&scenarios, &Ocba.into()).unwrap();
    let weights = [(1.0 + 2.25_f64.powi(2) / 9.0 + 0.0625).sqrt(), 1.0, 2.25, 0.25];
    for (n, weight) in counts(&selection).into_iter().zip(weights) {
        // The noisiest ratio, (S/d)² from 2,000 values, has a standard error of 4%.
        let expected = 40_000.0 * weight / weights.iter().sum::<f64>();
        assert!((n as f64 / expected - 1.0).abs() < 0.15, "{n} for {expected}");
    }
}

#[test]
fn the_subset_procedures_keep_the_best_few() {
    let scenarios = systems(Sense::Minimize, (0..12).map(|i| (f64::from(i / 3 * 2), 1.0)));
    for kind in [ModifiedSsm, Iss] {
        let procedure = Procedure::from(kind).with_delta(0.5).with_keep(3);
        let mut subset = driver(1).select(&scenarios, &procedure).unwrap().subset().to_vec();
        subset.sort();
        assert_eq!(subset, ["0", "1", "2"], "{kind:?}");
    }
}
