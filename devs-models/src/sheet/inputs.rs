//! A table of timed inputs for the root model.

use std::path::Path;

use devs_core::{Error, Experiment, Limit, PortInfo, Prepared, Time};
use serde_json::{Value, json};

use super::numbers::{Numbers, is_number};
use super::{Dialect, Row, Settled, Sheet};
use crate::FileError;

const COLUMNS: [&str; 3] = ["time", "port", "value"];

/// Reads a table of `time`, `port` and `value`, and gives an experiment that holds those inputs.
///
/// A header may give the columns in any order, below any title. With no header they come in the
/// order above. A value is a number, `true`, `false`, text, or JSON.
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
    let sheet = Sheet::read(path.as_ref(), &Dialect::new(), Settled::InTheFile)?;
    if let Some(extra) = sheet.rows().nth(Limit::InputRows.size()) {
        let advice = Limit::InputRows.advice();
        return Err(sheet.error(
            &extra,
            0,
            format!("there are too many inputs: give fewer, {advice}"),
        ));
    }
    let rows: Vec<Row> = sheet.rows().collect();
    rows.iter().try_for_each(|row| sheet.check_quotes(row))?;
    let (columns, rows) = find_columns(&sheet, &rows)?;
    let [mut times, _, mut values] = columns.map(|at| Numbers::new(&sheet, sheet.rows(), at));
    let ports = model.structure().root().interface().inputs();
    rows.iter().try_fold(Experiment::new(), |experiment, row| {
        let cell = |which: usize| row.cell(columns[which]);
        let refuse = |which: usize, message: String| sheet.error(row, columns[which], message);
        if let Some(extra) =
            (0..row.cells.len()).find(|at| !columns.contains(at) && !row.cells[*at].is_empty())
        {
            return Err(sheet.error(
                row,
                extra,
                "this row has more cells than time, port and value: \
                put quotes round a cell that holds the separator",
            ));
        }
        let time =
            read_time(&mut times, cell(0), model.experiment().start()).map_err(|e| refuse(0, e))?;
        let port = find_port(ports, cell(1)).map_err(|message| refuse(1, message))?;
        let value = values
            .exact(cell(2))
            .and_then(|number| read_value(cell(2), number, port))
            .map_err(|message| refuse(2, message))?;
        Ok(experiment.with_input(time, port.name(), value))
    })
}

/// The position of each column, and the rows of data.
fn find_columns<'a>(
    sheet: &Sheet,
    rows: &'a [Row<'a>],
) -> Result<([usize; 3], &'a [Row<'a>]), FileError> {
    let is_data = |row: &Row| row.cells.len() > 1 && row.cells.iter().any(|cell| is_number(cell));
    let column = |cell: &str| COLUMNS.iter().position(|name| cell.eq_ignore_ascii_case(name));
    let is_header = |row: &Row| row.cells.iter().filter_map(|cell| column(cell)).count() >= 2;
    let Some(at) = rows.iter().position(is_header) else {
        let titles = rows.iter().take_while(|row| row.cells.len() == 1).count();
        let has_data = rows.iter().any(is_data);
        return Ok(([0, 1, 2], &rows[if has_data { titles } else { 0 }..]));
    };
    let header = &rows[at];
    if let Some(row) = rows[..at].iter().find(|row| row.cells.len() > 1 && is_number(row.cell(0))) {
        return Err(sheet.error(row, 0, "this row of data is above the header: move it below"));
    }
    let mut columns = [usize::MAX; 3];
    for (position, cell) in header.cells.iter().enumerate().filter(|(_, cell)| !cell.is_empty()) {
        match column(cell) {
            Some(which) if columns[which] == usize::MAX => columns[which] = position,
            Some(_) => {
                return Err(sheet.error(
                    header,
                    position,
                    format!("two columns are named `{cell}`: remove one"),
                ));
            }
            None => {
                return Err(sheet.error(header, position, Error::unknown("column", cell, COLUMNS)));
            }
        }
    }
    match columns[..2].iter().position(|&position| position == usize::MAX) {
        Some(which) => {
            Err(sheet.error(header, 0, format!("there is no column `{}`: add one", COLUMNS[which])))
        }
        None => Ok((columns, &rows[at + 1..])),
    }
}

fn read_time(times: &mut Numbers, cell: &str, start: Time) -> Result<Time, String> {
    match times.exact(cell)?.and_then(|number| number.parse::<Time>().ok()) {
        Some(time) if time >= start && time.is_finite() => Ok(time),
        Some(_) => {
            Err(format!("the time must be from {start}, when the run starts, to {}", Time::MAX))
        }
        None => Err(format!("`{cell}` is not a time: each row is a number, a port and a value")),
    }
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
