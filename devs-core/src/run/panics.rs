//! Turning a model's panic into an error.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

thread_local! {
    static IS_GUARDED: Cell<bool> = const { Cell::new(false) };
    static LOCATION: Cell<Option<String>> = const { Cell::new(None) };
}

/// Keeps Rust from printing the panics that a run turns into errors, and adds the panic's file and
/// line to the error instead.
///
/// It wraps the process's panic hook, so it is for a program to call and not a library. Other
/// panics print as before, and so do all when `RUST_BACKTRACE` is set.
///
/// ```
/// devs_core::quiet_model_panics();
/// ```
pub fn quiet_model_panics() {
    static INSTALL: Once = Once::new();
    INSTALL.call_once(|| {
        let wants_backtrace = std::env::var_os("RUST_BACKTRACE").is_some_and(|value| value != "0");
        let previous = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if IS_GUARDED.get() {
                LOCATION.set(info.location().map(ToString::to_string));
            }
            if wants_backtrace || !IS_GUARDED.get() {
                previous(info);
            }
        }));
    });
}

/// Runs a model's code. If it panics, the error is the panic's message.
pub(crate) fn guard<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    let was_guarded = IS_GUARDED.replace(true);
    // A run that has panicked is only inspected afterwards, never continued.
    let result = panic::catch_unwind(AssertUnwindSafe(work));
    IS_GUARDED.set(was_guarded);
    result.map_err(|payload| {
        let text = payload.downcast_ref::<String>().map(String::as_str);
        let text = text.or(payload.downcast_ref::<&str>().copied()).unwrap_or("no message");
        LOCATION.take().map_or_else(|| text.to_owned(), |at| format!("{text} ({at})"))
    })
}
