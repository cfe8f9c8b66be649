//! Process blocks: the parts of a queueing network, each an ordinary atomic model.
//!
//! Under Classic DEVS a block sends one job in each step, and a batch in steps that take no time.

mod catalogue;
mod in_service;
mod router;
mod server;
mod sink;
mod source;
mod waiting;

use devs_core::{Context, Formalism, Ports, Purpose};

use crate::Distribution;
use crate::expression::Formula;
pub use catalogue::{BlockKey, BlockType};
pub use router::Router;
pub use server::Server;
pub use sink::Sink;
pub use source::Source;
pub use waiting::Discipline;

/// A number that a block works out afresh for each job.
#[derive(Debug, Clone)]
pub(crate) enum Variate {
    Distribution(Distribution),
    Formula(Formula),
}

impl Variate {
    #[inline]
    fn draw<M: Ports>(&self, purpose: Purpose<M>, cx: &mut Context<M>) -> f64 {
        match self {
            Variate::Distribution(distribution) => distribution.sample(cx.stream(purpose)),
            Variate::Formula(formula) => evaluate(formula, purpose, cx),
        }
    }
}

#[inline(never)]
fn evaluate<M: Ports>(formula: &Formula, purpose: Purpose<M>, cx: &mut Context<M>) -> f64 {
    formula.number(&(), Some(cx.stream(purpose))).unwrap_or_else(|error| {
        cx.fail(error);
        f64::INFINITY
    })
}

impl From<Formula> for Variate {
    fn from(formula: Formula) -> Variate {
        formula.as_distribution().map_or(Variate::Formula(formula), Variate::Distribution)
    }
}

/// The most jobs that a block may send in one step.
fn batch_size<M: Ports>(cx: &Context<M>) -> usize {
    if cx.formalism() == Formalism::Classic { 1 } else { usize::MAX }
}
