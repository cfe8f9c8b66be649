//! Linear congruential, combined and Tausworthe generators.

use std::convert::Infallible;

use devs_core::Error;
use rand::TryRng;

/// A linear congruential generator: Zᵢ = (a·Zᵢ₋₁ + c) mod m, and Uᵢ = Zᵢ / m. It is *mixed* if
/// c > 0, and *multiplicative* if c = 0.
///
/// ```
/// use devs_models::teaching::Congruential;
///
/// let mut toy = Congruential::new(5, 3, 16, 7)?;
/// assert_eq!([toy.next_integer(), toy.next_integer(), toy.next_integer()], [6, 1, 8]);
/// assert!(toy.has_full_period());
/// # Ok::<(), devs_core::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Congruential {
    multiplier: u64,
    increment: u64,
    modulus: u64,
    state: u64,
}

impl Congruential {
    /// Trial division must be able to factor the modulus in a moment.
    const LARGEST_MODULUS: u64 = 1 << 48;

    /// The generator with these a, c, m and Z₀.
    ///
    /// # Errors
    /// Unless m is from 2 to 2⁴⁸, the others are below it, and a and one of c and Z₀ are above 0.
    pub fn new(
        multiplier: u64,
        increment: u64,
        modulus: u64,
        seed: u64,
    ) -> Result<Congruential, Error> {
        if !(2..=Congruential::LARGEST_MODULUS).contains(&modulus)
            || multiplier.max(increment).max(seed) >= modulus
        {
            return Err(Error::invalid(
                "the modulus must be from 2 to 2^48, and above the multiplier, the increment and the seed",
            ));
        }
        if multiplier == 0 || (increment, seed) == (0, 0) {
            return Err(Error::invalid(
                "that generator is constant: make the multiplier, and the increment or the seed, above 0",
            ));
        }
        Ok(Congruential { multiplier, increment, modulus, state: seed })
    }

    /// The next Z.
    pub fn next_integer(&mut self) -> u64 {
        self.state = (self.product(self.multiplier, self.state) + self.increment) % self.modulus;
        self.state
    }

    /// Whether it visits every value that it could: all m if it is mixed (the Hull–Dobell
    /// conditions), or all but 0 if it is multiplicative (m is prime, and a is a primitive root).
    pub fn has_full_period(&self) -> bool {
        let Congruential { multiplier: a, increment: c, modulus: m, .. } = *self;
        if c == 0 {
            return prime_factors(m) == [m]
                && prime_factors(m - 1).iter().all(|q| self.power(a, (m - 1) / q) != 1);
        }
        prime_factors(m).iter().all(|q| c % q != 0 && (a - 1) % q == 0)
            && (!m.is_multiple_of(4) || (a - 1) % 4 == 0)
    }

    fn product(&self, a: u64, b: u64) -> u64 {
        (u128::from(a) * u128::from(b) % u128::from(self.modulus)) as u64
    }

    fn power(&self, base: u64, exponent: u64) -> u64 {
        (0..u64::BITS).rev().fold(1, |result, bit| {
            let square = self.product(result, result);
            if exponent >> bit & 1 == 1 { self.product(square, base) } else { square }
        })
    }

    fn next_fraction(&mut self) -> u64 {
        fraction(self.next_integer(), self.modulus)
    }
}

fn prime_factors(mut number: u64) -> Vec<u64> {
    let mut factors = Vec::new();
    let mut divisor = 2;
    while divisor * divisor <= number {
        if number.is_multiple_of(divisor) {
            factors.push(divisor);
        }
        while number.is_multiple_of(divisor) {
            number /= divisor;
        }
        divisor += 1;
    }
    factors.extend((number > 1).then_some(number));
    factors
}

/// `numerator / denominator` as a 64-bit binary fraction.
fn fraction(numerator: u64, denominator: u64) -> u64 {
    ((u128::from(numerator) << 64) / u128::from(denominator)) as u64
}

/// L'Ecuyer's combination of congruential generators: Z = (Z₁ − Z₂ + Z₃ − …) mod (m₁ − 1), with
/// m₁ − 1 in place of 0, and U = Z / m₁. Its period can be near the product of theirs.
///
/// ```
/// use devs_models::teaching::{Combined, Congruential};
/// use rand::RngExt;
///
/// let first = Congruential::new(40_014, 0, 2_147_483_563, 12_345)?;
/// let mut combined = Combined::new(first, [Congruential::new(40_692, 0, 2_147_483_399, 67_890)?]);
/// assert!((0.0..1.0).contains(&combined.random::<f64>()));
/// # Ok::<(), devs_core::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Combined(Vec<Congruential>);

impl Combined {
    /// The combination of `first`, whose modulus it keeps, and the others.
    pub fn new(first: Congruential, others: impl IntoIterator<Item = Congruential>) -> Combined {
        Combined(std::iter::once(first).chain(others).collect())
    }

    /// The next Z.
    pub fn next_integer(&mut self) -> u64 {
        let wrap = i128::from(self.0[0].modulus - 1);
        let signed = self.0.iter_mut().zip([1, -1].into_iter().cycle());
        let sum: i128 = signed.map(|(part, sign)| sign * i128::from(part.next_integer())).sum();
        ((sum - 1).rem_euclid(wrap) + 1) as u64
    }

    fn next_fraction(&mut self) -> u64 {
        fraction(self.next_integer(), self.0[0].modulus)
    }
}

/// A Tausworthe generator: the bits bᵢ = bᵢ₋ᵣ xor bᵢ₋q, cut into words of l bits, with
/// U = word / 2ˡ. The bits have period 2^q − 1 if x^q + x^(q−r) + 1 is primitive.
///
/// ```
/// use devs_models::teaching::Tausworthe;
///
/// let mut toy = Tausworthe::new(3, 5, 4, 0b11111)?;
/// assert_eq!([toy.next_integer(), toy.next_integer(), toy.next_integer()], [0b1111, 0b1000, 0b1101]);
/// # Ok::<(), devs_core::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Tausworthe {
    r: u32,
    q: u32,
    word_bits: u32,
    /// The next q bits, the earliest highest.
    window: u128,
}

impl Tausworthe {
    /// The generator with lags r and q and words of `word_bits`. The seed's low q bits, from the
    /// highest, are the first bits.
    ///
    /// # Errors
    /// Unless 0 < r < q ≤ 127, a word has 1 to 64 bits, and those bits of the seed are not all 0.
    pub fn new(r: u32, q: u32, word_bits: u32, seed: u128) -> Result<Tausworthe, Error> {
        if !(0 < r && r < q && q <= 127 && (1..=64).contains(&word_bits))
            || seed.is_multiple_of(1 << q)
        {
            return Err(Error::invalid(
                "a Tausworthe generator needs 0 < r < q <= 127, words of 1 to 64 bits, and a seed that is not 0",
            ));
        }
        Ok(Tausworthe { r, q, word_bits, window: seed % (1 << q) })
    }

    /// The next word.
    pub fn next_integer(&mut self) -> u64 {
        (0..self.word_bits).fold(0, |word, _| {
            let oldest = self.window >> (self.q - 1);
            let new = (oldest ^ self.window >> (self.r - 1)) & 1;
            self.window = (self.window << 1 | new) % (1 << self.q);
            word << 1 | oldest as u64
        })
    }

    fn next_fraction(&mut self) -> u64 {
        self.next_integer() << (64 - self.word_bits)
    }
}

macro_rules! plug_into_rand {
    ($($generator:ty),*) => {$(
        impl TryRng for $generator {
            type Error = Infallible;

            fn try_next_u32(&mut self) -> Result<u32, Infallible> {
                Ok((self.next_fraction() >> 32) as u32)
            }

            fn try_next_u64(&mut self) -> Result<u64, Infallible> {
                Ok(self.next_fraction())
            }

            /// A step for each byte, since only the top bits are sure to be filled.
            fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
                bytes.fill_with(|| (self.next_fraction() >> 56) as u8);
                Ok(())
            }
        }
    )*};
}

plug_into_rand!(Congruential, Combined, Tausworthe);
