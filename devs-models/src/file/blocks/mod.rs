//! The block types that a model file can use, each in a file of its own.

mod catalogue;
mod router;
mod server;
mod sink;
mod source;

use super::build::Block;
#[allow(unused_imports)]
use super::keys::{Key, Keys};
#[allow(unused_imports)]
use super::plan::{Link, Links, Plan};
use catalogue::key;
pub use catalogue::{BlockKey, BlockType};

/// In the order that `devs list` shows them.
#[rustfmt::skip]
static TYPES: &[BlockType] = &[
    source::TYPE,
    server::TYPE,
    router::TYPE,
    sink::TYPE,
];
