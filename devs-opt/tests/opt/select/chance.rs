//! Whether a chance that a selection states holds, where the values are few or far from normal.
//!
//! A claim of 95% may be made of a wrong choice in 5% of all selections.

use devs_opt::ProcedureKind::{Equal, Ocba, Rinott};
use devs_opt::{Driver, Function, Procedure, Scenarios, Selection, Sense, Trial, WarningKind};

use super::{driver, procedures, systems};

const SEEDS: u64 = 100;

/// Three standard errors above a share of `risk`, as a count of the seeds.
fn allowed(risk: f64, seeds: u64) -> usize {
    let expected = risk * seeds as f64;
    (expected + 3.0 * (expected * (1.0 - risk)).sqrt()).ceil() as usize
}

/// The last scenario is the best in every test here.
fn is_wrong_claim(selection: &Selection, level: f64) -> bool {
    let best = (selection.scenarios().len() - 1).to_string();
    let is_claimed = selection.is_guaranteed() || selection.bound() >= Some(level);
    is_claimed && !selection.subset().contains(&best)
}

/// A scenario's first two numbers are the chance of an event and its size.
fn event(trial: &Trial) -> f64 {
    let &[chance, size, _] = trial.point().numbers() else { unreachable!() };
    size * f64::from(trial.stream("event").uniform() < chance)
}

fn wrong_claims(value: fn(&Trial) -> f64, all: &Scenarios, procedure: &Procedure) -> usize {
    let select = |seed| {
        let driver = Driver::new(Function::new(value)).with_threads(1).with_confirm(0);
        driver.with_seed(seed).with_budget(400).select(all, procedure).unwrap()
    };
    (0..SEEDS).filter(|&seed| is_wrong_claim(&select(seed), 0.95)).count()
}

#[test]
fn no_procedure_takes_confidence_from_events_that_it_has_not_seen() {
    for (sense, chances, delta) in [
        (Sense::Minimize, [0.001, 0.0001], 0.0009),
        (Sense::Maximize, [0.01, 0.05], 0.04),
        (Sense::Minimize, [0.2, 0.1], 0.1),
    ] {
        let all = systems(sense, chances.map(|chance| (chance, 1.0)));
        let sigma = (chances[0].max(chances[1]) * 0.99_f64).sqrt();
        for procedure in procedures(1.0).map(|one| one.with_delta(delta).with_sigma(sigma)) {
            let wrong = wrong_claims(event, &all, &procedure);
            assert!(wrong <= allowed(0.05, SEEDS), "{wrong} at {chances:?}: {procedure:?}");
        }
    }
}

#[test]
fn a_rare_loss_or_gain_does_not_lose_to_ordinary_noise_with_confidence() {
    // The steady scenario gives 5 on average, and the other 10.
    let value = |trial: &Trial| match trial.point().numbers()[0] {
        1.0 => 4.0 + 2.0 * trial.stream("steady").uniform(),
        _ => event(trial),
    };
    let (steady, gamble) = ((1.0, 0.0), (0.01, 1000.0));
    for all in
        [systems(Sense::Minimize, [gamble, steady]), systems(Sense::Maximize, [steady, gamble])]
    {
        for procedure in procedures(2.0).map(|one| one.with_sigma(100.0)) {
            let wrong = wrong_claims(value, &all, &procedure);
            assert!(wrong <= allowed(0.05, SEEDS), "{wrong}: {procedure:?}");
        }
    }
}

#[test]
fn the_bound_holds_from_two_replications_on() {
    let seeds = 1000;
    // Under common random numbers, a deviation of −1 makes the pair's noise add up.
    for (deviations, is_common, budget) in [
        (&[1.0, 1.0][..], false, 4),
        (&[1.0, 10.0], false, 4),
        (&[1.0, 1.0], false, 40),
        (&[1.0, -1.0], true, 40),
        (&[1.0; 5], false, 40),
    ] {
        let lead = |i: usize| if i + 1 == deviations.len() { 1e-9 } else { 0.0 };
        let all =
            systems(Sense::Maximize, deviations.iter().enumerate().map(|(i, &sd)| (lead(i), sd)))
                .with_common_random_numbers(is_common);
        for procedure in [Procedure::from(Ocba).with_first_stage(2), Equal.into()] {
            let select = |seed| driver(seed).with_budget(budget).select(&all, &procedure).unwrap();
            let selections: Vec<Selection> = (0..seeds).map(select).collect();
            for level in [0.95, 0.999] {
                let wrong = selections.iter().filter(|one| is_wrong_claim(one, level)).count();
                assert!(wrong <= allowed(1.0 - level, seeds), "{wrong} at {level}: {deviations:?}");
            }
        }
    }
}

#[test]
fn the_guarantees_hold_with_a_first_stage_of_two() {
    let all = systems(Sense::Maximize, [(0.0, 1.0), (3.0, 1.0)]);
    for procedure in procedures(6.0).map(|one| one.with_first_stage(2).with_sigma(1.0)) {
        let select = |seed| driver(seed).select(&all, &procedure).unwrap();
        let seeds = (0..SEEDS).filter(|_| procedure.kind().has_guarantee());
        let wrong = seeds.filter(|&seed| is_wrong_claim(&select(seed), 0.95)).count();
        assert!(wrong <= allowed(0.05, SEEDS), "{wrong}: {procedure:?}");
    }
}

#[test]
fn the_bound_of_two_pairs_is_cauchys() {
    let table = Function::new(|trial| {
        trial.point().numbers()[0] + 2.0 * trial.replication().number() as f64
    });
    let all = systems(Sense::Maximize, [(0.0, 0.0), (10.0, 0.0)]);
    let mut driver = Driver::new(table).with_budget(4);
    let selection = driver.select(&all, &Equal.into()).unwrap();
    // Each mean has a standard error of 1, and t with one degree of freedom is Cauchy's law.
    let expected = 0.5 + (10.0 / 2f64.sqrt()).atan() / std::f64::consts::PI;
    assert!((selection.bound().unwrap() - expected).abs() < 1e-9);
}

#[test]
fn a_closure_without_random_numbers_keeps_its_certainty() {
    let all = systems(Sense::Minimize, [(2.0, 0.0), (1.0, 0.0)]);
    for procedure in procedures(1.0) {
        let exact = Function::new(|trial| trial.point().numbers()[0]);
        let selection = Driver::new(exact).select(&all, &procedure).unwrap();
        assert_eq!(selection.is_guaranteed(), procedure.kind().has_guarantee());
        assert!(selection.bound().is_none_or(|bound| bound == 1.0));
        assert!(selection.warnings().iter().all(|one| one.kind() == WarningKind::Setting));
    }
}

#[test]
fn fresh_replications_that_miss_the_event_are_doubted() {
    // Fresh replications are numbered from a billion.
    let early =
        Function::new(|trial| f64::from([0, 2, 4, 6, 8].contains(&trial.replication().number())));
    let all = systems(Sense::Minimize, [(0.0, 0.0), (1.0, 0.0)]);
    let selection =
        Driver::new(early).select(&all, &Procedure::from(Rinott).with_delta(1.0)).unwrap();
    let last = selection.warnings().last().unwrap().to_string();
    assert!(last.contains("that confirm `0`"), "{last}");
}
