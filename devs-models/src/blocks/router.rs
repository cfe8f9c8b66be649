//! The block that sends each job one of several ways.

use std::collections::VecDeque;
use std::sync::Arc;

use devs_core::{Atomic, Context, Error, Inputs, Outputs, Time, ports};
use serde::{Serialize, Serializer};

use super::batch_size;
use crate::Job;

/// Sends each job on at once, by an output chosen at random.
///
/// ```
/// use devs_core::Coupled;
/// use devs_models::{Router, Sink};
///
/// let mut model = Coupled::new("inspection");
/// let check = model.add("check", Router::weighted([9.0, 1.0])?);
/// let scrap = model.add("scrap", Sink::new());
/// model.connect(check.port(Router::OUT.at(1)), scrap.port(Sink::IN));
/// # Ok::<(), devs_core::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Router {
    /// The chance of each output or an earlier one. The last is exactly 1.
    cumulative: Arc<[f64]>,
    leaving: VecDeque<(usize, Job)>,
    batch: usize,
}

ports!(Router {
    /// Jobs to send on.
    in IN: Job;
    /// One output for each weight.
    out OUT[|router| router.cumulative.len()]: Job;
    stream CHOICE;
});

impl Router {
    /// A router with one output for each weight, which it chooses in proportion to that weight.
    ///
    /// # Errors
    /// A weight is negative or not finite, or none is above 0.
    pub fn weighted(weights: impl IntoIterator<Item = f64>) -> Result<Router, Error> {
        let (mut total, mut sums) = (0.0, Vec::new());
        for weight in weights {
            total += weight;
            if weight < 0.0 || !total.is_finite() {
                let message = format!("a weight must be finite and 0 or more, not {weight}");
                return Err(Error::invalid(message));
            }
            sums.push(total);
        }
        if total == 0.0 {
            return Err(Error::invalid("the weights sum to zero: make at least one above 0"));
        }
        Ok(Router::with_cumulative(sums.iter().map(|sum| sum / total).collect()))
    }

    pub(super) fn with_cumulative(cumulative: Arc<[f64]>) -> Router {
        Router { cumulative, leaving: VecDeque::new(), batch: 1 }
    }
}

impl Atomic for Router {
    fn init(&mut self, cx: &mut Context<Self>) {
        self.batch = batch_size(cx);
    }

    #[inline]
    fn time_advance(&self) -> Time {
        if self.leaving.is_empty() { Time::INFINITY } else { Time::ZERO }
    }

    #[inline]
    fn output(&self, y: &mut Outputs<Self>) {
        for (way, job) in self.leaving.iter().take(self.batch) {
            y.send(Self::OUT.at(*way), job.clone());
        }
    }

    #[inline]
    fn internal(&mut self, _: &mut Context<Self>) {
        self.leaving.drain(..self.batch.min(self.leaving.len()));
    }

    #[inline]
    fn external(&mut self, _: Time, x: &Inputs<Self>, cx: &mut Context<Self>) {
        for job in x.get(Self::IN) {
            let u = cx.stream(Self::CHOICE).uniform();
            let way = self.cumulative.partition_point(|&chance| chance <= u);
            self.leaving.push_back((way, job.received(cx.now())));
        }
    }
}

impl Serialize for Router {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct State<'a> {
            phase: &'static str,
            leaving: Vec<Leaving<'a>>,
        }
        #[derive(Serialize)]
        struct Leaving<'a> {
            port: String,
            job: &'a Job,
        }
        let phase = if self.leaving.is_empty() { "idle" } else { "sending" };
        let leaving = (self.leaving.iter())
            .map(|(way, job)| Leaving { port: format!("out{}", way + 1), job })
            .collect();
        State { phase, leaving }.serialize(serializer)
    }
}
