//! Long-term memory: how often each part of each range has been visited.

use crate::solvers::referee::Referee;

/// More parts than this could never be told apart by their counts.
const MOST_PARTS: usize = 1000;

pub(super) struct Memory {
    visits: Vec<Vec<f64>>,
    /// How many of the simulated points are counted.
    counted: usize,
}

impl Memory {
    pub(super) fn new(referee: &Referee, parts: usize) -> Memory {
        let parts = |i| referee.ground.unordered(i).unwrap_or(parts.min(MOST_PARTS));
        let visits = (0..referee.ground.ranges.len()).map(|i| vec![0.0; parts(i)]).collect();
        Memory { visits, counted: 0 }
    }

    /// Points whose values come from each part in inverse proportion to its visits.
    pub(super) fn diverse(&mut self, referee: &mut Referee, count: usize) -> Vec<Vec<f64>> {
        for &one in &referee.seen[self.counted..] {
            let x = referee.search.coordinates(one);
            for &i in &referee.ground.free {
                let share = (x[i] - referee.ground.ranges[i].0) / referee.ground.width(i);
                let parts = self.visits[i].len();
                self.visits[i][((share * parts as f64) as usize).min(parts - 1)] += 1.0;
            }
        }
        self.counted = referee.seen.len();
        let mut visits = self.visits.clone();
        let mut share = |visits: &mut Vec<f64>| {
            let weights: Vec<f64> = visits.iter().map(|count| 1.0 / (1.0 + count)).collect();
            let part = referee.dice.weighted(&weights);
            visits[part] += 1.0;
            (part as f64 + referee.dice.uniform()) / visits.len() as f64
        };
        (0..count).map(|_| referee.ground.at(visits.iter_mut().map(&mut share))).collect()
    }
}
