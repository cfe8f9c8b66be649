//! How the runs at each point ended, and the warnings that follow for a result.

use std::collections::{BTreeMap, HashMap};

use devs_core::{Backlog, Ending, RunWarning, RunWarningKind};

use crate::{Point, Warning, WarningKind};

/// The most warnings of components that are kept for a point, and the most other points named.
const MOST_KEPT: usize = 16;
const MOST_NAMED: usize = 4;
/// Any queue ends with a long backlog once in a while. One run in so many is more than that.
const ONE_RUN_IN: u64 = 40;

#[derive(Default)]
pub(crate) struct Endings(HashMap<Point, AtPoint>);

#[derive(Default)]
struct AtPoint {
    runs: u64,
    is_deterministic: bool,
    empty_shares: Vec<String>,
    /// By kind and component: the warnings of the first run that gave any, and how many runs did.
    warnings: BTreeMap<(RunWarningKind, String), (Vec<RunWarning>, u64)>,
    stranded: Runs,
    /// Those that were not at rest, and those of them that left many jobs unfinished.
    cut_off: Runs,
    unfinished: Runs,
}

#[derive(Default)]
struct Runs {
    count: u64,
    backlog: Backlog,
}

impl Runs {
    fn add(&mut self, backlog: &Backlog) {
        self.count += 1;
        self.backlog.add(backlog);
    }
}

impl Endings {
    pub(crate) fn add(&mut self, point: &Point, ending: &Ending) {
        match self.0.get_mut(point) {
            Some(at_point) => at_point.add(ending),
            None => self.0.entry(point.clone()).or_default().add(ending),
        }
    }

    pub(crate) fn forget(&mut self, point: &Point) {
        self.0.remove(point);
    }

    /// Whether the runs at a point draw no random number, if they have said.
    pub(crate) fn is_deterministic(&self, point: &Point) -> Option<bool> {
        self.0.get(point).map(|at_point| at_point.is_deterministic)
    }

    /// The shares that had no whole in the latest run at a point.
    pub(crate) fn empty_shares(&self, point: &Point) -> &[String] {
        self.0.get(point).map_or(&[], |at_point| &at_point.empty_shares)
    }

    /// The warnings for a result about one point.
    pub(crate) fn warnings(&self, point: &Point) -> Vec<Warning> {
        self.0.get(point).map(AtPoint::warnings).unwrap_or_default()
    }

    /// The warnings for a result about several points, each with a phrase such as "in `lean`".
    /// Of each kind, those of the first point that has any are given in full.
    pub(crate) fn warnings_among<'a>(
        &self,
        points: impl IntoIterator<Item = (String, &'a Point)>,
    ) -> Vec<Warning> {
        let mut kinds: Vec<(Vec<Warning>, Vec<String>)> = Vec::new();
        for (place, point) in points {
            for same in self.warnings(point).chunk_by(|a, b| a.kind() == b.kind()) {
                match kinds.iter_mut().find(|(first, _)| first[0].kind() == same[0].kind()) {
                    Some((_, others)) => others.push(place.clone()),
                    None => {
                        let placed =
                            |one: &Warning| Warning::new(one.kind(), format!("{place}, {one}"));
                        kinds.push((same.iter().map(placed).collect(), Vec::new()));
                    }
                }
            }
        }
        kinds.into_iter().flat_map(|(first, others)| with_others(first, others)).collect()
    }
}

fn with_others(mut warnings: Vec<Warning>, mut others: Vec<String>) -> Vec<Warning> {
    if others.len() > MOST_NAMED + 1 {
        let more = others.split_off(MOST_NAMED).len();
        others.push(format!("and in {more} more cases"));
    }
    if let Some(last) = warnings.last_mut().filter(|_| !others.is_empty()) {
        *last = Warning::new(last.kind(), format!("{last}. Likewise {}", others.join("; ")));
    }
    warnings
}

impl AtPoint {
    fn add(&mut self, ending: &Ending) {
        self.runs += 1;
        self.is_deterministic = ending.is_deterministic;
        self.empty_shares.clone_from(&ending.empty_shares);
        let same =
            |a: &RunWarning, b: &RunWarning| a.kind() == b.kind() && a.component() == b.component();
        for warnings in ending.warnings.chunk_by(same) {
            let key = (warnings[0].kind(), warnings[0].component().to_owned());
            if self.warnings.len() < MOST_KEPT || self.warnings.contains_key(&key) {
                self.warnings.entry(key).or_insert_with(|| (warnings.to_vec(), 0)).1 += 1;
            }
        }
        let backlog = &ending.backlog;
        if !ending.is_at_rest {
            self.cut_off.add(backlog);
            if backlog.unfinished(1).is_some() {
                self.unfinished.add(backlog);
            }
        } else if backlog.stranded(1).is_some() {
            self.stranded.add(backlog);
        }
    }

    fn warnings(&self) -> Vec<Warning> {
        let unfinished = |runs: &Runs| Some((runs.backlog.unfinished(runs.count)?, runs.count));
        let is_frequent = self.unfinished.count * ONE_RUN_IN >= self.runs;
        let unfinished = unfinished(&self.cut_off)
            .or_else(|| unfinished(&self.unfinished).filter(|_| is_frequent));
        let stranded = self.stranded.backlog.stranded(self.stranded.count);
        let mut all: Vec<(RunWarning, u64)> = Vec::new();
        for (warnings, runs) in self.warnings.values() {
            all.extend(warnings.iter().map(|warning| (warning.clone(), *runs)));
        }
        all.extend(stranded.map(|warning| (warning, self.stranded.count)));
        all.extend(unfinished);
        all.sort_by_key(|(warning, _)| warning.kind());
        all.iter().map(|(warning, runs)| self.warning(warning, *runs)).collect()
    }

    fn warning(&self, warning: &RunWarning, runs: u64) -> Warning {
        let kind = match warning.kind() {
            RunWarningKind::Deadlock => WarningKind::Deadlock,
            RunWarningKind::Stranded => WarningKind::Stranded,
            RunWarningKind::Unfinished => WarningKind::Unfinished,
            RunWarningKind::Rounding => WarningKind::Rounding,
            _ => WarningKind::Component,
        };
        let message = match 100 * runs / self.runs {
            100 => warning.to_string(),
            0 => format!("in under 1% of the replications, {warning}"),
            percent => format!("in {percent}% of the replications, {warning}"),
        };
        Warning::new(kind, message)
    }
}
