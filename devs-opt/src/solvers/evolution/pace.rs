//! How a budget is shared between new points and replications of them.

use crate::Search;
use crate::solvers::settings::Settings;

pub(super) struct Pace {
    pub(super) is_noisy: bool,
    budget: f64,
    /// The replications that a point gets under noise, on average over the search.
    usual: f64,
    first_stage: Option<usize>,
    cap: Option<usize>,
    reserve: f64,
    /// What the points so far were allowed in all, less what went unused for too long.
    allowed: f64,
}

impl Pace {
    pub(super) fn new(settings: &Settings, search: &Search, genes: f64) -> Pace {
        let budget = search.remaining() as f64;
        Pace {
            is_noisy: false,
            budget,
            usual: ((budget / genes).sqrt() / 4.0).max(1.0),
            first_stage: settings.count("first_stage"),
            cap: settings.count("cap"),
            reserve: settings.number("reserve"),
            allowed: 0.0,
        }
    }

    /// How many points the whole budget is expected to pay for under noise.
    pub(super) fn points(&self) -> f64 {
        self.budget / self.usual.max(self.first_stage.unwrap_or(1) as f64)
    }

    /// The share of the budget that is spent.
    pub(super) fn progress(&self, search: &Search) -> f64 {
        search.spent() as f64 / self.budget
    }

    /// The replications that a point is worth now. They rise, since the differences shrink.
    pub(super) fn level(&self, search: &Search) -> f64 {
        (self.usual * (0.5 + 1.5 * self.progress(search))).max(1.0)
    }

    pub(super) fn first_stage(&self, search: &Search) -> usize {
        let least = if self.usual < 1.5 { 1 } else { 2 };
        let scaled = ((self.level(search) / 2.0) as usize).clamp(least, 20);
        self.first_stage.unwrap_or(if self.is_noisy { scaled } else { 1 })
    }

    /// The replications that are kept to pick the answer.
    pub(super) fn reserve(&self) -> u64 {
        if self.is_noisy { (self.reserve * self.budget) as u64 } else { 0 }
    }

    /// The replications that are left for breeding.
    pub(super) fn spare(&self, search: &Search) -> u64 {
        search.remaining().saturating_sub(self.reserve())
    }

    /// Credits the search for new points that join a field. What a selection leaves goes to the
    /// next ones, up to two more replications of the whole field.
    pub(super) fn earn(&mut self, search: &Search, points: usize, field: usize) {
        let (level, spent) = (self.level(search), search.spent() as f64);
        let most = spent + 2.0 * (level + field as f64);
        let least = spent - level * field as f64;
        self.allowed = self.allowed.clamp(least, most) + level * points as f64;
    }

    /// What a selection may spend now.
    pub(super) fn cap(&self, search: &Search) -> u64 {
        let earned = (self.allowed as u64).saturating_sub(search.spent());
        self.cap.map_or(earned, |cap| cap as u64).min(self.spare(search))
    }
}
