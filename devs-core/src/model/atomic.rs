//! The atomic model.

use serde::Serialize;

use crate::{Context, EndReport, Inputs, Outputs, Ports, Time};

/// An atomic DEVS model. The implementing struct is the state s.
///
/// The model stays in a state for ta(s). Then it emits λ(s) and moves to δint(s), unless input
/// comes first and moves it to δext(s, e, x).
///
/// ```
/// use devs_core::{Atomic, Context, Inputs, Outputs, Time, ports};
/// use serde::Serialize;
///
/// /// Rings 5 units after it was last set.
/// #[derive(Clone, Serialize)]
/// struct Alarm { armed: bool }
///
/// ports!(Alarm { in SET: (); out RING: () });
///
/// impl Atomic for Alarm {
///     fn time_advance(&self) -> Time {
///         if self.armed { Time::new(5.0) } else { Time::INFINITY }
///     }
///     fn output(&self, y: &mut Outputs<Self>) {
///         y.send(Self::RING, ());
///     }
///     fn internal(&mut self, _: &mut Context<Self>) {
///         self.armed = false;
///     }
///     fn external(&mut self, _: Time, _: &Inputs<Self>, _: &mut Context<Self>) {
///         self.armed = true;
///     }
/// }
/// ```
///
/// Traces show the state as it serialises. The model's phase is its field named `phase`, or its
/// variant if it is an enum. [`ports!`](crate::ports) can say that a field changes with time.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an atomic model",
    note = "write `impl Atomic for {Self}`, with `time_advance`, `output`, `internal` and `external`",
    note = "a coupled model is a `Coupled`, from `Coupled::new` or `Coupled::with_ports`: run and \
            test it with a `RootCoordinator`"
)]
pub trait Atomic: Ports + Serialize + Send {
    /// Runs once, before the first [`time_advance`](Atomic::time_advance). A source draws its
    /// first delay here.
    #[allow(unused_variables)]
    fn init(&mut self, cx: &mut Context<Self>) {}

    /// ta: how long the state lasts without input, counted from the last transition.
    /// [`Time::INFINITY`] makes the model passive.
    fn time_advance(&self) -> Time;

    /// λ: what the model emits when its time is up, just before δint or δcon.
    fn output(&self, y: &mut Outputs<Self>);

    /// δint: the transition when the model's time is up.
    fn internal(&mut self, cx: &mut Context<Self>);

    /// δext: the transition when the bag `x` arrives, `elapsed` after the last transition.
    ///
    /// The time advance is counted afresh afterwards. To keep its next event where it was, a model
    /// subtracts `elapsed` from the time that it has left.
    fn external(&mut self, elapsed: Time, x: &Inputs<Self>, cx: &mut Context<Self>);

    /// δcon: the transition when input arrives just as the model's time is up, in Parallel DEVS.
    /// By default it is δint and then δext with no time elapsed.
    #[inline]
    fn confluent(&mut self, x: &Inputs<Self>, cx: &mut Context<Self>) {
        self.internal(cx);
        self.external(Time::ZERO, x, cx);
    }

    /// Reports what in the final state may make the measures mislead, such as jobs that are still
    /// waiting. It is no part of DEVS, and by default reports nothing.
    #[allow(unused_variables)]
    fn at_end(&self, report: &mut EndReport) {}
}
