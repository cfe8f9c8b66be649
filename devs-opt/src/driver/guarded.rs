//! An evaluator whose panics become failures.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use crate::{Cause, Evaluator, Objective, Observation, Trial};

pub(super) struct Guarded {
    objective: Arc<dyn Objective>,
    /// Made when first needed, and again after a panic.
    evaluator: Option<Box<dyn Evaluator>>,
}

impl Guarded {
    pub(super) fn new(objective: Arc<dyn Objective>) -> Guarded {
        Guarded { objective, evaluator: None }
    }
}

impl Evaluator for Guarded {
    fn evaluate(
        &mut self,
        trial: &Trial,
        is_unwanted: &dyn Fn() -> bool,
    ) -> Result<Option<Observation>, Cause> {
        let result = catch_unwind(AssertUnwindSafe(|| {
            self.evaluator
                .get_or_insert_with(|| self.objective.evaluator())
                .evaluate(trial, is_unwanted)
        }));
        result.unwrap_or_else(|panic| {
            self.evaluator = None;
            let text = panic.downcast_ref::<String>().map(String::as_str);
            let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
            Err(format!("the objective panicked: {text}").into())
        })
    }
}
