//! Arrangements of live cells, by name, drawn in rows, or run-length encoded.

use std::str::FromStr;

use devs_core::{Error, suggest};

const MOST_LIVE: usize = 10_000_000;
const NAMED: [(&str, &str); 9] = [
    ("cell", "o!"),
    ("block", "2o$2o!"),
    ("blinker", "3o!"),
    ("glider", "bo$2bo$3o!"),
    ("spaceship", "o2bo$4bo$o3bo$b4o!"),
    ("r-pentomino", "b2o$2o$bo!"),
    ("acorn", "bo$3bo$2o2b3o!"),
    ("diehard", "6bo$2o$bo3b3o!"),
    (
        "glider-gun",
        "24bo$22bobo$12b2o6b2o12b2o$11bo3bo4b2o12b2o$2o8bo5bo3b2o$2o8bo3bob2o4bobo$10bo5bo7bo$\
         11bo3bo$12b2o!",
    ),
];

/// An arrangement of live cells. It is read from one of three kinds of text:
///
/// - a name: `cell`, `block`, `blinker`, `glider`, `spaceship`, `r-pentomino`, `acorn`, `diehard`
///   or `glider-gun`;
/// - rows, parted by line ends or `/`, with `.` or `0` for a dead cell and `O`, `#`, `*` or `1` for
///   a live one;
/// - the run-length encoding (RLE) of Life programs, which ends in `!`.
///
/// ```
/// use devs_models::cellular::Pattern;
///
/// let glider: Pattern = "glider".parse()?;
/// assert_eq!(glider, ".O./..O/OOO".parse()?);
/// assert_eq!(glider, "x = 3, y = 3\nbo$2bo$3o!".parse()?);
/// # Ok::<(), devs_core::Error>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Pattern {
    pub(super) width: usize,
    pub(super) height: usize,
    pub(super) live: Vec<(usize, usize)>,
}

impl Pattern {
    fn from_rows(text: &str) -> Result<Pattern, char> {
        let mut pattern = Pattern::default();
        let lines = text.lines().map(str::trim).filter(|line| !line.starts_with('!'));
        for (y, row) in lines.flat_map(|line| line.split('/')).enumerate() {
            for (x, mark) in row.trim().chars().enumerate() {
                match mark {
                    '.' | '0' => {}
                    'O' | 'o' | '#' | '*' | '1' => pattern.live.push((x, y)),
                    _ => return Err(mark),
                }
                (pattern.width, pattern.height) = (pattern.width.max(x + 1), y + 1);
            }
        }
        Ok(pattern)
    }

    fn from_runs(text: &str) -> Result<Pattern, Error> {
        let mut pattern = Pattern::default();
        let (mut x, mut y, mut digits) = (0usize, 0usize, None::<usize>);
        let lines = || text.lines().map(str::trim).filter(|line| !line.starts_with('#'));
        for (key, size) in lines().flat_map(|line| line.split(',')).flat_map(|s| s.split_once('='))
        {
            match (key.trim(), size.trim().parse()) {
                ("x", Ok(width)) => pattern.width = width,
                ("y", Ok(height)) => pattern.height = height,
                ("scale", _) => {
                    return Err(Error::invalid(
                        "this is a reduced picture of a grid, not its cells: give a whole pattern",
                    ));
                }
                _ => {}
            }
        }
        let marks = lines().filter(|line| !line.contains('=')).flat_map(str::chars);
        for mark in marks.filter(|mark| !mark.is_whitespace()).take_while(|&mark| mark != '!') {
            if let Some(digit) = mark.to_digit(10) {
                digits =
                    Some(digits.unwrap_or(0).saturating_mul(10).saturating_add(digit as usize));
                continue;
            }
            let run = digits.take().unwrap_or(1);
            let end = x.saturating_add(run);
            match mark {
                '$' => (x, y) = (0, y.saturating_add(run)),
                'b' | '.' => x = end,
                'o' if run <= MOST_LIVE - pattern.live.len() => {
                    pattern.live.extend((x..end).map(|x| (x, y)));
                    pattern.width = pattern.width.max(end);
                    pattern.height = pattern.height.max(y.saturating_add(1));
                    x = end;
                }
                'o' => {
                    return Err(Error::invalid(format_args!(
                        "the pattern has more than {MOST_LIVE} live cells: check its counts"
                    )));
                }
                _ => {
                    return Err(Error::invalid(format_args!(
                        "the pattern has a `{mark}`: RLE has only counts, `b`, `o`, `$` and `!`"
                    )));
                }
            }
        }
        Ok(pattern)
    }
}

impl FromStr for Pattern {
    type Err = Error;

    fn from_str(text: &str) -> Result<Pattern, Error> {
        let text = text.trim();
        if text.is_empty() {
            return Err(Error::invalid("the pattern is empty: draw its cells, or leave it out"));
        }
        if let Some((_, runs)) = NAMED.iter().find(|(name, _)| name.eq_ignore_ascii_case(text)) {
            return Pattern::from_runs(runs);
        }
        let ends_runs = |line: &str| !line.trim().starts_with(['!', '#']) && line.contains('!');
        if text.lines().any(ends_runs) || text.ends_with("\n!") {
            return Pattern::from_runs(text);
        }
        Pattern::from_rows(text).map_err(|mark| {
            if text.chars().all(|c| c.is_alphabetic() || c == '-' || c == '_' || c == ' ') {
                let advice = suggest(text, NAMED.map(|(name, _)| name));
                return Error::invalid(format_args!("there is no pattern `{text}`: {advice}"));
            }
            Error::invalid(format_args!(
                "the pattern has a `{mark}`: draw rows of `.` and `O`, or end RLE with `!`"
            ))
        })
    }
}
