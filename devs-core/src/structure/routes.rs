//! Closure under coupling: where a value ends up, with the levels in between left out.

use std::ops::Range;
use std::sync::Arc;

use petgraph::visit::EdgeRef;

use super::Structure;
use crate::engine::kernel::Place;
use crate::engine::layout::{INPUTS, OUTPUTS};
use crate::engine::pool::Translation;
use crate::engine::post::Post;
use crate::model::network::Wire;
use crate::{Error, Limit};

/// The last stop of a route.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Stop {
    /// The bag of an atomic model's input port, or `Stop::DETOUR`.
    pub(crate) bag: u32,
    /// That model's id, or an index into the detours.
    pub(crate) owner: u32,
}

impl Stop {
    pub(crate) const NOWHERE: Stop = Stop { bag: u32::MAX, owner: u32::MAX };
    pub(crate) const DETOUR: u32 = u32::MAX;
    /// In `Routes::outlets`: the owner is an index into `Routes::lists`.
    const LIST: u32 = u32::MAX - 1;
    /// Likewise, for a list that an earlier outlet has too, and whose stops are all different bags.
    pub(crate) const SHARED: u32 = u32::MAX - 2;
    /// Added to the bags of a [wide](Post::WIDE) model, which keeps them off the quick ways of
    /// delivery at no cost to other models.
    pub(crate) const WIDE: u32 = 1 << 31;

    /// An input port of the atomic model that has these `bags`.
    pub(crate) fn at(owner: u32, bags: &Range<usize>, port: u32) -> Stop {
        let mark = if bags.len() >= Post::WIDE { Stop::WIDE } else { 0 };
        Stop { bag: mark + bags.start as u32 + port, owner }
    }
}

/// A route that translates the value or leaves the root.
pub(crate) struct Detour {
    pub(crate) translations: Vec<(Translation, u32)>,
    /// If the owner is the root, the bag is the number of its output port.
    pub(crate) stop: Stop,
}

/// The routes from every outlet: each atomic model's outputs, and then the root's inputs.
/// An outlet's routes are in the order of a depth-first walk along the couplings as they were
/// made, which is also the order in which the nested coordinators deliver.
#[derive(Clone)]
pub(crate) struct Routes {
    /// Each outlet's only stop, or a `Stop::LIST` if it has several or none.
    pub(crate) outlets: Arc<[Stop]>,
    /// Where each list starts in `stops`, and where the last one ends.
    lists: Arc<[u32]>,
    stops: Arc<[Stop]>,
    pub(crate) detours: Arc<[Detour]>,
    pub(crate) first_root_input: usize,
}

/// A coupling, seen from its start.
#[derive(Clone, Copy, Default)]
struct Hop {
    component: u32,
    port: u32,
    translation: u32,
    /// The coupled model that made it.
    within: u32,
}

/// The couplings from each pin: a component's outputs, followed by a coupled one's inputs.
struct Hops<'a> {
    structure: &'a Structure,
    first_pins: Vec<u32>,
    starts: Vec<u32>,
    hops: Vec<Hop>,
}

impl<'a> Hops<'a> {
    fn of(structure: &'a Structure) -> Hops<'a> {
        let mut pins = 0;
        let first_pins = (0..structure.len()).map(|id| {
            let interface = structure.interface(id);
            let inputs = structure.wiring(id).map_or(0, |_| interface.inputs().len());
            let first = pins;
            pins += (interface.outputs().len() + inputs) as u32;
            first
        });
        let first_pins = first_pins.collect();
        let mut this = Hops { structure, first_pins, starts: Vec::new(), hops: Vec::new() };
        // A counting sort by pin, which keeps each pin's couplings in order.
        let mut starts = vec![0; pins as usize + 2];
        this.for_each_coupling(|pin, _| starts[pin + 2] += 1);
        (2..starts.len()).for_each(|pin| starts[pin] += starts[pin - 1]);
        let mut hops = vec![Hop::default(); starts[pins as usize + 1] as usize];
        this.for_each_coupling(|pin, hop| {
            hops[starts[pin + 1] as usize] = hop;
            starts[pin + 1] += 1;
        });
        (this.starts, this.hops) = (starts, hops);
        this
    }

    fn for_each_coupling(&self, mut visit: impl FnMut(usize, Hop)) {
        for within in 0..self.structure.len() {
            let Some(wiring) = self.structure.wiring(within) else { continue };
            for edge in wiring.graph.edge_references() {
                let (Wire { from, to, translation }, source) =
                    (*edge.weight(), wiring.id(edge.source()));
                let hop =
                    Hop { component: wiring.id(edge.target()), port: to, translation, within };
                visit(self.pin(source, source == within, from), hop);
            }
        }
    }

    fn pin(&self, id: u32, is_input: bool, port: u32) -> usize {
        let outputs = if is_input { self.structure.interface(id).outputs().len() } else { 0 };
        (self.first_pins[id as usize] + port) as usize + outputs
    }

    fn from(&self, id: u32, is_input: bool, port: u32) -> &[Hop] {
        let pin = self.pin(id, is_input, port);
        &self.hops[self.starts[pin] as usize..self.starts[pin + 1] as usize]
    }
}

struct Walk<'a> {
    hops: &'a Hops<'a>,
    places: &'a [Place],
    /// For each level of the walk: the couplings left, and the translations met on the way there.
    stack: Vec<(&'a [Hop], usize)>,
    translations: Vec<(Translation, u32)>,
    lists: Vec<u32>,
    stops: Vec<Stop>,
    detours: Vec<Detour>,
    /// The stops that did not need storing again.
    shared: usize,
    is_latest_plain: Option<bool>,
    effort: usize,
}

impl Walk<'_> {
    /// The couplings that may be followed for each route that is allowed.
    const HOPS_PER_ROUTE: usize = 10;
    /// A detour takes as much memory as this many plain routes.
    const DETOUR_WEIGHT: usize = 32;

    fn routes_from(&mut self, id: u32, is_input: bool, port: u32) -> Result<Stop, Error> {
        let structure = self.hops.structure;
        // Ports that fan out at every level multiply routes, so a small model can have too many.
        let (start, most) = (self.stops.len(), Limit::Routes.size());
        self.stack.push((self.hops.from(id, is_input, port), 0));
        while let Some((left, translated)) = self.stack.last_mut() {
            let Some(hop) = left.split_off_first() else {
                self.stack.pop();
                continue;
            };
            self.translations.truncate(*translated);
            if hop.translation != Wire::PLAIN {
                let wiring = structure.wiring(hop.within).expect("a coupled model made it");
                self.translations.push(wiring.translations[hop.translation as usize].clone());
            }
            if let Some(layout) = structure.layout(hop.component) {
                let bags = layout.range(INPUTS, self.places[hop.component as usize].slot);
                self.arrive(Stop::at(hop.component, &bags, hop.port));
            } else if hop.component == 0 {
                self.arrive(Stop { bag: hop.port, owner: 0 });
            } else {
                let onward = self.hops.from(hop.component, hop.component != hop.within, hop.port);
                self.stack.push((onward, self.translations.len()));
            }
            self.effort += 1;
            let size = self.stops.len() + self.shared + self.detours.len() * Walk::DETOUR_WEIGHT;
            if size > most || self.effort / Walk::HOPS_PER_ROUTE > most {
                return Err(Error::invalid(format_args!(
                    "the couplings from `{}` multiply into too many routes: look for ports that \
                     fan out again at every level, {}",
                    structure.component(id).end(is_input, port),
                    Limit::Routes.advice()
                )));
            }
        }
        if self.stops.len() == start + 1 {
            return Ok(self.stops.swap_remove(start));
        }
        // Neighbours that feed the same ports share one list.
        let (earlier, new) = self.stops.split_at(start);
        let is_repeat =
            matches!(self.lists[..], [.., latest, _] if earlier[latest as usize..] == *new);
        let mut kind = Stop::LIST;
        if is_repeat {
            if *self.is_latest_plain.get_or_insert_with(|| is_plain(new)) {
                kind = Stop::SHARED;
            }
            self.shared += new.len();
            self.stops.truncate(start);
        } else {
            self.lists.push(self.stops.len() as u32);
            self.is_latest_plain = None;
        }
        Ok(Stop { bag: kind, owner: self.lists.len() as u32 - 2 })
    }

    fn arrive(&mut self, stop: Stop) {
        if self.translations.is_empty() && stop.owner != 0 {
            self.stops.push(stop);
        } else {
            self.effort += self.translations.len() * Walk::DETOUR_WEIGHT;
            self.stops.push(Stop { bag: Stop::DETOUR, owner: self.detours.len() as u32 });
            self.detours.push(Detour { translations: self.translations.clone(), stop });
        }
    }
}

/// Whether there are stops, and each is a bag of a narrow model that no other is.
fn is_plain(stops: &[Stop]) -> bool {
    let mut bags: Vec<u32> = stops.iter().map(|stop| stop.bag).collect();
    bags.sort_unstable();
    bags.last().is_some_and(|&last| last < Stop::WIDE) && bags.is_sorted_by(|a, b| a < b)
}

impl Routes {
    pub(super) fn of(
        structure: &Structure,
        places: &[Place],
        outlets: usize,
    ) -> Result<Routes, Error> {
        let hops = Hops::of(structure);
        let mut walk = Walk {
            hops: &hops,
            places,
            stack: Vec::new(),
            translations: Vec::new(),
            lists: vec![0],
            stops: Vec::new(),
            detours: Vec::new(),
            shared: 0,
            is_latest_plain: None,
            effort: 0,
        };
        let root_inputs = structure.interface(0).inputs().len();
        let mut table: Arc<[Stop]> =
            std::iter::repeat_n(Stop::NOWHERE, outlets + root_inputs).collect();
        let stops = Arc::make_mut(&mut table);
        for (id, place) in (0..).zip(places) {
            let Some(layout) = structure.layout(id) else { continue };
            for (port, outlet) in (0..).zip(layout.range(OUTPUTS, place.slot)) {
                stops[outlet] = walk.routes_from(id, false, port)?;
            }
        }
        for (port, stop) in (0..).zip(&mut stops[outlets..]) {
            *stop = walk.routes_from(0, true, port)?;
        }
        Ok(Routes {
            outlets: table,
            lists: walk.lists.into(),
            stops: walk.stops.into(),
            detours: walk.detours.into(),
            first_root_input: outlets,
        })
    }

    #[inline(always)]
    pub(crate) fn from(&self, outlet: usize) -> &[Stop] {
        match &self.outlets[outlet] {
            &Stop { bag: Stop::LIST | Stop::SHARED, owner: list } => {
                let list = list as usize;
                &self.stops[self.lists[list] as usize..self.lists[list + 1] as usize]
            }
            only => std::slice::from_ref(only),
        }
    }
}
