//! The block that sends each job one of several ways.

use std::sync::Arc;

use devs_core::{
    Atomic, Context, Declaration, Error, Input, InputArray, Inputs, OutputArray, Outputs, Ports,
    Purpose, Time,
};

use super::loads::Loads;
use super::outbox::{Outbox, Routed, state};
use crate::{Job, Values, Variables, Variate};

/// Sends each job on at once, by an output chosen by chance, by a condition, in turn, or for its
/// short queue.
///
/// ```
/// use devs_core::Coupled;
/// use devs_models::{Router, Sink};
///
/// let mut model = Coupled::new("inspection");
/// let check = model.add("check", Router::weighted([9.0, 1.0])?);
/// let scrap = model.add("scrap", Sink::new());
/// model.connect(check.port(Router::OUT.at(1)), scrap.port(Sink::IN));
///
/// let sort = Router::conditional(["job.weight > 20".parse()?]);
/// # Ok::<(), devs_core::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Router {
    rule: Rule,
    ways: usize,
    values: Values,
    leaving: Outbox<Routed>,
}

#[derive(Debug, Clone)]
enum Rule {
    /// The chance of each output or an earlier one. The last is exactly 1.
    Chance(Arc<[f64]>),
    Conditions(Arc<[Variate]>),
    RoundRobin {
        next: usize,
    },
    ShortestQueue(Box<Loads>),
}

impl Router {
    /// Jobs to send on.
    pub const IN: Input<Router, Job> = Input::nth(0);
    /// For the shortest queue, the number of jobs at the end of each output.
    pub const LOAD: InputArray<Router, usize> = InputArray::nth(1);
    /// New values of the variables. It exists after [`with_variables`](Self::with_variables).
    pub const VALUES: Input<Router, Values> = Input::nth(2);
    /// One output for each way.
    pub const OUT: OutputArray<Router, Job> = OutputArray::nth(0);
    const CHOICE: Purpose<Router> = Purpose::nth(0);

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
        Router::new(sums.len(), Rule::Chance(sums.iter().map(|sum| sum / total).collect()))
    }

    /// A router that takes the output of the first condition that holds. It has one more output,
    /// for the jobs that meet none.
    pub fn conditional(conditions: impl IntoIterator<Item = Variate>) -> Router {
        let conditions: Arc<[Variate]> = conditions.into_iter().collect();
        Router::unchecked(conditions.len() + 1, Rule::Conditions(conditions))
    }

    /// A router that takes its outputs in turn.
    ///
    /// # Errors
    /// There are no outputs.
    pub fn round_robin(outputs: usize) -> Result<Router, Error> {
        Router::new(outputs, Rule::RoundRobin { next: 0 })
    }

    /// A router that takes the output with the fewest jobs waiting or in service, and the first
    /// among equals. Couple each server's `LOAD` to the matching [`LOAD`](Self::LOAD) here.
    ///
    /// # Errors
    /// There are no outputs.
    pub fn shortest_queue(outputs: usize) -> Result<Router, Error> {
        Router::new(outputs, Rule::ShortestQueue(Box::new(Loads::new(outputs))))
    }

    /// Lets the conditions read these variables.
    #[must_use]
    pub fn with_variables(self, variables: &Variables) -> Router {
        Router { values: variables.values().clone(), ..self }
    }

    fn new(ways: usize, rule: Rule) -> Result<Router, Error> {
        match ways {
            0 => Err(Error::invalid("a router needs at least one output")),
            _ => Ok(Router::unchecked(ways, rule)),
        }
    }

    fn unchecked(ways: usize, rule: Rule) -> Router {
        Router { rule, ways, values: Values::default(), leaving: Outbox::default() }
    }

    fn read_loads(&mut self, elapsed: Time, x: &Inputs<Self>) {
        let Rule::ShortestQueue(loads) = &mut self.rule else { return };
        if elapsed > Time::ZERO {
            loads.begin_instant();
        }
        for (way, &reported) in x.across(Self::LOAD) {
            loads.report(way, reported);
        }
    }

    /// Forgets the first jobs in the outbox, which have left.
    #[inline]
    fn forget(&mut self, sent: usize) {
        if let Rule::ShortestQueue(loads) = &mut self.rule {
            self.leaving.iter().take(sent).for_each(|routed| loads.sent(routed.way));
        }
        self.leaving.forget(sent);
    }

    #[inline]
    fn choose(&mut self, job: &Job, cx: &mut Context<Self>) -> usize {
        match &mut self.rule {
            Rule::Chance(cumulative) => {
                let u = cx.stream(Self::CHOICE).uniform();
                cumulative.partition_point(|&chance| chance <= u)
            }
            Rule::Conditions(conditions) => {
                let holds = |c: &Variate| c.holds(Self::CHOICE, Some(job), self.values.all(), cx);
                conditions.iter().position(holds).unwrap_or(conditions.len())
            }
            Rule::RoundRobin { next } => std::mem::replace(next, (*next + 1) % self.ways),
            Rule::ShortestQueue(loads) => loads.choose(),
        }
    }
}

impl Ports for Router {
    fn declare(&self, block: &mut Declaration<Self>) {
        block.injectable_input::<Job>("in");
        block.describe("Jobs to send on.");
        let loads = if let Rule::ShortestQueue(_) = self.rule { self.ways } else { 0 };
        block.input_array::<usize>("load", loads);
        block.describe("The number of jobs at the end of the output with this number.");
        self.values.declare_input(block);
        block.output_array::<Job>("out", self.ways);
        block.describe("One output for each way.");
        block.stream("choice");
    }

    fn duplicate(&self) -> Option<Self> {
        Some(self.clone())
    }
}

impl Atomic for Router {
    fn init(&mut self, cx: &mut Context<Self>) {
        self.leaving.init(cx);
    }

    #[inline]
    fn time_advance(&self) -> Time {
        self.leaving.time_advance()
    }

    #[inline]
    fn output(&self, y: &mut Outputs<Self>) {
        for Routed { way, job } in self.leaving.next() {
            y.send(Self::OUT.at(*way), job.clone());
        }
    }

    #[inline]
    fn internal(&mut self, _: &mut Context<Self>) {
        let sent = self.leaving.next().len();
        self.forget(sent);
    }

    #[inline]
    fn external(&mut self, elapsed: Time, x: &Inputs<Self>, cx: &mut Context<Self>) {
        self.values.follow(Self::VALUES, x, cx);
        self.read_loads(elapsed, x);
        for job in x.get(Self::IN) {
            let job = job.received(cx.now());
            let way = self.choose(&job, cx);
            self.leaving.push(Routed { way, job });
        }
    }

    /// A report in this step has not counted the jobs that leave in it, so they are dropped last.
    fn confluent(&mut self, x: &Inputs<Self>, cx: &mut Context<Self>) {
        let sent = self.leaving.next().len();
        self.external(Time::ZERO, x, cx);
        self.forget(sent);
    }
}

state!(Router, |router| { phase: router.leaving.phase("idle"), leaving: router.leaving });
