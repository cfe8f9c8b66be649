//! The first files of a new project, as `devs new` writes them.
//!
//! ```
//! use devs::starter::Starter;
//! use devs::study::Study;
//!
//! let folder = tempfile::tempdir()?;
//! Starter::from_builtin("bank")?.write(&folder)?;
//! assert!(Study::open(folder.path().join("study.toml"))?.check()?.is_empty());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod origin;
mod package_name;

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

pub use self::origin::Origin;
use self::package_name::package_name;
use crate::study::{Builtin, Study};

pub(crate) const MODEL: &str = "model.toml";
pub(crate) const STUDY: &str = "study.toml";

/// Why a project could not be started.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A name or a folder is wrong, or a file is in the way.
    #[error("{0}")]
    Invalid(String),
    /// The system refused a file or a folder.
    #[error("`{}` could not be written: {source}", path.display())]
    #[non_exhaustive]
    Write {
        /// What was being written.
        path: PathBuf,
        /// What the system said.
        source: io::Error,
    },
}

impl Error {
    /// Whether the input was wrong, as opposed to a write that failed.
    pub fn is_input(&self) -> bool {
        matches!(self, Error::Invalid(_))
    }
}

/// The files of a new project, not yet written.
#[derive(Debug, Clone)]
pub struct Starter {
    files: Vec<(String, String)>,
}

impl Starter {
    /// A small `model.toml`, and a `study.toml` that optimises it.
    pub fn model_file() -> Starter {
        Starter::of([
            (MODEL, include_str!("templates/model.toml")),
            (STUDY, include_str!("templates/study.toml")),
        ])
    }

    /// A copy of a built-in model or study. The study of that name becomes `study.toml`, and the
    /// model's other studies keep their names. A model that is written in Rust is not copied.
    ///
    /// # Errors
    /// There is no such built-in, or it has no file.
    pub fn from_builtin(name: &str) -> Result<Starter, Error> {
        let Some(chosen) = Builtin::find(name) else {
            return Err(Error::Invalid(match devs_models::builtin(name) {
                Ok(_) => format!("`{name}` is written in Rust and has no study: copy another"),
                Err(_) => {
                    devs_core::Error::unknown("built-in", name, Study::builtin_names()).to_string()
                }
            }));
        };
        let model = chosen.model().and_then(|name| Some((name, devs_models::builtin_text(name)?)));
        let copy = |study: &Builtin| match model {
            Some((name, _)) => {
                study.text.replace(&format!("model = \"{name}\""), &format!("model = \"{MODEL}\""))
            }
            None => study.text.to_owned(),
        };
        let mut starter = Starter::of(model.map(|(_, text)| (MODEL, text)));
        starter.files.push((STUDY.to_owned(), copy(&chosen)));
        let others = Builtin::all().filter(|it| it.model() == chosen.model() && it.name != name);
        starter.files.extend(others.map(|other| (format!("{}.toml", other.name), copy(&other))));
        Ok(starter)
    }

    /// A crate with an atomic model, its test, a study and the whole command line. The package gets
    /// the nearest name to `name` that Cargo takes on every system.
    pub fn rust(name: &str, origin: &Origin) -> Starter {
        let manifest = format!(
            include_str!("templates/rust-manifest.txt"),
            name = package_name(name),
            rust_version = env!("CARGO_PKG_RUST_VERSION"),
            dependency = origin.dependency(),
            patch = origin.patch(),
        );
        Starter::of([
            ("Cargo.toml", &*manifest),
            ("src/main.rs", include_str!("templates/main.rs")),
            (STUDY, include_str!("templates/rust-study.toml")),
            (".gitignore", "/target\n"),
        ])
    }

    fn of<'a>(files: impl IntoIterator<Item = (&'a str, &'a str)>) -> Starter {
        Starter {
            files: files.into_iter().map(|(path, text)| (path.into(), text.into())).collect(),
        }
    }

    /// Each file's path within the project, and its text.
    pub fn files(&self) -> impl Iterator<Item = (&str, &str)> {
        self.files.iter().map(|(path, text)| (path.as_str(), text.as_str()))
    }

    /// Writes every file into `folder`, which is made if need be.
    ///
    /// # Errors
    /// One of the files is there already, or cannot be written. Then none of them is left behind.
    pub fn write(&self, folder: impl AsRef<Path>) -> Result<(), Error> {
        let place = |name: &str| folder.as_ref().join(PathBuf::from_iter(name.split('/')));
        self.files().try_for_each(|(name, _)| check_free(&place(name)))?;
        let mut made = Vec::new();
        let written = self.files().try_for_each(|(name, text)| {
            let path = place(name);
            let mut write = || {
                path.parent().map_or(Ok(()), fs::create_dir_all)?;
                let mut file = File::create_new(&path)?;
                made.push(path.clone());
                file.write_all(text.as_bytes())
            };
            write().map_err(|source| Error::Write { path, source })
        });
        written.inspect_err(|_| made.iter().for_each(|path| _ = fs::remove_file(path)))
    }
}

fn check_free(path: &Path) -> Result<(), Error> {
    let is_taken = |part: &&Path| part.symlink_metadata().is_ok();
    match path.ancestors().find(is_taken).filter(|&found| found == path || !found.is_dir()) {
        Some(found) => Err(Error::Invalid(format!(
            "`{}` is there already, so nothing was written: choose another name, or move it away",
            found.display()
        ))),
        None => Ok(()),
    }
}
