//! Writing a run's trace, step by step, in constant memory.

pub(crate) mod csv;
mod jsonl;
mod text;
mod vcd;

use std::io::{self, Write};
use std::ops::{ControlFlow, Range};

use crate::choice::choice;
use crate::{Component, Emission, Error, Outcome, RootCoordinator, Signal, Step, Time, Transition};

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
}

/// What a trace shows of a run.
struct Scope<'a> {
    only: &'a [String],
    /// The ids of the subtrees at those paths.
    subtrees: Vec<Range<u32>>,
    has_protocol: bool,
    start: Time,
}

impl Scope<'_> {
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
    fn end(&mut self, result: &Result<Outcome, Error>) -> io::Result<()>;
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
        let scope = self.scope(root)?;
        root.end_by(self.to.unwrap_or(Time::INFINITY));
        if scope.start > root.now() {
            // A failure on the way comes again below, where it is written.
            _ = root.run_until(scope.start - Time::TICK);
        }
        let mut out = io::BufWriter::with_capacity(1 << 16, out);
        let mut writer: Box<dyn Writer> = match self.format {
            TraceFormat::Text => Box::new(text::Text(&mut out)),
            TraceFormat::Jsonl => Box::new(jsonl::Jsonl::new(&mut out)),
            TraceFormat::Csv => Box::new(csv::Csv::new(&mut out)),
            TraceFormat::Vcd => Box::new(vcd::Vcd::new(&mut out)),
        };
        writer.begin(root, &scope)?;
        if let Some(start) =
            root.last_step().filter(|step| step.number() == 0 && step.time() == scope.start)
        {
            writer.step(start, &scope)?;
        }
        let mut written = Ok(());
        let result = root.run_observed(&mut |step: &Step<'_>| {
            written = writer.step(*step, &scope);
            if written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        written?;
        writer.end(&result)?;
        drop(writer);
        out.flush()?;
        Ok(result?)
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
        Ok(Scope { only: &self.only, subtrees, has_protocol: self.has_protocol, start })
    }
}
