//! Looking at a run as it stands.

use std::io::{self, Write};

use devs_core::{Component, RootCoordinator, Selection, Shown, Time};

use super::change::shortened;
use super::report::{MOST_READ, label, some_lines};

const MOST_ROWS: usize = 200;
/// Deeper levels are indented no further, so that a line stays a line.
const DEEPEST_INDENT: usize = 30;

/// A component and all that it holds, depth first.
pub(super) fn inside<'a>(
    root: &'a RootCoordinator,
    top: Component<'a>,
) -> impl Iterator<Item = Component<'a>> {
    root.structure().components().skip(top.index()).take_while(move |&c| top.contains(c))
}

/// The phase of an atomic model, or else its whole state in brief.
fn summary(root: &RootCoordinator, component: Component<'_>) -> Option<String> {
    const LONGEST: usize = 60;
    let state = root.state_at(component, root.now(), &Selection::abridged(LONGEST / 2))?;
    match state.phase().and_then(Shown::name) {
        Some(name) => Some(name.escape_debug().to_string()),
        None if state == Shown::Null => None,
        None => Some(shortened(state.phase().unwrap_or(&state).to_string(), LONGEST)),
    }
}

pub(super) fn tree(
    root: &RootCoordinator,
    top: Component<'_>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let components: Vec<Component<'_>> = inside(root, top).collect();
    let line = |&component: &Component<'_>| {
        let ancestors =
            std::iter::successors(Some(component), |at| at.parent()).take_while(|&at| at != top);
        let indent = "  ".repeat(ancestors.take(DEEPEST_INDENT).count());
        let (name, kind) = (component.name(), component.interface().type_name().escape_debug());
        let phase = summary(root, component).map(|phase| format!("{phase}, ")).unwrap_or_default();
        let (last, next) = (root.t_last(component), root.t_next(component));
        format!("{indent}{name} ({kind}): {phase}t_last = {last}, t_next = {next}")
    };
    some_lines(components.iter().map(line), MOST_ROWS).try_for_each(|line| writeln!(out, "{line}"))
}

pub(super) fn show(
    root: &RootCoordinator,
    component: Component<'_>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let (now, last, next) = (root.now(), root.t_last(component), root.t_next(component));
    writeln!(
        out,
        "{} ({}) at time {now}",
        label(component),
        component.interface().type_name().escape_debug()
    )?;
    writeln!(out, "  t_last = {last}, t_next = {next}")?;
    writeln!(out, "  e = {}, ta = {}, time left = {}", now - last, next - last, next - now)?;
    let [stored, present] = [last, now].map(|time| root.state_at(component, time, MOST_READ));
    let Some((stored, present)) = stored.zip(present) else {
        let couplings: Vec<_> = component.couplings().collect();
        let lines =
            couplings.iter().map(|coupling| format!("  {} -> {}", coupling.from(), coupling.to()));
        return some_lines(lines, MOST_ROWS).try_for_each(|line| writeln!(out, "{line}"));
    };
    let mut field = |key: &str, stored: &Shown, present: &Shown| {
        let note = if stored == present { String::new() } else { format!(" ({stored} at t_last)") };
        writeln!(out, "  {}: {present}{note}", key.escape_debug())
    };
    match (&stored, &present) {
        (Shown::Record { fields: stored, left_out: 0 }, Shown::Record { fields: present, .. }) => {
            stored.iter().zip(present).try_for_each(|((key, old), (_, new))| field(key, old, new))
        }
        _ => field("state", &stored, &present),
    }
}

pub(super) fn schedule(
    root: &mut RootCoordinator,
    most: usize,
    out: &mut dyn Write,
) -> io::Result<()> {
    let next_step = root.next_time();
    let atomic = root.structure().components().filter(|component| component.is_atomic());
    let (mut events, passive): (Vec<_>, Vec<_>) =
        atomic.map(|c| (root.t_next(c), c)).partition(|event| event.0 < Time::INFINITY);
    events.sort_by_key(|event| event.0);
    writeln!(out, "schedule at time {}", root.now())?;
    if next_step < events.first().map_or(Time::INFINITY, |event| event.0) {
        writeln!(out, "  {next_step}: an input to the root")?;
    }
    let line = |&(time, component): &(Time, Component<'_>)| {
        let note = if time > root.until() { ", after the end of the run" } else { "" };
        format!("  {time}: {component} ({}){note}", summary(root, component).unwrap_or_default())
    };
    some_lines(events.iter().map(line), most).try_for_each(|line| writeln!(out, "{line}"))?;
    let names: Vec<String> = passive.iter().take(MOST_ROWS).map(|event| event.1.path()).collect();
    match passive.len() {
        0 => Ok(()),
        count => writeln!(out, "  passive ({count}): {}", shortened(names.join(", "), 200)),
    }
}

pub(super) fn measures(
    root: &RootCoordinator,
    top: Component<'_>,
    out: &mut dyn Write,
) -> io::Result<()> {
    if let Err(error) = root.structure().admit_measure_paths() {
        return writeln!(out, "{error}");
    }
    let (outcome, prefix) =
        (root.outcome(), if top.index() == 0 { String::new() } else { format!("{top}.") });
    let measures: Vec<_> =
        outcome.measures().filter(|measure| measure.name().starts_with(&prefix)).collect();
    writeln!(
        out,
        "measures at time {}{}",
        root.now(),
        if measures.is_empty() { ": none" } else { "" }
    )?;
    let lines = measures.iter().map(|measure| match measure.value() {
        Some(value) => format!("  {} = {value}", measure.name()),
        None => format!("  {} is missing", measure.name()),
    });
    some_lines(lines, MOST_ROWS).try_for_each(|line| writeln!(out, "{line}"))?;
    outcome.warnings().iter().try_for_each(|warning| writeln!(out, "warning: {warning}"))
}
