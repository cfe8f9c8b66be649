//! The coupled model.

use std::any::TypeId;
use std::collections::HashSet;
use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use serde::de::DeserializeOwned;

use super::coupling::End;
use super::message::MessageType;
use super::network::{Member, Mistake, Network, Wire};
use super::select::Select;
use crate::engine::pool::Translation;
use crate::{Atomic, Child, ChildId, Imminent, Input, Interface, Message, Output};
use crate::{Inlet, Outlet, Port, Ports, Time};

/// A coupled DEVS model: components, and the couplings between their ports.
///
/// `P` names the type that declares the coupled model's own ports, if it has any. The compiler
/// checks each coupling's types and direction. Other mistakes, such as a duplicate name, are
/// reported with their path when the whole model is given to a
/// [`RootCoordinator`](crate::RootCoordinator) or a [`Blueprint`](crate::Blueprint).
///
/// ```
/// # use devs_core::*;
/// # #[derive(Clone, serde::Serialize)]
/// # struct Stage;
/// # ports!(Stage { in IN: u32; out OUT: u32 });
/// # impl Atomic for Stage {
/// #     fn time_advance(&self) -> Time { Time::INFINITY }
/// #     fn output(&self, _: &mut Outputs<Self>) {}
/// #     fn internal(&mut self, _: &mut Context<Self>) {}
/// #     fn external(&mut self, _: Time, _: &Inputs<Self>, _: &mut Context<Self>) {}
/// # }
/// struct Line;
/// ports!(Line { in PART: u32; out PRODUCT: u32 });
///
/// fn line() -> Coupled<Line> {
///     let mut line = Coupled::with_ports("line", Line);
///     let cut = line.add("cut", Stage);
///     let weld = line.add("weld", Stage);
///     line.connect(line.port(Line::PART), cut.port(Stage::IN));
///     line.connect(cut.port(Stage::OUT), weld.port(Stage::IN));
///     line.connect(weld.port(Stage::OUT), line.port(Line::PRODUCT));
///     line
/// }
///
/// let mut plant = Coupled::new("plant");
/// let first = plant.add("first", line());
/// let second = plant.add("second", line());
/// plant.connect(first.port(Line::PRODUCT), second.port(Line::PART));
///
/// let blueprint = Blueprint::new(plant)?;
/// assert!(blueprint.structure().find("second.weld").is_ok());
/// # Ok::<(), Error>(())
/// ```
pub struct Coupled<P = ()> {
    pub(crate) network: Network,
    ports: PhantomData<fn() -> P>,
}

impl Coupled {
    /// An empty coupled model with no ports of its own.
    ///
    /// `name` says what kind of model it is. As a component it is known by the name that it is
    /// added under.
    pub fn new(name: &str) -> Coupled {
        Coupled::with_ports(name, ())
    }
}

impl<P: Ports> Coupled<P> {
    /// An empty coupled model with the ports that `ports` declares.
    pub fn with_ports(name: &str, ports: P) -> Coupled<P> {
        let mut interface = Interface::of(&ports);
        interface.rename(name);
        Coupled { network: Network::new(name, interface), ports: PhantomData }
    }
}

impl<P> Coupled<P> {
    /// Adds an atomic or a coupled model. The name must be new here and hold no dot.
    pub fn add<C: IntoComponent>(&mut self, name: impl AsRef<str>, model: C) -> Child<C::Ports> {
        Child(model.add_to(name.as_ref(), self), PhantomData)
    }

    /// One of this model's own ports, to couple: an input gives an [`Outlet`] and an output an
    /// [`Inlet`].
    pub fn port<Q: Port<P>>(&self, port: Q) -> Q::Inside {
        port.inside(self.network.id)
    }

    /// Couples two ports.
    pub fn connect<T: Message>(&mut self, from: Outlet<T>, to: Inlet<T>) {
        let message = TypeId::of::<T>();
        self.network.couple((from.0, message), (to.0, message), Wire::PLAIN);
    }

    /// Couples two ports through a translation function, the formalism's Z. It must be pure.
    pub fn connect_with<T: Message, U: Message>(
        &mut self,
        from: Outlet<T>,
        to: Inlet<U>,
        translate: impl Fn(&T) -> U + Send + Sync + 'static,
    ) {
        let index = self.network.translations.len() as u32;
        self.network.translations.push(Translation::new(translate));
        self.network.couple((from.0, TypeId::of::<T>()), (to.0, TypeId::of::<U>()), index);
    }

    /// Sets the order in which Classic DEVS picks among imminent children. Those left out follow,
    /// as they were added.
    pub fn select<C: Into<ChildId>>(&mut self, order: impl IntoIterator<Item = C>) {
        let network = &mut self.network;
        network.select = Select::AsAdded;
        network.select_order.clear();
        let mut seen = HashSet::new();
        for child in order.into_iter().map(Into::into) {
            if !seen.insert(child) {
                network.note(Mistake::SelectedTwice(child));
            } else if network.owns(child) {
                network.select_order.push(child.position);
            }
        }
    }

    /// Lets a pure function pick among imminent children under Classic DEVS. It is called when
    /// there are several, and returns the position of its choice among them.
    ///
    /// ```
    /// # let mut model = devs_core::Coupled::new("model");
    /// // The last one added wins.
    /// model.select_with(|imminent| imminent.names().len() - 1);
    /// ```
    pub fn select_with(&mut self, select: impl Fn(&Imminent<'_>) -> usize + Send + Sync + 'static) {
        self.network.select_order.clear();
        self.network.select = Select::Function(Arc::new(select));
    }

    /// Says how long an atomic child has been in its initial state when the run starts: the e of
    /// its total state (s, e).
    pub fn set_elapsed(&mut self, child: impl Into<ChildId>, elapsed: impl Into<Time>) {
        let (network, child) = (&mut self.network, child.into());
        if !network.owns(child) {
        } else if network.members[child.position as usize].group == Member::COUPLED {
            network.note(Mistake::ElapsedOfCoupled(child));
        } else {
            network.elapsed.push((child.position, elapsed.into()));
        }
    }

    /// Adds an input port at run time.
    pub fn add_input<T: Message>(&mut self, name: &str) -> Input<P, T> {
        self.add_input_of(name, MessageType::of::<T>())
    }

    /// Adds an input port whose values can also be given as JSON, as the root's are by a file of
    /// inputs or in the debugger.
    pub fn add_injectable_input<T: Message + DeserializeOwned>(
        &mut self,
        name: &str,
    ) -> Input<P, T> {
        self.add_input_of(name, MessageType::injectable::<T>())
    }

    /// Adds an output port at run time.
    pub fn add_output<T: Message>(&mut self, name: &str) -> Output<P, T> {
        let outputs = &mut self.network.interface.outputs;
        let mut port = Output::nth(outputs.add(name, None, MessageType::of::<T>()));
        port.0.maker = self.network.id;
        port
    }

    /// A child's output port by its name, if it has one that carries `T`.
    pub fn output_of<T: Message>(
        &self,
        child: impl Into<ChildId>,
        port: &str,
    ) -> Option<Outlet<T>> {
        self.end_of::<T>(child.into(), port, false).map(|end| Outlet(end, PhantomData))
    }

    /// A child's input port by its name, if it has one that carries `T`.
    pub fn input_of<T: Message>(&self, child: impl Into<ChildId>, port: &str) -> Option<Inlet<T>> {
        self.end_of::<T>(child.into(), port, true).map(|end| Inlet(end, PhantomData))
    }

    fn add_input_of<T>(&mut self, name: &str, message: MessageType) -> Input<P, T> {
        let mut port = Input::nth(self.network.interface.inputs.add(name, None, message));
        port.0.maker = self.network.id;
        port
    }

    fn end_of<T: Message>(&self, child: ChildId, port: &str, is_input: bool) -> Option<End> {
        if child.network != self.network.id {
            return None;
        }
        let side = self.network.node(child.position + 1).0.side(is_input);
        let position = side.position(port).filter(|&at| side.ports[at].carries::<T>())?;
        Some(End::of_child(child, side.key(position)))
    }
}

impl<P> fmt::Debug for Coupled<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Coupled")
            .field("name", &self.network.name)
            .field("components", &self.network.members.len())
            .field("couplings", &self.network.graph.edge_count())
            .finish()
    }
}

mod sealed {
    pub trait Sealed {}

    impl<M: crate::Atomic> Sealed for M {}
    impl<P> Sealed for crate::Coupled<P> {}
}

/// What a coupled model can hold: any [`Atomic`] model, or another [`Coupled`] one.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a DEVS model",
    note = "implement `Atomic` for it, or build a `Coupled`. If it is a `Result`, add `?`"
)]
pub trait IntoComponent: sealed::Sealed {
    /// The type that declares the component's ports.
    type Ports;

    #[doc(hidden)]
    fn add_to<P>(self, name: &str, parent: &mut Coupled<P>) -> ChildId;
}

#[diagnostic::do_not_recommend]
impl<M: Atomic> IntoComponent for M {
    type Ports = M;

    fn add_to<P>(self, name: &str, parent: &mut Coupled<P>) -> ChildId {
        parent.network.add_atomic(name, self)
    }
}

impl<Q> IntoComponent for Coupled<Q> {
    type Ports = Q;

    fn add_to<P>(self, name: &str, parent: &mut Coupled<P>) -> ChildId {
        parent.network.add_network(name, self.network)
    }
}
