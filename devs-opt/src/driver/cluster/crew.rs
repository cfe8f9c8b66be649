//! The other ranks, as rank 0's pool sees them.

use std::collections::{BTreeMap, HashMap};
use std::iter::once;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::thread::{self, JoinHandle};

use crossbeam::channel::{self, Sender};

use super::dispatch::{Dispatcher, lost_rank};
use super::link::Link;
use super::wire::{Command, Greeting, Reply};
use crate::driver::pool::Invitation;
use crate::{Error, Identity, Objective, maths};

pub(in crate::driver) struct Crew {
    /// Of rank 0.
    pub(super) own_threads: usize,
    /// Of all the other ranks together.
    pub(in crate::driver) threads: usize,
    /// Or why the ranks cannot work together.
    dispatcher: Result<(Sender<Invitation>, JoinHandle<()>), String>,
}

impl Crew {
    /// Waits for every rank, and starts them if they all hold the same study.
    pub(super) fn gather(link: &Arc<Link>, own: &Greeting, objective: Arc<dyn Objective>) -> Crew {
        let refused = |reason| Crew { own_threads: 1, threads: 0, dispatcher: Err(reason) };
        if link.is_taken.swap(true, Relaxed) {
            return refused("the cluster still serves another driver: drop that one first".into());
        }
        let mut dispatcher = Dispatcher::new(link.clone(), objective);
        let threads = match greetings(link, own) {
            Ok(others) => threads(&Vec::from_iter(once(own).chain(&others))),
            Err(reason) => return refused(reason),
        };
        for (rank, &threads) in threads.iter().enumerate().skip(1) {
            link.send(rank, &Command::Start { threads });
        }
        dispatcher.employ(&threads);
        let (invite, invitations) = channel::unbounded();
        let thread = thread::Builder::new().name("devs-dispatch".into());
        match thread.spawn(move || dispatcher.run(&invitations)) {
            Ok(thread) => Crew {
                own_threads: threads[0],
                threads: threads[1..].iter().sum(),
                dispatcher: Ok((invite, thread)),
            },
            Err(error) => refused(format!("a thread for the cluster cannot start: {error}")),
        }
    }

    pub(in crate::driver) fn check(&self) -> Result<(), Error> {
        match &self.dispatcher {
            Ok((_, thread)) if thread.is_finished() => Err(lost_rank()),
            Ok(_) => Ok(()),
            Err(reason) => Err(Error::Invalid(reason.clone())),
        }
    }

    pub(in crate::driver) fn invite(&self, invitation: Invitation) {
        if let Ok((invite, _)) = &self.dispatcher {
            _ = invite.send(invitation);
        }
    }
}

impl Drop for Crew {
    fn drop(&mut self) {
        if let Ok((invite, thread)) = std::mem::replace(&mut self.dispatcher, Err(String::new())) {
            drop(invite);
            _ = thread.join();
        }
    }
}

/// The greetings of ranks 1 and up, or the fault of the first that has one.
fn greetings(link: &Link, own: &Greeting) -> Result<Vec<Greeting>, String> {
    let replies: Option<BTreeMap<usize, Reply>> =
        (1..link.launch.size).map(|_| link.receive()).collect();
    let replies = replies.ok_or("a rank left before it began: start the same program on all")?;
    let checked = |(rank, reply)| match reply {
        Reply::Ready(theirs) => match mismatch(own, &theirs) {
            None => Ok(theirs),
            Some(mismatch) => Err(format!("rank {rank} on `{}` {mismatch}", theirs.place.0)),
        },
        Reply::Declined(reason) => Err(format!("rank {rank} cannot take part: {reason}")),
        _ => Err(format!("rank {rank} is out of step: start the same program on all")),
    };
    replies.into_iter().map(checked).collect()
}

/// Why another rank's replications would not be those of rank 0, if they would not.
fn mismatch(own: &Greeting, theirs: &Greeting) -> Option<String> {
    if let Some(changes) =
        Identity::of(theirs.facts.clone()).changes(&Identity::of(own.facts.clone()))
    {
        return Some(format!(
            "holds another study than rank 0: {changes}. Give every rank the same program, files \
             and flags"
        ));
    }
    maths::conflict(&own.maths, &theirs.maths).map(|conflict| format!("has {conflict}"))
}

/// Each rank's threads. Ranks that may use the same cores divide them.
fn threads(ranks: &[&Greeting]) -> Vec<usize> {
    let mut sharers = HashMap::new();
    ranks.iter().for_each(|rank| *sharers.entry(&rank.place).or_insert(0) += 1);
    let mut taken = HashMap::new();
    let mut share = |rank: &Greeting| {
        // Each takes its part of the cores that are left, so that an odd one is used too.
        let (before, cores) = taken.entry(rank.place.clone()).or_insert((0, rank.cores));
        let share = *cores / (sharers[&rank.place] - *before);
        (*before, *cores) = (*before + 1, *cores - share);
        share.max(1)
    };
    ranks.iter().map(|rank| rank.threads.unwrap_or_else(|| share(rank))).collect()
}

#[cfg(test)]
mod tests {
    use super::{Greeting, Identity, mismatch, threads};

    #[test]
    fn a_rank_with_another_maths_library_is_told_apart() {
        let greeting = || Greeting::new(Identity::new(), None);
        assert_eq!(mismatch(&greeting(), &greeting()), None);
        let other = Greeting { maths: "0".into(), ..greeting() };
        assert!(mismatch(&greeting(), &other).unwrap().contains("another maths library"));
    }

    #[test]
    fn ranks_divide_the_cores_that_they_share() {
        let rank = |host: &str, allowed: &str, cores, threads| Greeting {
            facts: Default::default(),
            maths: String::new(),
            place: (host.into(), allowed.into()),
            cores,
            threads,
        };
        let (socket, core) = (rank("a", "0-7", 8, None), rank("a", "8", 1, None));
        let (alone, told) = (rank("b", "0-7", 8, None), rank("c", "0-7", 8, Some(20)));
        let ranks = [&socket, &socket, &socket, &core, &core, &alone, &told];
        assert_eq!(threads(&ranks), [2, 3, 3, 1, 1, 8, 20]);
    }
}
