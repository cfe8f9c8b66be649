//! The keys that servers and resources have in common.

use devs_core::Time;

use super::{Key, Keys};
use crate::blocks::Schedule;
use crate::{Costs, FileError, Interruption};

const INTERRUPTIONS: [(&str, Interruption); 4] = [
    ("finish", Interruption::Finish),
    ("none", Interruption::Finish),
    ("resume", Interruption::Resume),
    ("restart", Interruption::Restart),
];

pub(super) fn interruption(key: &Key<'_>) -> Result<Interruption, FileError> {
    key.choice(&INTERRUPTIONS)
}

/// Refuses a key that means nothing without one of some others.
pub(super) fn needs(keys: &Keys<'_>, key: &str, others: &[&str]) -> Result<(), FileError> {
    match keys.get(key) {
        Some(alone) if others.iter().all(|other| keys.get(other).is_none()) => {
            let others = others.join("` or `");
            Err(alone.error(format!("`{key}` does nothing without `{others}`: add that too")))
        }
        _ => Ok(()),
    }
}

/// Reads `schedule` and `period`. `fixed` is the key that a schedule takes the place of.
pub(super) fn schedule(keys: &Keys<'_>, fixed: &str) -> Result<Option<Schedule>, FileError> {
    keys.not_both(fixed, "schedule")?;
    needs(keys, "period", &["schedule"])?;
    needs(keys, "shift_end", &["schedule"])?;
    let Some(list) = keys.get("schedule") else { return Ok(None) };
    let (mut entries, mut culprit) = (Vec::<(Time, usize)>::new(), list);
    for entry in list.list()? {
        let form = format!("`[time, {fixed}]`, as in `[[0, 2], [240, 1]]`");
        let [start, capacity] = entry.tuple(&form)?;
        let time = start.time()?;
        let is_late = entries.last().is_some_and(|&(earlier, _)| earlier >= time);
        entries.push((time, capacity.count()?));
        if is_late {
            culprit = start;
            break;
        }
    }
    let schedule = Schedule::new(entries).map_err(|error| culprit.error(error))?;
    Ok(Some(match keys.get("period") {
        Some(period) => schedule.repeating(period.time()?).map_err(|error| period.error(error))?,
        None => schedule,
    }))
}

pub(super) fn costs(key: &Key<'_>) -> Result<Costs, FileError> {
    let table = key.table(&["busy", "idle", "waiting", "use"])?;
    let amount = |name| match table.get(name) {
        None => Ok(0.0),
        Some(cost) if cost.number()?.is_finite() => cost.number(),
        Some(cost) => Err(cost.error("a cost must be a finite number")),
    };
    let costs = Costs::new().with_busy(amount("busy")?).with_idle(amount("idle")?);
    Ok(costs.with_waiting(amount("waiting")?).with_use(amount("use")?))
}
