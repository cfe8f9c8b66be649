//! Where the output function writes.

use std::fmt;
use std::marker::PhantomData;

use crate::engine::kernel::Kernel;
use crate::engine::layout::{Layout, OUTPUTS};
use crate::engine::pool::{Letter, Pool};
use crate::{Message, Output, Ports};

/// The bag y: collects what a model of type `M` emits in this step.
pub struct Outputs<'a, M> {
    kernel: &'a mut Kernel,
    layout: &'a Layout,
    first_outlet: usize,
    model: PhantomData<fn(M)>,
}

impl<'a, M: Ports> Outputs<'a, M> {
    #[inline(always)]
    pub(crate) fn new(kernel: &'a mut Kernel, layout: &'a Layout, slot: u32) -> Self {
        let first_outlet = layout.range_of::<M>(OUTPUTS, slot).start;
        Outputs { kernel, layout, first_outlet, model: PhantomData }
    }

    /// Emits a value on a port. It reaches every port that is coupled to this one.
    #[inline(always)]
    pub fn send<T: Message>(&mut self, port: Output<M, T>, value: T) {
        let position = self.layout.port::<M>(OUTPUTS, port.0);
        let (outlet, pool) =
            (self.first_outlet + position, self.layout.pool(OUTPUTS, port.0.entry));
        // With every rare case behind one call, λ stays small enough to inline and saves no registers.
        match self.kernel.post.pools.get_mut(pool as usize).and_then(Pool::values_mut::<T>) {
            Some(values) if values.len() < values.capacity() => {
                let index = values.len() as u32;
                values.push(value);
                self.kernel.send(outlet, position as u32, Letter { pool, index });
            }
            _ => grow_and_send(self.kernel, outlet, position as u32, pool, value),
        }
    }
}

impl<M: crate::Adapter> Outputs<'_, M> {
    /// The same bag, for the value that the adapter wraps.
    #[inline(always)]
    pub fn inner(&mut self) -> Outputs<'_, M::Inner> {
        let Outputs { layout, first_outlet, .. } = *self;
        Outputs { kernel: self.kernel, layout, first_outlet, model: PhantomData }
    }
}

#[cold]
#[inline(never)]
fn grow_and_send<T: Message>(kernel: &mut Kernel, outlet: usize, port: u32, pool: u32, value: T) {
    let index = kernel.post.pools[pool as usize].push(value);
    kernel.send(outlet, port, Letter { pool, index });
}

impl<M> fmt::Debug for Outputs<'_, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Outputs").finish_non_exhaustive()
    }
}
