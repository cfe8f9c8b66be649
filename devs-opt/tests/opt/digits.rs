//! Estimates and intervals are written with the digits that their half-widths need.

use devs_opt::analysis::{Analysis, Findings};

/// The half-width is 12.706 times the `step`.
fn around(mean: f64, step: f64) -> Findings {
    Analysis::new().of(&[mean - step, mean + step]).unwrap()
}

#[test]
fn a_narrow_interval_far_from_zero_keeps_its_width() {
    for (mean, step, estimate, interval) in [
        (1_700_000_003.0, 0.01, "1700000003.00 ± 0.13", "1700000002.87 to 1700000003.13"),
        (-1.7e12, 0.25, "-1700000000000.0 ± 3.2", "-1700000000003.2 to -1699999999996.8"),
        (1000.0, 1e-5, "1000.00000 ± 0.00013", "999.99987 to 1000.00013"),
        (1.234_567_8e-8, 1e-16, "1.2345678e-8 ± 1.3e-15", "1.23456767e-8 to 1.23456793e-8"),
        (27.0, 0.1, "27.0 ± 1.3", "25.7294 to 28.2706"),
    ] {
        let found = around(mean, step);
        assert_eq!([found.estimate().to_string(), found.mean().to_string()], [estimate, interval]);
    }
}

#[test]
fn rounding_errors_are_not_shown_as_a_width() {
    assert_eq!(around(0.75, 2e-16).estimate().to_string(), "0.75 ± 0");
}
