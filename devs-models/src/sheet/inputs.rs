//! A table of timed inputs for the root model.

use std::path::Path;
use std::time::Duration;

use devs_core::{Error, Experiment, Limit, PortInfo, Prepared, Time};
use serde_json::{Value, json};

use super::clock::Clock;
use super::numbers::{Numbers, is_number};
use super::pairs::Pairs;
use super::timeline::Timeline;
use super::times::is_value;
use super::units::is_row_of_units;
use super::{Columns, Dates, Dialect, Row, Settled, Sheet, seconds_in};
use crate::FileError;

const COLUMNS: [&str; 3] = ["time", "port", "value"];
/// How the names start of columns that surely hold no values.
const REMARKS: [&str; 5] = ["remark", "note", "comment", "description", "date"];

/// Reads a table of `time`, `port` and `value`, and gives an experiment that holds those inputs.
///
/// A header may give the columns in any order, below any title. With no header they come in the
/// order above. A value is a number, `true`, `false`, text, or JSON. Other columns are left unread.
/// [`InputTable`] also gives the warnings.
///
/// ```
/// use devs_core::Experiment;
///
/// let path = std::env::temp_dir().join("devs-doc-inputs.csv");
/// std::fs::write(&path, "time;port;value\n12,5;request;walk\n")?;
/// let text = "format = 1\ninputs = ['request']\ncomponents.exit.type = 'sink'";
/// let model = devs_models::ModelFile::parse("open.toml", text)?.model();
///
/// let inputs = devs_models::read_inputs(&path, &model.prepare(&Experiment::new())?)?;
/// assert_eq!(model.start(&inputs)?.run()?.time().to_string(), "12.5");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// The first cell that is wrong or ambiguous, or that the model's root cannot take.
pub fn read_inputs(path: impl AsRef<Path>, model: &Prepared) -> Result<Experiment, FileError> {
    InputTable::read(path, model).map(InputTable::into_experiment)
}

/// What [`read_inputs`] reads, with the warnings about it.
#[derive(Debug, Clone)]
pub struct InputTable {
    experiment: Experiment,
    warnings: Vec<FileError>,
}

impl InputTable {
    /// Reads the table.
    ///
    /// # Errors
    /// As for [`read_inputs`].
    pub fn read(path: impl AsRef<Path>, model: &Prepared) -> Result<InputTable, FileError> {
        let sheet = Sheet::read(path.as_ref(), &Dialect::new(), Settled::InTheFile)?;
        if let Some(extra) = sheet.rows().nth(Limit::InputRows.size()) {
            let advice = Limit::InputRows.advice();
            return Err(sheet.error(
                &extra,
                0,
                format!("there are too many inputs: give fewer, {advice}"),
            ));
        }
        let (columns, [time_at, port_at, value_at]) = find_columns(&sheet)?;
        let unit = model.experiment().time_unit().and_then(seconds_in).map(Duration::from_secs);
        let start = model.experiment().start();
        let are_clocks = columns.rows().next().is_some_and(|row| Clock::is_one(row.cell(time_at)));
        let pairs = Pairs::new(&columns, &[]);
        let timeline =
            are_clocks.then(|| Timeline::of_moments(&pairs, time_at, None, unit)).transpose()?;
        let times = read_times(&pairs, time_at, timeline.as_ref(), start)?;
        let ports = model.structure().root().interface().inputs();
        let mut values = columns.numbers(value_at);
        let mut experiment = Experiment::new();
        for (row, &time) in columns.rows().zip(&times) {
            let port =
                find_port(ports, row.cell(port_at)).map_err(|e| sheet.error(&row, port_at, e))?;
            let cell = row.cell(value_at);
            let value = values
                .exact(cell)
                .and_then(|number| read_value(cell, number, port))
                .or_else(|fault| {
                    read_duration(cell, unit)
                        .filter(|number| port.check_json(number).is_ok())
                        .ok_or(fault)
                });
            let value = value.map_err(|message| sheet.error(&row, value_at, message))?;
            experiment = experiment.with_input(time, port.name(), value);
        }
        let dates = Dates::resembled_by(times.iter().map(|time| time.as_f64()))
            .filter(|_| start == Time::ZERO && !are_clocks);
        let warning = dates.map(|dates| columns.header_error(time_at, dates.doubt(sheet.settled)));
        Ok(InputTable { experiment, warnings: warning.into_iter().collect() })
    }

    /// What may have been misread.
    pub fn warnings(&self) -> &[FileError] {
        &self.warnings
    }

    /// An experiment that holds the inputs.
    pub fn into_experiment(self) -> Experiment {
        self.experiment
    }
}

/// The rows of data, and the position of each of the [`COLUMNS`].
fn find_columns(sheet: &Sheet) -> Result<(Columns<'_>, [usize; 3]), FileError> {
    let rows: Vec<Row> = sheet.rows().collect();
    rows.iter().try_for_each(|row| sheet.check_quotes(row))?;
    let is_header = |row: &Row| row.cells.iter().filter_map(|cell| column_named(cell)).count() >= 2;
    let (header, positions, skipped) = match rows.iter().position(is_header) {
        Some(at) => {
            let is_data = |row: &&Row| row.cells.len() > 1 && is_number(row.cell(0));
            if let Some(row) = rows[..at].iter().find(is_data) {
                return Err(sheet.error(
                    row,
                    0,
                    "this row of data is above the header: move it below",
                ));
            }
            let positions = positions(sheet, &rows[at])?;
            let [time, _, value] = positions;
            let is_units =
                |row: &Row| !is_value(row.cell(time)) && is_row_of_units(row, &[time, value]);
            (
                Some(rows[at].clone()),
                positions,
                at + 1 + usize::from(rows.get(at + 1).is_some_and(is_units)),
            )
        }
        None => {
            let is_data =
                |row: &Row| row.cells.len() > 1 && row.cells.iter().any(|cell| is_value(cell));
            let titles = rows.iter().take_while(|row| row.cells.len() == 1).count();
            (None, [0, 1, 2], if rows.iter().any(is_data) { titles } else { 0 })
        }
    };
    let width = header.as_ref().map_or(COLUMNS.len(), |header| header.cells.len());
    if let Some(row) = rows[skipped..].iter().find(|row| row.cells.len() > width) {
        let message = "this row has more cells than there are columns: name every column in a \
                       header, and put quotes round a cell that holds the separator";
        return Err(sheet.error(row, width, message));
    }
    let start = rows.get(skipped).map_or(sheet.text.text().len(), |row| row.bytes.start);
    Ok((Columns { sheet, header, width, start }, positions))
}

fn column_named(cell: &str) -> Option<usize> {
    COLUMNS.iter().position(|name| cell.eq_ignore_ascii_case(name))
}

/// A column that the header lacks lies beyond the end of every row.
fn positions(sheet: &Sheet, header: &Row) -> Result<[usize; 3], FileError> {
    let mut positions = [None; 3];
    let mut unknown = None;
    for (at, cell) in header.cells.iter().enumerate().filter(|(_, cell)| !cell.is_empty()) {
        match column_named(cell) {
            Some(which) if positions[which].is_none() => positions[which] = Some(at),
            Some(_) => {
                return Err(sheet.error(
                    header,
                    at,
                    format!("two columns are named `{cell}`: remove one"),
                ));
            }
            None if REMARKS.iter().any(|name| cell.to_lowercase().starts_with(name)) => {}
            None => unknown = unknown.or(Some(at)),
        }
    }
    match (positions.iter().position(Option::is_none), unknown) {
        // It may be the missing column under another name.
        (Some(missing), Some(at)) => {
            let (name, missing) = (header.cell(at), COLUMNS[missing]);
            let message = format!(
                "unknown column `{name}`, and no column `{missing}`: rename it, or add one"
            );
            Err(sheet.error(header, at, message))
        }
        (Some(missing @ 0..2), None) => Err(sheet.error(
            header,
            0,
            format!("there is no column `{}`: add one", COLUMNS[missing]),
        )),
        _ => Ok(positions.map(|position| position.unwrap_or(header.cells.len()))),
    }
}

/// The time of each row, from the `timeline` unless they are numbers. The earliest date is the
/// run's `start`.
fn read_times(
    pairs: &Pairs,
    at: usize,
    timeline: Option<&Timeline>,
    start: Time,
) -> Result<Vec<Time>, FileError> {
    let columns = pairs.columns;
    let has_dates = timeline.is_some_and(|timeline| timeline.zero.day().is_some());
    let zero = if has_dates { start } else { Time::ZERO };
    let mut numbers = columns.numbers(at);
    let mut read = |index: usize, cell: &str| {
        let time = match timeline {
            Some(timeline) if !cell.is_empty() => {
                zero + Time::new(timeline.time(timeline.readings[index], cell)?)
            }
            _ => read_number(&mut numbers, cell)?,
        };
        match time >= start && time.is_finite() {
            true => Ok(time),
            false => {
                Err(format!("the time must be from {start}, when the run starts, to {}", Time::MAX))
            }
        }
    };
    let times = columns.rows().enumerate().map(|(index, row)| {
        read(index, row.cell(at)).map_err(|message| columns.sheet.error(&row, at, message))
    });
    let times = times.collect::<Result<Vec<Time>, _>>()?;
    let advice =
        "write dates as 2024-03-01 in a column `date` and times as 08:05, or sort the rows";
    let starts_again = || pairs.days().is_some() || timeline.is_some_and(Timeline::passes_midnight);
    if !has_dates && !times.is_sorted() && starts_again() {
        return Err(
            columns.header_error(at, format!("the times seem to start again each day: {advice}"))
        );
    }
    Ok(times)
}

fn read_number(numbers: &mut Numbers, cell: &str) -> Result<Time, String> {
    let time = numbers.exact(cell)?.and_then(|number| number.parse().ok());
    time.ok_or_else(|| format!("`{cell}` is not a time: each row is a time, a port and a value"))
}

/// A cell such as `0:03:25`, in the model's unit.
fn read_duration(cell: &str, unit: Option<Duration>) -> Option<Value> {
    let Ok(Some(Clock::Duration(seconds))) = Clock::read(cell, || None) else { return None };
    Some(json!(seconds / unit?.as_secs_f64()))
}

fn find_port<'a>(ports: &'a [PortInfo], name: &str) -> Result<&'a PortInfo, String> {
    ports.iter().find(|port| port.name() == name).ok_or_else(|| match ports {
        [] => "the model has no input ports: declare `inputs` at the top level of its file, or \
               in Rust make its root with `Coupled::with_ports`"
            .to_owned(),
        _ => Error::unknown("input port", name, ports.iter().map(PortInfo::name)).to_string(),
    })
}

/// What a user typed for one of these ports, read as a cell of a table of inputs is.
pub fn typed_input(ports: &[PortInfo], port: &str, text: &str) -> Result<Value, String> {
    let number = text.parse().is_ok_and(f64::is_finite).then(|| text.to_owned());
    read_value(text, number, find_port(ports, port)?)
}

/// The first reading of the cell that the port takes. `number` is the cell as a plain number.
fn read_value(cell: &str, number: Option<String>, port: &PortInfo) -> Result<Value, String> {
    let whole =
        |number: f64| (number.fract() == 0.0 && number.abs() < 9e15).then(|| json!(number as i64));
    let readings = match (number, cell.to_lowercase().parse::<bool>()) {
        (Some(number), _) => {
            let real = number.parse::<f64>().ok();
            vec![real.and_then(whole), number.parse().ok(), real.map(Value::from)]
        }
        (_, Ok(truth)) => vec![Some(truth.into())],
        _ if cell.is_empty() => vec![Some(Value::Null), Some(json!({}))],
        // Broken JSON must not pass for text.
        _ if cell.starts_with(['{', '[', '"']) => {
            let value = cell.parse().map_err(|error| format!("this is not valid JSON: {error}"))?;
            return port.check_json(&value).map(|()| value).map_err(|error| error.to_string());
        }
        _ => Vec::new(),
    };
    let mut readings: Vec<Value> = readings.into_iter().flatten().chain([cell.into()]).collect();
    let best = readings.iter().position(|value| port.check_json(value).is_ok()).unwrap_or(0);
    port.check_json(&readings[best]).map_err(|error| error.to_string())?;
    Ok(readings.swap_remove(best))
}
