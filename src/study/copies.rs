//! The measures of an array's copies, as a formula names them.

use devs_opt::Observation;

/// What a name in a formula reads from a replication.
pub(super) enum Reading {
    /// `desk2.wait`, which may be written `desk[2].wait`.
    One(String),
    /// `sum(desk[*].served)`. The pieces of the path stand between the copies' numbers.
    Every { reduce: fn(&[f64]) -> Option<f64>, pieces: Vec<String> },
}

impl Reading {
    /// It is none unless it matches one of the model's measures.
    pub(super) fn of(name: &str, measures: &[String]) -> Option<Reading> {
        let is_measure = |name: &str| measures.iter().any(|measure| measure == name);
        let plain = |path: &str| path.replace(['[', ']'], "");
        if let Some(found) = [name.to_owned(), plain(name)].into_iter().find(|n| is_measure(n)) {
            return Some(Reading::One(found));
        }
        let (function, path) = name.strip_suffix(')')?.split_once('(')?;
        let reduce: fn(&[f64]) -> Option<f64> = match function {
            "sum" => |values| Some(values.iter().sum()),
            "mean" => |all| (!all.is_empty()).then(|| all.iter().sum::<f64>() / all.len() as f64),
            "min" => |values| values.iter().copied().reduce(f64::min),
            "max" => |values| values.iter().copied().reduce(f64::max),
            _ => return None,
        };
        let pieces: Vec<String> = path.trim().split("[*]").map(plain).collect();
        let is_known = measures.iter().any(|measure| matches(&pieces, measure));
        is_known.then_some(Reading::Every { reduce, pieces })
    }

    /// Copies in which the measure is missing are left out.
    pub(super) fn value(&self, observation: &Observation) -> Option<f64> {
        match self {
            Reading::One(name) => observation.get(name),
            Reading::Every { reduce, pieces } => {
                let copies = observation.iter().filter(|(name, _)| matches(pieces, name));
                reduce(&copies.filter_map(|(_, value)| value).collect::<Vec<_>>())
            }
        }
    }
}

fn matches(pieces: &[String], measure: &str) -> bool {
    let start = measure.strip_prefix(&pieces[0]);
    let rest = pieces[1..].iter().fold(start, |rest, piece| {
        let rest = rest?.strip_prefix(|c: char| c.is_ascii_digit())?;
        rest.trim_start_matches(|c: char| c.is_ascii_digit()).strip_prefix(piece)
    });
    rest == Some("")
}
