//! The solutions of the lesson's exercises.

use std::collections::BTreeSet;
use std::f64::consts::E;

use devs::models::teaching::acceptance_rejection;
use devs::opt::analysis::RunPlan;
use devs::opt::{Driver, Function, Point};
use devs::{Replication, Stream};

use super::*;
use crate::toolroom::exact::agrees;

#[test]
fn randu_lies_on_fifteen_planes() -> Fallible {
    let planes = planes()?;
    assert!(planes.iter().all(|plane| plane.fract() == 0.0));
    let found: BTreeSet<i64> = planes.iter().map(|&plane| plane as i64).collect();
    assert!(found.into_iter().eq(-5..=9));
    Ok(())
}

// ANCHOR: period
#[test]
fn four_multipliers_have_the_full_period() -> Fallible {
    for a in 1..16 {
        let mut generator = Congruential::new(a, 3, 16, 7)?;
        let seen: BTreeSet<u64> = (0..16).map(|_| generator.next_integer()).collect();
        assert_eq!(seen.len() == 16, [1, 5, 9, 13].contains(&a));
        assert_eq!(seen.len() == 16, generator.has_full_period());
    }
    Ok(())
}
// ANCHOR_END: period

// ANCHOR: two_ways
#[test]
fn inversion_and_rejection_draw_the_same_distribution() -> Fallible {
    let mut stream = Stream::new(1, Replication::new(0), "exercise", "draws");
    let (mut inverted, mut kept, mut proposals) = (Vec::new(), Vec::new(), 0);
    for _ in 0..10_000 {
        inverted.push(stream.uniform().cbrt());
        let (x, tries) = acceptance_rejection(&mut stream, Stream::uniform, |x| x * x).unwrap();
        kept.push(x);
        proposals += tries;
    }
    for draws in [inverted, kept] {
        let u: Vec<f64> = draws.iter().map(|x| x.powi(3)).collect();
        assert!(chi_square_test(&u, 20)?.p_value() > 0.001);
    }
    // A geometric count with mean 3 has variance 6, so the standard error is 0.025.
    assert!((f64::from(proposals) / 10_000.0 - 3.0).abs() < 0.1);
    Ok(())
}
// ANCHOR_END: two_ways

// ANCHOR: mirror
#[test]
fn mirroring_helps_a_monotone_function_and_harms_a_symmetric_one() -> Fallible {
    let mirrored = |g: fn(f64) -> f64| {
        let function = Function::new(move |trial| g(trial.stream("u").uniform()));
        Driver::new(function).run(&Point::default(), &RunPlan::new(10_000).with_antithetic(true))
    };
    let (covariance, variance) = (E - (E - 1.0).powi(2), (E * E - 1.0) / 2.0 - (E - 1.0).powi(2));
    let rising = mirrored(f64::exp)?;
    assert!(agrees(rising.summary().measure("objective").unwrap(), E - 1.0));
    // The saving's standard error is about 0.0005.
    assert!((rising.variance_saved("objective").unwrap() + covariance / variance).abs() < 0.002);

    let symmetric = mirrored(|u| (u - 0.5).powi(2))?;
    assert!((symmetric.variance_saved("objective").unwrap() + 1.0).abs() < 0.002);
    Ok(())
}
// ANCHOR_END: mirror
