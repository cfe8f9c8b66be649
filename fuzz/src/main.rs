//! The harnesses of `tests/fuzz` under libFuzzer. `fuzz/run` builds and starts it.
//!
//! `FUZZ_TARGET` names the harness, and `FUZZ_FOLDER` is where its seeds, dictionary and account go.

#![no_main]

#[path = "../../tests/fuzz/targets/mod.rs"]
mod targets;

use std::fs::{self, File};
use std::io::{self, Write};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{LazyLock, OnceLock};
use std::time::Duration;
use std::{env, process, thread};

use cpu_time::ProcessTime;
use libfuzzer_sys::{fuzz_mutator, fuzz_target, fuzzer_mutate};
use targets::{Mutator, Target};

/// In processor time, so that a busy machine raises no false alarm.
const HANG: Duration = Duration::from_secs(10);

static TARGET: LazyLock<&Target> =
    LazyLock::new(|| Target::named(&env::var("FUZZ_TARGET").expect("FUZZ_TARGET names a target")));
static MUTATOR: LazyLock<Mutator> = LazyLock::new(|| Mutator::new(&TARGET));
static EXECUTIONS: AtomicU64 = AtomicU64::new(0);
/// Holds the input in hand, since libFuzzer cannot save one that overflows the stack.
static LATEST: OnceLock<File> = OnceLock::new();

// libfuzzer-sys aborts in its panic hook, so a panic counts even where the library would catch it.
fuzz_target!(init: start().expect("FUZZ_FOLDER can be written"), |input: &[u8]| {
    EXECUTIONS.fetch_add(1, Relaxed);
    if let Some(file) = LATEST.get() {
        let kept = file.write_all_at(input, 0).and_then(|()| file.set_len(input.len() as u64));
        kept.expect("the input can be written");
    }
    (TARGET.run)(input);
});

fuzz_mutator!(|data: &mut [u8], size: usize, most: usize, seed: u32| {
    if seed.is_multiple_of(2) {
        return fuzzer_mutate(data, size, most);
    }
    let changed = MUTATOR.mutate(&data[..size], seed.into());
    let size = changed.len().min(most);
    data[..size].copy_from_slice(&changed[..size]);
    size
});

fn start() -> io::Result<()> {
    let Some(folder) = env::var_os("FUZZ_FOLDER").map(PathBuf::from) else { return Ok(()) };
    if !folder.join("dictionary").exists() {
        sow(&folder)?;
    }
    let account = File::options().append(true).create(true).open(folder.join("account"))?;
    let latest = File::create(folder.join("latest"))?;
    LATEST.get_or_init(|| latest);
    thread::spawn(|| watch(account));
    Ok(())
}

fn sow(folder: &Path) -> io::Result<()> {
    for (number, seed) in MUTATOR.seeds.iter().enumerate() {
        fs::write(folder.join(format!("corpus/seed-{number}")), seed)?;
    }
    let escaped = |word: &String| word.bytes().map(|byte| format!("\\x{byte:02x}")).collect();
    let lines = MUTATOR.words.iter().map(escaped).map(|word: String| format!("\"{word}\"\n"));
    fs::write(folder.join("dictionary"), lines.collect::<String>())
}

/// Adds a line to the account for each second of processor time, with the executions in it, and
/// aborts on a hang, which makes libFuzzer save the input.
fn watch(mut account: File) {
    let clock = ProcessTime::now();
    let (mut seconds, mut counted) = (0, 0);
    let (mut latest, mut since) = (0, Duration::ZERO);
    loop {
        thread::sleep(Duration::from_millis(250));
        let (now, executions) = (clock.elapsed(), EXECUTIONS.load(Relaxed));
        while seconds < now.as_secs() {
            writeln!(account, "{}", executions - counted).expect("the account can be written");
            (seconds, counted) = (seconds + 1, executions);
        }
        if executions != latest {
            (latest, since) = (executions, now);
        } else if now - since > HANG {
            eprintln!("hang: one input has taken {HANG:?} of processor time");
            process::abort();
        }
    }
}
