//! A harness for each parser, shared by the quick test and by the fuzzer in `fuzz/`.
//!
//! A harness reads its input and then uses what it read. Any input may be refused, and none may
//! cause a panic. Seeds are read from the working directory, which is the repository's root.

mod debugger;
mod expression;
mod folder;
mod journal;
mod model;
mod mutate;
mod seeds;
mod study;
mod table;
mod trace;

use std::fmt::Display;
use std::hint::black_box;

pub(crate) use self::mutate::Mutator;

pub(crate) struct Target {
    pub(crate) name: &'static str,
    pub(crate) run: fn(&[u8]),
    pub(crate) seeds: fn() -> Vec<Vec<u8>>,
    /// The pages of the book whose code words join the dictionary.
    pages: &'static [&'static str],
}

const MODEL_PAGES: &[&str] =
    &["model-files", "blocks", "tanks", "servers", "frames", "other-formalisms", "expressions"];
const STUDY_PAGES: &[&str] = &[
    "study-files",
    "failures",
    "designs",
    "selection",
    "solvers-direct",
    "solvers-evolutionary",
    "solvers-smooth",
];

macro_rules! targets {
    ($($name:ident: $pages:expr),*) => {
        [$(Target { name: stringify!($name), run: $name::run, seeds: $name::seeds, pages: $pages }),*]
    };
}

static TARGETS: [Target; 7] = targets!(
    expression: &["expressions"],
    model: MODEL_PAGES,
    study: STUDY_PAGES,
    table: &["data-files"],
    trace: &["traces"],
    journal: &[],
    debugger: &["debugger"]
);

impl Target {
    pub(crate) fn named(name: &str) -> &'static Target {
        let found = TARGETS.iter().find(|target| target.name == name);
        found.unwrap_or_else(|| panic!("there is no target `{name}`"))
    }
}

/// Words an error as a user would see it, since that can fail too.
fn accepted<T>(result: Result<T, impl Display>) -> Option<T> {
    result.map_err(|error| assert!(!error.to_string().is_empty())).ok()
}

fn show(all: impl IntoIterator<Item = impl Display>) {
    all.into_iter().for_each(|one| drop(black_box(one.to_string())));
}

/// Lets the input's length pick a setting, so that a seed can be an ordinary file.
fn pick<T: Copy>(input: &[u8], options: &[T]) -> T {
    options[input.len() % options.len()]
}
