//! A tank's ports, streams and measures. Those for jobs come last, and only if it takes jobs.

use devs_core::{Count, Declaration, Input, Level, Output, OutputArray, Ports, Purpose, Tally};

use super::{FlowClaim, FlowLimits, Tank};
use crate::Job;

impl Tank {
    /// An amount to add at once, or to take if it is negative, as far as the tank allows.
    pub const ADD: Input<Tank, f64> = Input::nth(0);
    /// From the flows that fill the tank. See [`Flow::connect_to`](crate::Flow::connect_to).
    pub const INFLOW: Input<Tank, FlowClaim> = Input::nth(1);
    /// From the flows that draw from it. See [`Flow::connect_from`](crate::Flow::connect_from).
    pub const OUTFLOW: Input<Tank, FlowClaim> = Input::nth(2);
    /// Jobs that bring an amount, if the tank takes jobs.
    pub const DEPOSIT: Input<Tank, Job> = Input::nth(3);
    /// Jobs that take an amount, if the tank takes jobs.
    pub const WITHDRAW: Input<Tank, Job> = Input::nth(4);

    /// The capacity, when the level reaches it.
    pub const FULL: Output<Tank, f64> = Output::nth(0);
    /// 0, when the level reaches it.
    pub const EMPTY: Output<Tank, f64> = Output::nth(1);
    /// The level, when it rises to each threshold.
    pub const RISE: OutputArray<Tank, f64> = OutputArray::nth(2);
    /// The level, when it falls to each threshold.
    pub const FALL: OutputArray<Tank, f64> = OutputArray::nth(3);
    /// To the flows that fill the tank.
    pub const ROOM: Output<Tank, FlowLimits> = Output::nth(4);
    /// To the flows that draw from it.
    pub const SUPPLY: Output<Tank, FlowLimits> = Output::nth(5);
    /// Jobs that have left their amount.
    pub const DEPOSITED: Output<Tank, Job> = Output::nth(6);
    /// Jobs that have taken their amount.
    pub const WITHDRAWN: Output<Tank, Job> = Output::nth(7);
    /// Jobs that could not be served at once, and may not wait.
    pub const REFUSED: Output<Tank, Job> = Output::nth(8);

    pub(super) const DEPOSIT_AMOUNT: Purpose<Tank> = Purpose::nth(0);
    pub(super) const WITHDRAWAL_AMOUNT: Purpose<Tank> = Purpose::nth(1);

    pub(super) const LEVEL: Level<Tank> = Level::nth(0);
    pub(super) const TIME_EMPTY: Level<Tank> = Level::nth(1);
    pub(super) const TIME_FULL: Level<Tank> = Level::nth(2);
    pub(super) const SPILLED: Count<Tank> = Count::nth(3);
    pub(super) const SHORTFALL: Count<Tank> = Count::nth(4);
    pub(super) const WAIT: Tally<Tank> = Tally::nth(5);
    pub(super) const REFUSALS: Count<Tank> = Count::nth(6);
}

impl Ports for Tank {
    fn declare(&self, tank: &mut Declaration<Self>) {
        tank.injectable_input::<f64>("add");
        tank.describe("An amount to add at once, or to take if it is negative.");
        tank.input::<FlowClaim>("inflow");
        tank.describe("From the flows that fill it.");
        tank.input::<FlowClaim>("outflow");
        tank.describe("From the flows that draw from it.");
        tank.output::<f64>("full");
        tank.describe("The capacity, when the level reaches it.");
        tank.output::<f64>("empty");
        tank.describe("0, when the level reaches it.");
        tank.output_array::<f64>("rise", self.threshold_count());
        tank.describe("The level, when it rises to this threshold.");
        tank.output_array::<f64>("fall", self.threshold_count());
        tank.describe("The level, when it falls to this threshold.");
        tank.output::<FlowLimits>("room");
        tank.describe("To the flows that fill it.");
        tank.output::<FlowLimits>("supply");
        tank.describe("To the flows that draw from it.");
        tank.level("level");
        tank.describe("The mean level.");
        tank.level("time_empty");
        tank.describe("The share of the time that it was empty.");
        tank.level("time_full");
        tank.describe("The share of the time that it was full.");
        tank.count("spilled");
        tank.describe("What `add` brought that did not fit.");
        tank.count("shortfall");
        tank.describe("What `add` asked for that was not there.");
        tank.ramp("level", "rate");
        if self.takes_jobs() {
            declare_for_jobs(tank);
        }
    }

    fn duplicate(&self) -> Option<Self> {
        Some(self.clone())
    }
}

fn declare_for_jobs(tank: &mut Declaration<Tank>) {
    tank.injectable_input::<Job>("deposit");
    tank.describe("Jobs that bring an amount.");
    tank.injectable_input::<Job>("withdraw");
    tank.describe("Jobs that take an amount.");
    tank.output::<Job>("deposited");
    tank.describe("Jobs that have left their amount.");
    tank.output::<Job>("withdrawn");
    tank.describe("Jobs that have taken their amount.");
    tank.output::<Job>("refused");
    tank.describe("Jobs that could not be served at once, and may not wait.");
    tank.stream("deposit");
    tank.stream("withdrawal");
    tank.tally("wait");
    tank.describe("The mean time that a job waited for stock or for room.");
    tank.count("refusals");
    tank.describe("Jobs refused.");
}
