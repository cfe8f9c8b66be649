//! Writing a run's trace, step by step, in constant memory.

pub(crate) mod csv;
mod jsonl;
mod long_lists;
mod text;
mod vcd;
mod vcd_text;

use std::io::{self, Write};
use std::ops::{ControlFlow, Range};

use crate::choice::choice;
use crate::observe::shown::Infinity;
use crate::{Component, Data, Emission, End, Error, Outcome, RootCoordinator, RunWarning};
use crate::{RunWarningKind, Selection, Signal, Step, Time, Transition};

choice!(
    /// The form of a trace. The book describes each.
    TraceFormat, "trace format" {
        /// For people to read.
        #[default]
        Text = "text",
        /// JSON Lines: a header with the structure, and then a line for each transition.
        Jsonl = "jsonl",
        /// A table with a row for each transition, for spreadsheets.
        Csv = "csv",
        /// A value change dump, for waveform viewers.
        Vcd = "vcd"
    }
);

/// Why a trace was not completed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum TraceError {
    /// A filter is wrong, or the run failed. The trace holds all that came before.
    #[error(transparent)]
    Run(#[from] Error),
    /// The trace could not be written.
    #[error(transparent)]
    Write(#[from] io::Error),
}

/// Runs a model and writes its trace.
///
/// ```
/// use devs_core::{Coupled, Experiment, RootCoordinator, TraceFormat, Tracer};
///
/// let mut root = RootCoordinator::new(Coupled::new("model"), &Experiment::new())?;
/// let mut trace = Vec::new();
/// Tracer::new(TraceFormat::Jsonl).with_from(10).write(&mut root, &mut trace)?;
/// assert!(trace.starts_with(br#"{"format":1,"#));
/// # Ok::<(), devs_core::TraceError>(())
/// ```
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Tracer {
    format: TraceFormat,
    has_protocol: bool,
    only: Vec<String>,
    from: Option<Time>,
    to: Option<Time>,
    most_items: Option<usize>,
    has_start_and_end: bool,
    shows_infinity: bool,
}

/// What a trace shows of a run.
struct Scope<'a> {
    only: &'a [String],
    /// The ids of the subtrees at those paths.
    subtrees: Vec<Range<u32>>,
    has_protocol: bool,
    start: Time,
    most_items: Option<usize>,
}

impl Scope<'_> {
    fn state_json(&self, state: Data<'_>, infinity: Infinity) -> String {
        match self.most_items {
            Some(most) => state.read(&Selection::abridged(most)).json(infinity).to_string(),
            None => state.json(infinity),
        }
    }

    /// Each atomic model that is shown, with its state at a time between steps.
    fn states_at<'a>(
        &self,
        root: &'a RootCoordinator,
        time: Time,
    ) -> impl Iterator<Item = (Component<'a>, String)> {
        let selection = self.most_items.map_or(Selection::WHOLE, Selection::abridged);
        let shown = root.structure().components().filter(|&component| self.shows(component));
        shown.filter_map(move |component| {
            let state = root.state_at(component, time, &selection)?;
            Some((component, state.json(Infinity::Null).to_string()))
        })
    }

    fn shows(&self, component: Component<'_>) -> bool {
        self.only.is_empty() || self.subtrees.iter().any(|ids| ids.contains(&component.id))
    }

    fn transitions<'a>(&self, step: Step<'a>) -> impl Iterator<Item = Transition<'a>> {
        step.transitions().filter(|transition| self.shows(transition.component()))
    }

    fn emissions<'a>(&self, step: Step<'a>) -> impl Iterator<Item = Emission<'a>> {
        step.emissions().filter(|emission| {
            let mut receivers = emission.deliveries().map(|delivery| delivery.to().component());
            self.shows(emission.from().component()) || receivers.any(|to| self.shows(to))
        })
    }

    fn signals<'a>(&self, step: Step<'a>) -> impl Iterator<Item = Signal<'a>> {
        let ends = |signal: &Signal<'a>| signal.from().into_iter().chain(signal.to());
        step.signals()
            .filter(move |signal| self.has_protocol && ends(signal).any(|end| self.shows(end)))
    }
}

/// One format's way of writing each part of a trace.
trait Writer {
    fn begin(&mut self, root: &RootCoordinator, scope: &Scope<'_>) -> io::Result<()>;
    /// Step 0 is the initialisation, which has only signals.
    fn step(&mut self, step: Step<'_>, scope: &Scope<'_>) -> io::Result<()>;
    fn end(
        &mut self,
        result: &Result<Outcome, Error>,
        root: &RootCoordinator,
        scope: &Scope<'_>,
    ) -> io::Result<()>;
    /// What a user must know to open what has been written.
    fn warning(&self) -> Option<&'static str> {
        None
    }
}

impl Outcome {
    /// The [warnings](Self::warnings) that matter where steps are shown and measures are not. A
    /// short run of a sound model may well end with many jobs unfinished, so that one is left out.
    #[doc(hidden)]
    pub fn warnings_about_steps(&self) -> Vec<RunWarning> {
        let mut warnings = self.warnings();
        warnings.retain(|warning| warning.kind() != RunWarningKind::Unfinished);
        warnings
    }
}

impl Tracer {
    /// A tracer for one format.
    pub fn new(format: TraceFormat) -> Tracer {
        Tracer { format, ..Tracer::default() }
    }

    /// Adds the messages of the abstract simulator to text and to JSON Lines. Only the
    /// [nested](crate::Engine::Nested) coordinators have any.
    pub fn with_protocol(self, has_protocol: bool) -> Tracer {
        Tracer { has_protocol, ..self }
    }

    /// Shows the component at this path with all that it holds, and leaves out the rest. Call it
    /// again to show several.
    pub fn with_only(mut self, path: impl Into<String>) -> Tracer {
        self.only.push(path.into());
        self
    }

    /// Leaves out the steps before this time. The trace opens with the states that they left.
    pub fn with_from(self, time: impl Into<Time>) -> Tracer {
        Tracer { from: Some(time.into()), ..self }
    }

    /// Ends the run after the steps at this time.
    pub fn with_to(self, time: impl Into<Time>) -> Tracer {
        Tracer { to: Some(time.into()), ..self }
    }

    /// Keeps only the first items of each list in a state, and says how many more there are.
    /// Otherwise a queue that grows is written whole at every transition.
    pub fn with_abridged_lists(self, most_items: usize) -> Tracer {
        Tracer { most_items: Some(most_items), ..self }
    }

    /// Adds rows to CSV for each model's state at the start and at the end.
    pub fn with_start_and_end(self, has_start_and_end: bool) -> Tracer {
        Tracer { has_start_and_end, ..self }
    }

    /// Makes JSON Lines write an infinite number in a state or a message as `"∞"`, not as `null`.
    pub fn with_infinity_shown(self, shows_infinity: bool) -> Tracer {
        Tracer { shows_infinity, ..self }
    }

    /// Checks the filters against a run, as [`write`](Self::write) does before it writes anything.
    ///
    /// # Errors
    /// If a path is unknown, or the window holds none of the run's time.
    pub fn check(&self, root: &RootCoordinator) -> Result<(), Error> {
        self.scope(root).map(drop)
    }

    /// Runs to the end of the experiment, writing as it goes. The output is buffered here.
    ///
    /// # Errors
    /// If a filter is wrong, the run fails, or the output does.
    pub fn write(
        &self,
        root: &mut RootCoordinator,
        out: impl Write,
    ) -> Result<Outcome, TraceError> {
        self.write_and_warn(root, out, |_| {})
    }

    /// As [`write`](Self::write), and passes on each warning as it arises: that the trace will be
    /// large, say, or that the run ended in a deadlock.
    ///
    /// # Errors
    /// As [`write`](Self::write).
    pub fn write_and_warn(
        &self,
        root: &mut RootCoordinator,
        out: impl Write,
        mut warn: impl FnMut(&str),
    ) -> Result<Outcome, TraceError> {
        let mut scope = self.scope(root)?;
        root.end_by(self.to.unwrap_or(Time::INFINITY));
        // A failure on the way comes again below, where it is written.
        if scope.start > root.now()
            && root.run_before(scope.start).is_ok_and(|end| end != End::Paused)
        {
            let from = std::mem::replace(&mut scope.start, root.now());
            warn(&format!(
                "the run ends at time {}, before the trace would start at {from}, so the trace has \
                 only the final states",
                root.now()
            ));
        }
        let mut out = io::BufWriter::with_capacity(1 << 16, out);
        let mut writer = self.writer(&mut out);
        writer.begin(root, &scope)?;
        if let Some(start) =
            root.last_step().filter(|step| step.number() == 0 && step.time() == scope.start)
        {
            writer.step(start, &scope)?;
        }
        let mut written = Ok(());
        let mut watches_lists = self.most_items.is_none() && self.format != TraceFormat::Vcd;
        let result = root.run_observed(&mut |step: &Step<'_>| {
            if watches_lists && let Some(warning) = long_lists::warning(*step, &scope) {
                watches_lists = false;
                warn(&warning);
            }
            written = writer.step(*step, &scope);
            if written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        written?;
        writer.end(&result, root, &scope)?;
        let warning = writer.warning();
        drop(writer);
        out.flush()?;
        warning.into_iter().for_each(&mut warn);
        let outcome = result?;
        outcome.warnings_about_steps().iter().for_each(|warning| warn(warning.message()));
        Ok(outcome)
    }

    fn writer<'a>(&self, out: &'a mut dyn Write) -> Box<dyn Writer + 'a> {
        let infinity = if self.shows_infinity { Infinity::Symbol } else { Infinity::Null };
        match self.format {
            TraceFormat::Text => Box::new(text::Text(out)),
            TraceFormat::Jsonl => Box::new(jsonl::Jsonl::new(out, infinity)),
            TraceFormat::Csv => Box::new(csv::Csv::new(out, self.has_start_and_end)),
            TraceFormat::Vcd => Box::new(vcd::Vcd::new(out)),
        }
    }

    fn scope(&self, root: &RootCoordinator) -> Result<Scope<'_>, Error> {
        let structure = root.structure();
        let subtrees = self.only.iter().map(|path| Ok(structure.subtree(structure.find(path)?.id)));
        let start = self.from.map_or(root.now(), |from| from.max(root.now()));
        let end = self.to.map_or(root.until(), |to| to.min(root.until()));
        if start > end || !start.is_finite() {
            return Err(Error::invalid(format_args!(
                "the trace would start at time {start} and end at {end}: choose a window within the run"
            )));
        }
        let subtrees = subtrees.collect::<Result<_, Error>>()?;
        let Tracer { ref only, has_protocol, most_items, .. } = *self;
        Ok(Scope { only, subtrees, has_protocol, start, most_items })
    }
}
