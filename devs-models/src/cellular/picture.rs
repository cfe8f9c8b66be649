//! The cells as one short text, which `viewer/src/cells.js` draws.

use std::fmt::Write as _;

use super::Cell;
use super::space::Space;

/// The longest picture, in bytes, and the most blocks in a reduced one.
const LONGEST: usize = 16_000;
/// A full block's colour in a reduced picture.
const SHADES: usize = 8;
const COLOURS: &[u8] = b"boBCDEFGHIJKLMNOPQRSTUVWX";

/// RLE. If that is too long, each mark gives the density of a square of `scale` cells a side.
pub(super) fn picture<C: Cell>(space: &Space<C>) -> String {
    let (width, height) = (space.grid.width, space.grid.height);
    if let Some(runs) = encode(space.occupied().map(|(x, y, c)| (x, y, c.colour())), LONGEST) {
        return format!("x = {width}, y = {height}\n{runs}!");
    }
    let fits = |scale: &usize| width.div_ceil(*scale) * height.div_ceil(*scale) <= LONGEST;
    let scale = (2..).find(fits).expect("one block fits");
    let columns = width.div_ceil(scale);
    let mut counts = vec![0; columns * height.div_ceil(scale)];
    space.occupied().for_each(|(x, y, _)| counts[y / scale * columns + x / scale] += 1);
    let blocks = counts.iter().enumerate().map(|(block, count)| {
        let (x, y) = (block % columns, block / columns);
        let cells = scale.min(width - x * scale) * scale.min(height - y * scale);
        (x, y, (count * SHADES).div_ceil(cells) as u8)
    });
    let runs = encode(blocks, usize::MAX).unwrap_or_default();
    format!("x = {width}, y = {height}, scale = {scale}\n{runs}!")
}

/// Encodes colours that come in reading order, unless that takes more than `longest` bytes.
fn encode(cells: impl Iterator<Item = (usize, usize, u8)>, longest: usize) -> Option<String> {
    let mut text = String::new();
    let mut run = (b'b', 0);
    let (mut column, mut row) = (0, 0);
    let mut push = |mark: u8, length: usize| {
        if length > 0 && mark != run.0 {
            match std::mem::replace(&mut run, (mark, 0)) {
                (_, 0) => {}
                (mark, 1) => text.push(mark.into()),
                (mark, length) => _ = write!(text, "{length}{}", char::from(mark)),
            }
        }
        run.1 += length;
        text.len()
    };
    for (x, y, colour) in cells.filter(|&(.., colour)| colour > 0) {
        push(b'$', y - row);
        push(b'b', if y == row { x - column } else { x });
        if push(COLOURS[usize::from(colour).min(COLOURS.len() - 1)], 1) > longest {
            return None;
        }
        (column, row) = (x + 1, y);
    }
    push(b'!', 1);
    Some(text)
}
