//! A fast DEVS simulator that goes from a model to a statistically sound decision.
//!
//! | Where | What |
//! |---|---|
//! | the top level | One run: [`Time`], [`ports!`], [`Atomic`] and [`Coupled`] models, the [`RootCoordinator`] |
//! | [`models`] | What goes into a run: distributions, process blocks, model files, built-in models |
//! | [`opt`] | Many runs: replications, confidence intervals, solvers |
//! | [`study`] | Study files |
//! | [`report`] | A result as one offline page, with its plots |
//! | [`diagram`] | Drawings of a model, as SVG and DOT |
//! | [`view`] | A run as one offline page, to step through |
//! | [`debug`] | The debugger, which also goes backwards |
//! | [`starter`] | The first files of a new project |
//! | `cli` | The command line, for your own models too |
//!
//! # Conventions
//!
//! - `with_x` sets, and `x` reads. `a.or(&b)` is `a`, with `b`'s settings where it has none.
//! - An enum of alternatives is a `…Kind`, and an entry in a catalogue is a `…Type`.
//! - In a result, `x` is a point, `response` names what was optimised, `objective` estimates it,
//!   and `conclusion` says it in words. A value that is missing is `None`.
//! - The other crates in signatures are `serde`, `serde_json` and `rand` 0.10.
//! - Items that these pages do not show join the crates to each other. They are no part of the
//!   API, and any release may change them.
//!
//! # From a model to a decision
//!
//! An atomic model is a struct, which is its state, and the four functions of the formalism. This
//! kiln fires a load of pots when it is full, or when the first pot has waited long enough.
//!
//! ```
//! use devs::models::{Distribution, Job, Sink, Source};
//! use devs::opt::{Auto, Driver, Point, Problem, Response, Simulation, Variable};
//! use devs::{Atomic, Context, Coupled, Experiment, Inputs, Model, Outputs, Parameter, Time, ports};
//! use serde::Serialize;
//!
//! #[derive(Clone, Serialize)]
//! struct Kiln { patience: Time, left: Time, pots: Vec<Job> }
//!
//! ports!(Kiln { in POT: Job; out FIRED: Job; count LOADS });
//!
//! impl Atomic for Kiln {
//!     fn time_advance(&self) -> Time {
//!         if self.pots.len() >= 12 { Time::ZERO } else { self.left }
//!     }
//!     fn output(&self, y: &mut Outputs<Self>) {
//!         self.pots.iter().for_each(|pot| y.send(Self::FIRED, pot.clone()));
//!     }
//!     fn internal(&mut self, cx: &mut Context<Self>) {
//!         cx.count(Self::LOADS);
//!         self.pots.clear();
//!         self.left = Time::INFINITY;
//!     }
//!     fn external(&mut self, elapsed: Time, x: &Inputs<Self>, _: &mut Context<Self>) {
//!         self.left = if self.pots.is_empty() { self.patience } else { self.left - elapsed };
//!         self.pots.extend(x.get(Self::POT).cloned());
//!     }
//! }
//!
//! // Couple it to two ready-made blocks, and name its parameter.
//! let model = Model::new("pottery", |params| {
//!     let patience = Time::new(params.number("patience")?);
//!     let mut pottery = Coupled::new("pottery");
//!     let wheel = pottery.add("wheel", Source::every(Distribution::exponential(1.0)?));
//!     let kiln = pottery.add("kiln", Kiln { patience, left: Time::INFINITY, pots: Vec::new() });
//!     let shelf = pottery.add("shelf", Sink::new());
//!     pottery.connect(wheel.port(Source::OUT), kiln.port(Kiln::POT));
//!     pottery.connect(kiln.port(Kiln::FIRED), shelf.port(Sink::IN));
//!     Ok(pottery)
//! })
//! .with_parameter(Parameter::number("patience", 1.0))
//! .with_experiment(Experiment::new().with_until(500));
//!
//! // Estimate: a load takes 1 to begin and 1 more to wait, so there are about 250.
//! let mut driver = Driver::new(Simulation::new(model, Experiment::new()));
//! let summary = driver.replicate(&Point::default(), 30)?;
//! println!("{} loads", summary.measure("kiln.loads").unwrap());
//! # assert!((245.0..255.0).contains(&summary.measure("kiln.loads").unwrap().mean().unwrap()));
//!
//! // Decide: a load costs fuel, and a waiting pot costs goodwill.
//! let cost = Response::new("cost", |_, measures| {
//!     let both = measures.get("kiln.loads").zip(measures.get("shelf.time_in_system"));
//!     Ok(both.map(|(loads, wait)| loads + 30.0 * wait))
//! });
//! let patience = Variable::continuous("patience").with_bounds(0.0, 20.0);
//! let answer = driver.optimize(&Problem::minimize(cost).with_variable(patience), &Auto::new())?;
//! println!("{} costs {}", answer.x(), answer.objective().unwrap());
//! # assert!((3.5..6.0).contains(&answer.x().numbers()[0]));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#[cfg(feature = "cli")]
pub mod cli;
pub mod debug;
pub mod diagram;
mod replay;
pub mod report;
pub mod starter;
pub mod study;
pub mod view;

pub use devs_core::*;
#[doc(inline)]
pub use devs_models as models;
#[doc(inline)]
pub use devs_opt as opt;
