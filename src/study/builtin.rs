//! The studies that come with the library. Their one copy is in `examples/studies`.

use devs_models::syntax::Item;

use super::{Error, Study};

macro_rules! texts {
    ($($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("../../examples/studies/", $name, ".toml")))),*]
    };
}

/// A model's main study has its name, and comes before its others.
const BUILTINS: &[(&str, &str)] = texts![
    "gpt",
    "traffic-light",
    "bank",
    "tellers",
    "bank-options",
    "bank-rules",
    "service-level",
    "bank-day",
    "assembly",
    "line",
    "network",
    "inventory",
    "inventory-screening",
    "inventory-surface",
    "fuel",
    "fleet",
    "office",
    "shift-register",
    "elementary",
    "life",
    "wood",
];

/// A built-in study, with its name and its text.
pub(crate) struct Builtin {
    pub(crate) name: &'static str,
    pub(crate) text: &'static str,
    pub(crate) study: Study,
}

impl Builtin {
    pub(crate) fn all() -> impl Iterator<Item = Builtin> {
        BUILTINS.iter().map(Builtin::read)
    }

    pub(crate) fn find(name: &str) -> Option<Builtin> {
        BUILTINS.iter().find(|(known, _)| *known == name).map(Builtin::read)
    }

    fn read(&(name, text): &(&'static str, &'static str)) -> Builtin {
        let study = Study::parse(name, text).expect("the tests read every built-in");
        Builtin { name, text, study }
    }

    /// The built-in model that it is about. A formula has none.
    pub(crate) fn model(&self) -> Option<&str> {
        self.study.file.model.as_ref().and_then(Item::as_text)
    }

    #[cfg(feature = "cli")]
    pub(crate) fn has_scenarios(&self) -> bool {
        !self.study.file.scenarios.is_empty()
    }

    /// The command that it was written for.
    #[cfg(feature = "cli")]
    pub(crate) fn command(&self) -> &'static str {
        let file = &self.study.file;
        match self.has_scenarios() {
            true if file.standard.is_some() => "compare",
            true => "select",
            false if file.design.is_some() => "sweep",
            false => "optimize",
        }
    }
}

impl Study {
    /// The built-in study with this name. A built-in model's main study has the model's name.
    ///
    /// ```
    /// let answer = devs::study::Study::builtin("bank")?.optimize()?;
    /// assert_eq!(answer.x().to_string(), "tellers = 3");
    /// # Ok::<(), devs::study::Error>(())
    /// ```
    ///
    /// # Errors
    /// There is none. The message suggests the nearest name.
    pub fn builtin(name: &str) -> Result<Study, Error> {
        let unknown = || devs_core::Error::unknown("built-in study", name, Study::builtin_names());
        Ok(Builtin::find(name).ok_or_else(unknown)?.study)
    }

    /// The names that [`builtin`](Study::builtin) takes.
    pub fn builtin_names() -> impl Iterator<Item = &'static str> {
        BUILTINS.iter().map(|&(name, _)| name)
    }

    /// The file's `description`, which is empty if it has none.
    pub fn description(&self) -> &str {
        self.file.table.get("description").and_then(Item::as_text).unwrap_or_default()
    }
}
