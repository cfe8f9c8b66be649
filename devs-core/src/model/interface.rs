//! What a model shows to the outside: its ports, streams and measures.

use std::any::TypeId;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::marker::PhantomData;
use std::sync::Arc;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::handle::{Count, Input, InputArray, Level, Output, OutputArray};
use super::handle::{PortKey, Purpose, Share, Tally};
use super::message::{Message, MessageType, Parcel, short_type_name};
use super::ramp::Ramp;
use crate::run::meter::MeasureKind;
use crate::structure::measure_name::MeasureName;
use crate::{Error, Value};

/// A type that has ports. [`ports!`](crate::ports) implements it.
///
/// Implement it by hand when the ports are known only at run time:
///
/// ```
/// use devs_core::{Declaration, Interface, Ports};
///
/// struct Panel { buttons: Vec<String> }
///
/// impl Ports for Panel {
///     fn declare(&self, panel: &mut Declaration<Self>) {
///         for name in &self.buttons {
///             // The model reads it as `Input::<Panel, bool>::nth(i)`.
///             panel.input::<bool>(name);
///         }
///     }
/// }
///
/// let panel = Panel { buttons: vec!["up".into(), "down".into()] };
/// assert_eq!(Interface::of(&panel).inputs()[1].name(), "down");
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` has not declared its ports",
    note = "declare them with `ports!({Self} {{ in JOB: Job; out DONE: Job }})`"
)]
pub trait Ports: Sized + 'static {
    /// Whether every value of the type declares the same things, so that one can speak for all.
    const UNIFORM: bool = false;

    /// The numbers of inputs, outputs, streams and measures, when `ports!` sees no array.
    #[doc(hidden)]
    const COUNTS: Option<[usize; 4]> = None;

    /// Declares the ports, streams and measures. It is called when the model is added.
    fn declare(&self, declaration: &mut Declaration<Self>);

    /// A copy of the model, if it can be copied. `ports!` gives one for every type that is `Clone`.
    ///
    /// Copies make replications and going back cheap. Without them the model is built again.
    fn duplicate(&self) -> Option<Self> {
        None
    }
}

/// The ports of a coupled model that has none, or adds them at run time.
impl Ports for () {
    fn declare(&self, _: &mut Declaration<Self>) {}
}

/// A port's name and type.
#[derive(Clone, Serialize)]
pub struct PortInfo {
    name: String,
    description: String,
    #[serde(rename = "type")]
    pub(crate) message: MessageType,
}

impl PortInfo {
    /// The port's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What the port is for, or an empty string.
    pub fn description(&self) -> &str {
        &self.description
    }

    /// The name of the type that the port carries, for people to read.
    pub fn type_name(&self) -> String {
        short_type_name(self.message.name)
    }

    /// Whether the port carries values of type `T`.
    pub fn carries<T: 'static>(&self) -> bool {
        self.message.id == TypeId::of::<T>()
    }

    /// Checks that a value can be [injected](crate::RootCoordinator::inject_json) into this port.
    ///
    /// # Errors
    /// If it does not fit the port's type, or that type is not `Deserialize`.
    pub fn check_json(&self, value: &serde_json::Value) -> Result<(), Error> {
        self.decode(value).map(drop)
    }

    pub(crate) fn decode(&self, value: &serde_json::Value) -> Result<Box<dyn Parcel>, Error> {
        let name = &self.name;
        let Some(decode) = self.message.decode else {
            return Err(Error::invalid(format_args!(
                "the input `{name}` cannot be given as text: derive `Deserialize` for `{}`",
                self.type_name()
            )));
        };
        decode(value).map_err(|cause| {
            Error::invalid(format_args!(
                "the input `{name}` takes a `{}`, and {value} is not one: {cause}",
                self.type_name()
            ))
        })
    }
}

impl fmt::Debug for PortInfo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.name, self.type_name())
    }
}

impl PartialEq for PortInfo {
    fn eq(&self, other: &PortInfo) -> bool {
        (&self.name, &self.description, self.message.id)
            == (&other.name, &other.description, other.message.id)
    }
}

impl Eq for PortInfo {}

impl Hash for PortInfo {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.name.hash(state);
    }
}

/// A measure's name and kind.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize)]
pub struct MeasureInfo {
    pub(crate) name: MeasureName,
    description: Arc<str>,
    kind: MeasureKind,
    /// Which of the model's meters it reads.
    #[serde(skip)]
    pub(crate) meter: usize,
    /// Of a quantile.
    #[serde(skip)]
    pub(crate) percent: u8,
}

impl MeasureInfo {
    /// The measure's name: its own in an [`Interface`], and its path in a
    /// [`Structure`](crate::Structure).
    pub fn name(&self) -> &str {
        self.name.as_str()
    }

    /// What is measured, or an empty string.
    pub fn description(&self) -> &str {
        &self.description
    }

    /// How the measure turns what it is told into one number.
    pub fn kind(&self) -> MeasureKind {
        self.kind
    }
}

/// The run of ports that one declaration made.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Entry {
    pub(crate) first: u32,
    pub(crate) len: u32,
    pub(crate) message: TypeId,
}

/// The ports of one direction.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Side {
    pub(crate) ports: Vec<PortInfo>,
    pub(crate) entries: Vec<Entry>,
}

impl Side {
    /// Declares one port, or an array of `len`. Returns the entry's number.
    pub(crate) fn add(&mut self, name: &str, len: Option<usize>, message: MessageType) -> usize {
        let first = self.ports.len() as u32;
        let port = |name| PortInfo { name, description: String::new(), message };
        match len {
            None => self.ports.push(port(name.to_owned())),
            Some(len) => self.ports.extend((1..=len).map(|i| port(format!("{name}{i}")))),
        }
        let len = self.ports.len() as u32 - first;
        self.entries.push(Entry { first, len, message: message.id });
        self.entries.len() - 1
    }

    /// The position of the port that a handle means, if it exists and has this type.
    pub(crate) fn resolve(&self, key: PortKey, message: TypeId) -> Option<u32> {
        let entry = self.entries.get(key.entry as usize)?;
        let element = if key.element == PortKey::SINGLE { 0 } else { key.element };
        (entry.message == message && element < entry.len).then(|| entry.first + element)
    }

    /// The handle for the port at a position.
    pub(crate) fn key(&self, position: usize) -> PortKey {
        let entry = self.entries.partition_point(|e| (e.first + e.len) as usize <= position);
        let element = position as u32 - self.entries[entry].first;
        PortKey { entry: entry as u32, element, maker: 0 }
    }

    pub(crate) fn position(&self, name: &str) -> Option<usize> {
        self.ports.iter().position(|port| port.name == name)
    }

    fn describe_last(&mut self, description: &str) {
        let first = self.entries.last().map_or(0, |entry| entry.first as usize);
        self.ports[first..].iter_mut().for_each(|port| port.description = description.to_owned());
    }
}

/// The ports, streams and measures of one model.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Interface {
    pub(crate) owner: TypeId,
    type_name: String,
    pub(crate) inputs: Side,
    pub(crate) outputs: Side,
    pub(crate) purposes: Vec<String>,
    pub(crate) measures: Vec<MeasureInfo>,
    pub(crate) ramps: Vec<Ramp>,
}

impl Interface {
    /// What this model declares.
    pub fn of<M: Ports>(model: &M) -> Interface {
        let is_anonymous = TypeId::of::<M>() == TypeId::of::<()>();
        let type_name = if is_anonymous { "Coupled" } else { std::any::type_name::<M>() };
        let interface = Interface {
            owner: TypeId::of::<M>(),
            type_name: short_type_name(type_name),
            inputs: Side::default(),
            outputs: Side::default(),
            purposes: Vec::new(),
            measures: Vec::new(),
            ramps: Vec::new(),
        };
        let mut declaration = Declaration { interface, last: Last::Other, model: PhantomData };
        model.declare(&mut declaration);
        declaration.interface
    }

    /// The name of the model's type, for people to read.
    pub fn type_name(&self) -> &str {
        &self.type_name
    }

    /// The input ports, in the order declared.
    pub fn inputs(&self) -> &[PortInfo] {
        &self.inputs.ports
    }

    /// The output ports, in the order declared.
    pub fn outputs(&self) -> &[PortInfo] {
        &self.outputs.ports
    }

    /// The measures, in the order declared.
    pub fn measures(&self) -> &[MeasureInfo] {
        &self.measures
    }

    /// Whether a field of the state [changes with time](Declaration::ramp).
    pub fn has_ramps(&self) -> bool {
        !self.ramps.is_empty()
    }

    pub(crate) fn meters(&self) -> usize {
        self.measures.last().map_or(0, |last| last.meter + 1)
    }

    pub(crate) fn rename(&mut self, type_name: &str) {
        type_name.clone_into(&mut self.type_name);
    }

    pub(crate) fn side(&self, is_input: bool) -> &Side {
        if is_input { &self.inputs } else { &self.outputs }
    }
}

#[derive(Debug)]
enum Last {
    Input,
    Output,
    Measure,
    Other,
}

/// Collects what a model of type `M` declares. See [`Ports`].
#[derive(Debug)]
pub struct Declaration<M> {
    interface: Interface,
    last: Last,
    model: PhantomData<fn(M)>,
}

impl<M> Declaration<M> {
    /// Sets the type name that traces and drawings show, in place of the Rust type's.
    pub fn type_name(&mut self, name: &str) {
        self.interface.rename(name);
    }

    /// Declares an input port.
    pub fn input<T: Message>(&mut self, name: &str) -> Input<M, T> {
        Input::nth(self.add_input(name, None, MessageType::of::<T>()))
    }

    /// Declares an input port whose values can also be given as JSON, as the root's are by a file
    /// of inputs or in the debugger.
    pub fn injectable_input<T: Message + DeserializeOwned>(&mut self, name: &str) -> Input<M, T> {
        Input::nth(self.add_input(name, None, MessageType::injectable::<T>()))
    }

    /// Declares `len` input ports, named `name1`, `name2` and so on.
    pub fn input_array<T: Message>(&mut self, name: &str, len: usize) -> InputArray<M, T> {
        InputArray::nth(self.add_input(name, Some(len), MessageType::of::<T>()))
    }

    /// Declares an output port.
    pub fn output<T: Message>(&mut self, name: &str) -> Output<M, T> {
        Output::nth(self.add_output(name, None, MessageType::of::<T>()))
    }

    /// Declares `len` output ports, named `name1`, `name2` and so on.
    pub fn output_array<T: Message>(&mut self, name: &str, len: usize) -> OutputArray<M, T> {
        OutputArray::nth(self.add_output(name, Some(len), MessageType::of::<T>()))
    }

    /// Declares a random stream. Its numbers depend on its name, and not on its position.
    pub fn stream(&mut self, purpose: &str) -> Purpose<M> {
        self.last = Last::Other;
        self.interface.purposes.push(purpose.to_owned());
        Purpose::nth(self.interface.purposes.len() - 1)
    }

    /// Declares a count.
    pub fn count(&mut self, name: &str) -> Count<M> {
        Count::nth(self.add_measure(name, MeasureKind::Count))
    }

    /// Declares a tally.
    pub fn tally(&mut self, name: &str) -> Tally<M> {
        Tally::nth(self.add_measure(name, MeasureKind::Tally))
    }

    /// Declares a time-weighted level.
    pub fn level(&mut self, name: &str) -> Level<M> {
        Level::nth(self.add_measure(name, MeasureKind::Level))
    }

    /// Declares a time-weighted share.
    pub fn share(&mut self, name: &str) -> Share<M> {
        Share::nth(self.add_measure(name, MeasureKind::Share))
    }

    /// Declares a tally that also gives `name_p50`, `name_p90`, `name_p95` and `name_max`.
    pub fn spread(&mut self, name: &str) -> Tally<M> {
        let tally = self.tally(name);
        for percent in [50, 90, 95] {
            let description = format!("The {percent}th percentile of `{name}`.");
            self.derive(format!("{name}_p{percent}"), description, MeasureKind::Quantile, percent);
        }
        self.derive_maximum(name);
        tally
    }

    /// Declares a level that also gives `name_max`.
    pub fn peak(&mut self, name: &str) -> Level<M> {
        let level = self.level(name);
        self.derive_maximum(name);
        level
    }

    /// Declares a count that is divided by the time observed, as a throughput is.
    pub fn rate(&mut self, name: &str) -> Count<M> {
        Count::nth(self.add_measure(name, MeasureKind::Rate))
    }

    /// Declares a level that is summed over time, as a cost per hour is.
    pub fn integral(&mut self, name: &str) -> Level<M> {
        Level::nth(self.add_measure(name, MeasureKind::Integral))
    }

    /// Declares that a field of the state changes linearly between transitions, as a tank's level
    /// does. The viewer then draws a ramp, and the debugger gives the present value.
    ///
    /// `rate` is the change in one unit of time: a number, or the name of the field that holds it.
    /// Fields are named as they serialise, with dots for nested ones, as in `cart.speed`.
    /// The model still brings the field up to date itself, at each transition.
    pub fn ramp(&mut self, field: &str, rate: impl Into<Value>) {
        self.last = Last::Other;
        self.interface.ramps.retain(|ramp| ramp.field != field);
        self.interface.ramps.push(Ramp::new(field, &rate.into()));
    }

    /// Describes the port or measure that was declared last.
    pub fn describe(&mut self, description: &str) {
        let description = description.trim();
        match (&self.last, self.interface.measures.iter_mut().rfind(|m| !m.kind.is_derived())) {
            (Last::Input, _) => self.interface.inputs.describe_last(description),
            (Last::Output, _) => self.interface.outputs.describe_last(description),
            (Last::Measure, Some(measure)) => measure.description = description.into(),
            _ => {}
        }
    }

    pub(crate) fn add_input(&mut self, name: &str, len: Option<usize>, of: MessageType) -> usize {
        self.last = Last::Input;
        self.interface.inputs.add(name, len, of)
    }

    fn add_output(&mut self, name: &str, len: Option<usize>, of: MessageType) -> usize {
        self.last = Last::Output;
        self.interface.outputs.add(name, len, of)
    }

    fn add_measure(&mut self, name: &str, kind: MeasureKind) -> usize {
        self.last = Last::Measure;
        let (name, meter) = (MeasureName::new(name), self.interface.meters());
        self.interface.measures.push(MeasureInfo {
            name,
            description: Arc::default(),
            kind,
            meter,
            percent: 0,
        });
        meter
    }

    fn derive_maximum(&mut self, name: &str) {
        self.derive(
            format!("{name}_max"),
            format!("The greatest `{name}`."),
            MeasureKind::Maximum,
            0,
        );
    }

    /// Adds another reading of the latest meter.
    fn derive(&mut self, name: String, description: String, kind: MeasureKind, percent: u8) {
        let meter = self.interface.meters() - 1;
        let (name, description) = (MeasureName::new(&name), description.into());
        self.interface.measures.push(MeasureInfo { name, description, kind, meter, percent });
    }
}

impl<M: crate::Adapter> Declaration<M> {
    /// Declares what the wrapped value declares, in place of anything declared so far.
    pub fn inner(&mut self, inner: &M::Inner) {
        self.interface = Interface { owner: self.interface.owner, ..Interface::of(inner) };
        self.last = Last::Other;
    }
}
