//! Inputs to the root.

use std::any::TypeId;

use crate::engine::log::Sent;
use crate::engine::pool::Letter;
use crate::model::handle::PortKey;
use crate::model::message::Parcel;
use crate::{Error, Formalism, Input, Message, PortInfo, RootCoordinator, Time};

/// A value at one of the root's ports.
#[derive(Clone)]
pub(super) struct Timed {
    pub(super) time: Time,
    pub(super) port: u32,
    pub(super) value: Box<dyn Parcel>,
}

impl RootCoordinator {
    /// Gives the root an input, now or at a later time.
    ///
    /// In Parallel DEVS it arrives in the first step at that time that has yet to be made, ahead
    /// of the components' own values in a bag. In Classic DEVS each input is a step of its own,
    /// which comes before the imminent models' steps.
    ///
    /// # Errors
    /// If the port is not the root's, or the time has passed.
    pub fn inject<P: 'static, T: Message>(
        &mut self,
        time: impl Into<Time>,
        port: Input<P, T>,
        value: T,
    ) -> Result<(), Error> {
        let port = self.root_port::<P, T>(port.0, true)?;
        self.enqueue(Timed { time: time.into(), port, value: Box::new(value) })
    }

    /// As [`inject`](Self::inject), with the port given by name and the value as JSON.
    ///
    /// # Errors
    /// Also if the value does not fit the port's type, or that type is not `Deserialize`.
    pub fn inject_json(
        &mut self,
        time: impl Into<Time>,
        port: &str,
        value: &serde_json::Value,
    ) -> Result<(), Error> {
        let inputs = &self.structure().interface(0).inputs;
        let Some(position) = inputs.position(port) else {
            return Err(Error::unknown(
                "input port",
                port,
                inputs.ports.iter().map(PortInfo::name),
            ));
        };
        let value = inputs.ports[position].decode(value)?;
        self.enqueue(Timed { time: time.into(), port: position as u32, value })
    }

    fn enqueue(&mut self, input: Timed) -> Result<(), Error> {
        let (time, now) = (input.time, self.now());
        if time < now || !time.is_finite() {
            return Err(Error::invalid(format_args!(
                "cannot inject an input at time {time}: give a finite time from {now} on"
            )));
        }
        let inputs = &mut self.run.inputs;
        inputs.insert(inputs.partition_point(|earlier| earlier.time <= time), input);
        Ok(())
    }

    pub(super) fn root_port<P: 'static, T: 'static>(
        &self,
        key: PortKey,
        is_input: bool,
    ) -> Result<u32, Error> {
        let (interface, wiring) = (self.structure().interface(0), self.structure().wiring(0));
        let is_roots = interface.owner == TypeId::of::<P>()
            && wiring.is_some_and(|wiring| [0, wiring.network].contains(&key.maker));
        let port = interface.side(is_input).resolve(key, TypeId::of::<T>()).filter(|_| is_roots);
        port.ok_or_else(|| {
            Error::invalid(format_args!(
                "that port is not one of the root model's: give `{}` a port of its own, and couple it",
                self.structure().name(0)
            ))
        })
    }

    pub(super) fn next_input(&self) -> Time {
        self.run.inputs.front().map_or(Time::INFINITY, |input| input.time)
    }

    /// Moves this step's inputs to the log, as values that the root has sent.
    pub(super) fn admit_inputs(&mut self) {
        let (now, is_classic) = (self.now(), self.formalism() == Formalism::Classic);
        let kernel = &mut self.run.kernel;
        while let Some(input) = self.run.inputs.pop_front_if(|input| input.time == now) {
            let pool = self.run.root_pools[input.port as usize];
            let index = input.value.store(&mut kernel.post.pools[pool as usize]);
            kernel.log.sent.push(Sent {
                from: 0,
                port: input.port,
                letter: Letter { pool, index },
            });
            if is_classic {
                break;
            }
        }
    }
}
