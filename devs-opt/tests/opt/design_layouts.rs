//! Where designs put their points.

use std::collections::HashSet;

use devs_opt::{
    Auto, Constraint, Design, DesignKind, Driver, Function, Point, Problem, Relation, Sweep,
    Variable,
};

use crate::{integers, minimize, noisy};

pub(crate) fn cube(count: usize) -> Problem {
    minimize((0..count).map(|i| Variable::continuous(format!("x{i}")).with_bounds(-1.0, 1.0)))
}

fn driver() -> Driver {
    Driver::new(noisy(|x| x[0], 1.0)).with_threads(1)
}

fn fraction(count: usize, design: Design) -> Sweep {
    driver().sweep(&cube(count), &design.with_replications(1)).unwrap()
}

/// A signed product of factors, such as `-x0*x2`, at each point.
fn column(sweep: &Sweep, name: &str) -> Vec<f64> {
    let sign = if name.starts_with('-') { -1.0 } else { 1.0 };
    let level = |x: &Point, factor| x.get(factor).unwrap().as_f64().unwrap();
    let product =
        |x| name.trim_start_matches('-').split('*').map(|factor| level(x, factor)).product::<f64>();
    sweep.points().iter().map(|point| sign * product(point.x())).collect()
}

#[test]
fn a_fraction_reports_its_generators_relation_and_aliases() {
    let sweep = fraction(5, Design::default().with_generators(["D = AB", "x4 = -x0*x2"]));
    let design = sweep.fraction().unwrap();
    assert_eq!((design.resolution(), sweep.points().len()), (3, 8));
    assert_eq!(design.generators(), ["D = AB", "E = -AC"]);
    assert_eq!(design.defining_relation(), ["ABD", "-ACE", "-BCDE"]);
    assert_eq!(sweep.effect("x0").unwrap().aliases(), ["x1*x3", "-x2*x4", "-x0*x1*x2*x3*x4"]);
    let half = fraction(4, Design::default().with_fraction(1));
    assert_eq!(half.effect("x0*x1").unwrap().aliases(), ["x2*x3"]);
}

#[test]
fn aliased_columns_are_equal_and_all_others_orthogonal() {
    for (count, runs) in [(4, 8), (7, 8), (6, 16), (9, 16), (10, 32)] {
        let sweep = fraction(count, Design::default().with_runs(runs));
        let mut pairs = 0;
        for (index, effect) in sweep.effects().iter().enumerate() {
            let own = column(&sweep, effect.name());
            effect.aliases().iter().for_each(|alias| assert_eq!(column(&sweep, alias), own));
            for other in &sweep.effects()[..index] {
                assert_eq!(
                    column(&sweep, other.name()).iter().zip(&own).map(|(a, b)| a * b).sum::<f64>(),
                    0.0
                );
            }
            let names = effect.aliases().iter().map(String::as_str).chain([effect.name()]);
            pairs += names.filter(|name| name.matches('*').count() == 1).count();
        }
        assert_eq!(pairs, count * (count - 1) / 2, "every pair is an effect or an alias");
    }
}

/// The word-length patterns are those of the minimum-aberration designs in the textbook tables.
#[test]
fn searched_fractions_have_minimum_aberration() {
    let known = [
        (5, 8, [2, 1, 0]),
        (7, 8, [7, 7, 0]),
        (6, 16, [0, 3, 0]),
        (8, 16, [0, 14, 0]),
        (9, 16, [4, 14, 8]),
        (10, 16, [8, 18, 16]),
        (7, 32, [0, 1, 2]),
        (8, 32, [0, 3, 4]),
        (9, 32, [0, 6, 8]),
        (10, 32, [0, 10, 16]),
        (11, 32, [0, 25, 0]),
        (9, 64, [0, 1, 4]),
        (10, 64, [0, 2, 8]),
        (11, 64, [0, 4, 14]),
        (12, 64, [0, 6, 24]),
    ];
    for (count, runs, pattern) in known {
        let sweep = fraction(count, Design::default().with_runs(runs));
        let words = sweep.fraction().unwrap().defining_relation();
        let found =
            [3, 4, 5].map(|length| words.iter().filter(|word| word.len() == length).count());
        assert_eq!(found, pattern, "{count} factors in {runs} runs");
    }
    let smallest = [
        (7, 3, 8),
        (31, 3, 32),
        (16, 4, 32),
        (17, 4, 64),
        (5, 5, 16),
        (8, 5, 64),
        (11, 5, 128),
        (17, 5, 256),
        (9, 6, 128),
        (4, 5, 16),
    ];
    for (count, resolution, runs) in smallest {
        let design = Design::default().with_resolution(resolution);
        assert_eq!(
            driver().design_points(&cube(count), &design).unwrap().len(),
            runs,
            "{count} factors"
        );
    }
}

#[test]
fn a_latin_hypercube_fills_every_stratum_and_keeps_its_points_apart() {
    let points = |seed| {
        driver()
            .with_seed(seed)
            .design_points(&cube(3), &Design::default().with_points(40))
            .unwrap()
    };
    let all = points(1);
    for axis in 0..3 {
        let strata: HashSet<_> =
            all.iter().map(|x| ((x.numbers()[axis] + 1.0) * 20.0) as usize).collect();
        assert_eq!(strata, (0..40).collect());
    }
    // Among 780 random pairs, 780·(4π/3)·0.2³ = 26 would lie within a fifth of the cube's side.
    for (i, a) in all.iter().enumerate() {
        assert!(all[..i].iter().all(|b| crate::squares(a.numbers(), b.numbers()).sqrt() > 0.4));
    }
    assert!(all == points(1) && all != points(2));
}

#[test]
fn every_design_keeps_integers_whole_in_bounds_and_distinct() {
    let problem = minimize(integers(2, 1.0, 4.0))
        .with_variable(Variable::integer("flag").with_bounds(0.0, 1.0))
        .with_variable(Variable::continuous("fixed").with_bounds(2.0, 2.0))
        .with_variable(Variable::categorical("size", [8, 1, 2]))
        .with_variable(Variable::categorical("rule", ["a", "b", "c"]));
    let plain = Design::default;
    for design in [
        plain(),
        plain().with_levels(9),
        plain().with_points(500),
        plain().with_centre(true),
        plain().with_runs(8),
        plain().with_inscribed(true),
    ] {
        let sweep = driver().sweep(&problem, &design.with_replications(2)).unwrap();
        let points: HashSet<&Point> = sweep.points().iter().map(|point| point.x()).collect();
        assert_eq!(points.len(), sweep.points().len());
        for x in points.iter().map(|point| point.numbers()) {
            assert!(
                x[..2].iter().all(|x| [1.0, 2.0, 3.0, 4.0].contains(x))
                    && [1.0, 2.0, 8.0].contains(&x[4])
            );
        }
        assert!(sweep.effect("rule[c]").is_some() && sweep.effect("fixed").is_none());
    }
}

#[test]
fn constraints_remove_points_and_the_sweep_says_what_is_lost() {
    let sum = |relation, bound| Constraint::linear([("x0", 1.0), ("x1", 1.0)], relation, bound);
    let problem = cube(2).with_constraint(sum(Relation::AtMost, 1.0));
    let sweep = driver().sweep(&problem, &Design::new(DesignKind::Factorial)).unwrap();
    assert_eq!((sweep.left_out(), sweep.points().len()), (1, 3));
    assert_eq!(sweep.metamodel().unwrap().not_estimable(), ["x0*x1"]);
    assert_eq!(sweep.effect("x0").unwrap().aliases(), ["x0*x1"]);

    let line = cube(2).with_constraint(sum(Relation::Equal, 0.123));
    let sweep = driver().sweep(&line, &Design::default()).unwrap();
    assert!(sweep.points().len() > 10 && sweep.conclusion().contains("cannot single out x1"));
    assert!(
        sweep.points().iter().all(|at| (at.x().numbers().iter().sum::<f64>() - 0.123).abs() < 1e-9)
    );
}

#[test]
fn a_design_that_is_too_large_is_refused_before_it_is_built() {
    let refusal = |count, design: Design| {
        driver().with_budget(100).sweep(&cube(count), &design).unwrap_err().to_string()
    };
    assert!(refusal(100, Design::new(DesignKind::Factorial)).contains("limit of 100000"));
    assert!(refusal(3, Design::default().with_levels(u64::MAX)).contains("limit of 100000"));
    assert!(
        refusal(3, Design::default().with_levels(3).with_replications(4))
            .contains("the budget is 100")
    );
    assert!(refusal(8, Design::default().with_runs(8)).contains("at least 16 runs"));
    for (count, budget) in [(1, 3), (2, 30), (6, 40), (6, 2000), (30, 500)] {
        assert!(
            driver()
                .with_budget(budget)
                .sweep(&cube(count), &Design::default())
                .unwrap()
                .replications()
                <= budget
        );
    }
}

#[test]
fn a_search_takes_categorical_variables_and_constrains_their_values() {
    let cost = Function::new(|trial| {
        let rule = trial.point().get("rule").unwrap().as_str().unwrap();
        f64::from(rule != "short") - trial.point().numbers()[1]
    });
    let variables = [
        Variable::categorical("rule", ["fifo", "lifo", "short"]),
        Variable::categorical("size", [64, 1, 4, 16, 256]),
    ];
    let problem = minimize(variables).with_constraint(Constraint::linear(
        [("size", 1.0)],
        Relation::AtMost,
        100.0,
    ));
    let answer = Driver::new(cost).optimize(&problem, &Auto::new()).unwrap();
    assert_eq!(answer.x().to_string(), "rule = short, size = 64");
}
