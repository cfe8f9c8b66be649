//! `devs graph`.

use std::io::Write;
use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::arguments::{ModelRun, Settings};
use super::draft::Draft;
use super::failure::Failure;
use super::print;
use super::subject::Models;
use crate::diagram::Diagram;

#[derive(Args)]
pub(super) struct Graph {
    /// A model file, or a built-in model's name
    model: Option<PathBuf>,
    /// [default: by the output file's extension, or else svg]
    #[arg(long, ignore_case = true)]
    format: Option<Format>,
    /// Show this many levels below the root, and fold the rest
    #[arg(long, value_name = "N")]
    depth: Option<usize>,
    /// Write to this file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    settings: Settings,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Svg,
    #[value(alias = "gv")]
    Dot,
}

pub(super) fn graph(models: &Models, arguments: Graph, out: &mut dyn Write) -> Result<(), Failure> {
    let Graph { model, format, depth, output, settings } = arguments;
    let extension = output.as_ref().and_then(|path| path.extension()).map(|e| e.to_string_lossy());
    let format = match (format, extension) {
        (Some(format), _) => format,
        (None, None) => Format::Svg,
        (None, Some(extension)) => Format::from_str(&extension, true).map_err(|_| {
            Failure::input(format_args!(
                "a drawing cannot be written as `.{extension}`: \
                 end the file's name in .svg or .dot, or give `--format`"
            ))
        })?,
    };
    let run = ModelRun { model, settings, ..ModelRun::default() };
    let (model, experiment) = models.open_run(&run)?;
    let diagram = Diagram::new(model.prepare(&experiment)?.structure());
    let diagram = depth.into_iter().fold(diagram, Diagram::with_depth);
    let text = match format {
        Format::Svg => diagram.to_svg(),
        Format::Dot => diagram.to_dot(),
    };
    match &output {
        Some(path) => Draft::create(path, &run.input_files())?.save(text.as_bytes())?,
        None => out.write_all(text.as_bytes())?,
    }
    let warning = (diagram.hidden() > 0).then(|| {
        format!(
            "the model is too large to draw in full, so folded boxes hide {}. \
             Make it smaller with `--set`, or choose the levels with `--depth`",
            print::counted(diagram.hidden() as u64, "component")
        )
    });
    Ok(print::warnings(out, warning.as_slice())?)
}
