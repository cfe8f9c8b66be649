//! `truncate` at rounded bounds, near 0 and far out in the tails.

use devs_core::{Replication, Stream};
use devs_models::Distribution;
use devs_models::syntax::Expression;

const DRAWS: usize = 4_000;

fn stream() -> Stream {
    Stream::new(1, Replication::new(0), "test", "truncation")
}

fn draws(text: &str) -> Vec<f64> {
    let formula = Expression::parse(text).unwrap().compile(|name| Err(name.to_owned()));
    let (formula, mut stream) = (formula.unwrap_or_else(|e| panic!("{text}: {e}")), stream());
    (0..DRAWS).map(|_| formula.number(&(), Some(&mut stream)).unwrap()).collect()
}

/// A mean is more than 5 standard errors out once in a million.
fn assert_mean(text: &str, theory: f64) {
    let (draws, n) = (draws(text), DRAWS as f64);
    let mean = draws.iter().sum::<f64>() / n;
    let error = (draws.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / (n - 1.0) / n).sqrt();
    assert!((mean - theory).abs() <= 5.0 * error, "{text}: {mean} ± {error}, not {theory}");
}

/// The mean of these values, whose weights have these logarithms.
fn weighted_mean(values: impl Iterator<Item = (f64, f64)>) -> f64 {
    let values: Vec<(f64, f64)> = values.collect();
    let top = values.iter().map(|value| value.1).fold(f64::NEG_INFINITY, f64::max);
    let sum = |power| values.iter().map(|(x, ln)| x.powi(power) * (ln - top).exp()).sum::<f64>();
    sum(1) / sum(0)
}

/// The mean of a density from `min` to `max`, by the midpoint rule.
fn integrated(min: f64, max: f64, ln_density: impl Fn(f64) -> f64) -> f64 {
    let middles = (0..20_000).map(|at| min + (max - min) * (f64::from(at) + 0.5) / 20_000.0);
    weighted_mean(middles.map(|x| (x, ln_density(x))))
}

/// The mean of the counts from `min` to `max`, where k has `ratio(k)` times the chance of k − 1.
fn summed(min: u32, max: u32, ratio: impl Fn(f64) -> f64) -> f64 {
    weighted_mean((min..=max).map(f64::from).scan(0.0, |ln, k| {
        *ln += if k > f64::from(min) { ratio(k).ln() } else { 0.0 };
        Some((k, *ln))
    }))
}

#[test]
fn a_value_that_misses_a_bound_only_by_rounding_comes_up() {
    for (text, tenths) in [
        ("truncate(0.1 + discrete_uniform(0, 9), 0.1, 4.1)", &[1, 11, 21, 31, 41][..]),
        ("truncate(0.1 + poisson(3), 2.1, 4.1)", &[21, 31, 41]),
        ("truncate(0.1 + discrete(0.1, 1, 0.2, 1, 0.3, 1), 0, 0.3)", &[2, 3]),
        ("truncate(0.1 + empirical(0.1, 0.1, 0.2, 0.2), 0.3)", &[3]),
        ("truncate(shift(binomial(9, 0.5), 1.4), 4.4, 5.4)", &[44, 54]),
        ("truncate(geometric(0.3) - 0.9, 3.1, 4.1)", &[31, 41]),
        ("truncate(0.4 + bernoulli(0.5), 0, 1.4)", &[4, 14]),
        ("truncate(poisson(3), 0.1 * 3 * 10, 4)", &[30, 40]),
        ("truncate(0.1 * discrete_uniform(0, 9), 0.1, 0.3)", &[1, 2, 3]),
        ("truncate(0.3 - 0.1 * discrete_uniform(0, 9), 0)", &[0, 1, 2, 3]),
    ] {
        let mut seen: Vec<i32> = draws(text).iter().map(|x| (10.0 * x).round() as i32).collect();
        seen.sort_unstable();
        seen.dedup();
        assert_eq!(seen, tenths, "{text}");
    }
    assert_mean("truncate(0.1 + discrete_uniform(0, 9), 0.1, 4.1)", 2.1);
    let shifted: Distribution = "0.1 + discrete_uniform(0, 9)".parse().unwrap();
    assert_eq!((shifted.cdf(4.1), shifted.cdf(4.1f64.next_down())), (0.5, 0.4));
}

#[test]
fn quantiles_near_zero_have_no_floor() {
    let text = "truncate(gamma(0.1, 1000), 0, 5000)";
    assert_mean(text, 99.17);
    // Near 0, P(X ≤ x) is (x / scale)^shape / Γ(1 + shape). The range holds all but 0.000144.
    let gamma: Distribution = text.parse().unwrap();
    for x in [1e-7, 1e-30] {
        let p = (x / 1000.0f64).powf(0.1) / 0.951_350_77 / 0.999_856;
        assert!((gamma.quantile(p) / x - 1.0).abs() < 1e-4, "{x}");
    }
    // This beta's distribution function is x^0.05.
    let beta: Distribution = "truncate(beta(0.05, 1), 0, 1)".parse().unwrap();
    assert!((beta.quantile(0.01) / 1e-40 - 1.0).abs() < 1e-4);
}

#[test]
fn a_range_may_lie_far_out_in_either_tail_of_any_family() {
    let normal = |x: f64| -x * x / 2.0;
    for (text, theory) in [
        ("normal(0, 1), 6", 6.158_48),
        ("normal(0, 1), 50", integrated(50.0, 51.0, normal)),
        ("normal(0, 1), -inf, -9", integrated(-12.0, -9.0, normal)),
        ("3 + normal(0, 1), 13, 13.05", 3.0 + integrated(10.0, 10.05, normal)),
        ("exponential(2), 5000", 5002.0),
        ("exponential(1), 0, 1e-12", 5e-13),
        ("uniform(0, 1e12), 1e12 - 2", 1e12 - 1.0),
        ("triangular(0, 1, 1e6), 1e6 - 3", 1e6 - 2.0),
        ("lognormal(0, 0.1), 3", integrated(3.0, 4.0, |x| normal(x.ln() / 0.1) - x.ln())),
        ("weibull(2, 1), 30", integrated(30.0, 31.0, |x| x.ln() - x * x)),
        ("gamma(2.5, 1), 40", integrated(40.0, 80.0, |x| 1.5 * x.ln() - x)),
        ("gamma(2.5, 1), 900", integrated(900.0, 940.0, |x| 1.5 * x.ln() - x)),
        ("erlang(500, 1), 0, 20", integrated(18.0, 20.0, |x| 499.0 * x.ln() - x)),
        ("beta(2, 900), 0.7", integrated(0.7, 0.72, |x| x.ln() + 899.0 * (1.0 - x).ln())),
        ("poisson(3), 25", summed(25, 60, |k| 3.0 / k)),
        ("poisson(2000), 0, 400", summed(300, 400, |k| 2000.0 / k)),
        ("binomial(100, 0.3), 80", summed(80, 100, |k| (101.0 - k) / k * 0.3 / 0.7)),
        ("binomial(100, 0.7), 0, 20", summed(0, 20, |k| (101.0 - k) / k * 0.7 / 0.3)),
        ("geometric(0.5), 2000", 2001.0),
        ("negative_binomial(3, 0.5), 60", summed(60, 150, |k| (k + 2.0) / k * 0.5)),
        ("2 * normal(0, 1), 12", 2.0 * 6.158_48),
        ("1 - exponential(1) / 2, -inf, -49", -49.5),
        ("0.1 * poisson(3), 2.5", 0.1 * summed(25, 60, |k| 3.0 / k)),
    ] {
        assert_mean(&format!("truncate({text})"), theory);
    }
}

#[test]
fn a_range_that_only_touches_a_distribution_is_refused() {
    for text in
        ["uniform(0, 1), 1", "exponential(1), -1, 0", "normal(0, 1), 9, 9", "gamma(2, 1), inf"]
    {
        assert!(format!("truncate({text})").parse::<Distribution>().is_err(), "{text}");
    }
}

/// A range that drawing can find is still found that way, so that seeded runs keep their numbers.
#[test]
fn a_formula_is_drawn_until_it_fits() {
    let (normal, mut stream) = (Distribution::normal(0.0, 1.0).unwrap(), stream());
    let all = std::iter::repeat_with(|| 2.0 * normal.sample(&mut stream));
    let fitting: Vec<f64> = all.filter(|&x| x >= 4.0).take(DRAWS).collect();
    assert_eq!(draws("truncate(2 * normal(0, 1), 4)"), fitting);
}
