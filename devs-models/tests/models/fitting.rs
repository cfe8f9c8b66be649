//! Fitting samples: estimates against SciPy, and verdicts against their nominal rates.

use devs_core::{Replication, Stream};
use devs_models::Distribution;
use devs_models::fit::{Family, Fitter, Fitting};

fn draw(law: &str, n: usize, step: f64, replication: u64) -> Vec<f64> {
    let law: Distribution = law.parse().unwrap();
    let mut stream = Stream::new(7, Replication::new(replication), "test", "data");
    let round = |x: f64| if step > 0.0 { (x / step).round() * step } else { x };
    (0..n).map(|_| round(law.sample(&mut stream))).collect()
}

/// With 19 resamples, the test at 5% is still exact.
fn quick() -> Fitter {
    Fitter::new().with_resamples(19).with_threads(1)
}

fn only(law: &str) -> Fitter {
    let name = law.rsplit("+ ").next().unwrap().trim_start_matches("truncate(");
    quick().with_family(name.split('(').next().unwrap().parse().unwrap())
}

#[test]
fn estimates_and_statistics_match_scipy() {
    let values = [3.1, 7.4, 1.2, 9.8, 4.4, 15.3, 2.7, 6.1, 5.2, 11.9, 0.8, 4.4];
    let fitting = quick().fit(&values).unwrap();
    for (name, expected) in [
        ("gamma", [1.835_061_8, 3.283_268_1, -32.447_524, 0.106_805_5, 0.145_796_5]),
        ("weibull", [1.452_953_7, 6.656_754_7, -32.418_259, 0.088_535_6, 0.142_211_5]),
        ("lognormal", [1.499_353_5, 0.843_644_2, -32.979_211, 0.158_274_2, 0.262_375_1]),
    ] {
        let fit = fitting.fits().iter().find(|fit| fit.name() == name).unwrap();
        let params = fit.params();
        let found =
            [params[0].1, params[1].1, fit.log_likelihood(), fit.ks(), fit.anderson_darling()];
        // SciPy finds the Weibull by a simplex search that stops at 1e-4.
        assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-4), "{name}: {found:?}");
    }
    assert!((fitting.homogeneity().as_ref().unwrap().statistic() - 0.315_204_68).abs() < 1e-7);
    let beta = only("beta").with_min(0.0).with_max(20.0).fit(&values).unwrap();
    assert_eq!(beta.fits()[0].expression(), "beta(1.292, 2.932, 0, 20)");
}

/// Hours between failures of one aircraft's air conditioning (Proschan, 1963), fitted by SciPy.
#[test]
fn the_air_conditioning_failures_match_scipy_and_accept_the_exponential() {
    let hours = [
        3, 5, 5, 13, 14, 15, 22, 22, 23, 30, 36, 39, 44, 46, 50, 72, 79, 88, 97, 102, 139, 188,
        197, 210,
    ];
    let fitting = quick().with_name("hours").fit(&hours.map(f64::from)).unwrap();
    let cases: [(_, &[f64]); 5] = [
        ("exponential", &[64.125, -123.860_02, 0.083_531_129, 0.206_242_91]),
        ("gamma", &[1.057_518, 60.637_264, -123.836_42, 0.089_972_841, 0.234_381_91]),
        ("weibull", &[1.024_919_3, 64.792_374, -123.848_3, 0.089_530_505, 0.227_021_79]),
        ("lognormal", &[3.618_525_7, 1.156_314_7, -124.384_85, 0.090_379_822, 0.282_439_24]),
        ("normal", &[64.125, 61.333_319, -132.846_28, 0.216_070_27, 1.490_739_3]),
    ];
    for (name, expected) in cases {
        let fit = fitting.fits().iter().find(|fit| fit.name() == name).unwrap();
        let mut found: Vec<f64> = fit.params().iter().map(|&(_, value)| value).collect();
        found.extend([fit.log_likelihood(), fit.ks(), fit.anderson_darling()]);
        assert_eq!(found.len(), expected.len());
        assert!(found.iter().zip(expected).all(|(a, b)| (a / b - 1.0).abs() < 1e-7), "{found:?}");
    }
    assert_eq!(fitting.best().unwrap().name(), "exponential");
}

#[test]
fn every_family_is_recovered_and_its_expression_reads_back() {
    for law in [
        "exponential(3)",
        "gamma(0.6, 2)",
        "erlang(3, 2)",
        "weibull(2.5, 4)",
        "lognormal(1, 0.7)",
        "normal(1e9, 2)",
        "uniform(-3, 8)",
        "triangular(2, 3, 9)",
        "beta(2, 5, 10, 30)",
        "beta(0.6, 0.8)",
        "5 + gamma(0.7, 2)",
        "100 + weibull(1.5, 4)",
        "20 + lognormal(1, 0.7)",
        "1e9 + exponential(3)",
        "weibull(2, 1e-200)",
        "triangular(1e200, 2e200, 5e200)",
        "bernoulli(0.3)",
        "poisson(4)",
        "1 + geometric(0.3)",
        "negative_binomial(2.5, 0.3)",
        "binomial(12, 0.6)",
        "discrete_uniform(1, 6)",
        "truncate(normal(2, 3), 0, 6)",
        "truncate(poisson(2), 1, 6)",
    ] {
        let truth: Distribution = law.parse().unwrap();
        let fitter = match law.starts_with("truncate") {
            true => only(law).with_min(truth.quantile(0.0)).with_max(6.0),
            false => only(law),
        };
        let fitting = fitter.fit(&draw(law, 4000, 0.0, 0)).unwrap();
        let fit =
            fitting.fits().first().unwrap_or_else(|| panic!("{law}: {:?}", fitting.unfitted()));
        let read: Distribution = fit.expression().parse().unwrap();
        for x in [0.05, 0.25, 0.5, 0.75, 0.95].map(|p| truth.quantile(p)) {
            // Four standard errors of the empirical distribution, which the estimate beats.
            assert!((read.cdf(x) - truth.cdf(x)).abs() < 0.032, "{law}: {}", fit.expression());
            assert!((read.cdf(x) - fit.distribution().cdf(x)).abs() < 1e-3, "{law}");
        }
    }
}

#[test]
fn a_true_family_is_rejected_one_time_in_twenty() {
    let cases = [
        ("exponential(3)", 25, 0.0),
        ("gamma(2, 3)", 60, 1.0),
        ("weibull(0.8, 3)", 2000, 1.0),
        ("normal(10, 2)", 200, 1.0),
        ("lognormal(1, 1)", 2000, 0.0),
        ("exponential(1)", 3000, 0.01),
        ("uniform(0, 9)", 40, 0.0),
        ("uniform(0, 9)", 2000, 0.1),
        ("poisson(3)", 50, 0.0),
        ("geometric(0.2)", 2000, 0.0),
        ("5 + exponential(2)", 1000, 0.0),
        ("triangular(0, 2, 9)", 1000, 0.0),
    ];
    let counts = cases.map(|(law, n, step)| {
        let fit = |run| only(law).with_seed(run).fit(&draw(law, n, step, run)).unwrap();
        (0..100).filter(|&run| fit(run).best().is_none()).count()
    });
    // Each count is binomial(100, 0.05), above 14 once in 7,000. The sum is 60 ± 7.5.
    let sum: usize = counts.iter().sum();
    assert!(counts.iter().all(|&count| count <= 14) && (34..=86).contains(&sum), "{counts:?}");
}

#[test]
fn the_checks_of_order_raise_false_alarms_one_time_in_twenty() {
    let checked = |values: &[f64]| only("bernoulli").fit(values).unwrap();
    let mut alarms = [0, 0];
    for run in 0..400 {
        let fitting = checked(&draw("poisson(3)", [40, 1500][run as usize % 2], 0.0, run));
        alarms[0] += usize::from(!fitting.independence().as_ref().unwrap().is_independent());
        alarms[1] += usize::from(!fitting.homogeneity().as_ref().unwrap().is_homogeneous());
    }
    // 20 ± 4.4.
    assert!(alarms.iter().all(|count| (6..=35).contains(count)), "{alarms:?}");

    let mut values = draw("poisson(3)", 300, 0.0, 0);
    let sums: Vec<f64> = values.windows(2).map(|pair| pair[0] + pair[1]).collect();
    assert!(checked(&sums).conclusion().starts_with("The values are dependent"));
    values[150..].iter_mut().for_each(|x| *x += 2.0);
    assert!(!checked(&values).homogeneity().as_ref().unwrap().is_homogeneous());
    values.sort_by(f64::total_cmp);
    assert!(checked(&values).is_sorted() && checked(&values).independence().is_none());
}

#[test]
fn two_humps_or_an_outlier_get_the_empirical_distribution() {
    let humps = [draw("normal(10, 1)", 150, 0.0, 0), draw("normal(20, 1)", 150, 0.0, 1)].concat();
    let fitting = quick().fit(&humps).unwrap();
    let empirical: Distribution = fitting.expression().parse().unwrap();
    assert!(fitting.best().is_none() && fitting.expression().len() < 500);
    assert!((empirical.cdf(15.0) - 0.5).abs() < 0.01);
    let spoilt = [draw("exponential(1)", 3000, 0.0, 0), vec![1e5]].concat();
    assert!(only("exponential").fit(&spoilt).unwrap().best().is_none());
}

#[test]
fn whole_numbers_are_counts_unless_they_vary_widely_or_are_named_as_durations() {
    let counts = draw("poisson(3)", 100, 0.0, 0);
    assert!(quick().fit(&counts).unwrap().is_discrete());
    assert!(!quick().fit(&draw("lognormal(4, 0.8)", 100, 1.0, 0)).unwrap().is_discrete());
    assert!(
        !quick()
            .with_name("Minutes")
            .fit(&draw("normal(30, 5)", 100, 1.0, 0))
            .unwrap()
            .is_discrete()
    );
}

#[test]
fn awkward_samples_get_reasons_and_finite_figures() {
    let samples: [&[f64]; 8] = [
        &[4.0],
        &[0.0; 30],
        &[1.0, 2.5],
        &[-1.5, 0.0, 2.0, 7.25, 3.0, 1.0, -4.0],
        &[0.0, 0.0, 0.0, 1.0],
        &[1e-300, 1.0, 1e300, 5.0, 7.0, 9.0],
        &[5e-324, 1e-323, 2e-323, 4e-323],
        &[1e15, 1e15 + 1.0, 1e15 + 3.0, 1e15],
    ];
    for values in samples {
        let fitting: Fitting = quick().fit(values).unwrap();
        assert!(!serde_json::to_string(fitting.fits()).unwrap().contains("null"), "{values:?}");
        assert!(fitting.expression().parse::<Distribution>().is_ok(), "{values:?}");
        for family in Family::all().filter(|family| family.is_discrete() == fitting.is_discrete()) {
            let is_fitted = fitting.fits().iter().any(|fit| fit.family() == family);
            assert!(is_fitted || fitting.unfitted().iter().any(|one| one.family() == family));
        }
    }
    assert!(quick().fit(&[]).is_err() && quick().fit(&[1.0, f64::NAN]).is_err());
    assert!(quick().with_shift(2.0).fit(&[1.0, 3.0]).is_err());
}

#[test]
fn a_large_poisson_is_told_from_counts_that_vary_less() {
    let wide = only("poisson").fit(&draw("poisson(1e6)", 2000, 0.0, 0)).unwrap();
    let (fit, values) = (&wide.fits()[0], wide.values());
    let gap = |x: f64| {
        let share = values.iter().filter(|&&value| value <= x).count() as f64 / 2000.0;
        (share - fit.distribution().cdf(x)).abs()
    };
    let ks = values.iter().map(|&x| gap(x).max(gap(x - 1.0))).fold(0.0, f64::max);
    assert!((fit.ks() - ks).abs() < 1e-6, "{fit:?}");

    let narrow = draw("discrete_uniform(999995, 1000005)", 22_000, 0.0, 0);
    for family in ["poisson", "geometric"] {
        let fitting = only(family).with_shift(0.0).fit(&narrow).unwrap();
        assert!(!fitting.fits()[0].is_accepted(), "{family}");
    }
}

#[test]
fn the_result_does_not_depend_on_the_threads() {
    let values = draw("gamma(2, 3)", 40, 0.0, 0);
    assert_eq!(quick().fit(&values).unwrap(), quick().with_threads(4).fit(&values).unwrap());
}
