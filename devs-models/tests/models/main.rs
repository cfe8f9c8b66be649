//! Tests of the distributions, expressions, blocks, state machines and model files.

mod arrays;
mod blocks;
mod builtins;
mod case_support;
mod cellular;
mod conformance;
mod course;
mod distributions;
mod encodings;
mod expressions;
mod faults;
mod files;
mod fleet;
mod flow;
mod flow_networks;
mod frame;
mod fuel;
mod links;
mod machines;
mod other_formalisms;
mod other_formalisms_in_files;
mod queueing;
mod sources;
mod support;
mod teaching;
