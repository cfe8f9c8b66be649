//! The trace for spreadsheets.

use std::io::{self, Write};

use super::jsonl::bag_text;
use super::{Scope, Writer};
use crate::observe::shown::Infinity;
use crate::{Component, Error, Outcome, RootCoordinator, Selection, Step, Time};

pub(super) struct Csv<'a> {
    out: csv::Writer<&'a mut dyn Write>,
    has_start_and_end: bool,
}

/// A transition, or a state at the start or the end.
struct Row<'a> {
    time: Time,
    component: Component<'a>,
    kind: &'a str,
    elapsed: Time,
    inputs: String,
    outputs: String,
    state: String,
}

impl<'a> Csv<'a> {
    pub(super) fn new(out: &'a mut dyn Write, has_start_and_end: bool) -> Csv<'a> {
        Csv { out: csv::Writer::from_writer(out), has_start_and_end }
    }

    fn row(&mut self, root: &RootCoordinator, row: &Row<'_>) -> io::Result<()> {
        let next = Some(root.t_next(row.component)).filter(|next| next.is_finite());
        self.cells([
            &root.steps().to_string(),
            &row.time.to_string(),
            &spreadsheet_text(&row.component.path()),
            row.kind,
            &row.elapsed.to_string(),
            &phase(root, row.component).unwrap_or_default(),
            &next.map(|next| next.to_string()).unwrap_or_default(),
            &row.inputs,
            &row.outputs,
            &row.state,
        ])
    }

    fn state_rows(
        &mut self,
        kind: &str,
        time: Time,
        root: &RootCoordinator,
        scope: &Scope<'_>,
    ) -> io::Result<()> {
        if !self.has_start_and_end {
            return Ok(());
        }
        scope.states_at(root, time).try_for_each(|(component, state)| {
            let elapsed = time - root.t_last(component);
            let [inputs, outputs] = Default::default();
            self.row(root, &Row { time, component, kind, elapsed, inputs, outputs, state })
        })
    }

    fn cells(&mut self, cells: [&str; 10]) -> io::Result<()> {
        // The caller must be able to tell a closed pipe from other errors.
        self.out.write_record(cells).map_err(|error| match error.into_kind() {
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

fn phase(root: &RootCoordinator, component: Component<'_>) -> Option<String> {
    let mut selection = Selection::default();
    *selection.part_mut(&["phase"]) = Selection::WHOLE;
    let state = root.state_of(component)?.read(&selection);
    let phase = state.phase()?;
    Some(phase.name().map_or_else(|| phase.to_string(), spreadsheet_text))
}

impl Writer for Csv<'_> {
    fn begin(&mut self, root: &RootCoordinator, scope: &Scope<'_>) -> io::Result<()> {
        self.cells([
            "step", "time", "model", "kind", "elapsed", "phase", "next", "inputs", "outputs",
            "state",
        ])?;
        self.state_rows("start", scope.start, root, scope)
    }

    fn step(&mut self, step: Step<'_>, scope: &Scope<'_>) -> io::Result<()> {
        scope.transitions(step).try_for_each(|transition| {
            let row = Row {
                time: step.time(),
                component: transition.component(),
                kind: &transition.kind().to_string(),
                elapsed: transition.elapsed(),
                inputs: bag_text(transition.inputs().map(|input| (input.to(), input.value()))),
                outputs: bag_text(transition.outputs().map(|sent| (sent.from(), sent.value()))),
                state: scope.state_json(transition.state(), Infinity::Null),
            };
            self.row(step.root(), &row)
        })
    }

    fn end(
        &mut self,
        result: &Result<Outcome, Error>,
        root: &RootCoordinator,
        scope: &Scope<'_>,
    ) -> io::Result<()> {
        if let Ok(outcome) = result {
            self.state_rows("end", outcome.time(), root, scope)?;
        }
        self.out.flush()
    }
}
