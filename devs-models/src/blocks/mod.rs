//! Process blocks: the parts of a queueing network, each an ordinary atomic model.
//!
//! Under Classic DEVS a block sends one job in each step, and a batch in steps that take no time.

mod in_service;
mod router;
mod server;
mod sink;
mod source;
mod waiting;

use devs_core::{Context, Formalism, Ports};

pub(crate) use crate::Variate;
pub use router::Router;
pub use server::Server;
pub use sink::Sink;
pub use source::Source;
pub use waiting::Discipline;

/// The most jobs that a block may send in one step.
fn batch_size<M: Ports>(cx: &Context<M>) -> usize {
    if cx.formalism() == Formalism::Classic { 1 } else { usize::MAX }
}
