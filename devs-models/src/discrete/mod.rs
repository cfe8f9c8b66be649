//! Discrete-time systems: q(k + 1) = δ(q(k), x(k)), with y(k) = λ(q(k)) for a [`Moore`] system and
//! y(k) = λ(q(k), x(k)) for a [`Mealy`] one.

mod equations;
mod mealy;
mod moore;

use std::fmt;
use std::sync::Arc;

use devs_core::{Context, Declaration, Error, Level, Message, Ports, Stream, Time};
use serde::Serialize;

pub(crate) use equations::{Equations, Formulas};
pub use mealy::{Mealy, MealySystem};
pub use moore::{Moore, MooreSystem};

/// The state and the transition of a discrete-time system. [`Moore`] or [`Mealy`] adds its output.
pub trait DiscreteTime: Clone + Serialize + Send + 'static {
    /// What each input port carries.
    type Input: Message + Default + serde::de::DeserializeOwned;
    /// What the output port carries.
    type Output: Message;

    /// The names of the input ports. By default there is one, `in`.
    fn inputs(&self) -> Vec<String> {
        vec!["in".to_owned()]
    }

    /// δ: one step, with a value for each input port.
    fn transition(&mut self, x: &[Self::Input], random: &mut Stream);

    /// Looks at the state after each step.
    ///
    /// # Errors
    /// An error fails the run.
    fn check(&self) -> Result<(), Error> {
        Ok(())
    }
}

type Reading<S> = Arc<dyn Fn(&S) -> f64 + Send + Sync>;

/// What both adapters hold: the state, and the levels that are read from it.
#[derive(Clone)]
struct System<S> {
    state: S,
    levels: Vec<(String, Reading<S>)>,
}

impl<S: DiscreteTime> System<S> {
    fn declare<M>(&self, declaration: &mut Declaration<M>) {
        for name in self.state.inputs() {
            declaration.injectable_input::<S::Input>(&name);
        }
        declaration.output::<S::Output>("out");
        declaration.describe("The output of each step.");
        declaration.stream("transition");
        for (name, _) in &self.levels {
            declaration.level(name);
        }
    }

    fn observe<M: Ports>(&self, cx: &mut Context<M>) {
        if let Err(error) = self.state.check() {
            return cx.fail(error);
        }
        for (index, (_, read)) in self.levels.iter().enumerate() {
            cx.level(Level::nth(index), read(&self.state));
        }
    }

    fn step<M: Ports>(&mut self, x: &[S::Input], cx: &mut Context<M>) {
        self.state.transition(x, cx.stream(devs_core::Purpose::nth(0)));
        self.observe(cx);
    }
}

impl<S: fmt::Debug> fmt::Debug for System<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.state.fmt(f)
    }
}

pub(crate) fn checked_period(period: Time) -> Result<Time, Error> {
    if period.is_finite() && period > Time::ZERO {
        return Ok(period);
    }
    Err(Error::invalid(format_args!("the period is {period}: make it finite and more than 0")))
}
