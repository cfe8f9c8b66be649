//! The `router` type.

use devs_core::Interface;

use super::{Block, BlockType, Key, Keys, Links, Plan, key};
use crate::{FileError, Router};

pub(super) const TYPE: BlockType = BlockType {
    name: "router",
    description: "Sends each job on at once, by an output chosen at random.",
    keys: &[key("weights", None, "A list with the relative chance of out1, out2 and so on.")],
    interface: || Interface::of(&Router::weighted([1.0, 1.0]).expect("the weights are positive")),
    plan,
    build,
};

fn plan(keys: &Keys<'_>) -> Result<Plan, FileError> {
    let weights = keys.require("weights", "[1, 1]")?;
    match weights.list()?.len() {
        0 => Err(weights.error("give a weight for each output, as in `[1, 1]`")),
        ways => Ok(Plan::new().input("in").outputs("out", ways)),
    }
}

fn build(keys: &Keys<'_>, _: &Links<'_>) -> Result<Block, FileError> {
    let weights = keys.require("weights", "[1, 1]")?;
    let numbers = weights.list()?.iter().map(Key::number).collect::<Result<Vec<_>, _>>()?;
    Router::weighted(numbers).map(Block::new).map_err(|error| weights.error(error))
}
