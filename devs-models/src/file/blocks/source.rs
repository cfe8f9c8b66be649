//! The `source` type.

use devs_core::{Interface, Time};

use super::{Block, BlockType, Key, Keys, Links, Plan, key};
use crate::{FileError, Source};

pub(super) const TYPE: BlockType = BlockType {
    name: "source",
    description: "Creates jobs, at random intervals or by a timetable.",
    keys: &[
        key("interarrival", None, "The time between jobs. The first comes after one."),
        key("at", None, "A list of arrival times, in place of `interarrival`."),
        key("limit", Some("inf"), "The most jobs to create."),
        key("priority", Some("0"), "Each job's priority. The lowest number is served first."),
    ],
    interface: || Interface::of(&Source::every(1.0)),
    plan,
    build,
};

fn plan(keys: &Keys<'_>) -> Result<Plan, FileError> {
    let listed = keys.optional("at", Key::list)?.map_or(0, |at| at.len() as u64);
    let limit = keys.optional("limit", Key::whole)?.filter(|&limit| limit != u64::MAX);
    Ok(Plan::new().output("out").jobs(limit.unwrap_or(listed)))
}

fn build(keys: &Keys<'_>, _: &Links<'_>) -> Result<Block, FileError> {
    keys.not_both("interarrival", "at")?;
    let limit = keys.optional("limit", Key::whole)?.unwrap_or(u64::MAX);
    let mut source = match keys.get("at") {
        Some(at) => timetable(&at)?,
        None => renewal(&keys.require("interarrival", "\"exponential(1)\"")?, limit)?,
    };
    if let Some(priority) = keys.optional("priority", Key::variate)? {
        source = source.with_priority_of(priority);
    }
    Ok(Block::new(source.with_limit(limit)))
}

fn renewal(interarrival: &Key<'_>, limit: u64) -> Result<Source, FileError> {
    let gap = interarrival.duration()?;
    let is_instant =
        gap.as_distribution().is_some_and(|gap| Time::new(gap.support().1) == Time::ZERO);
    if is_instant && limit == u64::MAX {
        let message = "time would never advance: make `interarrival` above 0, or set `limit`";
        return Err(interarrival.error(message));
    }
    Ok(Source::renewal(gap))
}

fn timetable(at: &Key<'_>) -> Result<Source, FileError> {
    let mut times: Vec<Time> = Vec::new();
    for entry in at.list()? {
        let time = entry.time()?;
        if let Some(earlier) = times.last().filter(|&&earlier| earlier > time) {
            return Err(
                entry.error(format!("`at` is out of order: {time} is listed after {earlier}"))
            );
        }
        times.push(time);
    }
    Ok(Source::at(times.into_iter().filter(|time| time.is_finite())))
}
