//! The model-file reader.
//!
//! Reading checks the syntax and the names once. For one set of parameters, the types are then laid
//! out with their arrays and couplings, the links are traced, and the components are assembled.

mod additions;
mod attributes;
mod block;
mod blocks;
mod build;
mod classes;
mod couplings;
mod draft;
mod durations;
mod effort;
mod folder;
mod hierarchy;
mod indexed;
mod keys;
mod layout;
mod linking;
mod machines;
mod names;
mod network;
mod params;
mod plan;
mod ports;
mod size;
mod warnings;
mod wiring;

use std::collections::HashSet;
use std::fmt;
use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;

use devs_core::{Experiment, Formalism, Model, Params};

use crate::reader::{Digest, FileError, Item, Table, read_experiment};
pub use blocks::{BlockKey, BlockType};
use folder::Folder;
use hierarchy::Hierarchy;
use layout::Layouts;
use params::{Bindings, ParamTable};

const KEYS: &[&str] = &[
    "format",
    "description",
    "formalism",
    "params",
    "experiment",
    "components",
    "couplings",
    "select",
    "inputs",
    "outputs",
    "machines",
    "coupled",
];
/// A run with no end time fails after this many steps, and more for each job of a limited source.
const STEP_LIMIT: u64 = 10_000_000;
const STEPS_PER_JOB: u64 = 100;

/// A model file that has been read and checked.
///
/// ```
/// use devs_core::Experiment;
/// use devs_models::ModelFile;
///
/// let text = r#"
///     format = 1
///     couplings = ["door.out -> exit.in"]
///     params = { gap = 2 }
///     experiment = { until = 60 }
///     components.door = { type = "source", interarrival = "gap" }
///     components.exit = { type = "sink" }
/// "#;
/// let model = ModelFile::parse("shop.toml", text)?.model();
/// let outcome = model.start(&Experiment::new().with_parameter("gap", 5))?.run()?;
/// assert_eq!(outcome.value("exit.count"), Some(12.0));
/// # Ok::<(), devs_core::Error>(())
/// ```
#[derive(Clone)]
pub struct ModelFile(Arc<Contents>);

struct Contents {
    name: String,
    description: String,
    formalism: Option<Formalism>,
    params: ParamTable,
    experiment: Option<Table>,
    hierarchy: Hierarchy,
    folder: Folder,
    whole: Table,
}

impl ModelFile {
    /// Reads a file in UTF-8, UTF-16 or Windows-1252.
    ///
    /// # Errors
    /// The first fault in the file, with its parameters at their defaults.
    pub fn open(path: impl AsRef<Path>) -> Result<ModelFile, FileError> {
        ModelFile::new(path.as_ref(), &Table::read(path.as_ref())?)
    }

    /// Reads a file's text. Errors call it `file`, and the model takes its name from that.
    ///
    /// # Errors
    /// The first fault in the text, with its parameters at their defaults.
    pub fn parse(file: &str, text: &str) -> Result<ModelFile, FileError> {
        ModelFile::new(Path::new(file), &Table::parse(file, text)?)
    }

    fn new(path: &Path, file: &Table) -> Result<ModelFile, FileError> {
        let study_keys = ["minimize", "maximize", "model", "command"];
        if let Some(item) = study_keys.iter().find_map(|key| file.get(key))
            && file.get("components").is_none()
        {
            return Err(item.key_error("this is a study file: give the model's file instead"));
        }
        file.allow(KEYS)?;
        let name = path.file_stem().map_or("model".into(), |stem| stem.to_string_lossy());
        let params = ParamTable::read(file, &mut HashSet::new())?;
        let contents = Contents {
            name: name.to_string(),
            description: file.optional("description", Item::text)?.unwrap_or_default().to_owned(),
            formalism: file.optional("formalism", Item::parse)?,
            experiment: file.optional("experiment", Item::table)?.cloned(),
            hierarchy: Hierarchy::read(&name, file, &params.names())?,
            params,
            folder: Folder::of(path),
            whole: file.clone(),
        };
        let layouts = Layouts::of_every_type(&contents, contents.params.bind(None)?)?;
        build::check(&layouts)?;
        // Jobs that come from outside may have any attribute.
        if layouts.root().ports.inputs.names.is_empty() {
            layouts.attributes.borrow().check()?;
        }
        drop(layouts);
        contents.experiment(&contents.params.bind(None)?).map(drop)?;
        let read = ModelFile(Arc::new(contents));
        if let Some(table) = &read.0.experiment {
            let fitted = read.model().experiment(&Experiment::new());
            fitted.map(drop).map_err(|error| table.place().error(error))?;
        }
        Ok(read)
    }

    /// The model, with the file's parameters and experiment.
    ///
    /// A parameter's value that does not suit the file gives an [`Error::Build`] that holds a
    /// [`FileError`]. The root's ports carry a [`Job`] where only blocks are coupled to them, and
    /// otherwise a [`Datum`].
    ///
    /// [`Error::Build`]: devs_core::Error::Build
    /// [`Job`]: crate::Job
    /// [`Datum`]: crate::Datum
    pub fn model(&self) -> Model {
        let [file, same, again] = [(); 3].map(|()| self.0.clone());
        let model = Model::new(&self.0.name, move |params| {
            Ok(build::assemble(&Layouts::of_root(&file, file.params.bind(Some(params))?)?)?)
        })
        .with_experiment_from(move |params| Ok(same.experiment(&same.params.bind(Some(params))?)?))
        .with_revision(move |params| again.revision(params))
        .with_description(&self.0.description);
        let declarations = self.0.params.0.values().map(|param| param.declaration.clone());
        declarations.fold(model, Model::with_parameter)
    }

    /// What was skipped, sorted or in doubt in the data files that its sources replay.
    pub fn data_warnings(&self) -> Vec<FileError> {
        self.0.folder.warnings()
    }

    /// Likely mistakes, in the order of their lines: unconnected ports, unreachable states, unused
    /// parameters and types, classes that no job gets, and durations that can be negative or look
    /// mistaken. It gives at most 200.
    pub fn warnings(&self) -> Vec<FileError> {
        warnings::find(&self.0).unwrap_or_else(|error| vec![error])
    }
}

impl Contents {
    fn revision(&self, params: &Params) -> String {
        let folder = self.folder.join("");
        let mut digest = Digest::new(&folder);
        digest.table(&self.whole, &["format", "description", "experiment.replications"]);
        let texts = params.iter().filter_map(|(_, value)| value.as_str());
        texts.filter(|text| text.contains('.')).for_each(|name| digest.file(name));
        digest.finish()
    }

    fn experiment<'a>(&'a self, params: &Rc<Bindings<'a>>) -> Result<Experiment, FileError> {
        // A fault in the components is reported when they are built.
        let jobs = Layouts::of_root(self, params.clone()).map_or(0, |all| all.root().size.jobs);
        let defaults = Experiment::new()
            .with_formalism(self.formalism.unwrap_or_default())
            .with_endless_limit(jobs.saturating_mul(STEPS_PER_JOB).saturating_add(STEP_LIMIT));
        Ok(match &self.experiment {
            Some(table) => read_experiment(table, params.binder())?.or(&defaults),
            None => defaults,
        })
    }
}

impl fmt::Debug for ModelFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ModelFile").field("name", &self.0.name).finish_non_exhaustive()
    }
}
