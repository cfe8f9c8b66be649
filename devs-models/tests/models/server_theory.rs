//! Servers and resources against queueing theory. `assert_means` says how close they must be.

use devs_core::Experiment;

use crate::station_support::text;
use crate::support::{assert_means, model};

const SPAN: f64 = 15_000.0;

/// Arrivals have rate 1, and half of them are urgent. The chain ends at `exit`.
fn assert_chain(chain: &str, components: &str, expected: &[(&str, f64)]) {
    let components = format!(
        "door = {{ type = 'source', interarrival = 'exponential(1)', priority = 'bernoulli(0.5)' }}
         exit = {{ type = 'router', conditions = ['job.priority == 0'] }}
         urgent = {{ type = 'sink' }}
         other = {{ type = 'sink' }}
         {components}"
    );
    let chains = [&format!("door > {chain} > exit.out1 > urgent"), "exit.out2 > other"];
    let experiment = Experiment::new().with_warmup(200).with_until(200.0 + SPAN);
    assert_means(&model(&text(&chains, &components)), &experiment, expected);
}

fn assert_desk(keys: &str, expected: &[(&str, f64)]) {
    assert_chain("desk", &format!("desk = {{ type = 'server', {keys} }}"), expected);
}

fn assert_resource(resource: &str, mean: f64, expected: &[(&str, f64)]) {
    let components = format!(
        "crew = {{ type = 'resource', {resource} }}
         take = {{ type = 'seize', resource = 'crew' }}
         work = {{ type = 'delay', duration = 'exponential({mean})' }}
         give = {{ type = 'release', resource = 'crew' }}"
    );
    assert_chain("take > work > give", &components, expected);
}

/// The steady state of a birth–death chain, from each state's rate up over the next's rate down.
fn birth_death(states: usize, ratio: impl Fn(f64) -> f64) -> Vec<f64> {
    let mut weights = vec![1.0];
    (1..states).for_each(|n| weights.push(weights[n - 1] * ratio(n as f64)));
    weights.iter().map(|weight| weight / weights.iter().sum::<f64>()).collect()
}

fn mean_beyond(chances: &[f64], servers: usize) -> f64 {
    chances.iter().enumerate().map(|(n, p)| n.saturating_sub(servers) as f64 * p).sum()
}

/// The loss does not depend on the shape of the service time.
#[test]
fn a_loss_system_matches_erlang_b() {
    let lost = birth_death(4, |n| 2.1 / n)[3];
    let keys = "service = 'uniform(0, 4.2)', servers = 3, queue_capacity = 0";
    assert_desk(keys, &[("desk.balked", SPAN * lost), ("desk.throughput", 1.0 - lost)]);
}

#[test]
fn general_service_matches_pollaczek_khinchine_and_little() {
    let (mean, square) = (0.6, 0.54);
    let wait = square / (2.0 * (1.0 - mean));
    let expected =
        [("desk.wait", wait), ("desk.queue_length", wait), ("desk.work_in_progress", wait + mean)];
    assert_desk("service = 'gamma(2, 0.3)'", &expected);
}

/// In M/M/1 a wait exceeds t with chance ρ·exp(−(μ − λ)t).
#[test]
fn the_quantiles_of_the_wait_match_mm1() {
    let quantile = |tail: f64| (0.5 / tail).ln();
    let expected = [("desk.wait_p90", quantile(0.1)), ("desk.wait_p95", quantile(0.05))];
    assert_desk("service = 'exponential(0.5)'", &expected);
}

#[test]
fn priorities_match_cobham() {
    let residual = 0.6 * 0.6;
    let expected = [
        ("urgent.time_in_system", 0.6 + residual / 0.7),
        ("other.time_in_system", 0.6 + residual / (0.7 * 0.4)),
    ];
    assert_desk("service = 'exponential(0.6)', discipline = 'priority'", &expected);
    assert_resource("capacity = 1", 0.6, &expected);
}

#[test]
fn preemptive_priorities_hide_the_other_class() {
    let expected =
        [("urgent.time_in_system", 0.6 / 0.7), ("other.time_in_system", 0.6 / (0.7 * 0.4))];
    assert_desk("service = 'exponential(0.6)', preemption = 'resume'", &expected);
    assert_resource("preemption = 'resume'", 0.6, &expected);
}

/// With two sizes of job, it is Cobham's queue with the short ones urgent.
#[test]
fn shortest_job_first_matches_cobham() {
    let residual = (0.1f64.powi(2) + 1.1f64.powi(2)) / 4.0;
    let wait = 0.5 * residual / 0.95 + 0.5 * residual / (0.95 * 0.4);
    assert_desk("service = '0.1 + bernoulli(0.5)', discipline = 'sjf'", &[("desk.wait", wait)]);
}

#[test]
fn a_resource_and_a_set_match_erlang_c() {
    let wait = mean_beyond(&birth_death(200, |n| 2.0 / n.min(3.0)), 3);
    let expected = [("crew.wait", wait), ("crew.queue_length", wait), ("crew.in_use", 2.0)];
    assert_resource("capacity = 3", 2.0, &expected);
    assert_resource("n = 3", 2.0, &[("take.wait", wait), ("take.queue_length", wait)]);
}

#[test]
fn reneging_matches_erlang_a() {
    let (service, patience) = (2.5, 3.0);
    let chances = birth_death(60, |n| 1.0 / (n.min(2.0) / service + (n - 2.0).max(0.0) / patience));
    let waiting = mean_beyond(&chances, 2);
    let expected = [("desk.queue_length", waiting), ("desk.reneged", SPAN * waiting / patience)];
    assert_desk(
        "service = 'exponential(2.5)', servers = 2, patience = 'exponential(3)'",
        &expected,
    );
}

/// A job that finds n others joins with chance 1/(n + 1), which makes their number Poisson.
#[test]
fn discouraged_arrivals_match_their_closed_form() {
    let keys = "service = 'exponential(1.5)', balk_if = 'uniform(0, 1) > 1 / (queue_length + 2)'";
    assert_desk(
        keys,
        &[("desk.work_in_progress", 1.5), ("desk.utilization", 1.0 - (-1.5f64).exp())],
    );
}

#[test]
fn availability_is_uptime_over_the_cycle_whatever_the_shifts() {
    let keys = "service = 'exponential(0.3)', schedule = [[0, 3], [8, 1]], period = 24, \
                failures = { uptime = 'gamma(2, 20)', repair = 'uniform(0, 20)' }";
    assert_desk(keys, &[("desk.failed", 0.2), ("desk.failures", 3.0 * SPAN / 50.0)]);
}

/// With failures at rate f, work of length d takes (exp(fd) − 1)(1/f + repair) to get through.
#[test]
fn restarting_after_failures_matches_its_closed_form() {
    let keys = "service = 2, queue_capacity = 30, \
                failures = { busy_time = 'exponential(4)', repair = 1, job = 'restart' }";
    assert_desk(keys, &[("desk.throughput", 1.0 / (0.5f64.exp_m1() * 5.0))]);
}

/// The first station never runs dry, so the jobs past it, with a blocked one, are a birth–death chain.
#[test]
fn two_stations_with_blocking_match_their_markov_chain() {
    let chances = birth_death(4, |_| 2.5 / 2.0);
    let components = "cut = { type = 'server', service = 'exponential(2)', queue_capacity = 30, blocking = true }
         weld = { type = 'server', service = 'exponential(2.5)', queue_capacity = 1 }";
    let expected = [("weld.throughput", (1.0 - chances[0]) / 2.5), ("cut.blocked", chances[3])];
    assert_chain("cut > weld", components, &expected);
}
