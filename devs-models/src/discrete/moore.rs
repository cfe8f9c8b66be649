//! A system that steps by its own clock.

use std::sync::Arc;

use devs_core::{Atomic, Context, Declaration, Error, Input, Inputs, Output, Outputs, Ports, Time};
use serde::{Serialize, Serializer};

use super::{DiscreteTime, System, checked_period};

/// A discrete-time system whose output depends on its state alone.
pub trait Moore: DiscreteTime {
    /// λ: the output in this state.
    fn output(&self) -> Self::Output;
}

/// Runs a [`Moore`] system. It emits at the start and after each period.
///
/// Each input holds its last value, or the type's default. A step uses the values from before its
/// instant, so coupled systems move together under either formalism, and may form loops.
///
/// ```
/// use devs_core::{Harness, Stream};
/// use devs_models::discrete::{DiscreteTime, Moore, MooreSystem};
///
/// #[derive(Clone, serde::Serialize)]
/// struct Account { balance: f64 }
///
/// impl DiscreteTime for Account {
///     type Input = f64;
///     type Output = f64;
///     fn transition(&mut self, x: &[f64], _: &mut Stream) {
///         self.balance = 1.5 * self.balance + x[0];
///     }
/// }
///
/// impl Moore for Account {
///     fn output(&self) -> f64 { self.balance }
/// }
///
/// let mut run = Harness::new(MooreSystem::new(Account { balance: 100.0 }))?;
/// run.inject(1, MooreSystem::IN, 10.0)?.run_until(2)?;
/// assert_eq!(run.take_outputs(MooreSystem::OUT), [(0.0, 100.0), (1.0, 150.0), (2.0, 235.0)]);
/// # Ok::<(), devs_core::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct MooreSystem<S: Moore> {
    system: System<S>,
    period: Time,
    /// Until the next step.
    left: Time,
    is_sending: bool,
    held: Vec<S::Input>,
    /// Values that came at the instant of a step, before it was made.
    early: Vec<(usize, S::Input)>,
}

impl<S: Moore> MooreSystem<S> {
    /// The first input.
    pub const IN: Input<Self, S::Input> = Input::nth(0);
    /// The output.
    pub const OUT: Output<Self, S::Output> = Output::nth(0);

    /// The system in this state, with a period of 1.
    pub fn new(state: S) -> Self {
        let held = vec![S::Input::default(); state.inputs().len()];
        let (system, period) = (System { state, levels: Vec::new() }, Time::from(1));
        MooreSystem { system, period, left: period, is_sending: true, held, early: Vec::new() }
    }

    /// The input at this position among [`DiscreteTime::inputs`].
    pub const fn input(index: usize) -> Input<Self, S::Input> {
        Input::nth(index)
    }

    /// Sets the time between steps.
    ///
    /// # Errors
    /// It is not finite and above 0.
    pub fn with_period(self, period: impl Into<Time>) -> Result<Self, Error> {
        let period = checked_period(period.into())?;
        Ok(MooreSystem { period, left: period, ..self })
    }

    /// Adds a measure: the average over time of a number read from the state.
    #[must_use]
    pub fn with_level(
        mut self,
        name: impl Into<String>,
        read: impl Fn(&S) -> f64 + Send + Sync + 'static,
    ) -> Self {
        self.system.levels.push((name.into(), Arc::new(read)));
        self
    }

    /// The present state.
    pub fn state(&self) -> &S {
        &self.system.state
    }
}

impl<S: Moore> Ports for MooreSystem<S> {
    fn declare(&self, declaration: &mut Declaration<Self>) {
        declaration.type_name("Moore");
        self.system.declare(declaration);
    }

    fn duplicate(&self) -> Option<Self> {
        Some(self.clone())
    }
}

impl<S: Moore> Atomic for MooreSystem<S> {
    fn init(&mut self, cx: &mut Context<Self>) {
        self.system.observe(cx);
    }

    fn time_advance(&self) -> Time {
        if self.is_sending { Time::ZERO } else { self.left }
    }

    fn output(&self, y: &mut Outputs<Self>) {
        if self.is_sending {
            y.send(Self::OUT, self.state().output());
        }
    }

    fn internal(&mut self, cx: &mut Context<Self>) {
        self.is_sending = !self.is_sending;
        if self.is_sending {
            self.system.step(&self.held, cx);
            self.early.drain(..).for_each(|(port, value)| self.held[port] = value);
            self.left = self.period;
        }
    }

    fn external(&mut self, elapsed: Time, x: &Inputs<Self>, _: &mut Context<Self>) {
        self.left -= elapsed;
        for port in 0..self.held.len() {
            match x.get(Self::input(port)).last() {
                Some(value) if self.left == Time::ZERO => self.early.push((port, value.clone())),
                Some(value) => self.held[port] = value.clone(),
                None => {}
            }
        }
    }
}

impl<S: Moore> Serialize for MooreSystem<S> {
    fn serialize<T: Serializer>(&self, serializer: T) -> Result<T::Ok, T::Error> {
        #[derive(Serialize)]
        struct State<'a, S, X> {
            phase: &'static str,
            state: &'a S,
            inputs: &'a [X],
        }
        let phase = if self.is_sending { "sending" } else { "holding" };
        State { phase, state: self.state(), inputs: &self.held }.serialize(serializer)
    }
}
