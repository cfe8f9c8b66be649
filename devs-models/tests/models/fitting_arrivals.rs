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
