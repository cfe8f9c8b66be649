//! Telling one maths library from another.
//!
//! `ln`, `exp` and their kin come from the system, which picks its code by its version and by the
//! processor. Two libraries disagree in the last bit of about one result in a thousand. That is
//! enough to send a search down another path.

use std::env;
use std::hash::Hasher;
use std::hint::black_box;

use twox_hash::XxHash3_64;

/// Journals hold the digest, so neither the functions nor their arguments may change.
const FUNCTIONS: [fn(f64) -> f64; 12] = [
    f64::ln,
    f64::ln_1p,
    f64::log2,
    f64::log10,
    f64::exp,
    f64::exp_m1,
    |x| x.powf(x - 1.7),
    f64::cbrt,
    f64::sin,
    f64::cos,
    f64::tan,
    f64::sinh,
];
const ARGUMENTS: u32 = 10_000;

/// A digest of what this process's library gives for many fixed arguments.
pub(crate) fn digest() -> String {
    let mut hasher = XxHash3_64::new();
    for function in FUNCTIONS {
        for index in 1..=ARGUMENTS {
            // The compiler must not work it out with a library of its own.
            let argument = black_box(f64::from(index) / 2477.0);
            hasher.write(&function(argument).to_le_bytes());
        }
    }
    format!("{:016x}", hasher.finish())
}

/// Why work with these two digests must not be mixed, unless it may be. It follows "has" or "with".
pub(crate) fn conflict(ours: &str, theirs: &str) -> Option<&'static str> {
    let is_waived = env::var("DEVS_MATHS").is_ok_and(|value| value == "any");
    (ours != theirs && !is_waived).then_some(
        "another maths library, whose `ln` or `exp` differs in the last bit, so the result would \
         not be repeatable. Use the same system and kind of processor, or set DEVS_MATHS=any to go \
         on all the same",
    )
}
