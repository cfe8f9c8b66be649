//! Checks a procedure's settings, and fits its first stage to the budget.

use std::collections::HashSet;

use devs_core::suggest;

use super::{Procedure, ProcedureKind};
use crate::limits::admit_replications;
use crate::{Error, Point, Scenarios, Warning, WarningKind};

/// What a procedure starts with.
pub(super) struct Plan<'a> {
    pub(super) entered: Vec<(&'a str, &'a Point)>,
    pub(super) budget: u64,
    pub(super) first_stage: Vec<usize>,
    pub(super) warnings: Vec<Warning>,
}

impl Procedure {
    pub(super) fn plan<'a>(
        &self,
        scenarios: &'a Scenarios,
        budget: Option<u64>,
    ) -> Result<Plan<'a>, Error> {
        scenarios.check()?;
        self.check_names(scenarios)?;
        let entered: Vec<_> =
            scenarios.iter().filter(|(name, _)| !self.excluded.contains_key(*name)).collect();
        let left_out = self.excluded.iter().map(|(name, reason)| {
            Warning::new(WarningKind::Constraint, format!("`{name}` is left out: {reason}"))
        });
        let (kind, k) = (self.kind(), entered.len());
        if k < 2 {
            let left = entered.first().map_or("no scenario".into(), |(n, _)| format!("only `{n}`"));
            let example = left_out.take(1).map(|first| first.to_string()).collect::<String>();
            return Err(Error::Invalid(format!(
                "there is nothing to choose, since {left} remains ({example})"
            )));
        }
        let (name, mut doubts) = (kind.name(), self.check_settings(k)?);
        let reads = kind.optional().contains(&"first_stage");
        let given = |scenario: &str| {
            self.first_stages.get(scenario).copied().or(self.first_stage).filter(|_| reads)
        };
        let sizes = |usual: usize| entered.iter().map(move |(n, _)| given(n).unwrap_or(usual));
        let total = |usual: usize| sizes(usual).fold(0, usize::saturating_add) as u64;
        let (usual, least) = (kind.default_first_stage(), if reads { 2 } else { 1 });
        // The default makes room for a long first stage, but not for a slip of the finger.
        let room = total(usual).saturating_mul(2).min(10_000_000);
        let budget = budget.unwrap_or(kind.default_budget(k as u64).max(room));
        if total(least) > budget {
            let advice = if total(0) > 0 { ", or lower `first_stage`" } else { "" };
            return Err(Error::Invalid(format!(
                "a budget of {budget} is too small: `{name}` needs {} replications for the first \
                 stage of {k} scenarios. Raise `budget`{advice}",
                total(least)
            )));
        }
        admit_replications(total(least), "a first stage")?;
        let increment = self.increment.filter(|_| kind.optional().contains(&"increment"));
        admit_replications(budget.min(increment.unwrap_or(0) as u64), "an increment")?;
        // Where the first stage is not the only one, it leaves half the budget if it can.
        let parts = |n| if n > 5 && kind != ProcedureKind::Screening { 2 } else { 1 };
        let fits = |&n: &usize| total(n) - total(0) <= (budget - total(0)) / parts(n);
        let size = (least..=usual).rev().find(fits).unwrap_or(least);
        if size < usual {
            doubts.push(format!(
                "the budget of {budget} is small, so the first stage is {size} and not {usual}"
            ));
        }
        let warnings = doubts.into_iter().map(|text| Warning::new(WarningKind::Setting, text));
        let (first_stage, warnings) = (sizes(size).collect(), left_out.chain(warnings).collect());
        Ok(Plan { entered, budget, first_stage, warnings })
    }

    /// Gives a remark on each setting that has no effect.
    fn check_settings(&self, k: usize) -> Result<Vec<String>, Error> {
        let kind = self.kind();
        let first_stage = self.first_stages.values().copied().chain(self.first_stage).min();
        let is_positive = |number: f64| number > 0.0 && number.is_finite();
        let (above_0, fewer) = ("a finite number above 0", format!("from 1 to {}", k - 1));
        let settings = [
            ("delta", self.delta.map(is_positive), above_0),
            ("sigma", self.sigma.map(is_positive), above_0),
            ("first_stage", first_stage.map(|size| size >= 2), "2 or more"),
            ("keep", self.keep.map(|keep| (1..k).contains(&keep)), &fewer),
            ("increment", self.increment.map(|size| size >= 1), "1 or more"),
        ];
        let (name, mut unread) = (kind.name(), Vec::new());
        for (key, is_valid, wanted) in settings {
            let is_required = kind.required().contains(&key);
            match is_valid {
                Some(false) => return Err(Error::Invalid(format!("`{key}` must be {wanted}"))),
                None if is_required => {
                    let meaning = match key {
                        "delta" => "the least difference of means that is worth detecting",
                        _ => "the known standard deviation of one replication",
                    };
                    return Err(Error::Invalid(format!("`{name}` needs `{key}`, {meaning}")));
                }
                Some(true) if !is_required && !kind.optional().contains(&key) => {
                    unread.push(format!("`{name}` does not use `{key}`"));
                }
                _ => {}
            }
        }
        Ok(unread)
    }

    fn check_names(&self, scenarios: &Scenarios) -> Result<(), Error> {
        let names = || scenarios.iter().map(|(name, _)| name);
        let known: HashSet<&str> = names().collect();
        let mut used = self.first_stages.keys().chain(self.excluded.keys());
        match used.find(|name| !known.contains(name.as_str())) {
            Some(name) => Err(Error::Invalid(format!(
                "there is no scenario `{name}`: {}",
                suggest(name, names())
            ))),
            None => Ok(()),
        }
    }
}
