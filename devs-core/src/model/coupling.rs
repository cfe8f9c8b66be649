//! The two ends of a coupling, and the handles that give them.

use std::fmt;
use std::marker::PhantomData;

use super::handle::PortKey;
use crate::{Input, Output};

/// A component of a coupled model, whatever its type. A [`Child`] converts into one.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct ChildId {
    pub(crate) network: u32,
    pub(crate) position: u32,
}

/// A component of a coupled model, with the ports of `M`. [`Coupled::add`](crate::Coupled::add)
/// returns it.
pub struct Child<M>(pub(crate) ChildId, pub(crate) PhantomData<fn() -> M>);

impl<M> Child<M> {
    /// One of the component's ports, to couple: an output gives an [`Outlet`] and an input an
    /// [`Inlet`].
    pub fn port<P: Port<M>>(self, port: P) -> P::Outside {
        port.outside(self.0)
    }

    /// The component without its type, for a list of different ones.
    pub fn id(self) -> ChildId {
        self.0
    }
}

impl<M> From<Child<M>> for ChildId {
    fn from(child: Child<M>) -> ChildId {
        child.0
    }
}

/// A port of a child, or of the coupled model itself.
#[derive(Debug, Clone, Copy)]
pub(crate) struct End {
    pub(crate) network: u32,
    /// The node in the coupled model's graph: 0 for itself, else the child's position plus 1.
    pub(crate) node: u32,
    pub(crate) port: PortKey,
}

impl End {
    pub(crate) fn of_child(child: ChildId, port: PortKey) -> End {
        End { network: child.network, node: child.position + 1, port }
    }
}

/// Where a coupling starts: a component's output, or the coupled model's own input.
pub struct Outlet<T>(pub(crate) End, pub(crate) PhantomData<fn() -> T>);

/// Where a coupling ends: a component's input, or the coupled model's own output.
pub struct Inlet<T>(pub(crate) End, pub(crate) PhantomData<fn() -> T>);

macro_rules! copy_and_debug {
    ($($name:ident),*) => {$(
        impl<T> Clone for $name<T> {
            fn clone(&self) -> Self {
                *self
            }
        }

        impl<T> Copy for $name<T> {}

        impl<T> fmt::Debug for $name<T> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_tuple(stringify!($name)).field(&self.0).finish()
            }
        }
    )*};
}

copy_and_debug!(Child, Outlet, Inlet);

mod sealed {
    pub trait Sealed {}
}

/// An [`Input`] or an [`Output`] of the model `M`.
#[diagnostic::on_unimplemented(
    message = "this is not a port of `{M}`",
    label = "expected one of the ports that `{M}` declares",
    note = "for an array of ports, pick one with `.at(index)`",
    note = "a coupled model has ports of its own only if it is made by `Coupled::with_ports`",
    note = "for a port of the value inside a `Scheduler` or `Processes`, add `.adapted()`"
)]
pub trait Port<M>: sealed::Sealed {
    /// The port as the model's parent sees it.
    type Outside;
    /// The port as a coupled model's own children see it.
    type Inside;

    #[doc(hidden)]
    fn outside(self, child: ChildId) -> Self::Outside;
    #[doc(hidden)]
    fn inside(self, network: u32) -> Self::Inside;
}

macro_rules! port {
    ($port:ident, $outside:ident, $inside:ident) => {
        impl<M, T> sealed::Sealed for $port<M, T> {}

        #[diagnostic::do_not_recommend]
        impl<M, T> Port<M> for $port<M, T> {
            type Outside = $outside<T>;
            type Inside = $inside<T>;

            fn outside(self, child: ChildId) -> $outside<T> {
                $outside(End::of_child(child, self.0), PhantomData)
            }

            fn inside(self, network: u32) -> $inside<T> {
                $inside(End { network, node: 0, port: self.0 }, PhantomData)
            }
        }
    };
}

port!(Input, Inlet, Outlet);
port!(Output, Outlet, Inlet);
