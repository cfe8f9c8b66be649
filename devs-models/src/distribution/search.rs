//! Quantiles by search, for where no formula is exact enough.

/// The least x from `min` to `max` at which `cdf` reaches `p`, or else `max`.
///
/// It halves the count of `f64`s in the range and not its width, so 64 steps find the last digit
/// of a value of any size.
pub(super) fn invert(min: f64, max: f64, p: f64, cdf: impl Fn(f64) -> f64) -> f64 {
    // Floats are in the order of their bits, except that the negative ones run backward.
    let mirror = |bits: i64| if bits < 0 { bits ^ i64::MAX } else { bits };
    let value = |rank: i64| f64::from_bits(mirror(rank) as u64);
    let mut under = mirror(min.to_bits() as i64) - 1;
    let mut over = mirror(max.to_bits() as i64);
    while under + 1 < over {
        let middle = under.midpoint(over);
        *(if cdf(value(middle)) < p { &mut under } else { &mut over }) = middle;
    }
    value(over)
}
