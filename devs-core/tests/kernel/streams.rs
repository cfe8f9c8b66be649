use devs_core::*;
use rand::Rng;

use crate::parts::*;

fn gambler() -> Actor {
    actor(0, |cx| {
        let drawn = cx.stream(Actor::SECOND).uniform();
        cx.tally(Actor::DRAWN, drawn);
        Time::new(cx.stream(Actor::FIRST).exponential(1.0))
    })
}

fn drawn(model: Coupled, experiment: &Experiment) -> Vec<f64> {
    let experiment = experiment.clone().with_until(20).with_series("shop.part.drawn");
    let outcome = RootCoordinator::new(model, &experiment).unwrap().run().unwrap();
    let series = outcome.measure("shop.part.drawn").unwrap().series().unwrap();
    series.iter().map(|observation| observation.1).collect()
}

#[test]
fn a_stream_depends_on_its_path_and_not_on_other_components() {
    let mut expected = Stream::new(5, Replication::new(3), "shop.part", "second");
    let expected: Vec<f64> = (0..100).map(|_| expected.uniform()).collect();
    for experiment in every_way() {
        let experiment = experiment.with_seed(5).with_replication(Replication::new(3));
        let mut shop = Coupled::new("shop");
        shop.add("earlier", two_deep(gambler()));
        shop.add("part", gambler());
        let mut crowded = Coupled::new("another name");
        crowded.add("stranger", gambler());
        crowded.add("shop", shop);
        let alone = drawn(two_deep(gambler()), &experiment);
        assert!(alone.len() > 5 && expected.starts_with(&alone));
        assert_eq!(drawn(crowded, &experiment), alone);
    }
}

#[test]
fn the_numbers_are_the_same_in_every_release() {
    // Computed apart from this crate, from the published xoroshiro128++ and the key derivation.
    let mut stream = Stream::new(1, Replication::new(0), "bank.desk", "service");
    assert_eq!([stream.next_u64(), stream.next_u64()], [1338221681618287955, 6059102656046688216]);
}

#[test]
fn neighbouring_keys_give_uniform_and_uncorrelated_first_draws() {
    const N: u64 = 20_000;
    let zero = Replication::new(0);
    let neighbours: [&dyn Fn(u64) -> Stream; 5] = [
        &|i| Stream::new(i, zero, "a", "p"),
        &|i| Stream::new(1, Replication::new(i), "a", "p"),
        &|i| Stream::new(1, zero.with_family(i), "a", "p"),
        &|i| Stream::new(1, zero, &format!("s{i}"), "p"),
        &|i| Stream::new(1, zero, "a", &format!("purpose{i}")),
    ];
    for stream in neighbours {
        let mut cells = [0.0; 100];
        for i in 0..N {
            let [a, b] = [2 * i, 2 * i + 1].map(|key| (stream(key).uniform() * 10.0) as usize);
            cells[a * 10 + b] += 1.0;
        }
        let expected = N as f64 / 100.0;
        let chi_square: f64 = cells.iter().map(|n| (n - expected).powi(2) / expected).sum();
        // With 99 degrees of freedom, each tail beyond these has a probability near 10⁻⁴.
        assert!((55.0..161.0).contains(&chi_square), "{chi_square}");
    }
}
