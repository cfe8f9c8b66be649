//! How a command ends when it does not succeed.

use std::fmt;
use std::io::{self, Write};
use std::process::ExitCode;

use devs_core::TraceError;
use devs_models::FileError;

use crate::{starter, study};

pub(super) struct Failure {
    /// Nothing is said of a closed pipe.
    message: Option<String>,
    status: u8,
}

impl Failure {
    const RUN_FAILED: u8 = 1;
    pub(super) const WRONG_INPUT: u8 = 2;

    pub(super) fn input(message: impl fmt::Display) -> Failure {
        Failure::new(message, true)
    }

    pub(super) fn run(message: impl fmt::Display) -> Failure {
        Failure::new(message, false)
    }

    fn new(message: impl fmt::Display, is_input: bool) -> Failure {
        let status = if is_input { Failure::WRONG_INPUT } else { Failure::RUN_FAILED };
        Failure { message: Some(message.to_string()), status }
    }

    pub(super) fn into_message(self) -> String {
        self.message.unwrap_or_default()
    }

    pub(super) fn report(self) -> ExitCode {
        if let Some(message) = self.message {
            _ = writeln!(io::stderr(), "error: {message}");
        }
        ExitCode::from(self.status)
    }
}

macro_rules! failure_from {
    ($($error:ty),*) => {$(
        impl From<$error> for Failure {
            fn from(error: $error) -> Failure {
                Failure::new(&error, error.is_input())
            }
        }
    )*};
}

failure_from!(devs_core::Error, devs_opt::Error, study::Error, starter::Error);

impl From<FileError> for Failure {
    fn from(error: FileError) -> Failure {
        Failure::input(error)
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Failure {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Failure { message: None, status: 0 },
            _ => Failure::new(format_args!("the output could not be written: {error}"), false),
        }
    }
}

impl From<TraceError> for Failure {
    fn from(error: TraceError) -> Failure {
        match error {
            TraceError::Run(error) => error.into(),
            TraceError::Write(error) => error.into(),
            other => Failure::new(other, false),
        }
    }
}
