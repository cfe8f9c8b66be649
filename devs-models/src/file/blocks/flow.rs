//! The `flow` type.

use devs_core::Interface;

use super::tank::ROLE;
use super::{Block, BlockType, Key, Keys, Link, Links, Plan, key};
use crate::{FileError, Flow, FlowClaim, FlowLimits};

pub(super) const TYPE: BlockType = BlockType {
    name: "flow",
    description: "Moves material from one tank to another, at its rate or as fast as they allow.",
    keys: &[
        key("rate", None, "The amount in each unit of time."),
        key("from", None, "The tank that it draws from. With none, the supply is unlimited."),
        key("to", None, "The tank that it fills. With none, the material leaves the model."),
        key("open", Some("true"), "Whether it starts open."),
    ],
    interface: || Interface::of(&Flow::new(1.0).expect("the rate is positive")),
    plan,
    build,
};

fn plan(keys: &Keys<'_>) -> Result<Plan, FileError> {
    let (from, to) = (keys.get("from"), keys.get("to"));
    if from.or(to).is_none() {
        return Err(keys.error("a flow needs a tank: give `from`, `to` or both"));
    }
    if let Some((from, to)) = from.zip(to)
        && from.text()? == to.text()?
    {
        return Err(to.error("a flow cannot fill the tank that it draws from"));
    }
    let mut plan = Plan::new();
    for name in ["rate", "open", "close"] {
        plan = plan.input_of::<f64>(name).optional();
    }
    for (tank, claim, side, limits) in
        [(from, "draw", "outflow", "supply"), (to, "fill", "inflow", "room")]
    {
        if let Some(tank) = tank {
            let link = Link::named(ROLE, &tank)?.single();
            plan = plan
                .link(link.send::<FlowClaim>(claim, side).receive::<FlowLimits>(limits, limits));
        }
    }
    Ok(plan)
}

fn build(keys: &Keys<'_>, _: &Links<'_>) -> Result<Block, FileError> {
    let rate = keys.require("rate", "2.5")?;
    let flow = Flow::new(rate.number()?).map_err(|error| rate.error(error))?;
    let flow = flow.with_two_tanks(keys.get("from").and(keys.get("to")).is_some());
    Ok(Block::new(flow.with_open(keys.optional("open", Key::boolean)?.unwrap_or(true))))
}
