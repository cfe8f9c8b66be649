//! The files that a command reads, which none of its outputs may replace.

use std::path::{Path, PathBuf};

use devs_models::syntax::{Item, Table, locate};

use super::arguments::{ModelRun, Settings};

impl ModelRun {
    pub(super) fn input_files(&self) -> Vec<PathBuf> {
        let named = self.model.iter().flat_map(|path| named_by(path, &self.settings));
        named.chain(self.inputs.clone()).collect()
    }
}

/// A model or study file, a study's model, and every file that those or the flags name.
pub(super) fn named_by(path: &Path, settings: &Settings) -> Vec<PathBuf> {
    // Reading a pipe here would empty it.
    let read = |path: &Path| path.is_file().then(|| Table::read(path).ok()).flatten();
    let folder = |file: &Path| file.parent().unwrap_or(Path::new("")).to_owned();
    let first = read(path);
    let model = first.as_ref().and_then(|study| study.get("model")?.as_text());
    let model = model.map(|name| locate(&folder(path), name));
    let second = model.as_deref().and_then(read);

    let mut texts: Vec<&str> = settings.set.iter().filter_map(|(_, to)| to.as_str()).collect();
    let mut open: Vec<&Item> = first.iter().chain(&second).flat_map(Table::items).collect();
    while let Some(item) = open.pop() {
        texts.extend(item.as_text());
        open.extend(item.as_list().or(item.as_table().map(Table::items)).unwrap_or_default());
    }
    texts.sort_unstable();
    texts.dedup();
    let folders = [path].into_iter().chain(model.as_deref()).map(folder);
    let named = folders.flat_map(|folder| texts.iter().map(move |text| locate(&folder, text)));
    named.chain([path.to_owned()]).filter(|file| file.is_file()).collect()
}
