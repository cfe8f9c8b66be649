//! The tables of process blocks.

use std::collections::HashSet;

use devs_core::{Time, suggest};

use super::params::Bindings;
use crate::blocks::Variate;
use crate::reader::{FileError, Item, Place, Table, Written};
use crate::variate::JobNames;
use crate::{BlockType, Discipline, Router, Server, Sink, Source};

const DISCIPLINES: [(&str, Discipline); 3] =
    [("fifo", Discipline::Fifo), ("lifo", Discipline::Lifo), ("priority", Discipline::Priority)];

/// A block as written, before the parameters have values.
#[derive(Debug)]
pub(super) enum BlockSpec {
    Source(Box<SourceSpec>),
    Server(Box<ServerSpec>),
    Router(Box<List<Written>>),
    Sink,
}

#[derive(Debug, Clone)]
pub(super) enum Block {
    Source(Source),
    Server(Box<Server>),
    Router(Router),
    Sink(Sink),
}

#[derive(Debug)]
pub(super) struct SourceSpec {
    interarrival: Option<Written>,
    at: Option<List<Written>>,
    limit: Option<Written>,
    priority: Option<Written>,
}

#[derive(Debug)]
pub(super) struct ServerSpec {
    service: Written,
    servers: Option<Written>,
    schedule: Option<List<[Written; 2]>>,
    queue_capacity: Option<Written>,
    discipline: Option<Written>,
}

#[derive(Debug)]
pub(super) struct List<T> {
    place: Place,
    elements: Vec<T>,
}

impl<T> List<T> {
    fn read(item: &Item, read: fn(&Item) -> Result<T, FileError>) -> Result<List<T>, FileError> {
        let elements = item.list()?.iter().map(read).collect::<Result<_, _>>()?;
        Ok(List { place: item.place().clone(), elements })
    }
}

fn not_both(table: &Table, first: &str, second: &str) -> Result<(), FileError> {
    match table.get(first).and(table.get(second)) {
        Some(item) => Err(item.key_error(format!("give `{first}` or `{second}`, not both"))),
        None => Ok(()),
    }
}

fn schedule_entry(entry: &Item) -> Result<[Written; 2], FileError> {
    match entry.as_list() {
        Some([time, servers]) => Ok([time.expression()?, servers.expression()?]),
        _ => Err(entry.error("write each entry as `[time, servers]`, as in `[[0, 2], [240, 1]]`")),
    }
}

impl BlockSpec {
    pub(super) fn read(
        block: &BlockType,
        table: &Table,
        params: &HashSet<&str>,
    ) -> Result<BlockSpec, FileError> {
        let keys: Vec<&str> = block.keys().iter().map(|key| key.name()).chain(["type"]).collect();
        table.allow(&keys)?;
        let optional = |key| table.optional(key, Item::expression);
        Ok(match block.name() {
            "source" => {
                not_both(table, "interarrival", "at")?;
                if table.get("at").is_none() {
                    table.require("interarrival", "\"exponential(1)\"")?;
                }
                BlockSpec::Source(Box::new(SourceSpec {
                    interarrival: optional("interarrival")?,
                    at: table.optional("at", |at| List::read(at, Item::expression))?,
                    limit: optional("limit")?,
                    priority: optional("priority")?,
                }))
            }
            "server" => {
                not_both(table, "servers", "schedule")?;
                // A parameter named `priority` does not hide the discipline.
                let discipline = |item: &Item| match item.choice(&DISCIPLINES) {
                    Ok(_) => item.expression_or_text(&HashSet::new()),
                    Err(_) => item.expression_or_text(params),
                };
                BlockSpec::Server(Box::new(ServerSpec {
                    service: table.require("service", "\"exponential(1)\"")?.expression()?,
                    servers: optional("servers")?,
                    schedule: table.optional("schedule", |s| List::read(s, schedule_entry))?,
                    queue_capacity: optional("queue_capacity")?,
                    discipline: table.optional("discipline", discipline)?,
                }))
            }
            "router" => {
                let weights = table.require("weights", "[1, 1]")?;
                let list = List::read(weights, Item::expression)?;
                if list.elements.is_empty() {
                    return Err(weights.error("give a weight for each output, as in `[1, 1]`"));
                }
                BlockSpec::Router(Box::new(list))
            }
            _ => BlockSpec::Sink,
        })
    }

    pub(super) fn inputs(&self) -> Vec<String> {
        if let BlockSpec::Source(_) = self { Vec::new() } else { vec!["in".into()] }
    }

    pub(super) fn outputs(&self) -> Vec<String> {
        match self {
            BlockSpec::Source(_) => vec!["out".into()],
            BlockSpec::Server(_) => vec!["out".into(), "balk".into()],
            BlockSpec::Router(ways) => {
                (1..=ways.elements.len()).map(|n| format!("out{n}")).collect()
            }
            BlockSpec::Sink => Vec::new(),
        }
    }

    /// Whether nothing can ever leave by this output.
    pub(super) fn is_silent(&self, output: &str) -> bool {
        matches!(self, BlockSpec::Server(server) if server.queue_capacity.is_none())
            && output == "balk"
    }

    /// The most jobs that the block creates, or 0 if there is no such number.
    pub(super) fn jobs(&self, params: &Bindings<'_>) -> u64 {
        let BlockSpec::Source(source) = self else { return 0 };
        let limit = source.limit.as_ref().and_then(|limit| limit.whole(params.binder()).ok());
        let listed = source.at.as_ref().map_or(0, |at| at.elements.len() as u64);
        limit.filter(|&limit| limit != u64::MAX).unwrap_or(listed)
    }

    pub(super) fn duration(&self) -> Option<&Written> {
        match self {
            BlockSpec::Source(source) => source.interarrival.as_ref(),
            BlockSpec::Server(server) => Some(&server.service),
            _ => None,
        }
    }

    pub(super) fn expressions(&self) -> Vec<&Written> {
        match self {
            BlockSpec::Source(source) => {
                let at = source.at.iter().flat_map(|at| &at.elements);
                let single = [&source.interarrival, &source.limit, &source.priority];
                single.into_iter().flatten().chain(at).collect()
            }
            BlockSpec::Server(server) => {
                let schedule = server.schedule.iter().flat_map(|s| s.elements.as_flattened());
                let single = [&server.servers, &server.queue_capacity, &server.discipline];
                single.into_iter().flatten().chain([&server.service]).chain(schedule).collect()
            }
            BlockSpec::Router(weights) => weights.elements.iter().collect(),
            BlockSpec::Sink => Vec::new(),
        }
    }

    pub(super) fn build(&self, params: &Bindings<'_>) -> Result<Block, FileError> {
        Ok(match self {
            BlockSpec::Source(source) => Block::Source(source.build(params)?),
            BlockSpec::Server(server) => Block::Server(Box::new(server.build(params)?)),
            BlockSpec::Router(weights) => {
                let numbers = weights.elements.iter().map(|weight| weight.number(params.binder()));
                let router = Router::weighted(numbers.collect::<Result<Vec<_>, _>>()?);
                Block::Router(router.map_err(|error| weights.place.error(error))?)
            }
            BlockSpec::Sink => Block::Sink(Sink::new()),
        })
    }
}

fn variate(written: &Written, params: &Bindings<'_>) -> Result<Variate, FileError> {
    let mut names = JobNames::default();
    let formula = written
        .compile(|name| params.binder()(name).or_else(|error| names.bind(name).ok_or(error)))?;
    if formula.as_constant().is_some() {
        written.number(params.binder())?;
    }
    Ok(names.finish(formula))
}

/// A duration is refused here if it is always negative, and otherwise when a draw is.
fn duration(written: &Written, params: &Bindings<'_>) -> Result<Variate, FileError> {
    let variate = variate(written, params)?;
    match variate.as_distribution() {
        Some(always) if always.support().1 < 0.0 => Err(written.error(format!(
            "`{}` is a duration, so it must be 0 or more, not {always}",
            written.key()
        ))),
        _ => Ok(variate),
    }
}

fn count(written: &Written, params: &Bindings<'_>) -> Result<usize, FileError> {
    Ok(written.whole(params.binder())?.try_into().unwrap_or(usize::MAX))
}

impl SourceSpec {
    fn build(&self, params: &Bindings<'_>) -> Result<Source, FileError> {
        let limit = self.limit.as_ref().map_or(Ok(u64::MAX), |l| l.whole(params.binder()))?;
        let source = if let Some(interarrival) = &self.interarrival {
            let gap = duration(interarrival, params)?;
            if matches!(gap.as_distribution(), Some(gap) if Time::new(gap.support().1) == Time::ZERO)
                && limit == u64::MAX
            {
                let message =
                    "time would never advance: make `interarrival` above 0, or set `limit`";
                return Err(interarrival.error(message));
            }
            Source::renewal(gap)
        } else {
            let mut times: Vec<Time> = Vec::new();
            for written in self.at.iter().flat_map(|at| &at.elements) {
                let time = written.time(params.binder())?;
                if let Some(earlier) = times.last().filter(|&&earlier| earlier > time) {
                    let message = format!("`at` is out of order: {time} is listed after {earlier}");
                    return Err(written.error(message));
                }
                times.push(time);
            }
            Source::at(times.into_iter().filter(|time| time.is_finite()))
        };
        let source = source.with_limit(limit);
        Ok(match &self.priority {
            Some(priority) => source.with_priority_of(variate(priority, params)?),
            None => source,
        })
    }
}

impl ServerSpec {
    fn build(&self, params: &Bindings<'_>) -> Result<Server, FileError> {
        let mut server = Server::of(duration(&self.service, params)?);
        if let Some(servers) = &self.servers {
            server = server.with_servers(count(servers, params)?);
        }
        if let Some(schedule) = &self.schedule {
            let mut entries: Vec<(Time, usize)> = Vec::new();
            let mut place = &schedule.place;
            for [written, servers] in &schedule.elements {
                let time = written.time(params.binder())?;
                let is_late = entries.last().is_some_and(|&(earlier, _)| earlier >= time);
                entries.push((time, count(servers, params)?));
                if is_late {
                    place = written.place();
                    break;
                }
            }
            server = server.with_schedule(entries).map_err(|error| place.error(error))?;
        }
        if let Some(capacity) = &self.queue_capacity {
            server = server.with_queue_capacity(count(capacity, params)?);
        }
        if let Some(written) = &self.discipline {
            let name = written.constant(params.binder())?.to_string();
            let known = DISCIPLINES.iter().find(|(known, _)| known.eq_ignore_ascii_case(&name));
            let (_, discipline) = known.ok_or_else(|| {
                let advice = suggest(&name, DISCIPLINES.map(|(name, _)| name));
                written.error(format!("unknown discipline `{name}`: {advice}"))
            })?;
            server = server.with_discipline(*discipline);
        }
        Ok(server)
    }
}
