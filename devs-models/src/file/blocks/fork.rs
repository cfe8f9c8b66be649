//! The `fork` and `join` types.

use devs_core::Interface;

use super::{Block, BlockType, Key, Keys, Plan, key};
use crate::{FileError, Fork, Join};

pub(super) const TYPE: BlockType = BlockType {
    name: "fork",
    description: "Sends a copy of each job by every output.",
    keys: &[key("outputs", Some("2"), "The number of outputs.")],
    interface: || Interface::of(&Fork::new(2).expect("it has outputs")),
    plan: |keys| Ok(Plan::new().input("in").outputs("out", outputs(keys)?)),
    build: |keys, _| Fork::new(outputs(keys)?).map(Block::new).map_err(|error| keys.error(error)),
};

pub(super) const JOIN: BlockType = BlockType {
    name: "join",
    description: "Waits for all the copies that a fork made of a job, and sends them on as one.",
    keys: &[],
    interface: || Interface::of(&Join::new()),
    plan: |_| Ok(Plan::through()),
    build: |_, _| Ok(Block::new(Join::new())),
};

/// The `outputs` of a fork or a router.
pub(super) fn outputs(keys: &Keys<'_>) -> Result<usize, FileError> {
    let read = |outputs: &Key<'_>| match outputs.count()? {
        0 => Err(outputs.error("give the block at least one output")),
        count => Ok(count),
    };
    Ok(keys.optional("outputs", read)?.unwrap_or(2))
}
