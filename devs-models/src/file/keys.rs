//! A block's table, read with the parameters bound.

use std::cell::RefCell;
use std::collections::HashSet;
use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use devs_core::{Interface, Limit, Ports, Time, suggest};

use super::attributes::Attributes;
use super::classes::Classes;
use super::durations;
use super::effort::{self, Effort};
use super::folder::Folder;
use super::params::Scope;
use super::warnings::MOST_WARNINGS;
use crate::expression::{Binding, Formula};
use crate::reader::{FileError, Item, Table, Written};
use crate::variate::JobNames;
use crate::{Datum, Variate};

const MOST_MEASURES: usize = 1_000;
/// The name of an element's number in such a list.
const ELEMENT: &str = "i";

/// What the keys of one block are read in.
#[derive(Clone, Copy)]
pub(super) struct Setting<'a> {
    pub(super) component: &'a str,
    pub(super) scope: &'a Scope<'a>,
    pub(super) folder: &'a Folder,
    pub(super) notes: &'a RefCell<Vec<FileError>>,
    pub(super) attributes: &'a RefCell<Attributes>,
    pub(super) classes: &'a RefCell<Classes>,
    pub(super) time_unit: Option<&'a str>,
    pub(super) until: f64,
    pub(super) effort: &'a Effort,
    pub(super) element: Option<usize>,
}

#[derive(Clone, Copy)]
pub(super) struct Keys<'a> {
    pub(super) table: &'a Table,
    pub(super) setting: Setting<'a>,
}

/// The value of a key, or an element of one.
#[derive(Clone, Copy)]
pub(super) struct Key<'a> {
    item: &'a Item,
    setting: Setting<'a>,
}

impl<'a> Keys<'a> {
    pub(super) fn get(&self, key: &str) -> Option<Key<'a>> {
        self.table.get(key).map(|item| Key { item, setting: self.setting })
    }

    /// `example` is a value to suggest if the key is missing.
    pub(super) fn require(&self, key: &str, example: &str) -> Result<Key<'a>, FileError> {
        self.table.require(key, example).map(|item| Key { item, setting: self.setting })
    }

    /// As in `keys.optional("servers", Key::count)`.
    pub(super) fn optional<T>(
        &self,
        key: &str,
        read: impl FnOnce(&Key<'a>) -> Result<T, FileError>,
    ) -> Result<Option<T>, FileError> {
        self.get(key).as_ref().map(read).transpose()
    }

    pub(super) fn not_both(&self, first: &str, second: &str) -> Result<(), FileError> {
        match self.table.get(first).and(self.table.get(second)) {
            Some(item) => Err(item.key_error(format!("give `{first}` or `{second}`, not both"))),
            None => Ok(()),
        }
    }

    /// The one key among these that is given. `example` is a value for the first.
    pub(super) fn one_of(&self, choices: &[&str], example: &str) -> Result<Key<'a>, FileError> {
        let mut given = choices.iter().filter(|key| self.table.get(key).is_some());
        let first = given.next().unwrap_or(&choices[0]);
        given.try_for_each(|second| self.not_both(first, second))?;
        self.require(first, example)
    }

    /// Refuses a key that means nothing without one of the `others`.
    pub(super) fn only_with(&self, key: &str, others: &[&str]) -> Result<(), FileError> {
        match self.table.get(key) {
            Some(item) if others.iter().all(|other| self.table.get(other).is_none()) => {
                Err(item
                    .key_error(format!("`{key}` goes with `{}`: remove it", others.join("` or `"))))
            }
            _ => Ok(()),
        }
    }

    pub(super) fn error(&self, message: impl Display) -> FileError {
        self.table.place().error(message)
    }
}

impl<'a> Key<'a> {
    pub(super) fn name(&self) -> &'a str {
        self.item.key()
    }

    /// The name of the component whose key it is.
    pub(super) fn component(&self) -> &'a str {
        self.setting.component
    }

    pub(super) fn item(&self) -> &'a Item {
        self.item
    }

    pub(super) fn error(&self, message: impl Display) -> FileError {
        self.item.error(message)
    }

    /// Adds a warning to those of `devs check`.
    pub(super) fn warn(&self, message: impl Display) {
        let (mut notes, warning) = (self.setting.notes.borrow_mut(), self.error(message));
        if notes.len() < MOST_WARNINGS && !notes.contains(&warning) {
            notes.push(warning);
        }
    }

    /// What a parameter or an index stands for.
    pub(super) fn bind(&self, name: &str) -> Result<Binding, String> {
        match self.setting.element {
            Some(number) if name == ELEMENT => Ok(Binding::Constant((number as f64).into())),
            _ => self.setting.scope.get(name),
        }
    }

    fn spend(&self, steps: u64) -> Result<(), FileError> {
        self.setting.effort.spend(steps, self.item.place())
    }

    pub(super) fn written(&self) -> Result<Written, FileError> {
        self.item.expression()
    }

    /// An expression over the parameters and `own` names, or else plain text.
    pub(super) fn written_or_text(&self, own: &[&str]) -> Result<Written, FileError> {
        if self.item.as_text().is_none() {
            return self.written();
        }
        let mut known: HashSet<&str> = self.setting.scope.names();
        self.spend(known.len() as u64 / 4)?;
        known.extend(own.iter().copied().chain(self.setting.element.map(|_| ELEMENT)));
        self.item.expression_or_text(&known)
    }

    pub(super) fn number(&self) -> Result<f64, FileError> {
        self.written()?.number(|name| self.bind(name))
    }

    /// Infinity gives the greatest, here and in `count`.
    pub(super) fn whole(&self) -> Result<u64, FileError> {
        self.written()?.whole(|name| self.bind(name))
    }

    pub(super) fn count(&self) -> Result<usize, FileError> {
        Ok(self.whole()?.try_into().unwrap_or(usize::MAX))
    }

    pub(super) fn time(&self) -> Result<Time, FileError> {
        let (time, exact) = (self.written()?.time(|name| self.bind(name))?, self.number()?);
        if (time.as_f64() - exact).abs() > 1e-3 * exact {
            self.warn(format_args!(
                "{exact:e} is rounded to {time}, as the clock's tick is 1e-9 units: write the model \
                 in a smaller unit of time"
            ));
        }
        Ok(time)
    }

    pub(super) fn boolean(&self) -> Result<bool, FileError> {
        let value = self.written()?.constant(|name| self.bind(name))?;
        value.truth().map_err(|message| self.error(message))
    }

    /// A number, a truth value or text.
    pub(super) fn constant(&self) -> Result<Datum, FileError> {
        self.written_or_text(&[])?.constant(|name| self.bind(name))
    }

    /// The string as it stands, unless it names a parameter that holds text.
    pub(super) fn text(&self) -> Result<String, FileError> {
        let text = self.item.text()?;
        if self.setting.scope.params.has(text)
            && let Ok(Binding::Formula(formula)) = self.bind(text)
            && let Some(Datum::Text(value)) = formula.as_constant()
        {
            return Ok(value.to_string());
        }
        Ok(text.to_owned())
    }

    /// A parameter with an option's name does not hide that option.
    pub(super) fn choice<T: Copy>(&self, options: &[(&str, T)]) -> Result<T, FileError> {
        let find = |name: &str| options.iter().find(|(known, _)| known.eq_ignore_ascii_case(name));
        if let Some(&(_, option)) = self.item.as_text().and_then(find) {
            return Ok(option);
        }
        let name = self.constant()?.to_string();
        find(&name).map(|&(_, option)| option).ok_or_else(|| {
            let advice = suggest(&name, options.iter().map(|(name, _)| name));
            self.error(format!("unknown {} `{name}`: {advice}", self.name()))
        })
    }

    /// A number that is worked out for each job.
    pub(super) fn variate(&self) -> Result<Variate, FileError> {
        self.variate_over(&[])
    }

    /// As `variate`, and it may read these shared variables.
    pub(super) fn variate_over(&self, variables: &[&str]) -> Result<Variate, FileError> {
        Ok(self.compile_for_job(&self.written()?, variables, true)?.0)
    }

    /// As `variate_over`, and it may also be text.
    pub(super) fn value_over(&self, variables: &[&str]) -> Result<Variate, FileError> {
        Ok(self.compile_for_job(&self.written_value(variables)?, variables, false)?.0)
    }

    /// As `value_over`, for the class that the block gives jobs.
    pub(super) fn class_over(&self, variables: &[&str]) -> Result<Variate, FileError> {
        let written = self.written_value(variables)?;
        let (class, formula) = self.compile_for_job(&written, variables, false)?;
        self.setting.classes.borrow_mut().note_given(&written, &formula);
        Ok(class)
    }

    /// The name of a class that the block looks for in jobs.
    pub(super) fn sought_class(&self) -> Result<String, FileError> {
        let class = self.constant()?.to_string();
        self.note_sought(&class);
        Ok(class)
    }

    fn note_sought(&self, class: &str) {
        let Setting { classes, component, .. } = self.setting;
        classes.borrow_mut().note_sought(class, component, self.item.place());
    }

    fn written_value(&self, variables: &[&str]) -> Result<Written, FileError> {
        match self.item.as_text().is_some_and(|text| text.contains("job.")) {
            true => self.written(),
            false => self.written_or_text(&[variables, &["now"]].concat()),
        }
    }

    fn compile_for_job(
        &self,
        written: &Written,
        variables: &[&str],
        is_number: bool,
    ) -> Result<(Variate, Formula), FileError> {
        let (params, mut names) = (&self.setting.scope.params, JobNames::with_variables(variables));
        let formula =
            written.compile(|name| match (params.has(name), variables.contains(&name)) {
                (true, true) => Err(format!("`{name}` is a parameter and a variable: rename one")),
                (true, false) => self.bind(name),
                (false, _) => {
                    names.bind(name).map_or_else(|| self.bind(name), Ok).or_else(|error| {
                        if variables.is_empty() {
                            Err(error)
                        } else {
                            params.get_among(name, variables.iter().copied())
                        }
                    })
                }
            })?;
        if formula.as_constant().is_some_and(|value| is_number || value.number().is_ok()) {
            written.number(|name| self.bind(name).or(Ok(Binding::Slot(0))))?;
        }
        self.setting.attributes.borrow_mut().note_read(written);
        for class in written.expression().compared_with("job.class") {
            self.note_sought(&class.to_string());
        }
        Ok((names.finish(formula.clone()), formula))
    }

    /// Notes that the block gives jobs this attribute.
    pub(super) fn sets_attribute(&self, name: &str) {
        self.setting.attributes.borrow_mut().note_set(name);
    }

    /// Refuses this key if, with what it adds, the block has too many measures.
    pub(super) fn admit_measures(&self, count: usize) -> Result<(), FileError> {
        if count > MOST_MEASURES {
            let message = format!("a block may have {MOST_MEASURES} measures: split it in two");
            return Err(self.error(message));
        }
        Ok(())
    }

    /// Refuses this key if, with what it adds, the block's measures are not well named.
    pub(super) fn check_measures(&self, block: &impl Ports) -> Result<(), FileError> {
        let (interface, mut seen) = (Interface::of(block), HashSet::new());
        self.spend(interface.measures().len() as u64)?;
        self.admit_measures(interface.measures().len())?;
        interface.measures().iter().try_for_each(|measure| match measure.name() {
            name if name.is_empty() || name.contains('.') => {
                Err(self.error(format!("`{name}` cannot name a measure: write a word with no dot")))
            }
            name if !seen.insert(name) => Err(self.error(format!(
                "the block would have the measure `{name}` twice: use another name"
            ))),
            _ => Ok(()),
        })
    }

    /// A duration is refused here if it is always negative, and otherwise when a draw is.
    pub(super) fn duration(&self) -> Result<Variate, FileError> {
        self.duration_over(&[])
    }

    pub(super) fn duration_over(&self, variables: &[&str]) -> Result<Variate, FileError> {
        let (variate, formula) = self.compile_for_job(&self.written()?, variables, true)?;
        if let Some(distribution) = variate.as_distribution().filter(|it| it.support().1 < 0.0) {
            let key = self.name();
            return Err(self.error(format!(
                "`{key}` is a duration, so it must be 0 or more, not {distribution}"
            )));
        }
        let Setting { component, until, .. } = self.setting;
        durations::warnings(&formula, component, until).iter().for_each(|it| self.warn(it));
        Ok(variate)
    }

    fn inner(&self, item: &'a Item) -> Key<'a> {
        Key { item, setting: self.setting }
    }

    /// Whether it is a list, in either form.
    pub(super) fn is_list(&self) -> bool {
        self.item.as_list().is_some()
            || self.item.as_table().is_some_and(|t| t.get("each").is_some())
    }

    /// The elements of a list, or of `{ n = 3, each = "2 * i" }`.
    pub(super) fn list(&self) -> Result<Vec<Key<'a>>, FileError> {
        if self.item.as_table().is_none() {
            return Ok(self.item.list()?.iter().map(|item| self.inner(item)).collect());
        }
        let keys = self.table(&["n", "each"])?;
        let (length, item) = (keys.require("n", "3")?, keys.require("each", "1")?.item);
        let element =
            |number| Key { item, setting: Setting { element: Some(number), ..self.setting } };
        match length.count()? {
            count if count <= Limit::Components.size() => {
                self.spend(effort::of_item(item).saturating_mul(count as u64))?;
                Ok((1..=count).map(element).collect())
            }
            _ => Err(length
                .error(format!("the list is too long: lower `n`, {}", Limit::Components.advice()))),
        }
    }

    /// A list of exactly `N` elements. `form` shows it, as in `[time, servers]`.
    pub(super) fn tuple<const N: usize>(&self, form: &str) -> Result<[Key<'a>; N], FileError> {
        match self.item.as_list() {
            Some(items) if items.len() == N => Ok(std::array::from_fn(|at| self.inner(&items[at]))),
            _ => Err(self.error(format!("write each entry as {form}"))),
        }
    }

    /// A table with only these keys.
    pub(super) fn table(&self, allowed: &[&str]) -> Result<Keys<'a>, FileError> {
        Ok(Keys { table: self.item.table()?.allow(allowed)?, setting: self.setting })
    }

    /// The items of a table whose keys the user chooses.
    pub(super) fn entries(&self) -> Result<Vec<Key<'a>>, FileError> {
        Ok(self.item.table()?.items().iter().map(|item| self.inner(item)).collect())
    }

    /// A relative path starts from the model file's folder.
    pub(super) fn path(&self) -> Result<PathBuf, FileError> {
        Ok(self.setting.folder.join(&self.text()?))
    }

    /// What `read` makes of the file at this path. It is called once, so it must not depend on
    /// the parameters.
    pub(super) fn load<T: Send + Sync + 'static>(
        &self,
        read: impl FnOnce(&Path) -> Result<T, FileError>,
    ) -> Result<Arc<T>, FileError> {
        self.setting.folder.load(self.path()?, self.item.place().offset(), read)
    }
}
