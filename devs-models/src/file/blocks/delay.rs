//! The `delay` type.

use devs_core::Interface;

use super::{Block, BlockType, Keys, Links, Plan, changes, key, variables};
use crate::{Delay, FileError};

pub(super) const TYPE: BlockType = BlockType {
    name: "delay",
    description: "Holds each job for a time of its own, with no queue.",
    keys: &[key("duration", None, "How long a job is held."), variables::KEY],
    interface: || Interface::of(&Delay::new(1.0)),
    plan: |keys| changes::plan(keys, Plan::through()),
    build,
};

fn build(keys: &Keys<'_>, links: &Links<'_>) -> Result<Block, FileError> {
    let shared = variables::linked(links);
    let duration =
        keys.require("duration", "\"uniform(1, 2)\"")?.duration_over(&variables::names(&shared))?;
    Ok(Block::new(Delay::new(duration).with_variables(&shared)))
}
