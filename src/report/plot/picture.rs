//! A plot as an SVG file of its own.

use std::fmt::Write;

use unicode_width::UnicodeWidthStr;

use super::Plot;
use super::draw::{self, PIXEL};
use super::figure::INK;
use crate::diagram::{Xml, shorten};

const WIDTH: u32 = 760;
const MARGIN: u32 = 16;
const LINE: u32 = 20;

impl Plot {
    /// The title, the legend and the plot, on white so that any page can hold it.
    pub(in crate::report) fn picture(&self) -> Option<String> {
        let (chart, chart_height) = draw::svg(self, WIDTH - MARGIN).ok()?;
        let (mut legend, mut x, mut y) = (String::new(), MARGIN, MARGIN + LINE);
        for (key, label) in self.legend() {
            let label = shorten(label, 60);
            let width = 44 + 7 * label.width() as u32;
            if x + width > WIDTH {
                (x, y) = (MARGIN, y + LINE);
            }
            let text = format!("<text x=\"27\" y=\"9\">{}</text>", Xml(&label));
            writeln!(legend, "<g transform=\"translate({x} {y})\">{key}{text}</g>").ok()?;
            x += width;
        }
        let (top, scale) = (y + LINE, 1.0 / f64::from(PIXEL));
        let (height, title, caption) =
            (top + chart_height + 8, Xml(&self.title), Xml(&self.caption));
        Some(format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{WIDTH}\" height=\"{height}\" \
             viewBox=\"0 0 {WIDTH} {height}\" font-family=\"sans-serif\" font-size=\"13\">\n\
             <title>{title}</title>\n<desc>{caption}</desc>\n\
             <rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n<g fill=\"{INK}\">\n\
             <text x=\"{MARGIN}\" y=\"24\" font-size=\"15\" font-weight=\"bold\">{title}</text>\n\
             {legend}</g>\n<g transform=\"translate({MARGIN} {top}) scale({scale})\">\n{chart}</g>\n</svg>\n"
        ))
    }
}
