//! The values that travel along couplings, and a type-erased view of them.

use std::any::{Any, TypeId};
use std::fmt;

use serde::de::DeserializeOwned;
use serde::{Serialize, Serializer};

use crate::engine::pool::Pool;
use crate::observe::read::read;
use crate::observe::shown::Infinity;
use crate::{Selection, Shown};

/// A type that ports can carry. Any type with `#[derive(Clone, Serialize)]` is one.
#[diagnostic::on_unimplemented(
    message = "a port cannot carry `{Self}`",
    note = "add `#[derive(Clone, Serialize)]` to it; it must also be `Send` and borrow nothing"
)]
pub trait Message: Clone + Serialize + Send + 'static {}

impl<T: Clone + Serialize + Send + 'static> Message for T {}

/// Any serialisable value, with its type erased.
pub(crate) trait AnyData: erased_serde::Serialize + Any {}

impl<T: Serialize + 'static> AnyData for T {}

/// A borrowed state or message, whatever its type. It serialises as the value does, and displays
/// as JSON.
#[derive(Clone, Copy)]
pub struct Data<'a>(pub(crate) &'a dyn AnyData);

impl<'a> Data<'a> {
    /// The value itself, if it is a `T`.
    pub fn get<T: 'static>(self) -> Option<&'a T> {
        (self.0 as &dyn Any).downcast_ref()
    }

    /// The value as JSON. A map's keys become text, as `(1, 2)` for a tuple. A part that fails to
    /// serialise gives a string that says why.
    pub fn to_json(self) -> serde_json::Value {
        serde_json::to_value(self)
            .or_else(|_| serde_json::from_str(&self.to_string()))
            .unwrap_or_else(|error| format!("<not shown: {error}>").into())
    }

    /// Some of the value, at a cost that does not depend on the rest.
    #[doc(hidden)]
    pub fn read(self, selection: &Selection) -> Shown {
        read(&self, selection)
    }

    pub(crate) fn json(self, infinity: Infinity) -> String {
        // `serde_json` is faster, but refuses some keys and writes infinity as `null`.
        let is_right = |text: &String| infinity == Infinity::Null || !text.contains("null");
        let text = serde_json::to_string(&self).ok().filter(is_right);
        text.unwrap_or_else(|| self.read(&Selection::WHOLE).json(infinity).to_string())
    }
}

impl Serialize for Data<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        erased_serde::serialize(self.0, serializer)
    }
}

impl fmt::Display for Data<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.json(Infinity::Null))
    }
}

impl fmt::Debug for Data<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// An owned message outside a step: an injected input or a collected output.
pub(crate) trait Parcel: Any + Send {
    fn boxed_clone(&self) -> Box<dyn Parcel>;
    fn store(&self, pool: &mut Pool) -> u32;
}

impl<T: Message> Parcel for T {
    fn boxed_clone(&self) -> Box<dyn Parcel> {
        Box::new(self.clone())
    }

    fn store(&self, pool: &mut Pool) -> u32 {
        pool.push(self.clone())
    }
}

impl Clone for Box<dyn Parcel> {
    fn clone(&self) -> Self {
        (**self).boxed_clone()
    }
}

pub(crate) type Decoder = fn(&serde_json::Value) -> Result<Box<dyn Parcel>, serde_json::Error>;

/// What the engine knows of a port's type.
#[derive(Clone, Copy)]
pub(crate) struct MessageType {
    pub(crate) id: TypeId,
    pub(crate) name: &'static str,
    pub(crate) new_pool: fn() -> Pool,
    pub(crate) decode: Option<Decoder>,
}

impl MessageType {
    pub(crate) fn of<T: Message>() -> MessageType {
        MessageType {
            id: TypeId::of::<T>(),
            name: std::any::type_name::<T>(),
            new_pool: Pool::of::<T>,
            decode: None,
        }
    }

    pub(crate) fn injectable<T: Message + DeserializeOwned>() -> MessageType {
        let decode: Decoder = |json| Ok(Box::new(T::deserialize(json)?));
        MessageType { decode: Some(decode), ..MessageType::of::<T>() }
    }
}

impl Serialize for MessageType {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&short_type_name(self.name))
    }
}

/// A type's name without its module paths: `Vec<Job>` for `alloc::vec::Vec<shop::Job>`.
pub(crate) fn short_type_name(name: &str) -> String {
    name.split_inclusive(|c: char| !(c.is_alphanumeric() || c == '_' || c == ':'))
        .map(|part| part.rsplit("::").next().unwrap_or(part))
        .collect()
}
