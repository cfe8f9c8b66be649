//! The `resource`, `seize` and `release` types.

use devs_core::Interface;

use super::terms::{costs, interruption, schedule};
use super::{Block, BlockType, Key, Keys, Link, Links, Plan, key};
use crate::{Costs, FileError, Interruption, Release, Resource, Seize, SetRule, Variate};
use crate::{ResourceReply, ResourceReport, ResourceRequest};

const ROLE: &str = "resource";
const WATCH: &str = "deadlock watch";

const RULES: [(&str, SetRule); 4] = [
    ("first", SetRule::First),
    ("round_robin", SetRule::RoundRobin),
    ("random", SetRule::Random),
    ("most_free", SetRule::MostFree),
];

#[rustfmt::skip]
pub(super) const RESOURCE: BlockType = BlockType {
    name: "resource",
    description: "Units that jobs hold from a `seize` to a `release`. Those name it, so it needs no couplings.",
    keys: &[
        key("capacity", Some("1"), "The number of units."),
        key("schedule", None, "A list of [time, capacity], in place of `capacity`."),
        key("period", None, "The time after which the schedule repeats."),
        key("shift_end", Some("finish"), "What jobs do when the schedule takes their units: finish, resume or restart."),
        key("preemption", Some("none"), "What a job does when a more urgent one takes its units: resume or restart."),
        key("costs", None, "A table: `busy`, `idle` and `waiting` for each unit of time, and `use` for each unit seized."),
    ],
    interface: || {
        let resource = Resource::new(1).with_preemption(Interruption::Resume).with_costs(Costs::new());
        Interface::of(&resource.clone().with_schedule([(0, 1)]).unwrap_or(resource))
    },
    plan: |keys| {
        let watch = Link::first(WATCH, keys).send::<ResourceReport>("report", "watch");
        Ok(Plan::new().offer(ROLE, resource(keys)?.peak()).offer(WATCH, ()).link(watch))
    },
    build: |keys, links| Ok(Block::new(resource(keys)?.with_name(links.path()))),
};

#[rustfmt::skip]
pub(super) const SEIZE: BlockType = BlockType {
    name: "seize",
    description: "Holds each job until it has units of a resource, or of one member of a set.",
    keys: &[
        key("resource", None, "A resource's name, or a list or an array of them to choose from."),
        key("units", Some("1"), "How many units the job takes."),
        key("priority", Some("job.priority"), "The request's priority. The lowest number is served first."),
        key("rule", Some("first"), "Which free member of a set is taken: first, round_robin, random or most_free."),
        key("attribute", None, "The job's attribute in which to note which member it got, from 1."),
    ],
    interface: || Interface::of(&Seize::new(1.0)),
    plan: |keys| {
        if let Some(attribute) = keys.get("attribute") {
            attribute.sets_attribute(&attribute.text()?);
        }
        client(keys)
    },
    build: seize,
};

#[rustfmt::skip]
pub(super) const RELEASE: BlockType = BlockType {
    name: "release",
    description: "Gives back units that a job holds.",
    keys: &[
        key("resource", None, "A resource's name, or a list or an array of them."),
        key("units", None, "How many units the job gives back. Without it, all that it holds of them."),
    ],
    interface: || Interface::of(&Release::all()),
    plan: client,
    build: |keys, links| {
        let release = keys.optional("units", units)?.map_or_else(Release::all, Release::new);
        Ok(Block::new(release.with_members(links.targets(ROLE).count())))
    },
};

fn resource(keys: &Keys<'_>) -> Result<Resource, FileError> {
    let mut resource = Resource::new(keys.optional("capacity", Key::count)?.unwrap_or(1))
        .with_shift_end(keys.optional("shift_end", interruption)?.unwrap_or_default())
        .with_preemption(keys.optional("preemption", interruption)?.unwrap_or_default());
    if let Some(schedule) = schedule(keys, "capacity")? {
        resource = resource.following(schedule);
    }
    Ok(keys.optional("costs", costs)?.into_iter().fold(resource, Resource::with_costs))
}

fn client(keys: &Keys<'_>) -> Result<Plan, FileError> {
    let names = keys.require("resource", "\"crew\"")?;
    if names.is_list() && names.list()?.is_empty() {
        return Err(names.error("name at least one resource"));
    }
    let link = Link::named(ROLE, &names)?.send::<ResourceRequest>("request#", "request");
    Ok(Plan::through().link(link.receive::<ResourceReply>("reply#", "reply")))
}

/// The number, if it is the same for every job.
fn fixed(variate: &Variate) -> Option<f64> {
    let (least, most) = variate.as_distribution()?.support();
    (least == most).then_some(least)
}

fn units(key: &Key<'_>) -> Result<Variate, FileError> {
    let units = key.variate()?;
    match fixed(&units) {
        Some(number) if number < 1.0 || number.fract() != 0.0 => {
            Err(key.error(format!("`units` must be a whole number, 1 or more, not {number}")))
        }
        _ => Ok(units),
    }
}

fn seize(keys: &Keys<'_>, links: &Links<'_>) -> Result<Block, FileError> {
    let units = keys.optional("units", units)?.unwrap_or_else(|| 1.0.into());
    let peaks = links.targets(ROLE).filter_map(|t| Some((*t.info::<usize>()?, t.name())));
    if let Some(((peak, name), asked)) = peaks.max().zip(fixed(&units))
        && asked > peak as f64
    {
        return Err(keys.get("units").unwrap_or(keys.require("resource", "")?).error(format!(
            "this asks for {asked} of `{name}`, which never has more than {peak}: \
             ask for fewer, or add capacity"
        )));
    }
    let rule = keys.optional("rule", |key| key.choice(&RULES))?.unwrap_or_default();
    let mut seize = Seize::new(units).with_members(links.targets(ROLE).count()).with_rule(rule);
    if let Some(priority) = keys.optional("priority", Key::variate)? {
        seize = seize.with_priority(priority);
    }
    if let Some(key) = keys.get("attribute") {
        let attribute = key.text()?;
        key.sets_attribute(&attribute);
        seize = seize.with_attribute(&attribute);
    }
    Ok(Block::new(seize))
}
