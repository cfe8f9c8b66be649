//! Typed names for a model's ports, streams and measures.

use std::fmt;
use std::marker::PhantomData;

/// Which port a handle means.
#[derive(Debug, Clone, Copy)]
pub(crate) struct PortKey {
    /// The position of the declaration among those of its direction.
    pub(crate) entry: u32,
    /// The position within an array of ports, or `SINGLE`.
    pub(crate) element: u32,
    /// The coupled model that made the port at run time, or 0.
    pub(crate) maker: u32,
}

impl PortKey {
    pub(crate) const SINGLE: u32 = u32::MAX;

    const fn single(entry: usize) -> PortKey {
        PortKey { entry: narrow(entry), element: PortKey::SINGLE, maker: 0 }
    }
}

/// An index too large for any model stays too large, and so is reported where it is used.
const fn narrow(index: usize) -> u32 {
    if index < PortKey::SINGLE as usize { index as u32 } else { PortKey::SINGLE - 1 }
}

macro_rules! handle {
    ($(#[$doc:meta])* $name:ident<$($param:ident),+>, $key:ty, $make:path) => {
        $(#[$doc])*
        pub struct $name<$($param),+>(pub(crate) $key, PhantomData<fn() -> ($($param,)+)>);

        impl<$($param),+> $name<$($param),+> {
            /// The handle for the model's `index`-th declaration of this kind, counted from 0.
            ///
            /// It serves a model that implements [`Ports`](crate::Ports) by hand. Inputs, outputs,
            /// streams and measures are each counted apart, and an array counts once.
            #[inline]
            pub const fn nth(index: usize) -> Self {
                $name($make(index), PhantomData)
            }
        }

        impl<$($param),+> Clone for $name<$($param),+> {
            fn clone(&self) -> Self {
                *self
            }
        }

        impl<$($param),+> Copy for $name<$($param),+> {}

        impl<$($param),+> fmt::Debug for $name<$($param),+> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_tuple(stringify!($name)).field(&self.0).finish()
            }
        }
    };
}

handle!(
    /// An input port of the model `M` that carries values of type `T`.
    Input<M, T>, PortKey, PortKey::single
);
handle!(
    /// An output port of the model `M` that carries values of type `T`.
    Output<M, T>, PortKey, PortKey::single
);
handle!(
    /// A row of input ports, whose length is set at run time.
    InputArray<M, T>, PortKey, PortKey::single
);
handle!(
    /// A row of output ports, whose length is set at run time.
    OutputArray<M, T>, PortKey, PortKey::single
);
handle!(
    /// One of the purposes for which the model `M` draws random numbers. Each has its own stream.
    Purpose<M>, u32, narrow
);
handle!(
    /// A measure that adds up: jobs served, money spent.
    Count<M>, u32, narrow
);
handle!(
    /// A measure that averages observations, such as waiting times.
    Tally<M>, u32, narrow
);
handle!(
    /// A measure that averages a quantity over time, such as a queue's length. It starts at 0.
    Level<M>, u32, narrow
);
handle!(
    /// A measure of a part over a whole that both change with time, such as utilisation.
    Share<M>, u32, narrow
);

impl<M, T> InputArray<M, T> {
    /// The port at `index`, counted from 0. Port names count from 1: `at(0)` of `IN` is `in1`.
    #[inline]
    pub const fn at(self, index: usize) -> Input<M, T> {
        Input(PortKey { element: narrow(index), ..self.0 }, PhantomData)
    }
}

impl<M, T> OutputArray<M, T> {
    /// The port at `index`, counted from 0. Port names count from 1: `at(0)` of `OUT` is `out1`.
    #[inline]
    pub const fn at(self, index: usize) -> Output<M, T> {
        Output(PortKey { element: narrow(index), ..self.0 }, PhantomData)
    }
}

impl<M, T> Input<M, T> {
    /// The same port of an [`Adapter`](crate::Adapter) that wraps `M`.
    pub const fn adapted<A: crate::Adapter<Inner = M>>(self) -> Input<A, T> {
        Input(self.0, PhantomData)
    }
}

impl<M, T> Output<M, T> {
    /// The same port of an [`Adapter`](crate::Adapter) that wraps `M`.
    pub const fn adapted<A: crate::Adapter<Inner = M>>(self) -> Output<A, T> {
        Output(self.0, PhantomData)
    }
}
