//! Ctrl-C and requests to terminate, which end the work in good order.
//!
//! An outside program has a process group of its own, so no signal reaches it but by way of this.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, LazyLock, Mutex, PoisonError};
use std::thread;
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::{flag, low_level};

const TICK: Duration = Duration::from_millis(50);
/// Time enough to kill outside programs and print the result, before a signal acts as it usually does.
const GRACE: Duration = Duration::from_secs(1);

#[derive(Default)]
struct Signals {
    cancel: Arc<AtomicBool>,
    interrupt: Arc<AtomicBool>,
    terminate: Arc<AtomicBool>,
    /// Whether some work watches `cancel`. If none does, a signal ends the process at once.
    is_heeded: AtomicBool,
    scratch_files: Mutex<Vec<PathBuf>>,
}

/// Its first use starts the listening.
static SIGNALS: LazyLock<Arc<Signals>> = LazyLock::new(|| {
    let signals = Arc::default();
    // If the system refuses, signals end the process at once, as they otherwise would.
    _ = listen(&signals);
    signals
});

/// The flag that a signal sets.
pub(super) fn cancel_flag() -> Arc<AtomicBool> {
    SIGNALS.is_heeded.store(true, Relaxed);
    SIGNALS.cancel.clone()
}

pub(super) fn is_cancelled() -> bool {
    SIGNALS.cancel.load(Relaxed)
}

/// Creates a file that is removed if a signal ends the process.
pub(super) fn create_scratch_file(path: &Path) -> io::Result<File> {
    let mut files = SIGNALS.scratch_files.lock().unwrap_or_else(PoisonError::into_inner);
    File::create_new(path).inspect(|_| files.push(path.to_owned()))
}

/// Makes a write beyond `ulimit -f` an error, where it would kill the process.
pub(super) fn survive_size_limit() {
    #[cfg(unix)]
    let _ = flag::register(signal_hook::consts::SIGXFSZ, Arc::default());
}

fn listen(signals: &Arc<Signals>) -> io::Result<()> {
    let watched = signals.clone();
    thread::Builder::new().spawn(move || watched.watch())?;
    for (signal, own) in [(SIGINT, &signals.interrupt), (SIGTERM, &signals.terminate)] {
        flag::register(signal, own.clone())?;
        flag::register(signal, signals.cancel.clone())?;
    }
    Ok(())
}

impl Signals {
    /// Sees that work which does not heed the flag can still be ended.
    fn watch(&self) {
        self.wait();
        if self.is_heeded.load(Relaxed) {
            thread::sleep(GRACE);
            self.interrupt.store(false, Relaxed);
            if !self.terminate.load(Relaxed) {
                let advice = "waiting for the replications under way; Ctrl-C again quits at once";
                if devs_opt::Cluster::is_lead() {
                    _ = writeln!(io::stderr(), "\n{advice}");
                }
                self.wait();
            }
        }
        // The lock is kept, so that no more are made.
        let files = self.scratch_files.lock().unwrap_or_else(PoisonError::into_inner);
        files.iter().for_each(|file| _ = fs::remove_file(file));
        let signal = if self.terminate.load(Relaxed) { SIGTERM } else { SIGINT };
        _ = low_level::emulate_default_handler(signal);
    }

    fn wait(&self) {
        while !self.interrupt.load(Relaxed) && !self.terminate.load(Relaxed) {
            thread::sleep(TICK);
        }
    }
}
