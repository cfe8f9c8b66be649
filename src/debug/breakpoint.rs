//! Breakpoints.

use std::collections::HashSet;

use devs_core::{
    Component, Endpoint, Error, RootCoordinator, Step, Structure, Time, TransitionKind,
};

use super::command::{first_word, time, unquoted};
use super::condition::Condition;

/// A port as its component, direction and position.
type PortKey = (usize, bool, usize);

#[derive(Debug, Clone)]
enum Trigger {
    /// The first step at this time or later.
    Time(Time),
    /// A transition of an atomic model in this component.
    Transition { within: usize, kind: Option<TransitionKind> },
    /// A value from one of these ports, which are those that lead through the port that was named.
    Value(HashSet<PortKey>),
    /// The condition turns from false to true.
    Change,
}

#[derive(Debug, Clone)]
pub(super) struct Breakpoint {
    pub(super) number: u64,
    pub(super) text: String,
    trigger: Trigger,
    condition: Option<Condition>,
    /// Whether the time had come, or the condition held, after the previous step.
    was_met: bool,
}

impl Breakpoint {
    pub(super) fn parse(
        number: u64,
        text: &str,
        root: &RootCoordinator,
    ) -> Result<Breakpoint, Error> {
        let structure = root.structure();
        let (place, condition) = match (first_word(text), text.split_once(" if ")) {
            (("if", condition), _) => ("", Some(condition)),
            (_, Some((place, condition))) => (place.trim(), Some(condition)),
            _ => (text, None),
        };
        let (word, rest) = first_word(place);
        let kinds = [TransitionKind::Internal, TransitionKind::External, TransitionKind::Confluent];
        let kind = kinds.into_iter().find(|kind| kind.to_string() == word);
        let (trigger, within) = if place.is_empty() {
            (Trigger::Change, None)
        } else if let Ok(component) = structure.find(unquoted(place)) {
            (Trigger::Transition { within: component.index(), kind: None }, Some(component))
        } else if matches!(word, "time" | "at") || time(place).is_ok() {
            (Trigger::Time(time(if rest.is_empty() { word } else { rest })?), None)
        } else if kind.is_some() {
            let component = structure.find(unquoted(rest))?;
            (Trigger::Transition { within: component.index(), kind }, Some(component))
        } else {
            let ports = find_ports(structure, unquoted(place))?;
            (Trigger::Value(origins(&ports)), Some(ports[0].component()))
        };
        let condition = condition.map(|text| Condition::parse(text, root, within)).transpose()?;
        Ok(Breakpoint { number, text: text.to_owned(), trigger, condition, was_met: false })
    }

    /// Readies it to watch a run from where that is now.
    pub(super) fn arm(&mut self, root: &RootCoordinator) {
        self.was_met = match self.trigger {
            // The clock may have idled up to the time, with the step at it still to come.
            Trigger::Time(time) => root.steps() > 0 && root.t_last(root.structure().root()) >= time,
            _ => self.condition.as_ref().is_some_and(|condition| condition.holds(root)),
        };
    }

    /// Why it may never stop the run.
    pub(super) fn warning(&self) -> Option<String> {
        Some(format!("breakpoint {}: {}", self.number, self.condition.as_ref()?.doubt()?))
    }

    /// It must see every step since it was armed.
    pub(super) fn is_hit(&mut self, step: &Step<'_>) -> bool {
        self.condition.iter().for_each(|condition| condition.try_names(step));
        let holds = || self.condition.as_ref().is_none_or(|condition| condition.holds(step.root()));
        match &self.trigger {
            Trigger::Time(time) => {
                step.time() >= *time && !std::mem::replace(&mut self.was_met, true) && holds()
            }
            Trigger::Transition { within, kind } => {
                let is_inside =
                    |c| step.root().structure().get(*within).is_some_and(|outer| outer.contains(c));
                step.transitions()
                    .any(|t| is_inside(t.component()) && kind.is_none_or(|kind| kind == t.kind()))
                    && holds()
            }
            Trigger::Value(ports) => {
                step.emissions().any(|sent| ports.contains(&key(sent.from()))) && holds()
            }
            Trigger::Change
                if self.condition.as_ref().is_some_and(|c| c.may_have_changed(step)) =>
            {
                let holds = holds();
                !std::mem::replace(&mut self.was_met, holds) && holds
            }
            Trigger::Change => false,
        }
    }
}

fn key(end: Endpoint<'_>) -> PortKey {
    (end.component().index(), end.is_input(), end.index())
}

pub(super) fn ports(component: Component<'_>) -> impl Iterator<Item = Endpoint<'_>> {
    component.inputs().chain(component.outputs())
}

/// The ports at a path: an input and an output may share a name.
fn find_ports<'a>(structure: &'a Structure, path: &str) -> Result<Vec<Endpoint<'a>>, Error> {
    let (owner, name) = path.rsplit_once('.').unwrap_or(("", path));
    let found: Vec<_> = structure
        .find(owner)
        .into_iter()
        .flat_map(ports)
        .filter(|end| end.port().name() == name)
        .collect();
    if found.is_empty() {
        let components = structure.components().take(2000);
        let known = components.flat_map(|c| {
            std::iter::once(c.path()).chain(ports(c).take(50).map(|end| end.to_string()))
        });
        let looks_like_condition = path.contains(['<', '>', '=']);
        return Err(match looks_like_condition {
            true => Error::invalid(format!("put `if` before a condition: `break if {path}`")),
            false => {
                Error::unknown("component or port", path, known.filter(|name| !name.is_empty()))
            }
        });
    }
    Ok(found)
}

/// The ports from which couplings lead to these, and these themselves.
fn origins(ports: &[Endpoint<'_>]) -> HashSet<PortKey> {
    let (mut seen, mut open): (HashSet<_>, _) =
        (ports.iter().copied().map(key).collect(), ports.to_vec());
    while let Some(end) = open.pop() {
        let holder = if end.is_input() { end.component().parent() } else { Some(end.component()) };
        let feeds = holder.into_iter().flat_map(Component::couplings).filter(|c| c.to() == end);
        open.extend(feeds.map(|coupling| coupling.from()).filter(|&from| seen.insert(key(from))));
    }
    seen
}
