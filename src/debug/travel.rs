//! Moving through the run, and telling what is found there.

use std::collections::VecDeque;
use std::io::Write;

use devs_core::{End, Engine, Error, Step, Time};

use super::history::Halt;
use super::report::{self, States};
use super::{DebugError, Debugger};

/// `step N` tells every step up to this many, and beyond that only the last.
const MOST_TOLD: u64 = 1000;

impl Debugger {
    /// The latest step that was completed.
    pub(super) fn last_whole_step(&self) -> u64 {
        self.root.steps() - u64::from(self.fault.as_ref().is_some_and(|fault| fault.is_in_step))
    }

    /// Puts the run just after a completed step, and tells nothing.
    fn rewind(&mut self, step: u64) -> Result<(), Error> {
        self.root = self.history.restore(step)?;
        (self.states, self.fault, self.told) = (None, None, None);
        Ok(())
    }

    /// Makes one step and keeps its report. Returns the number of a breakpoint that it meets.
    fn make_step(&mut self) -> Result<(Halt, Option<u64>), Error> {
        let states = self.states.get_or_insert_with(|| States::of(&self.root));
        self.breakpoints.iter_mut().for_each(|breakpoint| breakpoint.arm(&self.root));
        let (before, mut hit) = (self.root.steps(), None);
        let mut watcher = |step: &Step<'_>| {
            self.told = Some(report::whole_step(step, states));
            states.update(step);
            hit = first_hit(&mut self.breakpoints, step);
            false
        };
        let result = self.history.make_step(&mut self.root, &mut watcher);
        if let Err(error) = &result {
            let partial = self.root.last_step().filter(|step| step.number() > before);
            if let Some(step) = partial {
                self.told = Some(report::whole_step(&step, states));
            }
            self.fault = Some(super::Fault { error: error.clone(), is_in_step: partial.is_some() });
        }
        result.map(|halt| (halt, hit))
    }

    /// Tells where the run is.
    pub(super) fn tell_position(&self, out: &mut dyn Write) -> Result<(), DebugError> {
        match &self.told {
            Some(report) => writeln!(out, "{report}")?,
            None => writeln!(out, "start, time {}", self.start)?,
        }
        if let Some(fault) = &self.fault {
            writeln!(out, "the run failed: {}", fault.error)?;
            writeln!(
                out,
                "The states are as the fault left them. `back` goes to the step before."
            )?;
        }
        Ok(())
    }

    /// Goes to just after `step`, which the run has been seen to make or to fail in.
    fn revisit(&mut self, step: u64) -> Result<(), Error> {
        self.rewind(step.saturating_sub(1))?;
        if step > 0 {
            // A fault is kept, and told with the position.
            _ = self.make_step();
        }
        Ok(())
    }

    fn tell_halt(
        &self,
        halt: Halt,
        hit: Option<u64>,
        out: &mut dyn Write,
    ) -> Result<(), DebugError> {
        if let Some(breakpoint) = self.breakpoints.iter().find(|b| Some(b.number) == hit) {
            writeln!(out, "stopped at breakpoint {}: {}", breakpoint.number, breakpoint.text)?;
        }
        match halt {
            Halt::Ended(end) => self.tell_end(end, out),
            Halt::Interrupted => Ok(writeln!(out, "interrupted")?),
            Halt::Arrived | Halt::Seen => Ok(()),
        }
    }

    fn tell_end(&self, end: End, out: &mut dyn Write) -> Result<(), DebugError> {
        let root = &self.root;
        // `until` may have moved the clock on from the last event.
        let last_event = || root.t_last(root.structure().root()).max(self.start);
        let time = if end == End::Passive { last_event() } else { root.now() };
        writeln!(out, "the run has ended at time {time}: {end}")?;
        let warnings = root.outcome().warnings_about_steps();
        Ok(warnings.iter().try_for_each(|warning| writeln!(out, "warning: {warning}"))?)
    }

    /// After a search that met no breakpoint, tells of those that may never be met.
    fn tell_doubts(&self, out: &mut dyn Write) -> Result<(), DebugError> {
        let mut warnings = self.breakpoints.iter().filter_map(super::Breakpoint::warning);
        Ok(warnings.try_for_each(|warning| writeln!(out, "warning: {warning}"))?)
    }

    pub(super) fn step(&mut self, count: u64, out: &mut dyn Write) -> Result<(), DebugError> {
        if count > MOST_TOLD {
            return self.run_on(self.root.steps().saturating_add(count), Time::INFINITY, true, out);
        }
        for _ in 0..count {
            if self.fault.is_some() {
                return self.tell_position(out);
            }
            let Ok((halt, hit)) = self.make_step() else { return self.tell_position(out) };
            if halt == Halt::Arrived {
                self.tell_position(out)?;
            }
            if halt != Halt::Arrived || hit.is_some() {
                self.tell_halt(halt, hit, out)?;
                return if hit.is_none() { self.tell_doubts(out) } else { Ok(()) };
            }
        }
        Ok(())
    }

    /// Runs forward quickly, and tells only the step at which it halts.
    pub(super) fn run_on(
        &mut self,
        last: u64,
        horizon: Time,
        heeds_breakpoints: bool,
        out: &mut dyn Write,
    ) -> Result<(), DebugError> {
        if self.fault.is_some() {
            return self.tell_position(out);
        }
        let (before, mut hit) = (self.root.steps(), None);
        let is_watched = heeds_breakpoints && !self.breakpoints.is_empty();
        self.breakpoints.iter_mut().for_each(|breakpoint| breakpoint.arm(&self.root));
        let mut watcher = |step: &Step<'_>| {
            hit = first_hit(&mut self.breakpoints, step);
            hit.is_some()
        };
        let result =
            self.history.advance(&mut self.root, last, horizon, is_watched.then_some(&mut watcher));
        let reached = self.root.steps();
        // The report compares with the states before the step, so that step is made again.
        if reached > before || result.is_err() {
            self.revisit(reached)?;
        }
        let halt = match result {
            // A limit is met between steps, and the end moves the clock: meet them again too.
            Err(_) | Ok(Halt::Ended(_)) if self.fault.is_none() => {
                self.make_step().map(|made| made.0)
            }
            other => other,
        };
        if reached > before || halt.is_err() {
            self.tell_position(out)?;
        }
        if halt.as_ref().is_ok_and(|&halt| halt == Halt::Arrived)
            && horizon.is_finite()
            && horizon > self.root.now()
        {
            self.root.run_until(horizon)?;
            writeln!(out, "the clock is at {}", self.root.now())?;
        }
        if let Ok(halt) = halt {
            self.tell_halt(halt, hit, out)?;
        }
        if is_watched && hit.is_none() { self.tell_doubts(out) } else { Ok(()) }
    }

    pub(super) fn goto(&mut self, step: u64, out: &mut dyn Write) -> Result<(), DebugError> {
        if step > self.root.steps() {
            return self.run_on(step, Time::INFINITY, false, out);
        }
        self.revisit(step)?;
        self.tell_position(out)
    }

    pub(super) fn until(&mut self, time: Time, out: &mut dyn Write) -> Result<(), DebugError> {
        if time < self.start {
            return Err(Error::invalid(format!("the run starts at time {}", self.start)).into());
        }
        let is_back = time < self.root.now();
        if is_back {
            let step = self.history.resume(|snapshot| snapshot.now() <= time)?.steps();
            self.rewind(step.saturating_sub(1))?;
        }
        let before = (self.root.steps(), self.root.now());
        self.run_on(u64::MAX, time, !is_back, out)?;
        if before == (self.root.steps(), self.root.now())
            && time < self.root.until()
            && self.fault.is_none()
        {
            writeln!(out, "the clock is at {}", self.root.now())?;
        }
        Ok(())
    }

    pub(super) fn reverse(&mut self, out: &mut dyn Write) -> Result<(), DebugError> {
        let found = self.history.search_back(self.root.steps().saturating_sub(1), |root| {
            let mut breakpoints = self.breakpoints.clone();
            breakpoints.iter_mut().for_each(|breakpoint| breakpoint.arm(root));
            move |step: &Step<'_>| Some((step.number(), first_hit(&mut breakpoints, step)?))
        })?;
        if self.history.is_interrupted() {
            return self.tell_halt(Halt::Interrupted, None, out);
        }
        self.goto(found.map_or(0, |(step, _)| step), out)?;
        match found {
            Some((_, hit)) => self.tell_halt(Halt::Arrived, Some(hit), out),
            None => self.tell_doubts(out),
        }
    }

    /// Tells the next messages of the abstract simulator. The run itself moves by whole steps,
    /// when the last message of one has been told.
    pub(super) fn micro(&mut self, count: u64, out: &mut dyn Write) -> Result<(), DebugError> {
        for _ in 0..count {
            if self.untold.is_empty() && self.fault.is_none() {
                self.untold = self.preview()?;
            }
            let Some(message) = self.untold.pop_front() else { return self.step(1, out) };
            writeln!(out, "{message}")?;
            if self.untold.is_empty() && self.make_step().is_err() {
                return self.tell_position(out);
            }
            if self.history.is_interrupted() {
                break;
            }
        }
        Ok(())
    }

    /// The messages of the coming step, from a copy of the run on the nested coordinators.
    fn preview(&mut self) -> Result<VecDeque<String>, Error> {
        let steps = self.root.steps();
        let mut copy = self.root.try_clone().map_or_else(|| self.history.restore(steps), Ok)?;
        let states = self.states.get_or_insert_with(|| States::of(&self.root));
        copy.set_engine(Engine::Nested);
        // A step that fails still has the messages that led up to the fault.
        _ = copy.step();
        let step = copy.last_step().filter(|step| step.number() > steps);
        Ok(step.map(|step| report::signals(&step, states)).unwrap_or_default().into())
    }

    pub(super) fn restart(&mut self, out: &mut dyn Write) -> Result<(), DebugError> {
        self.history.forget_injections();
        self.goto(0, out)
    }
}

/// Shows the step to every breakpoint, since some follow the run from step to step.
fn first_hit(breakpoints: &mut [super::breakpoint::Breakpoint], step: &Step<'_>) -> Option<u64> {
    breakpoints.iter_mut().fold(None, |first, breakpoint| {
        let is_hit = breakpoint.is_hit(step);
        first.or(is_hit.then_some(breakpoint.number))
    })
}
