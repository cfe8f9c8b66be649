use devs_opt::{bechhofer_constant, rinott_constant};

#[test]
fn the_constants_match_the_tables_to_their_last_digit() {
    for (p, n0, row) in [
        (0.9, 10, [1.999, 3.137, 3.746, 5.447]),
        (0.9, 20, [1.896, 2.916, 3.437, 4.793]),
        (0.9, 40, [1.852, 2.827, 3.315, 4.549]),
        (0.95, 10, [2.614, 3.693, 4.29, 6.01]),
        (0.95, 20, [2.452, 3.385, 3.875, 5.184]),
        (0.95, 40, [2.386, 3.264, 3.716, 4.886]),
    ] {
        for (k, h) in [2, 5, 10, 100].into_iter().zip(row) {
            let found = rinott_constant(k, p, n0).unwrap();
            assert!((found - h).abs() <= 5e-4, "{k}, {p}, {n0}: {found}");
        }
    }
    for (p, row) in [(0.9, [1.8124, 2.5997, 2.9829]), (0.95, [2.3262, 3.0552, 3.4182])] {
        for (k, h) in [2, 5, 10].into_iter().zip(row) {
            assert!((bechhofer_constant(k, p).unwrap() - h).abs() <= 5e-5, "{k}, {p}");
        }
    }
}

/// The values come from SciPy, by Gauss–Legendre and adaptive quadrature.
#[test]
fn the_constants_hold_six_digits_at_the_extremes() {
    for (k, p, n0, h) in [
        (10000, 0.9999, 2, 3.185694e+07),
        (10000, 0.9999, 3, 7081.088),
        (10000, 0.95, 5, 27.88934),
        (10000, 0.9999, 20, 10.72072),
        (1000, 0.95, 1000, 5.506589),
    ] {
        let found = rinott_constant(k, p, n0).unwrap();
        assert!((found / h - 1.0).abs() < 1e-6, "{k}, {p}, {n0}: {found}");
    }
    assert!((bechhofer_constant(10_000, 0.9999).unwrap() - 7.806715).abs() < 1e-6);
}

#[test]
fn two_systems_have_closed_forms() {
    // With one degree of freedom, h is a quantile of a Cauchy variable of scale 2.
    for p in [0.6, 0.95, 1.0 - 1e-8] {
        let exact = 2.0 / (std::f64::consts::PI * (1.0 - p)).tan();
        assert!((rinott_constant(2, p, 2).unwrap() / exact - 1.0).abs() < 1e-6, "{p}");
    }
    let known_variance = bechhofer_constant(2, 0.95).unwrap();
    assert!((rinott_constant(2, 0.95, 100_000_000).unwrap() - known_variance).abs() < 1e-6);
}

#[test]
fn a_guess_needs_no_replications_and_nonsense_is_refused() {
    assert_eq!(bechhofer_constant(4, 0.2).unwrap(), 0.0);
    for (k, p, n0) in [(1, 0.9, 10), (2, 1.0, 10), (2, f64::NAN, 10), (2, 0.9, 1)] {
        assert!(rinott_constant(k, p, n0).unwrap_err().is_input());
    }
}
