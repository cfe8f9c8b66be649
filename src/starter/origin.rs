//! Where a new crate gets devs from.
//!
//! The build records the folder of its source. For a git install that is Cargo's cache, which Cargo
//! may empty, so the URL is read from the list of installs that Cargo keeps beside `bin`.

use std::path::{Path, PathBuf};
use std::{env, fs};

use devs_models::syntax::Table;

use super::Error;

const VERSION: &str = env!("CARGO_PKG_VERSION");
const PARTS: [&str; 3] = ["devs-core", "devs-models", "devs-opt"];

/// Where a new crate gets devs from.
///
/// ```
/// use devs::starter::{Origin, Starter};
///
/// let starter = Starter::rust("Lift bank", &Origin::git("file:///srv/devs"));
/// let (_, manifest) = starter.files().next().unwrap();
/// assert!(manifest.contains(r#"name = "lift-bank""#));
/// assert!(manifest.contains(r#"devs-sim = { git = "file:///srv/devs" }"#));
/// ```
#[derive(Debug, Clone)]
pub struct Origin {
    keys: Vec<(&'static str, String)>,
    /// The folders of the other crates, which a packaged `devs-sim` would seek in the registry.
    patches: Vec<(&'static str, String)>,
}

impl Origin {
    /// Where the running program's devs came from: a git commit, a registry, or a folder that is
    /// still there.
    ///
    /// # Errors
    /// The source has gone, and Cargo has no record of it.
    pub fn detect() -> Result<Origin, Error> {
        let installs = env::current_exe().ok().and_then(|program| {
            fs::read_to_string(program.parent()?.with_file_name(".crates.toml")).ok()
        });
        Origin::of_build(Path::new(env!("CARGO_MANIFEST_DIR")), &installs.unwrap_or_default())
    }

    fn of_build(source: &Path, installs: &str) -> Result<Origin, Error> {
        let is_cached =
            |kind: &str| source.ancestors().nth(2).is_some_and(|cache| cache.ends_with(kind));
        if is_cached("registry/src") {
            return Ok(Origin::with([("version", VERSION)]));
        }
        if !is_cached("git/checkouts") {
            return Origin::path(source);
        }
        // Cargo names a checkout by the start of its commit.
        let start = source.file_name().unwrap_or_default().to_string_lossy();
        let commit = installs.lines().filter_map(git_install).find(|it| it.1.starts_with(&*start));
        commit.map(|(url, commit)| Origin::with([("git", url), ("rev", commit)])).ok_or_else(|| {
            Error::Invalid("this program was built from git, and has no record of the URL".into())
        })
    }

    /// The newest commit of a git repository.
    pub fn git(url: &str) -> Origin {
        Origin::with([("git", url)])
    }

    /// A checkout, or the unpacked `devs-sim` package with the other three beside it.
    ///
    /// # Errors
    /// One of the four crates is not there.
    pub fn path(folder: impl AsRef<Path>) -> Result<Origin, Error> {
        let given = folder.as_ref();
        let folder = (dunce::canonicalize(given).ok())
            .filter(|folder| holds(folder, "devs-sim"))
            .ok_or_else(|| {
            Error::Invalid(format!("the source of devs is not in `{}`", given.display()))
        })?;
        let mut origin = Origin::with([("path", &*text(&folder)?)]);
        // Packaging sets the first manifest aside, and takes the paths out of the new one.
        if folder.join("Cargo.toml.orig").is_file() {
            for part in PARTS {
                origin.patches.push((part, text(&beside(&folder, part)?)?));
            }
        }
        Ok(origin)
    }

    fn with<const N: usize>(keys: [(&'static str, &str); N]) -> Origin {
        Origin { keys: keys.map(|(key, value)| (key, value.into())).into(), patches: Vec::new() }
    }

    /// The value of `devs-sim` in `[dependencies]`.
    pub(crate) fn dependency(&self) -> String {
        let keys = self.keys.iter().map(|(key, value)| format!("{key} = {}", quoted(value)));
        format!("{{ {} }}", keys.collect::<Vec<_>>().join(", "))
    }

    pub(super) fn patch(&self) -> String {
        let line = |(name, path): &(_, String)| format!("{name} = {{ path = {} }}\n", quoted(path));
        match self.patches.iter().map(line).collect::<String>() {
            lines if lines.is_empty() => lines,
            lines => format!("\n[patch.crates-io]\n{lines}"),
        }
    }
}

/// The URL and the commit in a line such as `"devs-sim 0.1.0 (git+URL?branch=B#COMMIT)" = ["devs"]`.
fn git_install(line: &str) -> Option<(&str, &str)> {
    let (_, source) = line.strip_prefix("\"devs-sim ")?.split_once(" (git+")?;
    let (url, commit) = source.rsplit_once(")\"")?.0.rsplit_once('#')?;
    Some((url.split('?').next()?, commit))
}

fn holds(folder: &Path, package: &str) -> bool {
    Table::read(&folder.join("Cargo.toml")).is_ok_and(|manifest| {
        let name = || manifest.get("package")?.as_table()?.get("name")?.as_text();
        name() == Some(package)
    })
}

fn beside(folder: &Path, package: &str) -> Result<PathBuf, Error> {
    let own_name = folder.file_name().unwrap_or_default().to_string_lossy();
    let names = [&own_name.replace("devs-sim", package), &format!("{package}-{VERSION}"), package];
    let mut places = names.into_iter().map(|name| folder.with_file_name(name));
    places.find(|place| holds(place, package)).ok_or_else(|| {
        Error::Invalid(format!("`{package}` is not unpacked beside `{}`", folder.display()))
    })
}

fn text(path: &Path) -> Result<String, Error> {
    path.to_str().map(str::to_owned).ok_or_else(|| {
        Error::Invalid(format!("Cargo cannot name `{}`, which is not Unicode", path.display()))
    })
}

/// TOML reads JSON's strings, with their escaped quotes and backslashes.
fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn dependency(source: &str, installs: &str) -> Option<String> {
        Origin::of_build(Path::new(source), installs).ok().map(|origin| origin.dependency())
    }

    #[test]
    fn a_git_install_is_pinned_to_the_commit_that_was_built() {
        let installs =
            "[v1]\n\"devs-sim 0.1.0 (git+file:///a%20b?branch=x#abc1234ff)\" = [\"devs\"]";
        let expected = r#"{ git = "file:///a%20b", rev = "abc1234ff" }"#;
        assert_eq!(dependency("home/git/checkouts/a-1/abc1234", installs).unwrap(), expected);
        assert_eq!(dependency("home/git/checkouts/a-1/0000000", installs), None);
    }

    #[test]
    fn a_registry_install_needs_no_source_and_a_folder_does() {
        let found = dependency("home/registry/src/index-1/devs-sim-0.1.0", "");
        assert_eq!(found.unwrap(), format!("{{ version = \"{VERSION}\" }}"));
        assert_eq!(dependency("a/folder/that/has/gone", ""), None);
    }
}
