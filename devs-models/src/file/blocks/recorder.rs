//! The `recorder` type.

use devs_core::Interface;

use super::{Block, BlockType, Key, Keys, Links, Plan, key};
use crate::{FileError, Recorder};

pub(super) const TYPE: BlockType = BlockType {
    name: "recorder",
    description: "Measures expressions over the jobs that pass.",
    keys: &[
        key(
            "counts",
            None,
            "A table of measures, each the sum of an expression. A condition counts jobs.",
        ),
        key(
            "tallies",
            None,
            "A table of measures, each the mean of an expression, with its quantiles.",
        ),
    ],
    interface: || Interface::of(&Recorder::new()),
    plan: |_| Ok(Plan::through().optional().transparent()),
    build,
};

fn build(keys: &Keys<'_>, _: &Links<'_>) -> Result<Block, FileError> {
    let mut recorder = Recorder::new();
    for table in ["counts", "tallies"] {
        for entry in keys.optional(table, Key::entries)?.unwrap_or_default() {
            let add = if table == "counts" { Recorder::with_count } else { Recorder::with_tally };
            recorder = add(recorder, entry.name(), entry.variate()?);
            entry.check_measures(&recorder)?;
        }
    }
    Ok(Block::new(recorder))
}
