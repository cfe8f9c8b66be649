//! How often the procedures are right.

use devs_opt::ProcedureKind::{
    Bechhofer, Equal, Etss, Iss, Kn, ModifiedSsm, Nsgs, Ocba, Rinott, Screening, Ssm,
};
use devs_opt::{Procedure, Scenarios, Sense};

use super::{driver, systems};

const P: f64 = 0.9;
const RUNS: u32 = 600;
/// Three standard errors of a share of 0.9 in 600 runs.
const SLACK: f64 = 0.037;
const EQUAL: [f64; 4] = [1.0; 4];
/// The best system is the last: as noisy as the rest, the noisiest, and the least noisy.
const DEVIATIONS: [[f64; 4]; 3] = [EQUAL, [0.5, 0.8, 1.1, 1.5], [1.5, 1.1, 0.8, 0.5]];

/// The last system leads all the others by `lead`.
fn least_favourable(lead: f64, deviations: [f64; 4]) -> Scenarios {
    systems(Sense::Maximize, [0.0, 0.0, 0.0, lead].into_iter().zip(deviations))
}

/// The share of runs that keep the last system.
fn correct(scenarios: &Scenarios, procedure: &Procedure) -> f64 {
    let is_correct = |&seed: &u32| {
        let selection =
            driver(seed.into()).with_confidence(P).select(scenarios, procedure).unwrap();
        assert_eq!(selection.is_guaranteed(), procedure.kind().has_guarantee());
        selection.subset().iter().any(|name| name == "3")
    };
    (0..RUNS).filter(is_correct).count() as f64 / f64::from(RUNS)
}

fn unequal(procedure: Procedure) -> Procedure {
    procedure.with_first_stage_of("0", 25).with_first_stage_of("1", 5).with_first_stage_of("3", 14)
}

#[test]
fn bechhofer_reaches_p_and_no_more() {
    let procedure = Procedure::from(Bechhofer).with_delta(0.4).with_sigma(1.0);
    let share = correct(&least_favourable(0.4, EQUAL), &procedure);
    assert!((share - P).abs() < SLACK, "{share}");
}

#[test]
fn the_guarantees_hold_at_the_least_favourable_spacing() {
    let even = |kind| Procedure::from(kind).with_delta(0.5).with_first_stage(10);
    let all = [even(Rinott), unequal(even(Rinott)), even(Nsgs), even(Kn), unequal(even(Ssm))];
    for (procedure, deviations) in all.iter().flat_map(|one| DEVIATIONS.map(|row| (one, row))) {
        let share = correct(&least_favourable(0.5, deviations), procedure);
        assert!(share > P - SLACK, "{share}: {procedure:?} with {deviations:?}");
    }
}

/// The differences have little or no variance, but means over unequal numbers of replications do.
#[test]
fn sequential_guarantees_survive_common_random_numbers_with_unequal_first_stages() {
    for (kind, deviations) in [(Ssm, EQUAL), (Ssm, DEVIATIONS[1]), (Kn, DEVIATIONS[2])] {
        let scenarios = least_favourable(0.2, deviations).with_common_random_numbers(true);
        let share = correct(&scenarios, &unequal(Procedure::from(kind).with_delta(0.2)));
        assert!(share > P - SLACK, "{share}: {kind:?} with {deviations:?}");
    }
}

#[test]
fn screening_keeps_the_best_however_slight_its_lead() {
    let plain = Procedure::from(Screening).with_first_stage(10);
    for (procedure, lead) in
        [(plain.clone(), 1e-9), (unequal(plain.clone()), 1e-9), (plain.with_delta(0.5), 0.5)]
    {
        for deviations in DEVIATIONS {
            let share = correct(&least_favourable(lead, deviations), &procedure);
            // The upper limit shows that it does drop something.
            assert!(share > P - SLACK && share < 0.99, "{share}: {procedure:?}, {deviations:?}");
        }
    }
}

#[test]
fn the_heuristics_mostly_find_a_system_that_leads_by_delta() {
    for kind in [Etss, ModifiedSsm, Iss] {
        let share = correct(&least_favourable(0.5, EQUAL), &Procedure::from(kind).with_delta(0.5));
        // A guess would be right in a quarter of the runs, and the first stage alone in under 80%.
        assert!(share > 0.8, "{share}: {kind:?}");
    }
}

#[test]
fn ocba_beats_equal_allocation_on_ten_designs() {
    let designs = systems(Sense::Minimize, (0..10).map(|i| (f64::from(i), 6.0)));
    let wrong = |procedure: Procedure| {
        let select = |seed| driver(seed).with_budget(700).select(&designs, &procedure).unwrap();
        (0..500).filter(|&seed| select(seed).best() != "0").count()
    };
    let ocba = wrong(Procedure::from(Ocba).with_first_stage(10).with_increment(20));
    let equal = wrong(Equal.into());
    // Equal allocation errs in 17% of runs: 86 ± 8 of these. OCBA must be 4 of those errors better.
    assert!((61..=111).contains(&equal) && ocba < 54, "{ocba} and {equal}");
}
