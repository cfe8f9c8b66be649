//! What a modeller writes: atomic and coupled models, and their ports.

pub(crate) mod adapter;
pub(crate) mod atomic;
pub(crate) mod context;
pub(crate) mod coupled;
pub(crate) mod coupling;
pub(crate) mod end_report;
pub(crate) mod handle;
pub(crate) mod inputs;
pub(crate) mod interface;
pub(crate) mod macros;
pub(crate) mod message;
pub(crate) mod network;
pub(crate) mod outputs;
pub(crate) mod ramp;
pub(crate) mod select;
