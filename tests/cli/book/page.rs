//! Markdown pages, read with mdBook's own parser.

use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};

use pulldown_cmark::{CodeBlockKind, Event, Options, Parser, Tag};

use super::files;
use crate::CHECKOUT;

pub(super) struct Page {
    pub(super) path: PathBuf,
    pub(super) text: String,
}

/// A fenced block of code.
pub(super) struct Block {
    pub(super) language: String,
    pub(super) text: String,
    /// Its place in the page, with the fences.
    pub(super) place: Range<usize>,
}

pub(super) fn book() -> PathBuf {
    Path::new(CHECKOUT).join("book").join("src")
}

impl Page {
    pub(super) fn read(path: PathBuf) -> Page {
        Page { text: fs::read_to_string(&path).unwrap().replace("\r\n", "\n"), path }
    }

    /// The book's pages and the README.
    pub(super) fn all() -> Vec<Page> {
        let paths = files(&book()).into_iter().chain([Path::new(CHECKOUT).join("README.md")]);
        paths.filter(|path| path.extension() == Some("md".as_ref())).map(Page::read).collect()
    }

    pub(super) fn events(&self) -> impl Iterator<Item = (Event<'_>, Range<usize>)> {
        Parser::new_ext(&self.text, Options::ENABLE_TABLES | Options::ENABLE_HEADING_ATTRIBUTES)
            .into_offset_iter()
    }

    pub(super) fn blocks(&self) -> Vec<Block> {
        let mut blocks: Vec<Block> = Vec::new();
        for (event, place) in self.events() {
            match (event, blocks.last_mut()) {
                (Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(info))), _) => {
                    let language = info.split([',', ' ']).next().unwrap().to_owned();
                    blocks.push(Block { language, text: String::new(), place });
                }
                (Event::Text(text), Some(block)) if block.place.contains(&place.start) => {
                    block.text.push_str(&text);
                }
                _ => {}
            }
        }
        blocks
    }

    /// Where a relative path in this page leads.
    pub(super) fn beside(&self, path: &str) -> PathBuf {
        self.path.parent().unwrap().join(path)
    }

    /// A complaint, with the page and the line of that offset.
    pub(super) fn fault(&self, offset: usize, what: &str) -> String {
        let line = self.text[..offset].matches('\n').count() + 1;
        format!("{}:{line}: {what}", self.path.strip_prefix(CHECKOUT).unwrap().display())
    }
}

impl Block {
    /// The name in a first line such as `# shop.toml`, by which the page's commands know the file.
    pub(super) fn file_name(&self) -> Option<&str> {
        let name = self.text.lines().next()?.strip_prefix("# ")?;
        (name.ends_with(".toml") && !name.contains([' ', '/'])).then_some(name)
    }
}
