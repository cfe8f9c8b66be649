//! Reports: a result as one offline page that opens with its conclusion.
//!
//! Every result that a command prints converts into a [`Report`].
//!
//! ```
//! use devs::report::Report;
//! use devs::study::Study;
//!
//! let text = "format = 1\nminimize = '(x - 2)^2 + normal(0, 0.1)'\nvariables.x = { start = 0 }";
//! let answer = Study::parse("bowl.toml", text)?.optimize()?;
//! let page = Report::from(&answer).with_command("devs optimize bowl.toml").to_html();
//! assert!(page.contains("devs optimize bowl.toml"));
//! # Ok::<(), devs::study::Error>(())
//! ```

pub(crate) mod analysis;
pub(crate) mod compare;
pub(crate) mod contest;
pub(crate) mod fit;
mod optimize;
mod output_plots;
mod page;
mod plot;
pub(crate) mod run;
pub(crate) mod select;
pub(crate) mod sweep;
mod table;
#[cfg(test)]
mod tests;

use std::fmt::Display;

use devs_opt::Sense;

pub(crate) use self::plot::{Interval, Plot};

/// A result in words, tables and plots.
#[derive(Debug, Clone)]
pub struct Report {
    title: String,
    conclusion: String,
    facts: Vec<(String, String)>,
    warnings: Vec<String>,
    blocks: Vec<Block>,
    seed: Option<u64>,
    command: Option<String>,
}

#[derive(Debug, Clone)]
enum Block {
    Heading(String),
    Paragraph(String),
    Code(String),
    Terms(Vec<(String, String)>),
    Table { head: Vec<String>, rows: Vec<Vec<String>> },
    Plots(Vec<Plot>),
}

impl Report {
    /// Names the command that reproduces the result.
    #[must_use]
    pub fn with_command(self, command: impl Into<String>) -> Report {
        Report { command: Some(command.into()), ..self }
    }

    /// Names the model's unit of time.
    #[must_use]
    pub fn with_time_unit(self, unit: impl Display) -> Report {
        self.fact("Time unit", unit)
    }

    /// The whole page. It needs no other file, has no script and makes no request.
    pub fn to_html(&self) -> String {
        page::Page(self).to_string()
    }

    /// Each plot as an SVG file, with its title and legend, in the page's order.
    pub fn plots(&self) -> impl Iterator<Item = String> {
        let plots = self.blocks.iter().flat_map(|block| match block {
            Block::Plots(plots) => &plots[..],
            _ => &[],
        });
        plots.filter_map(Plot::picture)
    }

    pub(crate) fn new(title: impl Display, conclusion: impl Display) -> Report {
        Report {
            title: title.to_string(),
            conclusion: conclusion.to_string(),
            facts: Vec::new(),
            warnings: Vec::new(),
            blocks: Vec::new(),
            seed: None,
            command: None,
        }
    }

    pub(crate) fn seed(self, seed: u64) -> Report {
        Report { seed: Some(seed), ..self }
    }

    /// A headline figure, shown under the conclusion.
    pub(crate) fn fact(mut self, name: impl Display, value: impl Display) -> Report {
        self.facts.push((name.to_string(), value.to_string()));
        self
    }

    pub(crate) fn warnings(mut self, warnings: impl IntoIterator<Item: Display>) -> Report {
        self.warnings.extend(warnings.into_iter().map(|warning| warning.to_string()));
        self
    }

    pub(crate) fn heading(self, text: impl Display) -> Report {
        self.block(Block::Heading(text.to_string()))
    }

    pub(crate) fn paragraph(self, text: impl Display) -> Report {
        self.block(Block::Paragraph(text.to_string()))
    }

    pub(crate) fn code(self, text: impl Display) -> Report {
        self.block(Block::Code(text.to_string()))
    }

    /// Named lines of text, with the names in a column.
    pub(crate) fn terms(self, lines: impl IntoIterator<Item = (impl Display, String)>) -> Report {
        let lines: Vec<_> = lines.into_iter().map(|(name, is)| (name.to_string(), is)).collect();
        if lines.is_empty() { self } else { self.block(Block::Terms(lines)) }
    }

    pub(crate) fn table(
        self,
        head: &[&str],
        rows: impl IntoIterator<Item: Into<Vec<String>>>,
    ) -> Report {
        let head = head.iter().map(|&name| name.to_owned()).collect();
        self.block(Block::Table { head, rows: rows.into_iter().map(Into::into).collect() })
    }

    /// Neighbouring plots sit two abreast.
    pub(crate) fn plot(mut self, plot: Plot) -> Report {
        match self.blocks.last_mut() {
            Some(Block::Plots(plots)) => plots.push(plot),
            _ => self.blocks.push(Block::Plots(vec![plot])),
        }
        self
    }

    fn block(mut self, block: Block) -> Report {
        self.blocks.push(block);
        self
    }
}

/// A figure to four significant digits, or to the unit if it has more whole digits.
pub(crate) fn number(value: f64) -> String {
    let rounded: f64 = format!("{value:.3e}").parse().unwrap_or(value);
    match rounded.abs() {
        size if size.is_nan() => "-".to_owned(),
        0.0 | 1e-4..1e4 => (rounded + 0.0).to_string(),
        1e4..1e12 => value.round().to_string(),
        _ => format!("{rounded:e}"),
    }
}

/// An objective on one line, with the way in which it is better.
pub(crate) fn aim(objective: &str, sense: Sense) -> String {
    let better = if sense == Sense::Maximize { "more" } else { "less" };
    format!("{} ({better} is better)", objective.split_whitespace().collect::<Vec<_>>().join(" "))
}

/// A share as a percentage, with the digits that it was given.
pub(crate) fn percent(share: f64) -> String {
    format!("{}%", (share * 1e10).round() / 1e8)
}

/// A count with its noun, such as `1 step` or `12,000 steps`.
pub(crate) fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}

/// A count with commas between its thousands.
pub(crate) fn grouped(count: u64) -> String {
    match count {
        0..1000 => count.to_string(),
        _ => format!("{},{:03}", grouped(count / 1000), count % 1000),
    }
}
