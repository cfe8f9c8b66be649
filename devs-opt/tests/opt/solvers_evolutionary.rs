//! `nhga`, `iss-es` and `genetic`. Their operators are watched through the points that they try.

mod optima;

use devs_core::Value;
use devs_opt::{Answer, Driver, Error, Function, Point, Problem, SolverType};

use crate::{minimize, noisy, squares, starting_at};

const ALL: [&str; 3] = ["nhga", "iss-es", "genetic"];

/// Runs a solver that is written as its name and then `option=value` words.
fn attempt(
    solver: &str,
    f: Function,
    problem: &Problem,
    budget: u64,
    seed: u64,
) -> Result<Answer, Error> {
    let mut words = solver.split_whitespace();
    let kind = SolverType::find(words.next().unwrap())?;
    let options = words.map(|word| word.split_once('=').unwrap());
    let options: Vec<_> = options.map(|(name, value)| (name, Value::parse(value))).collect();
    let mut driver = Driver::new(f).with_threads(1).with_seed(seed).with_budget(budget);
    driver.optimize(problem, &*kind.build(&options)?)
}

fn run(solver: &str, f: Function, problem: &Problem, budget: u64, seed: u64) -> Answer {
    attempt(solver, f, problem, budget, seed).unwrap()
}

fn cube(n: usize, min: f64, max: f64, start: f64) -> Problem {
    minimize(starting_at(&vec![start; n]).map(|x| x.with_bounds(min, max)))
}

fn tried(answer: &Answer) -> Vec<Vec<f64>> {
    answer.history().iter().map(|visit| visit.x().numbers().to_vec()).collect()
}

/// The children of `count` founders at (0, …, 0), (1, …, 1) and so on, of which the first is the best.
/// Each range is 200.
fn children(solver: &str, n: usize, count: usize, seed: u64) -> Vec<Vec<f64>> {
    let founder = |at: usize| Point::new((0..n).map(|i| (format!("x{i}"), at as f64)));
    let problem =
        (1..count).map(founder).fold(cube(n, -100.0, 100.0, 0.0), Problem::with_suggestion);
    let cone = noisy(|x| x.iter().map(|x| x.abs()).sum(), 0.0);
    tried(&run(solver, cone, &problem, 10_000, seed)).split_off(count)
}

fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let values: Vec<f64> = values.into_iter().collect();
    values.iter().sum::<f64>() / values.len() as f64
}

#[track_caller]
fn assert_close(value: f64, expected: f64, tolerance: f64) {
    assert!((value - expected).abs() <= tolerance, "{value} is not {expected} ± {tolerance}");
}

#[test]
fn first_points_are_kept_apart_as_far_as_they_fit() {
    let closest = |solver: &str| {
        let points = tried(&run(solver, noisy(|x| x[0], 0.0), &cube(2, 0.0, 1.0, 0.5), 200, 0));
        let pairs = (0..20).flat_map(|i| (0..i).map(move |j| (i, j)));
        pairs.map(|(i, j)| squares(&points[i], &points[j]).sqrt()).fold(f64::MAX, f64::min)
    };
    assert!(closest("nhga population=20 spacing=0.12") >= 0.12);
    // ε is 0.18, and may shrink twice. Twenty uniform points are so far apart once in 2,000 times.
    for solver in
        ["nhga population=20", "nhga population=20 spacing=50", "iss-es parents=20 opening=spread"]
    {
        assert!(closest(solver) > 0.115, "{solver}");
    }
    assert!(closest("iss-es parents=20") < 0.115);
}

#[test]
fn an_nhga_child_is_normal_around_its_mother_with_the_chi_of_its_phase() {
    let solver = "nhga population=2 children=1 cycles=1 suitors=40 spacing=1e-6";
    for (skip, chi) in [("", 2.0), ("diversify_until=1e9", 4.0)] {
        let first = |seed| children(&format!("{solver} {skip}"), 50, 2, seed).remove(0);
        let z: Vec<f64> = (0..20).flat_map(first).map(|gene| gene * chi).collect();
        // Four standard errors of 1,000 standard normal numbers, and of their squares.
        assert_close(mean(z.iter().copied()), 0.0, 0.13);
        assert_close(mean(z.iter().map(|z| z * z)), 1.0, 0.18);
    }
}

#[test]
fn an_nhga_phase_ends_by_its_count_or_by_its_distance() {
    let count = |options| children(&format!("nhga population=6 cycles=1 {options}"), 3, 6, 0).len();
    assert_eq!(count("children=7 spacing=0"), 14);
    // On average the two other mothers lie 1.5·√3/200 = 0.013 from the best, and all lie 0.026.
    assert_eq!(count("spacing=0.053"), 0);
    assert_eq!(count("children=1 spacing=0.051"), 1);
    assert_eq!(count("children=1 spacing=0.012"), 2);
}

/// How often each of four founders, with costs 0 to 3, is the parent of a child that is all but a copy.
#[track_caller]
fn assert_parentage(solver: &str, expected: [f64; 4]) {
    let parents: Vec<f64> =
        (0..300).flat_map(|seed| children(solver, 1, 4, seed)).map(|x| x[0].round()).collect();
    for (founder, chance) in expected.into_iter().enumerate() {
        let share = mean(parents.iter().map(|&parent| f64::from(parent == founder as f64)));
        assert_close(share, chance, 4.0 * (chance * (1.0 - chance) / parents.len() as f64).sqrt());
    }
}

#[test]
fn parents_are_drawn_with_the_published_chances() {
    let roulette = [3.0 / 6.0, 2.0 / 6.0, 1.0 / 6.0, 0.0];
    let nhga = "nhga population=4 cycles=1 children=1 spacing=1e-9 suitors=40 diversify_chi=1e3 intensify_until=1e12";
    assert_parentage(nhga, [0.6, 0.4, 0.0, 0.0]);
    let es = "iss-es parents=4 generations=1 step=1e-6";
    assert_parentage(es, [0.25; 4]);
    assert_parentage(&format!("{es} mating=fitness"), roulette);
    let ga = "genetic population=4 elite=0 generations=1 crossover_rate=0 mutation_rate=1 deviation=1e-6";
    assert_parentage(&format!("{ga} selection=roulette"), roulette);
    assert_parentage(&format!("{ga} tournament=2"), [7.0, 5.0, 3.0, 1.0].map(|wins| wins / 16.0));
    let sigma = [1.5, 0.5, -0.5, -1.5].map(|lead| (1.0 + lead / (2.0 * (5f64 / 3.0).sqrt())) / 4.0);
    assert_parentage(&format!("{ga} selection=sigma"), sigma);
}

#[test]
fn steps_mutate_by_a_common_and_a_separate_lognormal_factor() {
    let moves = children("iss-es parents=1 children=6000 generations=1 step=0.005", 4, 2, 0);
    // The step is 1, and ln|N(0, 1)| has mean −0.635 and variance π²/8. Tolerances are four errors.
    let log = |x: f64| x.abs().ln() + 0.635;
    assert_close(mean(moves.iter().flatten().map(|&x| log(x))), 0.0, 0.04);
    assert_close(mean(moves.iter().flatten().map(|&x| log(x).powi(2))), 1.234 + 0.125 + 0.25, 0.1);
    let products = moves.iter().flat_map(|x| (0..4).map(|i| log(x[i]) * log(x[(i + 1) % 4])));
    assert_close(mean(products), 0.125, 0.05);
}

#[test]
fn parents_die_under_comma_survival() {
    for (survival, is_kept) in [("plus", true), ("comma", false)] {
        let solver =
            format!("iss-es parents=1 children=2 generations=40 step=0.005 survival={survival}");
        let all = children(&solver, 50, 2, 0);
        // Children of the founder, which is the optimum, lie in unrelated directions from it.
        let cosine = |a: &[f64], b: &[f64]| {
            let [aa, bb] = [a, b].map(|x| squares(x, &[0.0; 50]));
            (aa + bb - squares(a, b)) / (2.0 * (aa * bb).sqrt())
        };
        let kinship = mean(all[40..].chunks(2).map(|pair| cosine(&pair[0], &pair[1])));
        assert_eq!(kinship < 0.3, is_kept, "{kinship}");
    }
}

#[test]
fn crossovers_mix_genes_as_their_names_say() {
    let ga =
        "genetic population=2 elite=0 generations=1 tournament=1 mutation_rate=0 crossover_rate=1";
    let es = "iss-es parents=2 generations=1 step=1e-9";
    let brood = |solver: String| {
        (0..40).flat_map(|seed| children(&solver, 21, 2, seed)).collect::<Vec<_>>()
    };
    let switches =
        |x: &Vec<f64>| x.windows(2).filter(|pair| (pair[0] - pair[1]).abs() > 0.5).count();
    for cuts in [1, 3] {
        assert!(
            brood(format!("{ga} crossover=point cuts={cuts}")).iter().all(|x| switches(x) == cuts)
        );
    }
    for solver in [format!("{ga} crossover=uniform"), format!("{es} recombination=discrete")] {
        // Twenty fair coins in each of about 80 children of two parents: the error is 0.25.
        let mixed = brood(solver).iter().map(switches).filter(|&n| n > 0).collect::<Vec<_>>();
        assert_close(mean(mixed.iter().map(|&n| n as f64)), 10.0, 1.0);
    }
    let genes = brood(format!("{ga} crossover=intermediate")).concat();
    assert!(genes.iter().all(|gene| (-0.25..=1.25).contains(gene)));
    assert_close(
        mean(genes.iter().map(|gene| f64::from((0.0..1.0).contains(gene)))),
        2.0 / 3.0,
        0.05,
    );
    let halves: Vec<f64> =
        brood(format!("{es} recombination=intermediate")).iter().map(|x| 2.0 * x[0]).collect();
    assert!(halves.iter().all(|half| (half - half.round()).abs() < 1e-4));
    assert_close(mean(halves.iter().map(|half| f64::from(half.round() == 1.0))), 0.5, 0.15);
}

#[test]
fn mutations_have_their_rates_and_sizes() {
    let ga = "genetic population=2 elite=0 generations=1 selection=roulette crossover_rate=0";
    let genes = |options| {
        (0..40)
            .flat_map(|seed| children(&format!("{ga} {options}"), 50, 2, seed))
            .flatten()
            .collect::<Vec<_>>()
    };
    // 4,000 genes, of which 1,000 mutate. Tolerances are four standard errors.
    for (options, variance) in [("deviation=0.01", 4.0), ("mutation=uniform", 200.0 * 200.0 / 12.0)]
    {
        let mut moved = genes(format!("mutation_rate=0.25 {options}"));
        moved.retain(|gene| gene.abs() > 1e-9);
        assert_close(moved.len() as f64, 1000.0, 110.0);
        assert_close(mean(moved.iter().map(|gene| gene * gene / variance)), 1.0, 0.18);
    }
    // With two bits the parent is level 2 of 0 to 3, or 11. Its neighbours 01 and 10 are one flip away.
    let levels = genes("coding=gray bits=2 mutation_rate=0.25".into());
    for (level, sixteenths) in [(0.0, 1.0), (1.0, 3.0), (2.0, 9.0), (3.0, 3.0)] {
        let is_at = |gene: &f64| f64::from((gene + 100.0 - level * 200.0 / 3.0).abs() < 1e-9);
        assert_close(mean(levels.iter().map(is_at)), sixteenths / 16.0, 0.032);
    }
}

#[test]
fn selection_replicates_close_contenders_unless_it_is_capped() {
    for name in ALL {
        let counts = |cap| {
            let solver = format!("{name} first_stage=5 reserve=0 {cap}");
            let answer =
                run(&solver, noisy(|x| x[0] * x[0], 0.3), &cube(1, -9.0, 9.0, 9.0), 4000, 0);
            let visits = answer
                .history()
                .iter()
                .map(|visit| (visit.x().numbers()[0].abs(), visit.objective().n()));
            visits.collect::<Vec<_>>()
        };
        // The look for noise adds to three points, and the last race has under five replications to
        // share. Only a point on a bound can be tried twice.
        let mut more = counts("cap=0");
        more.retain(|&(x, count)| x < 9.0 && count != 5);
        assert!(more.len() <= 3 + 4, "{name}: {more:?}");
        let paced = counts("");
        let usual =
            |is_near| mean(paced.iter().filter(|v| (v.0 < 1.0) == is_near).map(|v| v.1 as f64));
        assert!(usual(true) > 1.3 * usual(false), "{name}: {} and {}", usual(true), usual(false));
    }
}

#[test]
fn options_that_cannot_work_are_explained() {
    for (solver, advice) in [
        ("iss-es survival=comma parents=20 children=5", "more `children`"),
        ("genetic population=4 elite=4", "smaller than"),
        ("genetic coding=gray", "both bounds of `x0`"),
    ] {
        let error =
            attempt(solver, noisy(|_| f64::NAN, 0.0), &minimize(starting_at(&[0.0])), 100, 0)
                .unwrap_err();
        assert!(error.is_input() && error.to_string().contains(advice), "{error}");
    }
}
