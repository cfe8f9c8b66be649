//! The trace for spreadsheets.

use std::io::{self, Write};

use serde_json::Value;

use super::jsonl::bag_text;
use super::{Scope, Writer};
use crate::{Error, Outcome, RootCoordinator, Step};

pub(super) struct Csv<'a>(csv::Writer<&'a mut dyn Write>);

impl<'a> Csv<'a> {
    pub(super) fn new(out: &'a mut dyn Write) -> Csv<'a> {
        Csv(csv::Writer::from_writer(out))
    }

    fn row(&mut self, cells: [&str; 10]) -> io::Result<()> {
        // The caller must be able to tell a closed pipe from other errors.
        self.0.write_record(cells).map_err(|error| match error.into_kind() {
            csv::ErrorKind::Io(error) => error,
            other => io::Error::other(format!("{other:?}")),
        })
    }
}

/// A user's text as a CSV cell that no spreadsheet takes for a formula.
pub fn spreadsheet_text(cell: &str) -> String {
    let is_formula =
        cell.trim_start().starts_with(['=', '+', '-', '@']) || cell.starts_with(['\t', '\r']);
    if is_formula { format!("'{cell}") } else { cell.to_owned() }
}

impl Writer for Csv<'_> {
    fn begin(&mut self, _: &RootCoordinator, _: &Scope<'_>) -> io::Result<()> {
        self.row([
            "step", "time", "model", "kind", "elapsed", "phase", "next", "inputs", "outputs",
            "state",
        ])
    }

    fn step(&mut self, step: Step<'_>, scope: &Scope<'_>) -> io::Result<()> {
        scope.transitions(step).try_for_each(|transition| {
            let state = transition.state().to_json();
            let phase = match &state["phase"] {
                Value::Null => String::new(),
                Value::String(text) => spreadsheet_text(text),
                other => other.to_string(),
            };
            let next = Some(transition.t_next()).filter(|next| next.is_finite());
            self.row([
                &step.number().to_string(),
                &step.time().to_string(),
                &spreadsheet_text(&transition.component().path()),
                &transition.kind().to_string(),
                &transition.elapsed().to_string(),
                &phase,
                &next.map(|next| next.to_string()).unwrap_or_default(),
                &bag_text(transition.inputs().map(|input| (input.to(), input.value()))),
                &bag_text(transition.outputs().map(|output| (output.from(), output.value()))),
                &transition.state().to_string(),
            ])
        })
    }

    fn end(&mut self, _: &Result<Outcome, Error>) -> io::Result<()> {
        self.0.flush()
    }
}
