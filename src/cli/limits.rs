//! `--limit`, and `devs describe limits`.

use std::io::{self, Write};

use devs_core::{Limit, Limits};
use serde_json::json;

use super::arguments::{Json, positive_count};
use super::print;

/// Puts the flags in force. They are read here, since a global flag of `clap` would keep only those
/// on one side of the command's name.
pub(super) fn install(matches: &clap::ArgMatches) {
    let levels = std::iter::successors(Some(matches), |level| Some(level.subcommand()?.1));
    let given = levels.filter_map(|level| level.get_many::<(Limit, u64)>("limit")).flatten();
    let set = |all: Limits, &(limit, value)| all.with(limit, value).expect("`setting` tried it");
    given.fold(Limits::current(), set).install();
}

/// Gives the flag to the program and to each of its commands.
pub(super) fn offer(command: clap::Command) -> clap::Command {
    let flag = clap::Arg::new("limit")
        .long("limit")
        .value_name("NAME=N")
        .value_parser(setting)
        .action(clap::ArgAction::Append)
        .help_heading("Limits")
        .help("Change one of the limits that `describe limits` lists; repeat it for several");
    command.arg(flag.clone()).mut_subcommands(|inner| inner.arg(flag.clone()))
}

fn setting(text: &str) -> Result<(Limit, u64), String> {
    let (name, value) = text.split_once('=').ok_or("write it as NAME=N, such as components=5e6")?;
    let limit = name.trim().parse().map_err(|error| format!("{error}"))?;
    let value = positive_count(value)?;
    Limits::default().with(limit, value).map(|_| (limit, value)).map_err(|error| error.to_string())
}

pub(super) fn describe(json: Json, out: &mut dyn Write) -> io::Result<()> {
    let all = Limit::all().iter();
    if json.json {
        let entry = |limit: &Limit| json!({"name": limit.name(), "value": limit.get(), "description": limit.description()});
        return print::json(out, &json!({"limits": all.map(entry).collect::<Vec<_>>()}));
    }
    writeln!(out, "limits: `--limit NAME=N` changes one, as in `--limit components=5e6`\n")?;
    let row =
        |limit: &Limit| [limit.to_string(), limit.get().to_string(), limit.description().into()];
    print::table(out, "  ", all.map(row))
}
