//! The blocks against queueing theory. Arrivals have rate 1.

use devs_core::{Coupled, Experiment, Model};
use devs_models::{Discipline, Distribution, Router, Server, Sink, Source};

use crate::support::assert_means;

fn station(server: Server) -> Model {
    Model::new("station", move |_| {
        let mut model = Coupled::new("station");
        let arrivals = Source::every(Distribution::exponential(1.0)?);
        let door = model.add("door", arrivals.with_priority(Distribution::bernoulli(0.5)?));
        let desk = model.add("desk", server.clone());
        let exit = model.add("exit", Sink::new());
        model.connect(door.port(Source::OUT), desk.port(Server::IN));
        model.connect(desk.port(Server::OUT), exit.port(Sink::IN));
        Ok(model)
    })
}

fn markov(mean: f64) -> Server {
    Server::new(Distribution::exponential(mean).unwrap())
}

const SPAN: f64 = 20_000.0;

fn long_run() -> Experiment {
    Experiment::new().with_warmup(500).with_until(500.0 + SPAN)
}

#[test]
fn mm1_matches_its_closed_form_under_every_discipline() {
    let load: f64 = 0.7;
    let wait = load.powi(2) / (1.0 - load);
    let expected = [
        ("desk.wait", wait),
        ("desk.queue_length", wait),
        ("desk.utilization", load),
        ("desk.served", SPAN),
        ("exit.time_in_system", wait + load),
    ];
    for discipline in [Discipline::Fifo, Discipline::Lifo, Discipline::Priority] {
        assert_means(&station(markov(load).with_discipline(discipline)), &long_run(), &expected);
    }
}

#[test]
fn mmc_matches_erlang_c() {
    let (servers, offered) = (3.0, 2.1);
    let blocking = (1..=3).fold(1.0, |b, k| offered * b / (f64::from(k) + offered * b));
    let waits = blocking / (1.0 - offered / servers * (1.0 - blocking));
    let wait = waits * offered / (servers - offered);
    let expected = [("desk.wait", wait), ("desk.utilization", offered / servers)];
    assert_means(&station(markov(offered).with_servers(3)), &long_run(), &expected);
}

#[test]
fn mm1k_loses_the_jobs_that_find_it_full() {
    let weights: Vec<f64> = (0..=4).map(|n| 1.2f64.powi(n)).collect();
    let p: Vec<f64> = weights.iter().map(|w| w / weights.iter().sum::<f64>()).collect();
    let waiting = p[2] + 2.0 * p[3] + 3.0 * p[4];
    let expected = [
        ("desk.balked", SPAN * p[4]),
        ("desk.queue_length", waiting),
        ("desk.wait", waiting / (1.0 - p[4])),
        ("desk.utilization", 1.0 - p[0]),
    ];
    assert_means(&station(markov(1.2).with_queue_capacity(3)), &long_run(), &expected);
}

#[test]
fn unlimited_servers_keep_nobody_waiting() {
    let model = station(markov(30.0).with_servers(usize::MAX));
    assert_means(&model, &long_run(), &[("exit.time_in_system", 30.0)]);
}

/// Each job makes 4/3 visits, so the desk is an M/M/1 queue at a load of 2/3.
#[test]
fn rework_through_a_router_matches_jackson() {
    let model = Model::new("rework", |_| {
        let mut model = Coupled::new("rework");
        let check = model.add("check", Router::weighted([3.0, 0.0, 1.0])?);
        let exit = model.add("exit", Sink::new());
        let desk = model.add("desk", markov(0.5));
        let door = model.add("door", Source::every(Distribution::exponential(1.0)?));
        model.connect(check.port(Router::OUT.at(0)), exit.port(Sink::IN));
        model.connect(check.port(Router::OUT.at(2)), desk.port(Server::IN));
        model.connect(desk.port(Server::OUT), check.port(Router::IN));
        model.connect(door.port(Source::OUT), desk.port(Server::IN));
        Ok(model)
    });
    let expected =
        [("exit.time_in_system", 2.0), ("desk.served", SPAN * 4.0 / 3.0), ("exit.count", SPAN)];
    assert_means(&model, &long_run(), &expected);
}
