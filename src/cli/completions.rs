//! `devs completions`.

use std::io::Write;

use clap::Args;
use clap_complete::Shell;

use super::failure::Failure;
use super::output::program_name;

#[derive(Args)]
pub(super) struct Completions {
    /// The shell that is to read the script
    shell: Shell,
}

pub(super) fn completions(
    arguments: &Completions,
    mut command: clap::Command,
    out: &mut dyn Write,
) -> Result<(), Failure> {
    let name = program_name();
    // The scripts hold the name unquoted, and join it to the commands' names with `__`.
    let is_plain = |letter: char| letter.is_alphanumeric() || "-_.".contains(letter);
    if !name.chars().all(is_plain) || name.contains("__") || name.ends_with('_') {
        return Err(Failure::input(format_args!(
            "a script cannot complete `{name}`: rename the program to words joined by `-` or `_`"
        )));
    }
    // The generator panics if a write fails, as it does on a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut command, name, &mut script);
    Ok(out.write_all(&script)?)
}
