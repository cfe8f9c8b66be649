//! A ship between the refinery and one port.

use devs_core::{Atomic, Context, Inputs, Outputs, Time, ports};
use serde::Serialize;

use super::messages::{Fuel, Gauge, Need};

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
enum Phase {
    Waiting,
    Sailing,
    Unloading,
    Returning,
}

/// Brings one fuel at a time to the tanks that ask, in turn. What does not fit goes back.
#[derive(Clone, Serialize)]
pub(super) struct Ship {
    phase: Phase,
    /// The fuel of the latest cargo.
    fuel: Fuel,
    left: Time,
    needs: [Need; 3],
    rate: f64,
    unloading: Time,
    voyage: Time,
}

ports!(Ship {
    /// From the port's tanks.
    in GAUGE: Gauge;
    /// A change in the rate of the port's tank of each fuel.
    out FILL[|_| 3]: f64;
    /// Cargoes brought.
    count CARGOES;
});

impl Ship {
    pub(super) fn new(cargo: f64, rate: f64, voyage: Time) -> Ship {
        Ship {
            phase: Phase::Waiting,
            fuel: Fuel::Petrol,
            left: Time::INFINITY,
            needs: [Need::Content; 3],
            rate,
            unloading: Time::new(cargo / rate),
            voyage,
        }
    }

    /// Acts on what is known of the port.
    fn react(&mut self) {
        let last = self.fuel as usize;
        if self.phase == Phase::Unloading && self.needs[last] == Need::Full {
            self.left = Time::ZERO;
        } else if self.phase == Phase::Waiting {
            let mut in_turn = (1..=3).map(|turn| (last + turn) % 3);
            if let Some(next) = in_turn.find(|&tank| self.needs[tank] == Need::Asking) {
                (self.phase, self.fuel, self.left) = (Phase::Sailing, Fuel::ALL[next], self.voyage);
            }
        }
    }
}

impl Atomic for Ship {
    fn time_advance(&self) -> Time {
        self.left
    }

    fn output(&self, y: &mut Outputs<Self>) {
        match self.phase {
            Phase::Sailing => y.send(Self::FILL.at(self.fuel as usize), self.rate),
            Phase::Unloading => y.send(Self::FILL.at(self.fuel as usize), -self.rate),
            Phase::Waiting | Phase::Returning => {}
        }
    }

    fn internal(&mut self, cx: &mut Context<Self>) {
        (self.phase, self.left) = match self.phase {
            Phase::Sailing => {
                cx.count(Self::CARGOES);
                (Phase::Unloading, self.unloading)
            }
            Phase::Unloading => (Phase::Returning, self.voyage),
            Phase::Waiting | Phase::Returning => (Phase::Waiting, Time::INFINITY),
        };
        self.react();
    }

    fn external(&mut self, elapsed: Time, x: &Inputs<Self>, _: &mut Context<Self>) {
        self.left -= elapsed;
        for gauge in x.get(Self::GAUGE) {
            self.needs[gauge.fuel as usize] = gauge.need;
        }
        self.react();
    }
}
