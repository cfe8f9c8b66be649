//! Ties, missing values, failures and short budgets, under every procedure.

use devs_opt::ProcedureKind::{Bechhofer, Equal, Kn, Ocba, Rinott, Screening};
use devs_opt::{Driver, Error, Function, Procedure, Selection, Sense, Stop, WarningKind};

use super::{counts, driver, procedures, systems, value};

fn warns(selection: &Selection, kind: WarningKind) -> bool {
    selection.warnings().iter().any(|warning| warning.kind() == kind)
}

#[test]
fn a_clear_winner_wins_in_both_senses_at_any_scale_with_or_without_noise() {
    for (scale, sd) in [(1.0, 1.0), (1.0, 0.0), (1e200, 1.0), (1e-200, 1.0)] {
        for (sense, best) in [(Sense::Minimize, "1"), (Sense::Maximize, "2")] {
            let all = [(0.0, sd), (-3.0, sd), (3.0, 0.0), (0.0, 0.0)];
            let scenarios = systems(sense, all.map(|(mean, sd)| (mean * scale, sd * scale)));
            for procedure in procedures(scale) {
                let selection = driver(1).select(&scenarios, &procedure).unwrap();
                let outcome = (selection.best(), selection.stop());
                assert_eq!(outcome, (best, Stop::Converged), "{procedure:?}");
            }
        }
    }
}

#[test]
fn equal_systems_end_within_any_budget() {
    for (sd, is_common) in [(0.0, false), (1.0, true), (1.0, false)] {
        let scenarios =
            systems(Sense::Minimize, [(2.0, sd); 5]).with_common_random_numbers(is_common);
        for (procedure, budget) in
            procedures(1.0).flat_map(|p| [10, 13, 203, 5000].map(|b| (p.clone(), b)))
        {
            let mut driver = driver(2).with_budget(budget);
            let selection = driver.select(&scenarios, &procedure).unwrap();
            assert!(driver.replications() <= budget, "{procedure:?}");
            assert_eq!(counts(&selection).iter().sum::<u64>(), driver.replications());
            assert_eq!(selection.replications(), driver.replications());
            assert!(sd > 0.0 || (selection.best() == "0" && warns(&selection, WarningKind::Tie)));
        }
    }
}

#[test]
fn a_short_budget_voids_the_guarantee_and_is_spread_over_the_contenders() {
    let scenarios = systems(Sense::Maximize, [(-9.0, 1.0), (0.0, 1.0), (0.0, 1.0), (0.01, 1.0)]);
    for kind in [Kn, Rinott, Bechhofer] {
        for delta in [0.01, 1e-300] {
            let procedure = Procedure::from(kind).with_delta(delta).with_sigma(1.0);
            let selection = driver(1).with_budget(400).select(&scenarios, &procedure).unwrap();
            assert_eq!((selection.stop(), selection.is_guaranteed()), (Stop::Budget, false));
            assert!(selection.conclusion().contains("the budget ran out first"));
            let counts = counts(&selection);
            assert!(selection.replications() > 396 && counts[0] <= 100, "{kind:?}: {counts:?}");
        }
    }
}

#[test]
fn a_first_stage_that_does_not_fit_is_shortened_or_refused() {
    let scenarios = systems(Sense::Maximize, [(0.0, 1.0); 10]);
    let selection = driver(1).with_budget(100).select(&scenarios, &Ocba.into()).unwrap();
    assert!(selection.scenarios()[0].first_stage() == 5 && warns(&selection, WarningKind::Setting));
    for (procedure, budget, needed) in [
        (Procedure::from(Ocba), 19, "needs 20"),
        (Procedure::from(Equal), 9, "needs 10"),
        (Procedure::from(Screening).with_first_stage(30), 299, "needs 300"),
    ] {
        let mut driver = driver(1).with_budget(budget);
        let error = driver.select(&scenarios, &procedure).unwrap_err();
        assert!(error.is_input() && error.to_string().contains(needed), "{error}");
        assert_eq!(driver.replications(), 0);
    }
}

#[test]
fn missing_values_are_made_up_for_and_never_win() {
    let patchy = || {
        Function::measuring(["objective"], |trial| {
            let share = [1.0, 0.4, 0.0][trial.point().numbers()[2] as usize];
            Ok([(trial.stream("seen").uniform() >= share).then(|| value(trial))])
        })
    };
    for (procedure, is_common) in procedures(1.0).flat_map(|p| [(p.clone(), true), (p, false)]) {
        let scenarios = systems(Sense::Minimize, [(-9.0, 1.0), (5.0, 1.0), (7.0, 1.0)])
            .with_common_random_numbers(is_common);
        let selection = Driver::new(patchy()).select(&scenarios, &procedure).unwrap();
        assert_eq!((selection.best(), selection.scenarios()[2].name()), ("1", "0"));
        assert!(warns(&selection, WarningKind::Missing) && !selection.is_guaranteed());
        assert!(
            selection.scenarios()[0].estimate().n()
                >= selection.scenarios()[0].first_stage() as u64
        );

        let never = Function::measuring(["objective"], |_| Ok([None]));
        let result = Driver::new(never).select(&scenarios, &procedure);
        assert!(matches!(result, Err(Error::NeverObserved(_))), "{result:?}");
    }
}

#[test]
fn a_failing_replication_is_reported_with_its_point() {
    let scenarios = systems(Sense::Minimize, [(0.0, 1.0), (0.1, 1.0)]);
    for procedure in procedures(1.0) {
        let faulty =
            Function::new(|trial| match (trial.point().numbers()[2], trial.replication()) {
                (1.0, key) if key.number() == 7 => f64::NEG_INFINITY,
                _ => value(trial),
            });
        let error = Driver::new(faulty).select(&scenarios, &procedure).unwrap_err().to_string();
        assert!(error.contains("replication 7") && error.contains("mean = 0.1"), "{error}");
    }
}

#[test]
fn the_winner_is_estimated_afresh_beyond_the_budget() {
    let scenarios = systems(Sense::Maximize, [(0.0, 1.0); 50]);
    let (mut own, mut fresh) = (0.0, 0.0);
    for seed in 0..40 {
        let mut driver = driver(seed).with_budget(200).with_confirm(25);
        let selection = driver.select(&scenarios, &Equal.into()).unwrap();
        assert_eq!((selection.replications(), selection.objective().unwrap().n()), (200, 25));
        own += selection.scenarios()[0].estimate().mean().unwrap() / 40.0;
        fresh += selection.objective().unwrap().mean().unwrap() / 40.0;
    }
    // The best of 50 means of 4 is 1.12 on average. 1,000 fresh values have an error of 0.032.
    assert!(own > 1.0 && fresh.abs() < 0.1, "{own} and {fresh}");
}

#[test]
fn threads_change_nothing_and_streams_are_independent_where_they_must_be() {
    let scenarios = systems(Sense::Minimize, [(0.0, 1.0), (0.0, 1.0), (0.1, 2.0), (1.0, 3.0)])
        .with_common_random_numbers(true);
    for procedure in procedures(1.0) {
        let run = |threads| {
            driver(4).with_confirm(9).with_threads(threads).select(&scenarios, &procedure)
        };
        let selection = run(1).unwrap();
        assert_eq!(selection, run(3).unwrap());
        let is_independent = procedure.kind().needs_independent_streams();
        assert_eq!(selection.common_random_numbers(), !is_independent);
        assert!(!is_independent || !warns(&selection, WarningKind::Tie));
    }
}
