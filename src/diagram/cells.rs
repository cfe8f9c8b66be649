//! Fits layers to a screen: a tall layer takes several columns, and a long chain wraps.

use super::layers::Part;

/// What the root, and any other coupled model, would like to fit in.
const SCREEN: [f64; 2] = [1200.0, 620.0];
const INNER_SCREEN: [f64; 2] = [1000.0, 520.0];
/// A guess at the gaps for wires.
const GAP: [i32; 2] = [70, 40];
/// Splitting or wrapping hides the flow, so each must win back this much of the scale.
const PENALTY: f64 = 0.7;

/// The column and row of each child, given their widths and heights.
pub(super) fn choose(parts: &[Part], sizes: &[[i32; 2]], is_root: bool) -> Vec<[usize; 2]> {
    let screen = if is_root { SCREEN } else { INNER_SCREEN };
    let tallest = parts.iter().flatten().map(Vec::len).max().unwrap_or(1);
    let mut best = (0.0, Vec::new());
    for most_rows in choices(tallest, tallest).filter(|&rows| rows >= tallest.min(3)) {
        let parts: Vec<Part> = parts.iter().map(|part| split(part, most_rows)).collect();
        let longest = parts.iter().map(Vec::len).max().unwrap_or(1);
        for most_columns in choices(longest, parts.iter().map(Vec::len).sum()) {
            let cells = pack(&parts, most_columns, sizes.len());
            let changes = i32::from(most_rows < tallest) + i32::from(most_columns < longest);
            let score = scale(&cells, sizes, screen) * PENALTY.powi(changes);
            if score > best.0 {
                best = (score, cells);
            }
        }
    }
    best.1
}

/// The natural count first, so that it wins a tie, then others from `most` down.
fn choices(natural: usize, most: usize) -> impl Iterator<Item = usize> {
    let fewer = |&count: &usize| (count > 1).then(|| count * 7 / 8);
    std::iter::once(natural).chain(std::iter::successors(Some(most.max(1)), fewer))
}

fn split(part: &Part, most_rows: usize) -> Part {
    if part.iter().all(|layer| layer.len() <= most_rows) {
        return part.clone();
    }
    let columns = part.iter().flat_map(|layer| layer.chunks(most_rows));
    columns.map(|column| column.iter().map(|&(child, _)| child).zip(0..).collect()).collect()
}

/// Sets the parts on shelves, as words are set on lines.
fn pack(parts: &[Part], most_columns: usize, count: usize) -> Vec<[usize; 2]> {
    let mut cells = vec![[0; 2]; count];
    let (mut left, mut top, mut bottom) = (0, 0, 0);
    for piece in parts.iter().flat_map(|part| part.chunks(most_columns)) {
        if left + piece.len() > most_columns {
            (left, top) = (0, bottom);
        }
        let first_row = piece.iter().flatten().map(|&(_, row)| row).min().unwrap_or(0);
        for layer in piece {
            for &(child, row) in layer {
                cells[child] = [left, top + row - first_row];
                bottom = bottom.max(cells[child][1] + 1);
            }
            left += 1;
        }
    }
    cells
}

/// How far the table must shrink to fit the screen.
fn scale(cells: &[[usize; 2]], sizes: &[[i32; 2]], screen: [f64; 2]) -> f64 {
    let along = |axis: usize| {
        let mut extents = vec![0; cells.iter().map(|cell| cell[axis] + 1).max().unwrap_or(0)];
        for (cell, size) in cells.iter().zip(sizes) {
            extents[cell[axis]] = extents[cell[axis]].max(size[axis] + GAP[axis]);
        }
        screen[axis] / extents.into_iter().map(f64::from).sum::<f64>()
    };
    along(0).min(along(1)).min(1.0)
}
