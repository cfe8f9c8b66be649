//! The `assign` type.

use devs_core::Interface;

use super::changes::{self, ATTRIBUTES, CLASS, COST, PRIORITY, SET};
use super::{Block, BlockType, Keys, Links, Plan, variables};
use crate::{Assign, FileError};

pub(super) const TYPE: BlockType = BlockType {
    name: "assign",
    description: "Changes each job or shared variables, in the order written.",
    keys: &[CLASS, PRIORITY, COST, ATTRIBUTES, variables::KEY, SET],
    interface: || Interface::of(&Assign::new()),
    plan: |keys| changes::plan(keys, Plan::through().transparent()),
    build,
};

fn build(keys: &Keys<'_>, links: &Links<'_>) -> Result<Block, FileError> {
    let shared = variables::linked(links);
    let changes = changes::read(keys, &shared)?;
    let streams = changes.len();
    Ok(Block::new(Assign::new().with_variables(&shared).with_changes(changes)).with_parts(streams))
}
