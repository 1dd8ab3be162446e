//! Recording, replaying, drawing and exhaustively checking machines.
//!
//! | To | Use |
//! |---|---|
//! | Test that these inputs give these outputs | [`assert_timeline!`](crate::assert_timeline) |
//! | Keep what a machine did | [`Recorder`] |
//! | Draw it | [`Recording`]'s `Display`, [`to_svg`](Recording::to_svg) and [`write_vcd`](Recording::write_vcd) |
//! | Check that a machine still does the same | [`Recording::replay`] |
//! | Check every reachable state | `Explorer`, with the `explore` feature |

mod diagram;
#[cfg(feature = "explore")]
mod explore;
pub(crate) mod locals;
mod recordable;
mod recorder;
mod recording;
mod replay;
mod timeline;

#[cfg(feature = "explore")]
pub use explore::{
    Bound, Ending, Exploration, Explorer, Gap, Progress, Response, Transition, Verdict, Wait,
};
pub use locals::Local;
pub use recordable::Recordable;
pub use recorder::Recorder;
pub use recording::{Cause, Reaction, Recording};
pub use replay::Difference;
#[doc(hidden)]
pub use timeline::Timeline as __Timeline;
#[doc(hidden)]
pub use timeline::duration_literal as __duration_literal;
