//! Names and values in the few characters that a value change dump allows.

use std::collections::HashSet;
use std::fmt::Write as _;

/// A name that every reader takes, and that is new in its scope.
pub(super) fn identifier(name: &str, taken: &mut HashSet<String>) -> String {
    let mut plain =
        String::from(if name.starts_with(|c: char| c.is_ascii_alphabetic()) { "" } else { "_" });
    for c in name.chars() {
        match c {
            _ if c.is_ascii_alphanumeric() => plain.push(c),
            _ if c.is_ascii() => plain.push('_'),
            _ => _ = write!(plain, "_u{:04x}", u32::from(c)),
        }
    }
    let candidates = std::iter::once(plain.clone()).chain((2..).map(|n| format!("{plain}_{n}")));
    let fresh =
        candidates.into_iter().find(|name| !taken.contains(name)).expect("there is no last one");
    taken.insert(fresh.clone());
    fresh
}

/// Text as one word.
///
/// GTKWave takes octal escapes for UTF-8, but `wellen` takes any word that has one for Latin-1.
/// So text beyond ASCII goes without escapes, and has look-alikes for what would need one.
pub(super) fn word(text: &str) -> String {
    let mut word = String::from(if text.is_empty() { "\"\"" } else { "" });
    let has_escapes = text.is_ascii();
    for c in text.chars() {
        match c {
            '\0'..=' ' | '\\' | '\x7f' if has_escapes => _ = write!(word, "\\{:03o}", u32::from(c)),
            // A no-break space, and a set minus.
            '\0'..=' ' | '\x7f' => word.push('\u{a0}'),
            '\\' => word.push('\u{2216}'),
            _ => word.push(c),
        }
    }
    word
}
