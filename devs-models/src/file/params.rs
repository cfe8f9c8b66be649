//! The `[params]` table, and the parameters' values in one run.

use std::collections::HashSet;

use devs_core::{Parameter, Params, Value, suggest};
use indexmap::IndexMap;

use super::names::{check_operand, dependency_order, spell_cycle};
use crate::Datum;
use crate::expression::{Binding, Expression, ExpressionError};
use crate::reader::{FileError, Item, Table, Written};

const MOST_PARAMETERS: usize = 10_000;

#[derive(Debug)]
pub(super) struct Param {
    pub(super) declaration: Parameter,
    pub(super) item: Item,
    pub(super) default: Written,
}

/// A file's parameters, in the order written.
#[derive(Debug)]
pub(super) struct ParamTable(pub(super) IndexMap<String, Param>);

/// What each parameter stands for in one run.
pub(super) struct Bindings<'a> {
    table: &'a ParamTable,
    values: Vec<Option<Binding>>,
}

impl Param {
    fn read(item: &Item, known: &HashSet<&str>) -> Result<Param, FileError> {
        let name = check_operand("parameter", item, &[])?;
        let Ok(details) = item.table() else {
            let (declaration, default) =
                (Parameter::any(name, item.value()?), item.expression_or_text(known)?);
            return Ok(Param { declaration, item: item.clone(), default });
        };
        details.allow(&["default", "description", "min", "max", "integer"])?;
        let default = details.require("default", "1")?;
        let min = details.optional("min", Item::number)?;
        let max = details.optional("max", Item::number)?;
        let range = (min.unwrap_or(f64::NEG_INFINITY), max.unwrap_or(f64::INFINITY));
        let declaration = if details.optional("integer", Item::boolean)? == Some(true) {
            let whole = default.value()?.as_i64();
            Parameter::integer(name, whole.ok_or_else(|| default.error("give a whole number"))?)
        } else if min.or(max).is_some() {
            Parameter::number(name, default.number()?)
        } else {
            Parameter::any(name, default.value()?)
        };
        if declaration.default().as_f64().is_some_and(|x| x < range.0 || x > range.1) {
            return Err(default.error("the default must lie between `min` and `max`"));
        }
        let description = details.optional("description", Item::text)?.unwrap_or_default();
        let declaration = declaration.with_range(range.0, range.1).with_description(description);
        Ok(Param { declaration, item: item.clone(), default: default.expression_or_text(known)? })
    }

    fn blame(&self, value: &Value, error: &ExpressionError) -> FileError {
        self.item.key_error(format!("`{}` is set to `{value}`: {error}", self.item.key()))
    }
}

impl ParamTable {
    pub(super) fn read(file: &Table) -> Result<ParamTable, FileError> {
        let items = file.entries("params")?;
        if let Some(extra) = items.get(MOST_PARAMETERS) {
            return Err(extra.key_error(format!("a file may have {MOST_PARAMETERS} parameters")));
        }
        let known = items.iter().map(Item::key).collect();
        let params =
            items.iter().map(|item| Ok((item.key().to_owned(), Param::read(item, &known)?)));
        params.collect::<Result<_, _>>().map(ParamTable)
    }

    pub(super) fn names(&self) -> HashSet<&str> {
        self.0.keys().map(String::as_str).collect()
    }

    /// Works out every parameter, with the values in `set` in place of the defaults.
    pub(super) fn bind(&self, set: Option<&Params>) -> Result<Bindings<'_>, FileError> {
        let mut overrides: Vec<Option<(&Value, Expression)>> = vec![None; self.0.len()];
        let known = self.names();
        for (name, value) in set.into_iter().flat_map(Params::iter) {
            if let Some((index, _, param)) = self.0.get_full(name)
                && value != param.declaration.default()
            {
                let expression = match value.as_str() {
                    Some(text) => Expression::parse_or_text(text, &known),
                    None => Ok(Expression::constant(Datum::from(value))),
                };
                overrides[index] = Some((value, expression.map_err(|e| param.blame(value, &e))?));
            }
        }
        let uses: Vec<Vec<usize>> = (self.0.values().zip(&overrides))
            .map(|(param, set)| set.as_ref().map_or(param.default.expression(), |set| &set.1))
            .map(|used| used.names().iter().filter_map(|&name| self.0.get_index_of(name)).collect())
            .collect();
        let order = dependency_order(&uses).map_err(|cycle| {
            let route = spell_cycle(&cycle, |param| self.0[param].item.key());
            let message = format!("a parameter depends on itself ({route}): give one a value");
            self.0[cycle[0]].item.key_error(message)
        })?;
        let mut bindings = Bindings { table: self, values: vec![None; self.0.len()] };
        for index in order {
            let (param, bind) = (&self.0[index], |name: &str| bindings.get(name));
            let formula = match &overrides[index] {
                Some((value, set)) => set.compile(bind).map_err(|e| param.blame(value, &e))?,
                None => param.default.compile(bind)?,
            };
            bindings.values[index] = Some(Binding::Formula(formula));
        }
        Ok(bindings)
    }
}

impl Bindings<'_> {
    pub(super) fn get(&self, name: &str) -> Result<Binding, String> {
        self.get_among(name, [])
    }

    /// Like `get`, where a misspelt name may also have meant one of `others`.
    pub(super) fn get_among<'a>(
        &'a self,
        name: &str,
        others: impl IntoIterator<Item = &'a str>,
    ) -> Result<Binding, String> {
        let params = &self.table.0;
        params.get_index_of(name).and_then(|index| self.values[index].clone()).ok_or_else(|| {
            let known: Vec<&str> =
                others.into_iter().chain(params.keys().map(String::as_str)).collect();
            let advice = match known.len() {
                0 => "declare it under `[params]`".to_owned(),
                _ => suggest(name, known),
            };
            format!("unknown name `{name}`: {advice} (text needs quotes of its own, as in 'text')")
        })
    }

    /// `get`, in the form that compiling takes.
    pub(super) fn binder(&self) -> impl Fn(&str) -> Result<Binding, String> + Copy {
        |name| self.get(name)
    }
}
