//! What a replayed table's other columns set in each job.

use super::numbers::{Numbers, is_number};
use super::{Columns, Row, Sheet};
use crate::blocks::Target;
use crate::variate::JobNames;
use crate::{Datum, FileError, Job, Values};

pub(super) fn targets<'a>(
    columns: &Columns<'a>,
    ignored: &[String],
    time_column: usize,
) -> Result<Vec<Field<'a>>, FileError> {
    let ignored = ignored.iter().map(|name| columns.position(name));
    let ignored = ignored.collect::<Result<Vec<_>, _>>()?;
    let mut targets = Vec::new();
    let names = columns.names();
    for (position, name) in names.iter().cloned().enumerate() {
        let target = match name.as_str() {
            _ if !name.is_empty() && names[..position].contains(&name) => {
                let message = format!("two columns are named `{name}`: rename one");
                return Err(columns.header_error(position, message));
            }
            _ if position == time_column || ignored.contains(&position) => continue,
            // Row numbers often have no header, and the source numbers the jobs itself.
            "" | "id" => continue,
            "class" => Target::Class,
            "priority" => Target::Priority,
            "cost" => Target::Cost,
            _ if JobNames::fields().any(|field| field == name) => {
                let message = format!(
                    "every job has its own `{name}`: rename this column, or list it in `ignore`"
                );
                return Err(columns.header_error(position, message));
            }
            _ => Target::Attribute(name.into()),
        };
        let cells = columns.rows().filter(|row| !row.cell(position).is_empty());
        let vote = |row: Row| if is_number(row.cell(position)) { 1 } else { -1 };
        let is_numeric = match target {
            Target::Class => false,
            Target::Attribute(_) => cells.map(vote).sum::<i64>() >= 0,
            _ => true,
        };
        targets.push(Field {
            position,
            target,
            numbers: is_numeric.then(|| columns.numbers(position)),
        });
    }
    Ok(targets)
}

pub(super) struct Field<'a> {
    pub(super) position: usize,
    pub(super) target: Target,
    /// In a column that is mostly numbers, text is a mistake.
    numbers: Option<Numbers<'a>>,
}

pub(super) fn read_job(sheet: &Sheet, row: &Row, columns: &mut [Field]) -> Result<Job, FileError> {
    let mut filled = columns.iter_mut().filter(|column| !row.cell(column.position).is_empty());
    filled.try_fold(Job::new(0), |job, column| {
        let cell = row.cell(column.position);
        let value = match (&mut column.numbers, cell.to_lowercase().parse::<bool>()) {
            (Some(numbers), _) => numbers.read(cell).and_then(|number| {
                let number = number.map(Datum::Number);
                number.ok_or_else(|| {
                    format!("`{cell}` is not a number: correct it, or empty the cell")
                })
            }),
            (_, Ok(truth)) if column.target != Target::Class => Ok(truth.into()),
            _ => Ok(cell.into()),
        };
        let job = value.and_then(|value| column.target.set(job, &mut Values::default(), value));
        job.map_err(|message| sheet.error(row, column.position, message))
    })
}
