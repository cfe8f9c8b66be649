//! The models that come with the library.

mod automata;
mod office;
mod shift_register;

use std::path::Path;

use devs_core::{Error, Model, suggest};

use self::Definition::{Code, File};
use crate::{ModelFile, benchmark};

enum Definition {
    File(&'static str),
    Code(fn() -> Model),
}

macro_rules! from_file {
    ($name:literal) => {
        ($name, File(include_str!(concat!($name, ".toml"))))
    };
}

type Entry = (&'static str, Definition);

const BUILTINS: &[Entry] = &[
    from_file!("gpt"),
    from_file!("traffic-light"),
    from_file!("bank"),
    from_file!("bank-day"),
    from_file!("assembly"),
    from_file!("line"),
    from_file!("network"),
    from_file!("inventory"),
    ("fuel", Code(crate::cases::fuel)),
    ("fleet", Code(crate::cases::fleet)),
    ("office", Code(office::office)),
    ("shift-register", Code(shift_register::shift_register)),
    ("elementary", Code(automata::elementary)),
    ("life", Code(automata::life)),
    ("devstone", Code(benchmark::devstone)),
    ("mm1", Code(benchmark::mm1)),
    ("ring", Code(benchmark::ring)),
];

/// Every built-in model.
///
/// ```
/// assert!(devs_models::builtins().any(|model| model.name() == "gpt"));
/// ```
pub fn builtins() -> impl Iterator<Item = Model> {
    BUILTINS.iter().map(make)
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
    found.map(make).ok_or_else(|| Error::unknown("built-in model", name, names()))
}

/// The model file of the built-in with this name, unless there is none or it is written in Rust.
///
/// ```
/// assert!(devs_models::builtin_text("bank").is_some_and(|text| text.contains("[components]")));
/// ```
pub fn builtin_text(name: &str) -> Option<&'static str> {
    match BUILTINS.iter().find(|(known, _)| *known == name)? {
        (_, File(text)) => Some(text),
        (_, Code(_)) => None,
    }
}

fn make((name, definition): &Entry) -> Model {
    match definition {
        File(text) => ModelFile::parse(name, text).expect("the tests read every built-in").model(),
        Code(make) => make(),
    }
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
