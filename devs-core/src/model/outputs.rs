//! Where the output function writes.

use std::fmt;
use std::marker::PhantomData;

use crate::engine::kernel::Kernel;
use crate::engine::layout::Layout;
use crate::engine::pool::Letter;
use crate::{Message, Output};

/// The bag y: collects what a model of type `M` emits in this step.
pub struct Outputs<'a, M> {
    kernel: &'a mut Kernel,
    layout: &'a Layout,
    slot: usize,
    model: PhantomData<fn(M)>,
}

impl<'a, M> Outputs<'a, M> {
    #[inline]
    pub(crate) fn new(kernel: &'a mut Kernel, layout: &'a Layout, slot: usize) -> Self {
        Outputs { kernel, layout, slot, model: PhantomData }
    }

    /// Emits a value on a port. It reaches every port that is coupled to this one.
    #[inline(always)]
    pub fn send<T: Message>(&mut self, port: Output<M, T>, value: T) {
        let (outlet, pool) = self.layout.outputs.locate(self.slot, port.0);
        let letter = Letter { pool, index: self.kernel.post.pools[pool as usize].push(value) };
        if self.kernel.is_recording {
            self.kernel.record_output(outlet - self.layout.outputs.range(self.slot).start, letter);
        } else {
            self.kernel.route(outlet, letter);
        }
    }
}

impl<M> fmt::Debug for Outputs<'_, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Outputs").finish_non_exhaustive()
    }
}
