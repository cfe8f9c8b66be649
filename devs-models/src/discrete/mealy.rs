//! A system that steps when its inputs come.

use std::collections::VecDeque;
use std::sync::Arc;

use devs_core::{Atomic, Context, Declaration, Input, Inputs, Output, Outputs, Ports, Time};
use serde::{Serialize, Serializer};

use super::{DiscreteTime, System};

/// A discrete-time system whose output depends on the present input too.
pub trait Mealy: DiscreteTime {
    /// λ: the output in this state, with a value for each input port.
    fn output(&self, x: &[Self::Input]) -> Self::Output;
}

/// Runs a [`Mealy`] system. Its clock is that of its inputs: as soon as every port has a value, it
/// takes the oldest of each, emits, and makes its transition. A loop needs a Moore system in it.
///
/// ```
/// use devs_core::{Harness, Stream};
/// use devs_models::discrete::{DiscreteTime, Mealy, MealySystem};
///
/// #[derive(Clone, serde::Serialize)]
/// struct Difference { last: i32 }
///
/// impl DiscreteTime for Difference {
///     type Input = i32;
///     type Output = i32;
///     fn transition(&mut self, x: &[i32], _: &mut Stream) { self.last = x[0] }
/// }
///
/// impl Mealy for Difference {
///     fn output(&self, x: &[i32]) -> i32 { x[0] - self.last }
/// }
///
/// let mut run = Harness::new(MealySystem::new(Difference { last: 0 }))?;
/// run.inject(1, MealySystem::IN, 5)?.inject(2, MealySystem::IN, 7)?.run_until(2)?;
/// assert_eq!(run.take_outputs(MealySystem::OUT), [(1.0, 5), (2.0, 2)]);
/// # Ok::<(), devs_core::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct MealySystem<S: Mealy> {
    system: System<S>,
    waiting: Vec<VecDeque<S::Input>>,
    /// The inputs of the step that is due, or nothing.
    present: Vec<S::Input>,
}

impl<S: Mealy> MealySystem<S> {
    /// The first input.
    pub const IN: Input<Self, S::Input> = Input::nth(0);
    /// The output.
    pub const OUT: Output<Self, S::Output> = Output::nth(0);

    /// The system in this state.
    pub fn new(state: S) -> Self {
        let waiting = vec![VecDeque::new(); state.inputs().len()];
        MealySystem { system: System { state, levels: Vec::new() }, waiting, present: Vec::new() }
    }

    /// The input at this position among [`DiscreteTime::inputs`].
    pub const fn input(index: usize) -> Input<Self, S::Input> {
        Input::nth(index)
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

    fn take_inputs(&mut self) {
        if self.present.is_empty() && !self.waiting.iter().any(VecDeque::is_empty) {
            self.present.extend(self.waiting.iter_mut().filter_map(VecDeque::pop_front));
        }
    }
}

impl<S: Mealy> Ports for MealySystem<S> {
    fn declare(&self, declaration: &mut Declaration<Self>) {
        declaration.type_name("Mealy");
        self.system.declare(declaration);
    }

    fn duplicate(&self) -> Option<Self> {
        Some(self.clone())
    }
}

impl<S: Mealy> Atomic for MealySystem<S> {
    fn init(&mut self, cx: &mut Context<Self>) {
        if self.waiting.is_empty() {
            cx.fail("a Mealy system with no input never steps: give it one, or make it Moore");
        }
        self.system.observe(cx);
    }

    fn time_advance(&self) -> Time {
        if self.present.is_empty() { Time::INFINITY } else { Time::ZERO }
    }

    fn output(&self, y: &mut Outputs<Self>) {
        y.send(Self::OUT, self.state().output(&self.present));
    }

    fn internal(&mut self, cx: &mut Context<Self>) {
        self.system.step(&self.present, cx);
        self.present.clear();
        self.take_inputs();
    }

    fn external(&mut self, _: Time, x: &Inputs<Self>, _: &mut Context<Self>) {
        for (port, waiting) in self.waiting.iter_mut().enumerate() {
            waiting.extend(x.get(Self::input(port)).cloned());
        }
        self.take_inputs();
    }
}

impl<S: Mealy> Serialize for MealySystem<S> {
    fn serialize<T: Serializer>(&self, serializer: T) -> Result<T::Ok, T::Error> {
        #[derive(Serialize)]
        struct State<'a, S, X> {
            phase: &'static str,
            state: &'a S,
            inputs: &'a [X],
            waiting: Vec<usize>,
        }
        let phase = if self.present.is_empty() { "waiting" } else { "sending" };
        let waiting = self.waiting.iter().map(VecDeque::len).collect();
        State { phase, state: self.state(), inputs: &self.present, waiting }.serialize(serializer)
    }
}
