//! What a block says about itself before it is built: its ports, and its links to other blocks.
//!
//! A link is a set of control couplings that the reader makes, because one block names another.

use std::any::Any;

use devs_core::{Limit, Message};

use super::build::Carrier;
use super::indexed::Indexed;
use super::keys::{Key, Keys};
use super::ports::{Freight, PortSet};
use crate::Job;
use crate::reader::{FileError, Place};

#[derive(Default)]
pub(super) struct Plan {
    pub(super) ports: PortSet,
    pub(super) links: Vec<Link>,
    pub(super) offers: Vec<(&'static str, Box<dyn Any>)>,
    pub(super) jobs: u64,
    pub(super) is_transparent: bool,
    /// An output, and the role of [`Plan::optional_behind`].
    pub(super) spared: Option<(usize, &'static str)>,
    is_last_input: bool,
}

impl Plan {
    pub(super) fn new() -> Plan {
        Plan::default()
    }

    /// With the ports `in` and `out`.
    pub(super) fn through() -> Plan {
        Plan::new().input("in").output("out")
    }

    pub(super) fn input(self, name: &str) -> Plan {
        self.input_of::<Job>(name)
    }

    pub(super) fn output(self, name: &str) -> Plan {
        self.output_of::<Job>(name)
    }

    /// One port too many is enough for the block to be refused.
    pub(super) fn outputs(self, name: &str, count: usize) -> Plan {
        let numbers = 1..=count.min(Limit::Ports.size() + 1);
        numbers.fold(self, |plan, number| plan.output(&format!("{name}{number}")))
    }

    pub(super) fn input_of<T: Freight>(self, name: &str) -> Plan {
        self.port::<T>(name.to_owned(), true)
    }

    pub(super) fn output_of<T: Freight>(self, name: &str) -> Plan {
        self.port::<T>(name.to_owned(), false)
    }

    fn port<T: Freight>(mut self, name: String, is_input: bool) -> Plan {
        self.ports.side_mut(is_input).add(name, T::CARGO);
        Plan { is_last_input: is_input, ..self }
    }

    /// No warning is given if the last port is unconnected.
    pub(super) fn optional(mut self) -> Plan {
        let side = self.ports.side_mut(self.is_last_input);
        side.optional.extend(side.names.len().checked_sub(1));
        self
    }

    /// As `optional` for the last output, if every block that feeds this one has a link in `role`.
    pub(super) fn optional_behind(self, role: &'static str) -> Plan {
        Plan { spared: self.ports.outputs.names.len().checked_sub(1).zip(Some(role)), ..self }
    }

    /// The most jobs that the block creates, which a run with no end time is given steps for.
    pub(super) fn jobs(self, jobs: u64) -> Plan {
        Plan { jobs, ..self }
    }

    pub(super) fn link(mut self, link: Link) -> Plan {
        self.links.push(link);
        self
    }

    /// Lets other blocks link to this one in a role, and read `info`.
    pub(super) fn offer(mut self, role: &'static str, info: impl Any) -> Plan {
        self.offers.push((role, Box::new(info)));
        self
    }

    /// Downstream links in a role that the block does not offer pass on through its outputs.
    pub(super) fn transparent(self) -> Plan {
        Plan { is_transparent: true, ..self }
    }
}

/// A block's request to be coupled to others.
pub(super) struct Link {
    pub(super) role: &'static str,
    pub(super) aim: Aim,
    pub(super) place: Place,
    pub(super) wires: Vec<Wire>,
    pub(super) is_single: bool,
}

pub(super) enum Aim {
    /// Paths, each with where it is written.
    Named(Vec<(Vec<String>, Place)>),
    /// Whatever this output leads to.
    Downstream(String),
    /// The model's first block that offers the role.
    First,
}

/// One coupling of a link. A `#` in a port's name stands for the link's number at that end.
pub(super) struct Wire {
    pub(super) own: String,
    pub(super) theirs: String,
    pub(super) is_outward: bool,
    pub(super) carrier: Carrier,
}

impl Link {
    fn new(role: &'static str, aim: Aim, key: &Key<'_>) -> Link {
        Link::at(role, aim, key.item().place().clone())
    }

    fn at(role: &'static str, aim: Aim, place: Place) -> Link {
        Link { role, aim, place, wires: Vec::new(), is_single: false }
    }

    /// To the components that a key names.
    pub(super) fn named(role: &'static str, key: &Key<'_>) -> Result<Link, FileError> {
        let names = if key.is_list() { key.list()? } else { vec![*key] };
        let path = |name: &Key<'_>| {
            let (text, item) = (name.text()?, name.item());
            let steps = match item.as_text() == Some(&text) {
                true => Indexed::path(item)?
                    .iter()
                    .map(|step| step.spell(|n| name.bind(n)))
                    .collect::<Result<_, _>>()?,
                false => text.split('.').map(str::to_owned).collect(),
            };
            Ok((steps, item.place().clone()))
        };
        Ok(Link::new(
            role,
            Aim::Named(names.iter().map(path).collect::<Result<_, FileError>>()?),
            key,
        ))
    }

    /// To every atomic model that an output leads to. Errors point at `key`.
    pub(super) fn downstream(role: &'static str, output: &str, key: &Key<'_>) -> Link {
        Link::new(role, Aim::Downstream(output.to_owned()), key)
    }

    /// To the first block at any level that asks for such a link. That one gets none, and must
    /// offer the role.
    pub(super) fn first(role: &'static str, keys: &Keys<'_>) -> Link {
        Link::at(role, Aim::First, keys.table.place().clone())
    }

    /// Couples the block's output to the target's input.
    pub(super) fn send<T: Message>(self, own: &str, theirs: &str) -> Link {
        self.wire::<T>(own, theirs, true)
    }

    /// Couples the target's output to the block's input.
    pub(super) fn receive<T: Message>(self, own: &str, theirs: &str) -> Link {
        self.wire::<T>(own, theirs, false)
    }

    fn wire<T: Message>(mut self, own: &str, theirs: &str, is_outward: bool) -> Link {
        let (own, theirs) = (own.to_owned(), theirs.to_owned());
        self.wires.push(Wire { own, theirs, is_outward, carrier: Carrier::of::<T>() });
        self
    }

    /// Demands exactly one target.
    pub(super) fn single(self) -> Link {
        Link { is_single: true, ..self }
    }
}

/// The links that one block has been given.
#[derive(Default)]
pub(super) struct Links<'a> {
    pub(super) targets: Vec<Target<'a>>,
    pub(super) clients: Vec<(&'static str, usize)>,
    pub(super) path: String,
}

/// The far end of a link.
pub(super) struct Target<'a> {
    pub(super) role: &'static str,
    pub(super) name: String,
    pub(super) info: &'a dyn Any,
}

impl<'a> Links<'a> {
    /// The block's own path, if it has asked for a [`Link::first`].
    pub(super) fn path(&self) -> &str {
        &self.path
    }

    /// How many links reach this block in a role.
    pub(super) fn clients(&self, role: &str) -> usize {
        self.clients.iter().find(|(known, _)| *known == role).map_or(0, |&(_, count)| count)
    }

    /// The block's own links in a role, in the order of their numbers.
    pub(super) fn targets(&self, role: &str) -> impl Iterator<Item = &Target<'a>> {
        self.targets.iter().filter(move |target| target.role == role)
    }
}

impl<'a> Target<'a> {
    /// The component's own name.
    pub(super) fn name(&self) -> &str {
        &self.name
    }

    /// What it offered with the role.
    pub(super) fn info<T: Any>(&self) -> Option<&'a T> {
        self.info.downcast_ref()
    }
}
