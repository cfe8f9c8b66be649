//! The DEVS kernel.

mod random;
mod suggest;
mod time;
mod value;

pub use random::{Replication, Stream};
pub use suggest::suggest;
pub use time::{ParseTimeError, Time};
pub use value::Value;
