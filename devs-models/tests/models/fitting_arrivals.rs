//! Rate tables from time stamps.

use devs_core::{Replication, Stream, Time};
use devs_models::RateTable;
use devs_models::fit::{ArrivalFitter, Fitter, time_stamp_evidence};

fn stamps(table: &RateTable, until: f64, run: u64) -> Vec<f64> {
    let mut stream = Stream::new(7, Replication::new(run), "test", "stamps");
    let times =
        std::iter::successors(Some(Time::ZERO), |&now| Some(table.next_after(now, &mut stream)));
    times.skip(1).map(Time::as_f64).take_while(|&time| time < until).collect()
}

#[test]
fn a_constant_rate_is_seldom_rejected_and_its_interval_covers() {
    let (table, mut alarms, mut misses) = (RateTable::new([(0, 2.0)]).unwrap(), 0, 0);
    for run in 0..400 {
        // Every other series comes from a clock that ticks once in two arrivals.
        let read = |time: f64| if run % 2 == 0 { time } else { time.floor() };
        let times: Vec<f64> = stamps(&table, 60.0, run).into_iter().map(read).collect();
        let fit = ArrivalFitter::new().with_interval(60.0).fit(&times).unwrap();
        alarms += usize::from(!fit.is_constant() || fit.batch().is_some());
        misses +=
            usize::from(!(fit.steps()[0].low()..fit.steps()[0].high().unwrap()).contains(&2.0));
    }
    // Each is 20 ± 4.4.
    assert!((6..=35).contains(&alarms) && (6..=35).contains(&misses), "{alarms}, {misses}");
}

#[test]
fn a_day_is_recovered_from_many() {
    let day = RateTable::new([(8, 5.0), (12, 20.0), (14, 0.0)]).unwrap().with_period(24).unwrap();
    let times: Vec<f64> = stamps(&day, 1200.0, 0).iter().map(|time| time + 2400.0).collect();
    let folded = ArrivalFitter::new().with_period(24.0);
    for fitter in [folded.clone(), folded.with_interval(2.0)] {
        let fit = fitter.fit(&times).unwrap();
        assert!(!fit.is_constant() && fit.origin() == 2400.0);
        for hour in [3.0, 9.0, 13.0, 20.0].map(Time::new) {
            // At least 500 arrivals stand behind each rate, so 18% is four standard errors.
            assert!(
                (fit.table().rate(hour) - day.rate(hour)).abs() <= 0.18 * day.rate(hour),
                "{}",
                fit.keys()
            );
        }
    }
}

#[test]
fn equal_stamps_are_batches() {
    let times = stamps(&RateTable::new([(0, 1.0)]).unwrap(), 100.0, 0);
    let sizes = times[..60].iter().zip([1, 3].into_iter().cycle());
    let batched: Vec<f64> = sizes.flat_map(|(&time, size)| vec![time; size]).collect();
    let fit = ArrivalFitter::new().fit(&batched).unwrap();
    assert_eq!(fit.batch().as_deref(), Some("discrete(1, 30, 3, 30)"));
    assert_eq!(fit.times().len(), 60);
}

#[test]
fn ties_from_a_clock_that_shows_minutes_are_not_batches() {
    let hours = stamps(&RateTable::new([(0, 6.0)]).unwrap(), 100.0, 0);
    let read: Vec<f64> = hours.iter().map(|time| (time * 60.0).floor() / 60.0).collect();
    let fit = ArrivalFitter::new().fit(&read).unwrap();
    assert!(fit.ties() > 15 && fit.batch().is_none());
    let gaps = Fitter::new().with_resamples(19).fit_gaps(&read).unwrap();
    assert!((gaps.resolution().unwrap() - 1.0 / 60.0).abs() < 1e-9);
}

#[test]
fn a_sorted_sample_is_not_taken_for_stamps() {
    let times = stamps(&RateTable::new([(0, 1.0)]).unwrap(), 300.0, 0);
    let mut gaps: Vec<f64> = times.windows(2).map(|pair| pair[1] - pair[0]).collect();
    gaps.sort_by(f64::total_cmp);
    assert!(
        time_stamp_evidence("x", &times).is_some() && time_stamp_evidence("x", &gaps).is_none()
    );
    assert!(ArrivalFitter::new().fit(&[1.0, 1.0, 2.0]).is_err());
}

#[test]
fn arrivals_at_the_same_time_each_day_keep_their_number_and_their_hours() {
    let timetables: [&[f64]; 7] = [
        &[8.0 + 10.0 / 60.0],
        &[0.0],
        &[8.0, 16.0],
        &[6.0, 18.0],
        &[9.25, 9.25, 9.25],
        &[7.1, 12.35, 23.0 + 59.0 / 60.0],
        &[std::f64::consts::PI, 10.0],
    ];
    for (hours, days) in timetables.into_iter().flat_map(|hours| [6, 400].map(|days| (hours, days)))
    {
        let day = |day: i32| hours.iter().map(move |hour| 24.0 * f64::from(day) + hour);
        let times: Vec<f64> = (0..days).flat_map(day).collect();
        let fit = ArrivalFitter::new().with_period(24.0).fit(&times).unwrap();
        let batch = times.len() as f64 / fit.times().len() as f64;
        let between = |from: f64, to: f64| batch * fit.table().expected(from.into(), to.into());
        let case = format!("{days} days of {hours:?}: {}", fit.keys());
        let near = between((hours[0] - 0.1).max(0.0), (hours[hours.len() - 1] + 1.0).min(24.0));
        for total in [between(0.0, 24.0), near] {
            // The table is printed to four digits.
            assert!((total / hours.len() as f64 - 1.0).abs() < 0.005, "{case}");
        }
    }
}

#[test]
fn stamps_that_differ_only_by_rounding_make_no_empty_step() {
    let mut times = stamps(&RateTable::new([(0, 1.0)]).unwrap(), 400.0, 0);
    times.extend((0..6).map(|i| 200.5 + 1e-12 * f64::from(i)));
    let fit = ArrivalFitter::new().with_start(0.0).with_end(400.0).fit(&times).unwrap();
    let expected = fit.table().expected(Time::ZERO, Time::new(400.0));
    assert!((expected / times.len() as f64 - 1.0).abs() < 0.005, "{}", fit.keys());
}

#[test]
fn each_fault_of_a_table_has_its_own_message() {
    let times = stamps(&RateTable::new([(0, 1.0), (100, 9.0)]).unwrap(), 200.0, 0);
    for (scale, advice) in [(1e9, "in a larger unit"), (1e-13, "in a smaller unit")] {
        let scaled: Vec<f64> = times.iter().map(|time| time * scale).collect();
        let error = ArrivalFitter::new().fit(&scaled).unwrap_err().to_string();
        assert!(error.contains(advice), "{error}");
    }
    let error = |start: f64| RateTable::new([(2.0, 1.0), (start, 1.0)]).unwrap_err().to_string();
    assert!(error(1.0).contains("out of order") && error(1e12).contains("where the clock ends"));
}
