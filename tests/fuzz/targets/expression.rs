//! Parses an expression, compiles it with each kind of binding, and evaluates it.

use std::collections::HashSet;

use devs::models::syntax::{Binding, Expression};
use devs::models::{Datum, Distribution};
use devs::{Replication, Stream, Time, Value};

use super::{accepted, seeds, show};

pub(super) fn run(input: &[u8]) {
    let text = String::from_utf8_lossy(input);
    let mut stream = Stream::new(1, Replication::new(0), "", "draws");
    show(accepted(text.parse::<Time>()));
    show([Value::parse(&text)]);
    show(accepted(Expression::parse_or_text(&text, &HashSet::from(["x", "desk.wait"]))));
    if let Some(distribution) = accepted(text.parse::<Distribution>()) {
        show([&distribution]);
        show([0.0, 0.3, 1.0].map(|p| distribution.cdf(distribution.quantile(p))));
        show([(); 4].map(|()| distribution.sample(&mut stream)));
    }
    let expression = match Expression::parse(&text) {
        Ok(expression) => expression,
        Err(error) => return assert!(text.is_char_boundary(error.offset()), "{error}"),
    };
    show(expression.split_comparison().map(|(left, ..)| left));
    let slots: [Datum; 4] = [2.5.into(), 0.0.into(), "text".into(), true.into()];
    for is_constant in [false, true] {
        let formula = expression.compile(|name| {
            let slot = (name.len() + 3) % slots.len();
            Ok(if is_constant {
                Binding::Constant(slots[slot].clone())
            } else {
                Binding::Slot(slot)
            })
        });
        let Some(formula) = accepted(formula) else { continue };
        formula.linear(slots.len());
        show(accepted(formula.value(&slots[..], Some(&mut stream))));
        show(accepted(formula.truth(&slots[..], None)));
        for number in [1.0, -1.0, 1e308, f64::INFINITY, f64::NAN] {
            show(accepted(formula.number(&[number; 4][..], Some(&mut stream))));
        }
    }
}

pub(super) fn seeds() -> Vec<Vec<u8>> {
    let mut all = seeds::between(&seeds::text("book/src/expressions.md"), "`", "`");
    all.extend(seeds::literals("devs-models/tests/models/expressions.rs"));
    all.extend(seeds::literals("devs-models/tests/models/distributions.rs"));
    all.extend(seeds::toml().iter().flat_map(|file| seeds::between(file, "\"", "\"")));
    all.retain(|text| {
        text.len() < 200 && Expression::parse(text).is_ok() && text.contains(['(', ' '])
    });
    seeds::bytes(all)
}
