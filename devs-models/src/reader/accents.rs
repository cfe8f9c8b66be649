//! Unicode spells `é` in two ways. Names are compared in the composed one.

use std::path::{Path, PathBuf};

use unicode_normalization::{UnicodeNormalization, is_nfc};

/// The text with its accents composed (NFC), as that of every file is when it is read.
///
/// ```
/// assert_eq!(devs_models::syntax::composed("cafe\u{301}"), "caf\u{e9}");
/// ```
pub fn composed(text: impl Into<String>) -> String {
    let text = text.into();
    if text.is_ascii() || is_nfc(&text) { text } else { text.nfc().collect() }
}

/// The path of `name` from `folder`, however the file system spells its accents.
pub fn locate(folder: &Path, name: impl AsRef<Path>) -> PathBuf {
    let (name, plain) = (name.as_ref(), folder.join(&name));
    if name.as_os_str().is_ascii() || plain.exists() {
        return plain;
    }
    name.iter().fold(folder.to_owned(), |path, part| {
        let wanted = part.to_str().filter(|part| !part.is_ascii() && !path.join(part).exists());
        let found = wanted.map(composed).and_then(|wanted| {
            let entries = Path::new(".").join(&path).read_dir().ok()?.flatten();
            let mut names = entries.map(|entry| entry.file_name());
            names.find(|name| name.to_str().is_some_and(|name| composed(name) == wanted))
        });
        path.join(found.as_deref().unwrap_or(part))
    })
}
