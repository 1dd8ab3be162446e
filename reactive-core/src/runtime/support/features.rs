//! Generated code that depends on the features of this crate, which only a macro of its own can
//! see.

#[cfg(all(feature = "record", feature = "serde"))]
pub use crate::testing::saved::ports::{LoadPort, SavePort, SavedPort, save_port};
pub use crate::{
    __if_defmt as if_defmt, __if_explore as if_explore, __if_record as if_record,
    __if_saving_recordings as if_saving_recordings, __if_serde as if_serde,
    __name_ports as name_ports,
};
#[cfg(feature = "record")]
pub use {crate::testing::recordable::HasPorts, std::boxed::Box};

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

#[cfg(feature = "record")]
#[doc(hidden)]
#[macro_export]
macro_rules! __if_record {
    ($($code:tt)*) => { $($code)* };
}

#[cfg(not(feature = "record"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __if_record {
    ($($code:tt)*) => {};
}

#[doc(hidden)]
#[macro_export]
macro_rules! __if_saving_recordings {
    ($($code:tt)*) => {
        $crate::__private::if_record! { $crate::__private::if_serde!({ $($code)* } else {}); }
    };
}

/// Implements `HasPorts` for an `async machine` and for pointers to it. A blanket impl would
/// overlap with the one for every `Machine`.
#[doc(hidden)]
#[macro_export]
macro_rules! __name_ports {
    ([$($generics:tt)*] $machine:ty, $input:ty, $output:ty, $($bounds:tt)*) => {
        $crate::__private::if_record! {
            impl $($generics)* $crate::__private::HasPorts for $machine $($bounds)* {
                type In = $input;
                type Out = $output;
            }

            impl $($generics)* $crate::__private::HasPorts for &mut $machine $($bounds)* {
                type In = $input;
                type Out = $output;
            }

            impl $($generics)* $crate::__private::HasPorts for $crate::__private::Box<$machine>
            $($bounds)*
            {
                type In = $input;
                type Out = $output;
            }
        }
    };
}
