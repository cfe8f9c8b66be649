//! What goes into a run: distributions, process blocks, state machines and model files.
//!
//! Build a model from blocks in Rust, read one with [`ModelFile`], or take a [`builtin`].
//!
//! ```
//! use devs_core::{Coupled, Experiment, RootCoordinator};
//! use devs_models::{Distribution, Server, Sink, Source};
//!
//! let mut bank = Coupled::new("bank");
//! let door = bank.add("door", Source::every(Distribution::exponential(1.0)?));
//! let desk = bank.add("desk", Server::new(Distribution::uniform(1.0, 2.0)?).with_servers(2));
//! let exit = bank.add("exit", Sink::new());
//! bank.connect(door.port(Source::OUT), desk.port(Server::IN));
//! bank.connect(desk.port(Server::OUT), exit.port(Sink::IN));
//!
//! let day = RootCoordinator::new(bank, &Experiment::new().with_until(480))?.run()?;
//! println!("The mean wait was {:?} minutes.", day.value("desk.wait"));
//! # Ok::<(), devs_core::Error>(())
//! ```

pub mod benchmark;
mod blocks;
mod builtin;
mod cases;
pub mod cellular;
mod datum;
pub mod discrete;
mod distribution;
pub mod events;
mod expression;
mod file;
pub mod fit;
mod job;
mod machine;
pub mod process;
mod rate_table;
mod reader;
mod sheet;
pub mod teaching;
mod variate;

pub use blocks::{Acceptor, Transducer};
pub use blocks::{Assign, Batch, Delay, Fork, Gate, Join, Recorder, Split, Values, Variables};
pub use blocks::{Costs, Failure, Interruption, Reservation};
pub use blocks::{Discipline, Router, Server, Sink, Source};
pub use blocks::{Flow, FlowClaim, FlowLimits, Tank};
pub use blocks::{Release, Resource, Resources, Seize, SetRule};
pub use blocks::{ResourceReply, ResourceReport, ResourceRequest};
pub use builtin::{builtin, builtin_text, builtins, open};
pub use datum::Datum;
pub use distribution::{Distribution, DistributionError};
pub use file::{BlockKey, BlockType, ModelFile};
pub use job::Job;
pub use rate_table::RateTable;
pub use reader::FileError;
pub use sheet::{
    ArrivalLog, Column, ColumnKind, DataFile, DateOrder, Dates, Dialect, InputTable, Replay,
    read_inputs,
};
pub use variate::Variate;

/// The layers that the study-file reader shares with the model-file reader. Not a stable API.
#[doc(hidden)]
pub mod syntax {
    pub use crate::expression::{
        Binding, Expression, ExpressionError, Formula, Linear, Relation, Slots,
    };
    pub use crate::reader::{
        Item, Place, Table, Written, composed, decode, locate, read_experiment, read_text,
    };
    pub use crate::sheet::typed_input;
}
