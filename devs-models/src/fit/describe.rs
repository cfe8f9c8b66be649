//! A summary and a histogram.

use super::sample::Sample;

record! {
    /// A summary of the values.
    Description {
        /// The mean.
        mean: f64,
        /// The standard deviation, with the divisor n − 1. One value has none.
        sd: Option<f64>,
        /// The third moment about the mean, over the cube of the standard deviation.
        skewness: Option<f64>,
        /// The least value.
        min: f64,
        /// The lower quartile.
        lower_quartile: f64,
        /// The median.
        median: f64,
        /// The upper quartile.
        upper_quartile: f64,
        /// The greatest value.
        max: f64,
        /// Bins of equal width, which hold equally many points of any grid that the values lie on.
        histogram: Vec<Bin> as [Bin],
    }
}

record! {
    /// A bar of a histogram.
    Bin {
        /// Its left edge.
        from: f64,
        /// Its right edge.
        to: f64,
        /// The values in it.
        count: u64,
    }
}

impl Description {
    pub(super) fn new(sample: &Sample, step: f64) -> Description {
        let (n, mean, sd) = (sample.n, sample.mean(), sample.sd());
        let [lower_quartile, median, upper_quartile] =
            [0.25, 0.5, 0.75].map(|p| sample.quantile(p));
        let bins = (2.0 * n.powf(0.4)).ceil().min(60.0);
        let width = match sample.range() / bins {
            0.0 => (sample.min().abs() * 1e-3).max(1.0),
            width if step > 0.0 => step * (width / step).round().max(1.0),
            width => width,
        };
        let start = sample.min() - if sample.range() == 0.0 { width } else { step } / 2.0;
        let bins = ((sample.max() - start) / width - 1e-9).ceil().clamp(1.0, 200.0) as usize;
        let edge = |i: usize| start + i as f64 * width;
        let mut histogram: Vec<Bin> =
            (0..bins).map(|i| Bin { from: edge(i), to: edge(i + 1), count: 0 }).collect();
        for &(x, count) in &sample.cells {
            histogram[(((x - start) / width) as usize).min(bins - 1)].count += count as u64;
        }
        Description {
            mean,
            sd: (n > 1.0).then(|| sd * (n / (n - 1.0)).sqrt()),
            skewness: (sd > 0.0).then(|| sample.average(|x| ((x - mean) / sd).powi(3))),
            min: sample.min(),
            lower_quartile,
            median,
            upper_quartile,
            max: sample.max(),
            histogram,
        }
    }
}
