//! The `devs` program, run as a user runs it.

mod analyze;
mod book;
mod catalogue;
#[cfg(all(unix, feature = "mpi"))]
mod cluster;
mod compare;
mod confidence;
mod contest;
mod data_files;
mod encodings;
mod examples;
#[cfg(unix)]
mod failures;
mod fit;
mod graph;
mod inputs;
mod journal;
mod limits;
mod new;
mod optimize;
#[cfg(target_os = "linux")]
mod outputs;
mod program;
mod release;
mod reports;
mod run;
mod select;
mod step;
mod sweep;
mod trace;
mod trace_formats;
mod view;
mod warnings;

use std::path::Path;
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

#[derive(Debug)]
struct Ran {
    status: i32,
    out: String,
    err: String,
}

impl Ran {
    #[track_caller]
    fn ok(self) -> String {
        assert_eq!(self.status, 0, "{self:#?}");
        self.out
    }

    #[track_caller]
    fn json(self) -> Value {
        serde_json::from_str(&self.ok()).unwrap()
    }

    #[track_caller]
    fn lines(self) -> Vec<Value> {
        self.ok().lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    #[track_caller]
    fn fails(self, status: i32, parts: &[&str]) {
        assert_eq!(self.status, status, "{self:#?}");
        assert!(parts.iter().all(|part| self.err.contains(part)), "{}", self.err);
        assert!(!self.err.contains("RUST_BACKTRACE"), "{}", self.err);
    }
}

fn command(program: impl AsRef<Path>, folder: impl AsRef<Path>, line: &str) -> Command {
    let mut command = Command::new(program.as_ref());
    command.current_dir(folder).args(line.split_whitespace()).env_remove("RUST_BACKTRACE");
    command
}

fn finish(mut command: Command) -> Ran {
    let output = command.output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Ran {
        status: output.status.code().unwrap(),
        out: text(output.stdout),
        err: text(output.stderr),
    }
}

const DEVS: &str = env!("CARGO_BIN_EXE_devs");
const CHECKOUT: &str = env!("CARGO_MANIFEST_DIR");

/// Runs in the checkout.
fn devs(line: &str) -> Ran {
    finish(command(DEVS, CHECKOUT, line))
}

/// An empty folder with these files in it.
struct Folder(TempDir);

impl Folder {
    fn with(files: &[(&str, &str)]) -> Folder {
        let folder = Folder(TempDir::new().unwrap());
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::write(self.0.path().join(name), bytes).unwrap();
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    fn devs(&self, line: &str) -> Ran {
        finish(command(DEVS, self.0.path(), line))
    }
}

/// One queue, with its timing and its input port open to the tests.
const QUEUE: &str = r#"
format = 1
inputs = ["extra"]
outputs = ["done"]
couplings = ["door.out -> desk.in", "extra -> desk.in", "desk.out -> exit.in", "desk.out -> done"]
params = { gap = 2, service = 1.5 }
experiment = { until = 10 }
components.door = { type = "source", interarrival = "gap" }
components.desk = { type = "server", service = "service" }
components.exit = { type = "sink" }
"#;

#[cfg(unix)]
impl Folder {
    /// Runs a line as a user would paste it. `$DEVS` is the program.
    fn shell(&self, line: &str) -> Ran {
        let mut shell = command("sh", self.0.path(), "-c");
        shell.arg(line).env("DEVS", DEVS);
        finish(shell)
    }
}
