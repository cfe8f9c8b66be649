//! The DEVS kernel: everything that one run needs.

mod engine;
mod error;
mod model;
mod observe;
mod parametric;
mod random;
mod run;
mod structure;
mod suggest;
mod time;
mod value;

pub use error::{Error, Site};
pub use model::atomic::Atomic;
pub use model::context::Context;
pub use model::coupled::{Coupled, IntoComponent};
pub use model::coupling::{Child, ChildId, Port, Source, Target};
pub use model::handle::{Count, Level, Purpose, Share, Tally};
pub use model::handle::{Input, InputArray, Output, OutputArray};
pub use model::inputs::{Bag, Inputs};
pub use model::interface::{Declaration, Interface, MeasureInfo, PortInfo, Ports};
#[doc(hidden)]
pub use model::macros::__private;
pub use model::message::{Data, Message};
pub use model::outputs::Outputs;
pub use model::select::Imminent;
pub use observe::signal::{Signal, SignalKind};
pub use observe::step::{Delivery, Emission, Step, Transition, TransitionKind};
pub use observe::{Observer, TracingObserver};
pub use parametric::parameter::{Parameter, ParameterKind, Params};
pub use parametric::{Model, Prepared};
pub use random::{Replication, Stream};
pub use run::experiment::{Engine, Experiment, Formalism};
pub use run::meter::MeasureKind;
pub use run::outcome::{End, Measure, Outcome};
pub use run::panics::quiet_model_panics;
pub use run::root::RootCoordinator;
pub use structure::Structure;
pub use structure::blueprint::Blueprint;
pub use structure::component::{Component, Coupling, Endpoint};
pub use suggest::suggest;
pub use time::{ParseTimeError, Time};
pub use value::Value;
