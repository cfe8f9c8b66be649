//! What changed between two states, in words.

use serde_json::Value;

const LONGEST_VALUE: usize = 160;

/// One line for each field that differs, such as `phase: "idle" -> "busy"`.
pub(super) fn changes(before: &Value, after: &Value) -> Vec<String> {
    let mut lines = Vec::new();
    compare("", before, after, &mut lines);
    lines
}

fn compare(path: &str, before: &Value, after: &Value, lines: &mut Vec<String>) {
    let name = if path.is_empty() { "state" } else { path };
    match (before, after) {
        _ if before == after => {}
        (Value::Object(old), Value::Object(new)) => {
            for key in new.keys().chain(old.keys().filter(|key| !new.contains_key(*key))) {
                let key_shown = key.escape_debug();
                let path = if path.is_empty() {
                    key_shown.to_string()
                } else {
                    format!("{path}.{key_shown}")
                };
                compare(&path, &before[key], &after[key], lines);
            }
        }
        (Value::Array(old), Value::Array(new)) if old.len().max(new.len()) > 1 => {
            let (removed, added) = edit(old, new);
            let part = |word: &str, items: &[Value]| {
                (!items.is_empty()).then(|| format!("{word} {}", brief(&items.into())))
            };
            let parts: Vec<String> =
                part("lost", removed).into_iter().chain(part("gained", added)).collect();
            lines.push(format!(
                "{name}: {} (length {} -> {})",
                parts.join(", "),
                old.len(),
                new.len()
            ));
        }
        _ => lines.push(format!("{name}: {} -> {}", brief(before), brief(after))),
    }
}

/// What a list lost and gained: as a queue that moved up, or else by one edit in its middle.
fn edit<'a>(old: &'a [Value], new: &'a [Value]) -> (&'a [Value], &'a [Value]) {
    let start = old.iter().zip(new).take_while(|(a, b)| a == b).count();
    let end = old[start..]
        .iter()
        .rev()
        .zip(new[start..].iter().rev())
        .take_while(|(a, b)| a == b)
        .count();
    let gone = (1..old.len().min(64)).find(|&gone| new.starts_with(&old[gone..]));
    match gone.filter(|gone| old.len() - gone > start + end) {
        Some(gone) => (&old[..gone], &new[old.len() - gone..]),
        None => (&old[start..old.len() - end], &new[start..new.len() - end]),
    }
}

fn brief(value: &Value) -> String {
    shortened(value.to_string(), LONGEST_VALUE)
}

pub(super) fn shortened(mut text: String, longest: usize) -> String {
    if let Some((cut, _)) = text.char_indices().nth(longest) {
        text.replace_range(cut.., "…");
    }
    text
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::changes;

    #[test]
    fn fields_and_lists_are_told_apart() {
        let before = json!({"phase": "idle", "same": 1, "job": {"id": 1}, "queue": [1, 2, 3], "stack": [1, 2]});
        let after = json!({"phase": "busy", "same": 1, "job": {"id": 2}, "queue": [2, 3, 4], "stack": [1, 9, 2]});
        let expected = [
            r#"phase: "idle" -> "busy""#,
            "job.id: 1 -> 2",
            "queue: lost [1], gained [4] (length 3 -> 3)",
            "stack: gained [9] (length 2 -> 3)",
        ];
        assert_eq!(changes(&before, &after), expected);
        assert_eq!(changes(&json!(1), &json!(null)), ["state: 1 -> null"]);
    }
}
