//! The optima of known functions are found.

use std::f64::consts::PI;

use devs_opt::{Function, Problem, Stop, Variable};

use super::{ALL, cube, mean, run};
use crate::{assert_near, integers, minimize, noisy, normal, squares, starting_at};

#[test]
fn the_noisy_sphere_is_climbed() {
    let sphere = || {
        Function::new(|trial| {
            let x = trial.point().numbers();
            let deviation = 0.2 * (1.0 + ((PI * x[0]).sin() + (PI * x[1]).sin()) / 4.0);
            -squares(x, &[0.0; 2]) / 8.0 + deviation * normal(trial, "noise")
        })
    };
    let problem = Problem::maximize("objective").with_common_random_numbers(false);
    let problem = starting_at(&[2.0; 2])
        .map(|x| x.with_bounds(-1.0, 2.0))
        .fold(problem, Problem::with_variable);
    let published = "iss-es parents=20 children=5 elite=3 confidence=0.9 delta=0.1 first_stage=10";
    for solver in ALL.into_iter().chain([published]) {
        let loss = |seed| {
            squares(run(solver, sphere(), &problem, 5000, seed).x().numbers(), &[0.0; 2]) / 8.0
        };
        // A uniform point loses 0.25. A hundred replications have a standard error of 0.02.
        let loss = mean((0..6).map(loss));
        assert!(loss < 0.02, "{solver} loses {loss}");
    }
}

#[test]
fn goldstein_and_price_s_global_minimum_is_usually_found() {
    let f = |x: &[f64]| {
        let (s, d) = (x[0] + x[1], 2.0 * x[0] - 3.0 * x[1]);
        (1.0 + (s + 1.0).powi(2) * (19.0 - 14.0 * s + 3.0 * s * s))
            * (30.0 + d * d * (18.0 - 16.0 * d + 3.0 * d * d))
    };
    for solver in ALL {
        let best = |seed| {
            f(run(solver, noisy(f, 0.0), &cube(2, -2.5, 2.5, 2.0), 3000, seed).x().numbers())
        };
        // The other minima are 30, 84 and 840.
        let found = (0..10).map(best).filter(|&best| best < 3.01).count();
        assert!(found >= 8, "{solver} found it {found} times");
    }
}

#[test]
fn every_variant_solves_a_mixed_problem() {
    let mut solvers = vec!["nhga".to_owned()];
    let mut add = |name: &str, options: &[(&str, &[&str])]| {
        solvers.extend(options.iter().fold(vec![name.to_owned()], |all, (option, values)| {
            all.iter()
                .flat_map(|one| values.iter().map(move |v| format!("{one} {option}={v}")))
                .collect()
        }));
    };
    add(
        "iss-es",
        &[
            ("survival", &["plus", "comma"]),
            ("recombination", &["none", "discrete", "intermediate"]),
            ("mating", &["uniform", "fitness"]),
        ],
    );
    add(
        "genetic",
        &[
            ("coding", &["real", "gray"]),
            ("selection", &["roulette", "sigma", "tournament"]),
            ("crossover", &["point", "uniform", "intermediate"]),
            ("mutation", &["uniform", "normal", "bit-flip"]),
        ],
    );
    let rule = Variable::categorical("rule", ["a", "b", "c"]);
    let problem = minimize(
        integers(1, 0.0, 20.0).chain([Variable::continuous("y").with_bounds(0.0, 1.0), rule]),
    );
    let cost = || {
        Function::new(|trial| {
            let x = trial.point().coordinates();
            (x[0] - 17.0).abs() + 5.0 * (x[1] - 0.3).abs() + f64::from(x[2] != 2.0)
        })
    };
    for solver in solvers {
        let answer = run(&solver, cost(), &problem, 800, 0);
        assert!(
            squares(answer.x().coordinates(), &[17.0, 0.3, 2.0]) < 0.05 * 0.05,
            "{solver}: {}",
            answer.x()
        );
    }
}

#[test]
fn with_no_noise_the_search_converges_and_a_point_costs_one_replication() {
    let weighted =
        |x: &[f64]| x.iter().zip(1..).map(|(x, i)| f64::from(i) * (x - 3.0).powi(2)).sum();
    for solver in ALL {
        // The optimum of the second lies beyond the range that the first points cover.
        for problem in [minimize(integers(4, -10.0, 10.0)), minimize(starting_at(&[0.0; 2]))] {
            let answer = run(solver, noisy(weighted, 0.0), &problem, 20_000, 0);
            assert_near(&answer, &[3.0; 4], 0.01);
            assert_eq!(answer.stop(), Stop::Converged, "{solver}");
            assert!(answer.replications() < answer.points() as u64 + 120, "{solver}");
        }
    }
}

#[test]
fn a_flat_function_or_a_tiny_space_leaves_most_of_the_budget() {
    for solver in ALL {
        let flat = run(solver, noisy(|_| 1.0, 0.0), &cube(3, 0.0, 1.0, 0.5), 100_000, 0);
        assert!(flat.replications() < 3000, "{solver} took {}", flat.replications());
        for sigma in [0.0, 0.3] {
            let few = run(
                solver,
                noisy(|x| x[0] - x[1], sigma),
                &minimize(integers(2, 0.0, 2.0)),
                100_000,
                0,
            );
            assert_near(&few, &[0.0, 2.0], 0.0);
            assert!(
                few.stop() == Stop::Converged && few.replications() < 50_000,
                "{solver}: {}",
                few.replications()
            );
        }
    }
}

#[test]
fn a_shock_that_all_points_share_does_not_favour_the_least_replicated() {
    // The small term is not cancelled, so points get different numbers of replications.
    let shaken = |shock: f64| {
        Function::new(move |trial| {
            let x = trial.point().numbers();
            squares(x, &[0.0; 4])
                + 0.05 * x[0] * normal(trial, "own")
                + shock * normal(trial, "shock")
        })
    };
    let problem = cube(4, -1.0, 1.0, 1.0).with_common_random_numbers(true);
    for solver in ALL {
        let loss = |seed| {
            squares(run(solver, shaken(100.0), &problem, 3000, seed).x().numbers(), &[0.0; 4])
        };
        // Means over unequal replications would differ by tens, and a uniform point loses 1.3.
        let loss = mean((0..4).map(loss));
        assert!(loss < 0.03, "{solver} loses {loss}");
    }
}
