//! The machine of the chosen everyday program.

use everyday::{Random, with_chosen};
use harness::play_script;

fn main() {
    with_chosen!(program => {
        play_script(program::script(&mut Random::default()), program::machine::boot)
    });
}
