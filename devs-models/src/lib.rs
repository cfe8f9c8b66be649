//! What goes into a run: distributions, process blocks, state machines and model files.

mod datum;
mod distribution;
mod expression;
mod job;
mod reader;

pub use datum::Datum;
pub use distribution::{Distribution, DistributionError};
pub use job::Job;
pub use reader::FileError;

/// The layers that the study-file reader shares with the model-file reader. Not a stable API.
#[doc(hidden)]
pub mod syntax {
    pub use crate::expression::{
        Binding, Expression, ExpressionError, Formula, Linear, Relation, Slots,
    };
    pub use crate::reader::{Item, Place, Table, Written, decode, read_text};
}
