//! Problems of many kinds, each cheap enough to solve thousands of times. All are minimised.

use std::f64::consts::{PI, TAU};

use devs_core::Stream;
use devs_opt::{Constraint, Problem, Relation, Variable};

/// The cost, and then any responses whose means must not be above 0.
type Replicate = fn(&[f64], &mut Stream) -> Vec<f64>;

#[derive(Clone)]
pub(crate) struct Trial {
    pub(crate) name: &'static str,
    pub(crate) budget: u64,
    pub(crate) problem: Problem,
    pub(crate) replicate: Replicate,
}

fn normal(random: &mut Stream) -> f64 {
    random.exponential(2.0).sqrt() * (TAU * random.uniform()).cos()
}

fn weighted(x: &[f64], term: impl Fn(f64, f64) -> f64) -> f64 {
    x.iter().zip(1..).map(|(&x, i)| term(x, f64::from(i))).sum()
}

/// The mean time in a single-server queue, over so many customers.
fn queue(gap: f64, service: f64, customers: u32, random: &mut Stream) -> f64 {
    let (mut time, mut total) = (0.0f64, 0.0);
    for _ in 0..customers {
        time = (time - random.exponential(gap)).max(0.0) + random.exponential(service);
        total += time;
    }
    total / f64::from(customers)
}

/// An (s, s + q) policy with a lead time of two periods.
fn inventory(x: &[f64], random: &mut Stream) -> Vec<f64> {
    let (mut stock, mut coming, mut cost) = (x[0], [0.0; 2], 0.0);
    for _ in 0..60 {
        stock += coming[0] - random.exponential(40.0);
        let position = stock + coming[1];
        let order = if position < x[0] { x[0] + x[1] - position } else { 0.0 };
        coming = [coming[1], order];
        cost += stock.max(-6.0 * stock) + if order > 0.0 { 120.0 } else { 0.0 };
    }
    vec![cost / 60.0]
}

/// The length of a project of three layers, plus the cost of hurrying its tasks.
fn project(x: &[f64], random: &mut Stream) -> Vec<f64> {
    let mut done = [0.0f64; 4];
    for layer in x.chunks(4) {
        done = [0, 1, 2, 3].map(|i| done[i].max(done[(i + 1) % 4]) + random.exponential(layer[i]));
    }
    vec![done.into_iter().fold(0.0, f64::max) + weighted(x, |x, i| (0.5 + i / 4.0) / x)]
}

/// Buy below one price and sell above another, as the price wanders.
fn trading(x: &[f64], random: &mut Stream) -> Vec<f64> {
    let (mut price, mut stock, mut cash) = (50.0, 0.0, 0.0);
    for _ in 0..150 {
        price += 0.08 * (50.0 - price) + 4.0 * normal(random);
        if price < x[0] && stock < x[2] {
            (stock, cash) = (stock + 1.0, cash - price - 2.0);
        } else if price > x[1] {
            (stock, cash) = (0.0, cash + stock * price);
        }
        cash -= 0.15 * stock;
    }
    vec![-cash - 35.0 * stock]
}

/// Customers take their first choice that is in stock.
fn assortment(x: &[f64], random: &mut Stream) -> Vec<f64> {
    let mut left = x.to_vec();
    for _ in 0..30 {
        let mut wanted = 1.0f64;
        for _ in 0..2 {
            let choice = (random.uniform().powi(2) * x.len() as f64) as usize;
            let taken = wanted.min(left[choice]);
            (left[choice], wanted) = (left[choice] - taken, wanted - taken);
        }
    }
    vec![9.0 * left.iter().sum::<f64>() - 4.0 * x.iter().sum::<f64>()]
}

/// Each point is served from the nearest of two depots.
fn depots(x: &[f64], random: &mut Stream) -> Vec<f64> {
    let trip = |_| {
        let (east, north) = (10.0 * random.uniform().sqrt(), 10.0 * random.uniform().powi(2));
        x.chunks(2).map(|at| (at[0] - east).abs() + (at[1] - north).abs()).fold(f64::MAX, f64::min)
    };
    vec![(0..10).map(trip).sum::<f64>() / 10.0]
}

/// The first of sixteen stores to fail ends the run. Each has its own best reserve.
fn endurance(x: &[f64], random: &mut Stream) -> Vec<f64> {
    let hazard = weighted(x, |x, i| {
        (0.2 * ((x - i / 20.0) * 3.0).exp() + 0.6 * (-(x - i / 20.0) * 4.0).exp()) / i
    });
    vec![
        -100.0 * (0.5 + random.exponential(0.5)) / hazard
            * (1.0 + 0.3 * (500.0 * x.iter().sum::<f64>() + TAU * random.uniform()).sin()),
    ]
}

fn rosenbrock(x: &[f64]) -> f64 {
    x.windows(2).map(|x| 100.0 * (x[1] - x[0] * x[0]).powi(2) + (1.0 - x[0]).powi(2)).sum()
}

fn wood(x: &[f64]) -> f64 {
    let valley = |a: f64, b: f64, depth: f64| depth * (b - a * a).powi(2) + (1.0 - a).powi(2);
    valley(x[0], x[1], 100.0)
        + valley(x[2], x[3], 90.0)
        + 10.0 * ((x[1] + x[3] - 2.0).powi(2) + (x[1] - x[3]).powi(2))
}

fn over(variables: impl IntoIterator<Item = Variable>) -> Problem {
    variables.into_iter().fold(Problem::minimize("0"), Problem::with_variable)
}

fn each(starts: &[f64], make: impl Fn(Variable) -> Variable) -> Problem {
    over(
        starts
            .iter()
            .enumerate()
            .map(|(i, &at)| make(Variable::continuous(format!("x{i}")).with_start(at))),
    )
}

fn free(starts: &[f64]) -> Problem {
    each(starts, |x| x)
}

fn above(min: f64, starts: &[f64]) -> Problem {
    each(starts, |x| x.with_min(min))
}

fn within(min: f64, max: f64, starts: &[f64]) -> Problem {
    each(starts, |x| x.with_bounds(min, max))
}

fn whole(min: f64, max: f64, starts: &[f64]) -> Problem {
    each(starts, |x| {
        Variable::integer(x.name()).with_bounds(min, max).with_start(x.start().unwrap_or(min))
    })
}

fn independent(problem: Problem) -> Problem {
    problem.with_common_random_numbers(false)
}

fn summing(problem: Problem, relation: Relation, total: f64) -> Problem {
    let terms: Vec<_> = problem.variables().iter().map(|x| (x.name().to_owned(), 1.0)).collect();
    problem.with_constraint(Constraint::linear(terms, relation, total))
}

fn bounded_means(problem: Problem, count: usize) -> Problem {
    (1..=count).fold(problem, |all, i| {
        all.with_constraint(Constraint::mean(&*i.to_string(), Relation::AtMost, 0.0))
    })
}

#[rustfmt::skip]
pub(crate) fn all() -> Vec<Trial> {
    let trial = |name, budget, problem, replicate: Replicate| Trial { name, budget, problem, replicate };
    vec![
        trial("wood, short", 2000, independent(free(&[10.0, 10.0, 10.0, -10.0])).with_constraint(Constraint::linear([("x0", 2.0), ("x1", -1.0), ("x2", 1.0), ("x3", 1.0)], Relation::AtLeast, 3.0)).with_constraint(Constraint::linear([("x0", -1.0), ("x1", 2.0), ("x2", 1.0), ("x3", 1.0)], Relation::AtLeast, 3.0)), |x, r| vec![wood(x) + normal(r)]),
        trial("newsvendor, strict", 1000, above(0.0, &[0.0]).with_constraint(Constraint::linear([("x0", 1.0)], Relation::AtLeast, 1e-9)), |x, r| { let d = ((1.0 - r.uniform()).powf(-0.05) - 1.0).sqrt(); vec![4.0 * x[0] - 8.0 * d.min(x[0])] }),
        trial("service rate", 1000, above(0.0, &[6.0]), |x, r| vec![queue(1.0, 1.0 / x[0].max(1e-3), 100, r) + 0.4 * x[0]]),
        trial("newsvendor", 1000, above(0.0, &[0.0]), |x, r| vec![x[0] - 12.0 * r.exponential(30.0).min(x[0])]),
        trial("inventory", 1000, above(0.0, &[500.0, 700.0]), inventory),
        trial("likelihood", 1000, within(0.1, 20.0, &[1.0, 1.0]), |x, r| { let y = 6.0 + 2.5 * normal(r); vec![x[1].ln() + ((y - x[0]) / x[1]).powi(2) / 2.0] }),
        trial("trading", 1000, above(0.0, &[30.0, 40.0, 3.0]), trading),
        trial("depots", 1000, within(0.0, 10.0, &[2.0; 4]), depots),
        trial("assortment", 1000, above(0.0, &[1.0; 8]), assortment),
        trial("project", 10_000, above(0.01, &[7.0; 12]), project),
        trial("project, short", 1000, above(0.01, &[7.0; 12]), project),
        trial("routing", 1000, summing(within(0.0, 1.0, &[0.125; 8]), Relation::Equal, 1.0), |x, r| vec![x.iter().zip(1..).map(|(&p, i)| p * queue(0.1 / p.max(1e-9), 1.5 / f64::from(i), 20, r)).sum()]),
        trial("endurance", 3000, within(0.0, 1.0, &[0.9; 16]), endurance),
        trial("sphere", 2000, independent(within(-5.0, 5.0, &[4.0; 5])), |x, r| vec![weighted(x, |x, i| (x - i / 2.0).powi(2)) + 3.0 * normal(r)]),
        trial("ellipsoid", 5000, independent(free(&[3.0; 10])), |x, r| vec![(1..=10).map(|n| (x[..n].iter().sum::<f64>() - 2.0).powi(2)).sum::<f64>() + normal(r)]),
        trial("few matter", 4000, independent(within(0.0, 1.0, &[0.5; 40])), |x, r| vec![weighted(x, |x, i| if i % 8.0 == 3.0 { 10.0 * (x - i / 40.0).powi(2) } else { 0.0 }) + 0.5 * normal(r)]),
        trial("rosenbrock", 5000, independent(free(&[-1.2, 1.0])), |x, r| vec![rosenbrock(x) + 0.3 * normal(r)]),
        trial("rosenbrock, shifting", 10_000, free(&[2.0; 8]), |x, r| vec![rosenbrock(&x.iter().map(|x| x * (1.0 + 0.05 * normal(r))).collect::<Vec<_>>())]),
        trial("wood", 20_000, independent(free(&[10.0, 10.0, 10.0, -10.0])), |x, r| vec![wood(x) + normal(r)]),
        trial("rastrigin", 5000, independent(within(-5.0, 5.0, &[4.0; 3])), |x, r| vec![weighted(x, |x, i| (x - i / 3.0).powi(2) + 4.0 - 4.0 * (TAU * (x - i / 3.0)).cos()) + normal(r)]),
        trial("peaks", 2000, independent(within(0.0, 100.0, &[20.0, 30.0])), |x, r| vec![20.0 - weighted(x, |x, i| 10.0 * (0.05 * PI * x).sin().powi(6) / 4f64.powf(((x - 130.0 + 40.0 * i) / 60.0).powi(2))) + normal(r)]),
        trial("kink", 2000, independent(within(-10.0, 10.0, &[7.0; 4])), |x, r| vec![weighted(x, |x, i| (4.0 * (x - i)).max(i - x)) + normal(r)]),
        trial("rare loss", 4000, within(0.0, 10.0, &[9.0; 2]), |x, r| vec![x[0] + x[1] + [0, 1].map(|i| 40.0 * f64::from(r.exponential(1.0 + i as f64) > x[i])).iter().sum::<f64>()]),
        trial("corner", 1000, independent(within(0.0, 1.0, &[0.5; 6])), |x, r| vec![weighted(x, |x, i| (x - 0.6 * i + 1.5).powi(2)) + 0.5 * normal(r)]),
        trial("exact rosenbrock", 1500, free(&[-1.0; 6]), |x, _| vec![rosenbrock(x)]),
        trial("exact kinks", 1000, free(&[5.0; 6]), |x, _| vec![weighted(x, |x, i| i * (x - i).abs())]),
        trial("whole inventory", 1000, whole(0.0, 600.0, &[400.0, 400.0]), inventory),
        trial("whole assortment", 1000, whole(0.0, 20.0, &[10.0; 8]), assortment),
        trial("whole assortment, short", 100, whole(0.0, 20.0, &[10.0; 8]), assortment),
        trial("whole sphere", 3000, independent(whole(-10.0, 10.0, &[-9.0; 5])), |x, r| vec![weighted(x, |x, i| i * (x - i).powi(2)) + 4.0 * normal(r)]),
        trial("servers", 2000, summing(whole(1.0, 30.0, &[6.0; 5]), Relation::Equal, 30.0), |x, r| vec![x.iter().zip(1..).map(|(&n, i)| queue(1.0, 1.6 * f64::from(i) / n, 30, r)).sum()]),
        trial("switches", 2000, whole(0.0, 1.0, &[0.0; 14]), |x, r| { let load: f64 = x.iter().zip(1..).map(|(x, i)| x * r.exponential(f64::from(i))).sum(); vec![3.0 * (load - 40.0).max(0.0) - weighted(x, |x, i| x * i * (1.2 + (2.0 * i).sin() / 2.0))] }),
        trial("service level", 4000, bounded_means(above(0.0, &[300.0; 3]), 1), |x, r| vec![x.iter().sum(), f64::from([0, 1, 2].map(|i| 100.0 + 20.0 * (i + 1) as f64 * normal(r) > x[i]).contains(&true)) - 0.1]),
        trial("two waits", 2000, bounded_means(within(1.0, 10.0, &[8.0; 4]), 2), |x, r| { let waits = [0, 1, 2, 3].map(|i| queue(1.0, 1.0 / x[i], 30, r)); vec![weighted(x, |x, i| i * x), waits[0] + waits[1] - 1.0, waits[1] + waits[2] + waits[3] - 2.0] }),
        trial("whole waits", 2000, bounded_means(whole(1.0, 20.0, &[15.0; 3]), 1), |x, r| vec![weighted(x, |x, i| i * x), x.iter().map(|n| queue(1.0, 3.0 / n, 30, r)).sum::<f64>() - 3.0]),
    ]
}
