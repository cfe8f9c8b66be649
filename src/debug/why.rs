//! The chain of events that caused a transition.
//!
//! An input was caused by its sender's event in the same step. A model's own event was caused by
//! the transition that last moved its t_next, which need not be its latest: one that ignores an
//! input moves nothing.

use std::collections::BTreeSet;
use std::io::Write;

use devs_core::{Error, RootCoordinator, Step, Transition, TransitionKind};

use super::DebugError;
use super::change::shortened;
use super::history::History;
use super::report::function;

const MOST_INPUTS: usize = 5;

/// A transition in the chain, in lines, and where to look for its cause.
struct Link {
    step: u64,
    lines: Vec<String>,
    /// The model whose own event comes next in the chain, or `None` for an input from outside.
    due: Option<usize>,
}

fn link(step: &Step<'_>, transition: Transition<'_>, is_cause: bool) -> Link {
    let (component, kind) = (transition.component(), transition.kind());
    let mut head = format!(
        "step {}, time {}: {component} made {}",
        step.number(),
        step.time(),
        function(kind)
    );
    if is_cause {
        head += &format!(", which set its t_next to {}", transition.t_next());
    }
    let mut lines = vec![head];
    if kind != TransitionKind::External {
        lines.push(format!("  because its time was up, after e = {}", transition.elapsed()));
    }
    for (position, input) in transition.inputs().take(MOST_INPUTS).enumerate() {
        let (from, value) = (input.emission().from(), shortened(input.value().to_string(), 120));
        let lead =
            if position == 0 && kind == TransitionKind::External { "because" } else { "and" };
        let port = input.to().port().name();
        lines.push(match from.component().index() {
            0 => format!("  {lead} {value} reached `{port}`, injected into the root's `{from}`"),
            _ => format!(
                "  {lead} {value} reached `{port}` from {from}, when that model's time was up"
            ),
        });
    }
    let senders: BTreeSet<usize> =
        transition.inputs().map(|input| input.emission().from().component().index()).collect();
    if transition.inputs().len() > MOST_INPUTS {
        lines.push(format!("  and {} more values", transition.inputs().len() - MOST_INPUTS));
    }
    let due = match senders.iter().find(|&&sender| sender != 0) {
        Some(&sender) => Some(sender),
        None => (kind != TransitionKind::External).then_some(component.index()),
    };
    Link { step: step.number(), lines, due }
}

/// Explains the latest transition inside the component `within`, up to step `last` or in the
/// step after it that `failed`.
pub(super) fn explain(
    history: &mut History,
    root: &RootCoordinator,
    (within, last): (usize, u64),
    failed: Option<Step<'_>>,
    most_links: u64,
    out: &mut dyn Write,
) -> Result<(), DebugError> {
    let path = |index: usize| {
        root.structure().get(index).map(|component| component.path()).unwrap_or_default()
    };
    let latest = |step: &Step<'_>| {
        let outer = step.root().structure().get(within)?;
        let own = || step.transitions().filter(|t| outer.contains(t.component()));
        // A receiver's chain includes its sender's, so it tells the most.
        let chosen =
            own().find(|t| t.kind() != TransitionKind::Internal).or_else(|| own().next())?;
        Some(link(step, chosen, false))
    };
    let found = match failed.as_ref().and_then(latest) {
        None => history.search_back(last, |_| latest)?,
        in_failed_step => in_failed_step,
    };
    let Some(mut link) = found else {
        let subject = if within == 0 {
            "nothing has made a".to_owned()
        } else {
            format!("`{}` has made no", path(within))
        };
        return Err(Error::invalid(format!("{subject} transition yet")).into());
    };
    for shown in 1.. {
        link.lines.iter().try_for_each(|line| writeln!(out, "{line}"))?;
        let Some(due) = link.due else { break };
        if shown >= most_links {
            writeln!(out, "… the chain goes on: give `why` a larger number of links")?;
            break;
        }
        match history.search_back(link.step - 1, |root| scheduling_of(due, root))? {
            Some(cause) => link = cause,
            None if history.is_interrupted() => break,
            None => {
                return Ok(writeln!(
                    out,
                    "start: the initial state of {} set that time",
                    path(due)
                )?);
            }
        }
    }
    Ok(())
}

/// Seeks the transitions that give a model a new t_next.
fn scheduling_of(
    model: usize,
    root: &RootCoordinator,
) -> impl FnMut(&Step<'_>) -> Option<Link> + use<> {
    let mut t_next = root.structure().get(model).map(|component| root.t_next(component));
    move |step| {
        let transition = step.transitions().find(|t| t.component().index() == model)?;
        let before = t_next.replace(transition.t_next());
        let is_new = transition.kind() != TransitionKind::External || before != t_next;
        is_new.then(|| link(step, transition, true))
    }
}
