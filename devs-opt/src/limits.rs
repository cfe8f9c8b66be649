//! Refusing work whose results would not fit in memory, before it begins.

use devs_core::Limit;

use crate::Error;

/// A replication in flight takes some hundreds of bytes, so more than this go in several batches.
pub(crate) const LARGEST_BATCH: usize = 200_000;

/// For a `task` that keeps something of each replication.
pub(crate) fn admit_replications(count: u64, task: &str) -> Result<(), Error> {
    let fault = format_args!("{count} replications are too many for {task}: ask for fewer");
    Limit::Replications.admit(count, fault).map_err(Error::Invalid)
}

/// For a run that keeps `each` values of every replication, for a `purpose`.
pub(crate) fn admit_values(count: u64, each: usize, purpose: &str) -> Result<(), Error> {
    let fault = format_args!(
        "{count} replications of {each} values each are too many to keep for {purpose}: ask for fewer"
    );
    Limit::KeptValues.admit(count.saturating_mul(each.max(1) as u64), fault).map_err(Error::Invalid)
}
