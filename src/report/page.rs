//! A report as HTML.

use std::fmt::{self, Display, Formatter};

use super::plot::{self, Figure};
use super::table::Table;
use super::{Block, Report};
use crate::diagram::Xml;

const STYLES: [&str; 2] =
    [include_str!("../../viewer/src/theme.css"), include_str!("../../viewer/src/report.css")];
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; \
                      base-uri 'none'; form-action 'none'";

pub(super) struct Page<'a>(pub(super) &'a Report);

impl Display for Page<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Report { title, conclusion, facts, warnings, blocks, seed, command } = self.0;
        write!(
            f,
            "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
             <meta http-equiv=\"Content-Security-Policy\" content=\"{POLICY}\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <link rel=\"icon\" href=\"data:,\">\n<title>{0}</title>\n<style>\n{1}{2}</style>\n\
             <main>\n<h1>{0}</h1>\n<p class=\"conclusion\">{3}</p>\n",
            Xml(title),
            STYLES.concat(),
            plot::theme_rules(),
            Prose(conclusion),
        )?;
        for warning in warnings {
            // Further lines hold a command or a listing, to be copied as they stand.
            let (warning, listing) = warning.split_once('\n').unwrap_or((warning, ""));
            writeln!(f, "<p class=\"warning\"><b>Warning:</b> {}</p>", Prose(warning))?;
            if !listing.is_empty() {
                block(f, &Block::Code(listing.to_owned()))?;
            }
        }
        definitions(f, "facts", facts.iter().map(|(name, value)| (&**name, &**value)))?;
        blocks.iter().try_for_each(|one| block(f, one))?;
        writeln!(f, "<footer>\n<h2>To reproduce this</h2>")?;
        let seed = seed.map(|seed| seed.to_string());
        let origin = [
            ("Command", command.as_deref()),
            ("Seed", seed.as_deref()),
            ("Version", Some(concat!("devs ", env!("CARGO_PKG_VERSION")))),
        ];
        definitions(f, "origin", origin.into_iter().filter_map(|(name, is)| Some((name, is?))))?;
        writeln!(f, "</footer>\n</main>\n</html>")
    }
}

/// A sentence in which names stand between backticks, as they do on the terminal.
struct Prose<'a>(&'a str);

impl Display for Prose<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if self.0.matches('`').count() % 2 == 1 {
            return Xml(self.0).fmt(f);
        }
        self.0.split('`').enumerate().try_for_each(|(index, part)| match index % 2 {
            0 => Xml(part).fmt(f),
            _ => write!(f, "<code>{}</code>", Xml(part)),
        })
    }
}

fn definitions<'a>(
    f: &mut Formatter<'_>,
    class: &str,
    pairs: impl Iterator<Item = (&'a str, &'a str)>,
) -> fmt::Result {
    writeln!(f, "<dl class=\"{class}\">")?;
    for (name, value) in pairs {
        writeln!(f, "<div><dt>{}</dt><dd>{}</dd></div>", Xml(name), Xml(value))?;
    }
    writeln!(f, "</dl>")
}

fn block(f: &mut Formatter<'_>, block: &Block) -> fmt::Result {
    match block {
        Block::Heading(text) => writeln!(f, "<h2>{}</h2>", Xml(text)),
        Block::Paragraph(text) => writeln!(f, "<p>{}</p>", Prose(text)),
        Block::Code(text) => {
            write!(f, "<pre>")?;
            text.lines().try_for_each(|line| writeln!(f, "{}", Xml(line)))?;
            writeln!(f, "</pre>")
        }
        Block::Terms(lines) => {
            definitions(f, "terms", lines.iter().map(|(name, text)| (&**name, &**text)))
        }
        Block::Table { head, rows } => Table { head, rows }.fmt(f),
        Block::Plots(plots) => {
            writeln!(f, "<div class=\"plots\">")?;
            for plot in plots {
                write!(f, "{}", Figure { plot, is_alone: plots.len() == 1 })?;
            }
            writeln!(f, "</div>")
        }
    }
}
