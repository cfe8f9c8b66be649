//! The page of commands names what `--help` does.

use std::collections::BTreeSet;

use super::assert_none;
use super::page::{Page, book};
use crate::devs;

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_ascii_alphanumeric() && c != '-')
}

fn flags(text: &str) -> impl Iterator<Item = String> {
    let is_flag = |word: &&str| {
        word.strip_prefix("--").is_some_and(|name| name.starts_with(char::is_alphabetic))
    };
    words(text).filter(is_flag).map(str::to_owned)
}

#[test]
fn the_page_has_every_command_and_flag_and_no_other() {
    let help = devs("--help").ok();
    let listing = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let commands: Vec<&str> = (listing.take_while(|line| !line.is_empty()))
        .filter_map(|line| line.strip_prefix("  ")?.split(' ').next())
        .filter(|name| !name.is_empty())
        .collect();
    let mut real: BTreeSet<String> = flags(&help).collect();
    for command in commands {
        real.insert(format!("devs {command}"));
        real.extend(flags(&devs(&format!("help {command}")).ok()));
    }

    let page = Page::read(book().join("commands.md"));
    let mut named: BTreeSet<String> = flags(&page.text).collect();
    let uses = page.text.split("`devs ").skip(1).filter_map(|rest| words(rest).next());
    named.extend(uses.filter(|word| !word.starts_with('-')).map(|word| format!("devs {word}")));

    let missing = real.difference(&named).map(|name| format!("commands.md lacks `{name}`"));
    let invented = named.difference(&real).map(|name| format!("there is no `{name}`"));
    assert_none(&missing.chain(invented).collect::<Vec<_>>());
}
