//! Watching over long work: its journal, and a progress bar that appears on a terminal once the work
//! has lasted a moment.

use std::cell::OnceCell;
use std::env;
use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use devs_opt::{Cluster, Driver, Identity, Journal, Phase, Progress};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use super::arguments::ManyRuns;
use super::print::{counted, point};
use super::subject::Models;

const PATIENCE: Duration = Duration::from_millis(400);
const FRAME: Duration = Duration::from_millis(120);

/// Clears the bar when it is dropped.
pub(super) struct Meter {
    bar: ProgressBar,
    animator: Option<(Sender<()>, JoinHandle<()>)>,
    journal: OnceCell<Journal>,
    is_own_code: bool,
    cluster: Option<Cluster>,
}

impl Meter {
    pub(super) fn start(models: &Models) -> Meter {
        let template =
            "{spinner} {prefix} {bar:28} {human_pos}/{human_len} in {elapsed} {wide_msg}";
        let style = ProgressStyle::with_template(template).expect("the template is well formed");
        let bar = ProgressBar::hidden().with_style(style);
        let animator = io::stderr().is_terminal().then(|| {
            let ((done, wait), bar) = (mpsc::channel::<()>(), bar.clone());
            let goes_on = move |time| wait.recv_timeout(time) == Err(RecvTimeoutError::Timeout);
            let animate = move || {
                if goes_on(PATIENCE) {
                    bar.set_draw_target(ProgressDrawTarget::stderr());
                    while goes_on(FRAME) {
                        bar.tick();
                    }
                }
            };
            (done, thread::spawn(animate))
        });
        let (is_own_code, cluster) = (models.is_own_code(), models.cluster.clone());
        Meter { bar, animator, journal: OnceCell::new(), is_own_code, cluster }
    }

    /// Applies the flags to a driver, and has it report here.
    pub(super) fn attach(&self, driver: Driver, flags: &ManyRuns) -> Driver {
        let is_checked = flags.journal.is_some() || self.cluster.is_some();
        let driver = prepare(driver, flags, self.is_own_code && is_checked);
        let driver = self.cluster.iter().fold(driver, |driver, cluster| {
            cluster.share(driver).expect("only rank 0 runs a command")
        });
        let driver = flags.journal.iter().fold(driver, |driver, path| self.keep(driver, path));
        let (bar, mut journal) = (self.bar.clone(), self.journal.get().cloned());
        flags.confidence.into_iter().fold(driver, Driver::with_confidence).with_progress(
            move |now| {
                show(&bar, now);
                if let Some(journal) = journal.take_if(|journal| has_strayed(journal, now)) {
                    bar.suspend(|| suggest_extending(&journal));
                }
            },
        )
    }

    fn keep(&self, driver: Driver, path: &Path) -> Driver {
        driver.with_journal(self.journal.get_or_init(|| Journal::new(path)).clone())
    }
}

/// Gives a driver what it needs on every rank. `names_program` adds this program to its identity.
pub(super) fn prepare(driver: Driver, flags: &ManyRuns, names_program: bool) -> Driver {
    let program = env::current_exe().ok().filter(|_| names_program);
    let identity =
        program.iter().fold(Identity::new(), |none, file| none.with_file("the program", file));
    let driver = flags.on_failure.into_iter().fold(driver, Driver::with_on_failure);
    let driver =
        flags.replication_timeout.into_iter().fold(driver, Driver::with_replication_timeout);
    driver
        .with_threads(flags.threads.unwrap_or(0).into())
        .with_cancel(super::signals::cancel_flag())
        .with_identity(identity)
}

/// Whether a search simulates afresh while most of its journal lies unused.
fn has_strayed(journal: &Journal, progress: &Progress) -> bool {
    // More than a kill leaves out between the replications that finished.
    const FRESH: u64 = 100;
    let is_lone_search = progress.phase() == Phase::Searching && progress.task().is_none();
    is_lone_search
        && progress.done() > journal.reused() + FRESH
        && journal.held() > 2 * journal.reused() + FRESH
}

fn suggest_extending(journal: &Journal) {
    _ = writeln!(
        io::stderr(),
        "note: this search takes another path than the one in {}, so it reuses little. To go on \
         from where that one ended, keep its budget and solver, and add `--extend N`",
        journal.path().display()
    );
}

fn show(bar: &ProgressBar, progress: &Progress) {
    bar.set_prefix(match progress.phase() {
        Phase::Searching => "searching",
        Phase::Selecting => "selecting",
        Phase::Confirming => "confirming",
        _ => "replicating",
    });
    bar.set_length(progress.total());
    bar.set_position(progress.done());
    let best = || progress.best().map(|best| format!("best so far: {}", point(best)));
    bar.set_message(progress.task().map(str::to_owned).or_else(best).unwrap_or_default());
}

impl Drop for Meter {
    fn drop(&mut self) {
        if let Some((done, animator)) = self.animator.take() {
            drop(done);
            _ = animator.join();
        }
        self.bar.finish_and_clear();
        if let Some(journal) = self.journal.get().filter(|journal| journal.reused() > 0) {
            let reused = counted(journal.reused(), "replication");
            _ = writeln!(io::stderr(), "resumed: {reused} came from {}", journal.path().display());
        }
        if super::signals::is_cancelled() {
            let advice = match self.journal.get().map(|journal| journal.path().display()) {
                Some(path) => format!("Run the same command to go on from {path}"),
                None => "With `--journal FILE`, such work can go on where it stopped".to_owned(),
            };
            _ = writeln!(io::stderr(), "interrupted: any result is partial. {advice}");
        }
    }
}
