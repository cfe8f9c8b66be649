//! What kind of data a column holds, when the user has not said.

use super::sample::Sample;
use super::stamps::evenness;

const STAMPS: &str =
    "year date datetime timestamp stamp stamps clock epoch arrival arrivals arrived at";
const SPANS: &str = "duration durations wait waits waiting service repair gap gaps inter interarrival \
    between delay life lifetime";
const UNITS: &str = "time times seconds minutes hours days weeks secs mins ms";
const COUNTS: &str = "count counts number demand quantity batch items units per";

fn has_word(name: &str, words: &str) -> bool {
    let name = name.to_lowercase();
    name.split(|letter: char| !letter.is_alphabetic())
        .any(|word| words.split(' ').any(|is| is == word))
}

/// Why a column seems to hold time stamps, or `None` if it can be a sample, even a sorted one.
///
/// Stamps never fall. Beyond that, either the name says what they are, or they are spread as no
/// usual sample is: evenly, or without a thin tail.
///
/// ```
/// use devs_models::fit::time_stamp_evidence;
///
/// let rising = [1.0, 2.0, 2.5, 4.0, 7.0, 12.0, 30.0, 85.0];
/// assert!(time_stamp_evidence("arrival", &rising).is_some());
/// assert!(time_stamp_evidence("hours", &rising).is_none());
/// ```
pub fn time_stamp_evidence(name: &str, values: &[f64]) -> Option<&'static str> {
    let (n, first, last) = (values.len(), *values.first()?, *values.last()?);
    let is_sample = has_word(name, SPANS) || has_word(name, COUNTS);
    if n < 5 || !values.is_sorted() || first == last || !(last - first).is_finite() || is_sample {
        return None;
    }
    if has_word(name, STAMPS) {
        return Some("the values never fall, and the column's name says so");
    }
    if n < 20 || values.chunk_by(|a, b| a == b).count() < (n / 5).clamp(15, 200) {
        return None;
    }
    let shares: Vec<f64> = values.iter().map(|x| (x - first) / (last - first)).collect();
    let mut fifths = [0.0; 5];
    shares.iter().for_each(|share| fifths[((share * 5.0) as usize).min(4)] += 1.0 / n as f64);
    let has_no_tail = fifths.iter().all(|&share| share >= 0.04)
        && (n >= 200 || (first > 5.0 * (last - first) && fifths[0].max(fifths[4]) >= 0.15));
    (has_no_tail || evenness(&shares[1..n - 1]) > 0.01)
        .then_some("the values never fall, and have no thin tail as a sorted sample would")
}

pub(super) fn is_named_as_count(name: &str) -> bool {
    has_word(name, COUNTS)
}

/// Whether to take the values as counts, and why.
pub(super) fn are_counts(name: &str, sample: &Sample) -> (bool, &'static str) {
    let sd = sample.sd();
    if !sample.is_whole() {
        (false, "not all the values are whole numbers")
    } else if is_named_as_count(name) {
        (true, "the values are whole, and the name is that of a count")
    } else if has_word(name, SPANS) || has_word(name, UNITS) {
        (false, "the values are whole, but the name is that of a duration")
    } else if sample.min() < 0.0 && sample.cells.len() > 20 {
        (false, "the values are whole, but many and some negative")
    } else if sd <= 10.0 || (sd * sd <= 1.5 * sample.mean() && sample.mean() < 1e6) {
        (true, "the values are whole, and vary as little as counts do")
    } else {
        (false, "the values are whole, but vary as widely as rounded measurements do")
    }
}
