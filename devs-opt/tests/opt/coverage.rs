//! Each kind of interval covers as often as it says. The `coverage` example runs these at length.

#[path = "../../examples/coverage/cases.rs"]
mod cases;
#[path = "../../examples/coverage/queue.rs"]
pub(crate) mod queue;

/// For each case whose name has these words, the shares of seeds that cover and that warn.
fn rates(words: &str, seeds: u64) -> Vec<(&'static str, f64, f64)> {
    let rate = |&(name, case): &cases::Case| {
        let verdicts: Vec<_> = (1..=seeds).map(case).collect();
        let covers = verdicts.iter().filter(|verdict| verdict.covers).count();
        let warns = verdicts.iter().filter(|verdict| verdict.warns).count();
        (name, covers as f64 / seeds as f64, warns as f64 / seeds as f64)
    };
    let all: Vec<_> = cases::ALL.iter().filter(|case| case.0.contains(words)).map(rate).collect();
    assert!(!all.is_empty(), "no case has `{words}`");
    all
}

/// Within 3.3 binomial standard errors of 95%, which a right interval misses once in a thousand.
fn assert_nominal(words: &str, seeds: u64) {
    let tolerance = 3.3 * (0.95 * 0.05 / seeds as f64).sqrt();
    for (name, covers, warns) in rates(words, seeds) {
        assert!((covers - 0.95).abs() <= tolerance, "{name} covers {covers}");
        assert!(warns < 0.1, "{name} warns {warns}");
    }
}

#[test]
fn intervals_from_independent_values() {
    for words in ["20 normal", "2 normal", "Upper bound", "Proportion", "0.9 quantile"] {
        assert_nominal(words, 1000);
    }
}

#[test]
fn an_interval_that_hangs_on_a_rare_event_seldom_misses_in_silence() {
    for (words, seeds) in [("Rare event", 1000), ("far tail", 100)] {
        for (name, case) in cases::ALL.iter().filter(|case| case.0.contains(words)) {
            let verdicts = (1..=seeds).map(case);
            let silent = verdicts.filter(|verdict| !verdict.covers && !verdict.warns).count();
            assert!(silent as f64 <= 0.05 * seeds as f64, "{name} misses {silent} in silence");
        }
    }
    let (_, covers, _) = rates("The same rows: proportion", 1000)[0];
    assert!(covers > 0.95, "{covers}");
}

#[test]
fn the_sequential_rule_pairs_and_joint_intervals() {
    for words in ["Sequential", "antithetic", "joint"] {
        assert_nominal(words, 500);
    }
}

#[test]
fn batch_means_of_an_autoregressive_series() {
    assert_nominal("10,000 rows", 400);
    let (_, covers, warns) = rates("taken as independent", 100)[0];
    assert!(covers < 0.6 && warns == 1.0, "covers {covers}, warns {warns}");
}

#[test]
fn the_steady_state_of_a_queue_at_90_percent_load() {
    assert_nominal("500,000 rows", 100);
    for words in ["200,000: tally", "10 runs", "lengthened"] {
        assert_nominal(words, 100);
    }
}

#[test]
fn a_queue_that_ran_too_briefly_gives_a_warning() {
    let (_, _, warns) = rates("M/M/1, 5,000 rows", 200)[0];
    assert!(warns > 0.9, "{warns}");
}
