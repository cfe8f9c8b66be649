//! A plot with its title, legend and caption, in the page's colours.

use std::fmt::{self, Display, Formatter};

use plotters::style::RGBColor;

use super::{Layer, Mark, Plot, draw};
use crate::diagram::Xml;

/// A colour of the light theme, and the variable that follows the reader's theme.
#[derive(Clone, Copy)]
pub(super) struct Colour(pub(super) RGBColor, &'static str);

pub(super) const INK: Colour = Colour(RGBColor(0x16, 0x1c, 0x28), "ink");
pub(super) const MUTED: Colour = Colour(RGBColor(0x51, 0x5c, 0x70), "muted");
pub(super) const LINE: Colour = Colour(RGBColor(0x87, 0x92, 0xa5), "line");
pub(super) const GRID: Colour = Colour(RGBColor(0xe9, 0xed, 0xf3), "surface-2");
const DANGER: Colour = Colour(RGBColor(0xb3, 0x20, 0x2c), "danger");
/// How many series can be told apart by colour.
pub(in crate::report) const COLOURS: usize = 6;
pub(super) const SERIES: [Colour; COLOURS] = [
    Colour(RGBColor(0x5b, 0x3f, 0xd1), "accent"),
    Colour(RGBColor(0xb3, 0x4c, 0x00), "imminent"),
    Colour(RGBColor(0x0b, 0x7d, 0x62), "third"),
    Colour(RGBColor(0xb0, 0x30, 0x7f), "fourth"),
    Colour(RGBColor(0x08, 0x68, 0xb5), "receiving"),
    Colour(RGBColor(0x75, 0x64, 0x00), "fifth"),
];

impl Display for Colour {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let RGBColor(red, green, blue) = self.0;
        write!(f, "#{red:02X}{green:02X}{blue:02X}")
    }
}

/// Style rules that swap each colour that a plot is drawn in for the theme's.
pub(in crate::report) fn theme_rules() -> String {
    let colours = [INK, MUTED, LINE, GRID, DANGER].into_iter().chain(SERIES);
    let rules = colours.flat_map(|colour| {
        ["fill", "stroke"]
            .map(|to| format!("[{to}=\"{colour}\"] {{ {to}: var(--{}); }}\n", colour.1))
    });
    rules.collect()
}

impl Mark {
    /// The colour of a mark that always means the same.
    fn own_colour(&self) -> Option<Colour> {
        match self {
            Mark::Rule(..) | Mark::OffScale(_) => Some(MUTED),
            Mark::Crosses(_) => Some(DANGER),
            _ => None,
        }
    }
}

impl Plot {
    /// Each label with its key. The last layer with a label lies on top, and stands for them all.
    pub(super) fn legend(&self) -> impl Iterator<Item = (String, &str)> {
        let named = self.layers.iter().enumerate().filter(|&(index, layer)| {
            !layer.label.is_empty()
                && !matches!(&layer.mark, Mark::Crosses(all) | Mark::OffScale(all) if all.is_empty())
                && self.layers[index + 1..].iter().all(|later| later.label != layer.label)
        });
        named.map(|(_, layer)| (key(&layer.mark, self.colour(layer)), &*layer.label))
    }

    /// Layers with no colour of their own take the series', by the first use of their label.
    pub(super) fn colour(&self, layer: &Layer) -> Colour {
        let mut labels: Vec<&str> = Vec::new();
        for other in self.layers.iter().filter(|other| other.mark.own_colour().is_none()) {
            if !labels.contains(&&*other.label) {
                labels.push(&other.label);
            }
        }
        let index = labels.iter().position(|&label| label == layer.label).unwrap_or(0);
        layer.mark.own_colour().unwrap_or(SERIES[index % SERIES.len()])
    }
}

/// Text shrinks with its drawing, so a plot is drawn at several widths, and the style sheet shows
/// the one that fits. Only a plot that has a row to itself needs the first.
const SIZES: [(&str, u32); 3] = [("large", 1060), ("medium", 510), ("small", 330)];

pub(in crate::report) struct Figure<'a> {
    pub(in crate::report) plot: &'a Plot,
    pub(in crate::report) is_alone: bool,
}

impl Display for Figure<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (plot, is_wide) = (self.plot, self.plot.is_wide || self.is_alone);
        let class = if is_wide { " class=\"wide\"" } else { "" };
        writeln!(f, "<figure{class}><figcaption>{}</figcaption>", Xml(&plot.title))?;
        writeln!(f, "<ul class=\"legend\">")?;
        for (key, label) in plot.legend() {
            writeln!(f, "<li><svg width=\"22\" height=\"10\">{key}</svg>{}</li>", Xml(label))?;
        }
        writeln!(f, "</ul>")?;
        for (size, width) in &SIZES[usize::from(!is_wide)..] {
            match draw::svg(plot, *width) {
                Ok((svg, _)) => writeln!(f, "<div class=\"{size}\">{svg}</div>")?,
                Err(error) => writeln!(f, "<p>Not drawn: {}</p>", Xml(&error.to_string()))?,
            }
        }
        if !plot.caption.is_empty() {
            writeln!(f, "<p>{}</p>", Xml(&plot.caption))?;
        }
        writeln!(f, "</figure>")
    }
}

fn key(mark: &Mark, colour: Colour) -> String {
    let line = |dashes| {
        format!(
            "<path d=\"M0 5H22\" stroke=\"{colour}\" stroke-width=\"2\" stroke-dasharray=\"{dashes}\"/>"
        )
    };
    match mark {
        Mark::Points(_) => format!("<circle cx=\"11\" cy=\"5\" r=\"3.5\" fill=\"{colour}\"/>"),
        Mark::Crosses(_) => {
            format!("<path d=\"M7 1l8 8M7 9l8-8\" stroke=\"{colour}\" stroke-width=\"1.5\"/>")
        }
        Mark::OffScale(_) => format!("<path d=\"M11 1l4 8H7z\" fill=\"{colour}\"/>"),
        Mark::Bars(_) | Mark::Band(_) => {
            format!("<rect width=\"22\" height=\"10\" fill=\"{colour}\" opacity=\"0.35\"/>")
        }
        Mark::Dashed(_) | Mark::Rule(..) => line("5 3"),
        _ => line("none"),
    }
}
