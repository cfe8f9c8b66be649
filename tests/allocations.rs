//! A step of the flat coordinator allocates nothing once its buffers have grown, and a long run
//! holds no more memory than a short one.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use devs::*;

thread_local!(static ALLOCATIONS: Cell<u64> = const { Cell::new(0) });

thread_local!(static HELD: Cell<isize> = const { Cell::new(0) });

struct Counting;

// SAFETY: it passes every call on to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        HELD.set(HELD.get() + layout.size() as isize);
        // SAFETY: the caller's promise is the one that `System` needs.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        HELD.set(HELD.get() - layout.size() as isize);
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

#[test]
fn a_long_run_of_blocks_holds_its_memory_flat() {
    let endless = Experiment::new().with_until(1e9);
    let mut root = models::builtin("bank").unwrap().start(&endless).unwrap();
    root.run_until(10_000).unwrap();
    let (held, steps) = (HELD.get(), root.steps());
    root.run_until(100_000).unwrap();
    // The longest queue and the range of the percentiles' bins still creep up, but a leak of one
    // byte in four steps would show.
    let (grown, steps) = (HELD.get() - held, root.steps() - steps);
    assert!(steps > 100_000 && grown < steps as isize / 4, "{grown} bytes in {steps} steps");
}
