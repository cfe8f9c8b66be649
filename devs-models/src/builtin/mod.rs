//! The models that come with the library.

mod automata;
mod office;
mod shift_register;

use std::path::Path;

use devs_core::{Error, Model, suggest};

use crate::{ModelFile, benchmark};

macro_rules! from_file {
    ($name:literal) => {
        ($name, || {
            let file = ModelFile::parse($name, include_str!(concat!($name, ".toml")));
            file.expect("the tests read every built-in").model()
        })
    };
}

type Entry = (&'static str, fn() -> Model);

const BUILTINS: &[Entry] = &[
    from_file!("gpt"),
    from_file!("traffic-light"),
    from_file!("bank"),
    from_file!("bank-day"),
    from_file!("assembly"),
    from_file!("line"),
    from_file!("network"),
    from_file!("inventory"),
    ("fuel", crate::cases::fuel),
    ("fleet", crate::cases::fleet),
    ("office", office::office),
    ("shift-register", shift_register::shift_register),
    ("elementary", automata::elementary),
    ("life", automata::life),
    ("devstone", benchmark::devstone),
    ("mm1", benchmark::mm1),
    ("ring", benchmark::ring),
];

/// Every built-in model.
///
/// ```
/// assert!(devs_models::builtins().any(|model| model.name() == "gpt"));
/// ```
pub fn builtins() -> impl Iterator<Item = Model> {
    BUILTINS.iter().map(|(_, make)| make())
}

/// The built-in model with this name.
///
/// ```
/// use devs_core::Experiment;
///
/// let bank = devs_models::builtin("bank")?;
/// let day = bank.start(&Experiment::new().with_parameter("tellers", 3))?.run()?;
/// assert!(day.value("desk.wait").is_some());
/// # Ok::<(), devs_core::Error>(())
/// ```
///
/// # Errors
/// There is none. The message suggests the nearest name.
pub fn builtin(name: &str) -> Result<Model, Error> {
    let found = BUILTINS.iter().find(|(known, _)| *known == name);
    found.map(|(_, make)| make()).ok_or_else(|| Error::unknown("built-in model", name, names()))
}

fn names() -> impl Iterator<Item = &'static str> {
    BUILTINS.iter().map(|&(name, _)| name)
}

/// The model in the file `name`, or else the built-in of that name. A relative path starts from
/// `folder`; give `""` for the working directory.
///
/// ```
/// assert_eq!(devs_models::open("", "traffic-light")?.name(), "traffic-light");
/// # Ok::<(), devs_core::Error>(())
/// ```
///
/// # Errors
/// The file has a fault, or there is neither a file nor a built-in.
pub fn open(folder: impl AsRef<Path>, name: impl AsRef<Path>) -> Result<Model, Error> {
    let (path, name) =
        (crate::reader::locate(folder.as_ref(), &name), name.as_ref().to_string_lossy());
    let is_builtin = names().any(|known| known == name);
    if is_builtin && !path.is_file() {
        return builtin(&name);
    }
    if path.try_exists().unwrap_or(true) {
        return Ok(ModelFile::open(path)?.model());
    }
    let with_extension = path.with_added_extension("toml");
    let advice = if with_extension.is_file() {
        format!("did you mean `{name}.toml`?")
    } else if name.contains(['.', '/', '\\']) {
        "check the path".to_owned()
    } else {
        suggest(&name, names())
    };
    let path = path.display();
    Err(Error::invalid(format!("there is no model file or built-in model `{path}`: {advice}")))
}
