//! The kernel, through its public API.

mod endings;
mod equivalence;
mod faults;
mod harness;
mod measures;
mod observers;
mod parameters;
mod parts;
mod port_arrays;
mod semantics;
mod streams;
mod structure;
mod time;

#[test]
fn wrong_wiring_does_not_compile() {
    trybuild::TestCases::new().compile_fail("tests/wrong_wiring/*.rs");
}
