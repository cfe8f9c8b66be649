//! `devs new`.

use std::io::Write;
use std::path::{Path, PathBuf};

use clap::Args;

use super::destination::resolved;
use super::failure::Failure;
use super::output::program;
use crate::replay::{argument, shell_line};
use crate::starter::{MODEL, Origin, STUDY, Starter};
use crate::study::Builtin;

#[derive(Args)]
pub(super) struct New {
    /// The folder to write into, which is made if need be; no file is ever replaced
    name: PathBuf,
    /// Copy a built-in model and its studies
    #[arg(long, value_name = "BUILT-IN", conflicts_with_all = ["rust", "devs_path", "devs_git"])]
    from: Option<String>,
    /// Start a Rust crate, with an atomic model and its test
    #[arg(long)]
    rust: bool,
    /// The crate gets devs from this folder [default: where this program came from]
    #[arg(long, value_name = "FOLDER", requires = "rust", conflicts_with = "devs_git")]
    devs_path: Option<PathBuf>,
    /// The crate gets devs from this git repository
    #[arg(long, value_name = "URL", requires = "rust", value_parser = url)]
    devs_git: Option<String>,
}

fn url(text: &str) -> Result<String, &'static str> {
    (text.contains("://").then(|| text.to_owned()))
        .ok_or("give a URL that starts with https://, ssh:// or file://, or use --devs-path")
}

pub(super) fn new(arguments: &New, out: &mut dyn Write) -> Result<(), Failure> {
    let folder = &arguments.name;
    let origin = arguments.rust.then(|| arguments.origin()).transpose()?;
    let starter = match (&origin, &arguments.from) {
        (Some(origin), _) => {
            let name = resolved(folder).file_name().unwrap_or_default().to_owned();
            Starter::rust(&name.to_string_lossy(), origin)
        }
        (None, Some(name)) => Starter::from_builtin(name)?,
        (None, None) => Starter::model_file(),
    };
    starter.write(folder)?;

    let names: Vec<&str> = starter.files().map(|(name, _)| name).collect();
    writeln!(out, "Wrote {} in `{}`.", names.join(", "), folder.display())?;
    let copied = arguments.from.as_deref().and_then(Builtin::find);
    let uncopied = copied.as_ref().and_then(Builtin::model).filter(|_| !names.contains(&MODEL));
    if let Some(model) = uncopied {
        writeln!(out, "The model `{model}` is written in Rust, so it stays built in.")?;
    }
    let steps = if let Some(origin) = origin {
        writeln!(out, "It depends on devs-sim = {}", origin.dependency())?;
        let mut steps = vec![line(&["cd", &argument(folder)]), "cargo test".to_owned()];
        let commands = ["run", "view -o run.html", "optimize study.toml"];
        steps.extend(commands.map(|command| format!("cargo run --release -- {command}")));
        steps
    } else {
        let (devs, inside) = (program(), |file: &str| argument(&folder.join(Path::new(file))));
        let model = names.contains(&MODEL).then(|| inside(MODEL)).or(uncopied.map(str::to_owned));
        let mut steps = Vec::new();
        if let Some(model) = model {
            steps.push(line(&[&devs, "run", &model]));
            steps.push(line(&[&devs, "view", &model, "-o", &inside("run.html")]));
        }
        let command = copied.as_ref().map_or("optimize", Builtin::command);
        steps.push(line(&[&devs, command, &inside(STUDY)]));
        steps
    };
    Ok(writeln!(out, "\nNext:\n  {}", steps.join("\n  "))?)
}

fn line(words: &[&str]) -> String {
    shell_line(words.iter().map(|&word| word.to_owned()))
}

impl New {
    fn origin(&self) -> Result<Origin, Failure> {
        let found = match (&self.devs_path, &self.devs_git) {
            (Some(folder), _) => Origin::path(folder),
            (None, Some(url)) => Ok(Origin::git(url)),
            (None, None) => Origin::detect(),
        };
        found.map_err(|error| {
            Failure::input(format_args!(
                "{error}. Say where the new crate is to get devs: `--devs-git URL`, or \
                 `--devs-path FOLDER` for a checkout, or for the unpacked devs-sim package with the \
                 other three beside it"
            ))
        })
    }
}
