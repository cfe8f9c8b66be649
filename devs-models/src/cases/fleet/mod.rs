//! The maintenance of a fleet of aircraft, after Mattila and Virtanen, as Pérez Villa optimised it.

mod agenda;
mod aircraft;
mod budget;
mod command;
mod depot;
mod hangar;
mod sky;
mod workshop;

use devs_core::{Coupled, Error, Experiment, Model, Parameter, Params};

use super::{integer, number};
use budget::Budget;
use command::{Command, command};
use depot::{Depot, depot};

const COMMANDS: [&str; 3] = ["north", "centre", "south"];

/// The built-in model `fleet`.
pub(crate) fn fleet() -> Model {
    let model = Model::new("fleet", air_force)
        .with_description("Case study: how many aircraft three levels of maintenance keep ready")
        .with_experiment_from(|params| {
            Ok(Experiment::new().with_until(params.number("horizon")?).with_time_unit("hours"))
        });
    budget::parameters().chain(assumptions()).fold(model, Model::with_parameter)
}

fn air_force(params: &Params) -> Result<Coupled, Error> {
    let mut fleet = Coupled::new("fleet");
    let depot = fleet.add("depot", depot());
    for (home, name) in COMMANDS.into_iter().enumerate() {
        let command = fleet.add(name, command(home as u32, params)?);
        fleet.connect(command.port(Command::TO_DEPOT), depot.port(Depot::IN));
        fleet.connect(depot.port(Depot::HOME.at(home)), command.port(Command::FROM_DEPOT));
    }
    fleet.add("budget", Budget::new(params)?);
    Ok(fleet)
}

fn assumptions() -> [Parameter; 8] {
    [
        integer("aircraft", 15, 1..=1000, "The aircraft of each command"),
        number("age_spread", 2000.0, 0.0..=1e6, "Flight hours at the start are spread up to this"),
        number("minor_rate", 0.4, 0.0..=100.0, "Minor failures for each flight hour"),
        number("major_rate", 0.06, 0.0..=100.0, "Major failures for each flight hour"),
        number("turnaround", 0.25, 0.0..=1e3, "The hours of one mechanic after each mission"),
        number("horizon", 720.0, 1.0..=1e7, "The hours that a run lasts"),
        number("benefit", 500.0, 0.0..=1e9, "b, the worth of one more aircraft ready per hangar"),
        number("fixed_cost", 1000.0, 0.0..=1e9, "E, the cost that no policy changes"),
    ]
}
