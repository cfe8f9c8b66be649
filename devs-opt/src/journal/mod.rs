//! A file of finished replications, from which a study resumes.
//!
//! No solver's state is saved. Every method is a function of the seed and of what it observes, so
//! it is simply run again from the start, and the journal answers for the replications that it has.

mod header;
mod identity;
mod line;
mod record;
mod scan;
mod store;

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

pub use self::identity::Identity;
pub(crate) use self::store::Store;
use crate::Error;

/// A file to which a [`Driver`](crate::Driver) appends each replication as it finishes.
///
/// The same work with the same journal goes on from where it was stopped, and gives exactly the
/// result of an unbroken run. Replications that come from the journal still count against the
/// budget.
///
/// The file is opened and locked when it is first needed, and stays so while a clone lives. A torn
/// last line is dropped. A file that is damaged elsewhere, is in use, or was made with another
/// seed or [`Identity`] is refused, and left as it was. So is one that was begun with a maths
/// library that rounds differently, unless `DEVS_MATHS` is `any` in the environment.
///
/// ```
/// use devs_opt::{Driver, Function, Journal, Point};
///
/// # let folder = tempfile::tempdir().unwrap();
/// # let path = folder.path().join("waits.journal");
/// let driver = || Driver::new(Function::new(|trial| trial.stream("wait").exponential(2.0)));
/// driver().with_journal(Journal::new(&path)).replicate(&Point::default(), 100)?;
///
/// let journal = Journal::new(&path);
/// driver().with_journal(journal.clone()).replicate(&Point::default(), 250)?;
/// assert_eq!(journal.reused(), 100);
/// # Ok::<(), devs_opt::Error>(())
/// ```
#[derive(Clone)]
pub struct Journal(Arc<Shared>);

struct Shared {
    path: PathBuf,
    /// With the identity for which it was opened, the seed apart.
    open: Mutex<Option<(Arc<Store>, Identity)>>,
}

impl Journal {
    /// The journal at this path, which need not exist yet.
    pub fn new(path: impl Into<PathBuf>) -> Journal {
        Journal(Arc::new(Shared { path: path.into(), open: Mutex::default() }))
    }

    /// Where the file is.
    pub fn path(&self) -> &Path {
        &self.0.path
    }

    /// How many replications have been taken from the file, and so were not simulated again.
    pub fn reused(&self) -> u64 {
        locked(&self.0.open).as_ref().map_or(0, |(store, _)| store.reused.load(Relaxed))
    }

    /// How many replications the file held when it was opened.
    pub fn held(&self) -> u64 {
        locked(&self.0.open).as_ref().map_or(0, |(store, _)| store.held())
    }

    /// The first driver to ask gives the journal its seed. Others may have seeds of their own, as
    /// when solvers are compared, since each record names its seed.
    pub(crate) fn open(&self, identity: Identity, seed: u64) -> Result<Arc<Store>, Error> {
        let mut open = locked(&self.0.open);
        let Some((store, known)) = &*open else {
            let store = Store::open(self.path(), &identity.clone().with("the seed", seed))?;
            return Ok(open.insert((Arc::new(store), identity)).0.clone());
        };
        identity.changes(known).map_or(Ok(store.clone()), |changes| {
            let path = self.path().display();
            Err(Error::Invalid(format!("the journal {path} serves another objective: {changes}")))
        })
    }
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl fmt::Debug for Journal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Journal").field(&self.0.path).finish()
    }
}
