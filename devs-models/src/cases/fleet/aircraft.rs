//! Aircraft and the work that they need: what travels between the fleet's components.

use serde::Serialize;

/// Where an aircraft can be sent.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Place {
    Hangar,
    Squadron,
    Shop,
    Depot,
}

/// A kind of work.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Work {
    Check1,
    Check2,
    Check3,
    Check4,
    Check5,
    Check6,
    MinorRepair,
    MajorRepair,
    Turnaround,
}

impl Work {
    /// The checks, and the flight hours between two of each.
    pub(super) const CHECKS: [(Work, f64); 6] = [
        (Work::Check1, 50.0),
        (Work::Check2, 125.0),
        (Work::Check3, 250.0),
        (Work::Check4, 500.0),
        (Work::Check5, 1000.0),
        (Work::Check6, 2000.0),
    ];

    pub(super) fn place(self) -> Place {
        match self {
            Work::Check1 | Work::MinorRepair | Work::Turnaround => Place::Squadron,
            Work::Check2 | Work::Check3 | Work::MajorRepair => Place::Shop,
            Work::Check4 | Work::Check5 | Work::Check6 => Place::Depot,
        }
    }

    pub(super) fn most_mechanics(self) -> u32 {
        match self {
            Work::Turnaround => 1,
            Work::MinorRepair => 3,
            Work::Check1 | Work::Check2 | Work::Check3 | Work::MajorRepair => 4,
            Work::Check4 | Work::Check5 => 5,
            Work::Check6 => 6,
        }
    }
}

/// One piece of work on one aircraft.
#[derive(Debug, Clone, Copy, Serialize)]
pub(super) struct Task {
    pub(super) work: Work,
    pub(super) man_hours: f64,
}

#[derive(Debug, Clone, Copy, Serialize)]
pub(super) struct Aircraft {
    /// Its command, counted from 0.
    pub(super) home: u32,
    /// Its number within the command.
    pub(super) tail: u32,
    pub(super) flight_hours: f64,
    /// What is to be done before it flies again, in order: a repair, a check and the turnaround.
    pub(super) due: [Option<Task>; 3],
}

impl Aircraft {
    pub(super) fn next_task(&self) -> Option<Task> {
        self.due.iter().find_map(|task| *task)
    }

    pub(super) fn finish_task(&mut self) {
        self.due.iter_mut().find_map(Option::take);
    }

    pub(super) fn destination(&self) -> Place {
        self.next_task().map_or(Place::Hangar, |task| task.work.place())
    }
}

/// A flight, with the repair that it will make necessary.
#[derive(Debug, Clone, Copy, Default, Serialize)]
pub(super) struct Mission {
    pub(super) hours: f64,
    pub(super) repair: Option<Task>,
}

/// An aircraft that takes off.
#[derive(Debug, Clone, Copy, Serialize)]
pub(super) struct Sortie {
    pub(super) aircraft: Aircraft,
    pub(super) mission: Mission,
}
