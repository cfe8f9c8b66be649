//! What a process can ask for. A future cannot borrow the model, so it leaves a request and yields.

use std::fmt;
use std::future::poll_fn;
use std::marker::PhantomData;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::Poll;

use devs_core::{Context, Input, Message, Output, Ports, Purpose, Time};

use super::world::{Value, Wait, World};
use crate::Distribution;

/// Gives its reply at once, or suspends the process.
type Request<M> = Box<dyn FnOnce(&mut World<M>, &mut Context<M>) -> Option<Value> + Send>;

pub(super) struct Exchange<M> {
    pub(super) now: Time,
    pub(super) requests: Vec<Request<M>>,
    pub(super) reply: Option<Value>,
}

/// Units that the processes of one model seize and release, first come first served.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Pool(usize);

/// Items that the processes of one model put and take, first in first out.
pub struct Queue<T>(usize, PhantomData<fn(T) -> T>);

/// A process's way to the clock, to its model of type `M` and to the other processes.
///
/// Await one of its futures at a time, and no other kind. To do two things at once, spawn.
pub struct Process<M>(Arc<Mutex<Exchange<M>>>);

impl<M: Ports> Process<M> {
    pub(super) fn new() -> Process<M> {
        let exchange = Exchange { now: Time::ZERO, requests: Vec::new(), reply: None };
        Process(Arc::new(Mutex::new(exchange)))
    }

    pub(super) fn exchange(&self) -> MutexGuard<'_, Exchange<M>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The reply, or nothing if the process was resumed without one.
    async fn ask<T: 'static>(
        &self,
        request: impl FnOnce(&mut World<M>, &mut Context<M>) -> Option<Value> + Send + 'static,
    ) -> Option<T> {
        self.exchange().requests.push(Box::new(request));
        let mut has_yielded = false;
        poll_fn(|_| match std::mem::replace(&mut has_yielded, true) {
            true => Poll::Ready(()),
            false => Poll::Pending,
        })
        .await;
        Some(*self.exchange().reply.take()?.downcast().ok()?)
    }

    async fn at_once<T: Send + 'static>(
        &self,
        action: impl FnOnce(&mut World<M>, &mut Context<M>) -> T + Send + 'static,
    ) -> T {
        let reply = self.ask(|world, cx| Some(Box::new(action(world, cx)))).await;
        reply.expect("a request that takes no time has a reply")
    }

    /// The present time.
    pub fn now(&self) -> Time {
        self.exchange().now
    }

    /// Uses the model's state, streams and measures. No other process runs meanwhile.
    pub async fn with<T: Send + 'static>(
        &self,
        action: impl FnOnce(&mut M, &mut Context<M>) -> T + Send + 'static,
    ) -> T {
        self.at_once(|world, cx| action(&mut world.model, cx)).await
    }

    /// Draws a number from one of the model's streams.
    pub async fn draw(&self, purpose: Purpose<M>, distribution: &Distribution) -> f64 {
        let distribution = distribution.clone();
        self.with(move |_, cx| distribution.sample(cx.stream(purpose))).await
    }

    /// Lets time pass. A negative duration fails the run.
    pub async fn hold(&self, duration: impl Into<Time>) {
        let duration = duration.into();
        self.ask::<()>(move |world, cx| {
            world.agenda.schedule(duration, world.running);
            world.suspend(Wait::Hold(cx.now() + duration))
        })
        .await;
    }

    /// Waits until the model's state meets a condition, which is tried whenever a process pauses.
    pub async fn wait_until(&self, condition: impl Fn(&M) -> bool + Clone + Send + 'static) {
        // Another process that woke first may have made it false again.
        loop {
            let condition = condition.clone();
            let reply = self.ask::<()>(move |world, _| {
                if condition(&world.model) {
                    return Some(Box::new(()));
                }
                world.conditions.push((world.running, Box::new(condition)));
                world.suspend(Wait::Condition)
            });
            if reply.await.is_some() {
                return;
            }
        }
    }

    /// Starts another process at this instant, once this one pauses. Traces show its name.
    pub async fn spawn(&self, name: &'static str, body: impl Future<Output = ()> + Send + 'static) {
        self.at_once(move |world, _| world.spawn(name, Box::pin(body))).await;
    }

    /// Emits a value at this instant.
    pub async fn send<T: Message>(&self, port: Output<M, T>, value: T) {
        self.at_once(move |world, _| world.agenda.send(port, value)).await;
    }

    /// A new queue that gets every value that reaches a port from now on.
    pub async fn listen<T: Message>(&self, port: Input<M, T>) -> Queue<T> {
        let queue = self.queue("input").await;
        self.at_once(move |world, _| {
            world.listeners.push((
                queue.0,
                Box::new(move |x, line| x.get(port).for_each(|v| line.put(Box::new(v.clone())))),
            ));
        })
        .await;
        queue
    }

    /// A new, empty queue.
    pub async fn queue<T>(&self, name: &'static str) -> Queue<T> {
        Queue(self.at_once(move |world, _| world.add_line(name, None)).await, PhantomData)
    }

    /// Adds an item to a queue.
    pub async fn put<T: Send + 'static>(&self, queue: Queue<T>, item: T) {
        self.at_once(move |world, _| {
            world.lines[queue.0].put(Box::new(item));
            world.serve(queue.0);
        })
        .await;
    }

    /// Waits for a queue's next item.
    pub async fn take<T: 'static>(&self, queue: Queue<T>) -> T {
        self.take_within(queue, Time::INFINITY).await.expect("the queue is this model's")
    }

    /// Waits for a queue's next item, but no longer than `patience`.
    pub async fn take_within<T: 'static>(
        &self,
        queue: Queue<T>,
        patience: impl Into<Time>,
    ) -> Option<T> {
        let patience = patience.into();
        self.ask(move |world, _| world.join(queue.0, 1, patience)).await
    }

    /// A new pool with all its units free.
    pub async fn pool(&self, name: &'static str, capacity: usize) -> Pool {
        Pool(self.at_once(move |world, _| world.add_line(name, Some(capacity))).await)
    }

    /// Waits for units. Asking for more than the capacity fails the run.
    pub async fn seize(&self, pool: Pool, units: usize) {
        self.seize_within(pool, units, Time::INFINITY).await;
    }

    /// Waits for units, but no longer than `patience`. Says whether it got them.
    pub async fn seize_within(&self, pool: Pool, units: usize, patience: impl Into<Time>) -> bool {
        let patience = patience.into();
        let reply = self.ask::<()>(move |world, cx| {
            let line = &world.lines[pool.0];
            if let Some(capacity) = line.capacity.filter(|&capacity| units > capacity) {
                let name = line.name;
                cx.fail(format_args!(
                    "a process would wait for ever: it seizes {units} of `{name}`, which has \
                     only {capacity}"
                ));
            }
            world.join(pool.0, units, patience)
        });
        reply.await.is_some()
    }

    /// Gives units back. Giving more than are in use fails the run.
    pub async fn release(&self, pool: Pool, units: usize) {
        self.at_once(move |world, cx| {
            let line = &mut world.lines[pool.0];
            let (name, in_use) = (line.name, line.capacity.unwrap_or(0) - line.available);
            if units > in_use {
                return cx.fail(format_args!(
                    "a process releases {units} of `{name}`, which has only {in_use} in use"
                ));
            }
            line.available += units;
            world.serve(pool.0);
        })
        .await;
    }
}

impl<M> Clone for Process<M> {
    fn clone(&self) -> Self {
        Process(Arc::clone(&self.0))
    }
}

impl<M> fmt::Debug for Process<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Process").finish_non_exhaustive()
    }
}

impl<T> Clone for Queue<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Queue<T> {}

impl<T> fmt::Debug for Queue<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Queue").field(&self.0).finish()
    }
}
