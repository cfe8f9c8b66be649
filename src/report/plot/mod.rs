//! What a plot shows. `draw` gives it to the plotting crate.

mod axis;
mod contour;
mod draw;
mod figure;
mod picture;

use std::fmt::Display;

use devs_opt::Estimate;

use self::contour::Field;
pub(super) use self::figure::{COLOURS, Figure, theme_rules};

type Xy = (f64, f64);

/// A line keeps the extremes of this many stretches, and a cloud this many points.
const MOST_POINTS: usize = 1500;
/// Crosses and triangles take more room than dots, in the plot and in the file.
const MOST_SIGNS: usize = 300;
const MOST_INTERVALS: usize = 60;

#[derive(Debug, Clone, Default)]
pub(crate) struct Plot {
    title: String,
    caption: String,
    labels: [String; 2],
    is_log_y: bool,
    is_wide: bool,
    /// The names along the y axis, from the top, if it is not numeric.
    rows: Vec<String>,
    layers: Vec<Layer>,
}

/// Layers with one label share a colour, and an empty label stays out of the legend.
#[derive(Debug, Clone)]
struct Layer {
    label: String,
    mark: Mark,
}

#[derive(Debug, Clone)]
enum Mark {
    Line(Vec<Xy>),
    Dashed(Vec<Xy>),
    Points(Vec<Xy>),
    /// Points that are ruled out.
    Crosses(Vec<Xy>),
    /// Points at the edge, which stand for others beyond it.
    OffScale(Vec<Xy>),
    /// Left, right and height.
    Bars(Vec<(f64, f64, f64)>),
    /// An outline.
    Band(Vec<Xy>),
    /// A line across the plot, at a value on the axis with this index.
    Rule(usize, f64),
    Contours(Field),
    Intervals(Vec<Interval>),
}

/// A row of [`Plot::intervals`]. NaN ends leave the point alone.
#[derive(Debug, Clone)]
pub(crate) struct Interval {
    pub(crate) label: String,
    pub(crate) value: f64,
    pub(crate) low: f64,
    pub(crate) high: f64,
    pub(crate) highlight: bool,
}

impl Interval {
    /// An estimate's interval, if it has a mean.
    pub(crate) fn around(label: impl Display, of: &Estimate, highlight: bool) -> Option<Interval> {
        let (value, half) = (of.mean()?, of.half_width().unwrap_or(f64::NAN));
        let label = label.to_string();
        Some(Interval { label, value, low: value - half, high: value + half, highlight })
    }
}

impl Plot {
    pub(crate) fn new(title: impl Display, x_label: impl Display, y_label: impl Display) -> Plot {
        let labels = [x_label.to_string(), y_label.to_string()];
        Plot { title: title.to_string(), labels, ..Plot::default() }
    }

    /// Intervals side by side, a row each. Put those that matter most first.
    pub(crate) fn intervals(
        title: impl Display,
        x_label: impl Display,
        rows: impl IntoIterator<Item = Interval>,
    ) -> Plot {
        let mut rows: Vec<Interval> = rows.into_iter().collect();
        let mut plot = Plot::new(title, x_label, "");
        if rows.len() > MOST_INTERVALS {
            plot.title += &format!(" (the first {MOST_INTERVALS} of {})", rows.len());
            rows.truncate(MOST_INTERVALS);
        }
        plot.rows = rows.iter().map(|row| row.label.clone()).collect();
        plot.layer("", Mark::Intervals(rows))
    }

    /// How to read the plot.
    pub(crate) fn caption(self, text: impl Display) -> Plot {
        Plot { caption: text.to_string(), ..self }
    }

    /// Takes a whole row of the page.
    pub(crate) fn wide(self) -> Plot {
        Plot { is_wide: true, ..self }
    }

    pub(crate) fn log_y(self) -> Plot {
        Plot { is_log_y: true, ..self }
    }

    pub(crate) fn line(self, label: &str, points: impl IntoIterator<Item = Xy>) -> Plot {
        self.layer(label, Mark::Line(thin(finite(points))))
    }

    pub(crate) fn dashed(self, label: &str, points: impl IntoIterator<Item = Xy>) -> Plot {
        self.layer(label, Mark::Dashed(thin(finite(points))))
    }

    /// Each value holds until the next.
    pub(crate) fn steps(self, label: &str, points: impl IntoIterator<Item = Xy>) -> Plot {
        let points = thin(finite(points));
        let corners = points.windows(2).flat_map(|pair| [(pair[1].0, pair[0].1), pair[1]]);
        self.layer(label, Mark::Line(points.first().copied().into_iter().chain(corners).collect()))
    }

    pub(crate) fn points(self, label: &str, points: impl IntoIterator<Item = Xy>) -> Plot {
        self.layer(label, Mark::Points(sample(points, MOST_POINTS)))
    }

    /// Points that are ruled out, in the colour of danger.
    pub(crate) fn crosses(self, label: &str, points: impl IntoIterator<Item = Xy>) -> Plot {
        self.layer(label, Mark::Crosses(sample(points, MOST_SIGNS)))
    }

    /// Points at these values of x that lie beyond the `edge` on the y axis.
    pub(crate) fn off_scale(
        self,
        label: &str,
        xs: impl IntoIterator<Item = f64>,
        edge: f64,
    ) -> Plot {
        self.layer(label, Mark::OffScale(sample(xs.into_iter().map(|x| (x, edge)), MOST_SIGNS)))
    }

    /// Each bar is its left, its right and its height.
    pub(crate) fn bars(self, label: &str, bars: impl IntoIterator<Item = (f64, f64, f64)>) -> Plot {
        let bars = bars.into_iter().filter(|bar| (bar.0 + bar.1 + bar.2).is_finite());
        self.layer(label, Mark::Bars(bars.collect()))
    }

    /// Each section is its x, its low and its high.
    pub(crate) fn band(self, label: &str, band: impl IntoIterator<Item = (f64, f64, f64)>) -> Plot {
        let sections = band.into_iter().filter(|at| (at.0 + at.1 + at.2).is_finite());
        let (low, high) = sections.map(|(x, low, high)| ((x, low), (x, high))).unzip();
        let outline = thin(low).into_iter().chain(thin(high).into_iter().rev());
        self.layer(label, Mark::Band(outline.collect()))
    }

    pub(crate) fn rule_x(self, label: &str, x: f64) -> Plot {
        self.layer(label, Mark::Rule(0, x))
    }

    pub(crate) fn rule_y(self, label: &str, y: f64) -> Plot {
        self.layer(label, Mark::Rule(1, y))
    }

    /// The contours of a function over the ranges `(from, to)` of x and y. The colour is stronger
    /// where it is higher, which is darker in one theme and lighter in the other.
    pub(crate) fn contours(self, xs: Xy, ys: Xy, height: impl Fn(f64, f64) -> f64) -> Plot {
        self.layer("", Mark::Contours(Field::sample(xs, ys, height)))
    }

    fn layer(mut self, label: &str, mark: Mark) -> Plot {
        self.layers.push(Layer { label: label.to_owned(), mark });
        self
    }
}

impl Mark {
    /// The values that the axis with this index must hold.
    fn extent(&self, axis: usize) -> Vec<f64> {
        let along = |&(x, y): &Xy| [x, y][axis];
        match self {
            Mark::Line(all)
            | Mark::Dashed(all)
            | Mark::Points(all)
            | Mark::Crosses(all)
            | Mark::OffScale(all)
            | Mark::Band(all) => all.iter().map(along).collect(),
            Mark::Bars(bars) => {
                bars.iter().flat_map(|bar| [along(&(bar.0, 0.0)), along(&(bar.1, bar.2))]).collect()
            }
            Mark::Rule(on, at) => (*on == axis).then_some(*at).into_iter().collect(),
            Mark::Contours(field) => <[f64; 2]>::from(field.ranges[axis]).into(),
            Mark::Intervals(rows) => {
                rows.iter().flat_map(|at| [at.value, at.low, at.high]).collect()
            }
        }
    }
}

fn finite(points: impl IntoIterator<Item = Xy>) -> Vec<Xy> {
    points.into_iter().filter(|(x, y)| x.is_finite() && y.is_finite()).collect()
}

/// Evenly spaced points of a cloud that has too many.
fn sample(points: impl IntoIterator<Item = Xy>, most: usize) -> Vec<Xy> {
    let points = finite(points);
    if points.len() <= most {
        return points;
    }
    (0..=most).map(|i| points[i * (points.len() - 1) / most]).collect()
}

/// Keeps the ends, and the lowest and highest point of each stretch, so that no peak is lost.
fn thin(points: Vec<Xy>) -> Vec<Xy> {
    if points.len() <= 2 * MOST_POINTS {
        return points;
    }
    let extremes = points.chunks(points.len().div_ceil(MOST_POINTS)).flat_map(|stretch| {
        let by_height = |a: &usize, b: &usize| stretch[*a].1.total_cmp(&stretch[*b].1);
        let low = (0..stretch.len()).min_by(by_height).unwrap_or(0);
        let high = (0..stretch.len()).max_by(by_height).unwrap_or(0);
        [stretch[low.min(high)], stretch[low.max(high)]]
    });
    [points[0]].into_iter().chain(extremes).chain(points.last().copied()).collect()
}
