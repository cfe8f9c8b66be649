//! The `gate` type.

use devs_core::Interface;

use super::{Block, BlockType, Key, Keys, Links, Plan, changes, key, variables};
use crate::{FileError, Gate};

pub(super) const TYPE: BlockType = BlockType {
    name: "gate",
    description: "Holds jobs in order, until a signal or a condition lets them through.",
    keys: &[
        key(
            "open",
            None,
            "Whether it starts open. It does if it has a condition and no `permits`.",
        ),
        key("permits", Some("0"), "How many jobs may pass the closed gate before any signal."),
        key("condition", None, "What must hold for the first job to pass."),
        variables::KEY,
        changes::SET,
    ],
    interface: || Interface::of(&Gate::closed()),
    plan,
    build,
};

fn plan(keys: &Keys<'_>) -> Result<Plan, FileError> {
    let signals = ["open", "close", "permit"].into_iter();
    changes::plan(keys, signals.fold(Plan::through(), |plan, port| plan.input(port).optional()))
}

fn build(keys: &Keys<'_>, links: &Links<'_>) -> Result<Block, FileError> {
    let (shared, condition) = (variables::linked(links), keys.get("condition"));
    let permits = keys.optional("permits", Key::whole)?;
    let is_open =
        keys.optional("open", Key::boolean)?.unwrap_or(condition.is_some() && permits.is_none());
    let mut gate = if is_open { Gate::open() } else { Gate::closed() };
    if let Some(condition) = condition {
        let written = condition.written()?;
        let is_clock = |name: &&str| ["now", "job.age", "job.waited"].contains(name);
        if let Some(name) = written.expression().names().into_iter().find(is_clock) {
            return Err(written.name_error(
                name,
                format!(
                    "the gate is not woken when `{name}` changes: send it a signal from a source"
                ),
            ));
        }
        gate = gate.with_condition(condition.variate_over(&variables::names(&shared))?);
    }
    let gate = gate.with_permits(permits.unwrap_or(0)).with_variables(&shared);
    Ok(Block::new(gate.with_changes(changes::read(keys, &shared)?)))
}
