//! A server's ports, streams and measures. It has only those that its settings use.

use devs_core::{Count, Declaration, Input, Level, Output, Ports, Purpose, Share, Tally};
use serde::Serialize;

use super::Server;
use crate::blocks::terms::{optional_input, optional_output};
use crate::{Job, Values};

/// The message by which a [`Server`] that blocks asks the next for a place, and is given one.
#[derive(Debug, Clone, Copy, Serialize)]
pub struct Reservation {
    /// The index of the server that asks.
    pub(super) client: usize,
    /// The index of the server that answers.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) station: Option<usize>,
}

impl Server {
    /// Jobs that want service.
    pub const IN: Input<Server, Job> = Input::nth(0);
    /// Places that the next station has reserved, after [`Server::with_blocking`].
    pub const PROCEED: Input<Server, Reservation> = Input::nth(1);
    /// Requests for a place, after [`Server::with_reservations`].
    pub const RESERVE: Input<Server, Reservation> = Input::nth(2);
    /// New values of the variables, after [`Server::with_variables`].
    pub const VALUES: Input<Server, Values> = Input::nth(3);

    /// Jobs that have been served.
    pub const OUT: Output<Server, Job> = Output::nth(0);
    /// Jobs that found the waiting room full, or would not wait.
    pub const BALK: Output<Server, Job> = Output::nth(1);
    /// Jobs whose patience ran out, after [`Server::with_patience`].
    pub const RENEGE: Output<Server, Job> = Output::nth(2);
    /// The number of jobs here, whenever it changes, after [`Server::with_load_reports`].
    pub const LOAD: Output<Server, usize> = Output::nth(3);
    /// Requests for a place at the next station, after [`Server::with_blocking`].
    pub const ASK: Output<Server, Reservation> = Output::nth(4);
    /// Places reserved here, after [`Server::with_reservations`].
    pub const RESERVED: Output<Server, Reservation> = Output::nth(5);

    pub(super) const SERVICE: Purpose<Server> = Purpose::nth(0);
    pub(super) const BALKING: Purpose<Server> = Purpose::nth(1);
    pub(super) const PATIENCE: Purpose<Server> = Purpose::nth(2);
    pub(super) const FAILURE: Purpose<Server> = Purpose::nth(3);
    pub(super) const REPAIR: Purpose<Server> = Purpose::nth(4);

    pub(super) const WAIT: Tally<Server> = Tally::nth(0);
    pub(super) const QUEUE_LENGTH: Level<Server> = Level::nth(1);
    pub(super) const UTILIZATION: Share<Server> = Share::nth(2);
    pub(super) const SERVED: Count<Server> = Count::nth(3);
    pub(super) const BALKED: Count<Server> = Count::nth(4);
    pub(super) const THROUGHPUT: Count<Server> = Count::nth(5);
    pub(super) const WORK_IN_PROGRESS: Level<Server> = Level::nth(6);
    pub(super) const FIXED_MEASURES: u8 = 7;
}

impl Ports for Server {
    fn declare(&self, server: &mut Declaration<Self>) {
        let settings = &self.settings;
        server.injectable_input::<Job>("in");
        server.describe("Jobs that want service.");
        server.output::<Job>("out");
        server.describe("Jobs that have been served.");
        server.output::<Job>("balk");
        server.describe("Jobs that found the waiting room full, or would not wait.");
        server.stream("service");
        if !settings.is_plain() {
            let (blocks, reserves) = (settings.blocks, settings.takes_reservations);
            optional_input::<_, Reservation>(server, blocks, "proceed");
            server.describe("Places that the next station has reserved.");
            optional_input::<_, Reservation>(server, reserves, "reserve");
            server.describe("Requests for a place, from stations that block.");
            settings.values.declare_input(server);
            optional_output::<_, Job>(server, settings.patience.is_some(), "renege");
            server.describe("Jobs whose patience ran out.");
            optional_output::<_, usize>(server, settings.reports_load, "load");
            server.describe("The number of jobs here, whenever it changes.");
            optional_output::<_, Reservation>(server, blocks, "ask");
            server.describe("Requests for a place at the next station.");
            optional_output::<_, Reservation>(server, reserves, "reserved");
            server.describe("Places reserved here.");
            for purpose in ["balking", "patience", "failure", "repair"] {
                server.stream(purpose);
            }
        }
        server.spread("wait");
        server.describe("The time that a job that gets served spends in the waiting room.");
        server.peak("queue_length");
        server.describe("Jobs waiting, without those in service.");
        server.share("utilization");
        server.describe("Busy time over time on duty. A server is on duty until its job is done.");
        server.count("served");
        server.describe("Services finished.");
        server.count("balked");
        server.describe("Jobs turned away.");
        server.rate("throughput");
        server.describe("Services finished in a unit of time.");
        server.level("work_in_progress");
        server.describe("Jobs here, waiting or on a server.");
        settings.extras().declare(server);
    }

    fn duplicate(&self) -> Option<Server> {
        Some(self.clone())
    }
}
