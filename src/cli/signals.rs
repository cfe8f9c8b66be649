//! Ctrl-C and requests to terminate, which end the work in good order.
//!
//! An outside program has a process group of its own, so no signal reaches it but by way of this.

use std::ffi::c_int;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError};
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
    /// The number of the latest signal, or 0.
    latest: Arc<AtomicUsize>,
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
    let mut files = SIGNALS.scratch_files();
    File::create_new(path).inspect(|_| files.push(path.to_owned()))
}

/// Has a signal wait for this work before it ends the process.
pub(super) fn undisturbed<T>(work: impl FnOnce() -> T) -> T {
    let _held = SIGNALS.scratch_files();
    work()
}

/// Lets a signal that came end the process, so that a script does not go on with a partial result.
pub(super) fn die_if_signalled() {
    if let Some(signals) = LazyLock::get(&SIGNALS).filter(|signals| signals.cancel.load(Relaxed)) {
        signals.die();
    }
}

/// Makes a write beyond `ulimit -f` an error, where it would kill the process.
pub(super) fn survive_size_limit() {
    #[cfg(unix)]
    let _ = flag::register(signal_hook::consts::SIGXFSZ, Arc::default());
}

fn listen(signals: &Arc<Signals>) -> io::Result<()> {
    let watched = signals.clone();
    thread::Builder::new().spawn(move || watched.watch())?;
    for signal in wanted_signals() {
        let own = if signal == SIGINT { &signals.interrupt } else { &signals.terminate };
        flag::register_usize(signal, signals.latest.clone(), signal as usize)?;
        flag::register(signal, own.clone())?;
        flag::register(signal, signals.cancel.clone())?;
    }
    Ok(())
}

/// A signal that was inherited as ignored stays so, as `nohup` and a script's `&` rely on.
fn wanted_signals() -> Vec<c_int> {
    #[cfg(unix)]
    if let Some(ignored) = ignored_signals() {
        use signal_hook::consts::{SIGHUP, SIGQUIT};
        let is_wanted = |signal: &c_int| ignored & (1 << (signal - 1)) == 0;
        return [SIGHUP, SIGINT, SIGQUIT, SIGTERM].into_iter().filter(is_wanted).collect();
    }
    vec![SIGINT, SIGTERM]
}

/// A bit for each signal. Only Linux tells this to safe code.
#[cfg(unix)]
fn ignored_signals() -> Option<u128> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"))?;
    u128::from_str_radix(mask.trim(), 16).ok()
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
        self.die();
    }

    fn die(&self) {
        // The lock is kept, so that no more are made.
        let files = self.scratch_files();
        files.iter().for_each(|file| _ = fs::remove_file(file));
        _ = low_level::emulate_default_handler(self.latest.load(Relaxed) as c_int);
    }

    fn scratch_files(&self) -> MutexGuard<'_, Vec<PathBuf>> {
        self.scratch_files.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn wait(&self) {
        while !self.interrupt.load(Relaxed) && !self.terminate.load(Relaxed) {
            thread::sleep(TICK);
        }
    }
}
