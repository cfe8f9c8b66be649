//! Regular two-level fractions.

use devs_core::suggest;
use serde::Serialize;

use super::aberration::{Columns, search};
use super::{Size, invalid};
use crate::Error;

/// I stands for the identity.
const LETTERS: &str = "ABCDEFGHJKLMNOPQRSTUVWXYZ";
/// A fraction has at most 2 to this power runs.
const MOST_BASE: usize = 12;
/// The defining relation is written out for at most this many generators.
const MOST_EXPANDED: usize = 6;

/// The corners of a two-level design: each factor is a signed product of the base factors.
#[derive(Debug, Clone)]
pub(crate) struct Corners {
    base: usize,
    columns: Vec<(u32, bool)>,
}

impl Corners {
    fn searched(base: usize, count: usize) -> Corners {
        // A full factorial has no products to hold, however large it is.
        let columns = if base == count { Vec::new() } else { search(base, count) };
        Corners { base, columns: columns.into_iter().map(|column| (column, false)).collect() }
    }

    pub(crate) fn full(count: usize) -> Corners {
        Corners::searched(count, count)
    }

    /// The smallest design found with at least this resolution. It may be the full factorial.
    pub(crate) fn with_resolution(count: usize, resolution: usize) -> Corners {
        // Rao's bound: effects below half the resolution each need a column of their own.
        let effects = |of: usize, order: usize| {
            let next = |(term, sum): (f64, f64), j: usize| {
                let term = term * (of - j) as f64 / (j + 1) as f64;
                (term, sum + term)
            };
            (0..order.min(of)).fold((1.0, 1.0), next).1
        };
        let least = match resolution % 2 {
            1 => effects(count, resolution / 2),
            _ => 2.0 * effects(count.saturating_sub(1), resolution / 2 - 1),
        };
        let bases = (least.log2().ceil() as usize..count.min(MOST_BASE + 1))
            .map(|base| Corners::searched(base, count));
        let mut good = bases.filter(|corners| corners.resolution() >= resolution);
        good.next().unwrap_or_else(|| Corners::full(count))
    }

    pub(super) fn new(size: &Size, names: &[&str]) -> Result<Corners, Error> {
        let count = names.len();
        let base = match size {
            &Size::Resolution(least) => {
                return Ok(Corners::with_resolution(count, least.min(999) as usize));
            }
            Size::Generators(generators) => return Corners::generated(generators, names),
            Size::Runs(runs) => runs.ilog2() as usize,
            &Size::Halvings(p) => (count as u64).saturating_sub(p) as usize,
        };
        let least = (count + 1).next_power_of_two();
        if base > count {
            invalid(format!(
                "the full factorial of {count} two-level factors has only {} runs",
                1u64 << count
            ))
        } else if base < least.ilog2() as usize {
            let most = count - least.ilog2() as usize;
            invalid(format!(
                "{count} factors need at least {least} runs, so `fraction` is at most {most}"
            ))
        } else if base > MOST_BASE && base < count {
            invalid(format!("a fraction may have {} runs: ask for a smaller one", 1 << MOST_BASE))
        } else {
            Ok(Corners::searched(base, count))
        }
    }

    fn generated(generators: &[String], names: &[&str]) -> Result<Corners, Error> {
        let mut products = vec![None; names.len()];
        for text in generators {
            let fault = |why: String| Error::Invalid(format!("the generator `{text}` {why}"));
            let (left, right) = text
                .split_once('=')
                .ok_or_else(|| fault("should read like `D = ABC` or `d = a*b*c`".into()))?;
            let (is_negative, right) =
                (right.trim().starts_with('-'), right.trim().trim_start_matches(['-', '+']));
            let [defined] = word(left, names).map_err(fault)?[..] else {
                return Err(fault("needs one factor on its left".into()));
            };
            let product = (word(right, names).map_err(fault)?, is_negative, text);
            if products[defined].replace(product).is_some() {
                return Err(fault(format!("defines `{}` a second time", names[defined])));
            }
        }
        let free: Vec<usize> = (0..names.len()).filter(|&i| products[i].is_none()).collect();
        if generators.is_empty() {
            return Ok(Corners::full(names.len()));
        } else if free.len() > MOST_BASE {
            return invalid(format!("a fraction may have {} runs: add generators", 1 << MOST_BASE));
        }
        let bit = |factor: &usize| free.iter().position(|free| free == factor).map(|at| 1u32 << at);
        let mut columns: Vec<(u32, bool)> =
            (0..names.len()).map(|i| (bit(&i).unwrap_or(0), false)).collect();
        for (factor, product) in products.iter().enumerate() {
            let Some((parts, is_negative, text)) = product else { continue };
            let Some(column) = parts.iter().try_fold(0, |all, part| Some(all ^ bit(part)?)) else {
                return invalid(format!(
                    "the generator `{text}` uses a generated factor: write it in the others"
                ));
            };
            if column == 0 || columns.iter().any(|other| other.0 == column) {
                let name = names[factor];
                return invalid(format!(
                    "the generator `{text}` leaves no way to tell `{name}` apart: give it a product of its own, of two factors or more"
                ));
            }
            columns[factor] = (column, *is_negative);
        }
        Ok(Corners { base: free.len(), columns })
    }

    pub(crate) fn runs(&self) -> f64 {
        2f64.powi(self.base as i32)
    }

    /// Each corner as ±1, in standard order.
    pub(crate) fn rows(&self) -> Vec<Vec<f64>> {
        let units = || (0..self.base).map(|factor| (1 << factor, false)).collect();
        let columns: Vec<_> = if self.columns.is_empty() { units() } else { self.columns.clone() };
        let level = |run: u32, &(column, is_negative): &(u32, bool)| {
            if ((column & !run).count_ones() % 2 == 1) == is_negative { 1.0 } else { -1.0 }
        };
        (0..1 << self.base)
            .map(|run| columns.iter().map(|column| level(run, column)).collect())
            .collect()
    }

    fn resolution(&self) -> usize {
        let columns = Columns::new(self.base, self.columns.len(), self.columns.iter().map(|c| c.0));
        columns.pattern().iter().position(|&words| words > 0).map_or(usize::MAX, |at| at + 1)
    }

    /// What users are told, unless it is the full factorial.
    pub(super) fn describe(&self, names: &[&str]) -> Option<Fraction> {
        let letters: Vec<String> = LETTERS.chars().take(names.len()).map(String::from).collect();
        let is_lettered = letters.len() == names.len();
        let write = |word: u128, is_negative: bool| {
            let factors = (0..names.len()).filter(|i| word >> i & 1 == 1);
            let parts: Vec<&str> =
                factors.map(|i| if is_lettered { &letters[i] } else { names[i] }).collect();
            format!(
                "{}{}",
                if is_negative { "-" } else { "" },
                parts.join(if is_lettered { "" } else { "*" })
            )
        };
        let (mut generators, mut words) = (Vec::new(), Vec::<(u128, bool)>::new());
        for (factor, &(column, is_negative)) in self.columns.iter().enumerate() {
            if column.count_ones() > 1 {
                let parts = self
                    .columns
                    .iter()
                    .enumerate()
                    .filter(|(_, part)| part.0.count_ones() == 1 && part.0 & column != 0);
                let product: u128 = parts.map(|(i, _)| 1 << i).sum();
                generators.push(format!(
                    "{} = {}",
                    write(1 << factor, false),
                    write(product, is_negative)
                ));
                let own = product | 1 << factor;
                let is_expanded = names.len() - self.base <= MOST_EXPANDED;
                let others = words.iter().filter(|_| is_expanded);
                let multiples: Vec<_> =
                    others.map(|word| (word.0 ^ own, word.1 != is_negative)).collect();
                words.extend([(own, is_negative)].into_iter().chain(multiples));
            }
        }
        words.sort_by_key(|word| (word.0.count_ones(), !word.0.reverse_bits()));
        (!generators.is_empty()).then(|| Fraction {
            resolution: self.resolution(),
            runs: 1 << self.base,
            letters: letters
                .iter()
                .zip(names)
                .filter(|_| is_lettered)
                .map(|(letter, name)| format!("{letter} = {name}"))
                .collect(),
            generators,
            defining_relation: words.iter().map(|word| write(word.0, word.1)).collect(),
        })
    }
}

/// The factors in a product of names, or of letters.
fn word(text: &str, names: &[&str]) -> Result<Vec<usize>, String> {
    let mut factors = Vec::new();
    for part in text.split(['*', ' ']).filter(|part| !part.is_empty()) {
        let letter = |letter| LETTERS.find(letter).filter(|&index| index < names.len());
        let named = names.iter().position(|name| *name == part).map(|index| vec![index]);
        let found = named.or_else(|| part.chars().map(letter).collect());
        factors.extend(found.ok_or_else(|| {
            format!("names no two-level factor `{part}`: {}", suggest(part, names))
        })?);
    }
    Ok(factors)
}

/// How a 2ᵏ⁻ᵖ design was built. Each [`Effect`](crate::Effect) lists its own aliases.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Fraction {
    resolution: usize,
    runs: usize,
    letters: Vec<String>,
    generators: Vec<String>,
    defining_relation: Vec<String>,
}

impl Fraction {
    /// The length of the shortest word. At 3, main effects are aliased with two-factor
    /// interactions; at 4, those are aliased only with each other; at 5, not even that.
    pub fn resolution(&self) -> usize {
        self.resolution
    }

    /// The number of corners, 2ᵏ⁻ᵖ.
    pub fn runs(&self) -> usize {
        self.runs
    }

    /// What each letter stands for, as in `A = tellers`. Beyond 25 factors, words use the names.
    pub fn letters(&self) -> &[String] {
        &self.letters
    }

    /// The p generators, as in `D = ABC`.
    pub fn generators(&self) -> &[String] {
        &self.generators
    }

    /// The words that equal I, shortest first. Beyond six generators it has theirs alone, and the
    /// rest are their products.
    pub fn defining_relation(&self) -> &[String] {
        &self.defining_relation
    }
}
