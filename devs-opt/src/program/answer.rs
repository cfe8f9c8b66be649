//! Reads a program's line of measures.

use std::sync::Arc;

use devs_core::suggest;
use serde_json::{Map, Value};

use crate::{Observation, Point};

pub(super) const ONLY_ANSWERS: &str =
    "print one line for each request, and all else to standard error";

pub(super) fn fields(line: &str) -> serde_json::Result<Map<String, Value>> {
    serde_json::from_str(line)
}

/// The measures, or else what is wrong with them. `names` are those of the last answer.
pub(super) fn read(
    line: &str,
    required: &[String],
    point: &Point,
    names: &mut Arc<[String]>,
) -> Result<Observation, String> {
    let fields = fields(line).map_err(|error| unreadable(line, &error))?;
    if let Some(name) = required.iter().find(|&name| !fields.contains_key(name)) {
        // A misspelt variable is taken for a measure.
        let known = fields.keys().map(String::as_str).chain(point.iter().map(|(name, _)| name));
        return Err(format!("gave no measure `{name}`: {}", suggest(name, known)));
    }
    let mut measures = Vec::with_capacity(fields.len());
    for (name, value) in &fields {
        let value = match value {
            Value::Null => None,
            Value::Bool(truth) => Some(f64::from(*truth)),
            Value::Number(number) => number.as_f64(),
            _ if !required.is_empty() && !required.contains(name) => continue,
            _ => {
                return Err(format!(
                    "gave no number for `{name}`: write one, or null if it has none"
                ));
            }
        };
        measures.push((name, value));
    }
    if !measures.iter().map(|&(name, _)| name).eq(names.iter()) {
        *names = measures.iter().map(|&(name, _)| name.clone()).collect();
    }
    Ok(Observation::new(names.clone(), measures.into_iter().map(|(_, value)| value)))
}

fn unreadable(line: &str, error: &serde_json::Error) -> String {
    let is_not_finite = |word: &str| {
        ["nan", "inf", "infinity"].iter().any(|known| word.eq_ignore_ascii_case(known))
    };
    if !line.starts_with('{') {
        format!("did not answer with a JSON object such as {{\"objective\": 4.2}}: {ONLY_ANSWERS}")
    } else if line.split(|c: char| !c.is_alphanumeric() && c != '"').any(is_not_finite) {
        "answered NaN or infinity: write a finite number, or null if a measure has none".to_owned()
    } else {
        format!("did not answer with JSON on one line: {error}")
    }
}
