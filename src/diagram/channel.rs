//! Gives each net a vertical track in the gap between two columns.

use std::collections::{BTreeMap, BTreeSet};

use super::node::Offset;

const TRACK_PITCH: i32 = 10;
/// Room for the mark of a translation.
const MARKED_PITCH: i32 = 24;
/// Room for a rounded corner and an arrowhead.
const MARGIN: i32 = 12;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Side {
    Left,
    Right,
}

/// Where a wire enters or leaves a channel.
pub(super) type Pin = (Side, Offset);

/// A vertical wire, and the heights at which others leave it to the left and to the right.
#[derive(Default)]
struct Trunk {
    pins: [BTreeSet<Offset>; 2],
    is_marked: bool,
    x: i32,
    /// The trunk that took over the pins on the right, and the height of the wire to it.
    dogleg: Option<(usize, Offset)>,
}

impl Trunk {
    fn span(&self) -> [Offset; 2] {
        let ends = || self.pins.iter().flat_map(|pins| [pins.first(), pins.last()]).flatten();
        [ends().min(), ends().max()].map(|end| end.copied().unwrap_or_default())
    }
}

#[derive(Default)]
pub(super) struct Channel {
    trunks: Vec<Trunk>,
    trunk_of: BTreeMap<usize, usize>,
}

impl Channel {
    pub(super) fn add(&mut self, net: usize, is_marked: bool, (side, y): Pin) {
        let at = *self.trunk_of.entry(net).or_insert_with(|| {
            self.trunks.push(Trunk { is_marked, ..Trunk::default() });
            self.trunks.len() - 1
        });
        self.trunks[at].pins[side as usize].insert(y);
    }

    /// Places the trunks, and returns the channel's width.
    pub(super) fn arrange(&mut self, least_width: i32) -> i32 {
        if self.trunks.is_empty() {
            return least_width;
        }
        self.break_cycles();
        let spans: Vec<[Offset; 2]> = self.trunks.iter().map(Trunk::span).collect();
        let pitch = |trunk: &Trunk| if trunk.is_marked { MARKED_PITCH } else { TRACK_PITCH };
        let mut rights: Vec<(usize, i32)> = Vec::new();
        for at in self.order(&spans) {
            let [top, bottom] = spans[at];
            let beside =
                rights.iter().filter(|&&(o, _)| spans[o][0] <= bottom && top <= spans[o][1]);
            let left = beside.map(|&(_, right)| right).max().unwrap_or(0);
            let trunk = &mut self.trunks[at];
            trunk.x = left + pitch(trunk) / 2;
            rights.push((at, left + pitch(trunk)));
        }
        let used = rights.iter().map(|&(_, right)| right).max().unwrap_or(0);
        let width = least_width.max(used + 2 * MARGIN);
        self.trunks.iter_mut().for_each(|trunk| trunk.x += (width - used) / 2);
        width
    }

    /// The corners of a net's wire from one pin to another.
    pub(super) fn path(&self, net: usize, from: Pin, to: Pin) -> Vec<(i32, Offset)> {
        let trunk = &self.trunks[self.trunk_of[&net]];
        let x = |side| match (side, trunk.dogleg) {
            (Side::Right, Some((other, _))) => self.trunks[other].x,
            _ => trunk.x,
        };
        let (start, end) = (x(from.0), x(to.0));
        match trunk.dogleg.filter(|_| start != end) {
            Some((_, y)) => vec![(start, from.1), (start, y), (end, y), (end, to.1)],
            None => vec![(start, from.1), (start, to.1)],
        }
    }

    /// For each trunk, those that must lie to its right. A wire that comes from the left has to
    /// turn before another leaves for the right at the same height, or the two would run together.
    fn followers(&self) -> Vec<Vec<usize>> {
        let mut leaving = BTreeMap::<Offset, Vec<usize>>::new();
        for (at, Trunk { pins: [_, right], dogleg, .. }) in self.trunks.iter().enumerate() {
            if dogleg.is_none() {
                right.iter().for_each(|&y| leaving.entry(y).or_default().push(at));
            }
        }
        let followers = |(at, Trunk { pins: [left, _], dogleg, .. }): (usize, &Trunk)| {
            let level = left.iter().filter_map(|y| leaving.get(y)).flatten().copied();
            level.filter(|&other| other != at).chain(dogleg.map(|(other, _)| other)).collect()
        };
        self.trunks.iter().enumerate().map(followers).collect()
    }

    /// Splits trunks that would each have to lie left of the other. The left half follows no trunk
    /// and the right half leads none, so neither is in a cycle.
    fn break_cycles(&mut self) {
        let followers = self.followers();
        let mut heights: BTreeSet<Offset> =
            self.trunks.iter().flat_map(|trunk| trunk.pins.iter().flatten().copied()).collect();
        let (mut is_seen, mut is_open) =
            (vec![false; followers.len()], vec![false; followers.len()]);
        for start in 0..followers.len() {
            let mut stack = vec![(start, 0)];
            while let Some((at, next)) = stack.pop().filter(|&(at, next)| next > 0 || !is_seen[at])
            {
                is_seen[at] = true;
                is_open[at] = next < followers[at].len();
                let Some(&follower) = followers[at].get(next) else { continue };
                stack.push((at, next + 1));
                if is_open[follower] {
                    self.split(follower, &mut heights);
                } else if !is_seen[follower] {
                    stack.push((follower, 0));
                }
            }
        }
    }

    fn split(&mut self, at: usize, heights: &mut BTreeSet<Offset>) {
        let other = self.trunks.len();
        let trunk = &mut self.trunks[at];
        if trunk.dogleg.is_some() {
            return;
        }
        // Between two ports, or between two wires of a lane, some of which pass without a pin.
        let (row, top) = trunk.span()[0];
        let steps = [10, 5, 15, -5, 7, 13, 3, -7, -3, 12, 8, -2, 2].into_iter();
        let mut near =
            steps.filter(|&step| step != 10 || row % 2 == 1).map(|step| (row, top + step));
        let y = near.find(|&y| heights.insert(y)).unwrap_or((row, top + 1));
        let right = std::mem::replace(&mut trunk.pins[1], BTreeSet::from([y]));
        trunk.dogleg = Some((other, y));
        self.trunks.push(Trunk { pins: [BTreeSet::from([y]), right], ..Trunk::default() });
    }

    /// From left to right: of the trunks that may come next, the one that saves most crossings.
    fn order(&self, spans: &[[Offset; 2]]) -> Vec<usize> {
        let (followers, count) = (self.followers(), self.trunks.len());
        let mut leaders = vec![0; count];
        followers.iter().flatten().for_each(|&follower| leaders[follower] += 1);
        let cut = |at: usize, side: usize, by: usize| {
            self.trunks[at].pins[side].range(spans[by][0]..=spans[by][1]).count() as i64
        };
        let regret = |a: usize, b: usize| cut(a, 1, b) + cut(b, 0, a) - cut(b, 1, a) - cut(a, 0, b);
        let mut regrets: Vec<i64> =
            (0..count).map(|a| (0..count).map(|b| regret(a, b)).sum()).collect();
        let (mut waiting, mut order): (Vec<usize>, _) = ((0..count).collect(), Vec::new());
        while let Some(&next) = waiting.iter().min_by_key(|&&at| (leaders[at] > 0, regrets[at])) {
            waiting.retain(|&at| at != next);
            waiting.iter().for_each(|&at| regrets[at] -= regret(at, next));
            followers[next].iter().for_each(|&follower| leaders[follower] -= 1);
            order.push(next);
        }
        order
    }
}
