//! The `server` type.

use devs_core::{Interface, Time};

use super::{Block, BlockType, Key, Keys, Links, Plan, key};
use crate::{Discipline, FileError, Server};

const DISCIPLINES: [(&str, Discipline); 3] =
    [("fifo", Discipline::Fifo), ("lifo", Discipline::Lifo), ("priority", Discipline::Priority)];

pub(super) const TYPE: BlockType = BlockType {
    name: "server",
    description: "A waiting room in front of one or more identical servers.",
    keys: &[
        key("service", None, "The time that a service takes."),
        key("servers", Some("1"), "How many jobs are served at once."),
        key("schedule", None, "A list of [time, servers], in place of `servers`."),
        key("queue_capacity", Some("inf"), "The number of waiting places."),
        key("discipline", Some("fifo"), "Who is served next: fifo, lifo or priority."),
    ],
    interface: || Interface::of(&Server::new(1.0)),
    plan,
    build,
};

fn plan(keys: &Keys<'_>) -> Result<Plan, FileError> {
    let plan = Plan::through().output("balk");
    Ok(if keys.get("queue_capacity").is_some() { plan } else { plan.optional() })
}

fn build(keys: &Keys<'_>, _: &Links<'_>) -> Result<Block, FileError> {
    keys.not_both("servers", "schedule")?;
    let mut server = Server::of(keys.require("service", "\"exponential(1)\"")?.duration()?);
    if let Some(servers) = keys.optional("servers", Key::count)? {
        server = server.with_servers(servers);
    }
    if let Some(schedule) = keys.get("schedule") {
        server = scheduled(server, schedule)?;
    }
    if let Some(capacity) = keys.optional("queue_capacity", Key::count)? {
        server = server.with_queue_capacity(capacity);
    }
    if let Some(discipline) = keys.get("discipline") {
        server = server.with_discipline(discipline.choice(&DISCIPLINES)?);
    }
    Ok(Block::new(server))
}

fn scheduled(server: Server, schedule: Key<'_>) -> Result<Server, FileError> {
    let (mut entries, mut culprit) = (Vec::<(Time, usize)>::new(), schedule);
    for entry in schedule.list()? {
        let [start, servers] = entry.tuple("`[time, servers]`, as in `[[0, 2], [240, 1]]`")?;
        let time = start.time()?;
        let is_late = entries.last().is_some_and(|&(earlier, _)| earlier >= time);
        entries.push((time, servers.count()?));
        if is_late {
            culprit = start;
            break;
        }
    }
    server.with_schedule(entries).map_err(|error| culprit.error(error))
}
