//! The shape of a machine as a snapshot carries it, so that a refusal can say what has changed.

use core::fmt::{self, Formatter};

use serde::de::{Error, Visitor};
use serde::ser::SerializeStruct;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::save::Counted;
use super::visitors::{Items, Parts, Record, each};

const FIELDS: &[&str] = &["names", "declarations", "statements", "code", "parts"];

pub struct Form {
    pub machine: &'static str,
    /// The ports, the variables and the result, each with a hash of its declaration.
    pub names: &'static [(&'static str, u32)],
    /// A hash of the waits, and of how they nest.
    pub statements: u32,
    /// For each stretch of code between waits, a line near it and the hashes of its statements.
    pub code: &'static [(u32, &'static [u32])],
    /// The machines inside it, each once.
    pub parts: &'static [&'static Form],
}

impl Serialize for Form {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        // They serve one message only, which is not worth their room in a compact format.
        let names = if serializer.is_human_readable() { self.names } else { &[] };
        let mut form = serializer.serialize_struct("Shape", FIELDS.len())?;
        form.serialize_field(FIELDS[0], &Counted(names.iter().map(|it| it.0)))?;
        form.serialize_field(FIELDS[1], &Counted(self.names.iter().map(|it| it.1)))?;
        form.serialize_field(FIELDS[2], &self.statements)?;
        form.serialize_field(FIELDS[3], &Counted(self.code.iter().map(|stretch| stretch.1)))?;
        form.serialize_field(FIELDS[4], self.parts)?;
        form.end()
    }
}

impl Form {
    /// Reads a shape, and fails unless a machine of this one can go on from where that one stood.
    pub(super) fn compare<'de, D: Deserializer<'de>>(
        &self,
        deserializer: D,
    ) -> Result<(), D::Error> {
        let mut found = Comparison {
            form: self,
            changed: None,
            names_differ: false,
            waits_differ: false,
            moved_to: None,
        };
        let fields = Record::of_struct(&mut found, FIELDS, [false; FIELDS.len()]);
        deserializer.deserialize_struct("Shape", FIELDS, fields)?;
        match found {
            Comparison { changed: Some(name), .. } => {
                Err(self.differs(format_args!("{} is new or declared differently", Quoted(name))))
            }
            Comparison { names_differ: true, .. } => {
                Err(self.differs("the ports or variables differ"))
            }
            Comparison { waits_differ: true, .. } => Err(self.other_waits()),
            Comparison { moved_to: Some(line), .. } => {
                Err(self.differs(format_args!("code has moved past a wait, to near line {line}")))
            }
            _ => Ok(()),
        }
    }

    pub(super) fn differs<E: Error>(&self, cause: impl fmt::Display) -> E {
        E::custom(format_args!(
            "the snapshot was saved by a machine of another shape than `{}`: {cause}",
            self.machine
        ))
    }

    fn other_waits<E: Error>(&self) -> E {
        self.differs("the waits, finalizers or inner machines differ, or how they nest")
    }
}

/// The differences so far. The fields may come in any order, and the first of these explains best.
struct Comparison<'f> {
    form: &'f Form,
    changed: Option<&'static str>,
    names_differ: bool,
    waits_differ: bool,
    moved_to: Option<u32>,
}

impl<'de> Parts<'de> for Comparison<'_> {
    fn read<D: Deserializer<'de>>(
        &mut self,
        field: usize,
        deserializer: D,
    ) -> Result<(), D::Error> {
        match field {
            0 => deserializer.deserialize_seq(Items(&mut Name(self.form))).map(drop),
            1 => self.declarations(deserializer),
            2 => u32::deserialize(deserializer)
                .map(|it| self.waits_differ |= it != self.form.statements),
            3 => deserializer.deserialize_seq(Items(&mut Stretches(self))).map(drop),
            _ => {
                let count = deserializer.deserialize_seq(Items(&mut Inner(self.form)))?;
                self.waits_differ |= count != self.form.parts.len();
                Ok(())
            }
        }
    }
}

impl Comparison<'_> {
    fn declarations<'de, D: Deserializer<'de>>(&mut self, deserializer: D) -> Result<(), D::Error> {
        // There is no allocator, so those beyond these are only counted.
        let (names, mut seen, mut count) = (self.form.names, [false; 256], 0);
        each(deserializer, |hash: u32| {
            self.names_differ |= names.iter().all(|it| it.1 != hash);
            names.iter().zip(&mut seen).for_each(|(it, seen)| *seen |= it.1 == hash);
            count += 1;
            Ok(())
        })?;
        self.names_differ |= count != names.len();
        self.changed = names.iter().zip(seen).find(|(_, seen)| !seen).map(|(it, _)| it.0);
        Ok(())
    }
}

struct Stretches<'c, 'f>(&'c mut Comparison<'f>);

impl<'de> Parts<'de> for Stretches<'_, '_> {
    /// A statement that is now nowhere was edited. One that is now elsewhere would be left out or
    /// run twice.
    fn read<D: Deserializer<'de>>(
        &mut self,
        index: usize,
        deserializer: D,
    ) -> Result<(), D::Error> {
        let Comparison { form, moved_to, .. } = self.0;
        each(deserializer, |statement: u32| {
            let has_it = |stretch: &&(u32, &[u32])| stretch.1.contains(&statement);
            if moved_to.is_none() && form.code.get(index).filter(has_it).is_none() {
                *moved_to = form.code.iter().find(has_it).map(|stretch| stretch.0);
            }
            Ok(())
        })
    }
}

struct Inner<'f>(&'f Form);

impl<'de> Parts<'de> for Inner<'_> {
    fn read<D: Deserializer<'de>>(&mut self, part: usize, deserializer: D) -> Result<(), D::Error> {
        self.0.parts.get(part).ok_or_else(|| self.0.other_waits())?.compare(deserializer)
    }
}

/// Reads a name, which the machine has to have.
struct Name<'f>(&'f Form);

impl<'de> Parts<'de> for Name<'_> {
    fn read<D: Deserializer<'de>>(&mut self, _: usize, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_str(Self(self.0))
    }
}

impl Visitor<'_> for Name<'_> {
    type Value = ();

    fn expecting(&self, out: &mut Formatter<'_>) -> fmt::Result {
        out.write_str("the name of a port or a variable")
    }

    fn visit_str<E: Error>(self, name: &str) -> Result<(), E> {
        match self.0.names.iter().any(|it| it.0 == name) {
            true => Ok(()),
            false => Err(self.0.differs(format_args!("{} is gone", Quoted(name)))),
        }
    }
}

/// Shows `port go` as "the port `go`".
struct Quoted<'n>(&'n str);

impl fmt::Display for Quoted<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self.0.split_once(' ') {
            Some((kind, name)) => write!(out, "the {kind} `{name}`"),
            None => write!(out, "the {}", self.0),
        }
    }
}
