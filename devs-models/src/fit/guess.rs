//! Distributions for when there are no data.

use devs_core::Error;

use super::expression::{call, figure};
use crate::Distribution;

record! {
    /// A distribution from an expert's least, likeliest and greatest value.
    ///
    /// ```
    /// let [triangular, pert] = devs_models::fit::Guess::both(2.0, 5.0, 14.0)?;
    /// assert_eq!((triangular.expression(), triangular.mean()), ("triangular(2, 5, 14)", 7.0));
    /// assert_eq!((pert.expression(), pert.mean()), ("pert(2, 5, 14)", 6.0));
    /// # Ok::<(), devs_core::Error>(())
    /// ```
    Guess {
        /// `triangular`, or `beta` for the PERT.
        #[serde(rename = "family")]
        name: String as str,
        /// The distribution as a model file spells it.
        expression: String as str,
        /// The distribution.
        #[serde(skip)]
        distribution: Distribution as Distribution,
        /// Its mean.
        mean: f64,
        /// Its standard deviation.
        sd: f64,
    }
}

impl Guess {
    /// The triangular, and the PERT beta, which gives the ends less weight.
    ///
    /// # Errors
    /// The values are not finite and in order, or the ends are equal.
    pub fn both(min: f64, mode: f64, max: f64) -> Result<[Guess; 2], Error> {
        let invalid =
            |_| Error::invalid("give finite values with min <= mode <= max, and min < max");
        let pert = Distribution::pert(min, mode, max).map_err(invalid)?;
        let triangular = Distribution::triangular(min, mode, max).map_err(invalid)?;
        let (width, share) = (max - min, (mode - min) / (max - min));
        let guess = |name: &str, function, distribution, weight: f64, variance: f64| Guess {
            name: name.to_owned(),
            expression: call(function, [min, mode, max].into_iter().map(|x| figure(x, 17))),
            distribution,
            mean: min + (weight * (mode - min) + width) / (weight + 2.0),
            sd: width * variance.sqrt(),
        };
        Ok([
            guess(
                "triangular",
                "triangular",
                triangular,
                1.0,
                (1.0 - share + share * share) / 18.0,
            ),
            guess("beta", "pert", pert, 4.0, (1.0 + 4.0 * share) * (5.0 - 4.0 * share) / 252.0),
        ])
    }
}
