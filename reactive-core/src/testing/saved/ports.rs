//! The saved form of an input or output: the name of its variant, and then its value if it has one.
//!
//! The port enums get these traits and not serde's own, which their users are free to implement.
//! Going by name lets ports be added and reordered, in binary formats too.

use core::convert::Infallible;
use core::fmt::{self, Formatter};
use core::marker::PhantomData;
use std::string::String;
use std::vec::Vec;

use serde::de::{Error, SeqAccess, Visitor};
use serde::ser::SerializeSeq;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// A port enum whose values are all `Serialize`.
#[diagnostic::on_unimplemented(
    message = "a recording with `{Self}` cannot be saved",
    note = "the value of every port has to implement `Serialize`"
)]
pub trait SavePort {
    /// Calls [`save_port`].
    fn save<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error>;
}

/// A port enum whose values are all `Deserialize`.
#[diagnostic::on_unimplemented(
    message = "a recording with `{Self}` cannot be loaded",
    note = "the value of every port has to implement `Deserialize`"
)]
pub trait LoadPort<'de>: Sized {
    /// Makes the variant of that name.
    fn load<A: SeqAccess<'de>>(port: SavedPort<'_, A>) -> Result<Self, A::Error>;
}

/// Writes one variant.
pub fn save_port<S: Serializer>(
    name: &str,
    value: Option<&impl Serialize>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    let mut port = serializer.serialize_seq(Some(1 + usize::from(value.is_some())))?;
    port.serialize_element(name)?;
    value.map_or(Ok(()), |value| port.serialize_element(value))?;
    port.end()
}

/// A port whose name has been read.
pub struct SavedPort<'p, A> {
    /// That of the variant.
    pub name: &'p str,
    rest: &'p mut A,
}

impl<'de, A: SeqAccess<'de>> SavedPort<'_, A> {
    /// Reads its value.
    pub fn value<T: Deserialize<'de>>(self) -> Result<T, A::Error> {
        let Self { name, rest } = self;
        rest.next_element()?.ok_or_else(|| {
            A::Error::custom(format_args!("the recording has no value for the port `{name}`"))
        })
    }

    /// The error for a name that is not among the `known` ones.
    pub fn unknown(&self, known: &[&str]) -> A::Error {
        A::Error::custom(format_args!(
            "the recording has a port `{}`, where the machine has only {known:?}",
            self.name
        ))
    }
}

/// The ports of the expression form.
impl SavePort for Infallible {
    fn save<S: Serializer>(&self, _: S) -> Result<S::Ok, S::Error> {
        match *self {}
    }
}

impl<'de> LoadPort<'de> for Infallible {
    fn load<A: SeqAccess<'de>>(port: SavedPort<'_, A>) -> Result<Self, A::Error> {
        Err(port.unknown(&[]))
    }
}

/// A list of inputs or outputs: a slice to save, or a `Vec` that was loaded.
pub(super) struct Ports<L>(pub L);

struct Port<P>(P);

impl<P: SavePort> Serialize for Ports<&[P]> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.iter().map(Port))
    }
}

impl<P: SavePort> Serialize for Port<&P> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.save(serializer)
    }
}

impl<'de, P: LoadPort<'de>> Deserialize<'de> for Ports<Vec<P>> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let ports = Vec::<Port<P>>::deserialize(deserializer)?;
        Ok(Self(ports.into_iter().map(|port| port.0).collect()))
    }
}

impl<'de, P: LoadPort<'de>> Deserialize<'de> for Port<P> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_seq(PortVisitor(PhantomData)).map(Self)
    }
}

struct PortVisitor<P>(PhantomData<P>);

impl<'de, P: LoadPort<'de>> Visitor<'de> for PortVisitor<P> {
    type Value = P;

    fn expecting(&self, out: &mut Formatter<'_>) -> fmt::Result {
        out.write_str("a list with the name of a port, and its value if it has one")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut rest: A) -> Result<P, A::Error> {
        let name: String =
            rest.next_element()?.ok_or_else(|| A::Error::invalid_length(0, &self))?;
        let port = P::load(SavedPort { name: &name, rest: &mut rest })?;
        // Not every format can skip a value, but any can say whether there is one.
        match rest.next_element::<Anything>() {
            Ok(None) => Ok(port),
            _ => Err(A::Error::custom(format_args!(
                "the recording has a value too many for the port `{name}`"
            ))),
        }
    }
}

/// Is read without looking at the input.
struct Anything;

impl<'de> Deserialize<'de> for Anything {
    fn deserialize<D: Deserializer<'de>>(_: D) -> Result<Self, D::Error> {
        Ok(Self)
    }
}
