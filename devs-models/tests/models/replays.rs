//! Replayed logs as people keep them: unsorted, with dates in any form and durations in any column.

use std::time::Duration;

use devs_core::{Coupled, Experiment, Model, RootCoordinator};
use devs_models::{Datum, Delay, Job, ModelFile, Replay, Sink, Source, Variate};

use crate::sources::saved;
use crate::support::{run, sent};

/// A source with these keys that replays the table into a delay.
fn open(table: &str, keys: &str, duration: &str) -> ModelFile {
    let name = format!("replay-{:?}", std::thread::current().id());
    saved(&format!("{name}.csv"), table);
    let text = format!(
        "couplings = ['s.out -> d.in', 'd.out -> exit.in']\nexperiment.time_unit = 'minutes'\n\
         [components]\nd = {{ type = 'delay', duration = \"{duration}\" }}\nexit.type = 'sink'\n\
         [components.s]\ntype = 'source'\nfile = '{name}.csv'\n{keys}"
    );
    ModelFile::open(saved(&format!("{name}.toml"), &text)).unwrap_or_else(|error| panic!("{error}"))
}

fn times(model: &Model, port: &str) -> Vec<f64> {
    sent(model, &Experiment::new(), port).iter().map(|(time, _)| *time).collect()
}

/// What a run warns of, which must also be what checking the file finds.
fn warnings(file: &ModelFile) -> Vec<String> {
    let outcome = run(&file.model(), &Experiment::new());
    let checked: Vec<String> =
        file.warnings().iter().map(|w| format!("`s`: {}", w.message())).collect();
    let mut found: Vec<String> = outcome.warnings().iter().map(ToString::to_string).collect();
    found.retain(|warning| warning.starts_with("`s`"));
    assert_eq!(found, checked);
    found
}

#[test]
fn a_date_beside_a_time_is_one_stamp() {
    for (table, keys, expected) in [
        ("date,time\n2024-03-04,09:00\n2024-03-05,08:00\n", "", [0.0, 1380.0]),
        ("time,who,date\n9:00 AM,a,13/03/2024\n10:00 AM,b,14/03/2024\n", "", [0.0, 1500.0]),
        ("date,time\n2024-03-04,09:00\n2024-03-05,08:00\n", "times = 'date'", [0.0, 1380.0]),
        ("date,time\n2024-03-04,09:00\n2024-03-05,08:00\n", "origin = '08:30'", [30.0, 1410.0]),
        ("date,time\n45369,0.375\n45370,08:00\n", "dates = 'serial'", [0.0, 1380.0]),
        ("date,time\n2024-03-04,09:00\n2024-03-04,10:00\n", "", [540.0, 600.0]),
        (
            "date,time\n2024-03-04,09:00\n2024-03-04,10:00\n",
            "origin = '2024-03-03'",
            [1980.0, 2040.0],
        ),
        ("date,time\n3/13/24, 9:00 AM\n3/14/24, 8:00 AM\n", "", [0.0, 1380.0]),
        ("due,time\n2024-03-09,09:00\n2024-03-05,10:00\n", "", [540.0, 600.0]),
    ] {
        let file = open(table, keys, "1");
        assert_eq!(times(&file.model(), "s.out"), expected, "{table}{keys}");
        assert_eq!(warnings(&file), [""; 0], "{table}{keys}");
    }
}

#[test]
fn a_duration_a_date_or_an_amount_is_both_a_number_and_text() {
    let log = "time,talk,end,off\n2024-03-18 09:00,00:02:30,2024-03-18 09:02:30,5%\n";
    for (table, keys, duration, leaves) in [
        (log, "", "job.talk", 2.5),
        (log, "origin = '2024-03-18 08:00'", "job.end - now", 62.5),
        (log, "", "if(job.talk == '00:02:30' and job.talk == 2.5 and job.talk > 2, 1, 9)", 1.0),
        (log, "", "if(job.off == '5%' and job.end != 'never', 100 * job.off, 9)", 5.0),
        ("time,end\n23:55,1:10\n", "origin = '23:00'", "job.end - now", 130.0),
        ("time,end_time\n2024-03-18 09:00,09:20:00\n", "", "job.end_time", 20.0),
        ("time,end\n45369.375,45369.5\n", "dates = 'serial'", "job.end", 180.0),
        ("time,from,to\n1,2024-03-18 09:00,2024-03-19 09:30\n", "", "job.to - job.from", 1471.0),
        ("time,talk\n1,2:30\n", "clock = 'm:ss'", "job.talk", 3.5),
        ("time,talk\n1,2:30\n", "", "if(job.talk == '2:30', 1, 9)", 2.0),
        ("time,priority,cost\n1,0:03:00,\"$1,000.50\"\n", "", "job.priority + job.cost", 1004.5),
    ] {
        let model = open(table, keys, duration).model();
        assert_eq!(times(&model, "d.out"), [leaves], "{table}{duration}");
    }
    let doubtful = open("time,talk\n1,2:30\n", "", "job.talk").model();
    let error = doubtful.start(&Experiment::new()).unwrap().run().unwrap_err();
    assert!(error.to_string().contains("`clock = \"m:ss\"`"), "{error}");
}

#[test]
fn a_program_sees_a_duration_as_text_and_as_a_number() {
    let replay = Replay::new(saved("talk.csv", "time,talk\n1,0:02:30\n"));
    let source = replay.with_unit(Duration::from_secs(60)).read().unwrap().into_source();
    let mut desk = Coupled::new("desk");
    let door = desk.add("door", source);
    let talk = desk.add(
        "talk",
        Delay::new(Variate::from_fn(|job: &Job, _, _| {
            assert_eq!(job.attribute("talk"), Some(&Datum::from("0:02:30")));
            job.number("talk").unwrap()
        })),
    );
    let exit = desk.add("exit", Sink::new());
    desk.connect(door.port(Source::OUT), talk.port(Delay::IN));
    desk.connect(talk.port(Delay::OUT), exit.port(Sink::IN));
    let outcome = RootCoordinator::new(desk, &Experiment::new()).unwrap().run().unwrap();
    assert_eq!(outcome.value("exit.time_in_system"), Some(2.5));
}

#[test]
fn rows_are_sorted_with_their_columns() {
    for table in [
        "time,n\n2024-03-18 10:00,2\n2024-03-18 09:00,1\n2024-03-18 11:00,3\n",
        "time,n\n120,3\n60,2\n0,1\n",
        "time,n\n1:00,2\n2:00,3\n0:00,1\n",
        "date,time,n\n2024-03-19,01:00,3\n2024-03-19,00:00,2\n2024-03-18,23:00,1\n",
    ] {
        let file = open(table, "", "job.n");
        assert_eq!(times(&file.model(), "d.out"), [1.0, 62.0, 123.0], "{table}");
        assert!(matches!(&warnings(&file)[..], [only] if only.contains("sorted")), "{table}");
    }
}

#[test]
fn serial_dates_get_a_warning_until_a_key_reads_them() {
    for (table, key) in [
        ("time\n45369.375\n45369.5\n", "dates = \"serial\""),
        ("time\n1710752400\n1710763200\n", "dates = \"epoch\""),
    ] {
        assert!(warnings(&open(table, "", "1"))[0].contains(key));
        let file = open(table, key, "1");
        assert_eq!((times(&file.model(), "s.out"), warnings(&file)), (vec![0.0, 180.0], vec![]));
        let in_hours = open(table, &format!("{key}\nunit = 'hours'"), "1");
        assert_eq!(times(&in_hours.model(), "s.out"), [0.0, 3.0]);
        assert!(warnings(&in_hours)[0].contains("`unit` is what"));
    }
}

#[test]
fn days_that_are_not_read_get_a_warning() {
    let serials = open("date,time\n45369,9:00\n45370,10:00\n", "", "1");
    assert!(warnings(&serials)[0].contains("one day's: give `dates = \"serial\"`"));
}

#[test]
fn a_total_is_no_job() {
    let file = open("id,gap\n1,1.25\n2,0.5\n3,4\n,5.75\n", "", "1");
    assert_eq!(times(&file.model(), "s.out"), [1.25, 1.75, 5.75]);
    assert!(warnings(&file)[0].contains("is the sum"));
}

#[test]
fn a_class_in_two_letter_cases_gets_a_warning() {
    let file = open("time,class\n1,gold\n2,plain\n4,Gold\n", "", "1");
    assert!(warnings(&file)[0].contains("line 4, the classes `gold` and `Gold`"));
    assert_eq!(warnings(&open("time,class\n1,gold\n2,Plain\n4,gold\n", "", "1")), [""; 0]);
}
