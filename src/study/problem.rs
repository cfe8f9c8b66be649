//! Turns a study's variables and formulas into a problem.

use devs_core::{Parameter, ParameterKind, Value, suggest};
use devs_models::syntax::{Item, Slots};
use devs_models::{Datum, FileError};
use devs_opt::{Constraint, Point, Problem, Relation, Response, Variable};

use super::Error;
use super::file::{Comparison, Declared};
use super::scope::Scope;
use super::subject::Subject;

impl Subject<'_> {
    /// The problem, and likely mistakes in it.
    pub(super) fn problem(&self) -> Result<(Problem, Vec<FileError>), Error> {
        let file = self.file;
        if file.variables.is_empty() {
            let advice = "add `[variables]`, with lines such as `tellers = { min = 1, max = 10 }`";
            let message = format!("there is nothing to optimise: {advice}");
            return Err(file.place("variables").error(message).into());
        }
        let variables = file.variables.iter().map(|declared| self.variable(declared));
        let variables: Vec<Variable> = variables.collect::<Result<_, _>>()?;
        let scope = self.scope(variables.iter().map(Variable::name));
        let pose = |response: Response, constraints: Vec<Constraint>| {
            let problem = Problem::new(file.sense, response)
                .with_common_random_numbers(file.common_random_numbers);
            let problem = variables.iter().cloned().fold(problem, Problem::with_variable);
            constraints.into_iter().fold(problem, Problem::with_constraint)
        };
        let in_constraints = |error| file.place("constraints").error(error);

        // The model is built to learn its measures, and may refuse a point that is not feasible.
        let on_variables =
            file.constraints.iter().filter_map(|one| constraint(one, &scope, &variables).ok());
        let start = pose("".into(), on_variables.collect()).start().map_err(in_constraints)?;
        let items: Vec<Item> = file.variables.iter().map(|one| one.item.clone()).collect();
        let scope = scope.with_measures(self.measures(&start, &items)?);

        let objective = scope.compile(&file.objective)?;
        let response =
            Response::new(file.objective.expression().to_string(), move |trial, seen| {
                objective.observe(trial, seen, "objective")
            });
        let constraints = file.constraints.iter().map(|one| constraint(one, &scope, &variables));
        let problem = pose(response, constraints.collect::<Result<_, _>>()?);
        let moved = problem.check().map_err(in_constraints)?;
        let problem = file.starts.iter().try_fold(problem, suggested)?;
        let moved = moved.into_iter().map(|warning| file.place("variables").error(warning));
        Ok((problem, moved.chain(self.unused(&items)).collect()))
    }

    /// With a formula alone, a variable that no formula names can have no effect.
    fn unused(&self, variables: &[Item]) -> Vec<FileError> {
        let used: Vec<&str> = self.file.names().collect();
        let unused =
            variables.iter().filter(|item| self.is_formula() && !used.contains(&item.key()));
        unused.map(|item| item.key_error(format!("no formula uses `{}`", item.key()))).collect()
    }

    /// What the file leaves out of a variable comes from the model's parameter.
    fn variable(&self, declared: &Declared) -> Result<Variable, FileError> {
        let (item, name) = (&declared.item, declared.item.key());
        let parameter = self.parameter(item)?;
        let finish = |variable: Variable| {
            let variable =
                declared.start.iter().cloned().fold(variable, Variable::with_start_value);
            variable.check().map_err(|error| item.error(error)).map(|()| variable)
        };
        if let Some(values) = categories(declared, parameter)? {
            return finish(Variable::categorical(name, values));
        }
        let kind = parameter.map_or(ParameterKind::Any, |parameter| parameter.kind());
        let (least, most) = parameter.map_or((f64::NEG_INFINITY, f64::INFINITY), |p| p.bounds());
        let (min, max) = (declared.min.unwrap_or(least), declared.max.unwrap_or(most));
        let is_whole = kind == ParameterKind::Integer;
        let fault = if matches!(kind, ParameterKind::Bool | ParameterKind::Choice) {
            Some("is not a number in the model, so it has no range: list its `values`".to_owned())
        } else if is_whole && declared.integer == Some(false) {
            Some("is a whole number in the model: write `integer = true`".to_owned())
        } else if min < least {
            Some(format!("is at least {least} in the model: raise `min`"))
        } else {
            (max > most).then(|| format!("is at most {most} in the model: lower `max`"))
        };
        if let Some(fault) = fault {
            return Err(item.error(format!("`{name}` {fault}")));
        }
        let is_integer = declared.integer.unwrap_or(is_whole);
        let variable =
            if is_integer { Variable::integer(name) } else { Variable::continuous(name) };
        finish(variable.with_bounds(min, max))
    }
}

/// Adds one of `starts`. Each value is checked alone, so that a fault is shown where it stands.
fn suggested(problem: Problem, (start, point): &(Item, Point)) -> Result<Problem, FileError> {
    for item in start.table()?.items() {
        let alone =
            problem.variables().iter().cloned().fold(Problem::minimize(""), Problem::with_variable);
        let alone = alone.with_suggestion(Point::new([(item.key(), item.value()?)]));
        alone.start().map_err(|error| item.key_error(error))?;
    }
    Ok(problem.with_suggestion(point.clone()))
}

/// The values that are listed, or else all that a choice or a truth value can have.
fn categories(
    declared: &Declared,
    parameter: Option<&Parameter>,
) -> Result<Option<Vec<Value>>, FileError> {
    let is_bare = declared.min.or(declared.max).is_none()
        && declared.integer.is_none()
        && declared.start.is_none();
    match (&declared.values, parameter) {
        (Some(items), _) => {
            items.iter().map(|item| category(item, parameter)).collect::<Result<_, _>>().map(Some)
        }
        (None, Some(parameter)) if is_bare => Ok(match parameter.kind() {
            ParameterKind::Bool => Some(vec![false.into(), true.into()]),
            ParameterKind::Choice => {
                Some(parameter.choices().iter().map(|word| word.as_str().into()).collect())
            }
            _ => None,
        }),
        (None, _) => Ok(None),
    }
}

fn category(item: &Item, parameter: Option<&Parameter>) -> Result<Value, FileError> {
    let value = item.value()?;
    let Some(parameter) = parameter else { return Ok(value) };
    let ((least, most), word) = (parameter.bounds(), value.to_string());
    let is_choice = parameter.choices().iter().any(|choice| choice.eq_ignore_ascii_case(&word));
    let advice = match (parameter.kind(), value.as_f64()) {
        (ParameterKind::Choice, _) if !is_choice => suggest(&word, parameter.choices()),
        (ParameterKind::Bool, _) if value.as_bool().is_none() => "give true or false".to_owned(),
        (ParameterKind::Integer, _) if value.as_i64().is_none() => "give a whole number".to_owned(),
        (ParameterKind::Number, None) => "give a number".to_owned(),
        (_, Some(number)) if number < least => format!("it is at least {least} in the model"),
        (_, Some(number)) if number > most => format!("it is at most {most} in the model"),
        _ => return Ok(value),
    };
    Err(item.error(format!("`{}` cannot be `{word}`: {advice}", parameter.name())))
}

/// The values of a categorical variable, unless they are all numbers.
fn labels(variable: &Variable) -> Option<&[Value]> {
    variable.values().filter(|values| values.iter().any(|value| value.as_f64().is_none()))
}

/// What a non-linear constraint is given, with each label in place of its index.
struct Labelled<'a>(&'a [Variable], &'a [f64]);

impl Slots for Labelled<'_> {
    fn get(&self, slot: usize) -> Option<Datum> {
        let x = *self.1.get(slot)?;
        match labels(&self.0[slot]) {
            Some(values) => values.get(x.round() as usize).map(Datum::from),
            None => Some(Datum::Number(x)),
        }
    }
}

fn constraint(
    comparison: &Comparison,
    scope: &Scope,
    variables: &[Variable],
) -> Result<Constraint, FileError> {
    let Comparison { whole, left, relation, right } = comparison;
    let (mut left, mut relation, mut right) =
        (scope.compile(left)?, *relation, scope.compile(right)?);
    if left.constant().is_some() {
        (left, relation, right) = (right, mirrored(relation), left);
    }
    let name = whole.expression().to_string();
    // A constant stays on the right, so that the estimate reported is that of the other side.
    let bound = right.constant();
    if bound.is_some_and(|bound| !bound.is_finite()) {
        return Err(whole.error("a constraint needs a finite bound"));
    }
    let constraint = if left.is_random() || right.is_random() {
        if relation == Relation::Equal {
            return Err(
                whole.error("a noisy mean cannot be made exact: bound it with `<=` and `>=`")
            );
        }
        let purposes = [format!("{name} left"), format!("{name} right")];
        let response = Response::new(&name, move |trial, seen| {
            let value = left.observe(trial, seen, &purposes[0])?;
            let less = if bound.is_some() {
                Some(0.0)
            } else {
                right.observe(trial, seen, &purposes[1])?
            };
            Ok(value.zip(less).map(|(value, less)| value - less))
        });
        Constraint::mean(response, relation, bound.unwrap_or(0.0))
    } else if let Some((left, right)) = left.linear().zip(right.linear()) {
        let differences = left.coefficients.iter().zip(&right.coefficients).map(|(a, b)| a - b);
        Constraint::linear(
            scope.inputs().zip(differences),
            relation,
            right.constant - left.constant,
        )
    } else {
        let variables = variables.to_vec();
        let side = move |x: &[f64]| {
            let x = Labelled(&variables, x);
            left.at(&x) - if bound.is_some() { 0.0 } else { right.at(&x) }
        };
        Constraint::nonlinear(side, relation, bound.unwrap_or(0.0))
    };
    Ok(constraint.with_name(name))
}

/// The relation with its sides exchanged.
pub(super) fn mirrored(relation: Relation) -> Relation {
    match relation {
        Relation::Below => Relation::Above,
        Relation::AtMost => Relation::AtLeast,
        Relation::AtLeast => Relation::AtMost,
        Relation::Above => Relation::Below,
        symmetric => symmetric,
    }
}
