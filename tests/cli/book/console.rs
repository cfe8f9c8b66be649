//! Runs the commands of every `console` block, and compares what they print.
//!
//! A page's blocks share one scratch folder, and each starts at its top. There is no shell. A line
//! may be `devs ...` with `< FILE` at its end, `cd FOLDER` or `cat FILE`, and the lines that begin
//! with the debugger's prompt are its input. Standard error shows with standard output.

use std::io::{Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::{env, fs, thread};

use super::page::{Block, Page};
use super::{assert_none, pattern, scratch};
use crate::{DEVS, command};

const PROMPT: &str = "(devs) ";

fn run_devs(folder: &Path, arguments: &[&str], input: &str) -> Result<String, String> {
    let (mut typed, mut screen) = (tempfile::tempfile().unwrap(), tempfile::tempfile().unwrap());
    typed.write_all(input.as_bytes()).and_then(|()| typed.rewind()).unwrap();
    let mut devs = command(DEVS, folder, "");
    devs.args(arguments).stdin(typed);
    devs.stdout(screen.try_clone().unwrap()).stderr(screen.try_clone().unwrap());
    let status = devs.status().map_err(|error| error.to_string())?;
    let mut printed = String::new();
    screen.rewind().and_then(|()| screen.read_to_string(&mut printed)).unwrap();
    // A replay command names the program as it was started.
    let printed = printed.replace(DEVS, "devs");
    if status.success() { Ok(printed) } else { Err(printed) }
}

/// What the line prints. It is an error if the line fails.
fn run(line: &str, shown: &[&str], folder: &mut PathBuf) -> Result<String, String> {
    let words = shell_words::split(line).map_err(|error| error.to_string())?;
    let read = |file| fs::read_to_string(folder.join(file)).map_err(|error| error.to_string());
    match words.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["devs", ref arguments @ .., "<", file] => run_devs(folder, arguments, &read(file)?),
        ["devs", ref arguments @ ..] => {
            let typed = shown.iter().filter_map(|line| line.strip_prefix(PROMPT));
            run_devs(folder, arguments, &typed.flat_map(|line| [line, "\n"]).collect::<String>())
        }
        ["cat", file] => read(file),
        ["cd", inner] => {
            folder.push(inner);
            Ok(String::new())
        }
        _ => Err("only `devs`, `cd` and `cat` can be run: use an `sh` block".to_owned()),
    }
}

fn trimmed(text: &str) -> Vec<&str> {
    text.trim_end().lines().map(str::trim_end).collect()
}

/// The block's text as it should be.
fn replay(block: &Block, mut folder: PathBuf) -> Result<String, String> {
    let commands = block.text.strip_prefix("$ ").ok_or("a console block begins with `$ `")?;
    let mut renewed = String::new();
    for exchange in commands.strip_suffix('\n').unwrap_or(commands).split("\n$ ") {
        let (line, shown) = exchange.split_once('\n').unwrap_or((exchange, ""));
        let shown = trimmed(shown);
        let printed = match run(line, &shown, &mut folder) {
            Ok(printed) => printed,
            Err(printed) if shown.iter().any(|line| line.starts_with("error")) => printed,
            Err(printed) => return Err(format!("`{line}` failed, but shows no error:\n{printed}")),
        };
        let printed = trimmed(&printed);
        if pattern::fits(&shown, &printed) {
            renewed += &format!("$ {exchange}\n");
        } else {
            renewed += &format!("$ {line}\n");
            renewed.extend(pattern::renew(&shown, &printed).iter().flat_map(|line| [line, "\n"]));
        }
    }
    Ok(renewed)
}

fn check(page: &Page) -> Vec<String> {
    let (folder, mut faults, mut changes) = (scratch(), Vec::new(), Vec::new());
    for block in page.blocks() {
        if let Some(name) = block.file_name() {
            folder.write(name, &block.text);
        }
        if block.language != "console" {
            if block.text.lines().any(|line| line.starts_with("$ devs ")) {
                faults.push(page.fault(block.place.start, "make this a `console` block"));
            }
            continue;
        }
        match replay(&block, folder.0.path().to_owned()) {
            Ok(text) if text == block.text => {}
            Ok(text) => changes.push((block.place, text)),
            Err(why) => faults.push(page.fault(block.place.start, &why)),
        }
    }
    if env::var_os("BOOK_REWRITE").is_none() {
        faults.extend(changes.iter().map(|(place, text)| {
            page.fault(place.start, &format!("BOOK_REWRITE=1 would make this block\n{text}"))
        }));
    } else if !changes.is_empty() {
        let mut whole = page.text.clone();
        for (place, text) in changes.into_iter().rev() {
            let line_start = whole[..place.start].rfind('\n').map_or(0, |at| at + 1);
            let indented = format!("\n{}", &whole[line_start..place.start]);
            whole.replace_range(place, &format!("```console\n{text}```").replace('\n', &indented));
        }
        fs::write(&page.path, whole).unwrap();
    }
    faults
}

#[test]
fn every_command_prints_what_is_shown() {
    let wanted = env::var("BOOK_PAGE").unwrap_or_default();
    let mut pages = Page::all();
    pages.retain(|page| page.path.to_string_lossy().contains(&wanted));
    pages.retain(|page| page.text.contains("$ "));
    assert!(!pages.is_empty(), "no page with `{wanted}` in its path shows a command");
    let faults: Vec<String> = thread::scope(|scope| {
        let checks: Vec<_> = pages.iter().map(|page| scope.spawn(|| check(page))).collect();
        checks.into_iter().flat_map(|check| check.join().unwrap()).collect()
    });
    assert_none(&faults);
}
