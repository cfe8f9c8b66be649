//! The points of a design, as coordinates of the factors.

use std::collections::HashSet;

use devs_core::{Limit, Replication, Stream};

use super::{Design, DesignKind, Factor, Fraction, invalid, latin};
use crate::problem::region::Region;
use crate::{Error, Point};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Role {
    /// A corner, or any point of a grid or a hypercube.
    Plain,
    Axial,
    Centre,
}

pub(super) type Rows = Vec<(Vec<f64>, Role)>;

pub(super) struct Layout {
    pub(super) kind: DesignKind,
    pub(super) description: String,
    pub(super) fraction: Option<Fraction>,
    pub(super) points: Vec<(Point, Role)>,
    /// The points that broke a constraint.
    pub(super) left_out: usize,
}

/// What a design is laid out in.
pub(super) struct Space<'a> {
    pub(super) factors: &'a [Factor],
    pub(super) region: &'a Region,
    pub(super) seed: u64,
    pub(super) budget: u64,
    /// The replications that each point must have.
    pub(super) replications: u64,
}

impl Space<'_> {
    pub(super) fn lay_out(&self, design: &Design) -> Result<Layout, Error> {
        match design.kind() {
            DesignKind::Auto => self.choose(design),
            DesignKind::Grid => {
                self.grid(design.levels.unwrap_or_else(|| self.usual_levels(design)))
            }
            DesignKind::LatinHypercube => {
                self.hypercube(design.points.unwrap_or_else(|| self.usual_points(design)), false)
            }
            _ => self.two_level(design),
        }
    }

    /// Refuses a design by its size alone.
    pub(super) fn admit(&self, points: f64) -> Result<(), Error> {
        let (each, budget) = (self.replications, self.budget);
        let (total, size) = (points * each as f64, crate::estimate::short(points));
        let fault = format_args!(
            "the design has {size} points: use fewer levels, a fraction or a Latin hypercube"
        );
        Limit::DesignPoints.admit(points as u64, fault).map_err(Error::Invalid)?;
        let fault =
            format_args!("{size} points with {each} replications each are too many: ask for fewer");
        Limit::Replications.admit(total as u64, fault).map_err(Error::Invalid)?;
        if total > budget as f64 {
            invalid(format!(
                "the design's {size} points need at least {total} replications, but the budget is {budget}: raise it, or ask for fewer points or replications"
            ))
        } else {
            Ok(())
        }
    }

    pub(super) fn most_replications(&self, points: usize) -> u64 {
        self.budget.min(Limit::Replications.get()) / points as u64
    }

    pub(super) fn grid(&self, levels: u64) -> Result<Layout, Error> {
        self.admit(self.grid_size(levels))?;
        let all: Vec<usize> = (0..self.factors.len()).collect();
        let rows = self.crossed(vec![(vec![0.0; all.len()], Role::Plain)], &all, levels);
        let counts: Vec<String> =
            self.factors.iter().map(|f| f.level_count(levels).to_string()).collect();
        let description = format!("a grid of {} levels", counts.join(" × "));
        Ok(self.finish(DesignKind::Grid, description, rows, false))
    }

    pub(super) fn grid_size(&self, levels: u64) -> f64 {
        self.factors.iter().map(|factor| factor.level_count(levels)).product()
    }

    pub(super) fn hypercube(&self, count: u64, repairs: bool) -> Result<Layout, Error> {
        self.admit(count as f64)?;
        let key = Replication::new(0).with_family(u64::MAX);
        let mut stream = Stream::new(self.seed, key, "design", "hypercube");
        let place = |shares: Vec<f64>| {
            (
                self.factors.iter().zip(shares).map(|(f, share)| f.quantile(share)).collect(),
                Role::Plain,
            )
        };
        let rows = latin::hypercube(count as usize, self.factors.len(), &mut stream);
        let moved = if repairs { ", moved to meet the constraints" } else { "" };
        let description = format!("a Latin hypercube of {count} points{moved}");
        Ok(self.finish(
            DesignKind::LatinHypercube,
            description,
            rows.into_iter().map(place).collect(),
            repairs,
        ))
    }

    /// Each row at every combination of these factors' levels.
    pub(super) fn crossed(&self, rows: Rows, factors: &[usize], levels: u64) -> Rows {
        factors.iter().fold(rows, |rows, &i| {
            let levels = self.factors[i].levels(levels);
            let at = |(row, role): &(Vec<f64>, Role), level: f64| {
                let mut row = row.clone();
                row[i] = level;
                (row, *role)
            };
            rows.iter().flat_map(|row| levels.iter().map(move |&level| at(row, level))).collect()
        })
    }

    /// Drops the points that repeat, and those that are not feasible unless it `repairs` them.
    pub(super) fn finish(
        &self,
        kind: DesignKind,
        description: String,
        rows: Rows,
        repairs: bool,
    ) -> Layout {
        let (region, mut seen) = (self.region, HashSet::new());
        let mut layout =
            Layout { kind, description, fraction: None, points: Vec::new(), left_out: 0 };
        let mut x: Vec<f64> = region.variables.iter().map(|variable| variable.min()).collect();
        for (row, role) in rows {
            self.factors.iter().zip(row).for_each(|(factor, level)| x[factor.slot] = level);
            let z = region.scaled(&x);
            let feasible = match region.contains(&z) {
                true => Some(x.clone()),
                false => {
                    repairs.then(|| region.feasible(&z, &[])).flatten().map(|z| region.unscaled(&z))
                }
            };
            let point = region.point(feasible.as_ref().unwrap_or(&x));
            match (seen.insert(point.clone()), feasible) {
                (true, Some(_)) => layout.points.push((point, role)),
                (true, None) => layout.left_out += 1,
                (false, _) => {}
            }
        }
        layout
    }
}
