//! Unit tests of one atomic model.

use std::fmt;
use std::marker::PhantomData;
use std::ops::ControlFlow;

use petgraph::graph::NodeIndex;

use crate::model::network::{Network, Wire};
use crate::{Atomic, Blueprint, Error, Experiment, Input, Interface, Message, Output};
use crate::{RootCoordinator, Step, Time, TransitionKind};

/// Runs one atomic model by itself: feed it timed inputs, and assert on its outputs and states.
///
/// Times come back as `f64`, each equal to the decimal that you would write for it.
///
/// ```
/// # use devs_core::*;
/// # #[derive(Clone, serde::Serialize)]
/// # struct Alarm { armed: bool }
/// # ports!(Alarm { in SET: (); out RING: () });
/// # impl Atomic for Alarm {
/// #     fn time_advance(&self) -> Time { if self.armed { Time::new(5.0) } else { Time::INFINITY } }
/// #     fn output(&self, y: &mut Outputs<Self>) { y.send(Self::RING, ()) }
/// #     fn internal(&mut self, _: &mut Context<Self>) { self.armed = false }
/// #     fn external(&mut self, _: Time, _: &Inputs<Self>, _: &mut Context<Self>) { self.armed = true }
/// # }
/// // This alarm rings 5 units after it was last set.
/// let mut alarm = Harness::new(Alarm { armed: false })?;
/// alarm.inject(1.0, Alarm::SET, ())?.inject(2.5, Alarm::SET, ())?;
///
/// assert!(alarm.run_until(7.0)?.state().armed);
/// assert_eq!(alarm.t_next(), 7.5);
/// assert_eq!(alarm.run_until(100.0)?.take_outputs(Alarm::RING), [(7.5, ())]);
/// # Ok::<(), Error>(())
/// ```
pub struct Harness<M> {
    root: RootCoordinator,
    transitions: Vec<(f64, TransitionKind)>,
    model: PhantomData<fn() -> M>,
}

/// The model's path, in errors and for its streams.
const NAME: &str = "model";

impl<M: Atomic> Harness<M> {
    /// Initialises the model at time 0, under Parallel DEVS.
    ///
    /// # Errors
    /// If its declarations are wrong, or it fails in its `init`.
    pub fn new(model: M) -> Result<Harness<M>, Error> {
        Harness::with_experiment(model, &Experiment::new())
    }

    /// As [`new`](Self::new), with a formalism, a seed or a start time. The model's path is `model`.
    ///
    /// # Errors
    /// Also if the experiment is wrong.
    pub fn with_experiment(model: M, experiment: &Experiment) -> Result<Harness<M>, Error> {
        // A coupled model with the same ports, each joined to the model's own.
        let mut interface = Interface::of(&model);
        (interface.purposes, interface.measures) = (Vec::new(), Vec::new());
        let (inputs, outputs) = (interface.inputs().len() as u32, interface.outputs().len() as u32);
        let mut network = Network::new("harness", interface);
        network.add_atomic(NAME, model);
        let (outer, inner) = (NodeIndex::new(0), NodeIndex::new(1));
        for (from, to, ports) in [(outer, inner, inputs), (inner, outer, outputs)] {
            for port in 0..ports {
                network.graph.add_edge(
                    from,
                    to,
                    Wire { from: port, to: port, translation: Wire::PLAIN },
                );
            }
        }
        let root = Blueprint::of(network)?.start(experiment)?;
        Ok(Harness { root, transitions: Vec::new(), model: PhantomData })
    }

    /// Schedules an input. Those at one time arrive as one bag.
    ///
    /// # Errors
    /// If the time has passed.
    pub fn inject<T: Message>(
        &mut self,
        time: impl Into<Time>,
        port: Input<M, T>,
        value: T,
    ) -> Result<&mut Self, Error> {
        self.root.inject(time, port, value)?;
        Ok(self)
    }

    /// Makes every transition up to and including `time`.
    ///
    /// # Errors
    /// If the model fails or panics, or the time has passed.
    pub fn run_until(&mut self, time: impl Into<Time>) -> Result<&mut Self, Error> {
        self.root.run_until_observed(time.into(), &mut |step: &Step<'_>| {
            self.transitions.extend(step.transitions().map(|t| (step.time().as_f64(), t.kind())));
            ControlFlow::Continue(())
        })?;
        Ok(self)
    }

    /// The model's state.
    pub fn state(&self) -> &M {
        self.root.state(NAME).expect("the harness holds an `M`")
    }

    /// The time of the model's next event, which is infinite if it is passive.
    pub fn t_next(&self) -> f64 {
        self.root.t_next(self.root.structure().root()).as_f64()
    }

    /// Removes and returns what the model has emitted on a port, with the times.
    ///
    /// # Panics
    /// If the port is outside its array.
    pub fn take_outputs<T: Message>(&mut self, port: Output<M, T>) -> Vec<(f64, T)> {
        let outputs = self.root.take_outputs(port).expect("the model has no such port");
        outputs.into_iter().map(|(time, value)| (time.as_f64(), value)).collect()
    }

    /// The time and the kind of every transition so far.
    pub fn transitions(&self) -> &[(f64, TransitionKind)] {
        &self.transitions
    }

    /// The value of one of the model's measures so far, unless it is missing or unknown.
    pub fn value(&self, measure: &str) -> Option<f64> {
        self.root.outcome().value(&format!("{NAME}.{measure}"))
    }
}

impl<M> fmt::Debug for Harness<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Harness").field(&self.root).finish()
    }
}
