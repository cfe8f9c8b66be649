//! A command: a hangar, its sky, a squadron and a shop.

use devs_core::{Coupled, Error, Params, ports};

use super::aircraft::{Aircraft, Place};
use super::hangar::{Failure, Hangar, Missions};
use super::sky::{Effort, Sky};
use super::workshop::Workshop;
use crate::Distribution;

const SQUADRON_MECHANICS: u32 = 6;
const SHOP_MECHANICS: u32 = 15;
const MINUTE: f64 = 1.0 / 60.0;

pub(super) struct Command;

ports!(Command {
    /// An aircraft that needs only its turnaround.
    in FROM_DEPOT: Aircraft;
    /// An aircraft that is due for a large check.
    out TO_DEPOT: Aircraft;
});

pub(super) fn command(home: u32, params: &Params) -> Result<Coupled<Command>, Error> {
    let (aircraft, age_spread) = (params.count("aircraft")? as u32, params.number("age_spread")?);
    let mut command = Coupled::with_ports("command", Command);
    let hangar = command.add("hangar", Hangar::new(home, aircraft, age_spread, missions(params)?));
    let sky = command.add("sky", Sky::new(checks(params)?, params.number("turnaround")?));
    let squadron = command.add("squadron", Workshop::new(Place::Squadron, SQUADRON_MECHANICS));
    let shop = command.add("shop", Workshop::new(Place::Shop, SHOP_MECHANICS));
    let [to_squadron, to_shop] = [squadron, shop].map(|workshop| workshop.port(Workshop::IN));
    let to_depot = command.port(Command::TO_DEPOT);

    command.connect(hangar.port(Hangar::TAKE_OFF), sky.port(Sky::TAKE_OFF));
    command.connect(sky.port(Sky::TO_SQUADRON), to_squadron);
    command.connect(sky.port(Sky::TO_SHOP), to_shop);
    command.connect(sky.port(Sky::TO_DEPOT), to_depot);
    command.connect(shop.port(Workshop::TO_SQUADRON), to_squadron);
    command.connect(shop.port(Workshop::TO_DEPOT), to_depot);
    command.connect(squadron.port(Workshop::TO_SHOP), to_shop);
    command.connect(squadron.port(Workshop::TO_DEPOT), to_depot);
    command.connect(squadron.port(Workshop::TO_HANGAR), hangar.port(Hangar::IN));
    command.connect(command.port(Command::FROM_DEPOT), to_squadron);
    Ok(command)
}

fn missions(params: &Params) -> Result<Missions, Error> {
    let failure = |rate, time| -> Result<Failure, Error> {
        Ok(Failure { per_flight_hour: params.number(rate)?, mean_man_hours: params.number(time)? })
    };
    Ok(Missions {
        mean_gap: 30.0 * MINUTE,
        hours: Distribution::normal(45.0 * MINUTE, 12.0 * MINUTE)?.truncate(0.0, f64::INFINITY)?,
        minor: failure("minor_rate", "t7")?,
        major: failure("major_rate", "t8")?,
    })
}

fn checks(params: &Params) -> Result<[Effort; 6], Error> {
    // An Erlang of two stages is the gamma of shape 2, drawn so that it mirrors in antithetic runs.
    let gamma = |fixed, scale| -> Result<Effort, Error> {
        Ok(Effort { fixed, random: Distribution::erlang(2, params.number(scale)?)? })
    };
    Ok([
        Effort { fixed: 0.0, random: Distribution::triangular(params.number("t1")?, 38.0, 68.0)? },
        gamma(200.0, "t2")?,
        gamma(500.0, "t3")?,
        gamma(1300.0, "t4")?,
        gamma(1500.0, "t5")?,
        gamma(2000.0, "t6")?,
    ])
}
