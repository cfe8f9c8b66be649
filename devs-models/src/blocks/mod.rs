//! Process blocks: the parts of a queueing network, each an ordinary atomic model.
//!
//! Under Classic DEVS a block sends one job in each step, and a batch in steps that take no time.

mod acceptor;
mod assign;
mod batch;
mod changes;
mod delay;
mod fluid;
mod fork;
mod gate;
mod held;
mod listed;
mod loads;
mod outbox;
mod recorder;
mod resource;
mod router;
mod schedule;
mod server;
mod sink;
mod source;
mod terms;
mod timetable;
mod transducer;
mod variables;

use devs_core::{Context, Formalism, Ports};

pub use acceptor::Acceptor;
pub use assign::Assign;
pub use batch::{Batch, Split};
pub(crate) use changes::{Changes, Target};
pub use delay::Delay;
pub use fluid::{Flow, FlowClaim, FlowLimits, Tank};
pub use fork::{Fork, Join};
pub use gate::Gate;
pub use recorder::Recorder;
pub use resource::{Release, Resource, Resources, Seize, SetRule};
pub use resource::{ResourceReply, ResourceReport, ResourceRequest};
pub use router::Router;
pub(crate) use schedule::Schedule;
pub use server::{Discipline, Failure, Reservation, Server};
pub use sink::Sink;
pub use source::Source;
pub(crate) use source::whole_batch;
pub use terms::{Costs, Interruption};
pub use transducer::Transducer;
pub use variables::{Values, Variables};

/// The most jobs that a block may send in one step.
pub(crate) fn batch_size<M: Ports>(cx: &Context<M>) -> usize {
    if cx.formalism() == Formalism::Classic { 1 } else { usize::MAX }
}
