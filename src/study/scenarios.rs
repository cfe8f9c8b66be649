//! Turns a study's scenarios and objective into alternatives to compare.

use std::collections::HashMap;

use devs_models::syntax::Item;
use devs_opt::{Response, Scenarios};

use super::Error;
use super::subject::Subject;

impl Subject<'_> {
    /// The scenarios, if the model takes each and the objective has a meaning there.
    pub(super) fn scenarios(&self) -> Result<Scenarios, Error> {
        let (file, mut terms) = (self.file, HashMap::new());
        for (scenario, point) in &file.scenarios {
            let items = scenario.table()?.items();
            items.iter().try_for_each(|item| self.parameter(item).map(drop))?;
            let scope = self.scope(items.iter().map(Item::key));
            let scope = scope.with_measures(self.measures(point, items)?);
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
            let term = terms.get(trial.point()).ok_or("this point is not one of the scenarios")?;
            term.observe(trial, seen, "objective")
        });
        let none = Scenarios::new(file.sense, response)
            .with_common_random_numbers(file.common_random_numbers);
        let named = file.scenarios.iter();
        Ok(named.fold(none, |all, (item, point)| all.with_scenario(item.key(), point.clone())))
    }
}
