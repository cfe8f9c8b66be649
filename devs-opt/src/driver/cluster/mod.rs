//! Replications on the ranks of an MPI job.
//!
//! Rank 0 has the driver. Its [`Crew`] claims trials from a job as one more helper thread would,
//! and sends them as orders to the threads of the other ranks, which [`serve`].

mod crew;
mod dispatch;
mod launch;
mod link;
#[cfg(feature = "mpi")]
mod post;
mod serve;
mod wire;

use std::fmt::Display;
use std::sync::Arc;

pub(super) use self::crew::Crew;
use self::launch::Launch;
use self::link::Link;
use self::wire::Greeting;
use crate::{Driver, Error};

/// The processes, or ranks, that `mpirun` or `srun` started together. A process that was started
/// in any other way is a cluster of one.
///
/// Every rank makes the same driver and [shares](Cluster::share) it. Results are those of a single
/// process. More than one rank needs the cargo feature `mpi`.
///
/// ```
/// use devs_opt::{Cluster, Driver, Function, Point};
///
/// let cluster = Cluster::join()?;
/// let wait = Function::new(|trial| trial.stream("wait").exponential(2.0));
/// if let Some(mut driver) = cluster.share(Driver::new(wait)) {
///     // Only rank 0 comes here.
///     let summary = driver.replicate(&Point::default(), 1000)?;
///     assert!(summary.measure("objective").unwrap().covers(2.0));
/// }
/// # Ok::<(), devs_opt::Error>(())
/// ```
#[derive(Clone)]
pub struct Cluster(Option<Arc<Link>>);

impl Cluster {
    /// Starts MPI, if a launcher started several ranks and `DEVS_CLUSTER` is not `off` in the
    /// environment. Every rank must call this, once. MPI ends when the cluster and the drivers
    /// that it shares are dropped.
    ///
    /// # Errors
    ///
    /// There are several ranks but no feature `mpi`, or MPI does not connect them.
    pub fn join() -> Result<Cluster, Error> {
        let link = Launch::of_this_process().map(Link::open).transpose();
        Ok(Cluster(link.map_err(Error::Invalid)?.map(Arc::new)))
    }

    /// Whether this process is rank 0 or alone, and so the one to print and write. It needs no MPI.
    pub fn is_lead() -> bool {
        Launch::of_this_process().is_none_or(|launch| launch.rank == 0)
    }

    /// The number of ranks.
    pub fn size(&self) -> usize {
        self.0.as_ref().map_or(1, |link| link.launch.size)
    }

    /// On rank 0, gives back the driver, which now spreads its replications over all ranks. Any
    /// other rank runs replications until rank 0 drops that driver, and then gets `None`.
    ///
    /// Give the driver its threads, identity and cancel flag first. The threads are per rank, and
    /// by default the ranks that may use the same cores divide them. If a rank has another
    /// [`Identity`](crate::Identity) or maths library than rank 0, or an earlier driver is still
    /// shared, the driver gives an error instead of results. `DEVS_MATHS=any` in the environment
    /// allows any maths library.
    #[must_use]
    pub fn share(&self, mut driver: Driver) -> Option<Driver> {
        let Some(link) = &self.0 else { return Some(driver) };
        let identity = driver.pool.objective().identity().and(&driver.identity);
        let greeting = Greeting::new(identity, driver.pool.threads);
        if link.launch.rank > 0 {
            serve::serve(link, greeting, driver);
            return None;
        }
        let crew = Crew::gather(link, &greeting, driver.pool.caller.objective.clone());
        driver.pool.threads = Some(crew.own_threads);
        driver.pool.crew = Some(crew);
        Some(driver)
    }

    /// Takes the place of [`share`](Cluster::share) on a rank that could not make its driver:
    /// rank 0's driver then gives the reason as its error. On rank 0 it does nothing.
    pub fn decline(&self, reason: impl Display) {
        if let Some(link) = self.0.as_ref().filter(|link| link.launch.rank > 0) {
            serve::decline(link, reason.to_string());
        }
    }
}
