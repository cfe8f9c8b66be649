use devs_core::Time;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

#[test]
fn decimals_are_exact_at_every_size() {
    assert_eq!((0..10).map(|_| Time::new(0.1)).sum::<Time>(), Time::new(1.0));
    for text in ["0", "0.000000001", "2.5", "1234567.891", "100000000.1", "9000000000.25", "-0.3"] {
        assert_eq!(Time::new(text.parse().unwrap()).to_string(), text);
    }
    let longest = "9223372036.854775805";
    assert_eq!((longest.parse(), Time::MAX.to_string().as_str()), (Ok(Time::MAX), longest));
}

#[test]
fn conversion_rounds_to_nearest_or_up() {
    assert_eq!(Time::new(1.4e-9), Time::TICK);
    assert_eq!(Time::new(1.6e-9), Time::TICK * 2);
    assert_eq!(Time::ceil(1.1e-9), Time::TICK * 2);
    assert_eq!(Time::ceil(1e-300), Time::TICK);
    assert_eq!(Time::ceil(f64::INFINITY), Time::INFINITY);
}

#[test]
fn overflow_is_neither_finite_nor_infinity() {
    for beyond in [Time::MAX + Time::TICK, Time::MAX * 3, Time::new(1e10), Time::new(1e300)] {
        assert!(Time::MAX < beyond && beyond < Time::INFINITY && !beyond.is_finite());
        assert!(!(beyond - Time::new(5.0)).is_finite());
    }
    assert_eq!(Time::INFINITY + Time::MAX, Time::INFINITY);
    assert_eq!(Time::INFINITY + Time::new(-1.0), Time::INFINITY);
}

#[test]
fn nonsense_stays_nonsense_and_sorts_as_negative() {
    let (one, never) = (Time::new(1.0), Time::INFINITY);
    for nonsense in [Time::new(f64::NAN), Time::new(f64::NEG_INFINITY), one - never, never - never]
    {
        assert!(nonsense < Time::ZERO && (nonsense + never).as_f64().is_nan());
    }
    assert!(["", "NaN", "1,5", "soon", "."].iter().all(|text| text.parse::<Time>().is_err()));
}

#[test]
fn json_has_plain_numbers_and_null() {
    let times = [Time::new(3.0), Time::new(0.3), Time::INFINITY];
    let json = serde_json::to_string(&times).unwrap();
    assert_eq!(json, "[3,0.3,null]");
    assert_eq!(serde_json::from_str::<[Time; 3]>(&json).unwrap(), times);
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn arithmetic_is_that_of_integers(a in -1i64 << 61..1 << 61, b in -1i64 << 61..1 << 61) {
        let (x, y) = (Time::from_ticks(a), Time::from_ticks(b));
        prop_assert_eq!(((x + y).ticks(), (x - y).ticks()), (Some(a + b), Some(a - b)));
    }

    #[test]
    fn text_gives_back_the_same_time(ticks in 0..i64::MAX - 2, shift in 0..62) {
        let time = Time::from_ticks(ticks >> shift);
        prop_assert_eq!(time.to_string().parse(), Ok(time));
    }

    #[test]
    fn ceil_is_never_early(units in 0.0..1e4f64) {
        let time = Time::ceil(units);
        prop_assert!(time.as_f64() >= units && (time - Time::TICK).as_f64() < units);
    }
}
