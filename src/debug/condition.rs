//! Conditions on the state of a run.

use std::sync::{Arc, OnceLock};

use devs_core::{Component, Error, RootCoordinator, Step};
use devs_models::Datum;
use devs_models::syntax::{Binding, Expression, Formula, Slots};

use super::reading::Reading;

/// Its copies share what it has learnt, so that a search back counts too.
#[derive(Debug, Clone)]
pub(super) struct Condition(Arc<Shared>);

#[derive(Debug)]
struct Shared {
    formula: Formula,
    names: Vec<Name>,
    /// Set once the formula has given true or false.
    worked: OnceLock<()>,
    first_error: OnceLock<String>,
}

#[derive(Debug)]
struct Name {
    text: String,
    reading: Reading,
    /// Set once it has had a value.
    resolved: OnceLock<()>,
}

impl Condition {
    /// Names are looked up inside `within` first, and then from the root.
    pub(super) fn parse(
        text: &str,
        root: &RootCoordinator,
        within: Option<Component<'_>>,
    ) -> Result<Condition, Error> {
        let expression = Expression::parse(text).map_err(Error::invalid)?;
        if expression.is_random() {
            return Err(Error::invalid("a condition cannot draw random numbers"));
        }
        let mut names = Vec::new();
        let formula = expression.compile(|name| {
            let reading = Reading::resolve(name, root, within)?;
            names.push(Name { text: name.to_owned(), reading, resolved: OnceLock::new() });
            Ok(Binding::Slot(names.len() - 1))
        });
        let formula = formula.map_err(Error::invalid)?;
        // A slip such as comparing text with `<` shows now, and not as a breakpoint that never stops.
        let values = Values { names: &names, root };
        let all_have_values =
            (0..names.len()).filter_map(|slot| values.get(slot)).count() == names.len();
        if let Err(error) = formula.truth(&values, None)
            && all_have_values
        {
            return Err(Error::invalid(error));
        }
        let (worked, first_error) = Default::default();
        Ok(Condition(Arc::new(Shared { formula, names, worked, first_error })))
    }

    /// A condition on something that has no value now does not hold.
    pub(super) fn holds(&self, root: &RootCoordinator) -> bool {
        let Shared { formula, names, worked, first_error } = &*self.0;
        let truth = formula.truth(&Values { names, root }, None);
        match &truth {
            Ok(_) => _ = worked.set(()),
            Err(error) => _ = first_error.get_or_init(|| error.to_string()),
        }
        truth.unwrap_or(false)
    }

    pub(super) fn may_have_changed(&self, step: &Step<'_>) -> bool {
        self.0.names.iter().any(|name| name.reading.may_have_changed(step))
    }

    /// Tries the names that have had no value yet, whether or not the formula gets as far as them.
    pub(super) fn try_names(&self, step: &Step<'_>) {
        for name in self.unresolved().filter(|name| name.reading.may_have_changed(step)) {
            name.value(step.root());
        }
    }

    /// Why the condition may never hold, going by the steps that it has seen.
    pub(super) fn doubt(&self) -> Option<String> {
        if let Some(Name { text, .. }) = self.unresolved().next() {
            return Some(format!(
                "the name `{text}` never resolved: it had no value at any step so far. Check its \
                 spelling against what `show` gives"
            ));
        }
        let error = self.0.first_error.get().filter(|_| self.0.worked.get().is_none())?;
        Some(format!("its condition could not be worked out at any step so far: {error}"))
    }

    fn unresolved(&self) -> impl Iterator<Item = &Name> {
        self.0.names.iter().filter(|name| name.resolved.get().is_none())
    }
}

impl Name {
    fn value(&self, root: &RootCoordinator) -> Option<Datum> {
        self.reading.value(root).inspect(|_| _ = self.resolved.set(()))
    }
}

struct Values<'a> {
    names: &'a [Name],
    root: &'a RootCoordinator,
}

impl Slots for Values<'_> {
    fn get(&self, slot: usize) -> Option<Datum> {
        self.names[slot].value(self.root)
    }
}
