//! The `[machines]` tables.

use std::collections::HashSet;
use std::sync::Arc;

use devs_core::MeasureKind;
use indexmap::IndexSet;

use super::effort;
use super::names::{self, PortList};
use super::params::{Bindings, ParamTable};
use super::ports::PortSet;
use crate::expression::Binding;
use crate::machine::chart::{Branch, Chart, Compiled, Effect, GIVEN_NAMES, Program};
use crate::machine::chart::{Rule, State, Term};
use crate::reader::{FileError, Item, Place, Table, Written};

const MACHINE_KEYS: &[&str] = &[
    "inputs",
    "outputs",
    "initial",
    "states",
    "variables",
    "levels",
    "confluent",
    "each",
    "params",
];
const STATE_KEYS: &[&str] = &["ta", "output", "next", "on", "set", "count", "tally"];
const BRANCH_KEYS: &[&str] = &["guard", "next", "set", "count", "tally"];
const RULE_KEYS: &[&str] = &["port", "value", "guard", "next", "keep", "set", "count", "tally"];

/// A machine as written, before the parameters have values.
#[derive(Debug)]
pub(super) struct MachineSpec {
    pub(super) place: Place,
    pub(super) params: ParamTable,
    pub(super) chart: Arc<Chart>,
    pub(super) inputs: PortList,
    pub(super) outputs: PortList,
    pub(super) ports: Arc<PortSet>,
    pub(super) states: IndexSet<String>,
    pub(super) state_places: Vec<Place>,
    pub(super) initial: usize,
    /// The variables' initial values.
    pub(super) variables: Vec<Written>,
    pub(super) terms: Vec<TermSpec>,
    /// The effort of compiling it.
    pub(super) steps: u64,
}

#[derive(Debug)]
pub(super) struct TermSpec {
    pub(super) written: Written,
    role: Role,
    label: Arc<str>,
    /// How many of the [`GIVEN_NAMES`] it may use.
    given: usize,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Role {
    Duration,
    Number,
    /// Anything, so a string may be plain text.
    Value,
}

struct Reader<'a, 'name> {
    chart: Chart,
    states: IndexSet<String>,
    terms: Vec<TermSpec>,
    /// The parameters, the variables and the given names that apply at this point.
    known: &'a mut HashSet<&'name str>,
    given: usize,
}

impl MachineSpec {
    /// `known` holds the parameters' names. It is borrowed to spare each machine a copy.
    pub(super) fn read<'a>(
        item: &'a Item,
        known: &mut HashSet<&'a str>,
    ) -> Result<MachineSpec, FileError> {
        let table = item.table()?.allow(MACHINE_KEYS)?;
        let params = ParamTable::read(table, known)?;
        let own = table.entries("params")?.iter().map(Item::key);
        names::with_names(known, own, |known| MachineSpec::read_chart(item, params, known))
    }

    fn read_chart<'a>(
        item: &'a Item,
        params: ParamTable,
        known: &mut HashSet<&'a str>,
    ) -> Result<MachineSpec, FileError> {
        let table = item.table()?;
        let (inputs, outputs) =
            (PortList::read(table, "inputs")?, PortList::read(table, "outputs")?);
        let (state_items, variable_items) = (table.entries("states")?, table.entries("variables")?);
        if state_items.is_empty() {
            let name = item.key();
            return Err(
                item.key_error(format!("add a state, such as `[machines.{name}.states.idle]`"))
            );
        }
        let orders = [("internal-first", false), ("external-first", true)];
        let chart = Chart {
            name: item.key().to_owned(),
            inputs: inputs.names.clone(),
            outputs: outputs.names.clone(),
            variables: (variable_items.iter())
                .map(|item| names::check_operand("variable", item, &GIVEN_NAMES).map(str::to_owned))
                .collect::<Result<_, _>>()?,
            is_external_first: table.optional("confluent", |c| c.choice(&orders))? == Some(true),
            takes_each: table.optional("each", Item::boolean)? == Some(true),
            ..Chart::default()
        };
        let given = GIVEN_NAMES.len() - 1;
        let own = variable_items.iter().map(Item::key).chain(GIVEN_NAMES[..given].iter().copied());
        let variables = variable_items.iter().map(|variable| variable.expression_or_text(known));
        let variables = variables.collect::<Result<_, _>>()?;
        let added: Vec<&str> = own.filter(|&name| known.insert(name)).collect();
        let states = state_items.iter().map(|state| state.key().to_owned()).collect();
        let mut reader = Reader { chart, states, terms: Vec::new(), known, given };
        reader.chart.levels = reader.observations(table, "levels", MeasureKind::Level, "")?;
        for (index, state) in state_items.iter().enumerate() {
            let state = reader.state(state, index)?;
            reader.chart.states.push(state);
        }
        let Reader { chart, states, terms, known, .. } = reader;
        added.iter().for_each(|name| _ = known.remove(name));
        let initial =
            table.optional("initial", |item| names::find_value("state", item, &states))?;
        Ok(MachineSpec {
            place: item.key_place().clone(),
            params,
            chart: Arc::new(chart),
            ports: Arc::new(PortSet::of_data(&inputs, &outputs)),
            inputs,
            outputs,
            states,
            state_places: state_items.iter().map(|state| state.key_place().clone()).collect(),
            initial: initial.unwrap_or(0),
            variables,
            terms,
            steps: effort::of_item(item),
        })
    }

    pub(super) fn compile(&self, params: &Bindings<'_>) -> Result<Program, FileError> {
        let (mut formulas, mut purposes) = (Vec::new(), IndexSet::new());
        let (variables, mut job_parts) = (&self.chart.variables, IndexSet::new());
        for TermSpec { written, role, label, given } in &self.terms {
            let given = &GIVEN_NAMES[..*given];
            let slot = |name: &str| {
                let variable = || Some(GIVEN_NAMES.len() + variables.get_index_of(name)?);
                given.iter().position(|&known| known == name).or_else(variable)
            };
            let mut bind = |name: &str| {
                let part = || {
                    let (holder, part) = name.split_once('.').filter(|_| !params.has(name))?;
                    let holder = slot(holder).filter(|&slot| slot + 1 >= GIVEN_NAMES.len())?;
                    let position = job_parts.insert_full((holder, part.to_owned())).0;
                    Some(GIVEN_NAMES.len() + variables.len() + position)
                };
                slot(name).or_else(part).map(Binding::Slot).map(Ok).unwrap_or_else(|| {
                    let own = variables.iter().map(String::as_str);
                    params.get_among(name, own.chain(given.iter().copied()))
                })
            };
            let formula = written.compile(&mut bind)?;
            if formula.as_constant().is_some() && *role != Role::Value {
                let number = written.number(bind)?;
                if *role == Role::Duration && number < 0.0 {
                    return Err(written.error(format!("`ta` must be 0 or more, not {number}")));
                }
            }
            let purpose = formula.is_random().then(|| purposes.insert_full(label.to_string()).0);
            formulas.push(Compiled { formula, label: label.clone(), purpose });
        }
        Ok(Program { chart: self.chart.clone(), formulas, purposes, job_parts })
    }
}

impl Reader<'_, '_> {
    /// `within` is the label of the table that holds the item, with its final dot.
    fn term(&mut self, item: &Item, role: Role, within: &str) -> Result<Term, FileError> {
        let written = match role {
            Role::Value if !self.reads_job(item) => item.expression_or_text(self.known)?,
            _ => item.expression()?,
        };
        let label = format!("{within}{}", item.key()).into();
        self.terms.push(TermSpec { written, role, label, given: self.given });
        Ok(Term(self.terms.len() - 1))
    }

    /// Whether it has a name such as `value.size`, and so is not plain text.
    fn reads_job(&self, item: &Item) -> bool {
        let holds_job = |name: &str| name == "value" || self.chart.variables.contains(name);
        item.expression().is_ok_and(|written| {
            let names = written.expression().names();
            names.iter().filter_map(|name| name.split_once('.')).any(|(name, _)| holds_job(name))
        })
    }

    /// The table under `key`, whose keys are ports or variables.
    fn values(
        &mut self,
        table: &Table,
        key: &str,
        within: &str,
        find: fn(&Chart, &Item) -> Result<usize, FileError>,
    ) -> Result<Vec<(usize, Term)>, FileError> {
        let within = format!("{within}{key}.");
        (table.entries(key)?.iter())
            .map(|item| Ok((find(&self.chart, item)?, self.term(item, Role::Value, &within)?)))
            .collect()
    }

    /// The table under `key`, whose keys declare measures.
    fn observations(
        &mut self,
        table: &Table,
        key: &str,
        kind: MeasureKind,
        within: &str,
    ) -> Result<Vec<(usize, Term)>, FileError> {
        let mut observations = Vec::new();
        for item in table.entries(key)? {
            let name = names::check("measure", item.key(), item.key_place())?;
            let measure = self.chart.measures.entry(name.to_owned());
            let index = measure.index();
            if *measure.or_insert(kind) != kind {
                let message = format!("`{name}` is already another kind of measure: rename one");
                return Err(item.key_error(message));
            }
            observations.push((index, self.term(item, Role::Number, &format!("{within}{key}."))?));
        }
        Ok(observations)
    }

    fn effect(&mut self, table: &Table, within: &str) -> Result<Effect, FileError> {
        let mut observations = self.observations(table, "count", MeasureKind::Count, within)?;
        observations.extend(self.observations(table, "tally", MeasureKind::Tally, within)?);
        let assignments = self.values(table, "set", within, |chart, item| {
            names::find("variable", item.key(), item.key_place(), &chart.variables)
        })?;
        Ok(Effect { observations, assignments })
    }

    fn branch(&mut self, table: &Table, from: usize, within: &str) -> Result<Branch, FileError> {
        let next = table.optional("next", |next| names::find_value("state", next, &self.states))?;
        let guard = table.optional("guard", |guard| self.term(guard, Role::Number, within))?;
        Ok(Branch { guard, effect: self.effect(table, within)?, next: next.unwrap_or(from) })
    }

    fn rule(&mut self, item: &Item, from: usize, within: &str) -> Result<Rule, FileError> {
        let table = item.table()?.allow(RULE_KEYS)?;
        let port =
            names::find_value("input", table.require("port", "\"in\"")?, &self.chart.inputs)?;
        let value = table.optional("value", |value| self.term(value, Role::Value, within))?;
        let keep = table.optional("keep", Item::boolean)?.unwrap_or(table.get("next").is_none());
        let received = GIVEN_NAMES[self.given];
        let is_new = self.known.insert(received);
        self.given += 1;
        let branch = self.branch(table, from, within)?;
        self.given -= 1;
        if is_new {
            self.known.remove(received);
        }
        Ok(Rule { port, value, keep, branch })
    }

    fn state(&mut self, item: &Item, index: usize) -> Result<State, FileError> {
        let table = item.table()?.allow(STATE_KEYS)?;
        let within = format!("states.{}.", item.key());
        let ta = table.optional("ta", |ta| self.term(ta, Role::Duration, &within))?;
        let outputs = self.values(table, "output", &within, |chart, item| {
            names::find("output", item.key(), item.key_place(), &chart.outputs)
        })?;
        let effect = self.effect(table, &within)?;
        let (mut branches, mut rules) = (Vec::new(), Vec::new());
        match table.get("next").map(|next| (next, next.as_list())) {
            Some((_, Some(list))) => {
                for (number, branch) in (1..).zip(list) {
                    let table = branch.table()?.allow(BRANCH_KEYS)?;
                    branches.push(self.branch(table, index, &format!("{within}next.{number}."))?);
                }
            }
            Some((next, None)) => {
                let next = names::find_value("state", next, &self.states)?;
                branches.push(Branch { guard: None, effect: Effect::default(), next });
            }
            None => {}
        }
        for (number, rule) in (1..).zip(table.elements("on")?) {
            rules.push(self.rule(rule, index, &format!("{within}on.{number}."))?);
        }
        Ok(State { name: item.key().into(), ta, outputs, effect, branches, rules })
    }
}
