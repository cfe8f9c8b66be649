//! Noticing a list that makes a trace grow faster than its run.

use super::Scope;
use crate::{Selection, Step};

const LONG: usize = 250;
/// Only one step in so many is looked at. A prime seldom matches a model's own period.
const STEPS_BETWEEN_LOOKS: u64 = 61;

/// The warning, if this step is looked at and writes a long list.
pub(super) fn warning(step: Step<'_>, scope: &Scope<'_>) -> Option<String> {
    if !step.number().is_multiple_of(STEPS_BETWEEN_LOOKS) {
        return None;
    }
    scope.transitions(step).find_map(|transition| {
        let items = transition.state().read(&Selection::abridged(1)).most_items();
        (items >= LONG).then(|| {
            format!(
                "at time {} the state of `{}` holds a list of {items} items, which is written \
                 again at each of its transitions, so the trace will be large. `--abridge 10` \
                 keeps the first 10 items of each list",
                step.time(),
                transition.component()
            )
        })
    })
}
