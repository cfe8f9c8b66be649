//! The Rust that the book's how-to and reference pages show.

mod blocks;
mod cluster;
mod harness;
mod porting;

type Fallible = Result<(), Box<dyn std::error::Error>>;
mod warnings;
