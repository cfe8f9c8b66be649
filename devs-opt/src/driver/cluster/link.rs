//! Messages between rank 0 and the other ranks, as channels.

use std::sync::atomic::AtomicBool;
use std::thread::JoinHandle;

use crossbeam::channel::{self, Receiver, Sender};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::launch::Launch;
#[cfg(feature = "mpi")]
use super::post::start;

/// The rank that some bytes come from or go to, and the bytes.
pub(super) type Letter = (usize, Vec<u8>);

pub(super) struct Link {
    pub(super) launch: Launch,
    /// Disconnects when a rank at the other end has left.
    pub(super) inbox: Receiver<Letter>,
    /// Whether a driver is using the inbox.
    pub(super) is_taken: AtomicBool,
    outbox: Sender<Letter>,
    post: Option<JoinHandle<()>>,
}

impl Link {
    pub(super) fn open(launch: Launch) -> Result<Link, String> {
        let ((outbox, outgoing), (incoming, inbox)) = (channel::unbounded(), channel::unbounded());
        let post = Some(start(launch, outgoing, incoming)?);
        Ok(Link { launch, inbox, is_taken: false.into(), outbox, post })
    }

    pub(super) fn send(&self, rank: usize, message: &impl Serialize) {
        let bytes = postcard::to_stdvec(message).expect("every message has a known length");
        _ = self.outbox.send((rank, bytes));
    }

    /// Sends from rank 0 to all the others.
    pub(super) fn announce(&self, message: &impl Serialize) {
        (1..self.launch.size).for_each(|rank| self.send(rank, message));
    }

    /// Waits for a message. `None` means that no more sense will come.
    pub(super) fn receive<T: DeserializeOwned>(&self) -> Option<(usize, T)> {
        read(self.inbox.recv().ok()?)
    }
}

pub(super) fn read<T: DeserializeOwned>((rank, bytes): Letter) -> Option<(usize, T)> {
    Some((rank, postcard::from_bytes(&bytes).ok()?))
}

impl Drop for Link {
    fn drop(&mut self) {
        // Closing the channel ends the thread, once the other end has closed too.
        self.outbox = channel::unbounded().0;
        _ = self.post.take().map(JoinHandle::join);
    }
}

#[cfg(not(feature = "mpi"))]
fn start(launch: Launch, _: Receiver<Letter>, _: Sender<Letter>) -> Result<JoinHandle<()>, String> {
    Err(format!(
        "this program was started as {} ranks, but was built without MPI, so each would repeat \
         the same work. Build it with `--features mpi`, or start one. To run separate copies on \
         purpose, set DEVS_CLUSTER=off",
        launch.size
    ))
}
