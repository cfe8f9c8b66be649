//! The workloads, and what every contender reports about them.

use std::time::Instant;

use devs_core::{Replication, Stream, Time};
use serde::{Deserialize, Serialize};

pub const SEED: u64 = 1;
pub const MEAN_GAP: f64 = 1.0;
pub const MEAN_SERVICE: f64 = 0.9;
pub const TICKS_PER_UNIT: i64 = 1_000_000_000;

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub enum Work {
    Devstone { kind: Kind, size: usize },
    Mm1 { customers: u64 },
    Ring { stations: usize, until: i32 },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Kind {
    Li,
    Hi,
    Ho,
    HoMod,
}

impl Kind {
    pub fn name(self) -> &'static str {
        match self {
            Kind::Li => "LI",
            Kind::Hi => "HI",
            Kind::Ho => "HO",
            Kind::HoMod => "HOmod",
        }
    }
}

/// What must be the same for every contender.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Counts {
    Devstone {
        internals: u64,
        externals: u64,
        messages: u64,
    },
    /// The mean is in millionths, since the contenders sum it in different units.
    Mm1 {
        served: u64,
        mean_time_in_system: u64,
    },
    /// The checksum weights each station's count by its position.
    Ring {
        served: u64,
        checksum: u64,
    },
}

impl Counts {
    pub fn mm1(served: u64, mean: f64) -> Counts {
        Counts::Mm1 { served, mean_time_in_system: (mean * 1e6).round() as u64 }
    }

    pub fn mm1_from_ticks(served: u64, total_ticks: f64) -> Counts {
        Counts::mm1(served, total_ticks / served as f64 / TICKS_PER_UNIT as f64)
    }

    pub fn ring(per_station: impl IntoIterator<Item = u64>) -> Counts {
        let add = |(sum, checksum), (weight, served)| (sum + served, checksum + weight * served);
        let (served, checksum) = (1..).zip(per_station).fold((0, 0), add);
        Counts::Ring { served, checksum }
    }
}

/// Times the two phases. Initialising the models is part of running.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub struct Seconds {
    pub build: f64,
    pub run: f64,
}

impl Seconds {
    pub fn building<T>(&mut self, work: impl FnOnce() -> T) -> T {
        timed(&mut self.build, work)
    }

    pub fn running<T>(&mut self, work: impl FnOnce() -> T) -> T {
        timed(&mut self.run, work)
    }
}

fn timed<T>(seconds: &mut f64, work: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let result = work();
    *seconds += start.elapsed().as_secs_f64();
    result
}

/// The stream that devs gives the component at this path.
pub fn stream(path: &str, purpose: &str) -> Stream {
    Stream::new(SEED, Replication::new(0), path, purpose)
}

pub fn station_stream(number: usize) -> Stream {
    stream(&format!("s{number}"), "service")
}

/// An exponential duration in whole ticks, so that every contender sees the same instants.
#[inline]
pub fn draw(stream: &mut Stream, mean: f64) -> i64 {
    Time::new(stream.exponential(mean)).ticks().unwrap_or(i64::MAX)
}
