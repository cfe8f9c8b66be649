//! The `sink` type.

use devs_core::Interface;

use super::{Block, BlockType, Plan};
use crate::Sink;

pub(super) const TYPE: BlockType = BlockType {
    name: "sink",
    description: "Takes jobs out of the system, and measures how long they were in it.",
    keys: &[],
    interface: || Interface::of(&Sink::new()),
    plan: |_| Ok(Plan::new().input("in")),
    build: |_, _| Ok(Block::new(Sink::new())),
};
