//! The analysis of a column, against reference values and on awkward data.

use devs_core::{Replication, Stream};
use devs_opt::WarningKind;
use devs_opt::analysis::{Analysis, Findings, HalfWidth, Interval, Side, mser5};

#[track_caller]
fn assert_bounds(interval: Interval, expected: [f64; 2], tolerance: f64) {
    let found = [interval.low(), interval.high()].map(Option::unwrap);
    assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= tolerance), "{found:?}");
}

fn uniforms(count: usize) -> Vec<f64> {
    let mut stream = Stream::new(1, Replication::new(0), "", "data");
    (0..count).map(|_| stream.uniform()).collect()
}

fn kinds(findings: &Findings) -> Vec<WarningKind> {
    findings.warnings().iter().map(|warning| warning.kind()).collect()
}

fn steady() -> Analysis {
    Analysis::new().with_steady_state(true)
}

#[test]
fn a_mean_from_its_summary() {
    assert_bounds(
        Interval::of_mean(200, 2.07, 1.21, 0.9, Side::Both).unwrap(),
        [1.93, 2.21],
        0.005,
    );
    // One side at 95% is an end of the interval at 90%.
    let lower = Interval::of_mean(200, 2.07, 1.21, 0.95, Side::Lower).unwrap();
    assert!((lower.low().unwrap() - 1.93).abs() < 0.005 && lower.high().is_none());
    assert!(Interval::of_mean(1, 2.07, 1.21, 0.9, Side::Both).is_err());
}

#[test]
fn proportions_and_quantiles_match_the_binomial_law() {
    let events = |hits: usize, n: usize| {
        let values: Vec<f64> = (0..n).map(|index| f64::from(index < hits)).collect();
        Analysis::new().of(&values).unwrap().proportion().unwrap().1
    };
    assert_bounds(events(0, 20), [0.0, 1.0 - 0.025f64.powf(0.05)], 1e-9);
    assert_bounds(events(20, 20), [0.025f64.powf(0.05), 1.0], 1e-9);
    assert_bounds(events(3, 20), [0.032071, 0.378927], 1e-6);
    assert_bounds(events(500_000, 1_000_000), [0.4990195, 0.5009805], 1e-6);

    // The median of 100 lies between the 40th and the 61st.
    let ranks: Vec<f64> = (1..=100).rev().map(f64::from).collect();
    let found = Analysis::new().with_quantile(0.5).with_quantile(0.99).of(&ranks).unwrap();
    let found: Vec<_> = found.quantiles().collect();
    assert_bounds(found[0].1, [40.0, 61.0], 0.0);
    assert_eq!((found[0].1.value(), found[1].1.high()), (50.5, None));
}

#[test]
fn a_transient_is_deleted_whatever_its_shape() {
    let shapes: [fn(f64) -> f64; 3] = [
        |row| 5.0 * (-row / 100.0).exp(),
        |row| f64::from(row < 400.0),
        |row| -8.0 * (-row / 100.0).exp() * (row / 30.0).cos(),
    ];
    for shape in shapes {
        let rows = uniforms(20_000).into_iter().zip(0..);
        let values: Vec<f64> = rows.map(|(noise, row)| noise + shape(f64::from(row))).collect();
        let found = steady().of(&values).unwrap();
        // Each falls below the noise of a block, 0.13, between rows 350 and 420.
        assert!(
            (280..800).contains(&found.warmup()) && found.warmup() == mser5(&values),
            "{}",
            found.warmup()
        );
        assert!(found.warnings().is_empty() && (found.mean().value() - 0.5).abs() < 0.007);
    }
}

#[test]
fn a_drift_and_a_short_series_are_flagged() {
    let drift: Vec<f64> =
        uniforms(5000).iter().zip(0..).map(|(x, row)| x + f64::from(row) / 1e3).collect();
    assert_eq!(kinds(&steady().of(&drift).unwrap()), [WarningKind::Unsettled]);
    assert_eq!(kinds(&steady().with_warmup(10).of(&drift).unwrap()), [WarningKind::Correlated]);
    assert_eq!(kinds(&Analysis::new().of(&drift).unwrap()), [WarningKind::Correlated]);
    assert!(!steady().of(&uniforms(30)).unwrap().steady_state().unwrap().is_sound());
}

#[test]
fn magnitude_and_offset_change_nothing() {
    let values = uniforms(1000);
    for analysis in [Analysis::new(), steady()] {
        let half = |values: &[f64]| analysis.of(values).unwrap().estimate().half_width().unwrap();
        for (scale, offset) in [(1e200, 0.0), (1e-200, 0.0), (-1.0, 1e9)] {
            let moved: Vec<f64> = values.iter().map(|x| x * scale + offset).collect();
            assert!((half(&moved) / f64::abs(scale) / half(&values) - 1.0).abs() < 1e-4, "{scale}");
        }
    }
}

#[test]
fn few_equal_missing_and_wrong_values() {
    for analysis in [Analysis::new(), steady()] {
        let analysis = analysis
            .with_quantile(0.5)
            .with_proportion_above(0.3)
            .with_half_width(HalfWidth::Relative(0.1));
        for count in 1..100 {
            let found = analysis.of(&uniforms(count)).unwrap();
            assert_eq!(found.estimate().half_width().is_some(), count > 1);
        }
        let constant = analysis.of(&[0.1; 500]).unwrap();
        assert_bounds(constant.mean(), [0.1, 0.1], 0.0);
        assert!(constant.warnings().is_empty() && constant.warmup() == 0);
        let gappy = analysis.of(&[1.0, f64::NAN, 3.0]).unwrap();
        assert_eq!((gappy.mean().value(), kinds(&gappy)[0]), (2.0, WarningKind::Missing));
        for wrong in [&[][..], &[f64::NAN], &[1.0, f64::INFINITY]] {
            assert!(analysis.of(wrong).unwrap_err().is_input());
        }
        assert!(analysis.with_warmup(2).of(&[1.0, 2.0]).is_err());
    }
}
