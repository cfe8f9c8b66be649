//! Turns a coupled type's written couplings into couplings between its members' ports.

use std::ops::Range;

use devs_core::suggest;
use indexmap::IndexSet;

use super::couplings::{CouplingRule, EndRule};
use super::effort::{COUPLING, Effort, TURN};
use super::indexed::integer;
use super::layout::Layout;
use super::ports::{Cargo, PortSet, Side};
use crate::expression::Binding;
use crate::reader::FileError;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Coupling {
    pub(super) from: End,
    pub(super) to: End,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct End {
    /// None for a port of the coupled model itself.
    pub(super) member: Option<usize>,
    pub(super) is_input: bool,
    pub(super) port: usize,
}

fn side<'a>(layout: &'a Layout<'_>, member: Option<usize>, is_input: bool) -> &'a Side {
    member.map_or(&layout.ports, |index| &layout.members[index].part.ports).side(is_input)
}

impl End {
    pub(super) fn name<'a>(self, layout: &'a Layout<'_>) -> &'a str {
        &side(layout, self.member, self.is_input).names[self.port]
    }

    pub(super) fn cargo(self, layout: &Layout<'_>) -> Cargo {
        side(layout, self.member, self.is_input).cargo[self.port]
    }
}

pub(super) fn expand(layout: &Layout<'_>, effort: &Effort) -> Result<Vec<Coupling>, FileError> {
    let mut made = IndexSet::new();
    for rule in &layout.spec.couplings {
        Expansion { layout, rule, values: Vec::new(), made: &mut made, effort }.run()?;
    }
    Ok(made.into_iter().collect())
}

/// A coupled model's port carries jobs if all the ports that it is coupled to inside do.
pub(super) fn own_ports(layout: &Layout<'_>) -> PortSet {
    let mut ports = PortSet::of_data(&layout.spec.inputs, &layout.spec.outputs);
    for cargo in [Cargo::Job, Cargo::Datum] {
        for &Coupling { from, to } in &layout.couplings {
            let (own, inner) = if from.member.is_none() { (from, to) } else { (to, from) };
            if own.member.is_none() && (inner.cargo(layout) == Cargo::Job) == (cargo == Cargo::Job)
            {
                ports.side_mut(own.is_input).cargo[own.port] = cargo;
            }
        }
    }
    ports
}

struct Expansion<'a> {
    layout: &'a Layout<'a>,
    rule: &'a CouplingRule,
    /// The values of the loops that have been entered.
    values: Vec<i64>,
    made: &'a mut IndexSet<Coupling>,
    effort: &'a Effort,
}

impl Expansion<'_> {
    fn bind(&self, name: &str) -> Result<Binding, String> {
        let (params, mut loops) = (&self.layout.params, self.rule.loops.iter().zip(&self.values));
        match loops.rfind(|(entered, _)| entered.name == name) {
            Some((_, &value)) => Ok(Binding::Constant((value as f64).into())),
            None if name.len() == 1 && !params.has(name) && self.rule.loops.is_empty() => {
                Err(format!("unknown name `{name}`: end the coupling with `for {name} in 1..3`"))
            }
            None => params.get_among(name, self.rule.loops.iter().map(|l| l.name.as_str())),
        }
    }

    fn run(&mut self) -> Result<(), FileError> {
        let rule = self.rule;
        let Some(next) = rule.loops.get(self.values.len()) else { return self.couple() };
        for value in
            integer(&next.first, |n| self.bind(n))?..=integer(&next.last, |n| self.bind(n))?
        {
            self.effort.spend(TURN + rule.steps, &rule.place)?;
            self.values.push(value);
            self.run()?;
            self.values.pop();
        }
        Ok(())
    }

    fn couple(&mut self) -> Result<(), FileError> {
        let rule = self.rule;
        if let Some(condition) = &rule.condition
            && !condition
                .constant(|name| self.bind(name))?
                .truth()
                .map_err(|m| condition.error(m))?
        {
            return Ok(());
        }
        let (starts, ends) = (self.ends(&rule.from, true)?, self.ends(&rule.to, false)?);
        self.effort.spend(COUPLING * starts.len() as u64 * ends.len() as u64, &rule.place)?;
        // Among the copies of a whole array, each is coupled to all the others.
        let is_whole = |end: &EndRule| {
            end.copy.is_none()
                && end.component.is_some_and(|c| self.layout.spec.components[c].copies.is_some())
        };
        let skips_self = is_whole(&rule.from) || is_whole(&rule.to);
        for (from, to) in starts.iter().flat_map(|&from| ends.iter().map(move |&to| (from, to))) {
            let fault = match (from.member, to.member) {
                (None, None) => {
                    "an input cannot be coupled straight to an output: put a component between"
                }
                (from, to) if from == to && skips_self => continue,
                (from, to) if from == to => {
                    "a component cannot be coupled to itself: put another component in the loop"
                }
                _ if self.made.insert(Coupling { from, to }) => continue,
                _ => "this coupling is made twice: remove one",
            };
            return Err(rule.place.error(self.with_values(fault)));
        }
        Ok(())
    }

    fn with_values(&self, message: &str) -> String {
        let values = self.rule.loops.iter().zip(&self.values);
        let values: String =
            values.map(|(l, value)| format!("with {} = {value}, ", l.name)).collect();
        values + message
    }

    fn copies(&self, end: &EndRule, component: usize) -> Result<Range<usize>, FileError> {
        let all = self.layout.copies[component].clone();
        let Some(copy) = &end.copy else { return Ok(all) };
        match integer(copy, |name| self.bind(name))? {
            number if (1..=all.len() as i64).contains(&number) => {
                Ok(all.start + number as usize - 1..all.start + number as usize)
            }
            number => {
                let (name, count) = (&self.layout.spec.component_names[component], all.len());
                Err(copy.error(self.with_values(&format!(
                    "there is no `{name}[{number}]`: the copies are numbered from 1, and `n` is {count}"
                ))))
            }
        }
    }

    fn ends(&self, end: &EndRule, is_start: bool) -> Result<Vec<End>, FileError> {
        let Some(component) = end.component else {
            return Ok(vec![self.end(end, None, is_start)?]);
        };
        let copies = self.copies(end, component)?;
        let has_index = end.element.as_ref().is_ok_and(|port| port.index.is_some());
        let each = 1 + if has_index { self.rule.steps } else { 0 };
        self.effort.spend(each * copies.len().saturating_sub(1) as u64, &self.rule.place)?;
        copies.map(|member| self.end(end, Some(member), is_start)).collect()
    }

    fn end(&self, end: &EndRule, member: Option<usize>, is_start: bool) -> Result<End, FileError> {
        let (layout, is_input) = (self.layout, is_start == member.is_none());
        let known = &side(layout, member, is_input).names;
        if let Some(port) = known.get_index_of(&end.port) {
            return Ok(End { member, is_input, port });
        }
        let port = &end.element.as_ref().map_err(Clone::clone)?.spell(|name| self.bind(name))?;
        if let Some(port) = known.get_index_of(port) {
            return Ok(End { member, is_input, port });
        }
        let (wanted, other) = if is_input { ("input", "output") } else { ("output", "input") };
        let (network, text) = (layout.spec, &end.text);
        let owner = member.map_or(network.name.as_str().into(), |index| layout.name(index));
        Err(end.place.error(self.with_values(&if port.contains('.') {
            format!("`{text}` crosses a level: give `{owner}` a port, and couple to that")
        } else if side(layout, member, !is_input).names.contains(port) {
            let verb = if is_start { "start" } else { "end" };
            format!(
                "`{text}` is an {other}, so a coupling cannot {verb} there: check the direction"
            )
        } else if member.is_none()
            && (network.component_names.contains(port)
                || network.find_copies(port).next().is_some())
        {
            let example = if is_start { "out" } else { "in" };
            format!("`{text}` is a component: name one of its ports, as in `{text}.{example}`")
        } else if member.is_none() && known.is_empty() {
            format!("unknown port `{port}`: write `component.port`, or declare it in `{wanted}s`")
        } else {
            format!("`{owner}` has no {wanted} `{port}`: {}", suggest(port, known))
        })))
    }
}
