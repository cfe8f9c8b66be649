//! What a transition may use besides its state.

use std::fmt;
use std::marker::PhantomData;

use crate::engine::kernel::{Fault, Services};
use crate::engine::layout::{Layout, METERS, STREAMS};
use crate::run::meter::Meter;
use crate::{Count, Formalism, Level, Ports, Purpose, Share, Stream, Tally, Time};

/// The clock, the random streams and the measures of a model of type `M`, during a transition.
///
/// ```
/// # use devs_core::*;
/// #[derive(Clone, serde::Serialize)]
/// struct Geiger { gap: Time }
/// ports!(Geiger { stream DECAY; count CLICKS });
///
/// impl Atomic for Geiger {
///     fn init(&mut self, cx: &mut Context<Self>) {
///         let gap = cx.stream(Self::DECAY).exponential(0.5);
///         self.gap = cx.duration(gap);
///     }
///     fn internal(&mut self, cx: &mut Context<Self>) {
///         cx.count(Self::CLICKS);
///         self.init(cx);
///     }
///     // ...
/// #   fn time_advance(&self) -> Time { self.gap }
/// #   fn output(&self, _: &mut Outputs<Self>) {}
/// #   fn external(&mut self, _: Time, _: &Inputs<Self>, _: &mut Context<Self>) {}
/// }
/// ```
pub struct Context<'a, M> {
    services: &'a mut Services,
    layout: &'a Layout,
    first_stream: usize,
    first_meter: usize,
    model: PhantomData<fn(M)>,
}

impl<'a, M: Ports> Context<'a, M> {
    #[inline(always)]
    pub(crate) fn new(services: &'a mut Services, layout: &'a Layout, slot: u32) -> Self {
        let first_stream = layout.range_of::<M>(STREAMS, slot).start;
        let first_meter = layout.range_of::<M>(METERS, slot).start;
        Context { services, layout, first_stream, first_meter, model: PhantomData }
    }

    /// The time of this transition. In [`init`](crate::Atomic::init) it is the time at which the
    /// initial state began: the start of the run, less the model's initial elapsed time.
    #[inline(always)]
    pub fn now(&self) -> Time {
        self.services.now
    }

    /// The formalism of the run. Under Classic DEVS a receiver takes one value in each step.
    #[inline(always)]
    pub fn formalism(&self) -> Formalism {
        self.services.formalism
    }

    /// This component's [index](crate::Component::index), which no other in the run has.
    #[inline(always)]
    pub fn index(&self) -> usize {
        self.services.current as usize
    }

    /// This component's stream for one purpose.
    #[inline(always)]
    pub fn stream(&mut self, purpose: Purpose<M>) -> &mut Stream {
        &mut self.services.streams[self.first_stream + self.layout.item::<M>(STREAMS, purpose.0)]
    }

    /// Turns a computed number into a duration. A negative number or NaN fails the run, with an
    /// error that names the component, the time, the value and the seed. The run also measures
    /// how much rounding to ticks changes these durations, which for [`Time::new`] it can only bound.
    ///
    /// Draw the number in a statement of its own: this and [`stream`](Self::stream) both borrow
    /// the context.
    #[inline(always)]
    pub fn duration(&mut self, units: f64) -> Time {
        match Time::from_ordinary(units) {
            Some(time) if units >= self.services.rounding.threshold => time,
            _ => self.services.unusual_duration(units),
        }
    }

    /// Adds one to a count.
    #[inline(always)]
    pub fn count(&mut self, count: Count<M>) {
        self.add(count, 1.0);
    }

    /// Adds an amount to a count.
    #[inline(always)]
    pub fn add(&mut self, count: Count<M>, amount: f64) {
        self.record(count.0, amount, |meter, _| meter.add(amount));
    }

    /// Gives a tally one observation.
    #[inline(always)]
    pub fn tally(&mut self, tally: Tally<M>, observation: f64) {
        self.record(tally.0, observation, |meter, _| meter.add(observation));
    }

    /// Sets a level, which holds from now until it is set again.
    #[inline(always)]
    pub fn level(&mut self, level: Level<M>, value: f64) {
        self.ramp(level, value, 0.0);
    }

    /// Sets a level that changes by `slope` in each unit of time, until it is set again.
    #[inline(always)]
    pub fn ramp(&mut self, level: Level<M>, value: f64, slope: f64) {
        self.record(level.0, value, |meter, now| meter.hold(now, value, 1.0, slope));
    }

    /// Sets a share, which holds from now until it is set again. The measure is the integral of
    /// `part` over the integral of `whole`: for utilisation, busy servers over servers on duty.
    #[inline(always)]
    pub fn share(&mut self, share: Share<M>, part: f64, whole: f64) {
        self.record(share.0, part, |meter, now| meter.hold(now, part, whole, 0.0));
    }

    /// Ends the run once this step is complete.
    pub fn stop(&mut self) {
        self.services.stop();
    }

    /// Fails the run once this step is complete. The error adds the component and the time.
    pub fn fail(&mut self, message: impl fmt::Display) {
        self.services.fail(Fault::Failed(message.to_string()));
    }

    #[inline(always)]
    fn record(&mut self, measure: u32, value: f64, update: impl FnOnce(&mut Meter, Time)) {
        let index = self.first_meter + self.layout.item::<M>(METERS, measure);
        let now = self.services.now;
        self.services.meters.record(index, now, value, |meter| update(meter, now));
    }
}

impl<M: crate::Adapter> Context<'_, M> {
    /// The same context, for the value that the adapter wraps.
    #[inline(always)]
    pub fn inner(&mut self) -> Context<'_, M::Inner> {
        let Context { layout, first_stream, first_meter, .. } = *self;
        let services = &mut *self.services;
        Context { services, layout, first_stream, first_meter, model: PhantomData }
    }
}

impl<M> fmt::Debug for Context<'_, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Context").field("now", &self.services.now).finish_non_exhaustive()
    }
}
