//! Observations in order with their ties counted, and the grid that they were rounded to.

/// Each distinct value, rising, with how often it occurs. It is never empty.
#[derive(Debug, Clone)]
pub(super) struct Sample {
    pub(super) cells: Vec<(f64, f64)>,
    pub(super) n: f64,
}

impl Sample {
    pub(super) fn new(mut values: Vec<f64>) -> Sample {
        values.sort_unstable_by(f64::total_cmp);
        let cells = values.chunk_by(|a, b| a == b).map(|tie| (tie[0] + 0.0, tie.len() as f64));
        Sample { cells: cells.collect(), n: values.len() as f64 }
    }

    /// `change` must keep the order.
    pub(super) fn map(&self, change: impl Fn(f64) -> f64) -> Sample {
        Sample { cells: self.cells.iter().map(|&(x, w)| (change(x), w)).collect(), n: self.n }
    }

    pub(super) fn min(&self) -> f64 {
        self.cells[0].0
    }

    pub(super) fn max(&self) -> f64 {
        self.cells[self.cells.len() - 1].0
    }

    pub(super) fn range(&self) -> f64 {
        self.max() - self.min()
    }

    pub(super) fn average(&self, of: impl Fn(f64) -> f64) -> f64 {
        self.cells.iter().map(|&(x, weight)| weight * of(x)).sum::<f64>() / self.n
    }

    pub(super) fn mean(&self) -> f64 {
        let min = self.min();
        min + self.average(|x| x - min)
    }

    /// With the divisor n. It is worked out in units of the range, where squares cannot overflow.
    pub(super) fn sd(&self) -> f64 {
        let (mean, range) = (self.mean(), self.range());
        if range == 0.0 {
            0.0
        } else {
            range * self.average(|x| ((x - mean) / range).powi(2)).sqrt()
        }
    }

    /// Interpolates between the order statistics.
    pub(super) fn quantile(&self, p: f64) -> f64 {
        let (rank, mut seen) = (p * (self.n - 1.0), 0.0);
        for pair in self.cells.windows(2) {
            seen += pair[0].1;
            if rank < seen {
                return pair[0].0 + (rank - (seen - 1.0)).max(0.0) * (pair[1].0 - pair[0].0);
            }
        }
        self.max()
    }

    pub(super) fn is_whole(&self) -> bool {
        self.cells.iter().all(|cell| cell.0.fract() == 0.0 && cell.0.abs() < 1e15)
    }

    /// The step of the grid that the values lie on, or 0 if they show none.
    pub(super) fn resolution(&self) -> f64 {
        let decimal = self.decimal_step().unwrap_or(0.0);
        self.even_step().filter(|&step| step > 1.5 * decimal).unwrap_or(decimal)
    }

    /// Such as 0.01, 0.25 or 5.
    fn decimal_step(&self) -> Option<f64> {
        let size = self.max().abs().max(self.min().abs());
        let top = Some(size.log10().floor()).filter(|top| top.abs() < 280.0)? as i32;
        (top - 12..=top).rev().find_map(|power| {
            let unit: f64 = format!("1e{power}").parse().ok()?;
            let mut divisor = 0;
            for &(x, _) in &self.cells {
                let units = (x / unit).abs();
                if (units - units.round()).abs() > 1e-15 * units {
                    return None;
                }
                let mut rest = units.round() as u64;
                while rest > 0 {
                    (divisor, rest) = (rest, divisor % rest);
                }
            }
            format!("{divisor}e{power}").parse().ok()
        })
    }

    /// Such as the seconds of a time in minutes, which no decimal shows.
    fn even_step(&self) -> Option<f64> {
        // A few values can lie on a grid by chance, unless ties vouch for it.
        if self.cells.len() < if self.cells.len() as f64 > 0.9 * self.n { 15 } else { 6 } {
            return None;
        }
        let gaps = || self.cells.windows(2).map(|pair| pair[1].0 - pair[0].0);
        let least = gaps().fold(f64::INFINITY, f64::min);
        let (sum, count) = (gaps().filter(|&gap| gap < 1.5 * least))
            .fold((0.0, 0.0), |(sum, count), gap| (sum + gap, count + 1.0));
        let steps = gaps().map(|gap| (gap * count / sum).round()).sum::<f64>();
        let step = self.range() / steps;
        let is_on_grid = |&(x, _): &(f64, f64)| {
            let steps = (x - self.min()) / step;
            (steps - steps.round()).abs() < 0.1
        };
        (steps < 1e9 && self.cells.iter().all(is_on_grid)).then_some(step)
    }
}
