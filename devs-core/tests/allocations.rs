//! A step of the flat coordinator allocates nothing once its buffers have grown.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use devs_core::*;

thread_local!(static ALLOCATIONS: Cell<u64> = const { Cell::new(0) });

struct Counting;

// SAFETY: it passes every call on to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        // SAFETY: the caller's promise is the one that `System` needs.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[derive(serde::Serialize)]
struct Ticker {
    period: Time,
    left: Time,
}

ports!(Ticker { in IN: u64; out OUT: u64; count HEARD });

impl Atomic for Ticker {
    fn time_advance(&self) -> Time {
        self.left
    }

    fn output(&self, y: &mut Outputs<Self>) {
        y.send(Self::OUT, 1);
    }

    fn internal(&mut self, _: &mut Context<Self>) {
        self.left = self.period;
    }

    fn external(&mut self, elapsed: Time, x: &Inputs<Self>, cx: &mut Context<Self>) {
        self.left -= elapsed;
        x.get(Self::IN).for_each(|_| cx.count(Self::HEARD));
    }
}

#[test]
fn warm_steps_allocate_nothing() {
    for formalism in [Formalism::Parallel, Formalism::Classic] {
        for size in [3, 400] {
            let mut model = Coupled::new("ring");
            let ticker = |i: u64| Ticker { period: Time::new(0.5) * (1 + i % 5), left: Time::ZERO };
            let tickers: Vec<_> =
                (0..size).map(|i| model.add(format!("t{i}"), ticker(i))).collect();
            for (i, from) in tickers.iter().enumerate() {
                let to = |hop: usize| tickers[(i + hop) % tickers.len()].port(Ticker::IN);
                model.connect(from.port(Ticker::OUT), to(1));
                model.connect_with(from.port(Ticker::OUT), to(2), |value| value + 1);
            }
            let experiment = Experiment::new().with_formalism(formalism);
            let mut root = RootCoordinator::new(model, &experiment).unwrap();
            root.run_until(600).unwrap();
            let (allocations, steps) = (ALLOCATIONS.get(), root.steps());
            root.run_until(1200).unwrap();
            assert!(allocations > 0 && root.steps() >= steps + 1200);
            assert_eq!(ALLOCATIONS.get(), allocations, "{formalism} DEVS, {size} models");
        }
    }
}
