//! The eight task times that can be shortened, and what that costs.

use devs_core::{Atomic, Context, Error, Inputs, Outputs, Parameter, Params, Time, ports};
use serde::Serialize;

use crate::cases::number;

/// One of the times T₁ to T₈, in man-hours.
struct TaskTime {
    meaning: &'static str,
    default: f64,
    /// The time if nothing is spent on it.
    usual: f64,
    /// The most that its distribution allows.
    limit: f64,
    /// The cost of each man-hour taken off.
    cost: f64,
}

const fn time(meaning: &'static str, default: f64, usual: f64, limit: f64, cost: f64) -> TaskTime {
    TaskTime { meaning, default, usual, limit, cost }
}

const TIMES: [TaskTime; 8] = [
    time("the least time of check I", 23.0, 32.0, 38.0, 1.2),
    time("the gamma scale of check II", 55.0, 80.0, 1e4, 0.8),
    time("the gamma scale of check III", 100.0, 150.0, 1e4, 1.5),
    time("the gamma scale of check IV", 175.0, 250.0, 1e4, 0.08),
    time("the gamma scale of check V", 200.0, 300.0, 1e4, 0.15),
    time("the gamma scale of check VI", 250.0, 400.0, 1e4, 0.02),
    time("the mean time of a minor repair", 2.25, 4.0, 1e4, 205.0),
    time("the mean time of a major repair", 60.0, 100.0, 1e4, 12.0),
];

/// `t1` to `t8`, each with its `usual` value and its `cost`.
pub(super) fn parameters() -> impl Iterator<Item = Parameter> {
    let numbered = || (1..).zip(&TIMES);
    let times = numbered().map(|(i, time)| {
        let description = format!("T{i}, {}, in man-hours", time.meaning);
        number(&format!("t{i}"), time.default, 0.01..=time.limit, &description)
    });
    let usual = numbered().map(|(i, time)| {
        let description = format!("What T{i} is if nothing is spent on it");
        number(&format!("usual{i}"), time.usual, 0.01..=time.limit, &description)
    });
    let costs = numbered().map(|(i, time)| {
        let description = format!("The cost of each man-hour taken off T{i}");
        number(&format!("cost{i}"), time.cost, 0.0..=1e9, &description)
    });
    times.chain(usual).chain(costs)
}

/// Reports the cost of a policy as a measure, for a study to use.
#[derive(Clone, Serialize)]
pub(super) struct Budget {
    phase: &'static str,
    cost: f64,
}

ports!(Budget {
    /// The fixed cost, and that of shortening the tasks.
    level COST;
});

impl Budget {
    pub(super) fn new(params: &Params) -> Result<Budget, Error> {
        let mut cost = params.number("fixed_cost")?;
        for i in 1..=TIMES.len() {
            let value = |name| params.number(&format!("{name}{i}"));
            cost += value("cost")? * (value("usual")? - value("t")?).max(0.0);
        }
        Ok(Budget { phase: "passive", cost })
    }
}

impl Atomic for Budget {
    fn init(&mut self, cx: &mut Context<Self>) {
        cx.level(Self::COST, self.cost);
    }

    fn time_advance(&self) -> Time {
        Time::INFINITY
    }

    fn output(&self, _: &mut Outputs<Self>) {}

    fn internal(&mut self, _: &mut Context<Self>) {}

    fn external(&mut self, _: Time, _: &Inputs<Self>, _: &mut Context<Self>) {}
}
