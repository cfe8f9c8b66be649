//! The block that moves material at a rate.

use devs_core::{Atomic, Child, Context, Coupled, Error, Inputs, Outputs, Time, ports};
use serde::{Serialize, Serializer};

use super::{FlowClaim, FlowLimits, Tank, check_quantity};

/// Moves material out of one [`Tank`] and into another, at its rate or as fast as they allow.
///
/// An end with no tank is an unlimited source or drain. Each end takes at most one tank.
///
/// ```
/// use devs_core::{Coupled, Experiment, RootCoordinator};
/// use devs_models::{Flow, Tank};
///
/// let mut model = Coupled::new("transfer");
/// let upper = model.add("upper", Tank::new(100.0)?.with_initial(30.0)?);
/// let lower = model.add("lower", Tank::new(20.0)?);
/// let pipe = model.add("pipe", Flow::new(4.0)?);
/// Flow::connect_from(&mut model, pipe, upper);
/// Flow::connect_to(&mut model, pipe, lower);
///
/// let outcome = RootCoordinator::new(model, &Experiment::new().with_until(10))?.run()?;
/// assert!((outcome.value("pipe.volume").unwrap() - 20.0).abs() < 1e-9);
/// # Ok::<(), devs_core::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Flow {
    setting: f64,
    is_open: bool,
    index: usize,
    /// The shares of the rate that the two tanks allow.
    supply: f64,
    room: f64,
    told_source: Option<FlowClaim>,
    told_target: Option<FlowClaim>,
}

ports!(Flow {
    /// A new rate.
    in RATE: f64;
    /// Any value opens the flow.
    in OPEN: f64;
    /// Any value closes the flow, even if it is opened in the same step.
    in CLOSE: f64;
    /// From the tank that it draws from.
    in SUPPLY: FlowLimits;
    /// From the tank that it fills.
    in ROOM: FlowLimits;
    /// To the tank that it draws from.
    out DRAW: FlowClaim;
    /// To the tank that it fills.
    out FILL: FlowClaim;
    /// The mean rate at which material really moved.
    level THROUGHPUT;
    /// The amount moved.
    integral VOLUME;
});

impl Flow {
    /// An open flow of this amount in each unit of time.
    ///
    /// # Errors
    /// The rate is negative or not finite.
    pub fn new(rate: f64) -> Result<Flow, Error> {
        Ok(Flow {
            setting: check_quantity("a flow's rate", rate)?,
            is_open: true,
            index: 0,
            supply: 1.0,
            room: 1.0,
            told_source: None,
            told_target: None,
        })
    }

    /// Sets whether the flow starts open.
    #[must_use]
    pub fn with_open(self, is_open: bool) -> Flow {
        Flow { is_open, ..self }
    }

    /// Makes the two couplings by which a flow draws from a tank.
    pub fn connect_from<P>(model: &mut Coupled<P>, flow: Child<Flow>, tank: Child<Tank>) {
        model.connect(flow.port(Flow::DRAW), tank.port(Tank::OUTFLOW));
        model.connect(tank.port(Tank::SUPPLY), flow.port(Flow::SUPPLY));
    }

    /// Makes the two couplings by which a flow fills a tank.
    pub fn connect_to<P>(model: &mut Coupled<P>, flow: Child<Flow>, tank: Child<Tank>) {
        model.connect(flow.port(Flow::FILL), tank.port(Tank::INFLOW));
        model.connect(tank.port(Tank::ROOM), flow.port(Flow::ROOM));
    }

    fn wanted(&self) -> f64 {
        if self.is_open { self.setting } else { 0.0 }
    }

    fn rate(&self) -> f64 {
        self.wanted() * self.supply.min(self.room)
    }

    fn claim(&self, possible: f64) -> FlowClaim {
        FlowClaim { flow: self.index, wanted: self.wanted(), possible }
    }

    fn news_for_source(&self) -> Option<FlowClaim> {
        Some(self.claim(self.room)).filter(|&claim| Some(claim) != self.told_source)
    }

    fn news_for_target(&self) -> Option<FlowClaim> {
        Some(self.claim(self.supply)).filter(|&claim| Some(claim) != self.told_target)
    }

    fn measure(&self, cx: &mut Context<Self>) {
        cx.level(Self::THROUGHPUT, self.rate());
        cx.level(Self::VOLUME, self.rate());
    }
}

impl Atomic for Flow {
    fn init(&mut self, cx: &mut Context<Self>) {
        self.index = cx.index();
        self.measure(cx);
    }

    fn time_advance(&self) -> Time {
        self.news_for_source().or(self.news_for_target()).map_or(Time::INFINITY, |_| Time::ZERO)
    }

    fn output(&self, y: &mut Outputs<Self>) {
        if let Some(claim) = self.news_for_source() {
            y.send(Self::DRAW, claim);
        }
        if let Some(claim) = self.news_for_target() {
            y.send(Self::FILL, claim);
        }
    }

    fn internal(&mut self, _: &mut Context<Self>) {
        self.told_source = Some(self.claim(self.room));
        self.told_target = Some(self.claim(self.supply));
    }

    fn external(&mut self, _: Time, x: &Inputs<Self>, cx: &mut Context<Self>) {
        for &rate in x.get(Self::RATE) {
            match check_quantity("a flow's rate", rate) {
                Ok(rate) => self.setting = rate,
                Err(error) => cx.fail(error),
            }
        }
        self.is_open = (self.is_open || x.has(Self::OPEN)) && !x.has(Self::CLOSE);
        let latest = |port| x.get(port).filter_map(|all: &FlowLimits| all.of(self.index)).last();
        self.supply = latest(Self::SUPPLY).unwrap_or(self.supply);
        self.room = latest(Self::ROOM).unwrap_or(self.room);
        self.measure(cx);
    }
}

impl Serialize for Flow {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct State {
            phase: &'static str,
            setting: f64,
            rate: f64,
        }
        let phase = if !self.is_open {
            "closed"
        } else if self.room < self.supply {
            "blocked"
        } else if self.supply < 1.0 {
            "starved"
        } else {
            "open"
        };
        State { phase, setting: self.setting, rate: self.rate() }.serialize(serializer)
    }
}
