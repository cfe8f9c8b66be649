//! The `tank` type.

use devs_core::{Error, Interface, Limit};

use super::{Block, BlockType, Keys, Links, Plan, key};
use crate::{FileError, Tank};

/// The role in which flows link to a tank.
pub(super) const ROLE: &str = "tank";

pub(super) const TYPE: BlockType = BlockType {
    name: "tank",
    description: "Holds a level that flows change linearly, and that jobs and amounts change at once.",
    keys: &[
        key("capacity", Some("inf"), "The most that it holds. 0 makes a junction."),
        key("initial", Some("0"), "The level at the start."),
        key("thresholds", None, "A list of levels, each with its outputs riseN and fallN."),
        key("deposit", None, "The amount that each job on `deposit` brings."),
        key("withdrawal", None, "The amount that each job on `withdraw` takes."),
        key("wait", Some("true"), "Whether a job waits for stock or room, or is refused."),
    ],
    interface: || Interface::of(&sample().expect("the thresholds are within the capacity")),
    plan,
    build,
};

fn sample() -> Result<Tank, Error> {
    Ok(Tank::new(3.0)?.with_thresholds([1.0, 2.0])?.with_deposit(1.0))
}

fn takes_jobs(keys: &Keys<'_>) -> bool {
    keys.get("deposit").or(keys.get("withdrawal")).is_some()
}

fn plan(keys: &Keys<'_>) -> Result<Plan, FileError> {
    let thresholds = keys.optional("thresholds", |key| match key.list()?.len() {
        count if count <= Limit::Ports.size() / 4 => Ok(count),
        _ => Err(key.error(format!(
            "each threshold takes four ports: give the tank fewer, {}",
            Limit::Ports.advice()
        ))),
    })?;
    let numbered = |name| (1..=thresholds.unwrap_or(0)).map(move |at| format!("{name}{at}"));
    let signals = ["full", "empty"].map(String::from).into_iter();
    let mut plan = Plan::new().offer(ROLE, ()).input_of::<f64>("add").optional();
    for name in signals.chain(numbered("rise")).chain(numbered("fall")) {
        plan = plan.output_of::<f64>(&name).optional();
    }
    if keys.get("deposit").is_some() {
        plan = plan.input("deposit").output("deposited").optional();
    }
    if keys.get("withdrawal").is_some() {
        plan = plan.input("withdraw").output("withdrawn").optional();
    }
    Ok(if takes_jobs(keys) { plan.output("refused").optional() } else { plan })
}

fn build(keys: &Keys<'_>, _: &Links<'_>) -> Result<Block, FileError> {
    let mut tank = match keys.get("capacity") {
        Some(key) => Tank::new(key.number()?).map_err(|error| key.error(error))?,
        None => Tank::new(f64::INFINITY).map_err(|error| keys.error(error))?,
    };
    if let Some(key) = keys.get("initial") {
        tank = tank.with_initial(key.number()?).map_err(|error| key.error(error))?;
    }
    if let Some(key) = keys.get("thresholds") {
        let levels =
            key.list()?.iter().map(|level| level.number()).collect::<Result<Vec<_>, _>>()?;
        tank = tank.with_thresholds(levels).map_err(|error| key.error(error))?;
    }
    let amount = |name| {
        keys.optional(name, |key| {
            let amount = key.variate()?;
            match amount.as_distribution().filter(|amounts| amounts.support().1 < 0.0) {
                Some(amounts) => {
                    Err(key.error(format!("`{name}` must be 0 or more, not {amounts}")))
                }
                None => Ok(amount),
            }
        })
    };
    if let Some(amount) = amount("deposit")? {
        tank = tank.with_deposit(amount);
    }
    if let Some(amount) = amount("withdrawal")? {
        tank = tank.with_withdrawal(amount);
    }
    if let Some(key) = keys.get("wait") {
        if !takes_jobs(keys) {
            return Err(key.error("`wait` is for jobs: give `deposit` or `withdrawal` too"));
        }
        tank = tank.with_waiting(key.boolean()?);
    }
    Ok(Block::new(tank))
}
