//! A military pipeline network, after Sabuncuoglu and Hatip, as Pérez Villa optimised it.

mod frame;
mod messages;
mod pipe;
mod ship;
mod station;
mod tank;

use std::collections::HashMap;

use devs_core::{Coupled, Error, Experiment, Model, Parameter, Params, Time};

use super::{integer, number};
use frame::Watch;
use pipe::Pipe;
use ship::Ship;
use station::{Role, Site, Station, station};

const fn site(name: char, capacities: [u32; 3], role: Role, order_gap: Option<f64>) -> Site {
    Site { name, capacities, role, order_gap }
}

const SITES: [Site; 14] = [
    site('a', [45000, 0, 0], Role::Port { cargo: 7000.0, reorder: 38000.0 }, None),
    site('b', [0, 15000, 12500], Role::Port { cargo: 5000.0, reorder: 8000.0 }, None),
    site('c', [20000, 0, 0], Role::Relay, None),
    site('d', [0, 17500, 0], Role::Relay, None),
    site('e', [12500, 8750, 10000], Role::Sender, None),
    site('f', [20000, 15000, 7500], Role::Sender, Some(3.0)),
    site('g', [6250, 7500, 6250], Role::Sender, Some(2.5)),
    site('h', [5000, 6250, 5000], Role::End, Some(2.0)),
    site('i', [5000, 15000, 10000], Role::Sender, Some(1.0)),
    site('j', [0, 3750, 3750], Role::Sender, Some(2.5)),
    site('k', [10000, 5000, 2500], Role::Sender, Some(2.27)),
    site('l', [7500, 7500, 7500], Role::Sender, Some(2.86)),
    site('m', [12500, 7500, 5000], Role::End, Some(2.0)),
    site('n', [7500, 5000, 5000], Role::End, Some(2.5)),
];

/// Each pipe's sender, its receiver, and its default rate in m³ an hour.
const PIPES: [(char, char, i64); 15] = [
    ('a', 'c', 700),
    ('b', 'd', 500),
    ('b', 'e', 500),
    ('c', 'e', 700),
    ('d', 'e', 500),
    ('e', 'f', 1400),
    ('f', 'g', 400),
    ('g', 'h', 250),
    ('f', 'i', 1100),
    ('i', 'j', 300),
    ('i', 'k', 600),
    ('j', 'k', 200),
    ('k', 'l', 500),
    ('l', 'm', 250),
    ('l', 'n', 250),
];

/// The built-in model `fuel`.
pub(crate) fn fuel() -> Model {
    let model = Model::new("fuel", network)
        .with_description("Case study: how long a pipeline network meets every order for fuel")
        .with_experiment_from(|params| {
            Ok(Experiment::new().with_until(params.number("horizon")?).with_time_unit("hours"))
        });
    minimum_levels().chain(assumptions()).chain(pipe_rates()).fold(model, Model::with_parameter)
}

fn network(params: &Params) -> Result<Coupled, Error> {
    let mut network = Coupled::new("fuel");
    let watch = network.add("watch", Watch::new());
    let mut stations = HashMap::new();
    for site in &SITES {
        let station = network.add(site.name.to_string(), station(site, params)?);
        stations.insert(site.name, station);
        if site.order_gap.is_some() {
            network.connect(station.port(Station::SHORTAGE), watch.port(Watch::SHORTAGE));
        }
        if let Role::Port { cargo, .. } = site.role {
            let voyage = Time::new(params.number(&format!("voyage_{}", site.name))?);
            let ship = Ship::new(cargo, params.number("unloading_rate")?, voyage);
            let ship = network.add(format!("ship_{}", site.name), ship);
            network.connect(station.port(Station::GAUGE), ship.port(Ship::GAUGE));
            for at in site.fuels().map(|fuel| fuel as usize) {
                network.connect(ship.port(Ship::FILL.at(at)), station.port(Station::FLOW.at(at)));
            }
        }
    }
    let (batch, changeover) = (params.number("batch")?, Time::new(params.number("changeover")?));
    for (from, to, _) in PIPES {
        let rate = params.number(&format!("rate_{from}{to}"))?;
        let pipe = network.add(format!("pipe_{from}{to}"), Pipe::new(rate, batch, changeover));
        let (sender, receiver) = (stations[&from], stations[&to]);
        network.connect(sender.port(Station::OFFER), pipe.port(Pipe::OFFER));
        network.connect(receiver.port(Station::GAUGE), pipe.port(Pipe::GAUGE));
        for at in 0..3 {
            network.connect(pipe.port(Pipe::DRAW.at(at)), sender.port(Station::FLOW.at(at)));
            network.connect(pipe.port(Pipe::FILL.at(at)), receiver.port(Station::FLOW.at(at)));
            network.connect(pipe.port(Pipe::DIP.at(at)), receiver.port(Station::DIP.at(at)));
        }
    }
    Ok(network)
}

fn minimum_levels() -> impl Iterator<Item = Parameter> {
    SITES.iter().filter(|site| site.role == Role::Sender).flat_map(|site| {
        site.fuels().map(|fuel| {
            let (station, kind) = (site.name.to_ascii_uppercase(), fuel.name());
            let description = format!("The level of {kind} that {station} keeps back, in percent");
            number(&site.minimum_name(fuel), 25.0, 0.0..=100.0, &description)
        })
    })
}

fn pipe_rates() -> impl Iterator<Item = Parameter> {
    PIPES.into_iter().map(|(from, to, rate)| {
        let [sender, receiver] = [from, to].map(|name| name.to_ascii_uppercase());
        let description = format!("What the pipe from {sender} to {receiver} pumps, in m³ an hour");
        integer(&format!("rate_{from}{to}"), rate, 1..=100_000, &description)
    })
}

fn assumptions() -> [Parameter; 10] {
    [
        number("initial_fill", 90.0, 0.0..=100.0, "Every tank's level at the start, in percent"),
        number("order_min", 50.0, 0.0..=1e5, "The smallest order, in m³"),
        number("order_mode", 200.0, 0.0..=1e5, "The likeliest order, in m³"),
        number("order_max", 450.0, 0.0..=1e5, "The largest order, in m³"),
        number("batch", 4000.0, 1.0..=1e5, "The most that a pipe pumps in one go, in m³"),
        number("changeover", 2.0, 0.01..=1e3, "The hours that a pipe rests after each batch"),
        number("voyage_a", 6.0, 0.01..=1e3, "The hours between the refinery and A, each way"),
        number("voyage_b", 3.0, 0.01..=1e3, "The hours between the refinery and B, each way"),
        integer("unloading_rate", 2500, 1..=100_000, "What a ship unloads, in m³ an hour"),
        number("horizon", 2000.0, 1.0..=1e6, "The hours after which a run ends with no shortage"),
    ]
}
