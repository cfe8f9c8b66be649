//! A model that wraps another and shows its ports.

use crate::Ports;

/// A model whose ports, streams and measures are those of a value inside it. This is how another
/// way of writing models is built on DEVS.
///
/// It declares them with [`Declaration::inner`](crate::Declaration::inner), and hands the inner
/// value `cx.inner()`, `x.inner()` and `y.inner()`. From outside, a port is `Inner::PORT.adapted()`.
///
/// ```
/// use devs_core::{Adapter, Declaration, Input, Interface, Ports, ports};
///
/// struct Lamp;
/// ports!(Lamp { in SWITCH: bool });
///
/// struct Slowed<M>(M);
///
/// impl<M: Ports> Ports for Slowed<M> {
///     fn declare(&self, declaration: &mut Declaration<Self>) {
///         declaration.inner(&self.0);
///     }
/// }
///
/// impl<M: Ports> Adapter for Slowed<M> {
///     type Inner = M;
/// }
///
/// let switch: Input<Slowed<Lamp>, bool> = Lamp::SWITCH.adapted();
/// assert_eq!(Interface::of(&Slowed(Lamp)).inputs()[0].name(), "switch");
/// ```
pub trait Adapter: Ports {
    /// The type that declares the ports.
    type Inner: Ports;
}
