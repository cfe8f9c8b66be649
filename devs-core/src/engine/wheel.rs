//! The event queue: a hierarchical timing wheel over exact ticks.
//!
//! Read a time as digits in base 64. An event waits in the bucket of the highest digit in which it
//! differs from `base`, so a push compares nothing. The earliest bucket is dealt out to lower
//! levels until it is small, and then sorted. An event moves two or three times in practice, and
//! never more than eleven, however the times are distributed.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::Time;

const DIGIT_BITS: u32 = 6;
const DIGITS: usize = 1 << DIGIT_BITS;
const LEVELS: usize = 11;
/// Buckets are chains of chunks from one store, so memory follows the number of events.
const CHUNK: usize = 16;
const MOST_WITHOUT_BUCKETS: usize = 40;
const MOST_SHIFTED: usize = 32;
const MOST_SORTED: usize = 192;
const MOST_INSERTED: usize = 256;

/// Packed into 12 bytes, since a large model has one for each component.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
#[repr(C, packed(4))]
pub(crate) struct Event {
    time: Time,
    pub(crate) id: u32,
}

impl Event {
    #[inline(always)]
    pub(crate) fn time(self) -> Time {
        self.time
    }
}

#[derive(Debug, Clone, Copy)]
struct Bucket {
    earliest: Time,
    /// The chunk that is being filled.
    chunk: u32,
    len: u32,
}

impl Bucket {
    const EMPTY: Bucket = Bucket { earliest: Time::INFINITY, chunk: 0, len: 0 };
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Wheel {
    /// No later than any event in a bucket.
    base: Time,
    /// Events before this are in `near` or `crowd`, and the rest are in buckets.
    horizon: Time,
    /// Sorted, with the earliest last.
    near: Vec<Event>,
    /// Early events that came when `near` was too long to insert into.
    crowd: BinaryHeap<Reverse<Event>>,
    buckets: Vec<Bucket>,
    /// Which buckets of each level hold events, and which levels do.
    occupied: [u64; LEVELS],
    levels: u32,
    chunks: Vec<[Event; CHUNK]>,
    /// The chunk before each in its bucket.
    links: Vec<u32>,
    free: Vec<u32>,
    len: usize,
}

impl Wheel {
    /// Empties the wheel, and makes room for about `events`. None may come before `now`.
    pub(crate) fn reset(&mut self, now: Time, events: usize) {
        // A few events are quicker kept in order than dealt into buckets.
        let is_few = events <= MOST_WITHOUT_BUCKETS;
        (self.base, self.horizon) = (now, if is_few { Time::INFINITY } else { now });
        (self.occupied, self.levels, self.len) = ([0; LEVELS], 0, 0);
        self.near.clear();
        self.crowd.clear();
        self.buckets.clear();
        self.chunks.clear();
        if !is_few {
            self.buckets.resize(LEVELS * DIGITS, Bucket::EMPTY);
            self.chunks.reserve(events / CHUNK + events.min(LEVELS * DIGITS));
        }
        self.links.clear();
        self.free.clear();
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub(crate) fn push(&mut self, time: Time, id: u32) {
        self.len += 1;
        let event = Event { time, id };
        if time >= self.horizon {
            self.place(event);
        } else if self.near.len() < MOST_SHIFTED {
            self.shift_in(event);
        } else if self.near.len() < MOST_INSERTED {
            let at = self.near.partition_point(|later| later.time() >= time);
            self.near.insert(at, event);
        } else {
            self.crowd.push(Reverse(event));
        }
    }

    /// One of the earliest events, unless the wheel must be refilled first.
    #[inline]
    pub(crate) fn peek(&self) -> Option<Event> {
        if self.is_crowd_first() {
            return self.crowd.peek().map(|first| first.0);
        }
        self.near.last().copied()
    }

    /// Removes the event that `peek` gave.
    #[inline]
    pub(crate) fn pop(&mut self) {
        self.len -= 1;
        if self.is_crowd_first() {
            self.crowd.pop();
        } else {
            self.near.pop();
        }
    }

    /// Removes the event that `peek` gave, if no other has the same time.
    #[inline(always)]
    pub(crate) fn pop_lone(&mut self) -> Option<u32> {
        let is_tied = matches!(self.near[..], [.., second, first] if second.time() == first.time());
        if is_tied || !self.crowd.is_empty() {
            return None;
        }
        let event = self.near.pop()?;
        self.len -= 1;
        Some(event.id)
    }

    /// Removes an event at `time`, if one is left. `peek` must have given this time or a later one.
    #[inline]
    pub(crate) fn pop_at(&mut self, time: Time) -> Option<u32> {
        let event = match self.near.pop_if(|event| event.time() == time) {
            Some(event) => event,
            None if self.crowd.peek()?.0.time() == time => self.crowd.pop()?.0,
            None => return None,
        };
        self.len -= 1;
        Some(event.id)
    }

    #[inline]
    fn is_crowd_first(&self) -> bool {
        let Some(Reverse(first)) = self.crowd.peek() else { return false };
        self.near.last().is_none_or(|near| first.time() < near.time())
    }

    /// Insertion that moves the earlier events one by one, which beats a search while they are few.
    #[inline(always)]
    fn shift_in(&mut self, event: Event) {
        let mut at = self.near.len();
        self.near.push(event);
        while at > 0 && self.near[at - 1].time() < event.time() {
            self.near[at] = self.near[at - 1];
            at -= 1;
        }
        self.near[at] = event;
    }

    #[inline(always)]
    fn place(&mut self, event: Event) {
        let ticks = event.time().raw() as u64;
        let level = ((ticks ^ self.base.raw() as u64) | 1).ilog2() / DIGIT_BITS;
        let digit = (ticks >> (level * DIGIT_BITS)) as usize % DIGITS;
        self.levels |= 1 << level;
        self.occupied[level as usize] |= 1 << digit;
        let bucket = &mut self.buckets[level as usize * DIGITS + digit];
        let at = bucket.len as usize % CHUNK;
        if at == 0 {
            let chunk = self.free.pop().unwrap_or_else(|| {
                self.chunks.push([Event::default(); CHUNK]);
                self.links.push(0);
                self.links.len() as u32 - 1
            });
            self.links[chunk as usize] = std::mem::replace(&mut bucket.chunk, chunk);
        }
        self.chunks[bucket.chunk as usize][at] = event;
        bucket.len += 1;
        bucket.earliest = bucket.earliest.min(event.time());
    }

    /// The events that `refill` made ready, latest first.
    pub(crate) fn near(&self) -> &[Event] {
        &self.near
    }

    /// Makes the earliest events ready, once `peek` gives none. It is false if there are no more.
    pub(crate) fn refill(&mut self) -> bool {
        if self.levels == 0 {
            return false;
        }
        let level = self.levels.trailing_zeros() as usize;
        let occupied = &mut self.occupied[level];
        let index = level * DIGITS + occupied.trailing_zeros() as usize;
        *occupied &= *occupied - 1;
        self.levels &= !(u32::from(*occupied == 0) << level);
        let Bucket { earliest, mut chunk, len } =
            std::mem::replace(&mut self.buckets[index], Bucket::EMPTY);
        self.base = earliest;
        let mut left = len as usize;
        let is_small = left <= MOST_SORTED;
        while left > 0 {
            let filled = (left - 1) % CHUNK + 1;
            if is_small {
                self.near.extend_from_slice(&self.chunks[chunk as usize][..filled]);
            } else {
                for at in 0..filled {
                    let event = self.chunks[chunk as usize][at];
                    if event.time() == earliest { self.near.push(event) } else { self.place(event) }
                }
            }
            left -= filled;
            self.free.push(chunk);
            chunk = self.links[chunk as usize];
        }
        if is_small {
            self.near.sort_unstable_by_key(|event| Reverse(event.time()));
        }
        self.horizon = Time::from_raw(self.near[0].time().raw() + 1);
        true
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use rand::RngExt;

    use super::Wheel;
    use crate::{Replication, Stream, Time};

    #[test]
    fn agrees_with_a_btree_at_every_scale_of_time() {
        let mut random = Stream::new(1, Replication::new(0), "", "wheel");
        let scales = [(2, 200), (8, 3), (30, 2), (30, 300), (50, 3), (50, 100)];
        for (size, (widest_bits, burst)) in
            [10, 1000].into_iter().flat_map(|n| scales.map(|s| (n, s)))
        {
            let (mut wheel, mut tree, mut now) = (Wheel::default(), BTreeSet::new(), Time::ZERO);
            wheel.reset(now, size);
            let mut ids = 0..;
            for _ in 0..2000 {
                for id in ids.by_ref().take(random.random_range(0..=burst)) {
                    let bits = random.random_range(0..=widest_bits);
                    let time = now + Time::from_ticks(random.random_range(1..=1 << bits));
                    wheel.push(time, id);
                    tree.insert((time, id));
                }
                for _ in 0..random.random_range(0..=burst) {
                    let first = wheel.peek().or_else(|| wheel.refill().then(|| wheel.peek())?);
                    assert_eq!(first.map(|event| event.time()), tree.first().map(|first| first.0));
                    // Peeking must leave room for events between now and the one seen.
                    let Some(event) = first.filter(|_| random.random_bool(0.9)) else { break };
                    wheel.pop();
                    assert!(tree.remove(&(event.time(), event.id)));
                    now = event.time();
                    while let Some(id) = wheel.pop_at(now) {
                        assert!(tree.remove(&(now, id)));
                    }
                    assert!(tree.first().is_none_or(|first| first.0 > now));
                }
                assert_eq!(wheel.len(), tree.len());
            }
        }
    }
}
