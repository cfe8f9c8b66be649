//! The `params` of a file or of a type, and their values in one run.

use std::collections::HashSet;
use std::rc::Rc;

use devs_core::{Parameter, Params, Value, suggest};
use indexmap::IndexMap;

use super::names::{check_operand, dependency_order, spell_cycle, with_names};
use crate::Datum;
use crate::expression::{Binding, Expression, ExpressionError};
use crate::reader::{FileError, Item, Table, Written};

pub(super) const INDEX: &str = "index";
const MOST_PARAMETERS: usize = 10_000;

#[derive(Debug)]
pub(super) struct Param {
    pub(super) declaration: Parameter,
    pub(super) item: Item,
    pub(super) default: Written,
    /// The least and the most, if it takes only numbers.
    range: Option<(f64, f64)>,
    is_integer: bool,
}

/// A file's parameters, in the order written.
#[derive(Debug, Default)]
pub(super) struct ParamTable(pub(super) IndexMap<String, Param>);

/// What each parameter stands for in one run.
pub(super) struct Bindings<'a> {
    table: &'a ParamTable,
    values: Vec<Option<Binding>>,
    /// The file's parameters, behind those of a type.
    outer: Option<Rc<Bindings<'a>>>,
}

/// The names that one component's keys can read.
#[derive(Clone)]
pub(super) struct Scope<'a> {
    pub(super) params: Rc<Bindings<'a>>,
    /// The copy's number in its array, from 1.
    pub(super) index: Option<usize>,
}

impl Scope<'_> {
    pub(super) fn get(&self, name: &str) -> Result<Binding, String> {
        match self.index {
            Some(index) if name == INDEX => Ok(Binding::Constant((index as f64).into())),
            None if name == INDEX && !self.params.has(name) => {
                Err("only the copies in an array have an `index`: give the component an `n`".into())
            }
            _ => self.params.get(name),
        }
    }

    pub(super) fn binder(&self) -> impl Fn(&str) -> Result<Binding, String> + Copy {
        |name| self.get(name)
    }

    pub(super) fn names(&self) -> HashSet<&str> {
        self.params.names().chain(self.index.map(|_| INDEX)).collect()
    }
}

impl Param {
    fn read(item: &Item, known: &HashSet<&str>) -> Result<Param, FileError> {
        let name = check_operand("parameter", item, &[])?;
        let Ok(details) = item.table() else {
            let (declaration, default) =
                (Parameter::any(name, item.value()?), item.expression_or_text(known)?);
            return Ok(Param {
                declaration,
                item: item.clone(),
                default,
                range: None,
                is_integer: false,
            });
        };
        details.allow(&["default", "description", "min", "max", "integer"])?;
        let default = details.require("default", "1")?;
        let min = details.optional("min", Item::number)?;
        let max = details.optional("max", Item::number)?;
        let range = (min.unwrap_or(f64::NEG_INFINITY), max.unwrap_or(f64::INFINITY));
        let is_integer = details.optional("integer", Item::boolean)? == Some(true);
        let declaration = if is_integer {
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
        let declaration = declaration.with_bounds(range.0, range.1).with_description(description);
        let range = (is_integer || min.or(max).is_some()).then_some(range);
        let default = default.expression_or_text(known)?;
        Ok(Param { declaration, item: item.clone(), default, range, is_integer })
    }

    /// The value that a component gives this parameter of its type.
    fn accept(&self, argument: &Written, caller: &Scope<'_>) -> Result<Binding, FileError> {
        let Some((min, max)) = self.range else {
            return argument.compile(caller.binder()).map(Binding::Formula);
        };
        let number = argument.number(caller.binder())?;
        let wanted = match number {
            _ if number < min => format!("at least {min}"),
            _ if number > max => format!("at most {max}"),
            _ if self.is_integer && number.fract() != 0.0 => "a whole number".to_owned(),
            _ => return Ok(Binding::Constant(number.into())),
        };
        Err(argument.error(format!("`{}` must be {wanted}, not {number}", self.item.key())))
    }

    fn blame(&self, value: &Value, error: &ExpressionError) -> FileError {
        self.item.key_error(format!("`{}` is set to `{value}`: {error}", self.item.key()))
    }
}

impl ParamTable {
    /// `known` holds the names that defaults may use besides one another. It is left as it was.
    pub(super) fn read<'a>(
        table: &'a Table,
        known: &mut HashSet<&'a str>,
    ) -> Result<ParamTable, FileError> {
        let items = table.entries("params")?;
        if let Some(extra) = items.get(MOST_PARAMETERS) {
            return Err(extra.key_error(format!("a file may have {MOST_PARAMETERS} parameters")));
        }
        with_names(known, items.iter().map(Item::key), |known| {
            let param = |item: &Item| Ok((item.key().to_owned(), Param::read(item, known)?));
            items.iter().map(param).collect::<Result<_, _>>().map(ParamTable)
        })
    }

    /// The `params` of a component, by their positions here.
    pub(super) fn read_arguments(
        &self,
        component: &Table,
        known: &HashSet<&str>,
    ) -> Result<Vec<(usize, Written)>, FileError> {
        let argument = |item: &Item| {
            let name = item.key();
            let position = self.0.get_index_of(name).ok_or_else(|| {
                let advice = match self.0.len() {
                    0 => "declare it in the `params` of the type".to_owned(),
                    _ => suggest(name, self.0.keys()),
                };
                item.key_error(format!("unknown parameter `{name}`: {advice}"))
            })?;
            Ok((position, item.expression_or_text(known)?))
        };
        component.entries("params")?.iter().map(argument).collect()
    }

    /// Works out a type's parameters. A default that names its own parameter means the file's.
    pub(super) fn bind_type<'a>(
        &'a self,
        file: &Rc<Bindings<'a>>,
        arguments: &[(usize, Written)],
        caller: &Scope<'_>,
    ) -> Result<Rc<Bindings<'a>>, FileError> {
        if self.0.is_empty() {
            return Ok(file.clone());
        }
        let mut values = vec![None; self.0.len()];
        for (position, argument) in arguments {
            values[*position] = Some(self.0[*position].accept(argument, caller)?);
        }
        let uses = self.0.values().enumerate().map(|(own, param)| {
            let names = param.default.expression().names().into_iter();
            let used = names.filter_map(|name| self.0.get_index_of(name));
            used.filter(|&other| {
                values[own].is_none() && (other != own || !file.has(param.item.key()))
            })
            .collect()
        });
        let order = self.order(&uses.collect::<Vec<_>>())?;
        let mut bindings = Bindings { table: self, values, outer: Some(file.clone()) };
        for position in order {
            if bindings.values[position].is_none() {
                let formula = self.0[position].default.compile(bindings.binder())?;
                bindings.values[position] = Some(Binding::Formula(formula));
            }
        }
        Ok(Rc::new(bindings))
    }

    fn order(&self, uses: &[Vec<usize>]) -> Result<Vec<usize>, FileError> {
        dependency_order(uses).map_err(|cycle| {
            let route = spell_cycle(&cycle, |param| self.0[param].item.key());
            let message = format!("a parameter depends on itself ({route}): give one a value");
            self.0[cycle[0]].item.key_error(message)
        })
    }

    pub(super) fn names(&self) -> HashSet<&str> {
        self.0.keys().map(String::as_str).collect()
    }

    /// Works out every parameter, with the values in `set` in place of the defaults.
    pub(super) fn bind(&self, set: Option<&Params>) -> Result<Rc<Bindings<'_>>, FileError> {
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
        let order = self.order(&uses)?;
        let mut bindings = Bindings { table: self, values: vec![None; self.0.len()], outer: None };
        for index in order {
            let (param, bind) = (&self.0[index], |name: &str| bindings.get(name));
            let formula = match &overrides[index] {
                Some((value, set)) => set.compile(bind).map_err(|e| param.blame(value, &e))?,
                None => param.default.compile(bind)?,
            };
            bindings.values[index] = Some(Binding::Formula(formula));
        }
        Ok(Rc::new(bindings))
    }
}

impl Bindings<'_> {
    fn levels(&self) -> impl Iterator<Item = &Self> {
        std::iter::once(self).chain(self.outer.as_deref())
    }

    fn names(&self) -> impl Iterator<Item = &str> {
        self.levels().flat_map(|level| level.table.0.keys().map(String::as_str))
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.levels().any(|level| level.table.0.contains_key(name))
    }

    pub(super) fn get(&self, name: &str) -> Result<Binding, String> {
        self.get_among(name, [])
    }

    /// Like `get`, where a misspelt name may also have meant one of `others`.
    pub(super) fn get_among<'a>(
        &'a self,
        name: &str,
        others: impl IntoIterator<Item = &'a str>,
    ) -> Result<Binding, String> {
        let find = |level: &Self| level.values[level.table.0.get_index_of(name)?].clone();
        self.levels().find_map(find).ok_or_else(|| {
            let known: Vec<&str> = others.into_iter().chain(self.names()).collect();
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
