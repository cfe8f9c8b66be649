//! Genes as strings of bits in Gray's code, in which neighbouring values differ in one bit.

use super::genome::Locus;

/// A string of more bits would not fit a number's digits.
const MOST_BITS: usize = 52;

pub(super) struct Gray {
    /// Each gene's number of bits, and whether it is discrete.
    genes: Vec<(usize, bool)>,
}

impl Gray {
    /// A continuous gene has `bits`, and a discrete one as many as its values need.
    pub(super) fn new(loci: &[Locus], bits: usize) -> Gray {
        let gene = |locus: &Locus| match locus.cell > 0.0 {
            _ if locus.is_fixed => (0, true),
            true => ((locus.cell.recip().round().log2().ceil() as usize).min(MOST_BITS), true),
            false => (bits.min(MOST_BITS), false),
        };
        Gray { genes: loci.iter().map(gene).collect() }
    }

    pub(super) fn encode(&self, genes: &[f64]) -> Vec<bool> {
        let bits = |(&(bits, is_discrete), gene): (&(usize, bool), &f64)| {
            let last = (1_u64 << bits) - 1;
            let level =
                if is_discrete { gene * (last + 1) as f64 } else { gene * last as f64 + 0.5 };
            let level = (level as u64).min(last);
            (0..bits).rev().map(move |bit| (level ^ (level >> 1)) >> bit & 1 == 1)
        };
        self.genes.iter().zip(genes).flat_map(bits).collect()
    }

    /// A continuous gene's levels reach both bounds. A discrete one's are the middles of equal parts.
    pub(super) fn decode(&self, string: &[bool]) -> Vec<f64> {
        let mut string = string.iter();
        let gene = |&(bits, is_discrete): &(usize, bool)| {
            let append = |level: u64, &bit: &bool| level << 1 | ((level & 1) ^ u64::from(bit));
            let level = string.by_ref().take(bits).fold(0, append) as f64;
            let count = (1_u64 << bits) as f64;
            if is_discrete { (level + 0.5) / count } else { level / (count - 1.0) }
        };
        self.genes.iter().map(gene).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn gray(cell: f64, bits: usize) -> Gray {
        Gray::new(
            &[Locus { low: 0.0, high: 1.0, cell, is_unordered: false, is_fixed: false }],
            bits,
        )
    }

    #[test]
    fn three_bits_count_in_the_reflected_code() {
        let code = gray(0.0, 3);
        for (level, word) in
            ["000", "001", "011", "010", "110", "111", "101", "100"].iter().enumerate()
        {
            let string: Vec<bool> = word.chars().map(|bit| bit == '1').collect();
            assert_eq!(code.encode(&[level as f64 / 7.0]), string);
            assert_eq!(code.decode(&string), [level as f64 / 7.0]);
        }
    }

    #[test]
    fn every_whole_number_survives_coding() {
        for count in (2..70).map(f64::from) {
            let code = gray(count.recip(), 16);
            for value in (0..count as u32).map(f64::from) {
                let gene = code.decode(&code.encode(&[(value + 0.5) / count]))[0];
                assert_eq!((gene * count).floor(), value);
            }
        }
    }
}
