//! What a name in a condition stands for.

use devs_core::{Component, RootCoordinator, Selection, Shown, Step, suggest};
use devs_models::Datum;

use super::inspect::inside;

#[derive(Debug, Clone)]
pub(super) enum Reading {
    Now,
    Step,
    Measure(String),
    /// Keys and positions that lead into a component's state.
    Field {
        component: usize,
        keys: Vec<String>,
        selection: Selection,
    },
}

impl Reading {
    /// Looks a name up inside `within` first, and then from the root.
    pub(super) fn resolve(
        name: &str,
        root: &RootCoordinator,
        within: Option<Component<'_>>,
    ) -> Result<Reading, String> {
        let inner = within.filter(|c| c.index() > 0).map(|c| format!("{c}.{name}"));
        let paths = || inner.as_deref().into_iter().chain([name]);
        for path in paths() {
            if let Some(reading) = Reading::present(path, root)? {
                return Ok(reading);
            }
        }
        // An enum's other variants cannot be seen, so any name may come to have a value. A name
        // that starts with a component's path most likely means that component.
        let may_appear = |(component, _): &(Component<'_>, _)| {
            outline(root, *component).is_some_and(|state| !matches!(state, Shown::Record { .. }))
        };
        paths().rev().map(|path| split(path, root)).find(may_appear).map(Reading::field).ok_or_else(
            || {
                let path = inner.as_deref().unwrap_or(name);
                let hint = suggest(path, names(root, split(path, root).0));
                format!("there is no field or measure `{path}`: {hint}")
            },
        )
    }

    /// What a path from the root stands for in the run as it is now.
    fn present(path: &str, root: &RootCoordinator) -> Result<Option<Reading>, String> {
        match path {
            "now" => return Ok(Some(Reading::Now)),
            "step" => return Ok(Some(Reading::Step)),
            _ => {}
        }
        let (component, keys) = split(path, root);
        // Deeper keys cannot be checked: what is `null` or an empty list now may hold them later.
        if let (Some(state), Some(key)) = (root.state_of(component), keys.first())
            && state.read(&Selection::path(&[key])).get(key).is_some()
        {
            return Ok(Some(Reading::field((component, keys))));
        }
        root.structure().admit_measure_paths().map_err(|error| error.to_string())?;
        let is_measure = root.structure().measures().iter().any(|measure| measure.name() == path);
        Ok(is_measure.then(|| Reading::Measure(path.to_owned())))
    }

    fn field((component, keys): (Component<'_>, Vec<String>)) -> Reading {
        Reading::Field { component: component.index(), selection: Selection::path(&keys), keys }
    }

    /// Its value now, if it has one.
    pub(super) fn value(&self, root: &RootCoordinator) -> Option<Datum> {
        match self {
            Reading::Now => Some(root.now().as_f64().into()),
            Reading::Step => Some((root.steps() as f64).into()),
            Reading::Measure(name) => root.outcome().value(name).map(Datum::from),
            Reading::Field { component, keys, selection } => {
                let component = root.structure().get(*component)?;
                Some(datum(root.state_at(component, root.now(), selection)?.at(keys)?))
            }
        }
    }

    pub(super) fn may_have_changed(&self, step: &Step<'_>) -> bool {
        let Reading::Field { component, .. } = *self else { return true };
        step.root().structure().get(component).is_some_and(|it| it.interface().has_ramps())
            || step.transitions().any(|transition| transition.component().index() == component)
    }
}

fn datum(field: &Shown) -> Datum {
    if let Some(name) = field.name() {
        return name.into();
    }
    let number = field.number().or(field.length().map(|length| length as f64));
    let is_true = !matches!(field, Shown::Null | Shown::Bool(false));
    number.map_or(is_true.into(), Datum::from)
}

/// The deepest component on a path, and the keys that follow it.
fn split<'a>(path: &str, root: &'a RootCoordinator) -> (Component<'a>, Vec<String>) {
    let mut component = root.structure().root();
    let mut keys = path.split('.').peekable();
    while let Some(child) = component.children().find(|child| keys.peek() == Some(&child.name())) {
        component = child;
        keys.next();
    }
    (component, keys.map(str::to_owned).collect())
}

/// An atomic model's state without the items of its lists.
fn outline(root: &RootCoordinator, component: Component<'_>) -> Option<Shown> {
    Some(root.state_of(component)?.read(&Selection::abridged(0)))
}

fn field_names(state: &Shown) -> Vec<&str> {
    match state {
        Shown::Record { fields, .. } => fields.iter().map(|(key, _)| &**key).collect(),
        Shown::Variant { data, .. } => {
            data.as_deref().into_iter().flat_map(field_names).chain(["phase"]).collect()
        }
        _ => Vec::new(),
    }
}

/// The names that a condition can read in and below a component, up to a few thousand.
pub(super) fn names(root: &RootCoordinator, within: Component<'_>) -> Vec<String> {
    let mut names = Vec::new();
    for component in inside(root, within).take(1000) {
        let state = outline(root, component).unwrap_or_default();
        let measures = component.interface().measures().iter().map(|measure| measure.name());
        let own = field_names(&state).into_iter().chain(measures);
        names.extend(own.take(50).map(|name| format!("{component}.{name}")));
    }
    names
}
