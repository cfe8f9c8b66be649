//! The solutions of the lesson's exercises.

use devs::opt::{Design, DesignKind, StationaryKind};

use super::*;
use crate::toolroom::exact::{agrees, backlog, cost, edited_cost_study};
use crate::toolroom::exact::{least_cost, speed_and_share};

// ANCHOR: effect
/// The exact effect whose column of signs is `sign`.
fn effect(sign: fn(f64, f64, f64) -> f64) -> f64 {
    let corners = (0..8).map(|i| [1, 2, 4].map(|bit| if i & bit == 0 { -1.0 } else { 1.0 }));
    let response = |a, b, c| backlog(1.2 + 0.2 * a, 0.1 + 0.1 * b, 37.5 + 2.5 * c);
    corners.map(|[a, b, c]| sign(a, b, c) * response(a, b, c)).sum::<f64>() / 4.0
}
// ANCHOR_END: effect

// ANCHOR: effects
#[test]
fn the_effects_agree_with_theory() -> Fallible {
    let sweep = factorial()?;
    assert!(agrees(sweep.effect("speed").unwrap().estimate(), effect(|a, _, _| a)));
    assert!(agrees(sweep.effect("speed*share").unwrap().estimate(), effect(|a, b, _| a * b)));
    Ok(())
}
// ANCHOR_END: effects

// ANCHOR: fraction
#[test]
fn a_half_fraction_hides_an_effect_behind_its_alias() -> Fallible {
    let half = Design::new(DesignKind::Fractional).with_resolution(3);
    let sweep = toolroom::study("toolroom-factors.toml")?.sweep_with(half, |driver| driver)?;
    let seen = sweep.effect("interarrival").unwrap().estimate();
    assert!(agrees(seen, effect(|_, _, c| c) + effect(|a, b, _| a * b)));
    assert!(!agrees(seen, effect(|_, _, c| c)));
    Ok(())
}
// ANCHOR_END: fraction

// ANCHOR: surface
#[test]
fn a_quadratic_fits_only_a_small_region() -> Fallible {
    let design = Design::new(DesignKind::CentralComposite).with_replications(20);
    let wide = edited_cost_study(&[])?.sweep_with(design.clone(), |driver| driver)?;
    assert!(wide.metamodel().unwrap().lack_of_fit().unwrap().p_value() < 0.01);

    let narrow = edited_cost_study(&[
        ("min = 1.0, max = 1.6, start = 1.0", "min = 1.1, max = 1.3"),
        ("min = 0.0, max = 0.6, start = 0.0", "min = 0.1, max = 0.4"),
    ])?;
    let narrow = narrow.sweep_with(design, |driver| driver)?;
    let lowest = narrow.metamodel().unwrap().stationary_point().unwrap();
    let (speed, share) = speed_and_share(lowest.x());
    assert_eq!(lowest.kind(), StationaryKind::Minimum);
    assert!(cost(speed, share) < 1.01 * least_cost(f64::INFINITY));
    Ok(())
}
// ANCHOR_END: surface
