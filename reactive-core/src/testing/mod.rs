//! Recording, replaying, drawing and exhaustively checking machines.
//!
//! | To | Use |
//! |---|---|
//! | Test that these inputs give these outputs | [`assert_timeline!`](crate::assert_timeline) |
//! | Keep what a machine did | [`Recorder`] |
//! | Draw it | [`Recording`]'s `Display`, [`to_svg`](Recording::to_svg) and [`write_vcd`](Recording::write_vcd) |
//! | Step through it in a browser | [`Recording::to_html`] |
//! | Keep only the latest reactions | [`Recorder::bounded`] and [`Excerpt`] |
//! | Save it | `Serialize` and `Deserialize`, with the `serde` feature |
//! | Check that a machine still does the same | [`Recording::replay`] |
//! | Check every reachable state | `Explorer`, with the `explore` feature |

mod diagram;
mod excerpt;
#[cfg(feature = "explore")]
mod explore;
mod levels;
pub(crate) mod locals;
pub(crate) mod recordable;
mod recorder;
mod recording;
mod replay;
#[cfg(feature = "serde")]
pub(crate) mod saved;
mod states;
mod timeline;

pub use excerpt::Excerpt;
#[cfg(feature = "explore")]
pub use explore::{
    Bound, Ending, Exploration, Explorer, Gap, Progress, Response, Transition, Verdict, Wait,
};
pub use locals::Local;
pub use recordable::{AsyncRecordable, Recordable};
pub use recorder::Recorder;
pub use recording::{Cause, Reaction, Recording};
pub use replay::Difference;
#[doc(hidden)]
pub use timeline::Timeline as __Timeline;
#[doc(hidden)]
pub use timeline::duration_literal as __duration_literal;
