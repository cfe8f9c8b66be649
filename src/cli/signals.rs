//! Ctrl-C and requests to terminate, which end the work in good order.
//!
//! An outside program has a process group of its own, so no signal reaches it but by way of this.

use std::io::{self, Write};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock};
use std::thread;
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::{flag, low_level};

const TICK: Duration = Duration::from_millis(100);
/// Time enough to kill outside programs and print the result, before a signal acts as it usually does.
const GRACE: Duration = Duration::from_secs(1);

/// The flag that a signal sets. The first call starts listening.
pub(super) fn cancel_flag() -> Arc<AtomicBool> {
    static CANCEL: OnceLock<Arc<AtomicBool>> = OnceLock::new();
    let start = || {
        let cancel = Arc::default();
        // If the system refuses, signals end the process at once, as they otherwise would.
        _ = listen(&cancel);
        cancel
    };
    CANCEL.get_or_init(start).clone()
}

fn listen(cancel: &Arc<AtomicBool>) -> io::Result<()> {
    let (is_overdue, must_end) = (Arc::<AtomicBool>::default(), Arc::<AtomicBool>::default());
    let flags = (cancel.clone(), is_overdue.clone(), must_end.clone());
    thread::Builder::new().spawn(move || watch(&flags.0, &flags.1, &flags.2))?;
    flag::register(SIGTERM, must_end)?;
    for signal in [SIGINT, SIGTERM] {
        flag::register_conditional_default(signal, is_overdue.clone())?;
        flag::register(signal, cancel.clone())?;
    }
    Ok(())
}

/// Sees that work which does not heed the flag can still be ended.
fn watch(cancel: &AtomicBool, is_overdue: &AtomicBool, must_end: &AtomicBool) {
    while !cancel.load(Relaxed) {
        thread::sleep(TICK);
    }
    thread::sleep(GRACE);
    is_overdue.store(true, Relaxed);
    if must_end.load(Relaxed) {
        _ = low_level::emulate_default_handler(SIGTERM);
    }
    if !devs_opt::Cluster::is_lead() {
        return;
    }
    _ = writeln!(
        io::stderr(),
        "\nwaiting for the replications under way; Ctrl-C again quits at once"
    );
}
