//! The simulators and the two kinds of coordinator.
//!
//! Both coordinators work on one [`Kernel`](kernel::Kernel), which holds each component's times,
//! bags, streams and measures, and call the models through [`Group`](group::Group)s.

pub(crate) mod classic;
mod delivery;
pub(crate) mod flat;
pub(crate) mod group;
mod id_set;
pub(crate) mod kernel;
pub(crate) mod layout;
pub(crate) mod log;
pub(crate) mod nested;
pub(crate) mod pool;
pub(crate) mod post;
mod prefetch;
mod wheel;
