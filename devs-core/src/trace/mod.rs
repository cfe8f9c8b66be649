//! Writing a run's trace, step by step, in constant memory.

mod jsonl;
mod text;

use std::io::{self, Write};
use std::ops::ControlFlow;

use crate::choice::choice;
use crate::{Error, Observer, Outcome, RootCoordinator, Step};

choice!(
    /// The form of a trace. The book describes each.
    TraceFormat, "trace format" {
        /// For people to read.
        #[default]
        Text = "text",
        /// JSON Lines: a header with the structure, and then a line for each transition.
        Jsonl = "jsonl"
    }
);

/// Why a trace was not completed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum TraceError {
    /// The run failed. The trace holds all that came before.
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
/// Tracer::new(TraceFormat::Jsonl).write(&mut root, &mut trace)?;
/// assert!(trace.starts_with(br#"{"format":1,"#));
/// # Ok::<(), devs_core::TraceError>(())
/// ```
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Tracer {
    format: TraceFormat,
    has_protocol: bool,
}

/// One format's way of writing each part of a trace.
trait Writer {
    fn begin(&mut self, root: &RootCoordinator, out: &mut dyn Write) -> io::Result<()>;
    fn signals(&mut self, step: Step<'_>, out: &mut dyn Write) -> io::Result<()>;
    fn step(&mut self, step: Step<'_>, has_protocol: bool, out: &mut dyn Write) -> io::Result<()>;
    fn end(&mut self, result: &Result<Outcome, Error>, out: &mut dyn Write) -> io::Result<()>;
}

impl Tracer {
    /// A tracer for one format.
    pub fn new(format: TraceFormat) -> Tracer {
        Tracer { format, ..Tracer::default() }
    }

    /// Adds the messages of the abstract simulator. Only the [nested](crate::Engine::Nested)
    /// coordinators have any.
    pub fn with_protocol(self, has_protocol: bool) -> Tracer {
        Tracer { has_protocol, ..self }
    }

    /// Runs to the end of the experiment, writing as it goes. The output is buffered here.
    ///
    /// # Errors
    /// If the run fails, or the output does.
    pub fn write(
        &self,
        root: &mut RootCoordinator,
        out: impl Write,
    ) -> Result<Outcome, TraceError> {
        let out = &mut io::BufWriter::with_capacity(1 << 16, out);
        let writer: &mut dyn Writer = match self.format {
            TraceFormat::Text => &mut text::Text,
            TraceFormat::Jsonl => &mut jsonl::Jsonl::default(),
        };
        writer.begin(root, out)?;
        if let Some(start) = root.last_step().filter(|step| step.number() == 0 && self.has_protocol)
        {
            writer.signals(start, out)?;
        }
        let mut recorder = Recorder { tracer: self, writer, out, written: Ok(()) };
        let result = root.run_observed(&mut recorder);
        recorder.written?;
        writer.end(&result, out)?;
        out.flush()?;
        Ok(result?)
    }
}

struct Recorder<'a> {
    tracer: &'a Tracer,
    writer: &'a mut dyn Writer,
    out: &'a mut dyn Write,
    written: io::Result<()>,
}

impl Observer for Recorder<'_> {
    fn observe(&mut self, step: &Step<'_>) -> ControlFlow<()> {
        self.written = self.writer.step(*step, self.tracer.has_protocol, self.out);
        if self.written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }
}
