//! The saved form of a machine. `docs/snapshots.md` defines it, and later releases must open it.

mod form;
mod load;
mod none;
mod pools;
mod save;
mod top;
mod validate;
mod visitors;

pub use form::Form;
pub use load::*;
pub use save::*;
pub use serde;

const SECOND: u64 = 1_000_000_000;
const VERSION: u32 = 2;
/// Format 2 has `shape` where format 1 has `fingerprint`.
const SNAPSHOT_FIELDS: &[&str] = &["version", "fingerprint", "state", "result", "shape"];

/// The places in [`SNAPSHOT_FIELDS`].
mod field {
    pub(super) const VERSION: usize = 0;
    pub(super) const FINGERPRINT: usize = 1;
    pub(super) const STATE: usize = 2;
    pub(super) const RESULT: usize = 3;
    pub(super) const SHAPE: usize = 4;
}

/// The last is optional, and only in formats that are meant to be read by people.
const STATE_FIELDS: &[&str] = &["trails", "finalizers", "variables", "none"];

/// A machine that derives `Serialize` or `Deserialize`.
#[diagnostic::on_unimplemented(
    message = "a machine inside this one does not derive the serde traits"
)]
pub trait Stored: super::Inspect {
    /// What format 1 knows it by.
    const FINGERPRINT: u64;
    const FORM: &'static Form;
}

/// The FNV-1a hash of a machine's shape and of the fingerprints of those inside it. It is cut to
/// the 53 bits that survive a tool which reads JSON numbers as doubles.
pub const fn fingerprint(own: u64, mut parts: &[u64]) -> u64 {
    let mut hash = own;
    while let [part, rest @ ..] = parts {
        let mut bytes: &[u8] = &part.to_le_bytes();
        while let [byte, later @ ..] = bytes {
            hash = (hash ^ *byte as u64).wrapping_mul(0x100_0000_01b3);
            bytes = later;
        }
        parts = rest;
    }
    hash % (1 << f64::MANTISSA_DIGITS)
}
