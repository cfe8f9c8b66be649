//! Deposits and withdrawals, which change a tank's level at once.

use std::collections::VecDeque;

use devs_core::{Context, Time};
use serde::Serialize;

use super::tank::Notice;
use super::{Tank, check_quantity};
use crate::{Job, Variate};

#[derive(Debug, Clone, Serialize)]
pub(super) struct Visit {
    pub(super) job: Job,
    pub(super) amount: f64,
    pub(super) since: Time,
}

/// The jobs that wait for room, or those that wait for stock, in the order of arrival.
#[derive(Debug, Clone, Default)]
pub(super) struct Queue {
    /// Each job's amount, if one was set. Otherwise it is 1.
    pub(super) amount: Option<Variate>,
    pub(super) waiting: VecDeque<Visit>,
}

impl Queue {
    pub(super) fn first_amount(&self) -> Option<f64> {
        self.waiting.front().map(|visit| visit.amount)
    }
}

impl Tank {
    pub(super) fn add(&mut self, amount: f64, cx: &mut Context<Self>) {
        if !amount.is_finite() {
            return cx.fail(format!("`add` takes a finite number, not {amount}"));
        }
        let level = level_after(self.level, amount, self.capacity).unwrap_or_else(|| {
            let asked = self.level + amount;
            let level = asked.clamp(0.0, self.capacity);
            cx.add(
                if amount > 0.0 { Tank::SPILLED } else { Tank::SHORTFALL },
                (asked - level).abs(),
            );
            level
        });
        self.move_to(level);
    }

    fn queue(&mut self, is_deposit: bool) -> &mut Queue {
        if is_deposit { &mut self.deposits } else { &mut self.withdrawals }
    }

    pub(super) fn admit(&mut self, job: &Job, is_deposit: bool, cx: &mut Context<Self>) {
        let (job, since, capacity) = (job.received(cx.now()), cx.now(), self.capacity);
        let purpose = if is_deposit { Tank::DEPOSIT_AMOUNT } else { Tank::WITHDRAWAL_AMOUNT };
        let rule = self.queue(is_deposit).amount.as_ref();
        let amount = rule.map_or(1.0, |rule| rule.draw(purpose, Some(&job), cx));
        if let Err(error) = check_quantity("a job's amount", amount) {
            return cx.fail(error);
        }
        if amount > capacity && self.lets_jobs_wait {
            return cx.fail(format!(
                "job {} would wait for ever: its amount, {amount}, is above the capacity, {capacity}",
                job.id()
            ));
        }
        self.queue(is_deposit).waiting.push_back(Visit { job, amount, since });
        self.serve_jobs(cx);
        if !self.lets_jobs_wait
            && let Some(visit) = self.queue(is_deposit).waiting.pop_back()
        {
            cx.count(Tank::REFUSALS);
            self.outbox.push_back(Notice::Job(Tank::REFUSED, visit.job));
        }
    }

    pub(super) fn serve_jobs(&mut self, cx: &mut Context<Self>) {
        while self.serve_first(true, cx).or_else(|| self.serve_first(false, cx)).is_some() {}
    }

    fn serve_first(&mut self, is_deposit: bool, cx: &mut Context<Self>) -> Option<()> {
        let (sign, port) =
            if is_deposit { (1.0, Tank::DEPOSITED) } else { (-1.0, Tank::WITHDRAWN) };
        let change = sign * self.queue(is_deposit).first_amount()?;
        let level = level_after(self.level, change, self.capacity)?;
        let Visit { mut job, since, .. } = self.queue(is_deposit).waiting.pop_front()?;
        job.add_waited(cx.now() - since);
        cx.tally(Tank::WAIT, (cx.now() - since).as_f64());
        self.outbox.push_back(Notice::Job(port, job));
        self.move_to(level);
        Some(())
    }
}

/// The level after a change, if the tank can make all of it. Rounding is forgiven, so that three
/// withdrawals of 0.1 empty a tank that holds 0.3.
fn level_after(level: f64, change: f64, capacity: f64) -> Option<f64> {
    let (after, rounding) = (level + change, 1e-12 * level.max(change.abs()));
    if change < 0.0 && after.abs() <= rounding {
        Some(0.0)
    } else if change > 0.0 && (after - capacity).abs() <= rounding {
        Some(capacity)
    } else {
        (0.0..=capacity).contains(&after).then_some(after)
    }
}
