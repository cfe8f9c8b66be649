//! What a fit recommends, read back from its text, has the data's mean, spread and support.

use devs_core::{Replication, Stream};
use devs_models::Distribution;
use devs_models::fit::{Family, Fitter};
use devs_models::syntax::Expression;

/// Draws as a model would.
fn draw(text: &str, n: usize) -> Vec<f64> {
    let formula = Expression::parse(text).unwrap().compile(|name| Err(name.to_owned())).unwrap();
    let mut stream = Stream::new(7, Replication::new(0), "test", text);
    (0..n).map(|_| formula.number(&(), Some(&mut stream)).unwrap()).collect()
}

fn quick() -> Fitter {
    Fitter::new().with_resamples(19).with_threads(1)
}

fn average(values: &[f64], of: impl Fn(f64) -> f64) -> f64 {
    values.iter().map(|&x| of(x)).sum::<f64>() / values.len() as f64
}

fn mean_and_sd(values: &[f64]) -> (f64, f64) {
    let mean = values[0] + average(values, |x| x - values[0]);
    (mean, average(values, |x| (x - mean).powi(2)).sqrt())
}

fn range(values: &[f64]) -> (f64, f64) {
    values.iter().fold((f64::MAX, f64::MIN), |(min, max), &x| (min.min(x), max.max(x)))
}

/// The exact mean and variance of a `discrete`, a `piecewise` or the `floor` of one.
fn table_moments(text: &str) -> (f64, f64) {
    let numbers: Vec<f64> =
        text.split(['(', ',', ')']).filter_map(|part| part.trim().parse().ok()).collect();
    let pairs = numbers.as_chunks::<2>().0;
    let step = f64::from(text.starts_with("floor"));
    // The weight, mean and variance of each part.
    let stretch = |ends: &[[f64; 2]]| {
        let ([from, below], [to, through]) = (ends[0], ends[1]);
        (through - below, (from + to - step) / 2.0, ((to - from).powi(2) - step) / 12.0)
    };
    let parts: Vec<_> = match text.starts_with("discrete") {
        true => pairs.iter().map(|&[x, weight]| (weight, x, 0.0)).collect(),
        false => pairs.windows(2).map(stretch).collect(),
    };
    let total: f64 = parts.iter().map(|part| part.0).sum();
    let mean = parts.iter().map(|part| part.0 * part.1).sum::<f64>() / total;
    let squares = parts.iter().map(|part| part.0 * (part.2 + (part.1 - mean).powi(2)));
    (mean, squares.sum::<f64>() / total)
}

const SHAPES: [&str; 27] = [
    // Usual ones.
    "exponential(3)",
    "truncate(normal(5, 2), 0)",
    "1e6 + gamma(2, 0.01)",
    // Heavy tails.
    "lognormal(4, 1.2)",
    "lognormal(0, 2.5)",
    "uniform(0, 1) ^ (-1 / 1.3)",
    "weibull(0.35, 1)",
    "if(bernoulli(0.01), uniform(500, 5000), exponential(1))",
    // Masses.
    "if(bernoulli(0.6), 0, round(exponential(80)))",
    "if(bernoulli(0.1), 0, lognormal(1, 0.5))",
    "if(bernoulli(0.3), 7.5, gamma(3, 3))",
    "min(exponential(100), 120)",
    "clamp(normal(5, 3), 2, 9)",
    "if(bernoulli(0.7), 0, poisson(6))",
    // Rounded values.
    "round(exponential(0.6))",
    "round(10 * gamma(2, 0.2)) / 10",
    "5 * ceil(lognormal(1, 0.8))",
    "if(bernoulli(0.5), 10 * round(gamma(4, 1)), round(gamma(4, 10)))",
    // Two modes.
    "if(bernoulli(0.35), normal(54, 5), normal(80, 6))",
    "if(bernoulli(0.9), uniform(1, 2), uniform(100, 101))",
    // Bounded.
    "beta(0.4, 0.6)",
    "triangular(0, 0, 9)",
    "discrete_uniform(1, 400)",
    // Negative.
    "normal(0, 1)",
    "-lognormal(0, 1)",
    "min(normal(-4, 2), -0.01)",
    "normal(0, 1) / uniform(0, 1)",
];

#[test]
fn a_recommendation_has_the_mean_spread_and_sign_of_the_data() {
    const DRAWS: usize = 20_000;
    for (shape, n) in SHAPES.into_iter().flat_map(|shape| [12, 150, 3000].map(|n| (shape, n))) {
        let data = draw(shape, n);
        let fitting = quick().fit(&data).unwrap();
        let text = fitting.expression();
        let case = format!("{n} of {shape}: {text}");
        let draws = draw(text, DRAWS);
        let ((mean, sd), (found_mean, found_sd)) = (mean_and_sd(&data), mean_and_sd(&draws));
        // The book's allowances, and four standard errors of the draws.
        let noise = 4.0 * sd / (DRAWS as f64).sqrt();
        let kurtosis = average(&data, |x| ((x - mean) / sd).powi(4));
        let size = average(&data, f64::abs).min(10.0 * sd);
        assert!((found_mean - mean).abs() <= 0.04 * size + noise, "{case}: {found_mean}, {mean}");
        let allowance = if n < 200 { 0.2 } else { 0.1 } * sd + noise * kurtosis.sqrt() / 2.0;
        assert!((found_sd - sd).abs() <= allowance, "{case}: {found_sd}, {sd}");

        let ((min, max), (least, greatest)) = (range(&data), range(&draws));
        assert!((min < 0.0 || least >= 0.0) && (max > 0.0 || greatest <= 0.0), "{case}");
        let half = fitting.resolution().unwrap_or(0.0) / 2.0;
        let outside = average(&draws, |x| f64::from(x < min - half || x > max + half));
        assert!(outside * n as f64 <= 16.0, "{case}");
        assert!(!fitting.is_discrete() || draws.iter().all(|x| x.fract() == 0.0), "{case}");
    }
}

#[test]
fn the_empirical_distribution_keeps_the_mean_variance_and_range() {
    for (shape, n) in SHAPES.into_iter().flat_map(|shape| [8, 45, 20_000].map(|n| (shape, n))) {
        let data = draw(shape, n);
        // One family is quick to fit, and says whether the values are counts.
        let are_counts = data.iter().all(|x| x.fract() == 0.0);
        let family = if are_counts { Family::Bernoulli } else { Family::Uniform };
        let text = quick().with_family(family).fit(&data).unwrap().empirical().to_owned();
        let case = format!("{n} of {shape}: {text}");
        let (mean, sd) = mean_and_sd(&data);
        if sd == 0.0 {
            continue;
        }
        let (found_mean, variance) = table_moments(&text);
        assert!((found_mean - mean).abs() < 0.003 * sd.min(average(&data, f64::abs)), "{case}");
        assert!((variance / (sd * sd) - 1.0).abs() < 0.015, "{case}");
        let ((min, max), (least, greatest)) = (range(&data), range(&draw(&text, 2000)));
        assert!(min <= least && greatest <= max && text.len() < 2500, "{case}");
    }
}

#[test]
fn nothing_is_drawn_between_two_separate_modes() {
    for n in [40, 400, 4000] {
        let data = draw("if(bernoulli(0.8), uniform(1, 2), uniform(5, 7))", n);
        let law: Distribution = quick().fit(&data).unwrap().expression().parse().unwrap();
        assert_eq!(law.cdf(2.0), law.cdf(5.0), "{law}");
    }
}

#[test]
fn masses_keep_their_shares() {
    for (shape, masses) in [
        ("if(bernoulli(0.6), 0, round(exponential(80)))", &[0.0][..]),
        ("if(bernoulli(0.02), 0, gamma(2, 3))", &[0.0]),
        ("if(bernoulli(0.3), 7.5, gamma(3, 3))", &[7.5]),
        ("if(bernoulli(0.2), -1, weibull(2, 3))", &[-1.0]),
        ("min(exponential(100), 120)", &[120.0]),
        ("clamp(normal(5, 3), 2, 9)", &[2.0, 9.0]),
        ("if(bernoulli(0.7), 0, poisson(6))", &[0.0]),
    ] {
        let data = draw(shape, 1000);
        let fitting = quick().fit(&data).unwrap();
        let law: Distribution = fitting.expression().parse().unwrap();
        assert_eq!(fitting.mass(), (masses.len() == 1).then_some(masses[0]), "{shape}");
        for &mass in masses {
            let share = average(&data, |x| f64::from(x == mass));
            assert!((law.cdf(mass) - law.cdf(mass - 1e-9) - share).abs() < 1e-3, "{shape}: {law}");
        }
        if shape.starts_with("min") {
            assert_eq!(law.quantile(1.0), 120.0, "{law}");
        }
    }
}

#[test]
fn every_fit_beside_a_mass_has_the_likelihood_of_all_the_values() {
    let data = draw("if(bernoulli(0.6), 0, exponential(80))", 300);
    let rest: Vec<f64> = data.iter().copied().filter(|&x| x > 0.0).collect();
    let (others, zeros) = (rest.len() as f64, (data.len() - rest.len()) as f64);
    let of_mass = zeros * (zeros / 300.0).ln() + others * (others / 300.0).ln();
    let (whole, part) = (quick().fit(&data).unwrap(), quick().fit(&rest).unwrap());
    assert_eq!(whole.fits().len(), part.fits().len());
    for (whole, part) in whole.fits().iter().zip(part.fits()) {
        assert!((whole.aic() - (part.aic() + 2.0 - 2.0 * of_mass)).abs() < 1e-9, "{whole:?}");
    }
}

#[test]
fn every_fit_to_coarse_values_is_at_the_peak_of_one_likelihood() {
    let data = draw("round(gamma(0.8, 2))", 300);
    let height =
        |law: &Distribution| 300.0 * average(&data, |x| (law.cdf(x + 0.5) - law.cdf(x - 0.5)).ln());
    let fitting = quick().with_discrete(false).with_shift(-0.5).fit(&data).unwrap();
    for fit in fitting.fits().iter().filter(|fit| fit.family() != Family::Erlang) {
        let law = fit.distribution();
        assert!((fit.log_likelihood() - height(law)).abs() < 0.01, "{fit:?}");
        if !fit.params().iter().any(|param| param.0 == "shift") {
            let moved = [-0.05, 0.05].map(|by| height(&law.shift(by).unwrap()));
            assert!(moved.iter().all(|&moved| moved < height(law) + 0.01), "{fit:?}");
        }
    }
}

#[test]
fn a_distribution_with_a_mass_draws_as_its_expression_does() {
    let text = "if(bernoulli(0.25), 2, uniform(0, 6))";
    let law: Distribution = text.parse().unwrap();
    let mut stream = Stream::new(7, Replication::new(0), "test", text);
    assert_eq!(draw(text, 50), (0..50).map(|_| law.sample(&mut stream)).collect::<Vec<_>>());
    assert_eq!(law.to_string(), text);
    assert_eq!([0.125, 0.3, 0.5, 0.75].map(|p| law.quantile(p)), [1.0, 2.0, 2.0, 4.0]);
}

#[test]
fn a_chosen_family_keeps_the_sign_and_warns_if_it_changes_the_spread() {
    // These are the lognormal's own quantiles, so it is accepted, but they lack its far tail.
    let quantiles = |text: &str| -> Vec<f64> {
        let law: Distribution = text.parse().unwrap();
        (0..101).map(|i| law.quantile((f64::from(i * 37 % 101) + 0.5) / 101.0)).collect()
    };
    let skewed = quantiles("lognormal(0, 1.6)");
    let chosen = quick().with_family(Family::Lognormal).fit(&skewed).unwrap();
    assert!(chosen.expression().starts_with("lognormal"));
    assert!(chosen.warnings().iter().any(|warning| warning.contains("would change the data")));
    assert!(!quick().fit(&skewed).unwrap().expression().starts_with("lognormal"));

    let normal = quick().with_family(Family::Normal);
    let fitting = normal.fit(&quantiles("normal(30, 10)")).unwrap();
    assert!(fitting.expression().starts_with("truncate(normal(30, "), "{}", fitting.expression());
    assert_eq!(fitting.best().unwrap().distribution().quantile(0.0), 0.0);
    let allowed = normal.with_shift(-50.0).fit(&quantiles("normal(30, 10)")).unwrap();
    assert!(allowed.expression().starts_with("normal(30, "));
}

#[test]
fn a_named_count_stays_whole() {
    let data = draw("round(lognormal(3, 0.8))", 2000);
    let fitting = quick().with_name("batch").fit(&data).unwrap();
    assert!(draw(fitting.expression(), 100).iter().all(|x| x.fract() == 0.0));
}
