//! Counting the jobs that a block still holds when a run ends.

use devs_core::EndReport;

use crate::Job;

/// Reports these jobs as unfinished. A batch counts as its members.
///
/// The copies that a fork made of a job count as one together, so that the share of unfinished
/// jobs is true. In a run that is at rest each counts in full, since each is stuck where it is.
pub(super) fn report_jobs<'a>(report: &mut EndReport, jobs: impl IntoIterator<Item = &'a Job>) {
    let splits_copies = !report.is_at_rest();
    let total: f64 = jobs.into_iter().map(|job| weight(job, splits_copies)).sum();
    report.jobs_held(total.round() as usize);
}

fn weight(job: &Job, splits_copies: bool) -> f64 {
    let whole = match job.members() {
        [] => 1.0,
        members => members.iter().map(|member| weight(member, splits_copies)).sum(),
    };
    let copies: f64 = job.branches().iter().map(|branch| branch.of as f64).product();
    if splits_copies { whole / copies } else { whole }
}
