//! The root coordinator's loop.

use super::failure::LoopWitness;
use super::inject::Timed;
use super::panics::guard;
use super::root::Run;
use crate::engine::nested::Nested;
use crate::{End, Error, Observer, RootCoordinator, Step, Time};

/// Sent values are dropped and root outputs collected after at most this many steps.
const BURST: u64 = 256;

/// Who looks at the run after each step.
pub(super) enum Watch<'a> {
    Nothing,
    /// Nobody, and the clock stays at the last step and does not go on to the target.
    StepsOnly,
    /// Nobody, but the run pauses when it has made this many steps in all.
    Count(u64),
    Condition(&'a mut dyn FnMut(&RootCoordinator) -> bool),
    Observer(&'a mut dyn Observer),
}

impl RootCoordinator {
    /// Makes the steps up to and including `target`, unless something ends the run first.
    pub(super) fn advance(&mut self, target: Time, mut watch: Watch<'_>) -> Result<End, Error> {
        if let Some(error) = &self.run.failure {
            return Err(error.clone());
        }
        self.run.end = End::Paused;
        let outside = self.run.kernel.services.rounding.unattributed.swap_in();
        let result = self.step_until(target, &mut watch);
        self.run.kernel.services.rounding.unattributed = outside.swap_in();
        match &result {
            Ok(end) => self.run.end = *end,
            Err(error) => self.run.failure = Some(error.clone()),
        }
        result
    }

    fn step_until(&mut self, target: Time, watch: &mut Watch<'_>) -> Result<End, Error> {
        loop {
            if let Some(end) = self.run.halt {
                return Ok(end);
            }
            let wanted =
                if let Watch::Count(last) = *watch { last - self.steps() } else { u64::MAX };
            if wanted == 0 {
                return Ok(End::Paused);
            }
            let next = self.next_time();
            if next > target || next == Time::INFINITY {
                let stays = matches!(watch, Watch::StepsOnly);
                return Ok(if stays { End::Paused } else { self.idle_until(target) });
            }
            let allowed = self.steps_allowed(next)?;
            self.run.milestones.pass(next, &mut self.run.kernel.services.meters);
            let is_near_limit = allowed.at_instant <= LoopWitness::STEPS;
            let is_recorded = matches!(watch, Watch::Observer(_))
                || is_near_limit
                || self.run.flat.is_none()
                || self.next_input() == next;
            let result = if is_recorded {
                self.recorded_step(next)
            } else {
                let is_watched =
                    self.run.condition.is_some() || matches!(watch, Watch::Condition(_));
                let most = if is_watched { 1 } else { BURST.min(wanted) };
                // A burst that moves the clock starts a fresh count, with at least as much room.
                self.burst(
                    target,
                    most.min(allowed.in_all).min(allowed.at_instant - LoopWitness::STEPS),
                )
            };
            let result = result.and_then(|()| self.settle());
            if is_near_limit {
                self.witness_step();
            }
            let verdict = match watch {
                Watch::Observer(observer) => {
                    observer.observe(&Step { root: self }).is_break().then_some(End::Paused)
                }
                Watch::Condition(holds) if result.is_ok() => holds(self).then_some(End::Condition),
                _ => None,
            };
            result?;
            if self.run.condition.as_ref().is_some_and(|holds| holds(self)) {
                self.run.halt.get_or_insert(End::Condition);
            }
            if let Some(end) = self.run.halt.or(verdict) {
                return Ok(end);
            }
        }
    }

    pub(super) fn next_event(&mut self) -> Time {
        let Run { structure, kernel, flat, .. } = &mut self.run;
        match flat {
            Some(flat) => flat.next_time(structure, &self.groups, kernel),
            None => kernel.nodes[0].t_next,
        }
    }

    /// Moves the clock to `target`, with no event before it.
    fn idle_until(&mut self, target: Time) -> End {
        if !target.is_finite() {
            return End::Passive;
        }
        self.run.milestones.pass(target, &mut self.run.kernel.services.meters);
        self.run.kernel.set_clock(target);
        End::Time
    }

    /// Unrecorded steps of the flat coordinator, up to the next thing that this loop must handle.
    fn burst(&mut self, target: Time, most: u64) -> Result<(), Error> {
        let before_input = self.next_input() - Time::TICK;
        let Run { structure, kernel, flat, milestones, .. } = &mut self.run;
        let horizon = target.min(milestones.next()).min(before_input).min(Time::MAX);
        let flat = flat.as_mut().expect("the nested coordinators record every step");
        kernel.set_recording(false);
        kernel.log.is_current = false;
        kernel.post.clear_pools();
        guard(|| flat.run(structure, &mut self.groups, kernel, (horizon, most)))
            .map_err(|message| self.panicked(message))
    }

    fn recorded_step(&mut self, time: Time) -> Result<(), Error> {
        let kernel = &mut self.run.kernel;
        kernel.begin_step(time);
        kernel.set_recording(true);
        kernel.log.begin(time);
        kernel.post.clear_pools();
        let result = guard(|| {
            self.admit_inputs();
            let Run { structure, kernel, flat, .. } = &mut self.run;
            match flat {
                Some(flat) => flat.recorded_step(structure, &mut self.groups, kernel),
                None => Nested::new(structure, &mut self.groups, kernel).step(),
            }
        });
        self.run.kernel.log.sort();
        result.map_err(|message| self.panicked(message))
    }

    /// Collects the root's outputs, and acts on a fault or a request to stop.
    pub(super) fn settle(&mut self) -> Result<(), Error> {
        let Run { kernel, outputs, halt, .. } = &mut self.run;
        let exits = kernel.exits.drain(..);
        if let Some(outputs) = outputs {
            outputs.extend(exits.map(|(time, port, letter)| {
                let value = kernel.post.pools[letter.pool as usize].parcel(letter.index);
                Timed { time, port, value }
            }));
        } else {
            drop(exits);
        }
        kernel.services.must_pause = false;
        if std::mem::take(&mut kernel.services.is_stopped) {
            *halt = Some(End::Stopped);
        }
        kernel.services.fault.take().map_or(Ok(()), |(id, fault)| Err(self.faulted(id, fault)))
    }
}
