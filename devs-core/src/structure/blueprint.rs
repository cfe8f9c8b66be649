//! A model that is validated, flattened and ready to start.

use std::fmt;
use std::sync::Arc;

use super::assemble::{Assembly, assemble};
use super::routes::Routes;
use crate::engine::group::{Group, try_clone_all};
use crate::engine::kernel::Place;
use crate::engine::layout::{Extent, OUTPUTS};
use crate::{Coupled, Error, Structure, Time};

/// A coupled model that has been validated and flattened, in its initial state.
///
/// [`RootCoordinator::new`](crate::RootCoordinator::new) makes one itself. Make it apart to check
/// a model without running it, or to pay for that work once and start many runs from copies.
///
/// ```
/// use devs_core::{Blueprint, Coupled, Experiment, Replication};
///
/// let blueprint = Blueprint::new(Coupled::new("empty"))?;
/// for number in 0..3 {
///     let copy = blueprint.try_clone().expect("every atomic model is `Clone`");
///     copy.start(&Experiment::new().with_replication(Replication::new(number)))?.run()?;
/// }
/// # Ok::<(), devs_core::Error>(())
/// ```
pub struct Blueprint {
    pub(crate) plan: Plan,
    pub(crate) groups: Vec<Box<dyn Group>>,
}

/// The part of a blueprint that its copies share.
#[derive(Clone)]
pub(crate) struct Plan {
    pub(crate) structure: Arc<Structure>,
    pub(crate) routes: Routes,
    pub(crate) start: Arc<Start>,
}

/// What only starting a run needs.
pub(crate) struct Start {
    pub(crate) places: Vec<Place>,
    /// Initial elapsed times, sorted by id.
    pub(crate) elapsed: Vec<(u32, Time)>,
    pub(crate) extent: Extent,
    /// The pool of each of the root's inputs.
    pub(crate) root_pools: Arc<[u32]>,
}

impl Blueprint {
    /// Validates and flattens a model.
    ///
    /// # Errors
    /// If a name is repeated or invalid, or a coupling is doubled, crosses a level, loops on
    /// itself or goes from an input straight to an output.
    pub fn new<P>(model: Coupled<P>) -> Result<Blueprint, Error> {
        Blueprint::of(model.network)
    }

    pub(crate) fn of(network: crate::model::network::Network) -> Result<Blueprint, Error> {
        let Assembly { structure, groups, places, elapsed, mut extent, .. } = assemble(network)?;
        let routes = Routes::of(&structure, &places, extent.totals[OUTPUTS])?;
        let inputs = structure.interface(0).inputs().iter();
        let root_pools = inputs.map(|port| extent.pool(port.message)).collect();
        let start = Arc::new(Start { places, elapsed, extent, root_pools });
        Ok(Blueprint { plan: Plan { structure: Arc::new(structure), routes, start }, groups })
    }

    /// The components, ports, couplings and measures.
    pub fn structure(&self) -> &Structure {
        &self.plan.structure
    }

    /// A copy, if every atomic model can be [copied](crate::Ports::duplicate).
    pub fn try_clone(&self) -> Option<Blueprint> {
        Some(Blueprint { plan: self.plan.clone(), groups: try_clone_all(&self.groups)? })
    }
}

impl fmt::Debug for Blueprint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Blueprint").field(self.structure()).finish()
    }
}
