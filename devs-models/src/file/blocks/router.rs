//! The `router` type.

use devs_core::Interface;

use super::{Block, BlockType, Key, Keys, Link, Links, Plan, changes, fork, key, variables};
use crate::{FileError, Router};

pub(super) const TYPE: BlockType = BlockType {
    name: "router",
    description: "Sends each job on at once: by chance, by a condition, in turn or to the shortest queue.",
    keys: &[
        key("weights", None, "A list with the relative chance of out1, out2 and so on."),
        key(
            "conditions",
            None,
            "A list of conditions. The first that holds picks its output, and one more output takes the rest.",
        ),
        key("rule", None, "round_robin or shortest_queue."),
        key("outputs", Some("2"), "The number of outputs, with `rule`."),
        variables::KEY,
    ],
    interface: || Interface::of(&Router::weighted([1.0, 1.0]).expect("the weights are positive")),
    plan,
    build,
};

#[derive(Clone, Copy, PartialEq)]
enum Rule {
    Weights,
    Conditions,
    RoundRobin,
    ShortestQueue,
}

/// The rule, the key that gives it, and the number of outputs.
fn rule<'a>(keys: &Keys<'a>) -> Result<(Rule, Key<'a>, usize), FileError> {
    let key = keys.one_of(&["weights", "conditions", "rule"], "[1, 1]")?;
    keys.only_with("outputs", &["rule"])?;
    keys.only_with("variables", &["conditions"])?;
    if key.name() == "rule" {
        let rules = [("round_robin", Rule::RoundRobin), ("shortest_queue", Rule::ShortestQueue)];
        return Ok((key.choice(&rules)?, key, fork::outputs(keys)?));
    }
    match (key.name(), key.list()?.len()) {
        ("weights", 0) => Err(key.error("give a weight for each output, as in `[1, 1]`")),
        ("weights", ways) => Ok((Rule::Weights, key, ways)),
        (_, 0) => Err(key.error("give at least one condition, as in `[\"job.age > 10\"]`")),
        (_, conditions) => Ok((Rule::Conditions, key, conditions + 1)),
    }
}

fn plan(keys: &Keys<'_>) -> Result<Plan, FileError> {
    let (rule, key, ways) = rule(keys)?;
    let mut plan = Plan::new().input("in").outputs("out", ways);
    if rule == Rule::ShortestQueue {
        for way in 1..=ways.min(plan.ports.len()) {
            let link = Link::downstream("load", &format!("out{way}"), &key).single();
            plan = plan.link(link.receive::<usize>(&format!("load{way}"), "load"));
        }
    }
    changes::plan(keys, plan)
}

fn build(keys: &Keys<'_>, links: &Links<'_>) -> Result<Block, FileError> {
    let (rule, key, ways) = rule(keys)?;
    let router = match rule {
        Rule::Weights => {
            Router::weighted(key.list()?.iter().map(Key::number).collect::<Result<Vec<_>, _>>()?)
        }
        Rule::Conditions => {
            let shared = variables::linked(links);
            let names = variables::names(&shared);
            let conditions = key.list()?.into_iter().map(|entry| entry.variate_over(&names));
            Ok(Router::conditional(conditions.collect::<Result<Vec<_>, _>>()?)
                .with_variables(&shared))
        }
        Rule::RoundRobin => Router::round_robin(ways),
        Rule::ShortestQueue => Router::shortest_queue(ways),
    };
    router.map(Block::new).map_err(|error| key.error(error))
}
