use std::collections::HashSet;

use devs_core::{Replication, Stream};
use devs_models::Datum;
use devs_models::syntax::{Binding, Expression, ExpressionError, Formula, Relation};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// `x` and `y` are slots, and `two` is a constant.
fn compile(text: &str) -> Result<Formula, ExpressionError> {
    Expression::parse(text)?.compile(|name| match name {
        "x" | "desk.wait" | "größe" => Ok(Binding::Slot(0)),
        "y" | "odd name" => Ok(Binding::Slot(1)),
        "two" => Ok(Binding::Constant(2.into())),
        _ => Err(format!("unknown name `{name}`")),
    })
}

fn value(text: &str) -> Datum {
    compile(text).unwrap().value(&[3.0, 4.0][..], None).unwrap()
}

#[test]
fn operators_follow_mathematics() {
    for (text, expected) in [
        ("1 + 2 * 3", 7.0),
        ("10 - x - y", 3.0),
        ("24 / x / y", 2.0),
        ("-2^2", -4.0),
        ("2^3^2", 512.0),
        ("2^-1 + 1e-1 * 5", 1.0),
        ("-7 % x", 2.0),
        ("hypot(desk.wait, `odd name`)", 5.0),
        ("max(1, größe, two) − min(x, y)", 0.0),
        ("10 * (x < y) + exp(0) + ln(1)", 11.0),
        ("if(x > y or not true, 1, 2)", 2.0),
        ("if(x < y and y <= 4 and 'a' != \"b\", 1, 2)", 1.0),
        ("if(two > 2, exponential(-1), 6)", 6.0),
    ] {
        assert_eq!(value(text), Datum::Number(expected), "{text}");
    }
    assert_eq!(value("if(x == 3, 'yes', 'no')"), "yes".into());
}

#[test]
fn errors_point_at_the_fault() {
    for (text, offset, message) in [
        ("1 + ", 4, "found the end"),
        ("1,5", 1, "decimals take a point"),
        ("2x", 0, "2 * x"),
        ("(1 + 2", 6, "expected `)`"),
        ("1 + exponentail(2)", 4, "did you mean `exponential`"),
        ("uniform(1,5, 2)", 0, "`uniform(min, max)`"),
        ("x + z", 4, "unknown name `z`"),
        ("x + exponential(1 - two)", 4, "`exponential(-1)` needs"),
        ("x + 'a'", 4, "found the text `a`"),
        ("1 < x < 3", 6, "chained"),
        ("'open", 0, "never closed"),
    ] {
        let error = compile(text).unwrap_err();
        assert!(error.to_string().contains(message), "{text}: {error}");
        assert_eq!(error.offset(), offset, "{text}");
    }
}

#[test]
fn length_is_free_and_nesting_is_limited() {
    assert_eq!(value(&vec!["x"; 100_000].join(" + ")), 300_000.into());
    assert_eq!(value(&format!("{}x{}", "abs(".repeat(60), ")".repeat(60))), 3.into());
    for opening in ["(", "-", "not ", "2^", "abs("] {
        let error = compile(&opening.repeat(100_000)).unwrap_err();
        assert!(error.to_string().contains("nested"), "{opening}");
    }
}

#[test]
fn constants_fold_and_draws_do_not() {
    assert_eq!(compile("sqrt(two * 8)").unwrap().as_constant(), Some(&4.into()));
    assert!(compile("x + normal(0, 1)").unwrap().is_random());
    assert!(!compile("x + normal(0, two - 2)").unwrap().is_random());
    assert!(compile("uniform(0, x)").unwrap().number(&[1.0][..], None).is_err());
}

#[test]
fn truncating_a_formula_draws_again_and_gives_up_in_time() {
    let mut stream = Stream::new(1, Replication::new(0), "", "");
    let mut draw = |text| compile(text).unwrap().number(&[3.0][..], Some(&mut stream));
    assert!((0..100).all(|_| draw("truncate(x + normal(0, 9), 0)").unwrap() >= 0.0));
    assert!(draw("truncate(truncate(truncate(x * uniform(0, 1), 0), 2.99), 5)").is_err());
}

#[test]
fn constraints_split_into_linear_sides() {
    let (left, relation, right) =
        Expression::parse("2 * (x - y / 4) + 1 <= 3 * y").unwrap().split_comparison().unwrap();
    assert_eq!(
        (left.names(), relation, right.names()),
        (vec!["x", "y"], Relation::AtMost, vec!["y"])
    );
    let linear = compile("two * (x - y / 4) + 1 - -x").unwrap().linear(2).unwrap();
    assert_eq!((linear.coefficients, linear.constant), (vec![3.0, -0.5], 1.0));
    for text in ["x * y", "1 / x", "x^2", "abs(x)", "x + normal(0, 1)", "x / 0"] {
        assert_eq!(compile(text).unwrap().linear(2), None, "{text}");
    }
    assert_eq!(compile("x + y").unwrap().linear(1), None);
}

#[test]
fn a_string_is_text_unless_it_is_meant_as_an_expression() {
    let known = HashSet::from(["count"]);
    let read = |text| {
        let bind = |name: &str| known.get(name).map(|_| Binding::Slot(0)).ok_or(String::new());
        Expression::parse_or_text(text, &known)?.compile(bind)?.value(&[3.0][..], None)
    };
    for text in ["green", "don't walk", "</script>", "north-east", "N/A", "a count", "50%", ""] {
        assert_eq!(read(text), Ok(text.into()));
    }
    assert_eq!(read("count-1"), Ok(2.into()));
    assert_eq!(read("'count'"), Ok("count".into()));
    for text in ["cuont + 1", "count +", "count + other", "exponentail(1)", "uniform(1, 2"] {
        assert!(read(text).is_err(), "{text}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 3000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
    })]

    /// With `two` as a slot nothing folds, so the two ways are independent.
    #[test]
    fn folding_keeps_the_value(text in r"(-?(two|x|0|1\.5|min\(two, x\)|\(two [-+<] 1\)) (\+|-|\*|/|\^|%) ){1,6}two") {
        let slots = [3.0, 2.0];
        let unfolded = Expression::parse(&text).unwrap();
        let unfolded = unfolded.compile(|name| Ok(Binding::Slot((name == "two").into()))).unwrap();
        let [a, b] = [compile(&text).unwrap(), unfolded].map(|f| f.number(&slots[..], None).unwrap());
        prop_assert!(a == b || a.is_nan() && b.is_nan());
    }

    #[test]
    fn any_text_gives_a_value_or_an_error_inside_it(
        text in r"(x|two|é|1|0|1e308|\.|e|-|\+|\^|/|\(|\)|,|'|`| |<|=|if\(|truncate\(|gamma\(|poisson\(){0,12}"
    ) {
        let mut stream = Stream::new(1, Replication::new(0), "", "");
        if let Err(error) = compile(&text).and_then(|f| f.value(&[3.0][..], Some(&mut stream))) {
            prop_assert!(text.is_char_boundary(error.offset()));
        }
    }
}
