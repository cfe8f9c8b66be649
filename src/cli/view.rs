//! `devs view`.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use clap::Args;
use devs_core::{Component, Engine, Experiment, Limit, Model, RootCoordinator, Time};

use super::arguments::{ModelRun, positive_count};
use super::draft::Draft;
use super::failure::Failure;
use super::subject::Models;
use crate::view::{Page, Viewer};

#[derive(Args)]
pub(super) struct View {
    /// Write the page to this file [default: standard output, unless that is a terminal]
    #[arg(short, long, value_name = "FILE.html")]
    output: Option<PathBuf>,
    /// Leave out the steps before this time
    #[arg(long, value_name = "T", allow_negative_numbers = true)]
    from: Option<Time>,
    /// Leave out the steps after this time
    #[arg(long, value_name = "T", allow_negative_numbers = true)]
    to: Option<Time>,
    /// Keep only this component and those inside it; repeat it for several
    #[arg(long, value_name = "PATH", value_parser = super::arguments::name)]
    only: Vec<String>,
    /// The most transitions in the page [default: 200000]
    #[arg(long, value_name = "N", value_parser = positive_count)]
    max_transitions: Option<u64>,
    /// About the largest page [default: 64]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=500))]
    max_megabytes: Option<u16>,
    /// The most components in the page [default: 1000]
    #[arg(long, value_name = "N", value_parser = positive_count)]
    max_components: Option<u64>,
    #[command(flatten)]
    model: ModelRun,
}

impl View {
    fn viewer(&self) -> Viewer {
        let size = |count: u64| usize::try_from(count).unwrap_or(usize::MAX);
        let bytes = self.max_megabytes.map(|megabytes| usize::from(megabytes) * 1_000_000);
        let viewer = self.only.iter().fold(Viewer::new(), Viewer::with_only);
        let viewer = self.from.into_iter().fold(viewer, Viewer::with_from);
        let viewer = self.to.into_iter().fold(viewer, Viewer::with_to);
        let viewer = bytes.into_iter().fold(viewer, Viewer::with_max_bytes);
        let viewer =
            self.max_components.map(size).into_iter().fold(viewer, Viewer::with_max_components);
        self.max_transitions.map(size).into_iter().fold(viewer, Viewer::with_max_transitions)
    }
}

pub(super) fn view(models: &Models, arguments: &View, out: &mut dyn Write) -> Result<(), Failure> {
    if arguments.output.is_none() && io::IsTerminal::is_terminal(&io::stdout()) {
        return Err(Failure::input("name the page to write, as in `-o run.html`"));
    }
    let saved = arguments.model.model.as_deref().filter(|path| is_trace(path));
    let inputs = saved.map_or_else(|| arguments.model.input_files(), |path| vec![path.to_owned()]);
    let draft = arguments.output.as_deref().map(|path| Draft::create(path, &inputs)).transpose()?;
    let page = match saved {
        Some(path) => read(path, arguments)?,
        None => {
            let (model, experiment) = models.open_run(&arguments.model)?;
            let mut root = start(&model, &experiment.with_outputs_collected(false), arguments)?;
            arguments.viewer().run(&mut root).map_err(Failure::input)?
        }
    };
    let html = page.html().as_bytes();
    match draft {
        Some(draft) => draft.save(html)?,
        None => out.write_all(html)?,
    }
    let warn = |text: &str| _ = writeln!(io::stderr(), "warning: {text}");
    page.warnings().iter().for_each(|warning| warn(warning));
    match page.failure() {
        Some(failure) => Err(Failure::run(format_args!(
            "{failure}\nThe page shows this failure, and the steps that it kept before it"
        ))),
        None => Ok(()),
    }
}

/// Starts on the nested engine, for its messages, unless the model is so wide or so deep that each
/// step there would take long.
fn start(
    model: &Model,
    experiment: &Experiment,
    arguments: &View,
) -> Result<RootCoordinator, Failure> {
    const MOST_NESTED: usize = 5_000;
    const DEEPEST_NESTED: usize = 100;
    let on = |engine| model.start(&experiment.or(&Experiment::new().with_engine(engine)));
    let root = on(Engine::Flat)?;
    if arguments.model.settings.engine.is_some() {
        return Ok(root);
    }
    let mut components = root.structure().components();
    let is_deep = |it| {
        std::iter::successors(Some(it), |at: &Component| at.parent()).nth(DEEPEST_NESTED).is_some()
    };
    if components.len() <= MOST_NESTED && !components.any(is_deep) {
        return Ok(on(Engine::Nested)?);
    }
    drop(components);
    let warning = "the model is so large or so deep that the page leaves out the coordinators' messages: \
                   `--engine nested` adds them, slowly";
    _ = writeln!(io::stderr(), "warning: {warning}");
    Ok(root)
}

/// By its extension, or by its opening brace in any encoding, which no model file has.
fn is_trace(path: &Path) -> bool {
    let opens_with_brace = || {
        let mut head = Vec::new();
        _ = File::open(path).and_then(|file| file.take(256).read_to_end(&mut head));
        head.into_iter().find(u8::is_ascii_graphic) == Some(b'{')
    };
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("jsonl"))
        || (path.is_file() && opens_with_brace())
}

fn read(path: &Path, arguments: &View) -> Result<Page, Failure> {
    let (name, run) = (path.display(), &arguments.model);
    let is_keyed = run.replication.or(run.family).is_some() || run.antithetic;
    if is_keyed || run.inputs.is_some() || run.settings != Default::default() {
        return Err(Failure::input(format_args!(
            "`{name}` is a saved trace, so the flags that set up a run do not apply: view the \
             model instead, or choose a window with --from and --to"
        )));
    }
    let file = File::open(path)
        .map_err(|error| Failure::input(format_args!("`{name}` cannot be read: {error}")))?;
    let fault = format_args!(
        "`{name}` is too large: write a shorter trace with `--from`, `--to` or `--only`"
    );
    Limit::TraceBytes
        .admit(file.metadata().map_or(0, |found| found.len()), fault)
        .map_err(Failure::input)?;
    arguments.viewer().read(file).map_err(|error| Failure::input(format_args!("{name}: {error}")))
}
