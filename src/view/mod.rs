//! The viewer: one run as a self-contained HTML page.
//!
//! ```
//! use devs::view::Viewer;
//! use devs::{Engine, Experiment};
//!
//! // Only the nested coordinators exchange the messages that the coordinator tree shows.
//! let experiment = Experiment::new().with_engine(Engine::Nested);
//! let mut root = devs::models::open("", "gpt")?.start(&experiment)?;
//! let page = Viewer::new().with_to(10).run(&mut root)?;
//! assert!(page.html().starts_with("<!doctype html>") && page.failure().is_none());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod cast;
mod line;
mod page;
mod phase;
mod reader;
mod recording;

use std::io::{self, Read};

use devs_core::{RootCoordinator, Time, TraceFormat, Tracer};

pub use self::page::Page;
use self::reader::Reader;
use self::recording::Stop;

/// Why there is no page. A run that fails is not one of these: see [`Page::failure`].
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The trace is not as `devs trace` writes it.
    #[error("line {line}: {message}")]
    #[non_exhaustive]
    Trace {
        /// The line at fault, from 1.
        line: u64,
        /// What is wrong with it.
        message: String,
    },
    /// The trace could not be read.
    #[error("the trace cannot be read: {0}")]
    Read(#[source] io::Error),
    /// The trace passes a [`Limit`](crate::Limit).
    #[error("{0}")]
    TooLarge(String),
    /// The times or the components that were asked for make no sense.
    #[error("{0}")]
    Window(String),
}

/// Makes a [`Page`] from a run or from a saved trace. See the [module](self) for an example.
#[derive(Debug, Clone)]
#[must_use]
pub struct Viewer {
    from: Option<Time>,
    to: Option<Time>,
    only: Vec<String>,
    max_transitions: usize,
    max_bytes: usize,
    max_components: usize,
}

impl Default for Viewer {
    fn default() -> Viewer {
        Viewer {
            from: None,
            to: None,
            only: Vec::new(),
            max_transitions: 200_000,
            max_bytes: 64_000_000,
            max_components: 1_000,
        }
    }
}

impl Viewer {
    /// A viewer that keeps the whole run, up to the default limits.
    pub fn new() -> Viewer {
        Viewer::default()
    }

    /// Leaves out the steps before this time. The page opens on the states that they led to.
    pub fn with_from(self, time: impl Into<Time>) -> Viewer {
        Viewer { from: Some(time.into()), ..self }
    }

    /// Leaves out the steps after this time.
    pub fn with_to(self, time: impl Into<Time>) -> Viewer {
        Viewer { to: Some(time.into()), ..self }
    }

    /// Keeps only the transitions of this component and those inside it. Each call adds one.
    pub fn with_only(mut self, path: impl Into<String>) -> Viewer {
        self.only.push(path.into());
        self
    }

    /// Ends the page with the step that reaches this many transitions: 200,000 by default.
    pub fn with_max_transitions(self, count: usize) -> Viewer {
        Viewer { max_transitions: count.max(1), ..self }
    }

    /// Ends the page with the step that brings it to about this size: 64 MB by default.
    pub fn with_max_bytes(self, bytes: usize) -> Viewer {
        Viewer { max_bytes: bytes, ..self }
    }

    /// Keeps this many components of a larger model: 1,000 by default.
    pub fn with_max_components(self, count: usize) -> Viewer {
        Viewer { max_components: count, ..self }
    }

    /// Runs a model until the experiment ends or the page is full.
    ///
    /// # Errors
    /// If the window is empty, or names a component that is not there.
    pub fn run(&self, root: &mut RootCoordinator) -> Result<Page, Error> {
        self.check()?;
        let tracer = Tracer::new(TraceFormat::Jsonl).with_protocol(true).with_infinity_shown(true);
        let from = self.from.map(|from| from.min(root.until()));
        let mut reader = Reader::new(self);
        // A failure is the trace's last line, and the reader refuses lines once the page is full.
        _ = from.into_iter().fold(tracer, Tracer::with_from).write(root, &mut reader);
        let mut recording = reader.finish()?;
        if recording.stop.is_some_and(|stop| stop != Stop::To) {
            // A zero-time loop fills the page long before it is reported.
            recording.failure = root.run_until(root.now()).err().map(|error| error.to_string());
        }
        Page::new(recording)
    }

    /// Reads a JSON Lines trace, in UTF-8 or UTF-16. One that was cut short is read up to the cut.
    ///
    /// ```
    /// use devs::{Experiment, TraceFormat, Tracer, view::Viewer};
    ///
    /// let mut root = devs::models::open("", "gpt")?.start(&Experiment::new())?;
    /// let mut trace = Vec::new();
    /// Tracer::new(TraceFormat::Jsonl).write(&mut root, &mut trace)?;
    /// let page = Viewer::new().read(&trace[..trace.len() / 2])?;
    /// assert!(page.warnings()[0].contains("cut short"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If the trace is damaged or has a format that this version does not know, and as [`run`](Self::run).
    pub fn read(&self, trace: impl Read) -> Result<Page, Error> {
        self.check()?;
        let mut reader = Reader::new(self);
        reader.read(trace)?;
        Page::new(reader.finish()?)
    }

    fn check(&self) -> Result<(), Error> {
        match (self.from, self.to) {
            (Some(from), _) if !from.is_finite() => {
                Err(Error::Window("the window must begin at a finite time".to_owned()))
            }
            (Some(from), Some(to)) if from > to => {
                Err(Error::Window(format!("the window begins at {from}, after it ends at {to}")))
            }
            _ => Ok(()),
        }
    }
}
