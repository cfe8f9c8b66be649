//! One fuel's tank at one station.

use devs_core::{Atomic, Context, Inputs, Outputs, Time, ports};
use serde::Serialize;

use super::messages::{Fuel, Gauge, Need, Offer, Shortage};

/// The levels at which a tank has something to say, in m³.
#[derive(Clone, Copy, Serialize)]
pub(super) struct Marks {
    /// It gives fuel to other stations only above this.
    pub(super) minimum: f64,
    /// It asks for fuel only up to this.
    pub(super) reorder: f64,
    pub(super) capacity: f64,
}

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
enum Phase {
    Steady,
    Filling,
    Draining,
    Reporting,
}

/// A level that changes linearly, and wakes only when it reaches one of its marks.
#[derive(Clone, Serialize)]
pub(super) struct Tank {
    phase: Phase,
    fuel: Fuel,
    level: f64,
    /// What comes in less what goes out. Rates are whole numbers, so their sum is exact.
    rate: f64,
    marks: Marks,
    next_mark: f64,
    left: Time,
    /// What the suppliers were last told, or `None` if they are owed a reading.
    told_need: Option<Need>,
    told_offer: Option<bool>,
    shortage: Option<Shortage>,
}

ports!(Tank {
    /// A change in the rate of filling, in m³ an hour.
    in FLOW: f64;
    /// A request to read the gauge.
    in DIP: ();
    /// A volume to hand over at once.
    in ORDER: f64;
    /// Sent when the need changes, and after a dip.
    out GAUGE: Gauge;
    /// Sent when the level passes the minimum.
    out OFFER: Offer;
    /// An order that could not be met.
    out SHORTAGE: Shortage;
    /// The volume in the tank, in m³.
    level STOCK;
} ramps { "level": "rate" });

impl Tank {
    pub(super) fn new(fuel: Fuel, level: f64, marks: Marks) -> Tank {
        Tank {
            phase: Phase::Reporting,
            fuel,
            level,
            rate: 0.0,
            marks,
            next_mark: level,
            left: Time::ZERO,
            told_need: None,
            told_offer: None,
            shortage: None,
        }
    }

    /// Whether the level is above `mark` a moment from now.
    fn is_above(&self, mark: f64) -> bool {
        self.level > mark || (self.level == mark && self.rate > 0.0)
    }

    fn need(&self) -> Need {
        if self.is_above(self.marks.capacity) {
            Need::Full
        } else if self.is_above(self.marks.reorder) {
            Need::Content
        } else {
            Need::Asking
        }
    }

    fn offer(&self) -> bool {
        self.is_above(self.marks.minimum)
    }

    fn advance(&mut self, elapsed: Time) {
        // A crossing time is rounded up to a tick, so the level is put on the mark and not past it.
        self.level = if elapsed == self.left {
            self.next_mark
        } else {
            (self.level + self.rate * elapsed.as_f64()).clamp(0.0, self.marks.capacity)
        };
    }

    fn plan(&mut self, cx: &mut Context<Self>) {
        cx.ramp(Self::STOCK, self.level, self.rate);
        let has_news = self.told_need != Some(self.need())
            || self.told_offer != Some(self.offer())
            || self.shortage.is_some();
        let marks = [self.marks.minimum, self.marks.reorder, self.marks.capacity].into_iter();
        let (phase, mark) = if has_news {
            (Phase::Reporting, None)
        } else if self.rate > 0.0 {
            (Phase::Filling, marks.filter(|&mark| mark > self.level).reduce(f64::min))
        } else if self.rate < 0.0 {
            (Phase::Draining, marks.filter(|&mark| mark < self.level).reduce(f64::max))
        } else {
            (Phase::Steady, None)
        };
        (self.phase, self.next_mark) = (phase, mark.unwrap_or(self.level));
        self.left = match mark {
            Some(mark) => Time::ceil((mark - self.level) / self.rate),
            None if has_news => Time::ZERO,
            None => Time::INFINITY,
        };
    }
}

impl Atomic for Tank {
    fn time_advance(&self) -> Time {
        self.left
    }

    fn output(&self, y: &mut Outputs<Self>) {
        if self.phase != Phase::Reporting {
            return;
        }
        let (fuel, need, is_above_minimum) = (self.fuel, self.need(), self.offer());
        if self.told_need != Some(need) {
            let percent = 100.0 * self.level / self.marks.capacity;
            y.send(Self::GAUGE, Gauge { fuel, percent, need });
        }
        if self.told_offer != Some(is_above_minimum) {
            y.send(Self::OFFER, Offer { fuel, is_above_minimum });
        }
        if let Some(shortage) = self.shortage {
            y.send(Self::SHORTAGE, shortage);
        }
    }

    fn internal(&mut self, cx: &mut Context<Self>) {
        if self.phase == Phase::Reporting {
            (self.told_need, self.told_offer) = (Some(self.need()), Some(self.offer()));
            self.shortage = None;
        }
        self.advance(self.left);
        self.plan(cx);
    }

    fn external(&mut self, elapsed: Time, x: &Inputs<Self>, cx: &mut Context<Self>) {
        self.advance(elapsed);
        self.rate += x.get(Self::FLOW).sum::<f64>();
        for &ordered in x.get(Self::ORDER) {
            if ordered <= self.level {
                self.level -= ordered;
            } else {
                self.shortage = Some(Shortage { fuel: self.fuel, ordered, in_stock: self.level });
            }
        }
        if x.has(Self::DIP) {
            self.told_need = None;
        }
        self.plan(cx);
    }
}
