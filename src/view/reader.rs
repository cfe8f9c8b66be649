//! Cutting a trace into lines, as it is written or as it is read.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::ops::ControlFlow;

use devs_core::Limit;
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::line::Line;
use super::recording::Recording;
use super::{Error, Viewer};

pub(super) struct Reader<'a> {
    viewer: &'a Viewer,
    recording: Option<Recording>,
    /// The line so far.
    bytes: Vec<u8>,
    line: u64,
    /// What ended a trace that was being written.
    verdict: Option<Result<(), Error>>,
}

impl<'a> Reader<'a> {
    pub(super) fn new(viewer: &'a Viewer) -> Reader<'a> {
        Reader { viewer, recording: None, bytes: Vec::new(), line: 0, verdict: None }
    }

    /// Reads past the window too, since a failure is on the last line.
    pub(super) fn read(&mut self, trace: impl Read) -> Result<(), Error> {
        let decoded =
            DecodeReaderBytesBuilder::new().utf8_passthru(true).strip_bom(true).build(trace);
        let mut lines = BufReader::with_capacity(1 << 16, decoded);
        let (mut total, longest) = (0, Limit::LineBytes.get() + 1);
        while let length @ 1.. =
            lines.by_ref().take(longest).read_until(b'\n', &mut self.bytes).map_err(Error::Read)?
        {
            total += length as u64;
            self.admit_line()?;
            let fault =
                "the trace is too large: write a shorter one with `--from`, `--to` or `--only`";
            Limit::TraceBytes.admit(total, fault).map_err(Error::TooLarge)?;
            let is_cut = self.recording.is_some() && self.is_unfinished();
            if is_cut && lines.fill_buf().map_err(Error::Read)?.is_empty() {
                break;
            }
            _ = self.take_line()?;
        }
        Ok(())
    }

    fn admit_line(&self) -> Result<(), Error> {
        let line = self.line + 1;
        let fault = format_args!("line {line} of the trace is too long: view a smaller model");
        Limit::LineBytes.admit(self.bytes.len() as u64, fault).map_err(Error::TooLarge)
    }

    /// Whether the line lacks both its line end and the end of its JSON.
    fn is_unfinished(&self) -> bool {
        !self.bytes.ends_with(b"\n")
            && serde_json::from_slice::<serde::de::IgnoredAny>(&self.bytes).is_err()
    }

    fn take_line(&mut self) -> Result<ControlFlow<()>, Error> {
        self.line += 1;
        let at_line = |message| Error::Trace { line: self.line, message };
        let text = str::from_utf8(&self.bytes)
            .map_err(|_| at_line("this is not UTF-8 text: save the trace as UTF-8".to_owned()))?
            .trim();
        let mut flow = ControlFlow::Continue(());
        match &mut self.recording {
            _ if text.is_empty() => {}
            None => self.recording = Some(Recording::new(self.viewer, text, self.line)?),
            Some(recording) => {
                if let Some(line) = Line::parse(text).map_err(at_line)? {
                    flow = recording.add(line).map_err(at_line)?;
                }
            }
        }
        self.bytes.clear();
        Ok(flow)
    }

    pub(super) fn finish(self) -> Result<Recording, Error> {
        self.verdict.transpose()?;
        let empty = || Error::Trace { line: 1, message: "the trace is empty".to_owned() };
        let mut recording = self.recording.ok_or_else(empty)?;
        recording.close_step();
        Ok(recording)
    }
}

/// Writing fails once the window is complete, which is how a tracer is stopped.
impl Write for Reader<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        for piece in bytes.split_inclusive(|&byte| byte == b'\n') {
            if self.verdict.is_some() {
                return Err(io::Error::other("the page takes no more"));
            }
            self.bytes.extend(piece);
            if let Err(error) = self.admit_line() {
                self.verdict = Some(Err(error));
            } else if piece.ends_with(b"\n") {
                self.verdict = self.take_line().map(ControlFlow::break_value).transpose();
            }
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
