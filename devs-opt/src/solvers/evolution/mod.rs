//! The evolutionary solvers, and the population that they share.

pub(super) mod field;
mod founders;
mod genetic;
mod genome;
mod gray;
mod iss_es;
mod nhga;
mod pace;
mod ranking;
mod run;

use super::SolverType;
use super::settings::{Range, SolverOption, option};

pub(super) const NHGA: SolverType = nhga::TYPE;
pub(super) const ISS_ES: SolverType = iss_es::TYPE;
pub(super) const GENETIC: SolverType = genetic::TYPE;

#[rustfmt::skip]
const FIRST_STAGE: SolverOption =
    option("first_stage", "auto", Range::WholeFrom(1), "n₀: the replications with which a point starts");
#[rustfmt::skip]
const CAP: SolverOption =
    option("cap", "auto", Range::WholeFrom(0), "The most replications that one selection adds to the first stages");
#[rustfmt::skip]
const RESERVE: SolverOption =
    option("reserve", "0.08", Range::Share, "The share of the budget kept, under noise, to pick the answer");
#[rustfmt::skip]
const TOLERANCE: SolverOption =
    option("tolerance", "1e-6", Range::Fraction, "The population's spread at which the search ends, as a share of each range");
#[rustfmt::skip]
const CONFIDENCE: SolverOption =
    option("confidence", "0.9", Range::Fraction, "P: the probability of correct selection");
