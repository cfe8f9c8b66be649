//! The ports that a file's couplings can name, and what they carry.

use devs_core::Message;
use indexmap::IndexSet;

use super::names::PortList;
use crate::{Datum, Job};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Cargo {
    Job,
    Datum,
    Number,
    Truth,
    Count,
}

/// A type that a file can couple to any other such type, by way of a [`Datum`].
pub(super) trait Freight: Message {
    const CARGO: Cargo;

    fn to_datum(&self) -> Datum;
    fn from_datum(datum: Datum) -> Self;
}

macro_rules! freight {
    ($($type:ty: $cargo:ident, $to:expr, $from:expr;)*) => {$(
        impl Freight for $type {
            const CARGO: Cargo = Cargo::$cargo;

            fn to_datum(&self) -> Datum {
                $to(self)
            }

            fn from_datum(datum: Datum) -> Self {
                $from(datum)
            }
        }
    )*};
}

freight! {
    Job: Job, |job: &Job| job.clone().into(), Job::from;
    Datum: Datum, Datum::clone, std::convert::identity;
    f64: Number, |&number| Datum::Number(number), |x: Datum| x.number().unwrap_or(f64::NAN);
    bool: Truth, |&truth| Datum::Bool(truth), |x: Datum| x.truth().unwrap_or(true);
    usize: Count, |&n| Datum::Number(n as f64), |x: Datum| x.number().map_or(1, |n| n as usize);
}

/// The ports of one direction.
#[derive(Debug, Default)]
pub(super) struct Side {
    pub(super) names: IndexSet<String>,
    pub(super) cargo: Vec<Cargo>,
    /// Those that may well be left unconnected.
    pub(super) optional: Vec<usize>,
}

impl Side {
    pub(super) fn add(&mut self, name: String, cargo: Cargo) {
        if self.names.insert(name) {
            self.cargo.push(cargo);
        }
    }
}

#[derive(Debug, Default)]
pub(super) struct PortSet {
    pub(super) inputs: Side,
    pub(super) outputs: Side,
}

impl PortSet {
    pub(super) fn of_data(inputs: &PortList, outputs: &PortList) -> PortSet {
        let side = |ports: &PortList| Side {
            names: ports.names.clone(),
            cargo: vec![Cargo::Datum; ports.names.len()],
            optional: Vec::new(),
        };
        PortSet { inputs: side(inputs), outputs: side(outputs) }
    }

    pub(super) fn side(&self, is_input: bool) -> &Side {
        if is_input { &self.inputs } else { &self.outputs }
    }

    pub(super) fn side_mut(&mut self, is_input: bool) -> &mut Side {
        if is_input { &mut self.inputs } else { &mut self.outputs }
    }

    pub(super) fn len(&self) -> usize {
        self.inputs.names.len() + self.outputs.names.len()
    }
}
