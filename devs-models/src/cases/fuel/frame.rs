//! The experimental frame: the orders that drive a run, and the watch that ends it.

use devs_core::{Atomic, Context, Inputs, Outputs, Time, ports};
use serde::Serialize;

use super::messages::{Fuel, Shortage};
use crate::Distribution;

/// The orders at one station. They do not depend on the network, so every policy meets the same.
#[derive(Clone, Serialize)]
pub(super) struct Customers {
    phase: &'static str,
    left: Time,
    fuel: Fuel,
    volume: f64,
    mean_gap: f64,
    /// The share of the orders that is for each fuel.
    mix: [f64; 3],
    size: Distribution,
}

ports!(Customers {
    /// A volume of each fuel.
    out ORDER[|_| 3]: f64;
    stream GAP;
    stream FUEL;
    stream SIZE;
});

impl Customers {
    pub(super) fn new(mean_gap: f64, mix: [f64; 3], size: Distribution) -> Customers {
        let (phase, left) = ("ordering", Time::INFINITY);
        Customers { phase, left, fuel: Fuel::Jet, volume: 0.0, mean_gap, mix, size }
    }

    fn draw_order(&mut self, cx: &mut Context<Self>) {
        self.left = Time::new(cx.stream(Self::GAP).exponential(self.mean_gap));
        self.volume = self.size.sample(cx.stream(Self::SIZE));
        self.fuel = match cx.stream(Self::FUEL).uniform() {
            u if u < self.mix[0] => Fuel::Jet,
            u if u < self.mix[0] + self.mix[1] => Fuel::Diesel,
            _ => Fuel::Petrol,
        };
    }
}

impl Atomic for Customers {
    fn init(&mut self, cx: &mut Context<Self>) {
        self.draw_order(cx);
    }

    fn time_advance(&self) -> Time {
        self.left
    }

    fn output(&self, y: &mut Outputs<Self>) {
        y.send(Self::ORDER.at(self.fuel as usize), self.volume);
    }

    fn internal(&mut self, cx: &mut Context<Self>) {
        self.draw_order(cx);
    }

    fn external(&mut self, _: Time, _: &Inputs<Self>, _: &mut Context<Self>) {}
}

/// Ends the run at the first order that cannot be met.
#[derive(Clone, Serialize)]
pub(super) struct Watch {
    phase: &'static str,
}

ports!(Watch {
    /// From any tank.
    in SHORTAGE: Shortage;
    /// The hours until the first order that could not be met, or else until the end of the run.
    integral ENDURANCE;
});

impl Watch {
    pub(super) fn new() -> Watch {
        Watch { phase: "supplied" }
    }
}

impl Atomic for Watch {
    fn init(&mut self, cx: &mut Context<Self>) {
        cx.level(Self::ENDURANCE, 1.0);
    }

    fn time_advance(&self) -> Time {
        Time::INFINITY
    }

    fn output(&self, _: &mut Outputs<Self>) {}

    fn internal(&mut self, _: &mut Context<Self>) {}

    fn external(&mut self, _: Time, _: &Inputs<Self>, cx: &mut Context<Self>) {
        self.phase = "short";
        cx.level(Self::ENDURANCE, 0.0);
        cx.stop();
    }
}
