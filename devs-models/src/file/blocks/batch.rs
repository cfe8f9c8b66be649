//! The `batch` and `split` types.

use devs_core::Interface;

use super::{Block, BlockType, Key, Keys, Links, Plan, key};
use crate::{Batch, FileError, Split};

pub(super) const TYPE: BlockType = BlockType {
    name: "batch",
    description: "Gathers jobs, and sends them on as one.",
    keys: &[
        key("size", None, "How many jobs make a batch."),
        key("matching", None, "A value that must be the same for them, such as `job.class`."),
        key(
            "timeout",
            Some("inf"),
            "How long the first job waits before the batch leaves as it is.",
        ),
        key(
            "permanent",
            Some("false"),
            "Whether the jobs are merged for good, so that no `split` parts them.",
        ),
    ],
    interface: || Interface::of(&Batch::of(2).expect("the size is positive")),
    plan: |_| Ok(Plan::through()),
    build,
};

pub(super) const SPLIT: BlockType = BlockType {
    name: "split",
    description: "Takes a batch apart, unless it is permanent.",
    keys: &[],
    interface: || Interface::of(&Split::new()),
    plan: |_| Ok(Plan::through()),
    build: |_, _| Ok(Block::new(Split::new())),
};

fn build(keys: &Keys<'_>, _: &Links<'_>) -> Result<Block, FileError> {
    let size = keys.require("size", "4")?;
    let mut batch = Batch::of(size.count()?).map_err(|error| size.error(error))?;
    if let Some(matching) = keys.optional("matching", Key::variate)? {
        batch = batch.with_matching(matching);
    }
    if let Some(timeout) = keys.get("timeout") {
        batch = batch.with_timeout(timeout.time()?).map_err(|error| timeout.error(error))?;
    }
    Ok(Block::new(batch.with_permanent(keys.optional("permanent", Key::boolean)? == Some(true))))
}
