//! A layout in the making.

use std::rc::Rc;

use devs_core::Limit;

use super::effort::{self, Effort};
use super::layout::{Layout, Member, Part};
use super::network::ComponentSpec;
use super::params::Scope;
use super::size::{Size, parts_in_names};
use crate::reader::FileError;

/// A layout whose members are being added.
pub(super) struct Draft<'a> {
    pub(super) layout: Layout<'a>,
    /// The number of copies of the component in hand that are still to come.
    pub(super) left: usize,
    /// The type whose plain layout this is.
    pub(super) plain: Option<usize>,
}

impl<'a> Draft<'a> {
    /// The component that the next member is a copy of, and what its keys can read.
    pub(super) fn next(
        &mut self,
        effort: &Effort,
    ) -> Result<Option<(&'a ComponentSpec, Scope<'a>)>, FileError> {
        let layout = &mut self.layout;
        while self.left == 0 {
            let Some(component) = layout.spec.components.get(layout.copies.len()) else {
                return Ok(None);
            };
            self.left = match &component.copies {
                Some(n) => {
                    let (count, most) = (n.whole(layout.params.binder())?, Limit::Components.get());
                    let fault =
                        format_args!("a model cannot hold more than {most} components: lower `n`");
                    Limit::Components.admit(count, fault).map_err(|message| n.error(message))?;
                    count as usize
                }
                None => 1,
            };
            // Paid in advance, so that an array of too many different copies is refused at once.
            let readings = if component.reads_index { self.left } else { self.left.min(1) };
            let reading = effort::COMPONENT + component.steps;
            effort.spend(reading.saturating_mul(readings as u64), component.place())?;
            layout.copies.push(layout.members.len()..layout.members.len() + self.left);
        }
        let position = layout.copies.len() - 1;
        let component = &layout.spec.components[position];
        let index =
            component.copies.as_ref().map(|_| layout.copies[position].len() - self.left + 1);
        Ok(Some((component, Scope { params: layout.params.clone(), index })))
    }

    pub(super) fn add(&mut self, part: Part<'a>, effort: &Effort) -> Result<(), FileError> {
        let (layout, part) = (&mut self.layout, Rc::new(part));
        let component = layout.copies.len() - 1;
        let (name, spec) = (&layout.spec.name, &layout.spec.components[component]);
        let copies = if spec.reads_index { 1 } else { self.left };
        let ports = part.ports.inputs.names.iter().chain(&part.ports.outputs.names);
        let named = parts_in_names(ports.chain([&layout.spec.component_names[component]]));
        let size = Size { parts: part.size.parts + named, ..part.size };
        layout.size.add(size, part.ports.len(), copies as u64).map_err(|excess| {
            spec.place().error(format!("with this component `{name}` would {excess}"))
        })?;
        effort.spend((copies + part.ports.len()) as u64, spec.place())?;
        layout.members.extend((0..copies).map(|_| Member { component, part: part.clone() }));
        self.left -= copies;
        Ok(())
    }

    /// `desk1` clashes with the first copy of `desk`, and its own first copy with the eleventh.
    pub(super) fn check_names(&self) -> Result<(), FileError> {
        let (layout, spec) = (&self.layout, self.layout.spec);
        for (own, copies) in layout.copies.iter().enumerate().filter(|(_, all)| !all.is_empty()) {
            let name = layout.name(copies.start);
            let exists = |&(array, number): &(usize, usize)| {
                array != own && number <= layout.copies[array].len()
            };
            if let Some((array, _)) = spec.find_copies(&name).find(exists) {
                let array = &spec.component_names[array];
                let message = format!("a copy of `{array}` is named `{name}` too: rename one");
                return Err(spec.components[own].place().error(message));
            }
        }
        Ok(())
    }
}
