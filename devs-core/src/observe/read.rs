//! Reading a [`Selection`] of any serialisable value into a [`Shown`].
//!
//! Only an error can stop serde from offering every item. So a list that has enough stops
//! with [`Stop::Enough`], and [`read`] takes that for its result.

use std::borrow::Cow;
use std::fmt;

use serde::ser::{self, Serialize, Serializer};

use super::selection::Selection;
use super::shown::Shown;

/// A part that cannot be serialised becomes a text that says why, and the rest is kept.
pub(crate) fn read<T: Serialize + ?Sized>(value: &T, selection: &Selection) -> Shown {
    match value.serialize(Reader(selection)) {
        Ok(shown) | Err(Stop::Enough(shown)) => shown,
        Err(Stop::Failed(reason)) => Shown::Text(format!("<not shown: {reason}>")),
    }
}

/// A map's key as text, such as `(north, 2)` for a tuple.
fn key_text(key: Shown) -> String {
    let part_text = |part: Shown| match part {
        Shown::Text(ref text) if !text.chars().all(char::is_alphanumeric) => part.to_string(),
        part => key_text(part),
    };
    match key {
        Shown::Text(text) => text,
        Shown::Variant { name, data: None } => name.to_owned(),
        Shown::List { items, .. } => {
            format!("({})", items.into_iter().map(part_text).collect::<Vec<_>>().join(", "))
        }
        other => other.to_string(),
    }
}

#[derive(Debug, thiserror::Error)]
enum Stop {
    #[error("the rest is not wanted")]
    Enough(Shown),
    #[error("{0}")]
    Failed(String),
}

impl ser::Error for Stop {
    fn custom<T: fmt::Display>(reason: T) -> Stop {
        Stop::Failed(reason.to_string())
    }
}

type Read = Result<Shown, Stop>;

struct Reader<'a>(&'a Selection);

/// A list, a map or a struct that is being read.
struct Parts<'a> {
    selection: &'a Selection,
    /// The variant whose data this is.
    variant: Option<&'static str>,
    /// How many parts there are, if serde has said.
    length: Option<usize>,
    wanted: usize,
    offered: usize,
    items: Vec<Shown>,
    fields: Vec<(Cow<'static, str>, Shown)>,
    /// The key whose value comes next.
    key: String,
}

impl<'a> Reader<'a> {
    fn parts(self, variant: Option<&'static str>) -> Parts<'a> {
        Parts {
            selection: variant.map_or(self.0, |name| self.0.variant(name)),
            variant,
            length: None,
            wanted: usize::MAX,
            offered: 0,
            items: Vec::new(),
            fields: Vec::new(),
            key: String::new(),
        }
    }
}

impl Parts<'_> {
    fn add_item<T: Serialize + ?Sized>(&mut self, item: &T) -> Result<(), Stop> {
        if self.items.len() < self.wanted {
            let selection = self.selection.item(self.offered);
            self.items.push(selection.map_or(Shown::Null, |selection| read(item, selection)));
        }
        self.offered += 1;
        self.stop_if_enough(self.items.len(), Parts::list)
    }

    fn add_field<T: Serialize + ?Sized>(
        &mut self,
        key: Cow<'static, str>,
        field: &T,
    ) -> Result<(), Stop> {
        if let Some(selection) = self.selection.part(&key)
            && self.fields.len() < self.wanted
        {
            self.fields.push((key, read(field, selection)));
        }
        self.offered += 1;
        self.stop_if_enough(self.fields.len(), Parts::record)
    }

    /// Parts of an unknown number are all offered, since they must be counted.
    fn stop_if_enough(&mut self, kept: usize, finish: fn(&mut Self) -> Shown) -> Result<(), Stop> {
        let has_more = self.length.is_some_and(|length| length > self.offered);
        if kept >= self.wanted && has_more { Err(Stop::Enough(finish(self))) } else { Ok(()) }
    }

    fn left_out(&self, kept: usize) -> usize {
        self.length.unwrap_or(self.offered).saturating_sub(kept)
    }

    fn list(&mut self) -> Shown {
        let items = std::mem::take(&mut self.items);
        self.in_variant(Shown::List { left_out: self.left_out(items.len()), items })
    }

    fn record(&mut self) -> Shown {
        let fields = std::mem::take(&mut self.fields);
        self.in_variant(Shown::Record { left_out: self.left_out(fields.len()), fields })
    }

    fn in_variant(&self, data: Shown) -> Shown {
        match self.variant {
            Some(name) => Shown::Variant { name, data: Some(Box::new(data)) },
            None => data,
        }
    }
}

macro_rules! read_integers {
    ($($method:ident: $integer:ty),*) => {$(
        fn $method(self, integer: $integer) -> Read {
            Ok(Shown::Integer(integer.into()))
        }
    )*};
}

impl<'a> Serializer for Reader<'a> {
    type Ok = Shown;
    type Error = Stop;
    type SerializeSeq = Parts<'a>;
    type SerializeTuple = Parts<'a>;
    type SerializeTupleStruct = Parts<'a>;
    type SerializeTupleVariant = Parts<'a>;
    type SerializeMap = Parts<'a>;
    type SerializeStruct = Parts<'a>;
    type SerializeStructVariant = Parts<'a>;

    read_integers!(serialize_i8: i8, serialize_i16: i16, serialize_i32: i32, serialize_i64: i64);
    read_integers!(serialize_u8: u8, serialize_u16: u16, serialize_u32: u32, serialize_u64: u64);
    read_integers!(serialize_i128: i128);

    fn serialize_u128(self, integer: u128) -> Read {
        Ok(integer.try_into().map_or_else(|_| Shown::Text(integer.to_string()), Shown::Integer))
    }

    fn serialize_bool(self, truth: bool) -> Read {
        Ok(Shown::Bool(truth))
    }

    /// By way of its digits, so that 0.1 does not become 0.10000000149011612.
    fn serialize_f32(self, real: f32) -> Read {
        self.serialize_f64(real.to_string().parse().unwrap_or(f64::NAN))
    }

    fn serialize_f64(self, real: f64) -> Read {
        Ok(if real.is_nan() { Shown::NotANumber } else { Shown::Real(real) })
    }

    fn serialize_char(self, letter: char) -> Read {
        Ok(Shown::Text(letter.into()))
    }

    fn serialize_str(self, text: &str) -> Read {
        Ok(Shown::Text(text.to_owned()))
    }

    fn serialize_bytes(self, bytes: &[u8]) -> Read {
        self.collect_seq(bytes)
    }

    fn serialize_none(self) -> Read {
        Ok(Shown::Null)
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Read {
        value.serialize(self)
    }

    fn serialize_unit(self) -> Read {
        Ok(Shown::Null)
    }

    fn serialize_unit_struct(self, _: &str) -> Read {
        Ok(Shown::Null)
    }

    fn serialize_unit_variant(self, _: &str, _: u32, name: &'static str) -> Read {
        Ok(Shown::Variant { name, data: None })
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, _: &str, value: &T) -> Read {
        value.serialize(self)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &str,
        _: u32,
        name: &'static str,
        value: &T,
    ) -> Read {
        Ok(Shown::Variant { name, data: Some(Box::new(read(value, self.0.variant(name)))) })
    }

    fn serialize_seq(self, length: Option<usize>) -> Result<Parts<'a>, Stop> {
        let mut list = Parts { length, wanted: self.0.items_wanted(), ..self.parts(None) };
        list.stop_if_enough(0, Parts::list).map(|()| list)
    }

    fn serialize_tuple(self, _: usize) -> Result<Parts<'a>, Stop> {
        Ok(self.parts(None))
    }

    fn serialize_tuple_struct(self, _: &str, _: usize) -> Result<Parts<'a>, Stop> {
        Ok(self.parts(None))
    }

    fn serialize_tuple_variant(
        self,
        _: &str,
        _: u32,
        name: &'static str,
        _: usize,
    ) -> Result<Parts<'a>, Stop> {
        Ok(self.parts(Some(name)))
    }

    fn serialize_map(self, length: Option<usize>) -> Result<Parts<'a>, Stop> {
        Ok(Parts { length, wanted: self.0.entries_wanted(), ..self.parts(None) })
    }

    fn serialize_struct(self, _: &str, _: usize) -> Result<Parts<'a>, Stop> {
        Ok(self.parts(None))
    }

    fn serialize_struct_variant(
        self,
        _: &str,
        _: u32,
        name: &'static str,
        _: usize,
    ) -> Result<Parts<'a>, Stop> {
        Ok(self.parts(Some(name)))
    }
}

macro_rules! read_items {
    ($($kind:ident::$method:ident),*) => {$(
        impl ser::$kind for Parts<'_> {
            type Ok = Shown;
            type Error = Stop;

            fn $method<T: Serialize + ?Sized>(&mut self, item: &T) -> Result<(), Stop> {
                self.add_item(item)
            }

            fn end(mut self) -> Read {
                Ok(self.list())
            }
        }
    )*};
}

read_items!(SerializeSeq::serialize_element, SerializeTuple::serialize_element);
read_items!(SerializeTupleStruct::serialize_field, SerializeTupleVariant::serialize_field);

macro_rules! read_fields {
    ($($kind:ident),*) => {$(
        impl ser::$kind for Parts<'_> {
            type Ok = Shown;
            type Error = Stop;

            fn serialize_field<T: Serialize + ?Sized>(
                &mut self,
                key: &'static str,
                field: &T,
            ) -> Result<(), Stop> {
                self.add_field(key.into(), field)
            }

            fn end(mut self) -> Read {
                Ok(self.record())
            }
        }
    )*};
}

read_fields!(SerializeStruct, SerializeStructVariant);

impl ser::SerializeMap for Parts<'_> {
    type Ok = Shown;
    type Error = Stop;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Result<(), Stop> {
        self.key = key_text(read(key, &Selection::WHOLE));
        Ok(())
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), Stop> {
        let key = std::mem::take(&mut self.key);
        self.add_field(key.into(), value)
    }

    fn end(mut self) -> Read {
        Ok(self.record())
    }
}
