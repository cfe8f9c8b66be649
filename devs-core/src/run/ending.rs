//! Asks every atomic model for its report at the end of a run, and draws the conclusions.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::backlog::{Backlog, MOST_KEPT};
use super::panics::guard;
use super::root::Run;
use crate::model::end_report::Wait;
use crate::random::digest;
use crate::rounding::SHORT;
use crate::{EndReport, RootCoordinator, RunWarning, RunWarningKind, Structure, Time};

/// A large model could otherwise give the same warning a million times.
const MOST_OF_A_KIND: usize = 8;

/// What the state at the end of a run says about its measures. It is public for `devs-opt`, which
/// judges many runs together and keeps this in its journals.
#[doc(hidden)]
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Ending {
    /// All but those about the backlog.
    pub warnings: Vec<RunWarning>,
    /// The unfinished jobs.
    pub backlog: Backlog,
    /// Whether nothing could have happened any more.
    pub is_at_rest: bool,
    /// Whether rates or staff vary by design, so that the measures need not settle.
    pub varies: bool,
    /// Whether no random number was drawn, so that every replication gives the same measures.
    pub is_deterministic: bool,
    /// The shares that never had a whole to be part of, such as the use of unlimited servers.
    /// Whoever reads the measures fills this in.
    pub empty_shares: Vec<String>,
}

impl Ending {
    pub(super) fn all_warnings(&self) -> Vec<RunWarning> {
        let Ending { warnings, backlog, is_at_rest, .. } = self;
        let of_jobs = if *is_at_rest { backlog.stranded(1) } else { backlog.unfinished(1) };
        let mut all: Vec<RunWarning> = warnings.iter().cloned().chain(of_jobs).collect();
        all.sort_by_key(RunWarning::kind);
        all
    }
}

impl RootCoordinator {
    pub(super) fn ending(&self) -> Ending {
        let Run { structure, kernel, start, .. } = &self.run;
        let length = self.now() - *start;
        let mut report = self.collect_reports();
        let mut warnings = Vec::new();
        let rings = rings(&report.waits, structure);
        add_some(&mut warnings, &rings, |ring| deadlock(ring, structure));
        let mut rounded: Vec<_> = kernel.services.rounding.notable(length).collect();
        if rounded.is_empty() {
            rounded.extend(self.unattributed_rounding(length));
        }
        add_some(&mut warnings, &rounded, |&(id, share)| rounding(structure.label(id), share));
        add_some(&mut warnings, &group_alike(&report.messages), |(message, ids)| {
            of_components(message, ids, structure)
        });
        Ending {
            warnings,
            backlog: backlog(&mut report, structure),
            is_at_rest: report.is_at_rest(),
            varies: report.longest_variation * 8 > length,
            is_deterministic: digest(&kernel.services.streams) == self.run.unused_streams,
            empty_shares: Vec::new(),
        }
    }

    /// What `Time::new` rounded away, laid to the model whose time advance is now the shortest.
    fn unattributed_rounding(&self, length: Time) -> Option<(u32, f64)> {
        let unattributed = self.run.kernel.services.rounding.unattributed;
        // This rules out nearly every run before its models are counted.
        unattributed.notable(length, 1)?;
        let atomics = || self.structure().components().filter(|one| one.is_atomic());
        let share = unattributed.notable(length, atomics().count())?;
        let advances = atomics().map(|one| (self.t_next(one) - self.t_last(one), one.id));
        let shortest = advances.filter(|(advance, _)| advance.as_f64() < 10.0 * SHORT).min();
        Some((shortest.map_or(0, |(_, id)| id), share))
    }

    fn collect_reports(&self) -> EndReport {
        let is_passive = self.t_next(self.structure().root()) == Time::INFINITY;
        let mut report = EndReport::new(self.now(), is_passive && self.run.inputs.is_empty());
        let nodes = (0..).zip(&self.run.kernel.nodes);
        let result = guard(|| {
            for (id, node) in nodes.filter(|(_, node)| node.is_atomic()) {
                report.current = id;
                self.groups[node.group as usize].at_end(node.slot, &mut report);
            }
        });
        if let Err(message) = result {
            report
                .warn(format_args!("its `at_end` panicked, so warnings may be missing: {message}"));
        }
        report
    }
}

/// Adds the warnings about the first few items. The last of them counts the rest.
fn add_some<T>(warnings: &mut Vec<RunWarning>, items: &[T], warn: impl Fn(&T) -> RunWarning) {
    warnings.extend(items.iter().take(MOST_OF_A_KIND).map(warn));
    if items.len() > MOST_OF_A_KIND
        && let Some(last) = warnings.last_mut()
    {
        let message = format!("{last}. There are {} more like this", items.len() - MOST_OF_A_KIND);
        *last = RunWarning::new(last.kind(), last.component().to_owned(), message);
    }
}

/// Each different message with the components that gave it, in the order of the first of them.
fn group_alike(messages: &[(u32, String)]) -> Vec<(&str, Vec<u32>)> {
    let mut groups: Vec<(&str, Vec<u32>)> = Vec::new();
    let mut positions = BTreeMap::new();
    for (id, message) in messages {
        let position = *positions.entry(message).or_insert_with(|| {
            groups.push((message, Vec::new()));
            groups.len() - 1
        });
        let ids = &mut groups[position].1;
        if ids.last() != Some(id) {
            ids.push(*id);
        }
    }
    groups
}

fn of_components(message: &str, ids: &[u32], structure: &Structure) -> RunWarning {
    let path = structure.label(ids[0]);
    let message = match ids.len() - 1 {
        0 => format!("`{path}`: {message}"),
        others => format!("`{path}` and {others} more: {message}"),
    };
    RunWarning::new(RunWarningKind::Component, path, message)
}

fn backlog(report: &mut EndReport, structure: &Structure) -> Backlog {
    let held = report.held.iter().fold(0, |sum: u64, &(_, count)| sum.saturating_add(count));
    // Jobs that only circulate are counted at each visit, so they have not vanished from the measures.
    let all = if held < report.created { report.created } else { held.max(report.most_received) };
    let mut backlog = Backlog { all, held, by_component: Vec::new() };
    if report.is_at_rest() || backlog.is_near_warning() {
        report.held.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        let fullest = report.held.iter().take(MOST_KEPT);
        backlog.by_component = fullest.map(|&(id, count)| (structure.label(id), count)).collect();
    }
    backlog
}

/// A ring from each group of components that wait for one another, from its first component on.
fn rings(waits: &[Wait], structure: &Structure) -> Vec<Vec<Wait>> {
    let mut graph = petgraph::Graph::<(), Wait>::new();
    let mut nodes = BTreeMap::new();
    for &wait in waits.iter().filter(|wait| wait.waiter < structure.len() as usize) {
        let mut node = |index| *nodes.entry(index).or_insert_with(|| graph.add_node(()));
        let ends = [node(wait.waiter), node(wait.blocker)];
        graph.add_edge(ends[0], ends[1], wait);
    }
    let mut rings = Vec::new();
    for mut group in petgraph::algo::kosaraju_scc(&graph) {
        group.sort();
        let is_inside = |wait: &&Wait| group.binary_search(&nodes[&wait.blocker]).is_ok();
        // Every member waits for another, so following the waits must come round.
        let mut path: Vec<Wait> = Vec::new();
        let mut positions = BTreeMap::new();
        let mut at = group[0];
        while !positions.contains_key(&at)
            && let Some(&wait) = graph.edges(at).map(|edge| edge.weight()).find(is_inside)
        {
            positions.insert(at, path.len());
            path.push(wait);
            at = nodes[&wait.blocker];
        }
        if let Some(&start) = positions.get(&at) {
            let mut ring = path.split_off(start);
            let first = (0..ring.len()).min_by_key(|&position| ring[position].waiter);
            ring.rotate_left(first.unwrap_or(0));
            rings.push(ring);
        }
    }
    rings.sort_by_key(|ring| ring[0].waiter);
    rings
}

fn deadlock(ring: &[Wait], structure: &Structure) -> RunWarning {
    let label = |index: usize| structure.label(index as u32);
    let mut names: Vec<String> =
        ring.iter().take(MOST_OF_A_KIND).map(|wait| format!("`{}`", label(wait.waiter))).collect();
    if ring.len() > MOST_OF_A_KIND {
        names.push(format!("{} more", ring.len() - MOST_OF_A_KIND));
    }
    let first = label(ring[0].waiter);
    let since = ring.iter().map(|wait| wait.since).max().unwrap_or_default();
    let message = format!(
        "deadlock at time {since}: in the ring {} -> `{first}` each waits for the next, so none of \
         them does anything from then on. Add places to the ring, or let fewer jobs into it",
        names.join(" -> ")
    );
    RunWarning::new(RunWarningKind::Deadlock, first, message)
}

fn rounding(path: String, share: f64) -> RunWarning {
    let message = format!(
        "rounding to the clock's tick of 1e-9 units changes the durations of `{path}` by {:.1}% on \
         average. Write the model in a smaller unit of time",
        100.0 * share
    );
    RunWarning::new(RunWarningKind::Rounding, path, message)
}
