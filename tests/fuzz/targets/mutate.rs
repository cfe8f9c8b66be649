//! Changes to text that mostly keep its syntax, and so reach the code behind a parser.

use std::ops::Range;

use devs::{Replication, Stream};

use super::{Target, seeds};

const NUMBERS: &str = "0 1 2 3 -1 -0.0 0.5 0.999999999999 1e-9 1e-10 1e-300 5e-324 64 256 1e10 1e18 \
    1e30 1e154 1e308 -1e308 inf -inf nan 4294967296 9007199254740993 9223372036854775807 \
    -9223372036854775808 18446744073709551615";
const ODDITIES: &str =
    "\"\" '' [] {} [[]] true null é İ 漢 🦀 \u{301} \u{a0} \u{feff} \u{2212} \r \t \0 </script>";

pub(crate) struct Mutator {
    pub(crate) seeds: Vec<Vec<u8>>,
    pub(crate) words: Vec<String>,
}

struct Dice(Stream);

impl Dice {
    fn below(&mut self, count: usize) -> usize {
        (self.0.uniform() * count as f64) as usize
    }

    fn one<T: Clone + Default>(&mut self, options: &[T]) -> T {
        options.get(self.below(options.len())).cloned().unwrap_or_default()
    }

    fn listed(&mut self, list: &'static str) -> &'static [u8] {
        self.one(&list.split(' ').collect::<Vec<_>>()).as_bytes()
    }
}

impl Mutator {
    pub(crate) fn new(target: &Target) -> Mutator {
        let pages = target.pages.iter().map(|page| seeds::text(format!("book/src/{page}.md")));
        let mut words: Vec<String> =
            pages.flat_map(|page| seeds::between(&page.replace("```", ""), "`", "`")).collect();
        words.extend(NUMBERS.split(' ').chain(ODDITIES.split(' ')).map(str::to_owned));
        words.retain(|word| (1..=60).contains(&word.len()));
        words.sort();
        words.dedup();
        Mutator { seeds: (target.seeds)(), words }
    }

    /// Makes one to three changes, which depend only on the input and the seed.
    pub(crate) fn mutate(&self, input: &[u8], seed: u64) -> Vec<u8> {
        let mut dice = Dice(Stream::new(seed, Replication::new(0), "", "mutation"));
        let mut text = input.to_vec();
        for _ in 0..dice.one(&[1, 1, 1, 2, 3]) {
            let (place, new) = self.change(&text, &mut dice);
            text.splice(place, new);
        }
        text
    }

    fn change(&self, text: &[u8], dice: &mut Dice) -> (Range<usize>, Vec<u8>) {
        let other = &self.seeds[dice.below(self.seeds.len())][..];
        let donor = dice.one(&[text, other]);
        let is_word = |byte: u8| byte.is_ascii_alphanumeric() || b"_.".contains(&byte);
        let in_line = |byte: u8| byte != b'\n';
        let in_field = |byte: u8| !b"\n,{}".contains(&byte);
        let in_value = |byte: u8| !b"\n,{}[]=:".contains(&byte);
        let mut numbers = runs(text, is_word);
        numbers.retain(|word| text[word.start].is_ascii_digit());
        let at = dice.below(text.len() + 1);
        let mut swap = |is_part: fn(u8) -> bool| {
            (dice.one(&runs(text, is_part)), donor[dice.one(&runs(donor, is_part))].to_vec())
        };
        let (word, line, field, value) =
            (swap(is_word), swap(in_line), swap(in_field), swap(in_value));
        match dice.below(16) {
            0..=4 if !numbers.is_empty() => (dice.one(&numbers), dice.listed(NUMBERS).to_vec()),
            0..=6 => word,
            7 => (word.0, dice.one(&self.words).into_bytes()),
            8 => value,
            9 => (value.0, dice.listed(ODDITIES).to_vec()),
            10 => (field.0.start..field.0.start, [&field.1[..], b","].concat()),
            11 => (line.0.start..line.0.start, [&line.1[..], b"\n"].concat()),
            12 => (line.0.start..text.len().min(line.0.end + 1), Vec::new()),
            13 => (at..at, dice.listed(ODDITIES).to_vec()),
            14 => (at..text.len().min(at + 1), vec![dice.below(256) as u8]),
            _ => (at..text.len().min(at + dice.one(&[1, 8, text.len()])), Vec::new()),
        }
    }
}

/// The longest stretches whose bytes all pass the test.
fn runs(text: &[u8], is_part: fn(u8) -> bool) -> Vec<Range<usize>> {
    let mut start = 0;
    let pieces = text.split(|&byte| !is_part(byte)).map(|piece| {
        let range = start..start + piece.len();
        start = range.end + 1;
        range
    });
    pieces.filter(|range| !range.is_empty()).collect()
}
