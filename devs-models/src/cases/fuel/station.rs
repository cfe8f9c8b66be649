//! A station: a tank for each of its fuels, and its customers.

use devs_core::{Coupled, Error, Params, ports};

use super::frame::Customers;
use super::messages::{Fuel, Gauge, Offer, Shortage};
use super::tank::{Marks, Tank};
use crate::Distribution;

/// A station's published figures.
pub(super) struct Site {
    pub(super) name: char,
    /// Each fuel's capacity in m³, or 0 for no tank.
    pub(super) capacities: [u32; 3],
    pub(super) role: Role,
    /// The mean hours between orders, if it has customers.
    pub(super) order_gap: Option<f64>,
}

/// Where a station stands in the network.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    /// Orders a ship's `cargo` at the level `reorder`, and passes on all that it has.
    Port { cargo: f64, reorder: f64 },
    /// Passes on all that it has.
    Relay,
    /// Keeps a minimum level in each tank.
    Sender,
    /// Passes nothing on.
    End,
}

/// A tank asks a pipe for nothing above this share of its capacity.
const REORDER_SHARE: f64 = 0.95;

impl Site {
    pub(super) fn fuels(&self) -> impl Iterator<Item = Fuel> {
        Fuel::ALL.into_iter().filter(|&fuel| self.capacities[fuel as usize] > 0)
    }

    /// The name of the parameter that holds a tank's minimum level.
    pub(super) fn minimum_name(&self, fuel: Fuel) -> String {
        format!("min_{}_{}", self.name, fuel.name())
    }

    fn tank(&self, fuel: Fuel, params: &Params) -> Result<Tank, Error> {
        let capacity = f64::from(self.capacities[fuel as usize]);
        let volume = |name: &str| Ok::<_, Error>(params.number(name)? / 100.0 * capacity);
        let (minimum, reorder) = match self.role {
            Role::Port { reorder, .. } => (0.0, reorder),
            Role::Sender => (volume(&self.minimum_name(fuel))?, REORDER_SHARE * capacity),
            Role::Relay | Role::End => (0.0, REORDER_SHARE * capacity),
        };
        Ok(Tank::new(fuel, volume("initial_fill")?, Marks { minimum, reorder, capacity }))
    }

    fn customers(&self, mean_gap: f64, params: &Params) -> Result<Customers, Error> {
        let has_jet = self.capacities[Fuel::Jet as usize] > 0;
        let mix = if has_jet { [0.45, 0.35, 0.2] } else { [0.0, 0.5, 0.5] };
        let [min, mode, max] = ["order_min", "order_mode", "order_max"].map(|n| params.number(n));
        let size = Distribution::triangular(min?, mode?, max?).map_err(|error| {
            Error::invalid(format!("`order_min`, `order_mode` and `order_max`: {error}"))
        })?;
        Ok(Customers::new(mean_gap, mix, size))
    }
}

pub(super) struct Station;

ports!(Station {
    /// A change in the rate of filling of each fuel's tank.
    in FLOW[|_| 3]: f64;
    /// A request to read each fuel's gauge.
    in DIP[|_| 3]: ();
    /// For those who fill the tanks.
    out GAUGE: Gauge;
    /// For those who draw from the tanks.
    out OFFER: Offer;
    /// An order that could not be met.
    out SHORTAGE: Shortage;
});

pub(super) fn station(site: &Site, params: &Params) -> Result<Coupled<Station>, Error> {
    let mut station = Coupled::with_ports("station", Station);
    let customers = site.order_gap.map(|gap| site.customers(gap, params)).transpose()?;
    let customers = customers.map(|customers| station.add("customers", customers));
    for fuel in site.fuels() {
        let (tank, at) = (station.add(fuel.name(), site.tank(fuel, params)?), fuel as usize);
        station.connect(station.port(Station::FLOW.at(at)), tank.port(Tank::FLOW));
        station.connect(station.port(Station::DIP.at(at)), tank.port(Tank::DIP));
        station.connect(tank.port(Tank::GAUGE), station.port(Station::GAUGE));
        station.connect(tank.port(Tank::OFFER), station.port(Station::OFFER));
        if let Some(customers) = customers {
            station.connect(customers.port(Customers::ORDER.at(at)), tank.port(Tank::ORDER));
            station.connect(tank.port(Tank::SHORTAGE), station.port(Station::SHORTAGE));
        }
    }
    Ok(station)
}
