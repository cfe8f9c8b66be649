//! What tanks, pipes, ships and customers tell each other. Volumes are in m³ and times in hours.

use serde::Serialize;

/// As a number, a fuel is its place in every array of three, ports included.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Fuel {
    Jet,
    Diesel,
    Petrol,
}

impl Fuel {
    pub(super) const ALL: [Fuel; 3] = [Fuel::Jet, Fuel::Diesel, Fuel::Petrol];

    pub(super) fn name(self) -> &'static str {
        ["jet", "diesel", "petrol"][self as usize]
    }
}

/// What a tank tells those who fill it.
#[derive(Debug, Clone, Copy, Serialize)]
pub(super) struct Gauge {
    pub(super) fuel: Fuel,
    pub(super) percent: f64,
    pub(super) need: Need,
}

/// How much a tank needs fuel.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Need {
    /// A batch may start.
    Asking,
    /// A batch may go on, but none may start.
    Content,
    /// The tank is about to overflow, so every batch must end.
    Full,
}

/// What a tank tells those who draw from it.
#[derive(Debug, Clone, Copy, Serialize)]
pub(super) struct Offer {
    pub(super) fuel: Fuel,
    pub(super) is_above_minimum: bool,
}

/// An order that could not be met.
#[derive(Debug, Clone, Copy, Serialize)]
pub(super) struct Shortage {
    pub(super) fuel: Fuel,
    pub(super) ordered: f64,
    pub(super) in_stock: f64,
}
