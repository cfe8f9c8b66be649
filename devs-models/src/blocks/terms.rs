//! What servers and resources have in common: interruptions, costs and optional measures.

use devs_core::{Context, Count, Declaration, Level, MeasureKind, Message, Ports, Share, Time};

/// What becomes of a job whose server or units are wanted for something else.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Interruption {
    /// It finishes first.
    #[default]
    Finish,
    /// It stops, and later does the work that was left.
    Resume,
    /// It stops, and later does the same work again from the beginning.
    Restart,
}

/// What a [`Server`](crate::Server) or a [`Resource`](crate::Resource) costs. Its measure `cost` is
/// the total, and each job runs up its own part: all but the cost of idleness.
///
/// ```
/// use devs_models::{Costs, Server};
///
/// let desk = Server::new(2.0).with_costs(Costs::new().with_busy(30.0).with_idle(20.0));
/// ```
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Costs {
    pub(super) busy: f64,
    pub(super) idle: f64,
    pub(super) waiting: f64,
    pub(super) per_use: f64,
}

impl Costs {
    /// Everything is free.
    pub fn new() -> Costs {
        Costs::default()
    }

    /// Sets the cost of a busy server or unit, for each unit of time.
    #[must_use]
    pub fn with_busy(self, busy: f64) -> Costs {
        Costs { busy, ..self }
    }

    /// Sets the cost of a server or unit that is on duty and not busy, for each unit of time.
    #[must_use]
    pub fn with_idle(self, idle: f64) -> Costs {
        Costs { idle, ..self }
    }

    /// Sets the cost of a job in the queue, for each unit of time.
    #[must_use]
    pub fn with_waiting(self, waiting: f64) -> Costs {
        Costs { waiting, ..self }
    }

    /// Sets the cost of each service, or of each unit seized.
    #[must_use]
    pub fn with_use(self, per_use: f64) -> Costs {
        Costs { per_use, ..self }
    }

    /// The cost of one unit of time. An unlimited capacity is never idle.
    pub(super) fn rate(&self, busy: usize, on_duty: usize, waiting: usize) -> f64 {
        let idle = if on_duty == usize::MAX { 0 } else { on_duty - busy };
        self.busy * busy as f64 + self.idle * idle as f64 + self.waiting * waiting as f64
    }
}

/// A measure that a block has only with the feature that it is about.
#[derive(Debug, Clone, Copy)]
pub(super) enum Extra {
    Reneged,
    Preempted,
    Failures,
    Cost,
    Idle,
    Busy,
    Blocked,
    Failed,
    OffShift,
}

/// In the order of [`Extra`].
const EXTRAS: [(&str, MeasureKind, &str); 9] = [
    ("reneged", MeasureKind::Count, "Jobs whose patience ran out."),
    ("preempted", MeasureKind::Count, "Servers or units taken from jobs."),
    ("failures", MeasureKind::Count, "Breakdowns, of all the machines together."),
    ("cost", MeasureKind::Integral, "The total cost."),
    ("idle", MeasureKind::Share, "The share of time on duty with nothing to do."),
    ("busy", MeasureKind::Share, "The share of time at work."),
    ("blocked", MeasureKind::Share, "The share of time with a finished job that cannot leave."),
    ("failed", MeasureKind::Share, "The share of time under repair, on or off shift."),
    ("off_shift", MeasureKind::Share, "The share of time off shift and in working order."),
];

/// Where each optional measure lies among a block's measures. Recording an absent one does nothing.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Extras([Option<u8>; EXTRAS.len()]);

impl Extras {
    /// Those that are wanted, after `fixed` other measures.
    pub(super) fn new(fixed: u8, wanted: &[(Extra, bool)]) -> Extras {
        let mut slots = [None; EXTRAS.len()];
        for &(extra, is_wanted) in wanted {
            slots[extra as usize] = is_wanted.then_some(0);
        }
        slots.iter_mut().flatten().zip(fixed..).for_each(|(slot, position)| *slot = position);
        Extras(slots)
    }

    pub(super) fn declare<M>(&self, block: &mut Declaration<M>) {
        for ((name, kind, description), _) in EXTRAS.iter().zip(self.0).filter(|e| e.1.is_some()) {
            match kind {
                MeasureKind::Count => _ = block.count(name),
                MeasureKind::Integral => _ = block.integral(name),
                _ => _ = block.share(name),
            }
            block.describe(description);
        }
    }

    fn slot(&self, extra: Extra) -> Option<usize> {
        self.0[extra as usize].map(usize::from)
    }

    pub(super) fn add<M: Ports>(&self, extra: Extra, amount: f64, cx: &mut Context<M>) {
        if let Some(slot) = self.slot(extra) {
            cx.add(Count::nth(slot), amount);
        }
    }

    /// Sets how many of the `all` servers or units are in each state.
    pub(super) fn share<M: Ports>(
        &self,
        states: &[(Extra, usize)],
        all: usize,
        cx: &mut Context<M>,
    ) {
        for &(state, part) in states {
            if let Some(slot) = self.slot(state) {
                cx.share(Share::nth(slot), part as f64, all as f64);
            }
        }
    }

    pub(super) fn spend<M: Ports>(&self, rate: f64, cx: &mut Context<M>) {
        if let Some(slot) = self.slot(Extra::Cost) {
            cx.level(Level::nth(slot), rate);
        }
    }

    pub(super) fn charge<M: Ports>(&self, amount: f64, cx: &mut Context<M>) {
        if amount != 0.0 {
            // An integral is summed over ticks, so this is the rate that costs `amount` in one.
            self.add(Extra::Cost, amount / Time::TICK.as_f64(), cx);
        }
    }
}

/// An integer that sorts as the number does.
pub(super) fn rank(number: f64) -> i64 {
    let magnitude = number.abs().to_bits() as i64;
    if number < 0.0 { -magnitude } else { magnitude }
}

/// Declares a port, or else an empty row of them, which keeps the later ports' positions.
pub(super) fn optional_input<M, T: Message>(block: &mut Declaration<M>, is_used: bool, name: &str) {
    match is_used {
        true => _ = block.input::<T>(name),
        false => _ = block.input_array::<T>(name, 0),
    }
}

/// As [`optional_input`].
pub(super) fn optional_output<M, T: Message>(
    block: &mut Declaration<M>,
    is_used: bool,
    name: &str,
) {
    match is_used {
        true => _ = block.output::<T>(name),
        false => _ = block.output_array::<T>(name, 0),
    }
}
