//! A file's coupled types with the parameters bound: every copy of an array, and every coupling.
//!
//! Components that give a type no parameters share one layout, and so do the copies of an array
//! that never read their index.

use std::borrow::Cow;
use std::cell::{OnceCell, RefCell};
use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use devs_core::Time;

use super::Contents;
use super::attributes::Attributes;
use super::block::Block;
use super::classes::Classes;
use super::draft::Draft;
use super::effort::{self, Effort};
use super::keys::{Keys, Setting};
use super::machines::MachineSpec;
use super::network::{ComponentSpec, Instance, Kind, NetworkSpec};
use super::params::{Bindings, Scope};
use super::plan::{Links, Plan};
use super::ports::PortSet;
use super::size::{Size, parts_in_names};
use super::wiring::{self, Coupling};
use crate::machine::Machine;
use crate::machine::chart::Program;
use crate::reader::{FileError, Item};
use crate::{BlockType, Datum};

pub(super) struct Layouts<'a> {
    file: &'a Contents,
    pub(super) params: Rc<Bindings<'a>>,
    /// Each comes after those that it holds, so the root is last.
    pub(super) all: Vec<Layout<'a>>,
    /// The blocks' warnings.
    pub(super) notes: RefCell<Vec<FileError>>,
    pub(super) attributes: RefCell<Attributes>,
    pub(super) classes: RefCell<Classes>,
    /// When the file's runs end, which may be never.
    pub(super) until: f64,
    /// Each type with its parameters at their defaults, once it is needed.
    plain_networks: Vec<Option<usize>>,
    plain_machines: Vec<Option<Compiled>>,
    effort: Effort,
}

/// A machine's program, and the initial values of its variables.
type Compiled = (Arc<Program>, Vec<Datum>);

pub(super) struct Layout<'a> {
    pub(super) spec: &'a NetworkSpec,
    pub(super) params: Rc<Bindings<'a>>,
    pub(super) ports: Arc<PortSet>,
    pub(super) members: Vec<Member<'a>>,
    /// The members that each component has become.
    pub(super) copies: Vec<Range<usize>>,
    pub(super) couplings: Vec<Coupling>,
    pub(super) size: Size,
}

/// A component, or one copy in an array.
pub(super) struct Member<'a> {
    pub(super) component: usize,
    pub(super) part: Rc<Part<'a>>,
}

pub(super) struct Part<'a> {
    pub(super) ports: Arc<PortSet>,
    pub(super) form: Form<'a>,
    pub(super) size: Size,
}

pub(super) enum Form<'a> {
    Block(Box<Planned<'a>>),
    Machine(Machine, Time),
    /// The position of its layout.
    Coupled(usize),
}

pub(super) struct Planned<'a> {
    pub(super) kind: &'static BlockType,
    pub(super) plan: Plan,
    pub(super) component: &'a ComponentSpec,
    scope: Scope<'a>,
    /// The block as it is with no links, which is built once.
    pub(super) unlinked: OnceCell<Block>,
}

impl<'a> Layouts<'a> {
    fn new(file: &'a Contents, params: Rc<Bindings<'a>>) -> Layouts<'a> {
        let until = file.experiment.as_ref().and_then(|experiment| {
            experiment.get("until")?.expression().ok()?.number(params.binder()).ok()
        });
        Layouts {
            file,
            params,
            all: Vec::new(),
            notes: RefCell::default(),
            attributes: RefCell::default(),
            classes: RefCell::default(),
            until: until.unwrap_or(f64::INFINITY),
            plain_networks: vec![None; file.hierarchy.networks.len()],
            plain_machines: vec![None; file.hierarchy.machines.len()],
            effort: Effort::default(),
        }
    }

    /// The root and what it holds.
    pub(super) fn of_root(file: &'a Contents, params: Rc<Bindings<'a>>) -> Result<Self, FileError> {
        let mut layouts = Layouts::new(file, params);
        layouts.lay_out(file.hierarchy.networks.len() - 1)?;
        Ok(layouts)
    }

    /// Also the types that are not used, so that their faults are found.
    pub(super) fn of_every_type(
        file: &'a Contents,
        params: Rc<Bindings<'a>>,
    ) -> Result<Self, FileError> {
        let mut layouts = Layouts::new(file, params);
        for machine in 0..file.hierarchy.machines.len() {
            layouts.plain_machine(machine)?;
        }
        (0..file.hierarchy.networks.len()).try_for_each(|network| layouts.lay_out(network))?;
        Ok(layouts)
    }

    pub(super) fn root(&self) -> &Layout<'a> {
        &self.all[self.all.len() - 1]
    }

    pub(super) fn file_scope(&self) -> Scope<'a> {
        Scope { params: self.params.clone(), index: None }
    }

    fn keys<'k>(&'k self, block: &'k Item, scope: &'k Scope<'k>) -> Result<Keys<'k>, FileError> {
        let time_unit = self.file.experiment.as_ref().and_then(|e| e.get("time_unit")?.as_text());
        let (folder, notes, attributes) = (&self.file.folder, &self.notes, &self.attributes);
        let setting = Setting {
            component: block.key(),
            scope,
            folder,
            notes,
            attributes,
            classes: &self.classes,
            time_unit,
            until: self.until,
            effort: &self.effort,
            element: None,
        };
        Ok(Keys { table: block.table()?, setting })
    }

    pub(super) fn build(&self, block: &Planned<'_>, links: &Links<'_>) -> Result<Block, FileError> {
        let ComponentSpec { item, steps, .. } = block.component;
        let built = (block.kind.build)(&self.keys(item, &block.scope)?, links)?;
        self.effort.spend(steps + effort::of_cells(built.cells), block.component.place())?;
        Ok(built)
    }

    fn draft(
        &self,
        network: usize,
        component: Option<&ComponentSpec>,
        caller: &Scope<'_>,
    ) -> Result<Draft<'a>, FileError> {
        let spec = &self.file.hierarchy.networks[network];
        let arguments = component.map_or(&[][..], |component| &component.arguments);
        let layout = Layout {
            spec,
            params: spec.params.bind_type(&self.params, arguments, caller)?,
            ports: Arc::new(PortSet::of_data(&spec.inputs, &spec.outputs)),
            members: Vec::new(),
            copies: Vec::new(),
            couplings: Vec::new(),
            size: Size::default(),
        };
        Ok(Draft { layout, left: 0, plain: arguments.is_empty().then_some(network) })
    }

    /// It keeps its own stack, so depth cannot overflow the thread's.
    fn lay_out(&mut self, network: usize) -> Result<(), FileError> {
        let (mut draft, mut parents) = (self.draft(network, None, &self.file_scope())?, Vec::new());
        loop {
            let part = match draft.next(&self.effort)? {
                Some((component, scope)) => match &component.kind {
                    Kind::Block(kind) => self.block(kind, component, scope)?,
                    Kind::Machine(instance) => self.machine(instance, component, &scope)?,
                    &Kind::Coupled(inner) => match self.plain_networks[inner] {
                        Some(layout) if component.arguments.is_empty() => self.coupled(layout),
                        _ => {
                            let inner = self.draft(inner, Some(component), &scope)?;
                            self.effort.spend(inner.layout.spec.steps, component.place())?;
                            parents.push(std::mem::replace(&mut draft, inner));
                            continue;
                        }
                    },
                },
                None => {
                    let finished = self.finish(draft)?;
                    let Some(parent) = parents.pop() else { return Ok(()) };
                    draft = parent;
                    self.coupled(finished)
                }
            };
            draft.add(part, &self.effort)?;
        }
    }

    fn finish(&mut self, draft: Draft<'a>) -> Result<usize, FileError> {
        draft.check_names()?;
        let Draft { mut layout, plain, .. } = draft;
        layout.couplings = wiring::expand(&layout, &self.effort)?;
        layout.ports = Arc::new(wiring::own_ports(&layout));
        layout.size.parts += parts_in_names([&layout.spec.name]);
        if let Some(last) = layout.spec.couplings.last() {
            let (name, count) = (&layout.spec.name, layout.couplings.len() as u64);
            layout.size.add_parts(count).map_err(|excess| {
                last.place.error(format!("with its couplings `{name}` would {excess}"))
            })?;
        }
        if let Some(network) = plain {
            self.plain_networks[network] = Some(self.all.len());
        }
        self.all.push(layout);
        Ok(self.all.len() - 1)
    }

    fn coupled(&self, position: usize) -> Part<'a> {
        let Layout { ports, size, .. } = &self.all[position];
        let size = Size { coupled: size.coupled + 1, depth: size.depth + 1, ..*size };
        Part { ports: ports.clone(), form: Form::Coupled(position), size }
    }

    fn block(
        &self,
        kind: &'static BlockType,
        component: &'a ComponentSpec,
        scope: Scope<'a>,
    ) -> Result<Part<'a>, FileError> {
        let mut plan = (kind.plan)(&self.keys(&component.item, &scope)?)?;
        let size = Size { jobs: plan.jobs, links: plan.links.len() as u64, ..Size::default() };
        let ports = Arc::new(std::mem::take(&mut plan.ports));
        self.effort.spend(ports.len() as u64 + effort::LINK * size.links, component.place())?;
        let planned = Planned { kind, plan, component, scope, unlinked: OnceCell::new() };
        Ok(Part { ports, form: Form::Block(Box::new(planned)), size })
    }

    fn plain_machine(&mut self, machine: usize) -> Result<Compiled, FileError> {
        if let Some(compiled) = &self.plain_machines[machine] {
            return Ok(compiled.clone());
        }
        let spec = &self.file.hierarchy.machines[machine];
        let compiled =
            compile(spec, &*spec.params.bind_type(&self.params, &[], &self.file_scope())?)?;
        Ok(self.plain_machines[machine].insert(compiled).clone())
    }

    fn machine(
        &mut self,
        instance: &Instance,
        component: &ComponentSpec,
        scope: &Scope<'_>,
    ) -> Result<Part<'a>, FileError> {
        let spec = &self.file.hierarchy.machines[instance.machine];
        let (program, mut variables) = match &component.arguments[..] {
            [] => self.plain_machine(instance.machine)?,
            arguments => {
                self.effort.spend(spec.steps, component.place())?;
                compile(spec, &*spec.params.bind_type(&self.params, arguments, scope)?)?
            }
        };
        for (variable, value) in &instance.variables {
            variables[*variable] = value.constant(scope.binder())?;
        }
        let elapsed = elapsed(instance, &program, scope)?;
        let parts = variables.len() + spec.chart.measures.len() + program.purposes.len();
        let names = spec.chart.measures.keys().chain(&program.purposes).chain([&spec.chart.name]);
        let parts = parts as u64 + parts_in_names(names);
        self.effort.spend(parts, component.place())?;
        let form = Form::Machine(Machine::new(program, instance.initial, variables), elapsed);
        Ok(Part { ports: spec.ports.clone(), form, size: Size { parts, ..Size::default() } })
    }
}

fn compile(spec: &MachineSpec, params: &Bindings<'_>) -> Result<Compiled, FileError> {
    let variables = spec.variables.iter().map(|variable| variable.constant(params.binder()));
    let variables = variables.collect::<Result<_, _>>()?;
    Ok((Arc::new(spec.compile(params)?), variables))
}

fn elapsed(instance: &Instance, program: &Program, scope: &Scope<'_>) -> Result<Time, FileError> {
    let Some(written) = &instance.elapsed else { return Ok(Time::ZERO) };
    let (elapsed, state) = (written.time(scope.binder())?, &program.chart.states[instance.initial]);
    let ta = state.ta.and_then(|ta| program.formulas[ta.0].formula.as_constant()?.number().ok());
    let longest = ta.map_or(Time::MAX, Time::new).min(Time::MAX);
    if elapsed > longest {
        return Err(written.error(format!(
            "`elapsed` is {elapsed}, but the state `{}` lasts at most {longest}: lower it",
            state.name
        )));
    }
    Ok(elapsed)
}

impl<'a> Layout<'a> {
    pub(super) fn name(&self, member: usize) -> Cow<'a, str> {
        let component = self.members[member].component;
        let name = &self.spec.component_names[component];
        match self.spec.components[component].copies {
            Some(_) => format!("{name}{}", member - self.copies[component].start + 1).into(),
            None => name.into(),
        }
    }

    /// The members that a name means: a component, a whole array or one copy.
    pub(super) fn find(&self, name: &str) -> Option<Range<usize>> {
        if let Some(component) = self.spec.component_names.get_index_of(name) {
            return Some(self.copies[component].clone());
        }
        let copy = |(array, number): (usize, usize)| self.copies[array].clone().nth(number - 1);
        self.spec.find_copies(name).find_map(copy).map(|member| member..member + 1)
    }
}
