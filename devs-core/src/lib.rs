//! The DEVS kernel: everything that one run needs.
//!
//! An [`Atomic`] model is a struct, which is its state, and four functions. [`ports!`] gives it
//! typed ports, random streams and measures. A [`Coupled`] model wires components together. A
//! [`RootCoordinator`] runs it under an [`Experiment`], on an exact clock of [`Time`].
//!
//! ```
//! use devs_core::{Atomic, Context, Coupled, Experiment, Inputs, Outputs, RootCoordinator};
//! use devs_core::{Time, ports};
//! use serde::Serialize;
//!
//! /// Drips at random moments.
//! #[derive(Clone, Serialize)]
//! struct Tap { wait: Time }
//!
//! ports!(Tap { out DRIP: f64; stream GAP });
//!
//! impl Atomic for Tap {
//!     fn time_advance(&self) -> Time { self.wait }
//!     fn output(&self, y: &mut Outputs<Self>) { y.send(Self::DRIP, 0.25) }
//!     fn internal(&mut self, cx: &mut Context<Self>) {
//!         let gap = cx.stream(Self::GAP).exponential(2.0);
//!         self.wait = cx.duration(gap);
//!     }
//!     fn external(&mut self, _: Time, _: &Inputs<Self>, _: &mut Context<Self>) {}
//! }
//!
//! /// Tips over as soon as it holds a litre.
//! #[derive(Clone, Serialize)]
//! struct Bucket { litres: f64 }
//!
//! ports!(Bucket { in WATER: f64; count TIPS });
//!
//! impl Atomic for Bucket {
//!     fn time_advance(&self) -> Time {
//!         if self.litres >= 1.0 { Time::ZERO } else { Time::INFINITY }
//!     }
//!     fn output(&self, _: &mut Outputs<Self>) {}
//!     fn internal(&mut self, cx: &mut Context<Self>) {
//!         self.litres = 0.0;
//!         cx.count(Self::TIPS);
//!     }
//!     fn external(&mut self, _: Time, x: &Inputs<Self>, _: &mut Context<Self>) {
//!         self.litres += x.get(Self::WATER).sum::<f64>();
//!     }
//! }
//!
//! let mut garden = Coupled::new("garden");
//! let tap = garden.add("tap", Tap { wait: Time::ZERO });
//! let bucket = garden.add("bucket", Bucket { litres: 0.0 });
//! garden.connect(tap.port(Tap::DRIP), bucket.port(Bucket::WATER));
//!
//! let outcome = RootCoordinator::new(garden, &Experiment::new().with_until(8000))?.run()?;
//! // Four drips, 2 apart on average, fill the bucket.
//! assert!((900.0..1100.0).contains(&outcome.value("bucket.tips").unwrap()));
//! # Ok::<(), devs_core::Error>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | Choose Classic DEVS, or the textbook's coordinators | [`Formalism`], [`Engine`] |
//! | Watch a run, or write its trace | [`Observer`], [`Step`], [`Tracer`] |
//! | Warn of jobs left behind, or of anything else in a final state | [`Atomic::at_end`], [`EndReport`] |
//! | Show a level that changes between events | [`Declaration::ramp`], [`ports!`] |
//! | Unit-test one atomic model | [`Harness`] |
//! | Give a model named parameters, and replicate it cheaply | [`Model`], [`Prepared`] |
//! | Walk a model's components and couplings | [`Blueprint`], [`Structure`] |
//! | Allow a larger model or study | [`Limits`] |
//! | Make ports at run time | [`Ports`], [`Declaration`] |

mod choice;
mod engine;
mod error;
mod harness;
mod limits;
mod model;
mod observe;
mod parametric;
mod random;
mod rounding;
mod run;
mod structure;
mod suggest;
mod time;
mod trace;
mod value;

pub use error::{Error, Site};
pub use harness::Harness;
pub use limits::{Limit, Limits};
pub use model::adapter::Adapter;
pub use model::atomic::Atomic;
pub use model::context::Context;
pub use model::coupled::{Coupled, IntoComponent};
pub use model::coupling::{Child, ChildId, Inlet, Outlet, Port};
pub use model::end_report::EndReport;
pub use model::handle::{Count, Level, Purpose, Share, Tally};
pub use model::handle::{Input, InputArray, Output, OutputArray};
pub use model::inputs::{Bag, Inputs};
pub use model::interface::{Declaration, Interface, MeasureInfo, PortInfo, Ports};
#[doc(hidden)]
pub use model::macros::__private;
pub use model::message::{Data, Message};
pub use model::outputs::Outputs;
pub use model::select::Imminent;
#[doc(hidden)]
pub use observe::selection::Selection;
#[doc(hidden)]
pub use observe::shown::Shown;
pub use observe::signal::{Signal, SignalKind};
pub use observe::step::{Delivery, Emission, Step, Transition, TransitionKind};
pub use observe::{Observer, TracingObserver};
pub use parametric::parameter::{Parameter, ParameterKind, Params};
pub use parametric::{Model, Prepared};
pub use random::{Replication, Stream};
#[doc(hidden)]
pub use run::backlog::Backlog;
#[doc(hidden)]
pub use run::ending::Ending;
pub use run::experiment::{Engine, Experiment, Formalism};
pub use run::meter::MeasureKind;
pub use run::outcome::{End, Measure, Outcome};
pub use run::panics::quiet_model_panics;
pub use run::root::RootCoordinator;
pub use run::warning::{RunWarning, RunWarningKind};
pub use structure::Structure;
pub use structure::blueprint::Blueprint;
pub use structure::component::{Component, Coupling, Endpoint};
#[doc(hidden)]
pub use suggest::suggest;
pub use time::{ParseTimeError, Time};
#[doc(hidden)]
pub use trace::csv::spreadsheet_text;
pub use trace::{TraceError, TraceFormat, Tracer};
pub use value::Value;
