//! The arguments that name a column of a data file.

use std::path::{Path, PathBuf};

use clap::Args;
use devs_models::{Column, DataFile};

use super::failure::Failure;

#[derive(Args)]
pub(super) struct Data {
    /// A table as a spreadsheet saves it, or - for standard input
    #[arg(value_name = "DATA")]
    data: PathBuf,
    /// The column's name, or its number from 1 [default: the only numeric one]
    #[arg(long, value_name = "NAME")]
    column: Option<String>,
}

impl Data {
    pub(super) fn path(&self) -> &Path {
        &self.data
    }

    /// The caller shows the column's warnings with its own.
    pub(super) fn read(&self) -> Result<Column, Failure> {
        Ok(DataFile::new(&self.data).column(self.column.as_deref())?)
    }
}
