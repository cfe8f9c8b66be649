//! One contender on one workload, in a process of its own so that its peak memory is its own.

use std::error::Error;
use std::process::Command;

use serde::{Deserialize, Serialize};

use crate::work::{Counts, Seconds, Work};
use crate::{hand, nexosim_models, ours, xdevs_models};

pub type Fallible<T> = Result<T, Box<dyn Error>>;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Contender {
    Devs,
    Classic,
    Observed,
    Traced,
    Blocks,
    Hand,
    Xdevs,
    Nexosim,
}

impl Contender {
    pub fn name(self) -> &'static str {
        match self {
            Contender::Devs => "devs",
            Contender::Classic => "Classic",
            Contender::Observed => "observed",
            Contender::Traced => "traced",
            Contender::Blocks => "our blocks",
            Contender::Hand => "hand loop",
            Contender::Xdevs => "xdevs",
            Contender::Nexosim => "nexosim",
        }
    }
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct Trial {
    pub counts: Counts,
    pub seconds: Seconds,
    pub peak_megabytes: Option<f64>,
}

impl Trial {
    pub fn in_child(contender: Contender, work: Work) -> Fallible<Trial> {
        let request = serde_json::to_string(&(contender, work))?;
        let output = Command::new(std::env::current_exe()?).args(["--trial", &request]).output()?;
        if !output.status.success() {
            let reason = String::from_utf8_lossy(&output.stderr);
            return Err(format!("{} failed on {work:?}: {reason}", contender.name()).into());
        }
        Ok(serde_json::from_slice(&output.stdout)?)
    }

    /// The child's side of [`Trial::in_child`].
    pub fn answer(request: &str) -> Fallible<String> {
        let (contender, work) = serde_json::from_str(request)?;
        let mut seconds = Seconds::default();
        let counts = match contender {
            Contender::Devs | Contender::Classic | Contender::Observed | Contender::Traced => {
                Some(ours::run(work, contender, &mut seconds)?)
            }
            Contender::Blocks => ours::from_blocks(work, &mut seconds)?,
            Contender::Hand => hand::run(work, &mut seconds),
            Contender::Xdevs => Some(xdevs_models::run(work, &mut seconds)),
            Contender::Nexosim => nexosim_models::run(work, &mut seconds)?,
        };
        let counts = counts.ok_or("this contender has no model for this work")?;
        Ok(serde_json::to_string(&Trial { counts, seconds, peak_megabytes: peak_megabytes() })?)
    }
}

/// The peak resident size, where Linux's `/proc` tells it.
fn peak_megabytes() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(line.split_whitespace().next()?.parse::<f64>().ok()? * 1024.0 / 1e6)
}
