//! Discrete-time systems, event scheduling and processes.

use devs_core::{Context, Experiment, Harness, Inputs, Time, ports};
use devs_models::builtin;
use devs_models::events::{Agenda, EventModel, Scheduler};
use devs_models::process::{Process, Processes};
use serde::Serialize;

use crate::support::{FORMALISMS, assert_means, model, run, sent};

#[test]
fn the_office_is_the_same_in_three_styles_and_as_a_server_block() {
    let office = builtin("office").unwrap();
    // The last is so quick that many events fall on one tick.
    for (clerks, gap, service, until) in
        [(1, 5.0, 4.0, 2000.0), (3, 1.0, 3.5, 500.0), (2, 1e-6, 1.9e-6, 0.01)]
    {
        let blocks = model(&format!(
            "format = 1\ncouplings = ['door.out -> office.in', 'office.out -> exit.in']\n\
             [components.door]\ntype = 'source'\ninterarrival = 'exponential({gap})'\n\
             [components.office]\ntype = 'server'\nservers = {clerks}\nservice = 'exponential({service})'\n\
             [components.exit]\ntype = 'sink'"
        ));
        let plain = Experiment::new().with_until(until).with_seed(7);
        let departures = |model, experiment: &Experiment| {
            let mut jobs: Vec<_> = sent(model, experiment, "office.out")
                .into_iter()
                .map(|(time, job)| (job["id"].as_u64(), time))
                .collect();
            jobs.sort_by_key(|&(id, _)| id);
            jobs
        };
        let expected = departures(&blocks, &plain);
        assert!(expected.len() > 300);
        let base = plain.with_parameter("clerks", clerks).with_parameter("interarrival", gap);
        let base = base.with_parameter("service", service);
        let measures = |experiment: &Experiment| {
            let outcome = run(&office, experiment);
            outcome.measures().map(|m| (m.name().to_owned(), m.value())).collect::<Vec<_>>()
        };
        for style in ["devs", "events", "process"] {
            for formalism in FORMALISMS {
                let styled = base.clone().with_parameter("style", style).with_formalism(formalism);
                assert_eq!(departures(&office, &styled), expected, "{style}");
                assert_eq!(measures(&styled), measures(&base), "{style}");
            }
        }
    }
}

/// M/M/2 at a load of 1: Erlang's C is 1/3, so the wait is 5/3.
#[test]
fn replications_of_the_process_office_agree_with_erlang() {
    let experiment = Experiment::new().with_parameter("style", "process").with_until(40_000);
    let expected = [("office.wait", 5.0 / 3.0), ("office.utilisation", 0.5)];
    assert_means(&builtin("office").unwrap(), &experiment.with_parameter("service", 5), &expected);
}

#[test]
fn the_shift_register_follows_its_recurrence() {
    for (stages, tap, first) in [(4, 3, 1), (7, 6, 77), (5, 0, 6), (1, 0, 1)] {
        let mut bits: i32 = first;
        let expected: Vec<_> = (0..=130)
            .map(|time| {
                let last = bits >> (stages - 1) & 1;
                bits = (bits << 1 | last ^ (bits << 1 >> tap & 1)) & ((1 << stages) - 1);
                (f64::from(time), last.into())
            })
            .collect();
        for formalism in FORMALISMS {
            let experiment = Experiment::new().with_formalism(formalism).with_until(130);
            let experiment = experiment.with_parameter("stages", stages).with_parameter("tap", tap);
            let experiment = experiment.with_parameter("bits", first);
            let port = format!("stage{stages}.out");
            assert_eq!(sent(&builtin("shift-register").unwrap(), &experiment, &port), expected);
        }
    }
}

#[derive(Clone, Default, Serialize)]
struct Log {
    stock: u32,
}

ports!(Log { in IN: char; out OUT: char });

impl EventModel for Log {
    type Event = char;

    fn start(&mut self, agenda: &mut Agenda<Self, char>, _: &mut Context<Self>) {
        agenda.schedule(2, 'b');
        let cancelled = agenda.schedule(1, 'x');
        agenda.schedule(2, 'c');
        agenda.schedule_with_priority(2, -1, 'a');
        agenda.schedule(Time::INFINITY, 'y');
        assert_eq!([agenda.cancel(cancelled), agenda.cancel(cancelled)], [Some('x'), None]);
    }

    fn handle(&mut self, event: char, agenda: &mut Agenda<Self, char>, _: &mut Context<Self>) {
        match event {
            'a' => _ = agenda.schedule(0, 'd'),
            '-' => _ = agenda.schedule(-1, 'z'),
            _ => {}
        }
        agenda.send(Self::OUT, event);
    }

    fn receive(
        &mut self,
        x: &Inputs<Self>,
        agenda: &mut Agenda<Self, char>,
        cx: &mut Context<Self>,
    ) {
        x.get(Self::IN).for_each(|&letter| self.handle(letter, agenda, cx));
    }
}

#[test]
fn ties_go_by_priority_then_by_order_and_input_comes_last() {
    for formalism in FORMALISMS {
        let experiment = Experiment::new().with_formalism(formalism);
        let mut run =
            Harness::with_experiment(Scheduler::new(Log::default()), &experiment).unwrap();
        run.inject(2, Log::IN.adapted(), 'e').unwrap().run_until(5).unwrap();
        assert_eq!(
            run.take_outputs(Log::OUT.adapted()),
            ['a', 'b', 'c', 'd', 'e'].map(|c| (2.0, c))
        );
        assert_eq!(run.t_next(), f64::INFINITY);
        let error = run.inject(6, Log::IN.adapted(), '-').unwrap().run_until(7).err().unwrap();
        assert!(error.to_string().contains("a delay came out as -1"), "{error}");
    }
}

/// What the processes send, when `i` arrives at time 3.
fn story<F: Future<Output = ()> + Send + 'static>(
    main: fn(Process<Log>) -> F,
) -> Result<Vec<(f64, char)>, String> {
    let [parallel, classic] = FORMALISMS.map(|formalism| {
        let experiment = Experiment::new().with_formalism(formalism);
        let mut run = Harness::with_experiment(Processes::new(Log::default(), main), &experiment)?;
        run.inject(3, Log::IN.adapted(), 'i')?.run_until(100)?;
        Ok::<_, devs_core::Error>(run.take_outputs(Log::OUT.adapted()))
    });
    assert_eq!(parallel.as_ref().ok(), classic.as_ref().ok());
    parallel.map_err(|error| error.to_string())
}

#[test]
fn a_pool_is_fair_and_one_who_gives_up_lets_the_next_through() {
    let told = story(|p| async move {
        let pool = p.pool("crew", 3).await;
        for (name, units, patience) in [('a', 2, 0), ('b', 3, 4), ('c', 1, 50), ('d', 2, 10)] {
            let q = p.clone();
            let worker = async move {
                if q.seize_within(pool, units, patience).await {
                    q.send(Log::OUT, name).await;
                    q.hold(10).await;
                    q.release(pool, units).await;
                }
            };
            p.spawn("worker", worker).await;
        }
    });
    assert_eq!(told.unwrap(), [(0.0, 'a'), (4.0, 'c'), (10.0, 'd')]);
}

#[test]
fn input_waits_for_a_busy_process_and_a_wait_can_time_out() {
    let told = story(|p| async move {
        let input = p.listen(Log::IN).await;
        p.send(Log::OUT, p.take_within(input, 2).await.unwrap_or('-')).await;
        p.hold(5).await;
        p.put(input, 'j').await;
        loop {
            p.send(Log::OUT, p.take(input).await).await;
        }
    });
    assert_eq!(told.unwrap(), [(2.0, '-'), (7.0, 'i'), (7.0, 'j')]);
}

#[test]
fn a_condition_holds_when_its_process_resumes() {
    let told = story(|p| async move {
        for name in ['a', 'b'] {
            let q = p.clone();
            let buyer = async move {
                q.wait_until(|log| log.stock > 0).await;
                q.with(|log, _| log.stock -= 1).await;
                q.send(Log::OUT, name).await;
            };
            p.spawn("buyer", buyer).await;
        }
        loop {
            p.hold(6).await;
            p.with(|log, _| log.stock += 1).await;
        }
    });
    assert_eq!(told.unwrap(), [(6.0, 'a'), (12.0, 'b')]);
}

#[test]
fn a_misused_process_fails_the_run() {
    for (told, message) in [
        (story(|p| async move { p.hold(-2).await }), "a delay came out as -2"),
        (story(|p| async move { p.hold(f64::NAN).await }), "a delay came out as NaN"),
        (story(|p| async move { p.seize(p.pool("crew", 1).await, 2).await }), "wait for ever"),
        (story(|p| async move { p.release(p.pool("crew", 1).await, 1).await }), "only 0 in use"),
        (story(|_| std::future::pending()), "not from its `Process`"),
    ] {
        assert!(told.as_ref().is_err_and(|error| error.contains(message)), "{told:?}");
    }
}
