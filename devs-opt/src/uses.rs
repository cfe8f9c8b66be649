//! What a user's closure asks for while it runs.
//!
//! Equal values cannot show whether a response is constant or waits for a rare event. But a closure
//! that asks for neither random numbers nor measures can only depend on the point.

use std::cell::Cell;

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Uses {
    /// A stream, or the seed or the replication from which the closure could make its own.
    pub(crate) random_numbers: bool,
    pub(crate) measures: bool,
}

thread_local! {
    /// Those of the closure that this thread is running.
    static CURRENT: Cell<Uses> = const { Cell::new(Uses { random_numbers: false, measures: false }) };
}

impl Uses {
    /// Does some work, and adds what it asks for.
    pub(crate) fn watch<T>(&mut self, work: impl FnOnce() -> T) -> T {
        let outer = CURRENT.replace(*self);
        let result = work();
        *self = CURRENT.replace(outer);
        result
    }

    pub(crate) fn note_random_numbers() {
        CURRENT.set(Uses { random_numbers: true, ..CURRENT.get() });
    }

    pub(crate) fn note_measures() {
        CURRENT.set(Uses { measures: true, ..CURRENT.get() });
    }
}
