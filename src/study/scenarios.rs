//! Turns a study's scenarios, objective and constraints into alternatives to compare.

use std::collections::HashMap;

use devs_models::syntax::Item;
use devs_opt::{Constraint, Point, Relation, Response, Scenarios};

use super::Error;
use super::file::Comparison;
use super::problem::mirrored;
use super::scope::Scope;
use super::subject::Subject;

const NOT_A_SCENARIO: &str = "this point is not one of the scenarios";

impl Subject<'_> {
    /// The scenarios with the constraints, each of which bounds a mean, even if that has no noise.
    pub(super) fn scenarios(&self) -> Result<Scenarios, Error> {
        let (file, mut scenarios) = (self.file, self.unconstrained_scenarios()?);
        let mut scopes = Vec::new();
        for (scenario, point) in file.scenarios.iter().filter(|_| !file.constraints.is_empty()) {
            scopes.push((point, self.scope_in(scenario, point)?));
        }
        for comparison in &file.constraints {
            scenarios = scenarios.with_constraint(constraint(comparison, &scopes)?);
        }
        Ok(scenarios)
    }

    /// What names stand for in one scenario.
    pub(super) fn scope_in(&self, scenario: &Item, point: &Point) -> Result<Scope, Error> {
        let items = scenario.table()?.items();
        items.iter().try_for_each(|item| self.parameter(item).map(drop))?;
        Ok(self.scope(items.iter().map(Item::key)).with_measures(self.measures(point, items)?))
    }

    /// The scenarios, if the model takes each and the objective has a meaning there.
    pub(super) fn unconstrained_scenarios(&self) -> Result<Scenarios, Error> {
        let (file, mut terms) = (self.file, HashMap::new());
        for (scenario, point) in &file.scenarios {
            let scope = self.scope_in(scenario, point)?;
            let lacking = file.objective.expression().names().into_iter().find(|name| {
                !scope.knows(name) && file.scenarios.iter().any(|other| other.1.get(name).is_some())
            });
            if let Some(name) = lacking {
                let message = format!("this scenario gives no `{name}`: add it here or to `[set]`");
                return Err(scenario.key_error(message).into());
            }
            // Scenarios may set different parameters, so each has its own slots.
            terms.insert(point.clone(), scope.compile(&file.objective)?);
        }
        if file.scenarios.len() < 2 {
            let message = "there is nothing to choose: give at least two scenarios, each a table \
                           such as `[scenarios.two]` with lines such as `tellers = 2`";
            return Err(file.place("scenarios").error(message).into());
        }
        let name = file.objective.expression().to_string();
        let response = Response::new(name, move |trial, seen| {
            let term = terms.get(trial.point()).ok_or(NOT_A_SCENARIO)?;
            term.observe(trial, seen, "objective")
        });
        let none = Scenarios::new(file.sense, response)
            .with_common_random_numbers(file.common_random_numbers);
        let named = file.scenarios.iter();
        Ok(named.fold(none, |all, (item, point)| all.with_scenario(item.key(), point.clone())))
    }
}

/// If one side is the same number in every scenario, it bounds the other. Otherwise 0 bounds the
/// left side less the right.
fn constraint(comparison: &Comparison, scopes: &[(&Point, Scope)]) -> Result<Constraint, Error> {
    let Comparison { whole, left, relation, right } = comparison;
    let mut sides = HashMap::new();
    for (point, scope) in scopes {
        sides.insert((*point).clone(), [scope.compile(left)?, scope.compile(right)?]);
    }
    let constant = |side: usize| {
        let constants = sides.values().map(|terms| terms[side].constant());
        constants.reduce(|a, b| a.filter(|_| a == b)).flatten()
    };
    let (bounded, relation, bound) = match (constant(0), constant(1)) {
        (Some(bound), None) => (1, mirrored(*relation), Some(bound)),
        (_, bound) => (0, *relation, bound),
    };
    let name = whole.expression().to_string();
    let purposes = [format!("{name} left"), format!("{name} right")];
    let response = Response::new(&name, move |trial, seen| {
        let terms = sides.get(trial.point()).ok_or(NOT_A_SCENARIO)?;
        let value = terms[bounded].observe(trial, seen, &purposes[0])?;
        if bound.is_some() {
            return Ok(value);
        }
        let both = value.zip(terms[1].observe(trial, seen, &purposes[1])?);
        Ok(both.map(|(a, b)| if Relation::Equal.holds(a, b) { 0.0 } else { a - b }))
    });
    Ok(Constraint::mean(response, relation, bound.unwrap_or(0.0)).with_name(name))
}
