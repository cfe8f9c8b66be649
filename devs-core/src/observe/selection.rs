//! Which parts of a value to read.

/// A struct may serialise as a map, and is not to lose its fields as a long list loses its items.
const FEWEST_ENTRIES: usize = 64;

/// The parts of a value to [read](crate::Data::read). The others cost nothing, so a model with a long
/// queue can be watched at every step. It is public for the debugger.
#[doc(hidden)]
#[derive(Debug, Clone, Default)]
pub struct Selection {
    /// What to read under each key. With none, everything is read.
    parts: Vec<(String, Selection)>,
    /// How many items of each list to read, where everything is.
    most_items: usize,
}

impl Selection {
    /// Everything.
    pub const WHOLE: Selection = Selection::abridged(usize::MAX);

    /// Everything, but only the first items of each list or map.
    pub const fn abridged(most_items: usize) -> Selection {
        Selection { parts: Vec::new(), most_items }
    }

    /// Only what these keys lead to, with the lengths of its lists but not their items.
    pub fn path(keys: &[impl AsRef<str>]) -> Selection {
        let mut selection = Selection::default();
        selection.part_mut(keys);
        selection
    }

    /// Selects what these keys lead to, and returns what is to be read of it.
    pub(crate) fn part_mut(&mut self, keys: &[impl AsRef<str>]) -> &mut Selection {
        keys.iter().map(AsRef::as_ref).fold(self, |selection, key| {
            let parts = &mut selection.parts;
            let position = parts.iter().position(|(known, _)| known == key).unwrap_or_else(|| {
                parts.push((key.to_owned(), Selection::default()));
                parts.len() - 1
            });
            &mut parts[position].1
        })
    }

    /// What to read under a key, if anything.
    pub(super) fn part(&self, key: &str) -> Option<&Selection> {
        if self.parts.is_empty() {
            return Some(self);
        }
        self.parts.iter().find(|(known, _)| known == key).map(|(_, part)| part)
    }

    /// What to read of a list's item, if anything.
    pub(super) fn item(&self, position: usize) -> Option<&Selection> {
        if self.parts.is_empty() { Some(self) } else { self.part(&position.to_string()) }
    }

    /// What to read of a variant's data, to which the keys may lead with or without its name.
    pub(super) fn variant(&self, name: &str) -> &Selection {
        self.part(name).unwrap_or(self)
    }

    /// How far into a list to read.
    pub(super) fn items_wanted(&self) -> usize {
        if self.parts.is_empty() {
            return self.most_items;
        }
        let positions = self.parts.iter().filter_map(|(key, _)| key.parse::<usize>().ok());
        positions.max().map_or(0, |last| last.saturating_add(1))
    }

    /// How many of a map's entries to keep.
    pub(super) fn entries_wanted(&self) -> usize {
        if self.parts.is_empty() { self.most_items.max(FEWEST_ENTRIES) } else { self.parts.len() }
    }
}
