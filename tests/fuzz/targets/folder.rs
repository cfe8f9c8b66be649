//! The temporary folder in which harnesses work, and the guard that keeps inputs inside it.

use std::fs;
use std::path::{Component, Path, PathBuf};

use devs::models::syntax::{Item, Table, decode};
use tempfile::TempDir;

thread_local! {
    static FOLDER: TempDir = with_examples();
}

fn with_examples() -> TempDir {
    let folder = TempDir::new().unwrap();
    for path in super::seeds::paths("examples/models") {
        fs::copy(&path, folder.path().join(path.file_name().unwrap())).unwrap();
    }
    folder
}

/// Saves the input beside copies of the example models and their data.
pub(super) fn save(name: &str, input: &[u8]) -> PathBuf {
    let path = FOLDER.with(|folder| folder.path().join(name));
    fs::write(&path, input).unwrap();
    path
}

/// Whether a model or study file can neither start a program nor name a file outside its folder.
pub(super) fn is_confined(input: &[u8]) -> bool {
    // What is not TOML is refused before any of it is acted on.
    let table = decode(input).ok().and_then(|text| Table::parse("input", &text).ok());
    table.is_none_or(|table| table.get("command").is_none() && table.items().iter().all(stays))
}

/// Any text can become a path through a parameter, and so can any quoted part of an expression.
fn stays(item: &Item) -> bool {
    let is_inside = |text: &str| {
        let mut parts = Path::new(text.trim()).components();
        parts.all(|part| matches!(part, Component::Normal(_) | Component::CurDir))
    };
    match (item.as_text(), item.as_list(), item.table()) {
        (Some(text), ..) => !text.contains('\\') && text.split(['\'', '"', '`']).all(is_inside),
        (_, Some(items), _) => items.iter().all(stays),
        (.., Ok(table)) => table.items().iter().all(stays),
        _ => true,
    }
}

#[test]
fn programs_and_paths_that_leave_the_folder_are_kept_out() {
    for text in [
        "command = 'program'",
        r#""\u0063ommand" = ['program']"#,
        "model = '/model.toml'",
        r#"model = "\u002e./model.toml""#,
        "components.door.file = 'data/../../calls.csv'",
        r#"variables.log.values = ["if(true, '/calls.csv', 'calls.csv')"]"#,
    ] {
        assert!(!is_confined(text.as_bytes()), "{text}");
    }
    assert!(is_confined(b"file = 'calls.csv'\nservice = '1 / rate'\nfor = 'i in 1..3'"));
}
