//! Differences between scenarios, against reference values and by their coverage.

use devs_opt::{ComparePlan, Comparison, Driver, Function, Point, Scenarios, Verdict, WarningKind};

use crate::normal;

fn scenarios(count: usize, paired: bool) -> Scenarios {
    let none = Scenarios::minimize("objective").with_common_random_numbers(paired);
    (0..count)
        .fold(none, |all, i| all.with_scenario(format!("s{i}"), Point::new([("i", i as f64)])))
}

fn plan(replications: u64) -> ComparePlan {
    ComparePlan::new().with_replications(replications)
}

/// Scenario i gives `table[i]`, times `scale`.
fn tabled<const N: usize>(table: [[f64; N]; 2], scale: f64, paired: bool) -> Comparison {
    let function = Function::new(move |trial| {
        scale * table[trial.point().numbers()[0] as usize][trial.replication().number() as usize]
    });
    Driver::new(function).compare(&scenarios(2, paired), &plan(N as u64)).unwrap()
}

const TABLE: [[f64; 5]; 2] = [[3.1, 4.7, 2.2, 5.9, 4.0], [2.9, 3.8, 2.4, 4.1, 3.3]];

#[test]
fn intervals_match_scipy_at_any_magnitude() {
    // From the confidence intervals of `ttest_rel` and of `ttest_ind(equal_var=False)`.
    for (paired, half_width, freedom) in [(true, 0.9431744, 4.0), (false, 1.7504342, 5.7357638)] {
        for scale in [1.0, 1e200, 1e-200] {
            let comparison = tabled(TABLE, scale, paired);
            let difference = &comparison.differences()[0];
            assert!((difference.estimate().mean().unwrap() / scale - 0.68).abs() < 1e-9);
            assert!(
                (difference.estimate().half_width().unwrap() / scale - half_width).abs() < 1e-6
            );
            assert!((difference.degrees_of_freedom().unwrap() - freedom).abs() < 1e-6);
            assert_eq!(difference.verdict(), Verdict::NotShown);
            assert_eq!(
                difference.variance_saved().is_some_and(|s| (s - 0.7693845).abs() < 1e-6),
                paired
            );
        }
    }
}

/// Scenario i has mean i and standard deviation near 1 + 3i, part of which is common to all.
fn noisy() -> Function {
    Function::new(|trial| {
        let i = trial.point().numbers()[0];
        i + normal(trial, "common") + 3.0 * i * normal(trial, &format!("own{i}"))
    })
}

fn share(count: usize, paired: bool, plan: &ComparePlan, test: fn(&Comparison) -> bool) -> f64 {
    let compare = |seed| {
        Driver::new(noisy())
            .with_seed(seed)
            .with_threads(1)
            .with_confidence(0.9)
            .compare(&scenarios(count, paired), plan)
    };
    (0..2000).filter(|&seed| test(&compare(seed).unwrap())).count() as f64 / 2000.0
}

fn all_cover(comparison: &Comparison) -> bool {
    let mean = |name: &str| name[1..].parse::<f64>().unwrap();
    let mut differences = comparison.differences().iter();
    differences.all(|d| d.estimate().covers(mean(d.scenario()) - mean(d.against())))
}

#[test]
fn intervals_cover_singly_and_jointly() {
    // A share of 2,000 has a standard error of 0.0067 at 0.9, so 0.02 is three of them.
    for paired in [true, false] {
        let single = share(2, paired, &plan(6), all_cover);
        assert!((single - 0.9).abs() < 0.02, "{single}");
        // Bonferroni's bound is cautious. Without it, six intervals would cover about 0.65.
        for plan in [plan(6), plan(6).with_standard("s1")] {
            let joint = share(4, paired, &plan, all_cover);
            assert!((0.88..0.96).contains(&joint), "{joint}");
        }
    }
}

#[test]
fn the_replications_needed_match_a_power_calculation() {
    // statsmodels' `TTestPower` asks for 11.9 at this effect size.
    assert_eq!(tabled(TABLE, 1.0, true).differences()[0].replications_needed(), Some(12));
}

#[test]
fn scenarios_without_noise_are_told_apart_but_never_called_equal() {
    for paired in [true, false] {
        let apart = tabled([[1.0; 3], [3.0; 3]], 1.0, paired);
        assert!(
            apart
                .conclusion()
                .starts_with("`s0` is better than `s1`: its `objective` is lower by 2 ± 0")
        );
        let same = tabled([[0.1 + 0.2; 3], [0.3; 3]], 1.0, paired);
        assert!(same.conclusion().starts_with("No difference is shown"));
        assert_eq!(same.differences()[0].replications_needed(), None);
    }
}

#[test]
fn missing_values_leave_out_their_pairs() {
    let compare = |first: u64| {
        let function = Function::measuring(["objective"], move |trial| {
            let (i, number) = (trial.point().numbers()[0], trial.replication().number());
            Ok([(i == 0.0 || number >= first).then_some(number as f64 + i)])
        });
        Driver::new(function).compare(&scenarios(2, true), &plan(10)).unwrap()
    };
    let (some, all) = (compare(4), compare(10));
    let estimate = some.differences()[0].estimate();
    assert_eq!((estimate.mean(), estimate.n()), (Some(-1.0), 6));
    assert_eq!(some.warnings()[0].kind(), WarningKind::Missing);
    assert!(all.conclusion().starts_with("Nothing can be compared"));
}

#[test]
fn the_budget_is_shared_equally_and_threads_change_nothing() {
    let compare = |budget, threads, plan: ComparePlan| {
        Driver::new(noisy())
            .with_budget(budget)
            .with_threads(threads)
            .compare(&scenarios(3, false), &plan)
    };
    let cut = compare(1000, 1, plan(500)).unwrap();
    assert!(cut.scenarios().all(|(_, estimate)| estimate.n() == 333));
    assert_eq!(cut.warnings()[0].kind(), WarningKind::Incomplete);
    assert_eq!(cut, compare(1000, 3, plan(500)).unwrap());
    for (budget, plan, part) in [
        (5, plan(9), "at least 6"),
        (99, plan(1), "at least 2"),
        (99, plan(9).with_standard("s"), "no scenario `s`"),
    ] {
        assert!(compare(budget, 1, plan).unwrap_err().to_string().contains(part));
    }
}
