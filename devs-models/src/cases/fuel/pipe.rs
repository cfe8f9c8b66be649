//! A pipe between two stations.

use devs_core::{Atomic, Context, Inputs, Outputs, Time, ports};
use serde::Serialize;

use super::messages::{Fuel, Gauge, Need, Offer};

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
enum Phase {
    Idle,
    /// Several fuels could go, so the receiver's gauges must be read.
    Dipping,
    Listening,
    Starting,
    Pumping,
    /// The pause after every batch, which keeps a sender at its minimum from chattering.
    ChangingOver,
}

/// What a pipe knows of one fuel's tanks at its two ends.
#[derive(Clone, Copy, Serialize)]
struct Ends {
    is_offered: bool,
    need: Need,
    percent: f64,
    awaits_gauge: bool,
}

impl Ends {
    fn can_start(&self) -> bool {
        self.is_offered && self.need == Need::Asking
    }
}

/// Carries one batch at a time, for the receiver's emptiest tank among those that can be served.
#[derive(Clone, Serialize)]
pub(super) struct Pipe {
    phase: Phase,
    /// The fuel of the latest batch.
    fuel: Fuel,
    left: Time,
    ends: [Ends; 3],
    rate: f64,
    batch_time: Time,
    changeover: Time,
}

ports!(Pipe {
    /// From the sender's tanks.
    in OFFER: Offer;
    /// From the receiver's tanks.
    in GAUGE: Gauge;
    /// A change in the rate of the sender's tank of each fuel.
    out DRAW[|_| 3]: f64;
    /// A change in the rate of the receiver's tank of each fuel.
    out FILL[|_| 3]: f64;
    /// A request to read the receiver's gauge of each fuel.
    out DIP[|_| 3]: ();
    /// Batches begun.
    count BATCHES;
    /// The share of the time spent pumping.
    level BUSY;
});

impl Pipe {
    pub(super) fn new(rate: f64, batch: f64, changeover: Time) -> Pipe {
        // A fuel that either station lacks is never heard of, and so stays like this.
        let unknown =
            Ends { is_offered: false, need: Need::Content, percent: 100.0, awaits_gauge: false };
        Pipe {
            phase: Phase::Idle,
            fuel: Fuel::Jet,
            left: Time::INFINITY,
            ends: [unknown; 3],
            rate,
            batch_time: Time::new(batch / rate),
            changeover,
        }
    }

    fn candidates(&self) -> impl Iterator<Item = Fuel> {
        Fuel::ALL.into_iter().filter(|&fuel| self.ends[fuel as usize].can_start())
    }

    fn enter(&mut self, phase: Phase, left: Time) {
        (self.phase, self.left) = (phase, left);
    }

    /// Acts on what is known of the two ends.
    fn react(&mut self) {
        let ends = self.ends[self.fuel as usize];
        match self.phase {
            Phase::Pumping if !ends.is_offered || ends.need == Need::Full => self.left = Time::ZERO,
            Phase::Idle if self.candidates().count() > 1 => self.enter(Phase::Dipping, Time::ZERO),
            Phase::Listening if self.ends.iter().any(|ends| ends.awaits_gauge) => {}
            Phase::Idle | Phase::Listening => self.start_emptiest(),
            _ => {}
        }
    }

    fn start_emptiest(&mut self) {
        let percent = |fuel: &Fuel| self.ends[*fuel as usize].percent;
        match self.candidates().min_by(|a, b| percent(a).total_cmp(&percent(b))) {
            Some(fuel) => {
                self.fuel = fuel;
                self.enter(Phase::Starting, Time::ZERO);
            }
            None => self.enter(Phase::Idle, Time::INFINITY),
        }
    }

    /// The receiver's tanks that ask. Each is dipped, since its fuel may be offered meanwhile.
    fn asking(&self) -> [bool; 3] {
        self.ends.map(|ends| ends.need == Need::Asking)
    }

    fn change_rate(&self, change: f64, y: &mut Outputs<Self>) {
        y.send(Self::DRAW.at(self.fuel as usize), -change);
        y.send(Self::FILL.at(self.fuel as usize), change);
    }
}

impl Atomic for Pipe {
    fn time_advance(&self) -> Time {
        self.left
    }

    fn output(&self, y: &mut Outputs<Self>) {
        match self.phase {
            Phase::Dipping => {
                for tank in (0..3).filter(|&tank| self.asking()[tank]) {
                    y.send(Self::DIP.at(tank), ());
                }
            }
            Phase::Starting => self.change_rate(self.rate, y),
            Phase::Pumping => self.change_rate(-self.rate, y),
            _ => {}
        }
    }

    fn internal(&mut self, cx: &mut Context<Self>) {
        match self.phase {
            Phase::Dipping => {
                let dipped = self.asking();
                for (ends, is_dipped) in self.ends.iter_mut().zip(dipped) {
                    ends.awaits_gauge = is_dipped;
                }
                self.enter(Phase::Listening, Time::INFINITY);
            }
            Phase::Starting => {
                cx.count(Self::BATCHES);
                cx.level(Self::BUSY, 1.0);
                self.enter(Phase::Pumping, self.batch_time);
            }
            Phase::Pumping => {
                cx.level(Self::BUSY, 0.0);
                self.enter(Phase::ChangingOver, self.changeover);
            }
            _ => self.enter(Phase::Idle, Time::INFINITY),
        }
        self.react();
    }

    fn external(&mut self, elapsed: Time, x: &Inputs<Self>, _: &mut Context<Self>) {
        self.left -= elapsed;
        for offer in x.get(Self::OFFER) {
            self.ends[offer.fuel as usize].is_offered = offer.is_above_minimum;
        }
        for gauge in x.get(Self::GAUGE) {
            let ends = &mut self.ends[gauge.fuel as usize];
            (ends.need, ends.percent, ends.awaits_gauge) = (gauge.need, gauge.percent, false);
        }
        self.react();
    }
}
