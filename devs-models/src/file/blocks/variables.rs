//! The `variables` type, and how other blocks find it.

use devs_core::Interface;

use super::{Block, BlockKey, BlockType, Keys, Links, Plan, key};
use crate::expression::KEYWORDS;
use crate::{FileError, Variables};

pub(super) const ROLE: &str = "variables";
pub(super) const KEY: BlockKey =
    key("variables", None, "The `variables` component whose names the expressions may use.");

pub(super) const TYPE: BlockType = BlockType {
    name: "variables",
    description: "Values that several blocks share. Each number is measured over time.",
    keys: &[key("initial", None, "A table of the variables and their first values.")],
    interface: || Interface::of(&Variables::new().with_variable("NAME", 0)),
    plan: |keys| Ok(Plan::new().offer(ROLE, read(keys)?)),
    build: |keys, _| read(keys).map(Block::new),
};

fn read(keys: &Keys<'_>) -> Result<Variables, FileError> {
    let initial = keys.require("initial", "{ stock = 10 }")?;
    let entries = initial.entries()?;
    if entries.is_empty() {
        return Err(initial.error("give at least one variable, as in `{ stock = 10 }`"));
    }
    let mut variables = Variables::new();
    for entry in entries {
        let name = entry.name();
        if name == "now"
            || name.contains('.')
            || KEYWORDS.contains(&name)
            || entry.bind(name).is_ok()
        {
            return Err(entry.item().key_error(format!(
                "`{name}` already means something in an expression: give the variable another name"
            )));
        }
        variables = variables.with_variable(name, entry.constant()?);
        entry.check_measures(&variables)?;
    }
    Ok(variables)
}

/// The variables that a block is linked to, which are none if it names none.
pub(super) fn linked(links: &Links<'_>) -> Variables {
    links.targets(ROLE).find_map(|owner| owner.info::<Variables>()).cloned().unwrap_or_default()
}

pub(super) fn names(variables: &Variables) -> Vec<&str> {
    variables.values().names()
}
