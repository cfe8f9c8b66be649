//! Selects the best of a study's scenarios.

use devs_core::suggest;
use devs_models::FileError;
use devs_models::syntax::{Item, Table};
use devs_opt::{Driver, Procedure, ProcedureKind, Scenarios, Selection};

use super::subject::Subject;
use super::{Error, Study};

impl Study {
    /// The settings of the selection.
    pub fn procedure(&self) -> &Procedure {
        &self.file.procedure
    }

    /// Overrides the file's settings of the selection with whatever this procedure sets.
    #[must_use]
    pub fn with_procedure(mut self, procedure: Procedure) -> Study {
        self.file.procedure = procedure.or(&self.file.procedure);
        self
    }

    /// Selects the best scenario as the file says, on every core. A scenario whose parameters break
    /// a constraint is left out, with a warning.
    ///
    /// ```
    /// use devs::study::Study;
    ///
    /// let text = r#"
    ///     model = "bank"
    ///     minimize = "desk.wait + 0.5 * tellers"
    ///     delta = 0.2
    ///     scenarios = { three = { tellers = 3 }, five = { tellers = 5 } }
    /// "#;
    /// assert_eq!(Study::parse("staffing.toml", text)?.select()?.best(), "three");
    /// # Ok::<(), devs::study::Error>(())
    /// ```
    pub fn select(&self) -> Result<Selection, Error> {
        self.select_with(|driver| driver)
    }

    /// Selects with the file's [`driver`](Study::driver) as `adjust` leaves it.
    pub fn select_with(&self, adjust: impl FnOnce(Driver) -> Driver) -> Result<Selection, Error> {
        let subject = Subject::new(self)?;
        let (scenarios, procedure) = (subject.unconstrained_scenarios()?, subject.procedure()?);
        subject.drive(adjust, |driver| driver.select(&scenarios, &procedure))
    }
}

impl Subject<'_> {
    /// Likely mistakes in the selection, if the study says anything about one.
    pub(super) fn check_selection(&self, scenarios: &Scenarios) -> Result<Vec<FileError>, Error> {
        if self.file.procedure == Procedure::new() {
            return Ok(Vec::new());
        }
        // A message is shown at the first key that it names and the file has.
        let locate = |message: String| {
            let top = self.file.place("");
            let mut places = message.split('`').skip(1).step_by(2).map(|key| self.file.place(key));
            let place = places.find(|place| !std::ptr::eq(*place, top));
            place.unwrap_or(self.file.place("procedure")).error(&message)
        };
        let warnings = self.procedure()?.check(scenarios, self.file.budget);
        let warnings = warnings.map_err(|error| locate(error.to_string()))?;
        Ok(warnings.iter().map(|warning| locate(warning.to_string())).collect())
    }

    /// The procedure, which leaves out the scenarios that break a constraint.
    fn procedure(&self) -> Result<Procedure, Error> {
        let (file, mut procedure) = (self.file, self.file.procedure.clone());
        for (scenario, point) in file.scenarios.iter().filter(|_| !file.constraints.is_empty()) {
            let scope = self.scope_in(scenario, point)?;
            for constraint in &file.constraints {
                let (left, right) =
                    (scope.compile(&constraint.left)?, scope.compile(&constraint.right)?);
                if left.is_random() || right.is_random() {
                    let message = "a selection cannot bound a mean: put a penalty in the \
                                   objective, such as `+ 100 * max(0, desk.wait - 1)`, or compare or optimise";
                    return Err(constraint.whole.error(message).into());
                }
                let (Some(left), Some(right)) = (left.at_point(point), right.at_point(point))
                else {
                    let message = format!("this has no value in the scenario `{}`", scenario.key());
                    return Err(constraint.whole.error(message).into());
                };
                if !constraint.relation.holds(left, right) {
                    let reason = format!("it breaks `{}`", constraint.whole.expression());
                    procedure = procedure.with_excluded(scenario.key(), reason);
                }
            }
        }
        Ok(procedure)
    }
}

/// Reads the keys of the selection.
pub(super) fn read_procedure(file: &Table) -> Result<Procedure, FileError> {
    let positive = |item: &Item| match item.number()? {
        number if number > 0.0 && number.is_finite() => Ok(number),
        _ => Err(item.error(format!("`{}` must be a finite number above 0", item.key()))),
    };
    let at_least = |least: u64, key: &str, item: &Item| match item.whole()? {
        count if count >= least => Ok(usize::try_from(count).unwrap_or(usize::MAX)),
        _ => Err(item.error(format!("`{key}` must be {least} or more"))),
    };
    let kinds: Vec<_> = ProcedureKind::all().iter().map(|&kind| (kind.name(), kind)).collect();
    let mut procedure = Procedure::new();
    for item in file.items() {
        procedure = match item.key() {
            "procedure" => procedure.with_kind(item.choice(&kinds)?),
            "delta" => procedure.with_delta(positive(item)?),
            "sigma" => procedure.with_sigma(positive(item)?),
            key @ "keep" => procedure.with_keep(at_least(1, key, item)?),
            key @ "increment" => procedure.with_increment(at_least(1, key, item)?),
            key @ "first_stage" if let Ok(sizes) = item.table() => {
                let scenarios = file.entries("scenarios")?;
                sizes.items().iter().try_fold(procedure, |procedure, size| {
                    let (name, known) = (size.key(), || scenarios.iter().map(Item::key));
                    if !known().any(|scenario| scenario == name) {
                        let advice = suggest(name, known());
                        return Err(
                            size.key_error(format!("there is no scenario `{name}`: {advice}"))
                        );
                    }
                    Ok(procedure.with_first_stage_of(name, at_least(2, key, size)?))
                })?
            }
            key @ "first_stage" => procedure.with_first_stage(at_least(2, key, item)?),
            _ => procedure,
        };
    }
    Ok(procedure)
}
