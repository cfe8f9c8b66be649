//! How closely `auto` and `nelder-mead` find constrained optima.

use devs_core::{Replication, Stream};
use devs_opt::Relation::{AtLeast, AtMost, Below, Equal};
use devs_opt::{Constraint, Driver, Point, Problem, SolverType, Variable};

use crate::{
    assert_near, integers, minimize, noisy, precise_solvers, row, solve, squares, staffing,
    starting_at,
};

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

#[test]
fn starts_and_optima_may_lie_on_bounds_and_in_corners() {
    let places = [[0.0, 0.0], [1.0, 1.0], [0.0, 0.4], [0.6, 1.0], [0.5, 0.5], [-3.0, 7.0]];
    for solver in precise_solvers() {
        for (start, centre) in places.into_iter().flat_map(|a| places.map(|b| (a, b))) {
            let centre = centre.map(|x| 1.2 * x - 0.1);
            let bowl = move |x: &[f64]| {
                assert!(x.iter().all(|x| (0.0..=1.0).contains(x)));
                squares(x, &centre)
            };
            let problem = minimize(starting_at(&start).map(|x| x.with_bounds(0.0, 1.0)));
            let answer = solve(noisy(bowl, 0.0), &problem, &*solver, 2000);
            assert_near(&answer, &centre.map(|x| x.clamp(0.0, 1.0)), 1e-4);
            assert_eq!(answer.warnings().len(), usize::from(start[0] < 0.0));
        }
    }
}

/// The optimum is chosen first, and the bowl's centre is put where the Karush–Kuhn–Tucker
/// conditions then hold.
#[test]
fn random_polyhedra_give_their_known_optima() {
    for (seed, solver) in
        (0..150).flat_map(|seed| precise_solvers().map(move |solver| (seed, solver)))
    {
        let mut stream = Stream::new(seed, Replication::new(0), "", "polyhedron");
        let n = 2 + seed as usize % 4;
        let mut vector = || (0..n).map(|_| 4.0 * stream.uniform() - 2.0).collect::<Vec<_>>();
        let (optimum, start) = (vector(), vector());
        let active = seed as usize / 4 % (n + 1);
        let mut centre = optimum.clone();
        let mut rows = Vec::new();
        for i in 0..n + 2 {
            let a = vector();
            if i < active {
                centre.iter_mut().zip(&a).for_each(|(centre, a)| *centre -= 0.5 * a);
            }
            rows.push((dot(&a, &optimum) - if i < active { 0.0 } else { 1.0 }, a));
        }
        let constraints = rows.iter().map(|(b, a)| row(a, AtLeast, *b));
        let problem = constraints.fold(minimize(starting_at(&start)), |p, c| p.with_constraint(c));
        let bowl = move |x: &[f64]| {
            assert!(rows.iter().all(|(b, a)| dot(a, x) >= b - 1e-11));
            squares(x, &centre)
        };
        assert_near(&solve(noisy(bowl.clone(), 0.0), &problem, &*solver, 5000), &optimum, 1e-3);
        solve(noisy(bowl, 1.0), &problem, &*solver, 300);
    }
}

#[test]
fn the_tip_of_a_cone_that_holds_no_axis_is_left() {
    for solver in precise_solvers() {
        let problem = minimize(starting_at(&[0.0, 0.0]))
            .with_constraint(row(&[1.1, -1.0], AtLeast, 0.0))
            .with_constraint(row(&[-1.0, 1.1], AtLeast, 0.0));
        let bowl = |x: &[f64]| {
            assert!(1.1 * x[0] >= x[1] && 1.1 * x[1] >= x[0]);
            squares(x, &[5.0, 5.2])
        };
        assert_near(&solve(noisy(bowl, 0.0), &problem, &*solver, 2000), &[5.0, 5.2], 1e-4);
    }
}

#[test]
fn equalities_hold_however_they_are_written() {
    let sum = |relation| row(&[1.0; 3], relation, 1.0);
    for solver in precise_solvers() {
        for constraints in [vec![sum(Equal)], vec![sum(AtMost), sum(AtLeast)], vec![sum(Equal); 2]]
        {
            let problem = minimize(starting_at(&[9.0, 0.0, 0.0]).map(|x| x.with_min(0.0)));
            let problem = constraints.into_iter().fold(problem, |p, c| p.with_constraint(c));
            let weighted = |x: &[f64]| {
                assert!((x.iter().sum::<f64>() - 1.0).abs() < 1e-11);
                x[0] * x[0] + 2.0 * x[1] * x[1] + 3.0 * x[2] * x[2]
            };
            let answer = solve(noisy(weighted, 0.0), &problem, &*solver, 2000);
            assert_near(&answer, &[6.0 / 11.0, 3.0 / 11.0, 2.0 / 11.0], 1e-4);
        }
    }
}

#[test]
fn twenty_servers_are_shared_out() {
    // Σ wᵢ²/xᵢ is least where x is proportional to w.
    let delay = |x: &[f64]| {
        assert_eq!(x.iter().sum::<f64>(), 20.0);
        [2.0, 4.0, 5.0, 9.0].iter().zip(x).map(|(w, x)| w * w / x).sum::<f64>()
    };
    let problem = minimize(integers(4, 1.0, 20.0)).with_constraint(row(&[1.0; 4], Equal, 20.0));
    for (solver, sigma) in precise_solvers().zip([0.0; 2]).chain(precise_solvers().zip([0.3; 2])) {
        let answer = solve(noisy(delay, sigma), &problem, &*solver, 3000);
        assert_near(&answer, &[2.0, 4.0, 5.0, 9.0], 0.0);
    }
}

#[test]
fn a_strict_bound_excludes_its_integer() {
    for solver in precise_solvers() {
        let problem = minimize(integers(1, 1.0, 10.0)).with_constraint(row(&[1.0], Below, 8.0));
        assert_near(&solve(noisy(|x| -x[0], 0.0), &problem, &*solver, 100), &[7.0], 0.0);
    }
}

#[test]
fn nonlinear_constraints_are_never_broken() {
    let half = 0.5f64.sqrt();
    for solver in precise_solvers() {
        for (relation, start) in [(AtMost, [0.0, 0.0]), (AtMost, [-4.0, 9.0]), (Equal, [0.0, 0.0])]
        {
            let circle = Constraint::nonlinear(|x| squares(x, &[0.0; 2]), relation, 1.0);
            let slope = move |x: &[f64]| {
                let radius = squares(x, &[0.0; 2]);
                assert!(if relation == Equal {
                    (radius - 1.0).abs() < 1e-9
                } else {
                    radius <= 1.0
                });
                -x[0] - x[1]
            };
            let problem = minimize(starting_at(&start)).with_constraint(circle);
            assert_near(&solve(noisy(slope, 0.0), &problem, &*solver, 2000), &[half, half], 1e-3);
        }
        let area = Constraint::nonlinear(|x| x[0] * x[1], AtLeast, 36.0);
        let problem =
            minimize(integers(2, 1.0, 40.0).map(|x| x.with_start(1.0))).with_constraint(area);
        let answer = solve(noisy(|x| x[0] + x[1], 0.0), &problem, &*solver, 1000);
        assert_near(&answer, &[6.0, 6.0], 0.0);
    }
}

#[test]
fn a_constraint_on_a_mean_binds_the_answer() {
    let wait = |most| Constraint::mean("wait", AtMost, most);
    for solver in precise_solvers() {
        for start in [1.0, 20.0] {
            let staff = integers(1, 1.0, 20.0).map(|x| x.with_start(start));
            let problem = minimize(staff).with_constraint(wait(2.2));
            assert_near(&solve(staffing(), &problem, &*solver, 2000), &[5.0], 0.0);
            let rates = starting_at(&[start, 20.0]).map(|x| x.with_bounds(1.0, 20.0));
            let problem =
                minimize(rates).with_common_random_numbers(true).with_constraint(wait(4.0));
            let answer = solve(staffing(), &problem, &*solver, 10_000);
            // The optimum costs 10. A hundred replications place the boundary to 2%, or 0.2.
            let cost = answer.objective().unwrap().mean().unwrap();
            assert!((cost - 10.0).abs() < 0.8, "{answer:?}");
        }
    }
}

/// The target is a median distance of 0.1 at σ = 1, in the regions whose boundary holds the optimum.
#[test]
fn wood_is_solved_under_noise() {
    let wood = |x: &[f64]| {
        let valley = |a: f64, b: f64, depth: f64| depth * (b - a * a).powi(2) + (1.0 - a).powi(2);
        let coupling = (x[1] + x[3] - 2.0).powi(2) + (x[1] - x[3]).powi(2);
        valley(x[0], x[1], 100.0) + valley(x[2], x[3], 90.0) + 10.0 * coupling
    };
    let obtuse = [([1.0, 1.0, 1.0, 1.0], 3.0), ([2.0, 1.0, 1.0, 1.0], 5.0)];
    let acute = [([2.0, -1.0, 1.0, 1.0], 3.0), ([-1.0, 2.0, 1.0, 1.0], 3.0)];
    for solver in precise_solvers() {
        for rows in [obtuse, acute] {
            let problem = minimize(starting_at(&[10.0, 10.0, 10.0, -10.0]));
            let problem =
                rows.iter().fold(problem, |p, (a, b)| p.with_constraint(row(a, AtLeast, *b)));
            let is_near = |&seed: &u64| {
                let mut driver = Driver::new(noisy(wood, 1.0)).with_seed(seed).with_budget(20_000);
                squares(driver.optimize(&problem, &*solver).unwrap().x().numbers(), &[1.0; 4])
                    <= 0.01
            };
            assert!((0..15).filter(is_near).count() >= 8, "{} in {rows:?}", solver.name());
        }
    }
}

#[test]
fn wrong_variables_are_refused() {
    let x = || Variable::integer("x");
    for (variables, advice) in [
        (vec![], "add a variable"),
        (vec![x().with_min(0.0)], "or a `start`"),
        (vec![x().with_bounds(2.0, 1.0)], "above `max`"),
        (vec![x().with_bounds(1.2, 1.8)], "none from 1.2 to 1.8"),
        (vec![x().with_start(0.0), x().with_start(1.0)], "two variables"),
    ] {
        let error = minimize(variables).start().unwrap_err();
        assert!(error.is_input() && error.to_string().contains(advice), "{error}");
    }
}

#[test]
fn many_whole_numbers_are_each_moved_to_the_nearest_that_meet_their_constraint() {
    // From (9, 9), the nearest point with a + 2b <= 10 is (5.6, 2.2), and in whole numbers (6, 2).
    let pair = |i: usize| [(format!("x{}", 2 * i), 1.0), (format!("x{}", 2 * i + 1), 2.0)];
    let constraints = (0..30).map(|i| Constraint::linear(pair(i), AtMost, 10.0));
    let variables = integers(60, -10.0, 10.0);
    let problem = constraints.fold(minimize(variables), Problem::with_constraint);
    let problem = problem.with_suggestion(Point::new((0..60).map(|i| (format!("x{i}"), 9))));
    let solver = SolverType::find("random").unwrap().build(&[]).unwrap();
    let answer = solve(noisy(|_| 0.0, 0.0), &problem, &*solver, 30);
    assert_eq!(answer.history()[1].x().numbers(), [6.0, 2.0].repeat(30));
    for visit in answer.history() {
        assert!(visit.x().numbers().chunks(2).all(|x| x[0] + 2.0 * x[1] <= 10.0), "{}", visit.x());
    }
}
