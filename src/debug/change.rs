//! What changed between two states, in words.

use std::collections::HashMap;

use devs_core::Shown;

const LONGEST_VALUE: usize = 160;

/// One line for each field that differs, such as `phase: "idle" -> "busy"`.
pub(super) fn changes(before: &Shown, after: &Shown) -> Vec<String> {
    let mut lines = Vec::new();
    compare("", before, after, &mut lines);
    lines
}

fn compare(path: &str, before: &Shown, after: &Shown, lines: &mut Vec<String>) {
    let name = if path.is_empty() { "state" } else { path };
    match (before, after) {
        (
            Shown::Record { fields: old, left_out: was_left_out },
            Shown::Record { fields: new, left_out },
        ) => {
            if was_left_out + left_out > 0 {
                let sizes = [old.len() + was_left_out, new.len() + left_out];
                return lines.push(too_long(name, sizes));
            }
            let mut gone: HashMap<_, _> = old.iter().map(|(key, field)| (key, field)).collect();
            let inside = |key: &str| match path {
                "" => key.escape_debug().to_string(),
                _ => format!("{path}.{}", key.escape_debug()),
            };
            for (key, field) in new {
                compare(&inside(key), gone.remove(key).unwrap_or(&Shown::Null), field, lines);
            }
            for (key, field) in old.iter().filter(|(key, _)| gone.contains_key(key)) {
                compare(&inside(key), field, &Shown::Null, lines);
            }
        }
        (
            Shown::List { items: old, left_out: was_left_out },
            Shown::List { items: new, left_out },
        ) if was_left_out + left_out > 0 => {
            lines.push(too_long(name, [old.len() + was_left_out, new.len() + left_out]));
        }
        (Shown::Variant { data: Some(old), .. }, Shown::Variant { data: Some(new), .. })
            if before.name() == after.name() =>
        {
            compare(path, old, new, lines);
        }
        _ if before == after => {}
        (Shown::List { items: old, .. }, Shown::List { items: new, .. })
            if old.len().max(new.len()) > 1 =>
        {
            let (removed, added) = edit(old, new);
            let part = |word: &str, items: &[Shown]| {
                let list = Shown::List { items: items.to_vec(), left_out: 0 };
                (!items.is_empty()).then(|| format!("{word} {}", brief(&list)))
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

fn too_long(name: &str, [before, after]: [usize; 2]) -> String {
    format!("{name}: too long to compare (length {before} -> {after})")
}

/// What a list lost and gained: as a queue that moved up, or else by one edit in its middle.
fn edit<'a>(old: &'a [Shown], new: &'a [Shown]) -> (&'a [Shown], &'a [Shown]) {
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

fn brief(value: &Shown) -> String {
    shortened(value.to_string(), LONGEST_VALUE)
}

pub(super) fn shortened(mut text: String, longest: usize) -> String {
    if let Some((cut, _)) = text.char_indices().nth(longest) {
        text.replace_range(cut.., "…");
    }
    text
}
