//! The `ports!` macro, and what it expands to.

/// Declares a model's ports, random streams and measures, each as a typed constant of the model.
///
/// | Line | Constant | Used with |
/// |---|---|---|
/// | `in JOB: Job` | [`Input`](crate::Input) | [`Inputs::get`](crate::Inputs::get) |
/// | `out DONE: Job` | [`Output`](crate::Output) | [`Outputs::send`](crate::Outputs::send) |
/// | `out LANE[\|m\| m.lanes]: Job` | [`OutputArray`](crate::OutputArray); `in` likewise | `Self::LANE.at(i)` |
/// | `stream SERVICE` | [`Purpose`](crate::Purpose) | [`Context::stream`](crate::Context::stream) |
/// | `count SERVED` | [`Count`](crate::Count) | [`Context::count`](crate::Context::count) |
/// | `tally WAIT` | [`Tally`](crate::Tally) | [`Context::tally`](crate::Context::tally) |
/// | `level QUEUE` | [`Level`](crate::Level) | [`Context::level`](crate::Context::level) |
/// | `share BUSY` | [`Share`](crate::Share) | [`Context::share`](crate::Context::share) |
/// | `spread WAIT` | A tally that also gives `wait_p50`, `wait_p90`, `wait_p95` and `wait_max` | `Context::tally` |
/// | `peak QUEUE` | A level that also gives `queue_max` | `Context::level` |
/// | `rate THROUGHPUT` | A count, divided by the time observed | `Context::count` |
/// | `integral COST` | A level, summed over time | `Context::level` |
///
/// Traces and reports show the names in lower case. A doc comment becomes the description.
/// A generic model puts its parameters first, in square brackets.
/// After the braces, `ramps` names the fields that [change with time](crate::Declaration::ramp),
/// each with its rate: another field, or a number.
///
/// ```
/// use devs_core::{Interface, Message, ports};
///
/// struct Switch { lanes: usize }
/// ports!(Switch {
///     in CAR: u32;
///     out LANE[|switch| switch.lanes]: u32;
///     stream CHOICE;
///     /// Cars that went through.
///     count CARS;
/// });
///
/// struct Buffer<T>(Vec<T>);
/// ports!([T: Message] Buffer<T> { in PUT: T; out TAKEN: T });
///
/// struct Bath { level: f64, inflow: f64, heat: f64 }
/// ports!(Bath { in TAP: f64 } ramps { "level": "inflow", "heat": -0.5 });
///
/// let switch = Interface::of(&Switch { lanes: 2 });
/// assert_eq!(switch.outputs()[1].name(), "lane2");
/// assert_eq!(switch.measures()[0].description(), "Cars that went through.");
/// ```
#[macro_export]
macro_rules! ports {
    ([$($generics:tt)*] $model:ty {
        $($(#[doc = $doc:literal])* $kind:ident $name:ident $([$len:expr])? $(: $message:ty)?);*
        $(;)?
    } $(ramps { $($field:literal: $rate:literal),* $(,)? })?) => {
        #[allow(dead_code, missing_docs, unreachable_pub)]
        impl<$($generics)*> $model {
            #[doc(hidden)]
            const __DECLARED: &'static [(&'static str, &'static str)] =
                &[$((stringify!($kind), stringify!($name))),*];
            $(
                $(#[doc = $doc])*
                pub const $name: $crate::__port!(type $kind $([$len])? $($message)?) =
                    <$crate::__port!(type $kind $([$len])? $($message)?)>::nth(
                        $crate::__private::position(Self::__DECLARED, stringify!($name)),
                    );
            )*
        }

        impl<$($generics)*> $crate::Ports for $model {
            const UNIFORM: bool = true $($(&& stringify!($len).is_empty())?)*;
            const COUNTS: Option<[usize; 4]> = match <Self as $crate::Ports>::UNIFORM {
                true => Some($crate::__private::counts(Self::__DECLARED)),
                false => None,
            };

            #[allow(unused_imports, unused_variables)]
            fn declare(&self, declaration: &mut $crate::Declaration<Self>) {
                use $crate::__private::Fallback as _;
                $(
                    let name = stringify!($name).to_lowercase();
                    let len: Option<usize> =
                        None$(.or(Some($crate::__private::length(self, $len))))?;
                    $crate::__port!(declare declaration, &name, len, $kind $($message)?);
                    declaration.describe(concat!($($doc),*));
                )*
                $($(declaration.ramp($field, $rate);)*)?
            }

            #[allow(unused_imports)]
            fn duplicate(&self) -> Option<Self> {
                use $crate::__private::Fallback as _;
                $crate::__private::Probe::<Self>::NEW.duplicate(self)
            }
        }
    };
    ([$($generics:tt)*] $($malformed:tt)*) => {
        compile_error!(
            "write `ports!(Model { in JOB: Job; out LANE[|model| model.lanes]: Job; count DONE })`: \
             lines end in `;`, a port has a type, and an array's length is a closure"
        );
    };
    ($model:ty { $($body:tt)* } $($ramps:tt)*) => {
        $crate::ports!([] $model { $($body)* } $($ramps)*);
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __port {
    (type in [$len:expr] $message:ty) => { $crate::InputArray<Self, $message> };
    (type out [$len:expr] $message:ty) => { $crate::OutputArray<Self, $message> };
    (type in $message:ty) => { $crate::Input<Self, $message> };
    (type out $message:ty) => { $crate::Output<Self, $message> };
    (type stream) => { $crate::Purpose<Self> };
    (type count) => { $crate::Count<Self> };
    (type tally) => { $crate::Tally<Self> };
    (type level) => { $crate::Level<Self> };
    (type spread) => { $crate::Tally<Self> };
    (type peak) => { $crate::Level<Self> };
    (type rate) => { $crate::Count<Self> };
    (type integral) => { $crate::Level<Self> };
    (type share) => { $crate::Share<Self> };
    (type $($other:tt)*) => {
        compile_error!(
            "each line of `ports!` is `in NAME: Type`, `out NAME: Type`, `stream NAME` or \
             a measure: `count`, `rate`, `tally`, `spread`, `level`, `peak`, `integral` or `share`"
        )
    };
    (declare $to:ident, $name:expr, $len:ident, in $message:ty) => {
        $crate::__private::Probe::<$message>::NEW.input($to, $name, $len)
    };
    (declare $to:ident, $name:expr, $len:ident, out $message:ty) => {
        $crate::__private::output::<Self, $message>($to, $name, $len)
    };
    (declare $to:ident, $name:expr, $len:ident, $kind:ident $($message:ty)?) => {
        $to.$kind($name)
    };
}

/// Support for `ports!`. It is no part of the API.
#[doc(hidden)]
pub mod __private {
    use std::marker::PhantomData;

    use serde::de::DeserializeOwned;

    use crate::engine::layout::{INPUTS, METERS, OUTPUTS, STREAMS};
    use crate::model::message::MessageType;
    use crate::{Declaration, Message};

    /// The position of `name` among the declarations of its family.
    pub const fn position(declared: &[(&str, &str)], name: &str) -> usize {
        let mut line = 0;
        while !same(declared[line].1.as_bytes(), name.as_bytes()) {
            line += 1;
        }
        counts(declared.split_at(line).0)[family(declared[line].0)]
    }

    pub const fn counts(mut declared: &[(&str, &str)]) -> [usize; 4] {
        let mut counts = [0; 4];
        while let [(kind, _), rest @ ..] = declared {
            counts[family(kind)] += 1;
            declared = rest;
        }
        counts
    }

    const fn family(kind: &str) -> usize {
        match kind.as_bytes() {
            b"in" => INPUTS,
            b"out" => OUTPUTS,
            b"stream" => STREAMS,
            _ => METERS,
        }
    }

    const fn same(left: &[u8], right: &[u8]) -> bool {
        match (left, right) {
            ([a, left @ ..], [b, right @ ..]) => *a == *b && same(left, right),
            _ => left.len() == right.len(),
        }
    }

    /// Gives the closure's argument its type.
    pub fn length<M>(model: &M, len: impl FnOnce(&M) -> usize) -> usize {
        len(model)
    }

    pub fn output<M, T: Message>(to: &mut Declaration<M>, name: &str, len: Option<usize>) {
        match len {
            Some(len) => _ = to.output_array::<T>(name, len),
            None => _ = to.output::<T>(name),
        }
    }

    /// Finds out which traits `T` has: an inherent method is chosen when its bounds hold, and
    /// the method of [`Fallback`] when they do not.
    pub struct Probe<T>(PhantomData<T>);

    impl<T> Probe<T> {
        pub const NEW: Probe<T> = Probe(PhantomData);
    }

    impl<T: Clone> Probe<T> {
        pub fn duplicate(self, model: &T) -> Option<T> {
            Some(model.clone())
        }
    }

    impl<T: Message + DeserializeOwned> Probe<T> {
        pub fn input<M>(self, to: &mut Declaration<M>, name: &str, len: Option<usize>) {
            to.add_input(name, len, MessageType::injectable::<T>());
        }
    }

    pub trait Fallback<T>: Sized {
        fn duplicate(self, _: &T) -> Option<T> {
            None
        }

        fn input<M>(self, to: &mut Declaration<M>, name: &str, len: Option<usize>)
        where
            T: Message,
        {
            to.add_input(name, len, MessageType::of::<T>());
        }
    }

    impl<T> Fallback<T> for Probe<T> {}
}
