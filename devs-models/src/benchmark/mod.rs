//! The benchmark models. They use only the public API, as any other model does.
//!
//! ```
//! use devs_core::Experiment;
//!
//! let small = Experiment::new().with_parameter("customers", 1000);
//! let outcome = devs_models::benchmark::mm1().start(&small)?.run()?;
//! assert_eq!(outcome.transitions(), 4000);
//! # Ok::<(), devs_core::Error>(())
//! ```

mod devstone;
mod mm1;
mod ring;

pub use devstone::devstone;
pub use mm1::mm1;
pub use ring::ring;
