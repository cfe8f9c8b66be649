//! Makes a coupled model from a file's layouts.

use std::rc::Rc;

use devs_core::{ChildId, Coupled, Inlet, Input, Message, Outlet, Output, Time};

use super::additions::{Additions, Terminal};
use super::block::Block;
use super::layout::{Form, Layout, Layouts, Planned};
use super::linking::{self, Linkage, Site};
use super::plan::Links;
use super::ports::{Cargo, Freight};
use super::wiring::{Coupling, End};
use crate::reader::FileError;
use crate::{Datum, Job};

/// A port of a child by its name, or of the model itself by its position.
#[derive(Clone, Copy)]
enum Spot<'a> {
    Child(ChildId, &'a str),
    Own(usize),
}

impl Spot<'_> {
    fn outlet<T: Message>(self, model: &Coupled) -> Option<Outlet<T>> {
        match self {
            Spot::Child(child, port) => model.output_of(child, port),
            Spot::Own(port) => Some(model.port(Input::<(), T>::nth(port))),
        }
    }

    fn inlet<T: Message>(self, model: &Coupled) -> Option<Inlet<T>> {
        match self {
            Spot::Child(child, port) => model.input_of(child, port),
            Spot::Own(port) => Some(model.port(Output::<(), T>::nth(port))),
        }
    }
}

/// It gives none if a port is missing.
type Connect = fn(&mut Coupled, Spot<'_>, Spot<'_>) -> Option<()>;

fn connect<T: Message>(model: &mut Coupled, from: Spot<'_>, to: Spot<'_>) -> Option<()> {
    model.connect(from.outlet::<T>(model)?, to.inlet(model)?);
    Some(())
}

fn convert<T: Freight, U: Freight>(
    model: &mut Coupled,
    from: Spot<'_>,
    to: Spot<'_>,
) -> Option<()> {
    if T::CARGO == U::CARGO {
        return connect::<T>(model, from, to);
    }
    model.connect_with(from.outlet(model)?, to.inlet(model)?, |x: &T| U::from_datum(x.to_datum()));
    Some(())
}

fn connector(from: Cargo, to: Cargo) -> Connect {
    fn starting<T: Freight>(to: Cargo) -> Connect {
        match to {
            Cargo::Job => convert::<T, Job>,
            Cargo::Datum => convert::<T, Datum>,
            Cargo::Number => convert::<T, f64>,
            Cargo::Truth => convert::<T, bool>,
            Cargo::Count => convert::<T, usize>,
        }
    }
    match from {
        Cargo::Job => starting::<Job>(to),
        Cargo::Datum => starting::<Datum>(to),
        Cargo::Number => starting::<f64>(to),
        Cargo::Truth => starting::<bool>(to),
        Cargo::Count => starting::<usize>(to),
    }
}

/// Makes ports and couplings for the type of message that a link carries.
#[derive(Clone, Copy)]
pub(super) struct Carrier {
    add_port: fn(&mut Coupled, &str, bool),
    connect: Connect,
}

impl Carrier {
    pub(super) fn of<T: Message>() -> Carrier {
        let add_port = |model: &mut Coupled, name: &str, is_input| match is_input {
            true => _ = model.add_input::<T>(name),
            false => _ = model.add_output::<T>(name),
        };
        Carrier { add_port, connect: connect::<T> }
    }
}

fn unlinked<'a>(layouts: &Layouts<'_>, block: &'a Planned<'_>) -> Result<&'a Block, FileError> {
    if let Some(built) = block.unlinked.get() {
        return Ok(built);
    }
    let built = layouts.build(block, &Links::default())?;
    Ok(block.unlinked.get_or_init(|| built))
}

/// Finds every fault that assembling would, and those in the blocks of types that are not used.
pub(super) fn check(layouts: &Layouts<'_>) -> Result<(), FileError> {
    for layout in &layouts.all {
        for alike in layout.members.chunk_by(|a, b| Rc::ptr_eq(&a.part, &b.part)) {
            if let Form::Block(block) = &alike[0].part.form
                && block.plan.links.is_empty()
            {
                layouts.build(block, &Links::default())?;
            }
        }
    }
    if layouts.root().size.links > 0 {
        assemble(layouts)?;
    }
    Ok(())
}

/// The root. It keeps its own stack, so depth cannot overflow the thread's.
pub(super) fn assemble(layouts: &Layouts<'_>) -> Result<Coupled, FileError> {
    let Linkage { links, additions, inner } = linking::trace(layouts)?;
    let (mut current, mut parents) = (Assembly::new(layouts.root(), 0), Vec::new());
    let mut size = layouts.root().size;
    loop {
        let (layout, member) = (current.layout, current.children.len());
        let site = Site { instance: current.instance, member };
        let child = match layout.members.get(member).map(|member| &member.part.form) {
            Some(&Form::Coupled(position)) => {
                let instance = inner.get(&site).copied().unwrap_or_default();
                let opened = Assembly::new(&layouts.all[position], instance);
                parents.push(std::mem::replace(&mut current, opened));
                continue;
            }
            Some(Form::Block(block)) => {
                let built = match links.get(&site) {
                    Some(links) => &layouts.build(block, links)?,
                    None => unlinked(layouts, block)?,
                };
                size.add_built(built.parts(), built.cells).map_err(|excess| {
                    let message = format!("with this component the model would {excess}");
                    block.component.place().error(message)
                })?;
                built.add_copy(&mut current.model, &layout.name(member))
            }
            Some(Form::Machine(machine, elapsed)) => {
                let child = current.model.add(layout.name(member), machine.clone()).id();
                if *elapsed > Time::ZERO {
                    current.model.set_elapsed(child, *elapsed);
                }
                child
            }
            None => {
                let finished = current.finish(additions.get(&site.instance))?;
                let Some(parent) = parents.pop() else { return Ok(finished) };
                current = parent;
                current.model.add(current.layout.name(current.children.len()), finished).id()
            }
        };
        current.children.push(child);
    }
}

/// One instance of a coupled type, while its components are added.
struct Assembly<'a> {
    layout: &'a Layout<'a>,
    instance: usize,
    model: Coupled,
    children: Vec<ChildId>,
}

impl<'a> Assembly<'a> {
    fn new(layout: &'a Layout<'a>, instance: usize) -> Assembly<'a> {
        let mut model = Coupled::new(&layout.spec.name);
        let (inputs, outputs) = (&layout.ports.inputs, &layout.ports.outputs);
        for (name, cargo) in inputs.names.iter().zip(&inputs.cargo) {
            match cargo {
                Cargo::Job => _ = model.add_injectable_input::<Job>(name),
                _ => _ = model.add_injectable_input::<Datum>(name),
            }
        }
        for (name, cargo) in outputs.names.iter().zip(&outputs.cargo) {
            match cargo {
                Cargo::Job => _ = model.add_output::<Job>(name),
                _ => _ = model.add_output::<Datum>(name),
            }
        }
        Assembly { layout, instance, model, children: Vec::with_capacity(layout.members.len()) }
    }

    fn finish(mut self, additions: Option<&Additions<'_>>) -> Result<Coupled, FileError> {
        let (layout, spec) = (self.layout, self.layout.spec);
        let spot = |end: End| match end.member {
            Some(member) => Spot::Child(self.children[member], end.name(layout)),
            None => Spot::Own(end.port),
        };
        for &Coupling { from, to } in &layout.couplings {
            connector(from.cargo(layout), to.cargo(layout))(&mut self.model, spot(from), spot(to))
                .ok_or_else(|| {
                    let (from, to) = (from.name(layout), to.name(layout));
                    spec.place.error(format!(
                        "`{from}` cannot be coupled to `{to}`: check the blocks' keys"
                    ))
                })?;
        }
        if let Some(additions) = additions {
            self.add_links(additions)?;
        }
        if !spec.select.is_empty() {
            let members =
                spec.select.iter().flat_map(|&component| layout.copies[component].clone());
            self.model.select(members.map(|member| self.children[member]));
        }
        Ok(self.model)
    }

    fn add_links<'t>(&mut self, additions: &'t Additions<'_>) -> Result<(), FileError> {
        let mut counts = [false, true].map(|is_input| self.layout.ports.side(is_input).names.len());
        let mut positions = Vec::new();
        for ((name, is_input), carrier) in additions.ports.iter().zip(&additions.carriers) {
            (carrier.add_port)(&mut self.model, name, *is_input);
            positions.push(counts[usize::from(*is_input)]);
            counts[usize::from(*is_input)] += 1;
        }
        let spot = |(member, port): &'t Terminal, is_start: bool| match member {
            Some(member) => Some(Spot::Child(self.children[*member], port)),
            None => {
                Some(Spot::Own(positions[additions.ports.get_index_of(&(port.clone(), is_start))?]))
            }
        };
        for (from, to, carrier, place) in &additions.couplings {
            let ends = spot(from, true).zip(spot(to, false));
            ends.and_then(|(from, to)| (carrier.connect)(&mut self.model, from, to)).ok_or_else(
                || {
                    place.error(format!(
                        "this link cannot couple `{}` to `{}`: check both blocks' keys",
                        from.1, to.1
                    ))
                },
            )?;
        }
        Ok(())
    }
}
