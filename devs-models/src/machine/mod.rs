//! The atomic model that runs a state machine's table.

pub(crate) mod chart;

use std::cell::Cell;
use std::sync::Arc;

use devs_core::{Atomic, Context, Declaration, Input, Inputs, Level, Output, Outputs, Ports};
use devs_core::{Count, MeasureKind, Purpose, Tally, Time};
use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};

use crate::Datum;
use crate::expression::Slots;
use crate::variate::read_job;
use chart::{Branch, Chart, Compiled, Effect, GIVEN_NAMES, Program, Rule, Term};

/// The error is a message for the user.
type Fallible<T = ()> = Result<T, String>;

#[derive(Debug, Clone)]
pub(crate) struct Machine {
    program: Arc<Program>,
    memory: Memory,
}

#[derive(Debug, Clone)]
struct Memory {
    phase: usize,
    variables: Vec<Datum>,
    /// When a transition last fired. Input that fires no rule does not count.
    fired: Time,
    left: Time,
    /// What λ will send. It is worked out beforehand, since λ can neither draw nor fail.
    outputs: Vec<(usize, Datum)>,
    /// Why an output could not be worked out, which matters only if its time comes.
    fault: Option<String>,
}

impl Machine {
    pub(crate) fn new(program: Arc<Program>, phase: usize, variables: Vec<Datum>) -> Machine {
        let (fired, left) = (Time::ZERO, Time::INFINITY);
        let memory = Memory { phase, variables, fired, left, outputs: Vec::new(), fault: None };
        Machine { program, memory }
    }

    fn step(&mut self, cx: &mut Context<Self>, act: impl FnOnce(&mut Step<'_, '_>) -> Fallible) {
        let (program, memory) = (&*self.program, &mut self.memory);
        let mut step = Step { program, chart: &program.chart, memory, now: cx.now(), cx };
        if let Err(message) = act(&mut step) {
            cx.fail(message);
        }
    }
}

/// What an expression sees.
struct Scope<'a> {
    program: &'a Program,
    /// Why a part of a job could not be read.
    lack: Cell<Option<String>>,
    memory: &'a Memory,
    now: Time,
    received: Option<&'a Datum>,
}

impl Slots for Scope<'_> {
    fn get(&self, slot: usize) -> Option<Datum> {
        match slot {
            0 => Some(self.now.as_f64().into()),
            1 => Some((self.now - self.memory.fired).as_f64().into()),
            2 => Some(Datum::Text(self.program.chart.states[self.memory.phase].name.clone())),
            3 => self.received.cloned(),
            _ => {
                let (variables, position) = (&self.memory.variables, slot - GIVEN_NAMES.len());
                let variable = variables.as_slice().get(position).cloned();
                variable.or_else(|| self.job_part(position - variables.len()))
            }
        }
    }
}

impl Scope<'_> {
    fn job_part(&self, position: usize) -> Option<Datum> {
        let (holder, part) = &self.program.job_parts[position];
        let read = match self.get(*holder)? {
            Datum::Job(job) => read_job(&job, part, self.now).ok_or_else(|| {
                format!("job {} has no attribute `{part}`: set it before it gets here", job.id())
            }),
            other => Err(other.unexpected(&format!("a job to read `{part}` from"))),
        };
        read.map_err(|lack| self.lack.set(Some(lack))).ok()
    }
}

/// A transition in progress.
struct Step<'a, 'cx> {
    program: &'a Program,
    chart: &'a Chart,
    memory: &'a mut Memory,
    now: Time,
    cx: &'a mut Context<'cx, Machine>,
}

impl Step<'_, '_> {
    fn evaluate<T>(
        &mut self,
        term: Term,
        received: Option<&Datum>,
        convert: impl FnOnce(Datum) -> Fallible<T>,
    ) -> Fallible<T> {
        let Compiled { formula, label, purpose } = &self.program.formulas[term.0];
        let scope = Scope {
            program: self.program,
            lack: Cell::new(None),
            memory: self.memory,
            now: self.now,
            received,
        };
        let stream = purpose.map(|purpose| self.cx.stream(Purpose::nth(purpose)));
        (formula
            .value(&scope, stream)
            .map_err(|error| scope.lack.take().unwrap_or_else(|| error.to_string()))
            .and_then(convert))
        .map_err(|message| format!("in `machines.{}.{label}`: {message}", self.chart.name))
    }

    fn value(&mut self, term: Term, received: Option<&Datum>) -> Fallible<Datum> {
        self.evaluate(term, received, |value| match value {
            Datum::Number(number) if number.is_nan() => Err("the value is not a number".into()),
            value => Ok(value),
        })
    }

    fn measurement(&mut self, term: Term, received: Option<&Datum>) -> Fallible<f64> {
        self.evaluate(term, received, |value| match value.number()? {
            number if number.is_finite() => Ok(number),
            _ => Err(value.unexpected("a finite number")),
        })
    }

    fn is_open(&mut self, branch: &Branch, received: Option<&Datum>) -> Fallible<bool> {
        branch.guard.map_or(Ok(true), |guard| self.evaluate(guard, received, |value| value.truth()))
    }

    fn apply(&mut self, effect: &Effect, received: Option<&Datum>) -> Fallible {
        for &(measure, term) in &effect.observations {
            let number = self.measurement(term, received)?;
            match self.chart.measures[measure] {
                MeasureKind::Count => self.cx.add(Count::nth(measure), number),
                _ => self.cx.tally(Tally::nth(measure), number),
            }
        }
        for &(variable, term) in &effect.assignments {
            self.memory.variables[variable] = self.value(term, received)?;
        }
        Ok(())
    }

    fn enter(&mut self, phase: usize, keep: bool) -> Fallible {
        let (chart, now) = (self.chart, self.now);
        (self.memory.phase, self.memory.fired) = (phase, now);
        if !keep {
            let ta = chart.states[phase].ta.map(|ta| self.evaluate(ta, None, |ta| ta.number()));
            self.memory.left = self.cx.duration(ta.unwrap_or(Ok(f64::INFINITY))?);
        }
        for &(level, term) in &chart.levels {
            let value = self.measurement(term, None)?;
            self.cx.level(Level::nth(level), value);
        }
        self.memory.outputs.clear();
        self.memory.fault = None;
        if self.memory.left.is_finite() {
            self.now = now + self.memory.left;
            for &(port, term) in &chart.states[phase].outputs {
                match self.value(term, None) {
                    Ok(value) => self.memory.outputs.push((port, value)),
                    Err(fault) => self.memory.fault = Some(fault),
                }
            }
            self.now = now;
        }
        Ok(())
    }

    fn check_output(&mut self) -> Fallible {
        self.memory.fault.take().map_or(Ok(()), Err)
    }

    fn time_out(&mut self) -> Fallible {
        let state = &self.chart.states[self.memory.phase];
        self.apply(&state.effect, None)?;
        for branch in &state.branches {
            if self.is_open(branch, None)? {
                self.apply(&branch.effect, None)?;
                return self.enter(branch.next, false);
            }
        }
        self.enter(self.memory.phase, false)
    }

    /// Fires the rule if it matches the message, and says whether it did.
    fn try_rule(&mut self, rule: &Rule, message: &Datum) -> Fallible<bool> {
        if let Some(wanted) = rule.value
            && self.value(wanted, None)? != *message
        {
            return Ok(false);
        }
        let fires = self.is_open(&rule.branch, Some(message))?;
        if fires {
            self.apply(&rule.branch.effect, Some(message))?;
            self.enter(rule.branch.next, rule.keep)?;
        }
        Ok(fires)
    }

    fn receive(&mut self, elapsed: Time, x: &Inputs<Machine>) -> Fallible {
        self.memory.left -= elapsed;
        let bag = |port| x.get(Input::<Machine, Datum>::nth(port));
        let chart = self.chart;
        if !chart.takes_each {
            for rule in &chart.states[self.memory.phase].rules {
                for message in bag(rule.port) {
                    if self.try_rule(rule, message)? {
                        return Ok(());
                    }
                }
            }
            return Ok(());
        }
        for (port, message) in (0..chart.inputs.len()).flat_map(|p| bag(p).map(move |m| (p, m))) {
            for rule in &chart.states[self.memory.phase].rules {
                if rule.port == port && self.try_rule(rule, message)? {
                    break;
                }
            }
        }
        Ok(())
    }
}

impl Atomic for Machine {
    fn init(&mut self, cx: &mut Context<Self>) {
        self.step(cx, |step| step.enter(step.memory.phase, false));
    }

    fn time_advance(&self) -> Time {
        self.memory.left
    }

    fn output(&self, y: &mut Outputs<Self>) {
        for (port, value) in &self.memory.outputs {
            y.send(Output::nth(*port), value.clone());
        }
    }

    fn internal(&mut self, cx: &mut Context<Self>) {
        self.step(cx, |step| step.check_output().and_then(|()| step.time_out()));
    }

    fn external(&mut self, elapsed: Time, x: &Inputs<Self>, cx: &mut Context<Self>) {
        self.step(cx, |step| step.receive(elapsed, x));
    }

    fn confluent(&mut self, x: &Inputs<Self>, cx: &mut Context<Self>) {
        self.step(cx, |step| {
            step.check_output()?;
            if step.chart.is_external_first {
                step.receive(step.memory.left, x)?;
                step.time_out()
            } else {
                step.time_out()?;
                step.receive(Time::ZERO, x)
            }
        });
    }
}

impl Ports for Machine {
    fn declare(&self, machine: &mut Declaration<Self>) {
        let chart = &self.program.chart;
        machine.type_name(&chart.name);
        chart.inputs.iter().for_each(|name| _ = machine.injectable_input::<Datum>(name));
        chart.outputs.iter().for_each(|name| _ = machine.output::<Datum>(name));
        self.program.purposes.iter().for_each(|name| _ = machine.stream(name));
        for (name, kind) in &chart.measures {
            match kind {
                MeasureKind::Count => _ = machine.count(name),
                MeasureKind::Level => _ = machine.level(name),
                _ => _ = machine.tally(name),
            }
        }
    }

    fn duplicate(&self) -> Option<Machine> {
        Some(self.clone())
    }
}

/// The phase, and then each variable under its name.
impl Serialize for Machine {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (chart, memory) = (&self.program.chart, &self.memory);
        let mut state = serializer.serialize_map(Some(1 + memory.variables.len()))?;
        state.serialize_entry("phase", &chart.states[memory.phase].name)?;
        for (name, value) in chart.variables.iter().zip(&memory.variables) {
            state.serialize_entry(name, value)?;
        }
        state.end()
    }
}
