//! What a user can say about a table, where the table itself leaves a doubt.

use devs_core::suggest;

/// The order of a date's three numbers.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum DateOrder {
    /// Day, month, year.
    DayFirst,
    /// Month, day, year.
    MonthFirst,
    /// Year, month, day.
    YearFirst,
}

/// What the numbers in a column of times stand for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dates {
    /// A spreadsheet's serial dates: days, of which 45369.5 is noon on 18 March 2024.
    Serial,
    /// Seconds since 1970.
    Epoch,
    /// Milliseconds since 1970.
    EpochMilliseconds,
    /// Plain numbers. Nor is a column of dates joined to a column of times of day.
    None,
}

/// How a table is written. Whatever is not set is found from the table, or else is an error.
///
/// ```
/// use devs_models::{DateOrder, Dialect};
///
/// let polish = Dialect::new().with_encoding("windows-1250").with_decimal(',');
/// let american = Dialect::new().with_date_order(DateOrder::MonthFirst);
/// ```
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Dialect {
    pub(super) encoding: Option<String>,
    pub(super) separator: Option<char>,
    pub(super) decimal: Option<char>,
    pub(super) date_order: Option<DateOrder>,
    pub(super) minutes_first: Option<bool>,
    pub(super) header: Option<bool>,
    pub(super) dates: Option<Dates>,
    pub(super) keeps_totals: bool,
}

impl Dialect {
    /// Nothing is set.
    pub fn new() -> Dialect {
        Dialect::default()
    }

    /// Names the encoding, such as `windows-1250` or `shift_jis`. A byte-order mark overrides it.
    #[must_use]
    pub fn with_encoding(self, name: impl Into<String>) -> Dialect {
        Dialect { encoding: Some(name.into()), ..self }
    }

    /// Sets the ASCII character between cells. A space stands for any run of spaces and tabs, and
    /// `'\n'` for a single column.
    #[must_use]
    pub fn with_separator(self, separator: char) -> Dialect {
        Dialect { separator: Some(separator), ..self }
    }

    /// Sets the decimal mark, `'.'` or `','`. The other then separates thousands.
    #[must_use]
    pub fn with_decimal(self, mark: char) -> Dialect {
        Dialect { decimal: Some(mark), ..self }
    }

    /// Sets the order in dates such as `01/02/2024`.
    #[must_use]
    pub fn with_date_order(self, order: DateOrder) -> Dialect {
        Dialect { date_order: Some(order), ..self }
    }

    /// Whether `3:25` is minutes and seconds, and not hours and minutes.
    #[must_use]
    pub fn with_minutes_first(self, minutes_first: bool) -> Dialect {
        Dialect { minutes_first: Some(minutes_first), ..self }
    }

    /// Whether a row names the columns. Without one, every row is data.
    #[must_use]
    pub fn with_header(self, header: bool) -> Dialect {
        Dialect { header: Some(header), ..self }
    }

    /// Reads the numbers in the column of times as dates of this kind.
    #[must_use]
    pub fn with_dates(self, dates: Dates) -> Dialect {
        Dialect { dates: Some(dates), ..self }
    }

    /// Whether a last row is data even if it is the sum or the mean of the others.
    #[must_use]
    pub fn with_totals_kept(self, keeps_totals: bool) -> Dialect {
        Dialect { keeps_totals, ..self }
    }

    /// Applies a flag or a model file's key, as the user wrote it. Not a stable API.
    #[doc(hidden)]
    pub fn with_written(self, key: &str, text: &str) -> Result<Dialect, String> {
        use DateOrder::{DayFirst, MonthFirst, YearFirst};
        const MARKS: [(&str, char); 2] = [("point", '.'), ("comma", ',')];
        const ORDERS: [(&str, DateOrder); 3] =
            [("dmy", DayFirst), ("mdy", MonthFirst), ("ymd", YearFirst)];
        const SEPARATORS: [(&str, char); 6] = [
            ("comma", ','),
            ("semicolon", ';'),
            ("tab", '\t'),
            ("space", ' '),
            ("bar", '|'),
            ("none", '\n'),
        ];
        const DATES: [(&str, Dates); 4] = [
            ("serial", Dates::Serial),
            ("epoch", Dates::Epoch),
            ("epoch_ms", Dates::EpochMilliseconds),
            ("none", Dates::None),
        ];
        let sign = text.replace("\\t", "\t").parse::<char>();
        Ok(match key {
            "encoding" => self.with_encoding(text),
            "separator" => self.with_separator(sign.or_else(|_| choose(key, text, &SEPARATORS))?),
            "decimal" => self.with_decimal(sign.or_else(|_| choose(key, text, &MARKS))?),
            "date_order" => self.with_date_order(choose(key, text, &ORDERS)?),
            "clock" => {
                self.with_minutes_first(choose(key, text, &[("h:mm", false), ("m:ss", true)])?)
            }
            "dates" => self.with_dates(choose(key, text, &DATES)?),
            "totals" => {
                self.with_totals_kept(choose(key, text, &[("find", false), ("none", true)])?)
            }
            _ => self.with_header(choose(key, text, &[("true", true), ("false", false)])?),
        })
    }

    pub(super) fn check(&self) -> Result<(), String> {
        let is_unfit = |c: &char| !c.is_ascii() || c.is_ascii_alphanumeric() || *c == '"';
        match (self.separator.filter(is_unfit), self.decimal.filter(|c| !".,".contains(*c))) {
            (Some(c), _) => Err(format!("`{c}` cannot be the separator: give one such as `;`")),
            (_, Some(c)) => Err(format!("`{c}` cannot be the decimal mark: give `.` or `,`")),
            _ => Ok(()),
        }
    }
}

fn choose<T: Copy>(key: &str, text: &str, choices: &[(&str, T)]) -> Result<T, String> {
    let found = choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(text));
    found.map(|&(_, value)| value).ok_or_else(|| {
        let advice = suggest(text, choices.iter().map(|(name, _)| *name));
        format!("unknown {} `{text}`: {advice}", key.replace('_', " "))
    })
}

/// Where the user of a table can settle a doubt.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Settled {
    ByFlag,
    ByKey,
    InTheFile,
}

impl Settled {
    /// The end of a message: the settings that would do, or else `edit`.
    pub(super) fn advice(self, key: &str, values: &[&str], edit: &str) -> String {
        let written = values.iter().map(|value| match self {
            Settled::ByFlag => format!("`--{} {value}`", key.replace('_', "-")),
            _ => format!("`{key} = \"{value}\"`"),
        });
        match self {
            Settled::InTheFile => edit.to_owned(),
            _ => format!("give {}, or {edit}", written.collect::<Vec<_>>().join(" or ")),
        }
    }
}
