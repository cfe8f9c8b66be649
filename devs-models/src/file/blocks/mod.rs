//! The block types that a model file can use, each in a file of its own.

mod assign;
mod batch;
mod catalogue;
mod cellular;
mod changes;
mod delay;
mod discrete;
mod flow;
mod fork;
mod frame;
mod gate;
mod recorder;
mod resource;
mod router;
mod server;
mod sink;
mod source;
mod tank;
mod terms;
mod variables;

use super::block::Block;
use super::keys::{Key, Keys};
use super::plan::{Link, Links, Plan};
use catalogue::key;
pub use catalogue::{BlockKey, BlockType};

/// In the order that `devs list` shows them.
#[rustfmt::skip]
static TYPES: &[BlockType] = &[
    source::TYPE,
    server::TYPE,
    resource::RESOURCE,
    resource::SEIZE,
    resource::RELEASE,
    delay::TYPE,
    assign::TYPE,
    router::TYPE,
    batch::TYPE,
    batch::SPLIT,
    fork::TYPE,
    fork::JOIN,
    gate::TYPE,
    variables::TYPE,
    recorder::TYPE,
    sink::TYPE,
    tank::TYPE,
    flow::TYPE,
    frame::TRANSDUCER,
    frame::ACCEPTOR,
    discrete::MOORE,
    discrete::MEALY,
    cellular::TYPE,
];
