//! A quick, seeded round of fuzzing for every parser. `fuzz/run` is the long one.

mod targets;

use std::cell::Cell;
use std::panic;
use std::sync::Once;

use targets::{Mutator, Target};

thread_local! {
    static HAS_PANICKED: Cell<bool> = const { Cell::new(false) };
}

/// Whether there was a panic, even one that the library turned into an error. The harnesses do all
/// their work on the calling thread.
fn panics(run: fn(&[u8]), input: &[u8]) -> bool {
    static WATCH: Once = Once::new();
    WATCH.call_once(|| {
        let previous = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            HAS_PANICKED.set(true);
            previous(info);
        }));
    });
    _ = panic::catch_unwind(|| run(input));
    HAS_PANICKED.take()
}

fn fuzz(name: &str, rounds: u64) {
    let target = Target::named(name);
    let mutator = Mutator::new(target);
    assert!(mutator.seeds.len() > 5 && mutator.words.len() > 20);
    for (round, seed) in (0..rounds).zip(mutator.seeds.iter().cycle()) {
        let input = mutator.mutate(seed, round);
        assert!(!panics(target.run, &input), "the input was b\"{}\"", input.escape_ascii());
    }
}

macro_rules! quick {
    ($($name:ident: $rounds:expr),*) => {$(
        #[test]
        fn $name() {
            fuzz(stringify!($name), $rounds);
        }
    )*};
}

quick!(expression: 4000, model: 600, study: 250, table: 800, trace: 300, journal: 150, debugger: 400);

#[test]
fn a_panic_counts_even_if_it_is_caught() {
    assert!(panics(|_| drop(panic::catch_unwind(|| panic!("caught"))), b""));
    assert!(!panics(|_| (), b""));
}
