//! The code and the files that the pages show are real.

use std::fs;
use std::path::Path;

use super::page::{Block, Page};
use super::{assert_none, scratch};

const INCLUDE: &str = "{{#include ";

/// The path and the part, from the text that follows [`INCLUDE`].
fn included(rest: &str) -> (&str, &str) {
    let argument = rest.split("}}").next().unwrap().trim();
    argument.split_once(':').unwrap_or((argument, ""))
}

fn has_part(text: &str, part: &str) -> bool {
    let in_name = |c: char| c.is_alphanumeric() || "-_".contains(c);
    let marked = |mark: &str| text.split(mark).skip(1).any(|rest| !rest.starts_with(in_name));
    part.split(':').filter(|bound| !bound.is_empty()).all(|bound| match bound.parse::<usize>() {
        Ok(line) => line <= text.lines().count(),
        Err(_) => marked(&format!("ANCHOR: {bound}")) && marked(&format!("ANCHOR_END: {bound}")),
    })
}

#[test]
fn every_include_resolves() {
    let mut faults = Vec::new();
    for page in Page::all() {
        for (offset, _) in page.text.match_indices(INCLUDE) {
            let (path, part) = included(&page.text[offset + INCLUDE.len()..]);
            match fs::read_to_string(page.beside(path)) {
                Ok(text) if has_part(&text, part) => {}
                Ok(_) => faults.push(page.fault(offset, &format!("{path} has no part `{part}`"))),
                Err(error) => faults.push(page.fault(offset, &format!("{path}: {error}"))),
            }
        }
    }
    assert_none(&faults);
}

/// Whether Cargo finds the file, a module declares it, or a test expects its compiler error.
fn is_compiled(file: &Path) -> bool {
    let (folder, name) = (file.parent().unwrap(), file.file_stem().unwrap().to_string_lossy());
    let parents = ["main.rs", "lib.rs", "mod.rs"].map(|parent| folder.join(parent));
    let declared = (parents.into_iter().chain([folder.with_extension("rs")]))
        .filter_map(|parent| fs::read_to_string(parent).ok())
        .any(|text| text.contains(&format!("mod {name};")));
    let found = ["examples", "tests"].iter().any(|place| folder.ends_with(place))
        || ["main", "lib", "mod"].contains(&&*name);
    file.extension() == Some("rs".as_ref())
        && (declared || found || file.with_extension("stderr").exists())
}

#[test]
fn all_rust_comes_from_compiled_files() {
    let mut faults = Vec::new();
    for page in Page::all() {
        for block in
            page.blocks().iter().filter(|block| ["rust", "rs", ""].contains(&&*block.language))
        {
            let real = |line: &str| match line.strip_prefix(INCLUDE) {
                Some(rest) => is_compiled(&page.beside(included(rest).0)),
                None => line.is_empty() || line.starts_with("//"),
            };
            if !block.text.lines().map(str::trim).all(real) {
                let advice = "include this from a compiled file, or name another language";
                faults.push(page.fault(block.place.start, advice));
            }
        }
    }
    assert_none(&faults);
}

/// A whole model or study passes `devs check`, and a part of one is at least TOML.
fn check(block: &Block, folder: &crate::Folder) -> Result<(), String> {
    let document = toml::de::DeTable::parse(&block.text).map_err(|error| error.to_string())?;
    let has = |key: &str| document.get_ref().keys().any(|name| name.get_ref() == key);
    let model = has("components") && has("couplings");
    let study = has("variables") && (has("minimize") || has("maximize"));
    if !(has("format") || model || study) {
        return Ok(());
    }
    let name = block.file_name().unwrap_or("shown.toml");
    folder.write(name, &block.text);
    let ran = folder.devs(&format!("check {name}"));
    if ran.status == 0 { Ok(()) } else { Err(ran.err) }
}

#[test]
fn every_model_and_study_that_is_written_out_is_valid() {
    let (folder, mut faults) = (scratch(), Vec::new());
    for page in Page::all() {
        for block in page.blocks() {
            if block.language == "toml"
                && !block.text.contains(INCLUDE)
                && let Err(why) = check(&block, &folder)
            {
                faults.push(page.fault(block.place.start, &why));
            }
        }
    }
    assert_none(&faults);
}
