//! A rate table from time stamps, for a Poisson process whose rate is a step function.
//!
//! Choose it when the data say when things happened. Each rate has an exact Poisson interval,
//! given the steps; where those were found from the data, it leaves out the doubt about them.

mod result;

use devs_core::Error;

pub use self::result::{ArrivalFit, RateStep};
use super::change_points;
use super::empirical::empirical;
use super::expression::figure;
use super::sample::Sample;
use super::stamps::{Events, Window, evenness};

const MOST_STEPS: f64 = 10_000.0;
/// A round time within this many mean gaps of the stamps is taken to have been observed.
const NEAR: f64 = 5.0;

/// Estimates arrival rates from time stamps.
///
/// ```
/// use devs_core::{Replication, Stream, Time};
/// use devs_models::RateTable;
/// use devs_models::fit::ArrivalFitter;
///
/// let truth = RateTable::new([(0, 2.0), (200, 10.0)])?;
/// let mut stream = Stream::new(1, Replication::new(0), "door", "arrivals");
/// let times = std::iter::successors(Some(Time::ZERO), |&now| Some(truth.next_after(now, &mut stream)));
/// let stamps: Vec<f64> = times.map(Time::as_f64).take(1500).collect();
///
/// let fit = ArrivalFitter::new().fit(&stamps)?;
/// assert!(!fit.is_constant());
/// assert!((fit.table().rate(Time::new(250.0)) - 10.0).abs() < 1.5);
/// # Ok::<(), devs_core::Error>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct ArrivalFitter {
    interval: Option<f64>,
    period: Option<f64>,
    start: Option<f64>,
    end: Option<f64>,
    confidence: f64,
    seed: u64,
}

impl Default for ArrivalFitter {
    fn default() -> ArrivalFitter {
        ArrivalFitter::new()
    }
}

impl ArrivalFitter {
    /// Finds the steps from the data, at 95% confidence with seed 1.
    pub fn new() -> ArrivalFitter {
        ArrivalFitter {
            interval: None,
            period: None,
            start: None,
            end: None,
            confidence: 0.95,
            seed: 1,
        }
    }

    /// Makes every step this wide.
    pub fn with_interval(self, width: f64) -> ArrivalFitter {
        ArrivalFitter { interval: Some(width), ..self }
    }

    /// Lays the periods, such as days, over one another. Each starts at a multiple of `period`.
    pub fn with_period(self, period: f64) -> ArrivalFitter {
        ArrivalFitter { period: Some(period), ..self }
    }

    /// Says when observation began. Otherwise it is the first stamp, or 0 if that is near.
    pub fn with_start(self, start: f64) -> ArrivalFitter {
        ArrivalFitter { start: Some(start), ..self }
    }

    /// Says when observation ended. Otherwise it is about the last stamp, or the end of its period.
    pub fn with_end(self, end: f64) -> ArrivalFitter {
        ArrivalFitter { end: Some(end), ..self }
    }

    /// Sets the level of the intervals, and one minus that of the test.
    pub fn with_confidence(self, confidence: f64) -> ArrivalFitter {
        ArrivalFitter { confidence, ..self }
    }

    /// Seeds the spreading of stamps over the ticks of a coarse clock.
    pub fn with_seed(self, seed: u64) -> ArrivalFitter {
        ArrivalFitter { seed, ..self }
    }

    /// Tests for a constant rate and estimates the table. The stamps may be in any order.
    ///
    /// # Errors
    /// There are fewer than three distinct stamps, or the settings do not suit them.
    pub fn fit(&self, stamps: &[f64]) -> Result<ArrivalFit, Error> {
        super::check(stamps, self.confidence)?;
        let sample = Sample::new(stamps.to_vec());
        self.check(&sample)?;
        let events = Events::new(&sample, self.period, super::stream(self.seed, "ticks"));
        let (origin, window) = self.window(&events.times);
        let times = events.times.iter().map(|time| (time - origin).min(window.end));
        let phases = window.phases(times, events.step);
        let observed = window.end - window.start;
        let shares: Vec<f64> = phases
            .iter()
            .map(|&phase| (window.exposure(phase) / observed).clamp(0.0, 1.0))
            .collect();

        // The first and the last stamp may have set the window, and then say nothing.
        let p_value =
            evenness(if self.period.is_some() { &shares } else { &shares[1..shares.len() - 1] });
        let is_even = p_value > 1.0 - self.confidence;
        let changes = change_points::find(&shares, !is_even);
        let is_constant = is_even && changes.is_empty();
        let mut cuts = match self.interval {
            Some(width) => regular(width, &window, &phases),
            None => (changes.iter())
                .map(|cut| (phases[shares.partition_point(|&share| share < cut.at)], cut.before))
                .collect(),
        };
        cuts.insert(0, (0.0, 0));
        cuts.push((window.length(), phases.len()));
        let step = |pair: &[(f64, usize)]| {
            let exposure = window.exposure(pair[1].0) - window.exposure(pair[0].0);
            RateStep::new((pair[0].0, pair[1].0), pair[1].1 - pair[0].1, exposure, self.confidence)
        };
        let steps: Vec<RateStep> = cuts.windows(2).map(step).collect();
        let (table, keys) = result::table(&steps, self.period)?;
        let unsorted = !(stamps.is_sorted() || stamps.iter().rev().is_sorted());
        let fit = ArrivalFit {
            n: stamps.len(),
            conclusion: String::new(),
            keys,
            origin,
            period: self.period,
            mean_rate: phases.len() as f64 / observed,
            p_value,
            is_constant,
            steps,
            ties: events.ties,
            batch: events.batches.map(|sizes| empirical(&sizes, true)),
            gap_variation: 0.0,
            confidence: self.confidence,
            seed: self.seed,
            warnings: unsorted
                .then(|| "the stamps were out of order, and have been sorted".into())
                .into_iter()
                .collect(),
            table,
            times: events.times,
        };
        Ok(fit.concluded())
    }

    fn check(&self, stamps: &Sample) -> Result<(), Error> {
        let (first, last) = (self.start.unwrap_or(stamps.min()), self.end.unwrap_or(stamps.max()));
        let is_width = |width: &f64| width.is_finite() && *width > 0.0;
        let length = self.period.unwrap_or(last - first);
        Err(Error::invalid(if stamps.cells.len() < 3 {
            "a rate needs at least three different time stamps".into()
        } else if !(first <= stamps.min() && last >= stamps.max() && (last - first).is_finite()) {
            let (first, last) = (figure(stamps.min(), 15), figure(stamps.max(), 15));
            format!(
                "the stamps run from {first} to {last}: the start and the end must enclose them"
            )
        } else if !self.interval.iter().chain(&self.period).all(is_width) {
            "the interval and the period must be finite and above 0".into()
        } else if self.interval.is_some_and(|width| length / width > MOST_STEPS) {
            let least = figure(length / MOST_STEPS, 3);
            format!("that interval makes over 10,000 steps: make it more than {least}")
        } else {
            return Ok(());
        }))
    }

    /// The stamp that is the table's time 0, and what was observed from then on.
    fn window(&self, times: &[f64]) -> (f64, Window) {
        let (first, last) = (times[0], times[times.len() - 1]);
        let gap = (last - first) / (times.len() - 1) as f64;
        let floor = |time: f64, width: f64| ((time / width).floor() * width).min(time);
        let round = self.interval.map_or(0.0, |width| floor(first, width));
        let start = self.start.or((0.0..NEAR * gap).contains(&(first - round)).then_some(round));
        let end =
            self.end.unwrap_or(match self.interval.map(|width| (last / width).ceil() * width) {
                Some(round) if (0.0..NEAR * gap).contains(&(round - last)) => round,
                // From the first stamp to the last there is one gap fewer than there are arrivals.
                None if start.is_none() => last + gap,
                _ => last,
            });
        let (start, end) = self.in_whole_periods(times, start.unwrap_or(first), end);
        let width = self.period.or(self.interval.filter(|_| self.start.is_none()));
        let origin = width.map_or(start, |width| floor(start, width));
        (origin, Window { start: start - origin, end: end - origin, period: self.period })
    }

    /// Widens what was observed to the ends of its periods, where the other periods show that few
    /// arrivals were due: a log that stops at closing time has also seen the night.
    fn in_whole_periods(&self, times: &[f64], start: f64, end: f64) -> (f64, f64) {
        let (first, last) = (times[0], times[times.len() - 1]);
        let Some(period) = self.period.filter(|&period| last - first >= period) else {
            return (start, end);
        };
        let phase = |time: f64| time.rem_euclid(period);
        let others = (last / period).floor() - (first / period).floor();
        let before = times.iter().filter(|&&time| phase(time) < phase(first)).count() as f64;
        let after = times.iter().filter(|&&time| phase(time) > phase(last)).count() as f64;
        let floor = |time: f64| (time / period).floor() * period;
        (
            if self.start.is_none() && before < NEAR * others {
                floor(first).min(first)
            } else {
                start
            },
            if self.end.is_none() && after < NEAR * others { floor(last) + period } else { end },
        )
    }
}

/// Cuts at the multiples of a width, with the arrivals before each. A sliver at either end, whose
/// rate would be wild, joins its neighbour.
fn regular(width: f64, window: &Window, phases: &[f64]) -> Vec<(f64, usize)> {
    let is_clear = |at: &f64| match window.period {
        Some(period) => *at < period - 1e-9 * width,
        None => (at - window.start).min(window.end - at) >= width / 4.0,
    };
    let edges = (1..(window.length() / width).ceil() as u32).map(|i| f64::from(i) * width);
    edges.filter(is_clear).map(|at| (at, phases.partition_point(|&phase| phase < at))).collect()
}
