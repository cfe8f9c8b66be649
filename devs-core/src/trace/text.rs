//! The trace for people.

use std::io::{self, Write};

use super::{Scope, Writer};
use crate::observe::shown::Infinity;
use crate::{Error, Outcome, RootCoordinator, Step};

pub(super) struct Text<'a>(pub(super) &'a mut dyn Write);

impl Writer for Text<'_> {
    fn begin(&mut self, root: &RootCoordinator, scope: &Scope<'_>) -> io::Result<()> {
        let (name, formalism) = (root.structure().root().name(), root.formalism());
        let (seed, number) = (root.seed(), root.replication().number());
        let unit = root.time_unit().map(|unit| format!(", time in {unit}")).unwrap_or_default();
        writeln!(self.0, "{name}: {formalism} DEVS, seed {seed}, replication {number}{unit}")?;
        writeln!(self.0, "\nstart, time {}", scope.start)?;
        for (component, state) in scope.states_at(root, scope.start) {
            writeln!(self.0, "  {component}: {state}, next {}", root.t_next(component))?;
        }
        Ok(())
    }

    fn step(&mut self, step: Step<'_>, scope: &Scope<'_>) -> io::Result<()> {
        let is_shown = scope.transitions(step).next().is_some()
            || scope.emissions(step).next().is_some()
            || scope.signals(step).next().is_some();
        if is_shown && step.number() > 0 {
            writeln!(self.0, "\nstep {}, time {}", step.number(), step.time())?;
        }
        scope.signals(step).try_for_each(|signal| writeln!(self.0, "    {signal}"))?;
        scope.emissions(step).try_for_each(|emission| writeln!(self.0, "  {emission}"))?;
        for transition in scope.transitions(step) {
            let (path, kind, e) = (transition.component(), transition.kind(), transition.elapsed());
            let state = scope.state_json(transition.state(), Infinity::Null);
            let next = transition.t_next();
            writeln!(self.0, "  {path} {kind}, e = {e}: {state}, next {next}")?;
        }
        Ok(())
    }

    fn end(
        &mut self,
        result: &Result<Outcome, Error>,
        _: &RootCoordinator,
        _: &Scope<'_>,
    ) -> io::Result<()> {
        let Ok(outcome) = result else { return writeln!(self.0, "\nthe run failed") };
        let (time, steps, transitions) = (outcome.time(), outcome.steps(), outcome.transitions());
        writeln!(self.0, "\nend, time {time}: {}", outcome.end())?;
        writeln!(self.0, "  steps: {steps}, transitions: {transitions}")
    }
}
