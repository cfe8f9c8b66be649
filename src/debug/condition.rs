//! Conditions on the state of a run.

use devs_core::{Component, Error, RootCoordinator, Step, suggest};
use devs_models::Datum;
use devs_models::syntax::{Binding, Expression, Formula, Slots};
use serde_json::Value;

use super::inspect::inside;

/// What a name in a condition reads.
#[derive(Debug, Clone)]
enum Reading {
    Now,
    Step,
    Measure(String),
    /// Keys and positions that lead into a component's state.
    Field {
        component: usize,
        keys: Vec<String>,
    },
}

#[derive(Debug, Clone)]
pub(super) struct Condition {
    formula: Formula,
    readings: Vec<Reading>,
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
        let mut readings = Vec::new();
        let formula = expression.compile(|name| {
            let inner =
                within.filter(|c| c.index() > 0).map(|c| resolve(&format!("{c}.{name}"), root));
            readings.push(match (inner, resolve(name, root)) {
                (Some(Ok(reading)), _) | (_, Ok(reading)) => reading,
                (Some(Err(error)), _) | (None, Err(error)) => return Err(error),
            });
            Ok(Binding::Slot(readings.len() - 1))
        });
        let condition = Condition { formula: formula.map_err(Error::invalid)?, readings };
        // A slip such as comparing text with `<` shows now, and not as a breakpoint that never stops.
        let values = Values { condition: &condition, root };
        match condition.formula.truth(&values, None) {
            Err(error) if (0..condition.readings.len()).all(|slot| values.get(slot).is_some()) => {
                Err(Error::invalid(error))
            }
            _ => Ok(condition),
        }
    }

    /// A condition on something that has no value now does not hold.
    pub(super) fn holds(&self, root: &RootCoordinator) -> bool {
        self.formula.truth(&Values { condition: self, root }, None).unwrap_or(false)
    }

    pub(super) fn may_have_changed(&self, step: &Step<'_>) -> bool {
        self.readings.iter().any(|reading| match reading {
            Reading::Field { component, .. } => {
                step.transitions().any(|t| t.component().index() == *component)
            }
            _ => true,
        })
    }
}

fn resolve(name: &str, root: &RootCoordinator) -> Result<Reading, String> {
    match name {
        "now" => return Ok(Reading::Now),
        "step" => return Ok(Reading::Step),
        _ => {}
    }
    let (mut component, mut keys) = (root.structure().root(), name.split('.').peekable());
    while let Some(child) = component.children().find(|child| keys.peek() == Some(&child.name())) {
        component = child;
        keys.next();
    }
    let keys: Vec<String> = keys.map(str::to_owned).collect();
    let state = root.state_of(component).map(|state| state.to_json());
    // Deeper keys cannot be checked: what is `null` or an empty list now may hold them later.
    let is_field = match (&state, keys.first()) {
        (Some(Value::Object(fields)), Some(key)) => fields.contains_key(key),
        (Some(Value::Object(_)) | None, _) => false,
        (Some(_), _) => true,
    };
    if is_field {
        return Ok(Reading::Field { component: component.index(), keys });
    }
    root.structure().admit_measure_paths().map_err(|error| error.to_string())?;
    if root.structure().measures().iter().any(|measure| measure.name() == name) {
        return Ok(Reading::Measure(name.to_owned()));
    }
    Err(format!("there is no field or measure `{name}`: {}", suggest(name, names(root, component))))
}

/// The names that a condition can read in and below a component, up to a few thousand.
pub(super) fn names(root: &RootCoordinator, within: Component<'_>) -> Vec<String> {
    let mut names = Vec::new();
    for component in inside(root, within).take(1000) {
        let state = root.state_of(component).map(|state| state.to_json()).unwrap_or_default();
        let fields =
            state.as_object().into_iter().flat_map(|fields| fields.keys()).map(String::as_str);
        let measures = component.interface().measures().iter().map(|measure| measure.name());
        names.extend(fields.chain(measures).take(50).map(|name| format!("{component}.{name}")));
    }
    names
}

struct Values<'a> {
    condition: &'a Condition,
    root: &'a RootCoordinator,
}

impl Slots for Values<'_> {
    fn get(&self, slot: usize) -> Option<Datum> {
        let root = self.root;
        let (component, keys) = match &self.condition.readings[slot] {
            Reading::Now => return Some(root.now().as_f64().into()),
            Reading::Step => return Some((root.steps() as f64).into()),
            Reading::Measure(name) => return root.outcome().value(name).map(Datum::from),
            Reading::Field { component, keys } => (root.structure().get(*component)?, keys),
        };
        let state = root.state_of(component)?.to_json();
        let field = keys.iter().try_fold(&state, |value, key| {
            value.get(key).or_else(|| value.get(key.parse::<usize>().ok()?))
        });
        Some(match field? {
            Value::Null => false.into(),
            Value::Bool(truth) => (*truth).into(),
            Value::Number(number) => number.as_f64()?.into(),
            Value::String(text) => text.as_str().into(),
            Value::Array(items) => (items.len() as f64).into(),
            Value::Object(_) => true.into(),
        })
    }
}
