//! The one thread that calls MPI.
//!
//! MPI's blocking calls spin, which would take a core from the replications. So this thread polls,
//! and sleeps the longer the quieter things have been.

use std::iter::once;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use crossbeam::channel::{self, Receiver, RecvTimeoutError, Sender};
use mpi::Threading;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, Destination, MatchedReceiveVec, Source};

use super::launch::Launch;
use super::link::Letter;

const SHORTEST_PAUSE: Duration = Duration::from_micros(20);
const LONGEST_PAUSE: Duration = Duration::from_millis(2);
/// A pause is the time since the last message, divided by this.
const QUIET_PER_PAUSE: u32 = 32;

/// Starts MPI, and carries letters until `outgoing` and the ranks at the other end have closed.
pub(super) fn start(
    launch: Launch,
    outgoing: Receiver<Letter>,
    incoming: Sender<Letter>,
) -> Result<JoinHandle<()>, String> {
    let (report, joined) = channel::bounded(1);
    let work = move || {
        let Some((universe, _)) = mpi::initialize_with_threading(Threading::Funneled) else {
            return;
        };
        let world = universe.world();
        let found = Launch { rank: world.rank() as usize, size: world.size() as usize };
        _ = report.send(found);
        if found == launch {
            let (incoming, last) = (Some(incoming), Instant::now());
            Post { world, incoming, closed: 0, last }.carry(launch, &outgoing);
        }
    };
    let thread = thread::Builder::new().name("devs-mpi".into()).spawn(work);
    let thread = thread.map_err(|error| format!("MPI's thread cannot start: {error}"))?;
    let reason = match joined.recv() {
        Ok(found) if found == launch => return Ok(thread),
        Ok(found) => format!(
            "the launcher started {} ranks, but MPI connects {}. Use the `mpirun` of the MPI that \
             this program was built with, or give `srun` the right `--mpi`",
            launch.size, found.size
        ),
        Err(_) => "MPI was started before in this process: join the cluster once".into(),
    };
    _ = thread.join();
    Err(reason)
}

struct Post {
    world: SimpleCommunicator,
    incoming: Option<Sender<Letter>>,
    /// How many ranks have sent their last letter, which is an empty one.
    closed: usize,
    last: Instant,
}

impl Post {
    fn carry(mut self, launch: Launch, outgoing: &Receiver<Letter>) {
        loop {
            self.collect();
            match outgoing.recv_timeout(self.pause()) {
                Ok(first) => self.send(&Vec::from_iter(once(first).chain(outgoing.try_iter()))),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => break,
            }
        }
        // MPI may end only when every letter has been received.
        let peers = if launch.rank == 0 { 1..launch.size } else { 0..1 };
        self.send(&Vec::from_iter(peers.clone().map(|rank| (rank, Vec::new()))));
        while self.closed < peers.len() {
            thread::sleep(self.pause());
            self.collect();
        }
    }

    fn pause(&self) -> Duration {
        (self.last.elapsed() / QUIET_PER_PAUSE).clamp(SHORTEST_PAUSE, LONGEST_PAUSE)
    }

    fn collect(&mut self) {
        // A probe that finds nothing may itself bring a letter in, which a second one finds.
        let probe = || self.world.any_process().immediate_matched_probe();
        while let Some(found) = probe().or_else(probe) {
            let (bytes, status) = found.matched_receive_vec::<u8>();
            self.last = Instant::now();
            if bytes.is_empty() {
                self.closed += 1;
                self.incoming = None;
            } else if let Some(incoming) = &self.incoming {
                _ = incoming.send((status.source_rank() as usize, bytes));
            }
        }
    }

    /// Goes on receiving meanwhile, or two ranks with long letters would wait for each other.
    fn send(&mut self, letters: &[Letter]) {
        self.last = Instant::now();
        mpi::request::scope(|scope| {
            let mut pending = Vec::from_iter(letters.iter().map(|(rank, bytes)| {
                self.world.process_at_rank(*rank as i32).immediate_send(scope, &bytes[..])
            }));
            loop {
                pending = pending.into_iter().filter_map(|request| request.test().err()).collect();
                if pending.is_empty() {
                    break;
                }
                self.collect();
                thread::sleep(self.pause());
            }
        });
    }
}
