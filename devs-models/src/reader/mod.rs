//! Reads users' files: decodes the text, parses TOML, and says where a fault is.

mod accents;
mod digest;
mod experiment;
mod place;
mod syntax;
mod table;
mod text;
mod written;

pub use accents::{composed, locate};
pub(crate) use digest::Digest;
pub use experiment::read_experiment;
pub use place::{FileError, Place};
pub use table::{Item, Table};
pub use text::{decode, read_text};
pub(crate) use text::{decode_as, read_all, read_bytes};
pub use written::Written;
