//! Classical generators, tests of a stream, and ways to draw from a distribution: for a course on
//! random numbers. Runs never use them, since a [`Stream`](devs_core::Stream) is far better.
//!
//! Each generator implements [`rand::Rng`]. One step gives one number, whose top bits are its
//! uniform value, so `random::<f64>()` gives the sequence that a textbook prints.
//!
//! ```
//! use devs_models::teaching::{Congruential, serial_test};
//! use rand::RngExt;
//!
//! // RANDU's numbers look fine one at a time, but its triples lie on 15 planes.
//! let randu = Congruential::new(65_539, 0, 1 << 31, 1)?;
//! let numbers: Vec<f64> = randu.random_iter().take(300_000).collect();
//! assert!(serial_test(&numbers, 1, 20)?.p_value() > 0.001);
//! assert!(serial_test(&numbers, 3, 20)?.p_value() < 1e-9);
//! # Ok::<(), devs_core::Error>(())
//! ```

mod generators;
mod methods;
mod stream_tests;

pub use generators::{Combined, Congruential, Tausworthe};
pub use methods::{acceptance_rejection, composition, convolution, inversion};
pub use stream_tests::{Verdict, chi_square_test, correlation_test, runs_test, serial_test};
