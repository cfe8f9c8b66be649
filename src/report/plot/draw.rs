//! Drawing a plot as SVG, with `plotters`.

use std::io;

use plotters::coord::cartesian::Cartesian2d;
use plotters::coord::ranged1d::Ranged;
use plotters::element::DashedPathElement;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::axis::Axis;
use super::contour::Field;
use super::figure::{Colour, GRID, INK, LINE, MUTED, SERIES};
use super::{Interval, Mark, Plot, Xy};
use crate::diagram::shorten;

/// `plotters` rounds to whole units, so a pixel is this many of them and curves stay smooth.
pub(super) const PIXEL: u32 = 4;
/// In a drawing narrower than this, a row's name goes above it, since there is no room beside it.
const NAMES_BESIDE: u32 = 400;

type Area<'a> = DrawingArea<SVGBackend<'a>, Cartesian2d<Axis, Axis>>;
type Drawn<T = ()> = Result<T, DrawingAreaErrorKind<io::Error>>;

/// The drawing at this width, and its height, in pixels.
pub(super) fn svg(plot: &Plot, width: u32) -> Drawn<(String, u32)> {
    let has_field = plot.layers.iter().any(|layer| matches!(layer.mark, Mark::Contours(_)));
    let axis = |index: usize, ticks| {
        let values: Vec<f64> = plot.layers.iter().flat_map(|one| one.mark.extent(index)).collect();
        let stands = plot.rows.is_empty()
            && !plot
                .layers
                .iter()
                .any(|one| matches!(one.mark, Mark::Rule(on, 0.0) if on == index));
        Axis::around(
            &values,
            plot.is_log_y && index == 1,
            stands,
            if has_field { 0.015 } else { 0.04 },
            ticks,
        )
    };
    let names_above = width < NAMES_BESIDE;
    let (y, height) = match plot.rows.len() {
        0 => (axis(1, 8), if has_field { width.min(420) } else { (width * 5 / 6).min(320) }),
        rows if names_above => (Axis::of_unnamed_rows(rows), 70 + 38 * rows as u32),
        rows => (Axis::of_rows(&plot.rows), 70 + 24 * rows as u32),
    };
    let left = 7 * y.longest_label() as u32 + if plot.labels[1].is_empty() { 22 } else { 40 };
    let letters = axis(0, 8).longest_label() as u32;
    let x = axis(0, (width.saturating_sub(left) / (7 * letters + 22)).clamp(3, 12) as usize);
    // One tick gives no scale, and asking for five always gives two.
    let x = if x.tick_count() < 2 { axis(0, 5) } else { x };
    let ends = [x.range(), y.range()].map(|range| (range.start, range.end));

    let mut svg = String::new();
    let root =
        SVGBackend::with_string(&mut svg, (width * PIXEL, height * PIXEL)).into_drawing_area();
    let mut chart = (ChartBuilder::on(&root).margin_top(10 * PIXEL).margin_right(20 * PIXEL))
        .x_label_area_size(44 * PIXEL)
        .y_label_area_size(left * PIXEL)
        .build_cartesian_2d(x, y)?;
    let name = |index: usize, room: u32| {
        shorten(&plot.labels[index].replace(char::is_control, " "), room as usize / 8)
    };
    (chart
        .configure_mesh()
        .x_desc(name(0, width.saturating_sub(left).max(80)))
        .y_desc(name(1, height - 54)))
    .label_style(text(MUTED))
    .axis_desc_style(text(INK))
    .axis_style(LINE.0.stroke_width(PIXEL))
    .bold_line_style(GRID.0.stroke_width(PIXEL))
    .set_all_tick_mark_size(4 * PIXEL)
    .draw()?;
    for layer in &plot.layers {
        mark(chart.plotting_area(), &layer.mark, plot.colour(layer).0, ends)?;
    }
    for (index, name) in plot.rows.iter().enumerate().filter(|_| names_above) {
        let name = shorten(&name.replace(char::is_control, " "), (width - left) as usize / 7);
        let style = text(MUTED).pos(Pos::new(HPos::Left, VPos::Center));
        let label = Text::new(name, (4 * PIXEL as i32, -15 * PIXEL as i32), style);
        chart.plotting_area().draw(&(EmptyElement::at((ends[0].0, -(index as f64))) + label))?;
    }
    root.present()?;
    drop((chart, root));
    Ok((svg, height))
}

fn text(colour: Colour) -> TextStyle<'static> {
    ("sans-serif", 15 * PIXEL).into_font().color(&colour.0)
}

fn mark(area: &Area, mark: &Mark, colour: RGBColor, [xs, ys]: [Xy; 2]) -> Drawn {
    let dashed = |points: Vec<Xy>| {
        let stroke = colour.stroke_width(3 * PIXEL / 2);
        area.draw(&DashedPathElement::new(points, 6 * PIXEL, 4 * PIXEL, stroke))
    };
    match mark {
        Mark::Line(points) if points.len() == 1 => dot(area, points[0], 3.0, colour.filled()),
        Mark::Line(points) => {
            let width = if points.len() > 600 { PIXEL } else { 2 * PIXEL };
            area.draw(&PathElement::new(points.clone(), colour.stroke_width(width)))
        }
        Mark::Dashed(points) => dashed(points.clone()),
        Mark::Points(points) => {
            let (radius, opacity) = if points.len() > 150 { (2.0, 0.5) } else { (3.5, 0.8) };
            points.iter().try_for_each(|&at| dot(area, at, radius, colour.mix(opacity).filled()))
        }
        Mark::Crosses(points) => points.iter().try_for_each(|&at| {
            let size = if points.len() > 150 { 2 * PIXEL } else { 7 * PIXEL / 2 };
            area.draw(&Cross::new(at, size, colour.mix(0.8).stroke_width(5 * PIXEL / 4)))
        }),
        Mark::OffScale(points) => points.iter().try_for_each(|&at| {
            // The tip points out of the frame.
            let size = 4 * PIXEL as i32;
            let tip = if at.1 > ys.0.midpoint(ys.1) { -size } else { size };
            let corners = vec![(0, tip), (-size, -tip), (size, -tip)];
            area.draw(&(EmptyElement::at(at) + Polygon::new(corners, colour.mix(0.7))))
        }),
        Mark::Bars(bars) => bars.iter().try_for_each(|&(left, right, height)| {
            let corners = [(left, 0.0), (right, height)];
            area.draw(&Rectangle::new(corners, colour.mix(0.25).filled()))?;
            area.draw(&Rectangle::new(corners, colour.mix(0.5).stroke_width(PIXEL / 2)))
        }),
        Mark::Band(outline) => area.draw(&Polygon::new(outline.clone(), colour.mix(0.18))),
        Mark::Rule(_, at) if !at.is_finite() => Ok(()),
        Mark::Rule(0, x) => dashed(vec![(*x, ys.0), (*x, ys.1)]),
        Mark::Rule(_, y) => dashed(vec![(xs.0, *y), (xs.1, *y)]),
        Mark::Contours(field) => contours(area, field, colour),
        Mark::Intervals(rows) => intervals(area, rows),
    }
}

fn dot(area: &Area, at: Xy, pixels: f64, style: ShapeStyle) -> Drawn {
    area.draw(&Circle::new(at, (pixels * f64::from(PIXEL)) as u32, style))
}

fn intervals(area: &Area, rows: &[Interval]) -> Drawn {
    for (index, row) in rows.iter().enumerate().filter(|(_, row)| row.value.is_finite()) {
        let y = -(index as f64);
        let is_faint = !row.highlight && rows.iter().any(|other| other.highlight);
        let colour = if is_faint { LINE.0 } else { SERIES[0].0 };
        if !(row.low.is_nan() || row.high.is_nan()) {
            let cap = |x: f64| [(x, y), (x, y - 0.2), (x, y + 0.2), (x, y)];
            let capped = [cap(row.low), cap(row.high)].concat();
            area.draw(&PathElement::new(capped, colour.stroke_width(2 * PIXEL)))?;
        }
        dot(area, (row.value, y), 4.0, colour.filled())?;
    }
    Ok(())
}

fn contours(area: &Area, field: &Field, colour: RGBColor) -> Drawn {
    let levels = field.levels();
    for level in &levels {
        let tint = colour.mix(0.55 / levels.len() as f64);
        level.above.iter().try_for_each(|part| area.draw(&Polygon::new(part.clone(), tint)))?;
        let stroke = colour.stroke_width(PIXEL);
        level.segments.iter().try_for_each(|&ends| area.draw(&PathElement::new(ends, stroke)))?;
    }
    // Each label goes where its contour is farthest from the frame and from the labels so far.
    let (frame, mut taken) = (area.get_pixel_range(), Vec::<(i32, i32)>::new());
    for level in &levels {
        let room = |at: &Xy| {
            let (x, y) = area.map_coordinate(at);
            let walls = [x - frame.0.start, frame.0.end - x, y - frame.1.start, frame.1.end - y];
            let labels =
                taken.iter().map(|label| ((label.0 - x).abs() / 3).max((label.1 - y).abs()));
            walls.into_iter().chain(labels).min().unwrap_or(0)
        };
        let best = level.segments.iter().map(|ends| ends[0]).max_by_key(room);
        if let Some(at) = best.filter(|at| room(at) > 12 * PIXEL as i32) {
            taken.push(area.map_coordinate(&at));
            let centred = text(INK).pos(Pos::new(HPos::Center, VPos::Center));
            area.draw(&Text::new(level.label.clone(), at, centred))?;
        }
    }
    Ok(())
}
