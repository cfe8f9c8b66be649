//! The folder of a model file, and what has been read from it.

use std::any::Any;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use crate::{ArrivalLog, FileError};

type Loaded = Arc<dyn Any + Send + Sync>;

pub(super) struct Folder {
    path: PathBuf,
    /// By the file and the place of the key that names it.
    loaded: Mutex<HashMap<(PathBuf, usize), Loaded>>,
}

impl Folder {
    pub(super) fn of(model_file: &Path) -> Folder {
        let path = model_file.parent().unwrap_or(Path::new("")).to_owned();
        Folder { path, loaded: Mutex::default() }
    }

    pub(super) fn join(&self, relative: &str) -> PathBuf {
        crate::reader::locate(&self.path, relative)
    }

    /// The warnings about the tables read so far.
    pub(super) fn warnings(&self) -> Vec<FileError> {
        let loaded = self.loaded.lock().unwrap_or_else(PoisonError::into_inner);
        let logs = loaded.values().filter_map(|data| data.downcast_ref::<ArrivalLog>());
        let mut warnings: Vec<FileError> = logs.flat_map(ArrivalLog::warnings).cloned().collect();
        warnings.sort_by_cached_key(FileError::to_string);
        warnings.dedup();
        warnings
    }

    /// Reads a file once, so that every run of a study sees the same data.
    pub(super) fn load<T: Any + Send + Sync>(
        &self,
        path: PathBuf,
        key: usize,
        read: impl FnOnce(&Path) -> Result<T, FileError>,
    ) -> Result<Arc<T>, FileError> {
        let mut loaded = self.loaded.lock().unwrap_or_else(PoisonError::into_inner);
        let entry = (path, key);
        if let Some(data) = loaded.get(&entry).and_then(|data| data.clone().downcast().ok()) {
            return Ok(data);
        }
        let data = Arc::new(read(&entry.0)?);
        loaded.insert(entry, data.clone());
        Ok(data)
    }
}
