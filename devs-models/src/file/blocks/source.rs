//! The `source` type.

use std::sync::Arc;
use std::time::Duration;

use devs_core::{Interface, Time};

use super::changes::{self, ATTRIBUTES, CLASS, COST, PRIORITY};
use super::{Block, BlockType, Key, Keys, Links, Plan, key};
use crate::blocks::whole_batch;
use crate::sheet::{UNITS, seconds_in};
use crate::{ArrivalLog, Dialect, FileError, RateTable, Replay, Source, Variables, Variate};

pub(super) const TYPE: BlockType = BlockType {
    name: "source",
    description: "Creates jobs: at random intervals, at a changing rate, by a timetable or from a file.",
    keys: &[
        key("interarrival", None, "The time between arrivals. The first comes after one."),
        key("at", None, "A list of arrival times, in place of `interarrival`."),
        key(
            "rates",
            None,
            "A list of [time, rate] for Poisson arrivals, in place of `interarrival`.",
        ),
        key("period", None, "The time after which `at` or `rates` starts again."),
        key("file", None, "A CSV file with a job in each row, in place of `interarrival`."),
        key("times", Some("time"), "The file's column of arrival times."),
        key("gaps", Some("gap"), "The file's column of times between arrivals."),
        key(
            "unit",
            None,
            "What the file's dates and clock times are turned into, if not the `time_unit`.",
        ),
        key(
            "origin",
            None,
            "The time in the file that is time 0. For dates it is otherwise the earliest.",
        ),
        key("ignore", None, "A list of the file's columns to leave unread."),
        key("encoding", None, "The file's code page, such as windows-1250."),
        key("separator", None, "What separates the file's cells, if that is in doubt."),
        key("decimal", None, "The file's decimal mark, point or comma, if that is in doubt."),
        key("date_order", None, "The order in the file's dates: dmy, mdy or ymd."),
        key("clock", None, "What 3:25 means in the file: h:mm or m:ss."),
        key("header", None, "Whether a row of the file names its columns."),
        key(
            "dates",
            None,
            "What the file's times are, if numbers: serial, epoch, epoch_ms or none.",
        ),
        key("totals", Some("find"), "With none, a last row that sums up the others is data."),
        key("batch", Some("1"), "The number of jobs in each arrival."),
        key("limit", Some("inf"), "The most jobs to create."),
        CLASS,
        PRIORITY,
        COST,
        ATTRIBUTES,
    ],
    interface: || Interface::of(&Source::every(1.0)),
    plan,
    build,
};

const DIALECT: [&str; 8] =
    ["encoding", "separator", "decimal", "date_order", "clock", "header", "dates", "totals"];

fn arrivals<'a>(keys: &Keys<'a>) -> Result<Key<'a>, FileError> {
    let arrivals = keys.one_of(&["interarrival", "at", "rates", "file"], "\"exponential(1)\"")?;
    keys.only_with("period", &["at", "rates"])?;
    for key in ["times", "gaps", "unit", "origin", "ignore"].into_iter().chain(DIALECT) {
        keys.only_with(key, &["file"])?;
    }
    keys.not_both("times", "gaps")?;
    keys.not_both("gaps", "origin")?;
    Ok(arrivals)
}

fn plan(keys: &Keys<'_>) -> Result<Plan, FileError> {
    let arrivals = arrivals(keys)?;
    let listed = match arrivals.name() {
        "at" => arrivals.list()?.len(),
        "file" => {
            let log = replay(keys, &arrivals)?;
            log.attributes().iter().for_each(|name| arrivals.sets_attribute(name));
            keys.setting.classes.borrow_mut().note_replayed(&log);
            log.jobs()
        }
        _ => 0,
    };
    let limit = keys.optional("limit", Key::whole)?.filter(|&limit| limit != u64::MAX);
    changes::plan(keys, Plan::new().output("out").jobs(limit.unwrap_or(listed as u64)))
}

fn build(keys: &Keys<'_>, _: &Links<'_>) -> Result<Block, FileError> {
    let (arrivals, period) = (arrivals(keys)?, keys.get("period"));
    let limit = keys.optional("limit", Key::whole)?.unwrap_or(u64::MAX);
    let mut source = match arrivals.name() {
        "at" => timetable(&arrivals, period)?,
        "rates" => Source::poisson(rates(&arrivals, period)?),
        "file" => {
            let log = replay(keys, &arrivals)?;
            log.warnings().iter().for_each(|warning| arrivals.warn(warning.in_one_line()));
            ArrivalLog::clone(&log).into_source()
        }
        _ => renewal(&arrivals, limit)?,
    };
    if let Some(size) = keys.optional("batch", batch)? {
        source = source.with_batch(size);
    }
    let changes = changes::read(keys, &Variables::new())?;
    let streams = changes.len();
    Ok(Block::new(source.with_limit(limit).with_changes(changes)).with_parts(streams))
}

fn renewal(interarrival: &Key<'_>, limit: u64) -> Result<Source, FileError> {
    let written = interarrival.written()?;
    if let Some(name) = written.expression().names().into_iter().find(|n| n.starts_with("job.")) {
        return Err(written.name_error(name, "there is no job between arrivals: leave this out"));
    }
    let gap = interarrival.duration()?;
    if gap.reads_clock() {
        interarrival.warn(format!(
            "`{}` reads `now` only when an `interarrival` begins, so a long one passes over a busy \
             period: for arrivals at a rate that changes with time, use `rates`",
            interarrival.component()
        ));
    }
    let is_instant =
        gap.as_distribution().is_some_and(|gap| Time::new(gap.support().1) == Time::ZERO);
    if is_instant && limit == u64::MAX {
        let message = "time would never advance: make `interarrival` above 0, or set `limit`";
        return Err(interarrival.error(message));
    }
    Ok(Source::every(gap))
}

/// A size that is wrong every time is refused here, and any other when it is drawn.
fn batch(batch: &Key<'_>) -> Result<Variate, FileError> {
    let size = batch.variate()?;
    if let Some((least, most)) = size.as_distribution().map(|size| size.support())
        && (least == most || most < 0.0)
    {
        whole_batch(most).map_err(|message| batch.error(message))?;
    }
    Ok(size)
}

fn timetable(at: &Key<'_>, period: Option<Key<'_>>) -> Result<Source, FileError> {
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
    times.retain(|time| time.is_finite());
    match period {
        Some(period) => Source::repeating(times, period.time()?).map_err(|e| period.error(e)),
        None => Ok(Source::at(times)),
    }
}

fn rates(list: &Key<'_>, period: Option<Key<'_>>) -> Result<RateTable, FileError> {
    let mut rates = Vec::new();
    for entry in list.list()? {
        let [time, rate] = entry.tuple("`[time, rate]`, as in `[[0, 2], [240, 0.5]]`")?;
        rates.push((time.time()?, rate.number()?));
        // Checked with the entry before it, so that a fault gets its own line.
        RateTable::new(rates[rates.len().saturating_sub(2)..].to_vec())
            .map_err(|e| entry.error(e))?;
    }
    let table = RateTable::new(rates).map_err(|error| list.error(error))?;
    match period {
        Some(period) => table.with_period(period.time()?).map_err(|error| period.error(error)),
        None => Ok(table),
    }
}

/// The file is read once for all runs, so these keys are taken as they stand.
fn replay(keys: &Keys<'_>, file: &Key<'_>) -> Result<Arc<ArrivalLog>, FileError> {
    let literal = |key: &Key<'_>| key.item().value().map(|value| value.to_string());
    file.load(|path| {
        let mut dialect = Dialect::new();
        for key in DIALECT.iter().filter_map(|name| keys.get(name)) {
            dialect =
                dialect.with_written(key.name(), &literal(&key)?).map_err(|e| key.error(e))?;
        }
        let mut replay = Replay::new(path).with_dialect(dialect);
        for (key, set) in [
            ("times", Replay::with_times as fn(_, &str) -> _),
            ("gaps", Replay::with_gaps),
            ("origin", Replay::with_origin),
        ] {
            replay =
                keys.optional(key, literal)?.iter().fold(replay, |replay, text| set(replay, text));
        }
        let named = keys.setting.time_unit.and_then(seconds_in);
        let unit = keys.optional("unit", |unit| unit.item().choice(&UNITS))?;
        if let Some(seconds) = unit.or(named) {
            replay = replay.with_unit(Duration::from_secs(seconds));
        }
        let ignored = keys.optional("ignore", Key::list)?.unwrap_or_default();
        let replay =
            replay.with_ignored(ignored.iter().map(literal).collect::<Result<Vec<_>, _>>()?);
        let mut log = replay.read().map_err(|error| match error.line() {
            Some(_) => error,
            None => file.error(format!("`{}`: {}", error.file(), error.message())),
        })?;
        // It is easily taken for the unit that the file's numbers are in.
        if let Some(key) = keys.get("unit")
            && log.has_numeric_times()
            && named.is_some_and(|named| unit != Some(named))
        {
            log.warn(key.error(
                "`unit` is what dates and durations are turned into, not what the file's numbers \
                 count, and it differs from the `time_unit`: remove it",
            ));
        }
        Ok(log)
    })
}
