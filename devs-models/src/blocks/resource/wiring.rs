//! Coupling resources from Rust.

use devs_core::{Child, Coupled, InputArray, OutputArray};

use super::{Resource, ResourceReply, ResourceRequest};

/// Adds resources to a coupled model, and joins them so that a deadlock among them is found.
///
/// ```
/// use devs_core::{Coupled, Experiment, RootCoordinator};
/// use devs_models::{Release, Resource, Resources, Seize, Server, Source};
///
/// let (mut shop, mut resources) = (Coupled::new("shop"), Resources::new());
/// let crew = resources.add(&mut shop, "crew", Resource::new(3));
/// let cars = shop.add("cars", Source::at([0.0, 1.0]));
/// let take = Seize::new(2.0).attach(&mut shop, "take", &[crew]);
/// let mend = shop.add("mend", Server::new(5.0).with_servers(usize::MAX));
/// let give = Release::all().attach(&mut shop, "give", &[crew]);
/// shop.connect(cars.port(Source::OUT), take.port(Seize::IN));
/// shop.connect(take.port(Seize::OUT), mend.port(Server::IN));
/// shop.connect(mend.port(Server::OUT), give.port(Release::IN));
///
/// let day = RootCoordinator::new(shop, &Experiment::new())?.run()?;
/// assert_eq!(day.value("crew.wait_max"), Some(4.0));
/// # Ok::<(), devs_core::Error>(())
/// ```
#[derive(Debug, Default)]
pub struct Resources {
    /// The first one added watches the others.
    watcher: Option<Child<Resource>>,
}

impl Resources {
    /// None yet.
    pub fn new() -> Resources {
        Resources::default()
    }

    /// Adds a resource to the coupled model, which must be the same at every call.
    pub fn add<P>(
        &mut self,
        model: &mut Coupled<P>,
        name: &str,
        resource: Resource,
    ) -> Child<Resource> {
        let child = model.add(name, resource.with_name(name));
        match self.watcher {
            Some(first) => model.connect(child.port(Resource::REPORT), first.port(Resource::WATCH)),
            None => self.watcher = Some(child),
        }
        child
    }
}

/// Couples a block's requests and replies to each resource of a set, in order.
pub(super) fn couple_to_set<P, M>(
    model: &mut Coupled<P>,
    client: Child<M>,
    (request, reply): (OutputArray<M, ResourceRequest>, InputArray<M, ResourceReply>),
    set: &[Child<Resource>],
) {
    for (member, resource) in set.iter().enumerate() {
        model.connect(client.port(request.at(member)), resource.port(Resource::REQUEST));
        model.connect(resource.port(Resource::REPLY), client.port(reply.at(member)));
    }
}
