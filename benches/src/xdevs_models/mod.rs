//! The workloads for the crate `xdevs`. Its clock is an `f64`, which here counts whole ticks.
//!
//! Its ports are `unsafe`: an input may be read only in δext, and an output written only in λ.

/// The two accessors that every `xdevs` atomic model must have.
macro_rules! component_accessors {
    () => {
        fn get_component(&self) -> &Component {
            &self.component
        }

        fn get_component_mut(&mut self) -> &mut Component {
            &mut self.component
        }
    };
}

mod devstone;
mod queues;

use crate::work::{Counts, Seconds, Work};

pub fn run(work: Work, seconds: &mut Seconds) -> Counts {
    match work {
        Work::Devstone { kind, size } => devstone::run(kind, size, seconds),
        Work::Mm1 { customers } => queues::mm1(customers, seconds),
        Work::Ring { stations, until } => queues::ring(stations, until, seconds),
    }
}
