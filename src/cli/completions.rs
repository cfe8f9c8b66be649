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
    // The scripts hold the name unquoted.
    if !name.chars().all(|letter| letter.is_alphanumeric() || "-_.".contains(letter)) {
        return Err(Failure::input(format_args!(
            "a script cannot complete `{name}`: rename the program to words joined by `-` or `_`"
        )));
    }
    // The generator's Bash script loses its way after a hyphen in the name. So it gets a name with
    // none, and only the lines that register the script get the true one.
    let is_bash = arguments.shell == Shell::Bash;
    let inner = if is_bash { name.replace('-', "_") } else { name.clone() };
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut command, &inner, &mut script);
    for line in String::from_utf8_lossy(&script).lines() {
        match line.strip_suffix(&inner).filter(|_| line.trim_start().starts_with("complete -F")) {
            Some(start) => writeln!(out, "{start}{name}")?,
            None => writeln!(out, "{line}")?,
        }
    }
    Ok(())
}
