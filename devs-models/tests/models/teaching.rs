use std::collections::HashSet;

use devs_core::{Replication, Stream};
use devs_models::Distribution;
use devs_models::teaching::*;
use rand::RngExt;

#[test]
fn the_full_period_check_agrees_with_counting() {
    for modulus in 2..=40 {
        for (a, c) in (1..modulus).flat_map(|a| (0..modulus).map(move |c| (a, c))) {
            let mut generator = Congruential::new(a, c, modulus, 1).unwrap();
            let visited: HashSet<u64> =
                (0..2 * modulus).map(|_| generator.next_integer()).skip(modulus as usize).collect();
            let is_full = if c == 0 {
                visited == (1..modulus).collect()
            } else {
                visited.len() as u64 == modulus
            };
            assert_eq!(generator.has_full_period(), is_full, "a = {a}, c = {c}, m = {modulus}");
        }
    }
    assert!(Congruential::new(5, 0, 16, 0).is_err() && Congruential::new(17, 1, 16, 0).is_err());
}

#[test]
fn the_minimal_standard_gives_its_published_value() {
    let mut generator = Congruential::new(16_807, 0, (1 << 31) - 1, 1).unwrap();
    assert!(generator.has_full_period());
    assert!((generator.clone().random::<f64>() - 16_807.0 / 2_147_483_647.0).abs() < 1e-15);
    assert_eq!((0..10_000).map(|_| generator.next_integer()).last(), Some(1_043_618_065));
}

#[test]
fn combining_lengthens_the_period_and_a_primitive_trinomial_fills_it() {
    let period = |values: Vec<u64>| {
        (1..).find(|&lag| values[lag..] == values[..values.len() - lag]).unwrap()
    };
    // The parts have periods 10 and 6.
    let mut combined = Combined::new(
        Congruential::new(2, 0, 11, 1).unwrap(),
        [Congruential::new(3, 0, 7, 1).unwrap()],
    );
    let values: Vec<u64> = (0..200).map(|_| combined.next_integer()).collect();
    assert_eq!(values[..3], [9, 2, 2]);
    assert!(values.iter().all(|value| (1..=10).contains(value)));
    assert_eq!(period(values), 30);

    let mut bits = Tausworthe::new(3, 7, 1, 1).unwrap();
    assert_eq!(period((0..500).map(|_| bits.next_integer()).collect()), 127);
}

fn p_values(numbers: &[f64]) -> [f64; 4] {
    [
        chi_square_test(numbers, 10),
        serial_test(numbers, 2, 4),
        runs_test(numbers),
        correlation_test(numbers, 2),
    ]
    .map(|verdict| verdict.unwrap().p_value())
}

#[test]
fn the_tests_reject_a_good_stream_at_their_nominal_rate() {
    let mut stream = Stream::new(1, Replication::new(0), "", "good");
    let trials: Vec<[f64; 4]> =
        (0..2000).map(|_| p_values(&[(); 600].map(|()| stream.uniform()))).collect();
    for test in 0..4 {
        // The share has a standard error of 0.0067. Allow four, which also covers the steps of a count.
        let share = trials.iter().filter(|p| p[test] < 0.1).count() as f64 / 2000.0;
        assert!((share - 0.1).abs() < 0.027, "test {test}: {share}");
    }
}

#[test]
fn each_test_finds_the_fault_that_it_is_for() {
    let mut stream = Stream::new(1, Replication::new(0), "", "bad");
    let good = [(); 3000].map(|()| stream.uniform());
    assert!(p_values(&good.map(|u| u.powf(1.3)))[0] < 1e-6);
    // These are uniform one at a time.
    let mirrored: Vec<f64> = good.iter().flat_map(|&u| [u, 1.0 - u]).collect();
    let drifting: Vec<f64> = good
        .iter()
        .scan(0.0, |at, u| {
            *at = (*at + u / 3.0) % 1.0;
            Some(*at)
        })
        .collect();
    let echoed: Vec<f64> = good.chunks(2).flat_map(|pair| [pair, pair].concat()).collect();
    assert!(
        p_values(&mirrored)[1] < 1e-6
            && p_values(&drifting)[2] < 1e-6
            && p_values(&echoed)[3] < 1e-6
    );
    assert!(
        chi_square_test(&good[..30], 10).is_err()
            && runs_test(&[1.5; 30]).is_err()
            && serial_test(&good, 99, 9).is_err()
    );
}

#[test]
fn each_method_draws_from_its_distribution() {
    let exponential =
        |random: &mut Stream, mean: f64| inversion(random, |u| -mean * (1.0 - u).ln());
    let known = |text: &str| text.parse::<Distribution>().unwrap();
    let random = &mut Stream::new(1, Replication::new(0), "", "methods");
    let (mut proposals, mut uniforms) = (0, [const { Vec::new() }; 3]);
    for _ in 0..5000 {
        let mixed = composition(random, &[3.0, 0.0, 1.0], |random, i| {
            exponential(random, [1.0, 99.0, 5.0][i])
        })
        .unwrap();
        uniforms[0].push(1.0 - 0.75 * (-mixed).exp() - 0.25 * (-mixed / 5.0).exp());
        uniforms[1].push(
            known("erlang(3, 2)").cdf(convolution(random, 3, |random| exponential(random, 2.0))),
        );
        let (x, tries) =
            acceptance_rejection(random, Stream::uniform, |x| 4.0 * x * (1.0 - x)).unwrap();
        uniforms[2].push(x * x * (3.0 - 2.0 * x));
        proposals += tries;
    }
    // F(X) is uniform if X has the distribution F.
    assert!(uniforms.iter().all(|numbers| chi_square_test(numbers, 20).unwrap().p_value() > 1e-4));
    // The proposals are geometric with mean 1.5, so their mean has a standard error of 0.012.
    assert!((f64::from(proposals) / 5000.0 - 1.5).abs() < 0.05);
    assert_eq!(composition(random, &[0.0, 0.0], |_, _| 1.0), None);
}
