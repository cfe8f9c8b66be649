use devs_core::{Replication, Stream, Time};
use devs_models::{Distribution, RateTable};
use statrs::distribution::{self as reference, ContinuousCDF, DiscreteCDF};

const DRAWS: usize = 20_000;

type Cdf = Box<dyn Fn(f64) -> f64>;

fn continuous(known: impl ContinuousCDF<f64, f64> + 'static) -> Cdf {
    Box::new(move |x| known.cdf(x))
}

fn discrete(known: impl DiscreteCDF<u64, f64> + 'static) -> Cdf {
    Box::new(move |x| if x < 0.0 { 0.0 } else { known.cdf(x as u64) })
}

fn references() -> Vec<(&'static str, Cdf)> {
    vec![
        ("exponential(2.5)", continuous(reference::Exp::new(0.4).unwrap())),
        ("uniform(-1, 3)", continuous(reference::Uniform::new(-1.0, 3.0).unwrap())),
        ("triangular(1, 1.5, 3)", continuous(reference::Triangular::new(1.0, 3.0, 1.5).unwrap())),
        ("triangular(1, 1, 3)", continuous(reference::Triangular::new(1.0, 3.0, 1.0).unwrap())),
        ("triangular(1, 3, 3)", continuous(reference::Triangular::new(1.0, 3.0, 3.0).unwrap())),
        ("normal(1, 5)", continuous(reference::Normal::new(1.0, 5.0).unwrap())),
        ("lognormal(0.5, 0.8)", continuous(reference::LogNormal::new(0.5, 0.8).unwrap())),
        ("gamma(0.4, 2)", continuous(reference::Gamma::new(0.4, 0.5).unwrap())),
        ("gamma(3.5, 0.5)", continuous(reference::Gamma::new(3.5, 2.0).unwrap())),
        ("weibull(1.7, 2)", continuous(reference::Weibull::new(1.7, 2.0).unwrap())),
        ("erlang(3, 0.5)", continuous(reference::Erlang::new(3, 2.0).unwrap())),
        ("erlang(40, 0.05)", continuous(reference::Erlang::new(40, 20.0).unwrap())),
        ("bernoulli(0.3)", discrete(reference::Bernoulli::new(0.3).unwrap())),
        ("discrete_uniform(1, 6)", Box::new(|x| (x.floor() / 6.0).clamp(0.0, 1.0))),
        ("poisson(2.5)", discrete(reference::Poisson::new(2.5).unwrap())),
        ("poisson(80)", discrete(reference::Poisson::new(80.0).unwrap())),
        ("beta(0.5, 2)", continuous(reference::Beta::new(0.5, 2.0).unwrap())),
        ("beta(2, 1, 1, 3)", Box::new(|x| ((x - 1.0) / 2.0).clamp(0.0, 1.0).powi(2))),
        ("binomial(12, 0.3)", discrete(reference::Binomial::new(0.3, 12).unwrap())),
        ("binomial(200, 0.01)", discrete(reference::Binomial::new(0.01, 200).unwrap())),
        ("geometric(0.3)", Box::new(|x| 1.0 - 0.7f64.powf(x.floor().max(-1.0) + 1.0))),
        (
            "negative_binomial(2.5, 0.4)",
            discrete(reference::NegativeBinomial::new(2.5, 0.4).unwrap()),
        ),
        (
            "discrete(2, 1, 1, 3, 7, 0)",
            Box::new(|x| {
                if x < 1.0 {
                    0.0
                } else if x < 2.0 {
                    0.75
                } else {
                    1.0
                }
            }),
        ),
        (
            "empirical(0, 1, 1, 5)",
            Box::new(|x| (if x < 1.0 { x / 3.0 } else { (7.0 + x) / 12.0 }).clamp(0.0, 1.0)),
        ),
        (
            "piecewise(0, 0, 2, 0.8, 4, 1)",
            Box::new(|x| (0.4 * x).min(0.6 + 0.1 * x).clamp(0.0, 1.0)),
        ),
        ("0.5 + exponential(2)", Box::new(|x| (1.0 - ((0.5 - x) / 2.0).exp()).max(0.0))),
    ]
}

fn draws(text: &str, replication: Replication) -> Vec<f64> {
    let distribution: Distribution = text.parse().unwrap();
    let mut stream = Stream::new(1, replication, "test", text);
    (0..DRAWS).map(|_| distribution.sample(&mut stream)).collect()
}

/// By the Dvoretzky–Kiefer–Wolfowitz inequality, a true sampler exceeds 2.5/√n with a probability
/// below 10⁻⁵, whether it is continuous or discrete.
fn assert_fits(text: &str, cdf: impl Fn(f64) -> f64) {
    assert_sample_fits(text, draws(text, Replication::new(0)), cdf);
}

fn assert_sample_fits(text: &str, mut sample: Vec<f64>, cdf: impl Fn(f64) -> f64) {
    sample.sort_by(f64::total_cmp);
    let (mut below, mut distance) = (0.0, 0.0f64);
    for ties in sample.chunk_by(|a, b| a == b) {
        distance = distance.max((cdf(ties[0].next_down()) - below).abs());
        below += ties.len() as f64 / DRAWS as f64;
        distance = distance.max((cdf(ties[0]) - below).abs());
    }
    assert!(distance < 2.5 / (DRAWS as f64).sqrt(), "{text} is {distance} from its distribution");
}

#[test]
fn each_sampler_fits_its_distribution() {
    references().into_iter().for_each(|(text, cdf)| assert_fits(text, cdf));
}

#[test]
fn truncation_conditions_on_the_range() {
    for (text, cdf) in references() {
        let (min, max) = match text {
            "poisson(80)" => (75.0, 90.0),
            "beta(0.5, 2)" => (0.1, 0.6),
            _ => (1.0, 2.5),
        };
        let (below, within) = (cdf(f64::next_down(min)), cdf(max));
        let conditional = |x| ((cdf(x) - below) / (within - below)).clamp(0.0, 1.0);
        assert_fits(&format!("truncate({text}, {min}, {max})"), conditional);
    }
    // The exponential has no memory.
    assert_fits("truncate(exponential(1), 10)", |x| 1.0 - (10.0 - x).exp());
    assert_fits("truncate(truncate(uniform(0, 9), 1, 5), 3)", |x| (x - 3.0) / 2.0);
}

#[test]
fn the_distribution_function_and_the_quantile_match_the_references() {
    for (text, cdf) in references() {
        let distribution: Distribution = text.parse().unwrap();
        for p in [0.013, 0.21, 0.52, 0.77, 0.993] {
            let x = distribution.quantile(p);
            assert!(cdf(x - 1e-6) < p && p <= cdf(x + 1e-6), "{text} at {p}: {x}");
            assert!((distribution.cdf(x + 1e-6) - cdf(x + 1e-6)).abs() < 1e-9, "{text} at {x}");
        }
    }
}

#[test]
fn other_spellings_give_the_same_distribution() {
    for (text, same) in [
        ("pert(0, 1, 4)", "beta(2, 4, 0, 4)"),
        ("shift(gamma(2, 1), 3)", "3 + gamma(2, 1)"),
        ("gamma(2, 1) - 3", "-3 + gamma(2, 1)"),
        ("truncate(3 + gamma(2, 1), 4)", "3 + truncate(gamma(2, 1), 1)"),
        ("binomial(7, 1)", "7"),
        ("geometric(1)", "0"),
    ] {
        assert_eq!(text.parse::<Distribution>().unwrap().to_string(), same);
    }
    assert!("3 - gamma(2, 1)".parse::<Distribution>().is_err());
}

#[test]
fn arrivals_follow_their_table_of_rates() {
    let rates = RateTable::new([(1, 2.0), (3, 0.0), (4, 0.5)]).unwrap();
    let daily = rates.clone().with_period(6).unwrap();
    // The integral of the rate over a period, written out.
    let expected = |t: f64| 2.0 * (t.clamp(1.0, 3.0) - 1.0) + 0.5 * (t.max(4.0) - 4.0);
    for next in [RateTable::next_after, RateTable::next_by_thinning] {
        let mut stream = Stream::new(1, Replication::new(0), "door", "arrivals");
        let times =
            std::iter::successors(Some(Time::ZERO), |&now| Some(next(&daily, now, &mut stream)));
        let times: Vec<f64> = times.skip(1).take(DRAWS).map(Time::as_f64).collect();
        // On the clock of that integral, the process is a Poisson process of rate 1.
        let stretched: Vec<f64> =
            times.iter().map(|t| 5.0 * (t / 6.0).floor() + expected(t % 6.0)).collect();
        assert_sample_fits("gaps", stretched.array_windows().map(|[a, b]| b - a).collect(), |x| {
            1.0 - (-x).exp()
        });
        assert_sample_fits("phases", times.iter().map(|t| t % 6.0).collect(), |t| {
            expected(t) / 5.0
        });
        assert!(
            times
                .iter()
                .all(|t| !(0.0..1.0).contains(&(t % 6.0)) && !(3.0..4.0).contains(&(t % 6.0)))
        );

        let closing = RateTable::new([(0, 1.0), (5, 0.0)]).unwrap();
        assert_eq!(next(&closing, Time::new(5.0), &mut stream), Time::INFINITY);
    }
    assert_eq!((rates.expected(2.into(), 10.into()), daily.rate(13.into())), (5.0, 2.0));
    for wrong in
        [vec![], vec![(0, -1.0)], vec![(2, 1.0), (2, 1.0)], vec![(-1, 1.0)], vec![(0, f64::NAN)]]
    {
        assert!(RateTable::new(wrong).is_err());
    }
    assert!(rates.with_period(4).is_err());
}

#[test]
fn antithetic_draws_mirror_each_other() {
    let key = Replication::new(3);
    for (text, twice_the_centre) in [("normal(4, 2)", 8.0), ("triangular(0, 1, 2)", 2.0)] {
        let pairs = draws(text, key).into_iter().zip(draws(text, key.with_antithetic(true)));
        assert!(pairs.into_iter().all(|(a, b)| (a + b - twice_the_centre).abs() < 1e-6), "{text}");
    }
}

#[test]
fn wrong_parameters_are_refused() {
    let wrong = "exponential(0); exponential(-1); exponential(inf); uniform(2, 1); normal(0, -1); \
        triangular(1, 4, 3); normal(0/0, 1); lognormal(0, -1); gamma(0, 1); gamma(1, 0); \
        weibull(-1, 1); erlang(1.5, 1); erlang(0, 1); bernoulli(1.1); discrete_uniform(0.5, 2); \
        poisson(-1); truncate(uniform(0, 1), 2); truncate(normal(0, 1), 1, 0); truncate(5, 6); \
        truncate(poisson(3), 1.2, 1.8); truncate(gamma(2, 1), 0/0); beta(0, 1); beta(1, 1, 2); \
        beta(1, 1, 2, 2); pert(1, 5, 3); binomial(2.5, 0.5); binomial(3, 2); geometric(0); \
        negative_binomial(0, 0.5); discrete(1, 0); discrete(1, 1, 2); discrete(1, -1, 2, 3); \
        empirical(1); piecewise(0, 0, 1, 0.9); piecewise(1, 0, 0, 1); shift(uniform(0, 1), 0/0)";
    for text in wrong.split("; ") {
        assert!(text.parse::<Distribution>().is_err(), "{text}");
    }
}

#[test]
fn a_distribution_displays_as_it_is_written() {
    for text in references().iter().map(|entry| entry.0).chain(["truncate(normal(1, 5), 0)", "2.5"])
    {
        assert_eq!(text.parse::<Distribution>().unwrap().to_string(), text);
    }
}
