use devs_core::{Replication, Stream};
use devs_models::Distribution;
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
    let mut sample = draws(text, Replication::new(0));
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
        let (min, max) = if text == "poisson(80)" { (75.0, 90.0) } else { (1.0, 2.5) };
        let (below, within) = (cdf(f64::next_down(min)), cdf(max));
        let conditional = |x| ((cdf(x) - below) / (within - below)).clamp(0.0, 1.0);
        assert_fits(&format!("truncate({text}, {min}, {max})"), conditional);
    }
    // The exponential has no memory.
    assert_fits("truncate(exponential(1), 10)", |x| 1.0 - (10.0 - x).exp());
    assert_fits("truncate(truncate(uniform(0, 9), 1, 5), 3)", |x| (x - 3.0) / 2.0);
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
        truncate(poisson(3), 1.2, 1.8); truncate(gamma(2, 1), 0/0)";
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
