//! A child process whose pipes never block its parent, and whose descendants end with it.

use std::collections::VecDeque;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::{Command, ExitStatus, Stdio};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::Duration;

use crossbeam::channel::{self, Receiver, Sender};
use process_wrap::std::{ChildWrapper, CommandWrap};

pub(super) const LONGEST_LINE: usize = 1 << 20;
const TAIL_BYTES: usize = 4000;
const TAIL_LINES: usize = 20;
/// How long a killed process's standard error may take to drain.
const DRAINING: Duration = Duration::from_millis(500);

/// A line of standard output that is not blank, cut at [`LONGEST_LINE`].
pub(super) struct Line {
    pub(super) text: String,
    pub(super) is_cut: bool,
    /// What came on its heels.
    pub(super) rest: String,
}

pub(super) struct Process {
    /// None once it is killed.
    child: Option<Box<dyn ChildWrapper>>,
    input: Option<Sender<String>>,
    pub(super) lines: Receiver<Line>,
    tail: Arc<Mutex<VecDeque<u8>>>,
    /// Disconnects at the end of standard error.
    drained: Receiver<()>,
}

impl Process {
    pub(super) fn spawn(mut command: Command) -> io::Result<Process> {
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut command = CommandWrap::from(command);
        #[cfg(unix)]
        command.wrap(process_wrap::std::ProcessGroup::leader());
        #[cfg(windows)]
        command.wrap(process_wrap::std::JobObject);
        let mut child = command.spawn()?;
        let pipes = (child.stdin().take(), child.stdout().take(), child.stderr().take());
        let (input, requests) = channel::unbounded::<String>();
        let ((found, lines), (draining, drained)) = (channel::bounded(4), channel::bounded(0));
        let tail = Arc::<Mutex<_>>::default();
        // From here on, an early return kills the child.
        let process =
            Process { child: Some(child), input: Some(input), lines, tail: tail.clone(), drained };
        let (Some(mut stdin), Some(stdout), Some(stderr)) = pipes else {
            return Err(io::ErrorKind::BrokenPipe.into());
        };
        // These threads end with their pipes. None is joined, as a daemon may hold a pipe open.
        let named = || thread::Builder::new().name("devs-program".into());
        named().spawn(move || requests.iter().try_for_each(|r| stdin.write_all(r.as_bytes())))?;
        named().spawn(move || read_lines(stdout, &found))?;
        named().spawn(move || {
            keep_tail(stderr, &tail);
            drop(draining);
        })?;
        Ok(process)
    }

    /// A process that no longer reads shows that by its silence or its exit.
    pub(super) fn send(&self, line: &str) {
        self.input.iter().for_each(|input| _ = input.send(format!("{line}\n")));
    }

    pub(super) fn close_input(&mut self) {
        self.input = None;
    }

    pub(super) fn status(&mut self) -> Option<ExitStatus> {
        self.child.as_mut()?.try_wait().ok()?
    }

    pub(super) fn is_killed(&self) -> bool {
        self.child.is_none()
    }

    /// Ends the process and all that it started.
    pub(super) fn kill(&mut self) {
        if let Some(mut child) = self.child.take()
            && child.start_kill().is_ok()
        {
            _ = child.wait();
        }
    }

    /// Kills the process, and gives the last lines of its standard error.
    pub(super) fn last_words(&mut self) -> Vec<String> {
        self.kill();
        _ = self.drained.recv_timeout(DRAINING);
        let mut tail = self.tail.lock().unwrap_or_else(PoisonError::into_inner);
        let text = String::from_utf8_lossy(tail.make_contiguous());
        let lines: Vec<_> = text.split(['\n', '\r']).filter(|l| !l.trim().is_empty()).collect();
        lines[lines.len().saturating_sub(TAIL_LINES)..].iter().map(|&line| line.into()).collect()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.kill();
    }
}

fn read_lines(output: impl Read, found: &Sender<Line>) {
    let mut output = BufReader::new(output);
    let decode = |bytes: &[u8]| {
        String::from_utf8_lossy(bytes).trim_start_matches('\u{feff}').trim().to_owned()
    };
    loop {
        let mut bytes = Vec::new();
        let Ok(1..) = output.by_ref().take(LONGEST_LINE as u64).read_until(b'\n', &mut bytes)
        else {
            return;
        };
        let is_cut = bytes.len() == LONGEST_LINE;
        let text = decode(&bytes);
        if (is_cut || !text.is_empty())
            && found.send(Line { text, is_cut, rest: decode(output.buffer()) }).is_err()
        {
            return;
        }
    }
}

fn keep_tail(errors: impl Read, tail: &Mutex<VecDeque<u8>>) {
    let mut errors = BufReader::new(errors);
    loop {
        let count = match errors.fill_buf() {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            Ok([]) | Err(_) => return,
            Ok(bytes) => {
                let mut tail = tail.lock().unwrap_or_else(PoisonError::into_inner);
                tail.extend(bytes);
                let excess = tail.len().saturating_sub(TAIL_BYTES);
                tail.drain(..excess);
                bytes.len()
            }
        };
        errors.consume(count);
    }
}
