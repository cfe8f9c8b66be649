//! Event loops written for one model each: the limit for a general simulator.

use std::cmp::Reverse;
use std::collections::binary_heap::PeekMut;
use std::collections::{BinaryHeap, VecDeque};

use devs_core::Stream;

use crate::work::{Counts, MEAN_GAP, MEAN_SERVICE, Seconds, TICKS_PER_UNIT, Work};
use crate::work::{draw, station_stream, stream};

pub fn run(work: Work, seconds: &mut Seconds) -> Option<Counts> {
    match work {
        Work::Mm1 { customers } => Some(seconds.running(|| mm1(customers))),
        Work::Ring { stations, until } => {
            let mut stations: Vec<Station> = seconds.building(|| {
                let station = |n| Station { service: station_stream(n), jobs: 1, served: 0 };
                (0..stations).map(station).collect()
            });
            seconds.running(|| ring(&mut stations, i64::from(until) * TICKS_PER_UNIT));
            Some(Counts::ring(stations.iter().map(|station| station.served.into())))
        }
        Work::Devstone { .. } => None,
    }
}

/// Two clocks.
fn mm1(customers: u64) -> Counts {
    const NEVER: i64 = i64::MAX;
    let (mut gaps, mut services) =
        (stream("generator", "interarrival"), stream("server", "service"));
    let mut queue = VecDeque::new();
    let (mut arrival, mut departure) = (draw(&mut gaps, MEAN_GAP), NEVER);
    let (mut arrived, mut served, mut total) = (0, 0, 0.0);
    while served < customers {
        if arrival < departure {
            if queue.is_empty() {
                departure = arrival + draw(&mut services, MEAN_SERVICE);
            }
            queue.push_back(arrival);
            arrived += 1;
            arrival = if arrived < customers { arrival + draw(&mut gaps, MEAN_GAP) } else { NEVER };
        } else {
            total += queue.pop_front().map_or(0, |since| departure - since) as f64;
            served += 1;
            departure = if queue.is_empty() {
                NEVER
            } else {
                departure + draw(&mut services, MEAN_SERVICE)
            };
        }
    }
    Counts::mm1_from_ticks(served, total)
}

struct Station {
    service: Stream,
    jobs: u32,
    served: u32,
}

/// The standard library's binary heap.
fn ring(stations: &mut [Station], until: i64) {
    let first_ends = stations.iter_mut().map(|station| draw(&mut station.service, 1.0));
    let mut ends: BinaryHeap<Reverse<(i64, u32)>> = first_ends.zip(0..).map(Reverse).collect();
    loop {
        let Some(mut first) = ends.peek_mut().filter(|first| first.0.0 <= until) else { break };
        let Reverse((now, at)) = *first;
        let station = &mut stations[at as usize];
        station.served += 1;
        station.jobs -= 1;
        if station.jobs > 0 {
            first.0.0 = now + draw(&mut station.service, 1.0);
            drop(first);
        } else {
            PeekMut::pop(first);
        }
        let next = if at as usize + 1 == stations.len() { 0 } else { at + 1 };
        let station = &mut stations[next as usize];
        station.jobs += 1;
        if station.jobs == 1 {
            ends.push(Reverse((now + draw(&mut station.service, 1.0), next)));
        }
    }
}
