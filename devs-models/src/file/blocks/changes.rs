//! The keys that change a job or a shared variable, in every block that has them.

use super::variables::{self, ROLE};
use super::{BlockKey, Key, Keys, Link, Plan, key};
use crate::blocks::{Changes, Target};
use crate::variate::JobNames;
use crate::{FileError, Values, Variables};

const MOST_ATTRIBUTES: usize = 1_000;

pub(super) const CLASS: BlockKey = key("class", None, "The job's class: text, or an expression.");
pub(super) const PRIORITY: BlockKey = key(
    "priority",
    None,
    "The job's priority, which starts at 0. The lowest number is served first.",
);
pub(super) const COST: BlockKey = key("cost", None, "An amount to add to the job's cost.");
pub(super) const ATTRIBUTES: BlockKey =
    key("attributes", None, "A table of values, which expressions then read as `job.NAME`.");
pub(super) const SET: BlockKey =
    key("set", None, "A table of new values for the shared variables.");

/// Notes the attributes that the block sets, and links it to its variables.
pub(super) fn plan(keys: &Keys<'_>, plan: Plan) -> Result<Plan, FileError> {
    let attributes = keys.optional("attributes", Key::entries)?.unwrap_or_default();
    if let Some(extra) = attributes.get(MOST_ATTRIBUTES) {
        let message = format!("a block may set {MOST_ATTRIBUTES} attributes: split it in two");
        return Err(extra.item().key_error(message));
    }
    for attribute in attributes {
        let name = attribute.name();
        if JobNames::fields().any(|field| field == name) {
            return Err(attribute.item().key_error(format!(
                "every job has its own `{name}`: give the attribute another name"
            )));
        }
        attribute.sets_attribute(name);
    }
    let writes = keys.optional("set", Key::entries)?.is_some_and(|set| !set.is_empty());
    let Some(owner) = keys.get("variables") else {
        return match keys.get("set") {
            Some(set) => Err(set.error("`set` changes shared variables: name their component in `variables`, or use `attributes`")),
            None => Ok(plan),
        };
    };
    let link = Link::named(ROLE, &owner)?.single().receive::<Values>("values", "values");
    Ok(plan.link(if writes { link.send::<Values>("write", "write") } else { link }))
}

/// The changes, in the order in which they are written.
pub(super) fn read(keys: &Keys<'_>, shared: &Variables) -> Result<Changes, FileError> {
    let (mut changes, names) = (Changes::default(), variables::names(shared));
    for key in keys.table.items().iter().filter_map(|item| keys.get(item.key())) {
        match key.name() {
            "class" => changes.push(Target::Class, key.class_over(&names)?),
            "priority" => changes.push(Target::Priority, key.variate_over(&names)?),
            "cost" => changes.push(Target::Cost, key.variate_over(&names)?),
            "attributes" => {
                for entry in key.entries()? {
                    changes.push(Target::Attribute(entry.name().into()), entry.value_over(&names)?);
                }
            }
            "set" => {
                for entry in key.entries()? {
                    let (name, values) = (entry.name(), shared.values());
                    let position = values.position(name).map_err(|e| entry.item().key_error(e))?;
                    let value = match values.get(name).is_some_and(|v| v.number().is_ok()) {
                        true => entry.variate_over(&names)?,
                        false => entry.value_over(&names)?,
                    };
                    changes.push(Target::Variable(position, name.into()), value);
                }
            }
            _ => {}
        }
    }
    Ok(changes)
}
