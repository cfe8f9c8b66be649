//! An open journal: its lock, its records and its way to the disk.

use std::collections::HashMap;
use std::fs::{self, File, TryLockError};
use std::io::{self, BufReader, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use super::line::{digest, field, seal, unseal};
use super::record::{self, Record};
use super::scan::{Fault, scan};
use super::{Identity, header, locked};
use crate::{Error, Observation, Trial};

/// A power cut loses at most the replications that finished within this time before it.
const SYNC_PERIOD: Duration = Duration::from_secs(1);

pub(crate) struct Store {
    path: PathBuf,
    /// Of the records that were there at the start. New ones take no memory.
    places: HashMap<u64, (u64, u32)>,
    writer: Mutex<Writer>,
    /// A failure that was recorded under other limits is not recalled.
    limits: String,
    /// The lists of measures' names.
    lists: Mutex<Vec<Arc<[String]>>>,
    disk: Arc<Disk>,
    syncer: Option<(Sender<()>, JoinHandle<()>)>,
    pub(super) reused: AtomicU64,
}

struct Writer {
    file: File,
    length: u64,
    /// Whether the file's cursor is at `length`.
    is_at_end: bool,
}

struct Disk {
    file: File,
    is_behind: AtomicBool,
    /// After one failure nothing more is written, so that only the last line can be torn.
    failure: Mutex<Option<String>>,
}

impl Disk {
    fn sync(&self) {
        if self.is_behind.swap(false, Relaxed)
            && let Err(error) = self.file.sync_data()
        {
            locked(&self.failure).get_or_insert(error.to_string());
        }
    }
}

impl Store {
    /// Opens or creates the file. One that is refused is left as it was.
    pub(super) fn open(path: &Path, identity: &Identity) -> Result<Store, Error> {
        let refused = |why: String| Error::Invalid(format!("the journal {} {why}", path.display()));
        let unusable = |error: io::Error| refused(format!("cannot be opened: {error}"));
        if fs::metadata(path).is_ok_and(|found| !found.is_file()) {
            return Err(refused("is not an ordinary file: name one".into()));
        }
        let mut options = File::options();
        let file = options.read(true).write(true).create(true).open(path).map_err(unusable)?;
        file.try_lock().map_err(|error| match error {
            TryLockError::WouldBlock => {
                refused("is in use by another process: wait for it, or name another file".into())
            }
            TryLockError::Error(error) => refused(format!(
                "cannot be locked: {error}. Put it on a file system that has locks"
            )),
        })?;
        let contents = scan(BufReader::new(&file)).map_err(|fault| match fault {
            Fault::Unreadable(error) => unusable(error),
            Fault::Foreign => refused("is some other file, not a journal: name a new one".into()),
            Fault::OtherFormat(reason) => refused(reason),
            Fault::Damaged(1) => refused("is damaged at line 1: restore it, or name a new file".into()),
            Fault::Damaged(line) => refused(format!(
                "is damaged at line {line}. Restore it, name a new file, or delete that line to keep the rest"
            )),
        })?;
        if let Some(reason) = contents.header.as_ref().and_then(|header| header.refusal(identity)) {
            return Err(refused(reason));
        }
        if file.metadata().map_err(unusable)?.len() != contents.length {
            file.set_len(contents.length).map_err(unusable)?;
        }
        let disk = Arc::new(Disk {
            file: file.try_clone().map_err(unusable)?,
            is_behind: false.into(),
            failure: None.into(),
        });
        let store = Store {
            path: path.to_owned(),
            places: contents.places,
            limits: identity.1.clone(),
            writer: Writer { file, length: contents.length, is_at_end: false }.into(),
            lists: contents.lists.into(),
            syncer: Some(keep_synced(disk.clone()).map_err(unusable)?),
            disk,
            reused: 0.into(),
        };
        if contents.header.is_none() {
            store.append(&header::line(identity))?;
            store.disk.sync();
            // The folder holds the file's name. Not every system lets one be opened.
            let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
            _ = File::open(folder.unwrap_or(Path::new("."))).and_then(|folder| folder.sync_all());
        }
        Ok(store)
    }

    pub(super) fn held(&self) -> u64 {
        self.places.len() as u64
    }

    /// The observation of a trial that had finished before the journal was opened.
    pub(crate) fn recall(&self, trial: &Trial) -> Result<Option<Observation>, Error> {
        if self.places.is_empty() {
            return Ok(None);
        }
        let key = record::key(trial);
        let Some(&(start, length)) = self.places.get(&digest(&key)) else { return Ok(None) };
        let mut line = vec![0; length as usize];
        let mut writer = locked(&self.writer);
        writer.is_at_end = false;
        let read = writer.file.seek(SeekFrom::Start(start)).and(writer.file.read_exact(&mut line));
        drop(writer);
        let is_sound = read.is_ok() && unseal(&line).is_some();
        if is_sound && record::key_of(&line) != Some(&key) {
            return Ok(None);
        }
        let observation = match record::read(&line, &locked(&self.lists)).filter(|_| is_sound) {
            Some(Record::Observed(observation)) => observation,
            Some(Record::Failed { why, limits }) if limits == self.limits => {
                Observation::failed(&why)
            }
            Some(Record::Failed { .. }) => return Ok(None),
            None => {
                let (path, number) = (self.path.display(), trial.replication.number());
                return Err(Error::Invalid(format!(
                    "the journal {path} is damaged in replication {number}, at byte {start}: \
                     restore it, or name a new file"
                )));
            }
        };
        self.reused.fetch_add(1, Relaxed);
        Ok(Some(observation))
    }

    /// Hands a finished replication to the system, where it outlives this process.
    pub(crate) fn record(&self, trial: &Trial, observation: &Observation) -> Result<(), Error> {
        let mut line = record::key(trial);
        match observation.failure() {
            Some(why) => record::fail(&mut line, why, &self.limits),
            None => record::complete(&mut line, self.number_of(&observation.names)?, observation),
        }
        seal(&mut line);
        self.append(&line)
    }

    fn number_of(&self, names: &Arc<[String]>) -> Result<usize, Error> {
        let mut lists = locked(&self.lists);
        if let Some(number) = lists.iter().rposition(|known| known == names) {
            return Ok(number);
        }
        let mut line = Vec::new();
        field(&mut line, "measures", &lists.len());
        field(&mut line, "names", names);
        seal(&mut line);
        self.append(&line)?;
        lists.push(names.clone());
        Ok(lists.len() - 1)
    }

    fn append(&self, line: &[u8]) -> Result<(), Error> {
        let mut writer = locked(&self.writer);
        let mut failure = locked(&self.disk.failure);
        if failure.is_none() {
            *failure = writer.append(line).err().map(|error| error.to_string());
            self.disk.is_behind.store(true, Relaxed);
        }
        failure.as_ref().map_or(Ok(()), |reason| {
            Err(Error::Journal(format!(
                "the journal {} could not be written: {reason}. What it holds is safe: make room, \
                 and run the same again",
                self.path.display()
            )))
        })
    }
}

impl Writer {
    fn append(&mut self, line: &[u8]) -> io::Result<()> {
        if !std::mem::replace(&mut self.is_at_end, true) {
            self.file.seek(SeekFrom::Start(self.length))?;
        }
        self.file.write_all(line)?;
        self.length += line.len() as u64;
        Ok(())
    }
}

/// A thread of its own waits for the disk, so that no replication does.
fn keep_synced(disk: Arc<Disk>) -> io::Result<(Sender<()>, JoinHandle<()>)> {
    let (done, wait) = mpsc::channel();
    let syncer = thread::Builder::new().name("devs-journal".into()).spawn(move || {
        while wait.recv_timeout(SYNC_PERIOD) == Err(RecvTimeoutError::Timeout) {
            disk.sync();
        }
        disk.sync();
    })?;
    Ok((done, syncer))
}

impl Drop for Store {
    fn drop(&mut self) {
        if let Some((done, syncer)) = self.syncer.take() {
            drop(done);
            _ = syncer.join();
        }
        // A child process that is being started shares the descriptor, and would hold the lock.
        _ = self.disk.file.unlock();
    }
}
