//! The debugger's commands, and how a line is read.

use devs_core::{Error, Time, Value};

/// Each command's name, short form, arguments and meaning.
pub(super) const COMMANDS: &[[&str; 4]] = &[
    ["step", "s", "[N]", "Make one step, or N"],
    ["back", "b", "[N]", "Go back one step, or N"],
    [
        "micro",
        "m",
        "[N]",
        "Show the next message between the abstract simulator's coordinators, or N",
    ],
    ["until", "u", "T", "Go to time T, forward or back, with every step at T made"],
    ["continue", "c", "", "Run to a breakpoint or to the end; Ctrl-C pauses"],
    ["reverse", "r", "", "Go back to the latest step that meets a breakpoint"],
    ["goto", "g", "STEP", "Go to just after that step; 0 is the start"],
    ["restart", "", "", "Go to the start, and forget the injected inputs"],
    [
        "break",
        "",
        "[KIND] [PATH] [if CONDITION]",
        "Stop at a kind of transition, a component, a port or a condition",
    ],
    ["break", "", "time T", "Stop at the first step at time T or later"],
    ["breakpoints", "", "", "List the breakpoints"],
    ["delete", "", "[N]", "Remove a breakpoint, or all of them"],
    ["tree", "", "[PATH]", "Show the components, with their phases and times"],
    ["show", "", "PATH", "Show a component's total state, t_last and t_next"],
    ["schedule", "", "[N]", "Show the next events"],
    ["measures", "", "[PATH]", "Show the measures so far"],
    ["where", "", "", "Show the latest step again"],
    [
        "why",
        "",
        "[PATH] [N]",
        "Show the chain of events behind a component's latest transition, to N links",
    ],
    ["inject", "", "PORT [VALUE] [at T]", "Give one of the root's inputs a value, now or at T"],
    ["help", "h", "", "Show this list"],
    ["quit", "q", "", "Leave"],
];

pub(super) const HELP_ON_BREAKPOINTS: &str = "\
KIND is internal, external or confluent. A CONDITION is an expression over fields of states, measures,
`now` and `step`, in which a list stands for its length. For example:
  break desk.out
  break external desk if waiting >= 3
  break if desk.phase == 'idle' and now > 100";

#[derive(Debug, PartialEq)]
pub(super) enum Command<'a> {
    Step(u64),
    Back(u64),
    Micro(u64),
    Until(Time),
    Continue,
    Reverse,
    Goto(u64),
    Restart,
    Break(&'a str),
    Breakpoints,
    Delete(Option<u64>),
    Tree(&'a str),
    Show(&'a str),
    Schedule(u64),
    Measures(&'a str),
    Where,
    Why { path: &'a str, links: u64 },
    Inject { port: &'a str, value: &'a str, time: Option<Time> },
    Help,
    Quit,
    Nothing,
}

/// The first word, which may be in quotes or backticks, and the rest.
pub(super) fn first_word(text: &str) -> (&str, &str) {
    let text = text.trim();
    let quoted =
        ['`', '"', '\''].into_iter().find_map(|quote| text.strip_prefix(quote)?.split_once(quote));
    let (word, rest) =
        quoted.or_else(|| text.split_once(char::is_whitespace)).unwrap_or((text, ""));
    (word, rest.trim())
}

/// A path that is all of the text, with or without quotes.
pub(super) fn unquoted(text: &str) -> &str {
    match first_word(text) {
        (word, "") => word,
        _ => text.trim(),
    }
}

pub(super) fn time(text: &str) -> Result<Time, Error> {
    text.parse().map_err(Error::invalid)
}

impl Command<'_> {
    pub(super) fn parse(line: &str) -> Result<Command<'_>, Error> {
        let (word, rest) = first_word(line);
        if line.trim().is_empty() || word.starts_with('#') {
            return Ok(Command::Nothing);
        }
        let word = match word.to_lowercase().as_str() {
            "exit" => "quit".to_owned(),
            "?" => "help".to_owned(),
            "state" | "print" => "show".to_owned(),
            other => other.to_owned(),
        };
        let known = COMMANDS
            .iter()
            .find(|[name, short, ..]| word == *name || (word == *short && !word.is_empty()));
        let Some(&[name, _, arguments, _]) = known else {
            let mut names: Vec<&str> = COMMANDS.iter().map(|command| command[0]).collect();
            names.dedup();
            return Err(Error::unknown("command", &word, names));
        };
        let misuse =
            || Error::invalid(format!("write it as `{}`", format!("{name} {arguments}").trim()));
        let whole = |text: &str| Value::parse(text).as_i64().and_then(|n| u64::try_from(n).ok());
        let number = |default: Option<u64>| {
            (if rest.is_empty() { default } else { whole(rest) }).ok_or_else(misuse)
        };
        let given = || Some(rest).filter(|rest| !rest.is_empty()).ok_or_else(misuse);
        Ok(match name {
            "help" => Command::Help,
            _ if arguments.is_empty() && !rest.is_empty() => return Err(misuse()),
            "step" => Command::Step(number(Some(1))?),
            "back" => Command::Back(number(Some(1))?),
            "micro" => Command::Micro(number(Some(1))?),
            "until" => Command::Until(time(given()?)?),
            "continue" => Command::Continue,
            "reverse" => Command::Reverse,
            "goto" => Command::Goto(number(None)?),
            "restart" => Command::Restart,
            "break" if rest.is_empty() => Command::Breakpoints,
            "break" => Command::Break(rest),
            "breakpoints" => Command::Breakpoints,
            "delete" if rest.is_empty() => Command::Delete(None),
            "delete" => Command::Delete(Some(number(None)?)),
            "tree" => Command::Tree(unquoted(rest)),
            "show" => Command::Show(unquoted(given()?)),
            "schedule" => Command::Schedule(number(Some(20))?),
            "measures" => Command::Measures(unquoted(rest)),
            "where" => Command::Where,
            "why" => {
                let (path, last) = rest.rsplit_once(char::is_whitespace).unwrap_or(("", rest));
                match whole(last) {
                    Some(links) => Command::Why { path: unquoted(path), links },
                    None => Command::Why { path: unquoted(rest), links: 10 },
                }
            }
            "inject" => {
                let (port, rest) = first_word(given()?);
                let timed =
                    rest.rsplit_once(" at ").or_else(|| Some(("", rest.strip_prefix("at ")?)));
                match timed.filter(|_| !rest.ends_with(['"', '}', ']'])) {
                    Some((value, at)) => {
                        Command::Inject { port, value: value.trim(), time: Some(time(at)?) }
                    }
                    None => Command::Inject { port, value: rest, time: None },
                }
            }
            _ => Command::Quit,
        })
    }
}
