//! The names of units, as a model or a row below a table's header gives them.

use super::amounts::is_currency;
use super::header::is_datum;
use super::rows::Row;

/// The units of time, in seconds.
pub(crate) const UNITS: [(&str, u64); 5] =
    [("seconds", 1), ("minutes", 60), ("hours", 3_600), ("days", 86_400), ("weeks", 604_800)];

/// In lower case, and without the `s` of a plural.
const WORDS: &str = "s sec second ms µs μs us ns min minute h hr hour d day wk week mo month y yr \
    year % ‰ pct percent ppm mg g kg t ton tonne lb oz µm μm nm mm cm m km ft mi mile meter metre \
    ml l litre liter gal k c f °c °f ºc ºf ℃ ℉ ° deg degc degf degree celsius kelvin \
    n kn pa hpa kpa mpa bar mbar psi mmhg j kj kcal w kw mw wh kwh mwh v mv kv ma hz khz mhz \
    rpm bpm mph kph db mol mmol byte kb mb gb \
    pc piece unit item count job call customer person people euro dollar cent";

/// The longest text that passes for an unknown unit beside a known one.
const LONGEST: usize = 12;

/// The seconds in a model's unit of time, which may be shortened, as in `min` or `hrs`.
pub(crate) fn seconds_in(time_unit: &str) -> Option<u64> {
    let name = time_unit.to_lowercase();
    let name = match name.as_str() {
        "" | "m" => return None,
        "hr" | "hrs" => "hours",
        "secs" => "seconds",
        "mins" => "minutes",
        name => name,
    };
    UNITS.iter().find(|(unit, _)| unit.starts_with(name)).map(|&(_, seconds)| seconds)
}

/// Whether a cell is a unit such as `°C`, `EUR/h`, `m³`, `hh:mm` or anything in brackets.
pub(super) fn is_unit(cell: &str) -> bool {
    let is_within = |open, close| cell.starts_with(open) && cell.ends_with(close);
    let has_no_number =
        !cell.contains(|c: char| c.is_ascii_digit()) || cell.contains(char::is_alphabetic);
    let is_bracketed = (is_within('[', ']') || is_within('(', ')')) && has_no_number;
    let is_pattern = cell.contains([':', '-', '/', '.'])
        && cell.contains(char::is_alphabetic)
        && cell.chars().all(|c| "ymdhs:-/. ".contains(c.to_ascii_lowercase()));
    let is_word = |word: &str| {
        let lower = word.trim_end_matches(['2', '3', '²', '³', '^', '.']).to_lowercase();
        let singular = lower.strip_suffix('s').unwrap_or(&lower);
        is_currency(word) || WORDS.split(' ').any(|known| known == lower || known == singular)
    };
    let mut words =
        cell.split(['/', '·', '*', ' ']).filter(|w| !["", "1", "per", "in"].contains(w)).peekable();
    is_bracketed || is_pattern || words.peek().is_some() && words.all(is_word)
}

/// Whether a row gives units, where the `valued` columns have numbers or times in other rows.
pub(super) fn is_row_of_units(row: &Row, valued: &[usize]) -> bool {
    let is_known = |cell: &str| is_unit(cell) || ["", "-"].contains(&cell);
    let may_be_one =
        |cell: &str| is_known(cell) || !is_datum(cell) && cell.chars().count() <= LONGEST;
    if valued.iter().any(|&at| is_unit(row.cell(at))) {
        return row.cells.iter().all(|cell| may_be_one(cell));
    }
    row.cells.iter().all(|cell| is_known(cell))
}
