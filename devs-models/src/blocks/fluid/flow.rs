//! The block that moves material at a rate.

use std::collections::VecDeque;

use devs_core::{Atomic, Child, Context, Coupled, Error, Inputs, Outputs, Time, ports};
use serde::{Serialize, Serializer};

use super::loops::{Report, Shape};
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
    may_join_tanks: bool,
    source: Heard,
    target: Heard,
}

/// What a flow has heard from the tank at one end, and passes on to the other.
#[derive(Debug, Clone)]
struct Heard {
    /// The share of the rate that the tank allows.
    share: f64,
    shape: Option<Shape>,
    reports: VecDeque<Report>,
    /// The last claim that the other tank was sent, less its report.
    told: Option<FlowClaim>,
}

impl Heard {
    const NOTHING: Heard = Heard { share: 1.0, shape: None, reports: VecDeque::new(), told: None };

    /// `is_awaited` says whether the other tank has any use for reports.
    fn note(&mut self, limits: &FlowLimits, flow: usize, is_awaited: bool) {
        self.share = limits.of(flow).unwrap_or(self.share);
        if let Some(news) = &limits.news {
            self.shape = Some(news.shape);
            self.reports.extend(news.reports.iter().filter(|_| is_awaited));
        }
    }

    fn passed_on(&mut self, claim: FlowClaim) {
        self.reports.pop_front();
        self.told = Some(FlowClaim { report: None, has_more_reports: false, ..claim });
    }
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
            may_join_tanks: true,
            source: Heard::NOTHING,
            target: Heard::NOTHING,
        })
    }

    /// Sets whether the flow starts open.
    #[must_use]
    pub fn with_open(self, is_open: bool) -> Flow {
        Flow { is_open, ..self }
    }

    /// Says whether the flow has a tank at both ends. If not, they need not look for a loop by it.
    pub(crate) fn with_two_tanks(self, may_join_tanks: bool) -> Flow {
        Flow { may_join_tanks, ..self }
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
        self.wanted() * self.source.share.min(self.target.share)
    }

    /// The claim on one tank, given what was heard from the other.
    fn claim(&self, other: &Heard) -> FlowClaim {
        FlowClaim {
            flow: self.index,
            wanted: self.wanted(),
            possible: other.share,
            may_join_tanks: self.may_join_tanks,
            shape: other.shape,
            report: other.reports.front().copied(),
            has_more_reports: other.reports.len() > 1,
        }
    }

    fn news_for_source(&self) -> Option<FlowClaim> {
        Some(self.claim(&self.target)).filter(|&claim| Some(claim) != self.target.told)
    }

    fn news_for_target(&self) -> Option<FlowClaim> {
        Some(self.claim(&self.source)).filter(|&claim| Some(claim) != self.source.told)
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
        self.source.passed_on(self.claim(&self.source));
        self.target.passed_on(self.claim(&self.target));
    }

    fn external(&mut self, _: Time, x: &Inputs<Self>, cx: &mut Context<Self>) {
        for &rate in x.get(Self::RATE) {
            match check_quantity("a flow's rate", rate) {
                Ok(rate) => self.setting = rate,
                Err(error) => cx.fail(error),
            }
        }
        self.is_open = (self.is_open || x.has(Self::OPEN)) && !x.has(Self::CLOSE);
        let Flow { source, target, index, .. } = self;
        x.get(Self::SUPPLY).for_each(|limits| source.note(limits, *index, target.shape.is_some()));
        x.get(Self::ROOM).for_each(|limits| target.note(limits, *index, source.shape.is_some()));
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
        } else if self.target.share < self.source.share {
            "blocked"
        } else if self.source.share < 1.0 {
            "starved"
        } else {
            "open"
        };
        State { phase, setting: self.setting, rate: self.rate() }.serialize(serializer)
    }
}
