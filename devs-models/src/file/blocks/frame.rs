//! The `acceptor` and `transducer` types.

use devs_core::{Interface, Time};

use super::{Block, BlockType, Key, Keys, Links, Plan, key};
use crate::{Acceptor, Datum, FileError, Transducer};

pub(super) const TRANSDUCER: BlockType = BlockType {
    name: "transducer",
    description: "Measures turnaround, throughput and work in progress between two points.",
    keys: &[],
    interface: || Interface::of(&Transducer::new()),
    plan: |_| Ok(Plan::new().input("arrived").input("departed").input("lost").optional()),
    build: |_, _| Ok(Block::new(Transducer::new())),
};

pub(super) const ACCEPTOR: BlockType = BlockType {
    name: "acceptor",
    description: "Ends the run at a count of jobs, at a time, or when a condition holds.",
    keys: &[
        key("count", Some("inf"), "The number of jobs that ends the run."),
        key("time", Some("inf"), "The time that ends the run."),
        key("condition", None, "Tested at each message. It can read `count`, `value` and the job."),
    ],
    interface: || Interface::of(&Acceptor::new()),
    plan,
    build,
};

fn plan(keys: &Keys<'_>) -> Result<Plan, FileError> {
    if ["count", "time", "condition"].iter().all(|key| keys.get(key).is_none()) {
        return Err(keys.error("say what ends the run: add `count`, `time` or `condition`"));
    }
    let count = keys.optional("count", Key::whole)?.filter(|&count| count != u64::MAX);
    let reads_value = keys
        .optional("condition", Key::written)?
        .map(|condition| condition.expression().names().contains(&"value"));
    let mut plan = Plan::new().input("in");
    if count.is_none() && reads_value != Some(false) {
        plan = plan.optional();
    }
    plan = plan.input_of::<Datum>("value");
    if reads_value != Some(true) {
        plan = plan.optional();
    }
    // A run that ends at a time needs no limit on its steps.
    let is_timed = keys.optional("time", Key::time)?.is_some_and(Time::is_finite);
    Ok(plan.jobs(if is_timed { u64::MAX } else { count.unwrap_or(0) }))
}

fn build(keys: &Keys<'_>, _: &Links<'_>) -> Result<Block, FileError> {
    let mut acceptor = Acceptor::new()
        .with_count(keys.optional("count", Key::whole)?.unwrap_or(u64::MAX))
        .with_time(keys.optional("time", Key::time)?.unwrap_or(Time::INFINITY));
    if let Some(condition) = keys.get("condition") {
        acceptor = acceptor.with_test(condition.variate_over(&Acceptor::NAMES)?);
    }
    Ok(Block::new(acceptor))
}
