//! What sweeps estimate, on models whose answers are known.

use devs_opt::{Design, DesignKind, Driver, Function, Point, StationaryKind, Sweep, Variable};

use crate::design_layouts::cube;
use crate::{minimize, noisy, normal};

const TRIALS: u64 = 600;

/// Noise whose variance differs between points, and that common random numbers only partly cancel.
fn rough(f: fn(&[f64]) -> f64) -> Function {
    Function::new(move |trial| {
        let x = trial.point().numbers();
        let own = normal(trial, &format!("{x:?}"));
        f(x) + (2.0 + x[0] + x[1].powi(3)) * normal(trial, "shared") + 0.3 * (1.5 + x[1]) * own
    })
}

fn sweeps(
    f: fn(&[f64]) -> f64,
    count: usize,
    design: &Design,
    is_common: bool,
    trials: u64,
) -> Vec<Sweep> {
    let problem = cube(count).with_common_random_numbers(is_common);
    let one = |seed| {
        Driver::new(rough(f)).with_threads(1).with_seed(seed).sweep(&problem, design).unwrap()
    };
    (0..trials).map(one).collect()
}

fn share(sweeps: &[Sweep], holds: impl Fn(&Sweep) -> bool) -> f64 {
    sweeps.iter().filter(|sweep| holds(sweep)).count() as f64 / sweeps.len() as f64
}

/// A rate of 5% or 95% over 600 trials has a standard error of 0.009. This allows 3.3 of them.
#[track_caller]
fn assert_rate(found: f64, nominal: f64) {
    assert!((found - nominal).abs() < 0.03, "{found} against {nominal}");
}

#[test]
fn a_factorial_recovers_known_effects_at_the_nominal_rate() {
    let f = |x: &[f64]| 10.0 + 3.0 * x[0] - 2.0 * x[1] + 1.5 * x[0] * x[1] + x[2] * x[2];
    let design = Design::default().with_centre(true).with_replications(6);
    for is_common in [true, false] {
        let all = sweeps(f, 3, &design, is_common, TRIALS);
        for (name, truth) in
            [("x0", 6.0), ("x1", -4.0), ("x2", 0.0), ("x0*x1", 3.0), ("x0*x1*x2", 0.0)]
        {
            assert_rate(
                share(&all, |sweep| sweep.effect(name).unwrap().estimate().covers(truth)),
                0.95,
            );
        }
        assert_rate(share(&all, |sweep| sweep.curvature().unwrap().covers(1.0)), 0.95);
    }
}

#[test]
fn lack_of_fit_has_its_nominal_size_and_finds_a_cubic() {
    let quadratic = |x: &[f64]| x[0] * x[0] - x[0] * x[1] + x[1];
    let rejects =
        |sweep: &Sweep| sweep.metamodel().unwrap().lack_of_fit().unwrap().is_significant();
    let design = Design::default().with_levels(4).with_replications(8);
    let at = Point::new([("x0", 0.5), ("x1", -0.2)]);
    for is_common in [true, false] {
        let all = sweeps(quadratic, 2, &design, is_common, TRIALS);
        assert_rate(share(&all, rejects), 0.05);
        assert_rate(
            share(&all, |sweep| sweep.metamodel().unwrap().predict(&at).unwrap().covers(0.15)),
            0.95,
        );
        assert!(share(&sweeps(|x| 8.0 * x[0].powi(3), 2, &design, is_common, 50), rejects) > 0.9);
    }
}

#[test]
fn a_composite_recovers_a_quadratic_and_names_its_shape() {
    let ranges = [("a", 0.0, 10.0), ("b", -4.0, 2.0)];
    let problem =
        minimize(ranges.map(|(name, min, max)| Variable::continuous(name).with_bounds(min, max)));
    let cases = [
        (1.0, 2.0, 3.0, StationaryKind::Minimum, true),
        (-1.0, -2.0, 3.0, StationaryKind::Maximum, true),
        (1.0, -2.0, 14.0, StationaryKind::Saddle, false),
    ];
    for ((p, q, a, kind, is_inside), is_inscribed) in cases.into_iter().zip([false, true, true]) {
        let f = move |x: &[f64]| {
            7.0 + p * (x[0] - a).powi(2) + q * (x[1] + 1.5).powi(2) + (x[0] - a) * (x[1] + 1.5)
        };
        let design = Design::default().with_inscribed(is_inscribed);
        let sweep = Driver::new(noisy(f, 0.0)).sweep(&problem, &design).unwrap();
        let model = sweep.metamodel().unwrap();
        let level = model.stationary_point().unwrap();
        assert_eq!(
            (level.kind(), level.is_inside(), level.x().numbers()),
            (kind, is_inside, &[a, -1.5][..])
        );
        assert!(
            (model.value(&Point::new([("a", 1), ("b", 1)])).unwrap() - f(&[1.0, 1.0])).abs() < 1e-9
        );
        assert!(!model.lack_of_fit().unwrap().is_significant());
    }
}

#[test]
fn missing_values_leave_the_intervals_valid() {
    let design = Design::new(DesignKind::Factorial).with_replications(12);
    let one = |seed| {
        let patchy = Function::measuring(["objective"], |trial| {
            let x = trial.point().numbers();
            let is_seen = trial.stream(&format!("{x:?}")).uniform() > 0.2;
            Ok([is_seen
                .then(|| x[0] + normal(trial, "shared") + normal(trial, &format!("own {x:?}")))])
        });
        let mut driver = Driver::new(patchy).with_threads(1).with_seed(seed);
        driver.sweep(&cube(2).with_common_random_numbers(true), &design).unwrap()
    };
    let all: Vec<Sweep> = (0..TRIALS).map(one).collect();
    assert_rate(share(&all, |sweep| sweep.effect("x0").unwrap().estimate().covers(2.0)), 0.95);
    assert!(all[0].warnings()[0].to_string().contains("missing"));
}

#[test]
fn the_conclusion_seldom_names_a_factor_that_does_nothing() {
    let all =
        sweeps(|_| 0.0, 5, &Design::new(DesignKind::Factorial).with_replications(4), false, 200);
    // Four sweeps in five have a false interval among their 31. The bound is 5% and 3.3 errors.
    assert!(share(&all, |sweep| !sweep.conclusion().starts_with("No factor")) < 0.1);
}

#[test]
fn degenerate_sweeps_are_honest() {
    let run = |objective, design: Design| {
        Driver::new(objective).sweep(&cube(2).with_common_random_numbers(true), &design).unwrap()
    };
    let once = run(noisy(|x| x[0], 1.0), Design::new(DesignKind::Factorial).with_replications(1));
    assert!(once.effects().iter().all(|effect| effect.estimate().half_width().is_none()));
    assert!(
        once.metamodel().unwrap().lack_of_fit().is_none()
            && once.conclusion().contains("one replication")
    );
    for size in [1e-200, 1.0, 1e200] {
        let flat = run(noisy(move |_| 0.1 * size, size), Design::default().with_points(20));
        assert!(flat.conclusion().starts_with("No factor"), "{}", flat.conclusion());
        assert_eq!(flat.metamodel().unwrap().r_squared(), None);
        let valley = run(noisy(move |x| size * x[0] * x[0], size), Design::default());
        assert!(valley.conclusion().starts_with("The response depends on x0; x1 shows no"));
        let model = valley.metamodel().unwrap();
        assert_eq!(model.stationary_point().unwrap().kind(), StationaryKind::Ridge);
        assert!(!model.lack_of_fit().unwrap().is_significant());
    }
}
