//! The chosen everyday program by hand.

use everyday::{Random, with_chosen};
use harness::play_script;

fn main() {
    with_chosen!(program => {
        play_script(program::script(&mut Random::default()), program::hand::boot)
    });
}
