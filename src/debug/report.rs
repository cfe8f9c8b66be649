//! A step, told for people: whole, or one protocol message at a time.

use devs_core::{Component, Formalism, RootCoordinator, Selection, Shown, Signal, SignalKind};
use devs_core::{Step, Transition, TransitionKind};

use super::change::{changes, shortened};

/// The most lines of one kind in a step. A step of a large model can have thousands.
const MOST_LINES: usize = 40;
const LONGEST_LINE: usize = 400;
/// What is compared and shown of a state. A queue read whole takes many times the model's memory.
pub(super) const MOST_READ: &Selection = &Selection::abridged(10_000);

/// Every atomic model's state, to compare a step's results with.
pub(super) struct States(Vec<Shown>);

impl States {
    pub(super) fn of(root: &RootCoordinator) -> States {
        let state = |component| {
            root.state_of(component).map(|state| state.read(MOST_READ)).unwrap_or_default()
        };
        States(root.structure().components().map(state).collect())
    }

    pub(super) fn update(&mut self, step: &Step<'_>) {
        step.transitions().for_each(|t| self.0[t.component().index()] = t.state().read(MOST_READ));
    }
}

/// The first lines, and a count of the rest.
pub(super) fn some_lines(
    lines: impl ExactSizeIterator<Item = String>,
    most: usize,
) -> impl Iterator<Item = String> {
    let more = lines.len().saturating_sub(most);
    lines.take(most).chain((more > 0).then(|| format!("  … and {more} more")))
}

pub(super) fn label(component: Component<'_>) -> String {
    if component.index() == 0 { component.name().to_owned() } else { component.path() }
}

pub(super) fn function(kind: TransitionKind) -> &'static str {
    match kind {
        TransitionKind::Internal => "δint",
        TransitionKind::External => "δext",
        _ => "δcon",
    }
}

pub(super) fn whole_step(step: &Step<'_>, before: &States) -> String {
    let mut lines = vec![format!("step {}, time {}", step.number(), step.time())];
    let imminent = step.imminent();
    let names: Vec<String> = imminent.iter().take(MOST_LINES).map(|c| c.path()).collect();
    let mut line = match imminent.len() {
        0 => "  imminent: none".to_owned(),
        1..=MOST_LINES => format!("  imminent: {}", names.join(", ")),
        all => format!("  imminent: {} and {} more", names.join(", "), all - MOST_LINES),
    };
    if step.root().formalism() == Formalism::Classic && imminent.len() > 1 {
        let picked = step.transitions().find(|t| t.kind() == TransitionKind::Internal);
        line.extend(picked.map(|picked| format!("; select picks {}", picked.component())));
    }
    lines.push(line);
    let emissions = step.emissions().map(|sent| {
        let source = if sent.from().is_input() { "input" } else { "output" };
        shortened(format!("  {source}: {sent}"), LONGEST_LINE)
    });
    lines.extend(some_lines(emissions, MOST_LINES));
    lines.extend(some_lines(step.transitions().map(|t| transition(t, before)), MOST_LINES));
    lines.join("\n")
}

fn transition(transition: Transition<'_>, before: &States) -> String {
    let (component, kind) = (transition.component(), transition.kind());
    let (function, elapsed, next) = (function(kind), transition.elapsed(), transition.t_next());
    let changes = changes(&before.0[component.index()], &transition.state().read(MOST_READ));
    let same = if changes.is_empty() { ", state unchanged" } else { "" };
    let head = format!("  {component}: {kind} ({function}), e = {elapsed}, t_next = {next}{same}");
    let changes = some_lines(changes.into_iter(), MOST_LINES);
    std::iter::once(head).chain(changes).collect::<Vec<_>>().join("\n    ")
}

/// Each protocol message of a step, with what it means.
pub(super) fn signals(step: &Step<'_>, before: &States) -> Vec<String> {
    let (number, count) = (step.number(), step.signals().len());
    let transitions: Vec<Transition<'_>> = step.transitions().collect();
    let tell = |(position, signal): (usize, Signal<'_>)| {
        let line = shortened(
            format!("step {number}, message {} of {count}: {signal}", position + 1),
            LONGEST_LINE,
        );
        let sender =
            signal.from().filter(|_| signal.kind() == SignalKind::Done).map(Component::index);
        match transitions.binary_search_by_key(&sender, |t| Some(t.component().index())) {
            Ok(at) => format!("{line}\n{}", transition(transitions[at], before)),
            Err(_) => format!("{line}\n  {}", meaning(signal)),
        }
    };
    step.signals().enumerate().map(tell).collect()
}

fn meaning(signal: Signal<'_>) -> String {
    let [from, to] = [signal.from(), signal.to()]
        .map(|end| end.map_or("the root coordinator".to_owned(), label));
    let is_atomic = |end: Option<Component<'_>>| end.is_some_and(Component::is_atomic);
    let is_empty = signal.values().next().is_none();
    match signal.kind() {
        SignalKind::Star if is_atomic(signal.to()) => {
            format!("{to} is imminent, so its simulator calls λ")
        }
        SignalKind::Star => {
            format!("{to} holds an imminent model, so its coordinator passes this down")
        }
        SignalKind::Select => {
            "several children are imminent, and Classic DEVS lets one go".to_owned()
        }
        SignalKind::Output if is_empty => format!("{from} has no output"),
        SignalKind::Output if signal.to().is_none() => "this output leaves the model".to_owned(),
        SignalKind::Output => format!("{to} takes this output along its couplings"),
        SignalKind::Input if !is_atomic(signal.to()) => {
            format!("{to} sends its children their input, and has them make their transitions")
        }
        SignalKind::Input if is_empty => format!("the bag is empty, so {to} makes δint"),
        SignalKind::Input => {
            format!("{to} has input, so it makes δext, or δcon if it has just emitted")
        }
        _ => format!("{from} has finished, and its next event is at {}", signal.time()),
    }
}
