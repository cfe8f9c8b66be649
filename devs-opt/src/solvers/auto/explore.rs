//! Populations from one start after another, to find the basin that is worth refining.

use super::Run;
use super::evolve::End;
use super::frame::Frame;
use super::ledger::distance;
use super::surface::{self, MOST_FITTED};
use crate::{Candidate, Error};

/// The first spread of a population, and of one that follows a lead.
pub(super) const WIDE: f64 = 0.2;
const NARROW: f64 = 0.07;
const MOST_SCANS: usize = 3;
const MOST_ATTEMPTS: usize = 200;

impl Run<'_, '_> {
    /// Where the populations ended, and whether more of them would be idle.
    pub(super) fn explore(&mut self, starts: Vec<Frame>) -> Result<(Vec<End>, bool), Error> {
        let (mut ends, mut starts) = (Vec::<End>::new(), starts.into_iter());
        let (mut champion, mut lead) = (self.search.recommended(), None::<Candidate>);
        let mut scanned = Vec::new();
        for attempt in 0..MOST_ATTEMPTS {
            let (before, was_noisy) = (self.search.spent(), self.ledger.is_noisy);
            let limit = self.share(match (lead, attempt) {
                (Some(_), _) => 0.75,
                (_, 1..) => 0.6,
                _ if self.chart.dimension() > MOST_FITTED => 0.9,
                _ if self.is_stretched() => 0.75,
                _ => 0.5,
            });
            let frame = match lead {
                Some(lead) => Some(Frame::new(self.spot(lead), NARROW)),
                None => {
                    starts.next().or_else(|| self.hypercube(4).pop().map(|at| Frame::new(at, WIDE)))
                }
            };
            let Some(frame) = frame else { break };
            // Larger populations see past small basins.
            let is_large = lead.is_none() && attempt % 2 == 1 && ends.len() > 1;
            let growth = if is_large { 1 << (attempt / 2).min(4) } else { 1 };
            let unexplored = lead.take().map(|candidate| End::at(frame.clone(), candidate));
            let Some(end) = self.evolve(frame, growth, limit, &ends)? else {
                ends.extend(unexplored);
                break;
            };
            if self.ledger.is_noisy != was_noisy {
                ends.clear();
            }
            let end = self.finish(end)?;
            let known = ends.iter().position(|known| self.is_same(known, &end));
            if known.is_none() && self.can_scan() {
                // A population can drift off a good start, as happens beside a cliff.
                let has_drifted = self.keeps_its_place(champion, end.candidate)?;
                champion = if has_drifted { champion } else { end.candidate };
                if scanned.len() < MOST_SCANS && !scanned.contains(&champion) {
                    scanned.push(champion);
                    lead = self.scan(champion)?.or(has_drifted.then_some(champion));
                    champion = lead.unwrap_or(champion);
                }
            }
            match known {
                Some(known) if !self.ledger.is_noisy && end.score < ends[known].score => {
                    ends[known] = end
                }
                Some(_) => {}
                None => ends.push(end),
            }
            // The more ends there are, the likelier it is that one has been missed.
            let has_enough = lead.is_none() && attempt + 1 >= 3 + 2 * ends.len() * ends.len();
            if has_enough || self.search.runs_off(self.search.recommended()) {
                return Ok((ends, true));
            }
            let can_repeat = self.is_rich() && 2 * self.search.spent() - before <= self.share(0.6);
            if self.ledger.is_noisy && lead.is_none() && !can_repeat {
                break;
            }
        }
        Ok((ends, false))
    }

    /// Takes an end far enough down its basin to be compared with others.
    fn finish(&mut self, mut end: End) -> Result<End, Error> {
        let is_wide = |axis| end.frame.spread(&self.chart, axis) > 0.05;
        if !self.ledger.is_noisy {
            end.candidate = self.descend(end.candidate, None, true, self.budget)?.0;
            let first = self.observe(&[vec![end.candidate]], 1)?;
            end.score = self.ledger.entries[first].score();
            if end.score < self.record {
                self.record = end.score;
                self.search.recommend(end.candidate);
            }
        } else if self.is_rich() && (0..self.chart.axes.len()).any(is_wide) {
            let allowance = self.share(0.07).min(100 * self.terms());
            if let Some(refined) =
                self.refine(end.frame.clone(), self.search.spent() + allowance)?
            {
                (end.candidate, end.frame) = (refined.candidate, refined.frame);
            }
        }
        Ok(end)
    }

    fn keeps_its_place(&mut self, champion: Candidate, rival: Candidate) -> Result<bool, Error> {
        let allowance = self.share(0.03).min(100);
        Ok(champion != rival && self.challenge(&[rival, champion], allowance, 0.8)?.0 == champion)
    }

    fn is_same(&self, known: &End, end: &End) -> bool {
        let (a, b) = (&known.frame, &end.frame);
        let holds =
            |a: &Frame, b: &Frame| a.local(&b.centre.v).norm_squared() < a.root.nrows() as f64;
        match self.ledger.is_noisy {
            true => a.centre.choice == b.centre.choice && holds(a, b) && holds(b, a),
            false => known.score == end.score || distance(&a.centre, &b.centre) < 0.03,
        }
    }

    fn terms(&self) -> u64 {
        surface::terms(self.chart.dimension()) as u64
    }

    /// Whether the budget can carry more than one descent under noise.
    fn is_rich(&self) -> bool {
        self.budget >= (150 * (self.chart.dimension() as u64 + 1)).max(40 * self.terms())
    }

    /// Whether a quadratic has so many terms for the budget that ranks serve better for longer.
    pub(super) fn is_stretched(&self) -> bool {
        self.chart.dimension() >= 10 && self.budget < 25 * self.terms()
    }
}
