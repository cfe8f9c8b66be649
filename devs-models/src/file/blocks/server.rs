//! The `server` type.

use devs_core::{Interface, Time};

use super::terms::{costs, interruption, needs, schedule};
use super::{Block, BlockType, Key, Keys, Link, Links, Plan, changes, key, variables};
use crate::{Costs, Discipline, Failure, FileError, Interruption, Reservation, Server, Variate};

const DISCIPLINES: [(&str, Discipline); 5] = [
    ("fifo", Discipline::Fifo),
    ("lifo", Discipline::Lifo),
    ("priority", Discipline::Priority),
    ("sjf", Discipline::ShortestFirst),
    ("shortest_first", Discipline::ShortestFirst),
];

/// The role of a station that another blocks on.
const NEXT: &str = "server";

#[rustfmt::skip]
pub(super) const TYPE: BlockType = BlockType {
    name: "server",
    description: "A waiting room in front of one or more identical servers. It has only the ports and measures that its keys call for.",
    keys: &[
        key("service", None, "The time that a service takes."),
        key("servers", Some("1"), "How many jobs are served at once."),
        key("schedule", None, "A list of [time, servers], in place of `servers`."),
        key("period", None, "The time after which the schedule repeats."),
        key("shift_end", Some("finish"), "What jobs do when the schedule takes their server: finish, resume or restart."),
        key("queue_capacity", Some("inf"), "The number of waiting places."),
        key("discipline", Some("fifo"), "Who is served next: fifo, lifo, priority or sjf (shortest job first)."),
        key("preemption", Some("none"), "What a job does when a more urgent one takes its server: resume or restart."),
        key("keep_preempted", Some("false"), "Whether a pre-empted job waits even if the room is full. If not, it balks."),
        key("balk_if", None, "Turns away a job that would have to wait. It may read `queue_length` and `in_service`."),
        key("patience", None, "How long a job waits before it leaves by `renege`."),
        key("blocking", Some("false"), "Whether a finished job keeps its server until the next `server` has a place."),
        key("failures", None, "A table, or a list of them: `uptime`, `busy_time` or `count`; `repair`; `job` (resume, restart or finish)."),
        key("costs", None, "A table: `busy`, `idle` and `waiting` for each unit of time, and `use` for each service."),
        variables::KEY,
    ],
    interface,
    plan,
    build,
};

/// With every port and measure that users meet.
fn interface() -> Interface {
    let server = Server::new(1.0).with_patience(1.0).with_preemption(Interruption::Resume);
    let server = server.with_failure(Failure::after_time(1.0, 1.0)).with_costs(Costs::new());
    let server = server.with_blocking(true);
    Interface::of(&server.clone().with_schedule([(0, 1)]).unwrap_or(server))
}

fn blocking<'a>(keys: &Keys<'a>) -> Result<Option<Key<'a>>, FileError> {
    let is_set = keys.optional("blocking", Key::boolean)? == Some(true);
    Ok(keys.get("blocking").filter(|_| is_set))
}

fn plan(keys: &Keys<'_>) -> Result<Plan, FileError> {
    let mut plan = Plan::through().offer("load", ()).offer(NEXT, ()).output("balk");
    // A finite room turns nobody away if every station before it blocks.
    let given = |names: &[&str]| names.iter().any(|name| keys.get(name).is_some());
    if !given(&["queue_capacity", "balk_if"]) {
        plan = plan.optional();
    } else if !given(&["balk_if", "preemption", "shift_end"]) {
        plan = plan.optional_behind(NEXT);
    }
    if keys.get("patience").is_some() {
        plan = plan.output("renege");
    }
    if let Some(key) = blocking(keys)? {
        let link = Link::downstream(NEXT, "out", &key).single();
        let link = link.send::<Reservation>("ask", "reserve");
        plan = plan.link(link.receive::<Reservation>("proceed", "reserved"));
    }
    changes::plan(keys, plan)
}

fn build(keys: &Keys<'_>, links: &Links<'_>) -> Result<Block, FileError> {
    needs(keys, "keep_preempted", &["preemption", "shift_end"])?;
    let shared = variables::linked(links);
    let names = variables::names(&shared);
    let service = keys.require("service", "\"exponential(1)\"")?.duration_over(&names)?;
    let mut server = Server::new(service).with_variables(&shared);
    server = match schedule(keys, "servers")? {
        Some(schedule) => server.following(schedule),
        None => server.with_servers(keys.optional("servers", Key::count)?.unwrap_or(1)),
    };
    let discipline = keys.optional("discipline", |key| key.choice(&DISCIPLINES))?;
    server = server
        .with_shift_end(keys.optional("shift_end", interruption)?.unwrap_or_default())
        .with_queue_capacity(keys.optional("queue_capacity", Key::count)?.unwrap_or(usize::MAX))
        .with_discipline(discipline.unwrap_or_default())
        .with_preemption(keys.optional("preemption", interruption)?.unwrap_or_default());
    if let Some(condition) = keys.optional("balk_if", |key| {
        key.variate_over(&[&Server::BALKING_NAMES, &names[..]].concat())
    })? {
        server = server.with_balking_condition(condition);
    }
    if let Some(patience) = keys.optional("patience", |key| key.duration_over(&names))? {
        server = server.with_patience(patience);
    }
    if let Some(costs) = keys.optional("costs", costs)? {
        server = server.with_costs(costs);
    }
    if let Some(key) = keys.get("failures") {
        for kind in if key.is_list() { key.list()? } else { vec![key] } {
            server = server.with_failure(failure(&kind)?);
        }
        server.fault().map_or(Ok(()), |fault| Err(key.error(fault)))?;
    }
    let server = server
        .with_preempted_kept(keys.optional("keep_preempted", Key::boolean)? == Some(true))
        .with_blocking(blocking(keys)?.is_some())
        .with_reservations(links.clients(NEXT) > 0)
        .with_load_reports(links.clients("load") > 0);
    let lives = server.lives();
    Ok(Block::new(server).with_parts(lives))
}

fn failure(key: &Key<'_>) -> Result<Failure, FileError> {
    let table = key.table(&["uptime", "busy_time", "count", "repair", "job"])?;
    table.not_both("uptime", "busy_time")?;
    table.not_both("uptime", "count")?;
    table.not_both("busy_time", "count")?;
    let repair = table.require("repair", "\"exponential(5)\"")?.duration()?;
    let failure = match (table.get("busy_time"), table.get("count")) {
        (Some(busy_time), _) => Failure::after_busy_time(life(&busy_time)?, repair),
        (_, Some(count)) => Failure::after_count(life(&count)?, repair),
        _ => Failure::after_time(life(&table.require("uptime", "\"exponential(100)\"")?)?, repair),
    };
    let rule = table.optional("job", interruption)?;
    Ok(failure.with_interruption(rule.unwrap_or(Interruption::Resume)))
}

fn life(key: &Key<'_>) -> Result<Variate, FileError> {
    let life = key.variate()?;
    match life.as_distribution().map(|distribution| distribution.support().1) {
        Some(most) if most <= 0.0 || Time::new(most) == Time::ZERO => {
            Err(key.error(format!("`{}` must be above 0, or the machine never works", key.name())))
        }
        _ => key.duration(),
    }
}
