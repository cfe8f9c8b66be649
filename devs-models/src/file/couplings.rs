//! The `couplings` of a coupled type, or of a file's top level, as they are written.

use std::collections::HashSet;
use std::ops::Range;

use super::effort;
use super::indexed::{Indexed, dots, trimmed};
use super::names;
use super::network::NetworkSpec;
use crate::expression::Expression;
use crate::reader::{FileError, Item, Place, Written};

const MOST_LOOPS: usize = 8;

/// One string, which may stand for many couplings.
#[derive(Debug)]
pub(super) struct CouplingRule {
    pub(super) place: Place,
    pub(super) from: EndRule,
    pub(super) to: EndRule,
    pub(super) loops: Vec<Loop>,
    pub(super) condition: Option<Written>,
    /// The effort of working out its expressions, which are already parsed and are not kept.
    pub(super) steps: u64,
}

/// `for name in first..last`, with both ends included.
#[derive(Debug)]
pub(super) struct Loop {
    pub(super) name: String,
    pub(super) first: Written,
    pub(super) last: Written,
}

#[derive(Debug)]
pub(super) struct EndRule {
    pub(super) place: Place,
    pub(super) text: String,
    /// None for a port of the coupled model itself.
    pub(super) component: Option<usize>,
    /// Which copy of an array. None means every one.
    pub(super) copy: Option<Written>,
    /// The port as written, which is tried first because a name may hold brackets.
    pub(super) port: String,
    pub(super) element: Result<Indexed, FileError>,
}

impl CouplingRule {
    pub(super) fn read(
        item: &Item,
        network: &NetworkSpec,
        known: &HashSet<&str>,
    ) -> Result<CouplingRule, FileError> {
        let text = item.text()?;
        let mut arrows = text.match_indices("->").chain(text.match_indices('→'));
        let (Some((at, arrow)), None) = (arrows.next(), arrows.next()) else {
            return Err(item.error("write a coupling with one arrow, as in `desk.out -> exit.in`"));
        };
        // A port may have " for " or " if " in its name, so a clause needs more than the word.
        let (after, is_indexed) = (at + arrow.len(), text.contains('[') || text.contains(".."));
        let clauses = |word| text[after..].match_indices(word).map(|(at, _)| after + at);
        let is_condition = |at: usize| {
            let condition = Expression::parse(&text[at + " if ".len()..]);
            condition.is_ok_and(|parsed| parsed.names().iter().any(|name| known.contains(name)))
        };
        let mut starts: Vec<usize> =
            clauses(" for ").filter(|_| is_indexed).take(MOST_LOOPS + 1).collect();
        if starts.len() > MOST_LOOPS {
            return Err(item.error(format!("a coupling may have {MOST_LOOPS} `for` clauses")));
        }
        let condition = clauses(" if ").find(|&at| starts.last().is_none_or(|&last| at > last));
        let condition = condition.filter(|&at| is_indexed || is_condition(at));
        starts.push(condition.unwrap_or(text.len()));
        let condition = condition.map(|at| item.part(at + " if ".len()..text.len()).expression());
        Ok(CouplingRule {
            place: item.place().clone(),
            from: EndRule::read(item, 0..at, network)?,
            to: EndRule::read(item, after..starts[0], network)?,
            loops: starts
                .windows(2)
                .map(|ends| Loop::read(item, ends[0]..ends[1]))
                .collect::<Result<_, _>>()?,
            condition: condition.transpose()?,
            steps: effort::of_item(item) / 4,
        })
    }

    pub(super) fn expressions(&self) -> impl Iterator<Item = &Written> {
        let indices = [&self.from, &self.to].into_iter().flat_map(|end| {
            end.copy.iter().chain(end.element.iter().flat_map(|element| &element.index))
        });
        indices.chain(self.loops.iter().flat_map(|l| [&l.first, &l.last])).chain(&self.condition)
    }
}

impl Loop {
    fn read(item: &Item, bytes: Range<usize>) -> Result<Loop, FileError> {
        let whole = item.text()?;
        let clause = whole[bytes.clone()].strip_prefix(" for ").and_then(|c| c.split_once(" in "));
        let parts =
            clause.and_then(|(name, range)| Some((name.trim(), range, range.split_once("..")?)));
        let is_name = |name: &str| {
            name.starts_with(char::is_alphabetic)
                && name.chars().all(|c| c.is_alphanumeric() || c == '_')
        };
        let Some((name, range, (first, last))) = parts.filter(|parts| is_name(parts.0)) else {
            let clause = item.part(trimmed(whole, bytes));
            return Err(clause.error("write this clause as `for i in 1..n`"));
        };
        let start = bytes.end - range.len();
        Ok(Loop {
            name: name.to_owned(),
            first: item.part(start..start + first.len()).expression()?,
            last: item.part(bytes.end - last.len()..bytes.end).expression()?,
        })
    }
}

impl EndRule {
    fn read(item: &Item, bytes: Range<usize>, network: &NetworkSpec) -> Result<EndRule, FileError> {
        let whole = item.text()?;
        let bytes = trimmed(whole, bytes);
        let (text, place) = (&whole[bytes.clone()], item.place().within(whole, bytes.clone()));
        let known = &network.component_names;
        let plain = text.find('.').filter(|&dot| known.contains(text[..dot].trim()));
        let dot = plain.or_else(|| dots(text).next()).map(|dot| bytes.start + dot);
        let (mut component, mut copy) = (None, None);
        if let Some(dot) = dot {
            let own = trimmed(whole, bytes.start..dot);
            let name = &whole[own.clone()];
            component = known.get_index_of(name);
            if component.is_some() {
            } else if let Some((array, _)) = network.find_copies(name).next() {
                let digits = item.part(own.start + known[array].len()..own.end);
                (component, copy) = (Some(array), Some(digits.expression()?));
            } else {
                let Indexed { name, index } = Indexed::read(item, own)?;
                let array = names::find("component", &name, &place, known)?;
                if network.components[array].copies.is_none() {
                    let message =
                        format!("`{name}` is not an array: give it an `n`, or leave out the index");
                    return Err(place.error(message));
                }
                (component, copy) = (Some(array), index);
            }
        }
        let port = trimmed(whole, dot.map_or(bytes.start, |dot| dot + 1)..bytes.end);
        let (port, element) = (whole[port.clone()].to_owned(), Indexed::read(item, port));
        Ok(EndRule { place, text: text.to_owned(), component, copy, port, element })
    }
}
