//! Generated code that depends on the features of this crate, which only a macro of its own can
//! see.

pub use crate::{__if_defmt as if_defmt, __if_explore as if_explore, __if_serde as if_serde};

#[cfg(feature = "defmt")]
mod with_defmt {
    pub use defmt::{self, Format};

    #[doc(hidden)]
    #[macro_export]
    macro_rules! __if_defmt {
        ($($item:item)*) => { $($item)* };
    }

    pub fn format_variant(name: &str, payload: &impl Format, out: defmt::Formatter<'_>) {
        defmt::write!(out, "{=str}({})", name, payload);
    }
}

#[cfg(feature = "defmt")]
pub use with_defmt::*;

#[cfg(not(feature = "defmt"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __if_defmt {
    ($($item:item)*) => {};
}

#[cfg(feature = "serde")]
#[doc(hidden)]
#[macro_export]
macro_rules! __if_serde {
    ({ $($with:tt)* } else { $($without:tt)* }) => { $($with)* };
}

#[cfg(not(feature = "serde"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __if_serde {
    ({ $($with:tt)* } else { $($without:tt)* }) => { $($without)* };
}

#[cfg(feature = "explore")]
#[doc(hidden)]
#[macro_export]
macro_rules! __if_explore {
    ($($code:tt)*) => { $($code)* };
}

#[cfg(not(feature = "explore"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __if_explore {
    ($($code:tt)*) => {};
}
