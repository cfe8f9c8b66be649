//! The lengths of the queues that a router chooses among.

/// Each change costs the logarithm of the number of queues, and finding the shortest costs nothing.
#[derive(Debug, Clone)]
pub(super) struct Loads {
    queues: Vec<Load>,
    /// A binary tree of lengths, each with its way. The second half is the queues, and entry i is
    /// the lesser of the entries 2i and 2i + 1, so entry 1 is the first of the shortest.
    least: Vec<(usize, usize)>,
    /// The ways that have been chosen at this instant.
    chosen: Vec<usize>,
}

#[derive(Debug, Clone, Default)]
struct Load {
    reported: usize,
    /// Jobs sent this way at this instant that the report cannot have counted.
    on_the_way: usize,
    /// Those of them that have not left the router yet.
    unsent: usize,
}

impl Loads {
    pub(super) fn new(ways: usize) -> Loads {
        let queues = vec![Load::default(); ways];
        let mut loads = Loads { queues, least: vec![(0, 0); 2 * ways], chosen: Vec::new() };
        (0..ways).for_each(|way| loads.update(way));
        loads
    }

    /// Takes the number of jobs at the end of a way.
    pub(super) fn report(&mut self, way: usize, reported: usize) {
        let load = &mut self.queues[way];
        (load.reported, load.on_the_way) = (reported, load.unsent);
        self.update(way);
    }

    /// The way to the shortest queue, which is then one job longer.
    pub(super) fn choose(&mut self) -> usize {
        let (_, way) = self.least[1];
        self.queues[way].on_the_way += 1;
        self.queues[way].unsent += 1;
        self.chosen.push(way);
        self.update(way);
        way
    }

    /// A job has left by this way, so the next report from there counts it.
    pub(super) fn sent(&mut self, way: usize) {
        self.queues[way].unsent -= 1;
    }

    /// Time has passed, so a job that no report has counted did not join its queue.
    pub(super) fn begin_instant(&mut self) {
        while let Some(way) = self.chosen.pop() {
            if std::mem::take(&mut self.queues[way].on_the_way) > 0 {
                self.update(way);
            }
        }
    }

    fn update(&mut self, way: usize) {
        let mut at = self.queues.len() + way;
        self.least[at] = (self.queues[way].reported + self.queues[way].on_the_way, way);
        while at > 1 {
            at /= 2;
            self.least[at] = self.least[2 * at].min(self.least[2 * at + 1]);
        }
    }
}
