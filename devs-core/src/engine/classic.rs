//! Classic DEVS on the flat coordinator: select over the whole tree, and one value per receiver.

use super::group::Groups;
use super::id_set::IdSet;
use super::kernel::{Fault, Kernel};
use super::layout::INPUTS;
use super::pool::Letter;
use crate::{Structure, Time};

/// The imminent models, which wait here by rank until select picks them. A member is stale once
/// an input has moved its t_next.
#[derive(Clone)]
pub(super) struct Contest {
    ranks: IdSet,
    children: Vec<u32>,
}

impl Contest {
    pub(super) fn new(structure: &Structure) -> Contest {
        Contest { ranks: IdSet::with_bound(structure.len() as usize), children: Vec::new() }
    }

    /// Takes in the kernel's `due`. They are not to fire yet, so they lose their flag.
    pub(super) fn admit(&mut self, structure: &Structure, kernel: &mut Kernel) {
        let ranks = structure.ranks();
        for id in kernel.due.drain(..) {
            kernel.nodes[id as usize].flags = 0;
            self.ranks.insert(ranks.of_id[id as usize]);
        }
    }

    /// The imminent model of the lowest rank that is `from` or more.
    pub(super) fn first(
        &mut self,
        structure: &Structure,
        kernel: &Kernel,
        from: u32,
    ) -> Option<u32> {
        loop {
            let rank = self.ranks.first_from(from)?;
            let id = structure.ranks().ids[rank as usize];
            if kernel.nodes[id as usize].t_next == kernel.services.now {
                return Some(id);
            }
            self.ranks.remove(rank);
        }
    }

    /// Removes and returns the model that the hierarchy's select functions pick.
    pub(super) fn pick(&mut self, structure: &Structure, kernel: &mut Kernel) -> u32 {
        let ranks = structure.ranks();
        let mut winner = self.first(structure, kernel, 0).expect("the step has an imminent model");
        // Above the outermost function, the orders have already chosen.
        if let Some(&Some(decider)) = ranks.deciders.get(winner as usize) {
            winner = decider;
            while let Some(wiring) = structure.wiring(winner) {
                self.list_imminent_children(structure, kernel, winner);
                kernel.services.current = winner;
                winner = structure.select(wiring, &self.children);
            }
        }
        self.ranks.remove(ranks.of_id[winner as usize]);
        winner
    }

    fn list_imminent_children(&mut self, structure: &Structure, kernel: &Kernel, parent: u32) {
        let rank = |id: u32| structure.ranks().of_id[id as usize];
        self.children.clear();
        let mut from = rank(parent);
        while let Some(mut id) = self.first(structure, kernel, from) {
            if !structure.subtree(parent).contains(&id) {
                break;
            }
            while structure.entry(id).parent != parent {
                id = structure.entry(id).parent;
            }
            self.children.push(id);
            from = rank(id) + structure.subtree(id).len() as u32;
        }
        self.children.sort_unstable();
    }

    pub(super) fn next_time(
        &mut self,
        structure: &Structure,
        groups: &Groups,
        kernel: &mut Kernel,
    ) -> Time {
        let later = kernel.next_in_wheel(groups);
        if kernel.due.is_empty() && self.first(structure, kernel, 0).is_none() {
            later
        } else {
            kernel.services.now
        }
    }
}

/// Checks that a receiver has one value. If it has more, that is a fault and it makes no transition.
pub(super) fn has_one_value(structure: &Structure, kernel: &mut Kernel, id: u32) -> bool {
    let layout = structure.layout(id).expect("receivers are atomic");
    let bags = layout.range(INPUTS, kernel.nodes[id as usize].slot);
    let post = &kernel.post;
    if post.bags_in_use(id, bags.clone()).map(|bag| post.bags[bag].len).sum::<u32>() == 1 {
        return true;
    }
    const MOST_NAMED: usize = 10;
    let inputs = &structure.interface(id).inputs;
    let values = post.bags[bags].iter().enumerate().flat_map(|(port, bag)| {
        (0..bag.len).map(move |n| {
            let pool = layout.pool(INPUTS, inputs.key(port).entry);
            let value =
                post.data(Letter { pool, index: post.nth_in_bag(bag, n).expect("n is in range") });
            format!("{value} on `{}`", inputs.ports[port].name())
        })
    });
    let mut values: Vec<String> = values.take(MOST_NAMED + 1).collect();
    if let Some(last) = values.get_mut(MOST_NAMED) {
        "and more".clone_into(last);
    }
    kernel.services.current = id;
    kernel.services.fail(Fault::Collision(values));
    false
}
