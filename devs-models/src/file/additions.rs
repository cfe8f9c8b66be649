//! The ports and couplings that links add to a coupled model.

use std::collections::{HashMap, HashSet};

use indexmap::IndexSet;

use super::build::Carrier;
use super::layout::Layout;
use super::linking::Site;
use crate::reader::Place;

/// A port by its name, of a member or else of the instance itself.
pub(super) type Terminal = (Option<usize>, String);

/// What links add to one instance.
#[derive(Default)]
pub(super) struct Additions<'a> {
    /// Each port's name, and whether it is an input.
    pub(super) ports: IndexSet<(String, bool)>,
    pub(super) carriers: Vec<Carrier>,
    pub(super) couplings: Vec<(Terminal, Terminal, Carrier, &'a Place)>,
    /// The port that carries the messages of each output across the instance's border.
    crossings: HashMap<(Site, String), usize>,
    made: HashSet<(Terminal, Terminal)>,
}

impl<'a> Additions<'a> {
    /// The port by which an output's messages cross the border. It is named after that output.
    pub(super) fn crossing(
        &mut self,
        output: &(Site, String),
        owner: &str,
        is_input: bool,
        layout: &Layout<'_>,
        carrier: Carrier,
    ) -> String {
        let position = *self.crossings.entry(output.clone()).or_insert_with(|| {
            let stem = format!("{owner}_{}", output.1);
            let (mut name, mut number) = (stem.clone(), self.ports.len());
            while layout.ports.side(is_input).names.contains(&name)
                || !self.ports.insert((name, is_input))
            {
                number += 1;
                name = format!("{stem}_{number}");
            }
            self.carriers.push(carrier);
            self.ports.len() - 1
        });
        self.ports[position].0.clone()
    }

    pub(super) fn couple(
        &mut self,
        from: Terminal,
        to: Terminal,
        carrier: Carrier,
        place: &'a Place,
    ) {
        if self.made.insert((from.clone(), to.clone())) {
            self.couplings.push((from, to, carrier, place));
        }
    }
}
