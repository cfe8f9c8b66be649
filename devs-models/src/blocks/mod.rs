//! Process blocks: the parts of a queueing network, each an ordinary atomic model.
//!
//! Under Classic DEVS a block sends one job in each step, and a batch in steps that take no time.

mod acceptor;
mod assign;
mod batch;
mod changes;
mod delay;
mod fork;
mod gate;
mod in_service;
mod outbox;
mod recorder;
mod router;
mod server;
mod sink;
mod source;
mod timetable;
mod transducer;
mod variables;
mod waiting;

use devs_core::{Context, Formalism, Ports};

pub(crate) use crate::Variate;
pub use acceptor::Acceptor;
pub use assign::Assign;
pub use batch::{Batch, Split};
pub(crate) use changes::{Changes, Target};
pub use delay::Delay;
pub use fork::{Fork, Join};
pub use gate::Gate;
pub use recorder::Recorder;
pub use router::Router;
pub use server::Server;
pub use sink::Sink;
pub use source::Source;
pub(crate) use source::whole_batch;
pub use transducer::Transducer;
pub use variables::{Values, Variables};
pub use waiting::Discipline;

/// The most jobs that a block may send in one step.
pub(crate) fn batch_size<M: Ports>(cx: &Context<M>) -> usize {
    if cx.formalism() == Formalism::Classic { 1 } else { usize::MAX }
}
