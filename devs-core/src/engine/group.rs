//! The simulators: the only code that calls an atomic model.
//!
//! Models of one type lie together in a vector. A coordinator pays for one dynamic call per run of
//! such models, and their functions are inlined into the loops here.

use std::any::Any;

use super::kernel::{Fault, Kernel, Node};
use super::layout::{INPUTS, Layout, METERS, OUTPUTS, STREAMS};
use super::log::Change;
use super::prefetch::prefetch;
use crate::structure::routes::Stop;
use crate::{Atomic, Context, Data, EndReport, Inputs, Outputs, Time, TransitionKind};

pub(crate) trait Group: Any + Send {
    fn len(&self) -> usize;
    fn set_layout(&mut self, layout: Layout);
    /// Appends the models of another group of the same type.
    fn absorb(&mut self, other: Box<dyn Group>);
    fn try_clone(&self) -> Option<Box<dyn Group>>;
    fn state(&self, slot: u32) -> Data<'_>;
    fn state_mut(&mut self, slot: u32) -> &mut dyn Any;
    fn at_end(&self, slot: u32, report: &mut EndReport);

    /// Starts loading a model's data into the cache. Returns where its first output goes.
    fn warm(&self, slot: u32, kernel: &Kernel) -> Stop;

    /// Runs `init`, and sets the first t_last and t_next.
    fn init(&mut self, id: u32, elapsed: Time, kernel: &mut Kernel);
    /// λ and δint of the only imminent model. It cannot receive its own output, so nothing can
    /// come between the two. Returns the new time advance.
    fn fire(&mut self, kernel: &mut Kernel, slot: u32) -> Time;
    /// δext of one receiver. Returns the new time advance.
    fn receive(&mut self, kernel: &mut Kernel, slot: u32, elapsed: Time) -> Time;
    /// λ of the leading `ids` that are in this group. Returns how many that is.
    fn outputs(&mut self, ids: &[u32], kernel: &mut Kernel) -> usize;
    /// The transitions that the flags call for, likewise.
    fn transitions(&mut self, ids: &[u32], kernel: &mut Kernel) -> usize;
}

pub(crate) type Groups = [Box<dyn Group>];

pub(crate) fn try_clone_all(groups: &Groups) -> Option<Vec<Box<dyn Group>>> {
    groups.iter().map(|group| group.try_clone()).collect()
}

#[inline]
pub(crate) fn group_of<'a>(groups: &'a mut Groups, kernel: &Kernel, id: u32) -> &'a mut dyn Group {
    &mut *groups[kernel.nodes[id as usize].group as usize]
}

/// λ and δint of the only imminent model. `is_queued` is the kernel's, as a constant.
#[inline(always)]
pub(crate) fn fire(groups: &mut Groups, kernel: &mut Kernel, id: u32, is_queued: bool) {
    let node = enter(kernel, id);
    let advance = groups[node.group as usize].fire(kernel, node.slot);
    kernel.reschedule(id, advance, is_queued);
    kernel.transitions += 1;
}

/// δext of one model, likewise.
#[inline(always)]
pub(crate) fn receive(groups: &mut Groups, kernel: &mut Kernel, id: u32, is_queued: bool) {
    let node = enter(kernel, id);
    let elapsed = node.elapsed(kernel.services.now);
    let advance = groups[node.group as usize].receive(kernel, node.slot, elapsed);
    kernel.reschedule(id, advance, is_queued);
    kernel.transitions += 1;
}

pub(crate) fn outputs(groups: &mut Groups, mut ids: &[u32], kernel: &mut Kernel) {
    while let Some(&first) = ids.first() {
        ids = &ids[group_of(groups, kernel, first).outputs(ids, kernel)..];
    }
}

pub(crate) fn transitions(groups: &mut Groups, mut ids: &[u32], kernel: &mut Kernel) {
    kernel.transitions += ids.len() as u64;
    while let Some(&first) = ids.first() {
        ids = &ids[group_of(groups, kernel, first).transitions(ids, kernel)..];
    }
}

/// Makes one model's transition, and records it.
pub(crate) fn recorded_transition(groups: &mut Groups, id: u32, kernel: &mut Kernel) {
    let (node, now) = (kernel.nodes[id as usize], kernel.services.now);
    let kind = match node.flags {
        Node::IMMINENT => TransitionKind::Internal,
        Node::RECEIVED => TransitionKind::External,
        _ => TransitionKind::Confluent,
    };
    transitions(groups, &[id], kernel);
    let change = Change { id, kind, elapsed: node.elapsed(now), was_due: node.t_next == now };
    kernel.log.changes.push(change);
}

pub(crate) struct Simulators<M> {
    models: Vec<M>,
    layout: Layout,
}

impl<M> Default for Simulators<M> {
    fn default() -> Self {
        Simulators { models: Vec::new(), layout: Layout::default() }
    }
}

impl<M> Simulators<M> {
    pub(crate) fn push(&mut self, model: M) -> u32 {
        self.models.push(model);
        self.models.len() as u32 - 1
    }
}

/// Notes that a model's code is about to run, and returns its node.
#[inline(always)]
fn enter(kernel: &mut Kernel, id: u32) -> Node {
    kernel.services.current = id;
    kernel.nodes[id as usize]
}

impl<M: Atomic> Simulators<M> {
    /// `outputs`, or with no ids `fire`, beginning at `slot`. The compiler inlines a large function
    /// only where it has one caller, so this is the one place that calls λ. Either result fits in one register.
    #[inline(never)]
    fn emit(&mut self, kernel: &mut Kernel, mut slot: u32, ids: &[u32], group: u16) -> i64 {
        let mut done = 0;
        loop {
            let model = &mut self.models[slot as usize];
            model.output(&mut Outputs::new(kernel, &self.layout, slot));
            if ids.is_empty() {
                model.internal(&mut Context::new(&mut kernel.services, &self.layout, slot));
                return model.time_advance().raw();
            }
            done += 1;
            let Some(&id) = ids.get(done) else { return done as i64 };
            let node = enter(kernel, id);
            if node.group != group {
                return done as i64;
            }
            slot = node.slot;
        }
    }
}

impl<M: Atomic> Group for Simulators<M> {
    fn len(&self) -> usize {
        self.models.len()
    }

    fn set_layout(&mut self, layout: Layout) {
        self.layout = layout;
    }

    fn absorb(&mut self, other: Box<dyn Group>) {
        let other = (other as Box<dyn Any>).downcast::<Self>();
        self.models.append(&mut other.expect("equal interfaces have one owner").models);
    }

    fn try_clone(&self) -> Option<Box<dyn Group>> {
        let mut models = Vec::with_capacity(self.models.len());
        for model in &self.models {
            models.push(model.duplicate()?);
        }
        Some(Box::new(Simulators { models, layout: self.layout.clone() }))
    }

    fn state(&self, slot: u32) -> Data<'_> {
        Data(&self.models[slot as usize])
    }

    fn state_mut(&mut self, slot: u32) -> &mut dyn Any {
        &mut self.models[slot as usize]
    }

    fn at_end(&self, slot: u32, report: &mut EndReport) {
        self.models[slot as usize].at_end(report);
    }

    fn warm(&self, slot: u32, kernel: &Kernel) -> Stop {
        let own = |family| self.layout.range_of::<M>(family, slot);
        prefetch(&self.models[slot as usize]);
        kernel.services.streams[own(STREAMS)].first().map(prefetch);
        kernel.services.meters.meters[own(METERS)].first().map(prefetch);
        kernel.routes.outlets[own(OUTPUTS)].first().copied().unwrap_or(Stop::NOWHERE)
    }

    fn init(&mut self, id: u32, elapsed: Time, kernel: &mut Kernel) {
        let slot = enter(kernel, id).slot;
        let (model, services) = (&mut self.models[slot as usize], &mut kernel.services);
        let (start, t_last) = (services.now, services.now - elapsed);
        services.now = t_last;
        model.init(&mut Context::new(services, &self.layout, slot));
        services.now = start;
        let advance = model.time_advance();
        if advance < Time::ZERO {
            services.fail(Fault::BadDuration(advance.as_f64()));
        } else if advance < elapsed {
            services.fail(Fault::Failed(format!(
                "its initial elapsed time, {elapsed}, is longer than its initial state lasts, \
                 {advance}: shorten it"
            )));
        } else {
            let node = &mut kernel.nodes[id as usize];
            (node.t_last, node.t_next) = (t_last, t_last + advance);
        }
    }

    fn fire(&mut self, kernel: &mut Kernel, slot: u32) -> Time {
        Time::from_raw(self.emit(kernel, slot, &[], 0))
    }

    fn receive(&mut self, kernel: &mut Kernel, slot: u32, elapsed: Time) -> Time {
        let (model, layout) = (&mut self.models[slot as usize], &self.layout);
        let id = kernel.services.current;
        let x = Inputs::open(&mut kernel.post, layout, id, slot);
        model.external(elapsed, &x, &mut Context::new(&mut kernel.services, layout, slot));
        kernel.post.empty_bags(id, layout.range_of::<M>(INPUTS, slot));
        model.time_advance()
    }

    fn outputs(&mut self, ids: &[u32], kernel: &mut Kernel) -> usize {
        let Node { slot, group, .. } = enter(kernel, ids[0]);
        self.emit(kernel, slot, ids, group) as usize
    }

    fn transitions(&mut self, ids: &[u32], kernel: &mut Kernel) -> usize {
        let group = kernel.nodes[ids[0] as usize].group;
        for (done, &id) in ids.iter().enumerate() {
            let node = enter(kernel, id);
            if node.group != group {
                return done;
            }
            let (slot, layout) = (node.slot, &self.layout);
            let model = &mut self.models[slot as usize];
            let now = kernel.services.now;
            let cx = &mut Context::new(&mut kernel.services, layout, slot);
            if node.flags == Node::IMMINENT {
                model.internal(cx);
            } else {
                let x = Inputs::open(&mut kernel.post, layout, id, slot);
                if node.flags == Node::RECEIVED {
                    model.external(node.elapsed(now), &x, cx);
                } else {
                    model.confluent(&x, cx);
                }
                kernel.post.empty_bags(id, layout.range_of::<M>(INPUTS, slot));
            }
            kernel.reschedule(id, model.time_advance(), kernel.is_queued);
        }
        ids.len()
    }
}
