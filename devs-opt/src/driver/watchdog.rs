//! A limit on the wall time of each replication.
//!
//! A replication that overruns is asked to give up. One that loops inside a transition or a closure
//! never hears that, and a thread cannot be killed. So it runs on a thread that can be left behind.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use crossbeam::channel::{self, Receiver, RecvTimeoutError, Sender};
use tracing::Span;

use super::guarded::Guarded;
use super::worker::spawn_thread;
use crate::error::Fatal;
use crate::{Cause, Evaluator, Objective, Observation, Trial};

const TICK: Duration = Duration::from_millis(10);
/// How long a replication has to give up, once it is asked.
const GRACE: Duration = Duration::from_secs(1);
/// More looping threads than this for each worker would make sound replications overrun too.
const MOST_LEFT_BEHIND: usize = 3;

type Outcome = Result<Option<Observation>, Cause>;

#[derive(Default)]
pub(super) struct Watchdog {
    runner: Option<Runner>,
    left_behind: Vec<JoinHandle<()>>,
}

struct Runner {
    trials: Sender<(Trial, Span)>,
    outcomes: Receiver<Outcome>,
    must_give_up: Arc<AtomicBool>,
    thread: JoinHandle<()>,
}

impl Watchdog {
    /// As [`Evaluator::evaluate`], but a replication that outlasts `limit` fails.
    pub(super) fn evaluate(
        &mut self,
        objective: &Arc<dyn Objective>,
        trial: &Trial,
        is_unwanted: &dyn Fn() -> bool,
        limit: Duration,
    ) -> Outcome {
        let runner = self.runner.take().map_or_else(|| Runner::start(objective.clone()), Ok)?;
        let began = Instant::now();
        let outcome = runner.run(trial, || is_unwanted() || began.elapsed() >= limit);
        match outcome {
            Some(_) => self.runner = Some(runner),
            None => self.left_behind.push(runner.thread),
        }
        let overrun = || format!("it was still running after {} s", limit.as_secs_f64());
        match outcome {
            None | Some(Ok(None)) if is_unwanted() => Ok(None),
            Some(Ok(None)) => {
                Err(format!("{}: look for a runaway, or raise the replication timeout", overrun())
                    .into())
            }
            Some(outcome) => outcome,
            None => Err(self.deaf(overrun())),
        }
    }

    fn deaf(&mut self, overrun: String) -> Cause {
        let message = format!(
            "{overrun}, and could not be interrupted: look for an endless loop in a transition \
             or a closure, or raise the replication timeout"
        );
        self.left_behind.retain(|thread| !thread.is_finished());
        match self.left_behind.len() {
            ..=MOST_LEFT_BEHIND => message.into(),
            _ => {
                Fatal(format!("{message}. Too many such runs hold the cores for the work to go on"))
                    .into()
            }
        }
    }
}

impl Runner {
    fn start(objective: Arc<dyn Objective>) -> Result<Runner, Fatal> {
        let (trials, requests) = channel::bounded::<(Trial, Span)>(1);
        let (results, outcomes) = channel::bounded(1);
        let must_give_up = Arc::<AtomicBool>::default();
        let flag = must_give_up.clone();
        let thread = spawn_thread(move || {
            let mut evaluator = Guarded::new(objective);
            for (trial, span) in requests {
                let outcome = span.in_scope(|| evaluator.evaluate(&trial, &|| flag.load(Relaxed)));
                _ = results.send(outcome);
            }
        });
        let thread = thread.map_err(|error| Fatal(format!("a thread cannot start: {error}")))?;
        Ok(Runner { trials, outcomes, must_give_up, thread })
    }

    /// `None` if the replication does not give up when its time is over.
    fn run(&self, trial: &Trial, is_over: impl Fn() -> bool) -> Option<Outcome> {
        self.must_give_up.store(false, Relaxed);
        self.trials.send((trial.clone(), Span::current())).ok()?;
        while !is_over() {
            match self.outcomes.recv_timeout(TICK) {
                Err(RecvTimeoutError::Timeout) => {}
                outcome => return outcome.ok(),
            }
        }
        self.must_give_up.store(true, Relaxed);
        self.outcomes.recv_timeout(GRACE).ok()
    }
}

impl Drop for Watchdog {
    fn drop(&mut self) {
        // Its evaluator may hold an outside program, which must have ended when the driver has.
        if let Some(Runner { trials, thread, .. }) = self.runner.take() {
            drop(trials);
            _ = thread.join();
        }
    }
}
