//! The `sink` type.

use devs_core::Interface;

use super::{Block, BlockType, Key, Keys, Links, Plan, key};
use crate::{FileError, Sink};

pub(super) const TYPE: BlockType = BlockType {
    name: "sink",
    description: "Takes jobs out of the system, and measures their time in it and their cost.",
    keys: &[key(
        "classes",
        None,
        "A list of classes that each get the measures too, as in `gold_count`.",
    )],
    interface: || Interface::of(&Sink::new()),
    plan: |_| Ok(Plan::new().input("in")),
    build,
};

fn build(keys: &Keys<'_>, _: &Links<'_>) -> Result<Block, FileError> {
    let mut classes = Vec::new();
    for class in keys.optional("classes", Key::list)?.unwrap_or_default() {
        classes.push(class.sought_class()?);
        class.check_measures(&Sink::new().with_classes(&classes))?;
    }
    Ok(Block::new(Sink::new().with_classes(classes)))
}
