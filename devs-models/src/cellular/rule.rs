//! Rules written as `B3/S23`.

use std::ops::RangeInclusive;

use devs_core::Error;

/// The counts of live neighbours at which a cell is born, and at which it survives.
#[derive(Debug, Clone)]
pub(super) struct LifeRule {
    /// By count: what becomes of a dead cell, and of a live one.
    fates: Vec<[bool; 2]>,
}

impl LifeRule {
    pub(super) fn parse(text: &str, neighbours: usize) -> Result<LifeRule, Error> {
        let malformed = || {
            Error::invalid(format_args!(
                "`{text}` is not a rule: write the counts for birth and survival, as in `B3/S23`, \
                 or with commas and ranges, as in `B34-45/S33-57,60`"
            ))
        };
        let upper = text.to_ascii_uppercase().replace(' ', "");
        let (first, second) = upper.split_once('/').ok_or_else(malformed)?;
        let halves = |b: &'_ str, s: &'_ str| {
            Some([counts(b.strip_prefix('B')?)?, counts(s.strip_prefix('S')?)?])
        };
        let halves = halves(first, second).or_else(|| halves(second, first));
        let mut fates = vec![[false; 2]; neighbours + 1];
        for (state, ranges) in halves.ok_or_else(malformed)?.into_iter().enumerate() {
            for count in ranges.into_iter().flatten() {
                fates.get_mut(count).ok_or_else(|| {
                    Error::invalid(format_args!(
                        "the rule `{text}` counts {count} neighbours, and a cell has only \
                         {neighbours}: change the rule or the neighbourhood"
                    ))
                })?[state] = true;
            }
        }
        Ok(LifeRule { fates })
    }

    #[inline]
    pub(super) fn gives_life(&self, is_alive: bool, count: usize) -> bool {
        self.fates[count][usize::from(is_alive)]
    }
}

fn counts(text: &str) -> Option<Vec<RangeInclusive<usize>>> {
    if !text.contains([',', '-']) {
        return text.chars().map(|c| c.to_digit(10).map(|n| n as usize..=n as usize)).collect();
    }
    let range = |item: &str| {
        let (low, high) = item.split_once('-').unwrap_or((item, item));
        Some(low.parse().ok()?..=high.parse().ok()?).filter(|range| !range.is_empty())
    };
    text.split_terminator(',').map(range).collect()
}
