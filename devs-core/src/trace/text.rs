//! The trace for people.

use std::io::{self, Write};

use super::Writer;
use crate::{Error, Outcome, RootCoordinator, Step};

pub(super) struct Text;

impl Writer for Text {
    fn begin(&mut self, root: &RootCoordinator, out: &mut dyn Write) -> io::Result<()> {
        let (name, formalism) = (root.structure().root().name(), root.formalism());
        let (seed, number) = (root.seed(), root.replication().number());
        writeln!(out, "{name}: {formalism} DEVS, seed {seed}, replication {number}")?;
        writeln!(out, "\nstart, time {}", root.now())?;
        for component in root.structure().components() {
            if let Some(state) = root.state_of(component) {
                writeln!(out, "  {component}: {state}, next {}", root.t_next(component))?;
            }
        }
        Ok(())
    }

    fn signals(&mut self, step: Step<'_>, out: &mut dyn Write) -> io::Result<()> {
        step.signals().try_for_each(|signal| writeln!(out, "    {signal}"))
    }

    fn step(&mut self, step: Step<'_>, has_protocol: bool, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "\nstep {}, time {}", step.number(), step.time())?;
        if has_protocol {
            self.signals(step, out)?;
        }
        step.emissions().try_for_each(|emission| writeln!(out, "  {emission}"))?;
        for transition in step.transitions() {
            let (path, kind, e) = (transition.component(), transition.kind(), transition.elapsed());
            let (state, next) = (transition.state(), transition.t_next());
            writeln!(out, "  {path} {kind}, e = {e}: {state}, next {next}")?;
        }
        Ok(())
    }

    fn end(&mut self, result: &Result<Outcome, Error>, out: &mut dyn Write) -> io::Result<()> {
        let Ok(outcome) = result else { return writeln!(out, "\nthe run failed") };
        let (time, steps, transitions) = (outcome.time(), outcome.steps(), outcome.transitions());
        writeln!(out, "\nend, time {time}: {}", outcome.end())?;
        writeln!(out, "  steps: {steps}, transitions: {transitions}")
    }
}
