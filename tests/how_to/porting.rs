//! A model in the phase-and-sigma style of other DEVS tools, and what differs from them.

use devs::{Atomic, Context, Harness, Inputs, Outputs, Time, ports};
use serde::Serialize;

// ANCHOR: model
#[derive(Clone, Serialize)]
struct Stapler {
    phase: &'static str,
    sigma: Time,
    sheets: u32,
}

ports!(Stapler { in SHEETS: u32; out BOOKLET: u32; count LOST });

impl Atomic for Stapler {
    fn time_advance(&self) -> Time {
        self.sigma
    }
    fn output(&self, y: &mut Outputs<Self>) {
        y.send(Self::BOOKLET, self.sheets);
    }
    fn internal(&mut self, _: &mut Context<Self>) {
        *self = Stapler { phase: "idle", sigma: Time::INFINITY, sheets: 0 };
    }
    fn external(&mut self, elapsed: Time, x: &Inputs<Self>, cx: &mut Context<Self>) {
        let sheets: u32 = x.get(Self::SHEETS).sum(); // The whole bag.
        if self.phase == "idle" {
            let sigma = cx.duration(0.1 * f64::from(sheets));
            *self = Stapler { phase: "busy", sigma, sheets };
        } else {
            self.sigma -= elapsed;
            cx.add(Self::LOST, sheets.into());
        }
    }
}
// ANCHOR_END: model

// ANCHOR: test
#[test]
fn sheets_that_come_as_a_booklet_leaves_begin_the_next() -> Result<(), devs::Error> {
    let idle = Stapler { phase: "idle", sigma: Time::INFINITY, sheets: 0 };
    let mut stapler = Harness::new(idle)?;
    for (time, sheets) in [(0.1, 1), (0.1, 1), (0.2, 7), (0.3, 4)] {
        stapler.inject(time, Stapler::SHEETS, sheets)?;
    }
    stapler.run_until(0.7)?;
    assert_eq!(stapler.take_outputs(Stapler::BOOKLET), [(0.3, 2), (0.7, 4)]);
    assert_eq!(stapler.value("lost"), Some(7.0));
    Ok(())
}
// ANCHOR_END: test
