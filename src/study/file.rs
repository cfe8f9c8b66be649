//! What a study file says, checked as far as it can be without the model.

use std::path::Path;
use std::time::Duration;

use devs_core::{Experiment, Limit, Value, suggest};
use devs_models::syntax::{self, Binding, Item, Place, Table, Written, read_experiment};
use devs_models::{Datum, FileError, ModelFile};
use devs_opt::{Design, OnFailure, Point, Procedure, Program, Relation, Sense, SolverType};

/// The keys that only a study has, and those that a model file has too.
const OWN_KEYS: &[&str] = &[
    "model",
    "minimize",
    "maximize",
    "constraints",
    "solver",
    "design",
    "budget",
    "time_limit",
    "on_failure",
    "replication_timeout",
    "starts",
    "confirm",
    "sample_path",
    "confidence",
    "seed",
    "common_random_numbers",
    "variables",
    "scenarios",
    "standard",
    "set",
    "procedure",
    "delta",
    "sigma",
    "first_stage",
    "keep",
    "increment",
    "command",
    "timeout",
];
/// The keys that a journal lets change: they say how much to simulate, or are checked elsewhere.
pub(super) const OPEN_TO_CHANGE: &[&str] = &[
    "format",
    "description",
    "model",
    "command",
    "seed",
    "budget",
    "confirm",
    "confidence",
    "time_limit",
    "on_failure",
    "replication_timeout",
    "timeout",
    "experiment.replications",
    "design.replications",
];
const SHARED_KEYS: [&str; 3] = ["format", "description", "experiment"];
const MODEL_KEYS: [&str; 4] = ["components", "couplings", "machines", "coupled"];

#[derive(Debug, Clone)]
pub(super) struct StudyFile {
    pub(super) table: Table,
    pub(super) model: Option<Item>,
    pub(super) program: Option<Program>,
    pub(super) sense: Sense,
    pub(super) objective: Written,
    pub(super) constraints: Vec<Comparison>,
    pub(super) variables: Vec<Declared>,
    pub(super) scenarios: Vec<(Item, Point)>,
    pub(super) starts: Vec<(Item, Point)>,
    pub(super) standard: Option<String>,
    pub(super) set: Vec<Item>,
    /// `seed`, `[set]` and `[experiment]` together.
    pub(super) experiment: Experiment,
    pub(super) solver: (SolverType, Vec<(String, Value)>),
    pub(super) design: Option<Design>,
    pub(super) budget: Option<u64>,
    pub(super) time_limit: Option<Duration>,
    pub(super) on_failure: OnFailure,
    pub(super) replication_timeout: Option<Duration>,
    pub(super) confirm: Option<u64>,
    pub(super) sample_path: Option<u64>,
    pub(super) confidence: Option<f64>,
    pub(super) common_random_numbers: bool,
    pub(super) procedure: Procedure,
}

/// An entry of `[variables]`.
#[derive(Debug, Clone)]
pub(super) struct Declared {
    pub(super) item: Item,
    pub(super) min: Option<f64>,
    pub(super) max: Option<f64>,
    pub(super) start: Option<Value>,
    pub(super) values: Option<Vec<Item>>,
    pub(super) integer: Option<bool>,
}

#[derive(Debug, Clone)]
pub(super) struct Comparison {
    pub(super) whole: Written,
    pub(super) left: Written,
    pub(super) relation: Relation,
    pub(super) right: Written,
}

pub(super) fn is_study(table: &Table) -> bool {
    let has = |key: &&str| table.get(key).is_some();
    OWN_KEYS.iter().any(has) && !MODEL_KEYS.iter().any(has)
}

impl StudyFile {
    pub(super) fn read(table: &Table, folder: &Path) -> Result<StudyFile, FileError> {
        if let Some(item) = MODEL_KEYS.iter().find_map(|key| table.get(key)) {
            return Err(item.key_error(
                "this belongs in a model file: a study is a file of its own, which names that one \
                 with `model = \"FILE\"` and says what to `minimize` or `maximize`",
            ));
        }
        table.allow(&[OWN_KEYS, &SHARED_KEYS].concat())?;
        table.optional("description", Item::text)?;
        table.optional("model", Item::text)?;
        let (sense, objective) = match (table.get("minimize"), table.get("maximize")) {
            (Some(_), Some(item)) => {
                return Err(item.key_error("give `minimize` or `maximize`, not both"));
            }
            (_, Some(item)) => (Sense::Maximize, item),
            _ => (Sense::Minimize, table.require("minimize", "\"desk.wait\"")?),
        };
        let variables = table.entries("variables")?;
        if let Some(extra) = variables.get(Limit::Variables.size()) {
            return Err(extra.key_error(format!(
                "the study has too many variables: fix some, {}",
                Limit::Variables.advice()
            )));
        }
        let within = |key: &str, most: f64, wanted: &str| {
            table.optional(key, |item| match item.number()? {
                number if number > 0.0 && number < most => Ok(number),
                _ => Err(item.error(format!("`{key}` must be {wanted}"))),
            })
        };
        let count = |item: &Item| match item.whole()? {
            0 => Err(item.error(format!("`{}` must be 1 or more", item.key()))),
            count => Ok(count),
        };
        Ok(StudyFile {
            model: table.get("model").cloned(),
            program: super::program::read(table, folder)?,
            sense,
            objective: objective.expression()?,
            constraints: each(table.elements("constraints")?, comparison)?,
            variables: each(variables, variable)?,
            scenarios: each(table.entries("scenarios")?, point)?,
            starts: each(table.elements("starts")?, point)?,
            standard: table.optional("standard", |item| standard(item, table))?,
            set: table.entries("set")?.to_vec(),
            experiment: experiment(table)?,
            solver: solver(table.get("solver"), table.place())?,
            design: table.optional("design", super::sweep::design)?,
            budget: table.optional("budget", count)?,
            sample_path: table.optional("sample_path", count)?,
            time_limit: table.optional("time_limit", super::program::seconds)?,
            on_failure: table.optional("on_failure", Item::parse)?.unwrap_or_default(),
            replication_timeout: table.optional("replication_timeout", super::program::seconds)?,
            confirm: table.optional("confirm", Item::whole)?,
            confidence: within("confidence", 1.0, "strictly between 0 and 1, such as 0.95")?,
            common_random_numbers: (table.optional("common_random_numbers", Item::boolean)?)
                .unwrap_or(true),
            procedure: super::select::read_procedure(table)?,
            table: table.clone(),
        })
    }

    /// The model, if it is a file in or from this folder that can be read.
    pub(super) fn model_file(&self, folder: &Path) -> Option<ModelFile> {
        ModelFile::open(syntax::locate(folder, self.model.as_ref()?.as_text()?)).ok()
    }

    /// The names that the objective and the constraints use.
    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        let formulas =
            [&self.objective].into_iter().chain(self.constraints.iter().map(|one| &one.whole));
        formulas.flat_map(|written| written.expression().names())
    }

    /// Where a key is written, or else the top of the file.
    pub(super) fn place(&self, key: &str) -> &Place {
        self.table.get(key).map_or(self.table.place(), Item::key_place)
    }
}

fn each<T>(items: &[Item], read: fn(&Item) -> Result<T, FileError>) -> Result<Vec<T>, FileError> {
    items.iter().map(read).collect()
}

fn variable(item: &Item) -> Result<Declared, FileError> {
    let name = item.key();
    let advice = |_| item.error(format!("write a variable as `{name} = {{ min = 1, max = 10 }}`"));
    let table =
        item.table().map_err(advice)?.allow(&["min", "max", "start", "integer", "values"])?;
    let values = table.optional("values", Item::list)?.map(<[Item]>::to_vec);
    let range = ["min", "max", "integer"].into_iter().find_map(|key| table.get(key));
    if let Some(extra) = range.filter(|_| values.is_some()) {
        return Err(extra.key_error(format!("give `values` or `{}`, not both", extra.key())));
    }
    let start =
        |item: &Item| if values.is_some() { item.value() } else { item.number().map(Value::from) };
    Ok(Declared {
        item: item.clone(),
        min: table.optional("min", Item::number)?,
        max: table.optional("max", Item::number)?,
        start: table.optional("start", start)?,
        values,
        integer: table.optional("integer", Item::boolean)?,
    })
}

fn standard(item: &Item, table: &Table) -> Result<String, FileError> {
    let (name, known) =
        (item.value()?.to_string(), table.entries("scenarios")?.iter().map(Item::key));
    if known.clone().any(|scenario| scenario == name) {
        return Ok(name);
    }
    Err(item.error(format!("there is no scenario `{name}`: {}", suggest(&name, known))))
}

fn point(item: &Item) -> Result<(Item, Point), FileError> {
    let values = item.table()?.items().iter().map(|set| Ok((set.key(), set.value()?)));
    Ok((item.clone(), Point::new(values.collect::<Result<Vec<_>, FileError>>()?)))
}

fn comparison(item: &Item) -> Result<Comparison, FileError> {
    let whole = item.expression()?;
    let Some((left, relation, right)) = whole.split_comparison() else {
        return Err(item.error("a constraint is one comparison, such as \"x + y <= 8\""));
    };
    let relation = match relation {
        syntax::Relation::Less => Relation::Below,
        syntax::Relation::AtMost => Relation::AtMost,
        syntax::Relation::Equal => Relation::Equal,
        syntax::Relation::AtLeast => Relation::AtLeast,
        syntax::Relation::Greater => Relation::Above,
        syntax::Relation::Unequal => {
            return Err(
                item.error("a constraint cannot use `!=`: use `<`, `<=`, `==`, `>=` or `>`")
            );
        }
    };
    Ok(Comparison { whole, left, relation, right })
}

fn experiment(file: &Table) -> Result<Experiment, FileError> {
    let set = file.entries("set")?;
    let bind = |name: &str| match set.iter().find(|item| item.key() == name).map(Item::value) {
        Some(Ok(value)) => Ok(Binding::Constant(Datum::from(&value))),
        _ => {
            Err(format!("`{name}` is not in `[set]`: {}", suggest(name, set.iter().map(Item::key))))
        }
    };
    let written = file.optional("experiment", |item| read_experiment(item.table()?, bind))?;
    let mut experiment = written.unwrap_or_default();
    if let Some(seed) = file.optional("seed", Item::whole)? {
        experiment = experiment.with_seed(seed);
    }
    set.iter().try_fold(experiment, |all, item| Ok(all.with_parameter(item.key(), item.value()?)))
}

/// Reads a name, or a table of `name` and options.
fn solver(
    item: Option<&Item>,
    top: &Place,
) -> Result<(SolverType, Vec<(String, Value)>), FileError> {
    let table = item.and_then(|item| item.table().ok());
    let name =
        table.map_or(Ok(item), |table| table.require("name", "\"nelder-mead\"").map(Some))?;
    let solver = SolverType::find(name.map_or(Ok("auto"), Item::text)?)
        .map_err(|error| name.map_or(top, Item::place).error(error))?;
    let mut options = Vec::new();
    for option in table.iter().flat_map(|table| table.items()).filter(|item| item.key() != "name") {
        solver
            .build(&[(option.key(), option.value()?)])
            .map_err(|error| option.key_error(error))?;
        options.push((option.key().to_owned(), option.value()?));
    }
    Ok((solver, options))
}
