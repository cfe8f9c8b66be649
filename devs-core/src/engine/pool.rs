//! Storage for the messages in flight: one reused buffer for each type.

use std::any::TypeId;
use std::sync::Arc;

use crate::model::message::{MessageType, Parcel};
use crate::{Data, Message};

/// A message in flight. Every receiver reads the one copy in the pool.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Letter {
    pub(crate) pool: u32,
    pub(crate) index: u32,
}

trait Buffer: Send {
    fn clear(&mut self);
    fn data(&self, index: usize) -> Data<'_>;
    fn parcel(&self, index: usize) -> Box<dyn Parcel>;
    fn duplicate(&self) -> Pool;
}

impl<T: Message> Buffer for Vec<T> {
    fn clear(&mut self) {
        Vec::clear(self);
    }

    fn data(&self, index: usize) -> Data<'_> {
        Data(&self[index])
    }

    fn parcel(&self, index: usize) -> Box<dyn Parcel> {
        Box::new(self[index].clone())
    }

    fn duplicate(&self) -> Pool {
        Pool::holding(self.clone())
    }
}

/// The values of one type.
///
/// This is `Box<dyn Any>` with the type's id kept beside the pointer. `Any` fetches that id by a
/// dynamic call at every send and every read, which the `mm1` benchmark pays for dearly.
pub(crate) struct Pool {
    /// The id of the `T` for which `buffer` is a `Vec<T>`. Only `holding` sets the two.
    element: TypeId,
    buffer: Box<dyn Buffer>,
}

impl Pool {
    pub(crate) fn of<T: Message>() -> Pool {
        Pool::holding(Vec::<T>::new())
    }

    fn holding<T: Message>(values: Vec<T>) -> Pool {
        Pool { element: TypeId::of::<T>(), buffer: Box::new(values) }
    }

    #[inline(always)]
    #[allow(unsafe_code)]
    pub(crate) fn values<T: Message>(&self) -> Option<&Vec<T>> {
        // SAFETY: equal ids show that the buffer is a `Vec<T>`, and the result borrows `self`.
        (self.element == TypeId::of::<T>()).then(|| unsafe { &*(&raw const *self.buffer).cast() })
    }

    #[inline(always)]
    #[allow(unsafe_code)]
    pub(crate) fn values_mut<T: Message>(&mut self) -> Option<&mut Vec<T>> {
        // SAFETY: as in `values`.
        (self.element == TypeId::of::<T>()).then(|| unsafe { &mut *(&raw mut *self.buffer).cast() })
    }

    /// Stores a value and returns its index.
    pub(crate) fn push<T: Message>(&mut self, value: T) -> u32 {
        let values = self.values_mut().unwrap_or_else(|| wrong_type::<T>());
        let index = values.len() as u32;
        values.push(value);
        index
    }

    pub(crate) fn clear(&mut self) {
        self.buffer.clear();
    }

    pub(crate) fn data(&self, index: u32) -> Data<'_> {
        self.buffer.data(index as usize)
    }

    pub(crate) fn parcel(&self, index: u32) -> Box<dyn Parcel> {
        self.buffer.parcel(index as usize)
    }
}

impl Clone for Pool {
    fn clone(&self) -> Pool {
        self.buffer.duplicate()
    }
}

#[cold]
pub(crate) fn wrong_type<T>() -> ! {
    panic!("it used a port as `{}`, but declared another type", std::any::type_name::<T>())
}

type Translate = dyn Fn(&mut [Pool], Letter, u32) -> u32 + Send + Sync;

/// A coupling's translation function, with its types erased.
#[derive(Clone)]
pub(crate) struct Translation {
    translate: Arc<Translate>,
    pub(crate) result: MessageType,
}

impl Translation {
    pub(crate) fn new<T: Message, U: Message>(
        function: impl Fn(&T) -> U + Send + Sync + 'static,
    ) -> Translation {
        let translate = move |pools: &mut [Pool], letter: Letter, into: u32| {
            let values = pools[letter.pool as usize].values().unwrap_or_else(|| wrong_type::<T>());
            let result = function(&values[letter.index as usize]);
            pools[into as usize].push(result)
        };
        Translation { translate: Arc::new(translate), result: MessageType::of::<U>() }
    }

    pub(crate) fn apply(&self, pools: &mut [Pool], letter: Letter, into: u32) -> Letter {
        Letter { pool: into, index: (self.translate)(pools, letter, into) }
    }
}
