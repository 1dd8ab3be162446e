//! Stage 6: prints the schedule and the user's code as Rust. It decides nothing.
//!
//! Generated names start with `__`, and `__rt` is the runtime. Each module imports only from those
//! above it in this list.

mod tokens;

mod names;
mod sets;
mod spelling;

mod plan;
mod types;

mod state;

mod rust;

mod reaction;

mod code;
mod inspect;

mod interface;

use proc_macro2::{TokenStream, TokenTree};
use quote::quote;

use self::code::blocks::block_type;
use self::interface::closures::value_of_closures;
use self::interface::enums::enum_traits;
use self::interface::item::item;
use self::plan::Plan;
use self::rust::objections::check_items;
pub use self::spelling::spell;
use self::state::control::control_type;
use self::state::frames::frame_types;
use crate::layout::Layout;
use crate::program::{Placement, Program};
use crate::schedule::Schedule;

pub fn generate(
    runtime: &TokenTree,
    program: &Program,
    layout: &Layout,
    schedule: &Schedule,
) -> TokenStream {
    let plan = &Plan::new(program, layout, schedule);
    let hoisted = program.items.values().flat_map(|items| items.placed(Placement::Hoisted));
    let checks = check_items(program);
    let (control, frames) = (control_type(plan), frame_types(plan));
    let (blocks, traits) = (block_type(plan), enum_traits(plan));
    let shared = quote! {
        use #runtime::__private as __rt;
        #(#hoisted)*
        #checks
        #traits
        #control
        #frames
        #blocks
    };
    if program.header.is_item() {
        item(plan, runtime, &shared)
    } else {
        value_of_closures(plan, &shared)
    }
}
