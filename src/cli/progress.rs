//! The progress bar, which appears on a terminal once work has lasted a moment.

use std::io::{self, IsTerminal};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use devs_opt::{Driver, Phase, Progress};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use super::arguments::ManyRuns;

const PATIENCE: Duration = Duration::from_millis(400);
const FRAME: Duration = Duration::from_millis(120);

/// Clears the bar when it is dropped.
pub(super) struct Meter {
    bar: ProgressBar,
    animator: Option<(Sender<()>, JoinHandle<()>)>,
}

impl Meter {
    pub(super) fn start() -> Meter {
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
        Meter { bar, animator }
    }

    /// Applies the flags to a driver, and has it report here.
    pub(super) fn attach(&self, driver: Driver, flags: &ManyRuns) -> Driver {
        let driver = driver.with_threads(flags.threads.unwrap_or(0).into());
        let driver = driver.with_cancel(super::signals::cancel_flag());
        let bar = self.bar.clone();
        flags
            .confidence
            .into_iter()
            .fold(driver, Driver::with_confidence)
            .with_progress(move |now| show(&bar, now))
    }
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
    let best = || progress.best().map(|best| format!("best so far: {best}"));
    bar.set_message(progress.task().map(str::to_owned).or_else(best).unwrap_or_default());
}

impl Drop for Meter {
    fn drop(&mut self) {
        if let Some((done, animator)) = self.animator.take() {
            drop(done);
            _ = animator.join();
        }
        self.bar.finish_and_clear();
    }
}
