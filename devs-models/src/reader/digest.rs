//! A digest of what a file says, whatever its comments, spacing and encoding.

use std::fs::File;
use std::hash::Hasher;
use std::io::{self, Write};
use std::path::Path;

use devs_core::Value;
use twox_hash::XxHash3_64;

use super::table::Content;
use super::{Item, Table};

/// Journals keep digests, so the bytes that go into one must never change.
pub(crate) struct Digest<'a> {
    hasher: XxHash3_64,
    folder: &'a Path,
}

impl Table {
    /// A digest of the keys and values, and of the files in `folder` that they name. It leaves out
    /// the keys in `ignored`, such as `budget` or `experiment.replications`.
    ///
    /// ```
    /// use std::path::Path;
    /// use devs_models::syntax::Table;
    ///
    /// let digest = |text| Table::parse("a.toml", text).unwrap().digest(Path::new(""), &["budget"]);
    /// assert_eq!(digest("set.x = 1"), digest("budget = 5\n[set]\nx = 1 # metres"));
    /// assert_ne!(digest("set.x = 1"), digest("set.x = 2"));
    /// ```
    pub fn digest(&self, folder: &Path, ignored: &[&str]) -> String {
        let mut digest = Digest::new(folder);
        digest.table(self, ignored);
        digest.finish()
    }
}

impl<'a> Digest<'a> {
    pub(crate) fn new(folder: &'a Path) -> Digest<'a> {
        Digest { hasher: XxHash3_64::new(), folder }
    }

    pub(crate) fn finish(self) -> String {
        format!("#{:016x}", self.hasher.finish())
    }

    /// The order counts: that of components is the order of a bag.
    pub(crate) fn table(&mut self, table: &Table, ignored: &[&str]) {
        for item in table.items().iter().filter(|item| !ignored.contains(&item.key())) {
            let inner =
                ignored.iter().filter_map(|key| key.strip_prefix(item.key())?.strip_prefix('.'));
            let inner: Vec<&str> = inner.collect();
            let is_ignored = |one: &Item| inner.contains(&one.key());
            let is_emptied = item.as_table().is_some_and(|it| it.items().iter().all(is_ignored));
            if inner.is_empty() || !is_emptied {
                self.text('k', item.key());
                self.item(item, &inner);
            }
        }
        self.text('}', "");
    }

    fn item(&mut self, item: &Item, ignored: &[&str]) {
        match &item.content {
            Content::Integer(integer) => self.text('i', &integer.to_string()),
            Content::Value(Value::Text(text)) => {
                self.text('t', text);
                // A bare word, such as a block's type, may share a file's name by chance.
                if text.contains('.') || FILE_KEYS.contains(&item.key()) {
                    self.file(text);
                }
            }
            Content::Value(value) => self.text('v', &value.to_string()),
            Content::List(items) => {
                self.text('[', &items.len().to_string());
                items.iter().for_each(|item| self.item(item, &[]));
            }
            Content::Table(table) => self.table(table, ignored),
        }
    }

    fn text(&mut self, kind: char, text: &str) {
        _ = write!(self, "{kind}{}:{text}", text.len());
    }

    /// Takes in the file of this name, if there is one.
    pub(crate) fn file(&mut self, name: &str) {
        let path = super::locate(self.folder, name);
        if path.is_file() {
            _ = File::open(path).and_then(|mut file| io::copy(&mut file, self));
        }
    }
}

const FILE_KEYS: [&str; 1] = ["file"];

impl Write for Digest<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.hasher.write(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
