//! Which statements the program of a seed may use.

use super::{Kind, Shape};

/// The seeds from here on have the profiles with guards.
const FIRST_WITH_GUARDS: u64 = 10_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Profile {
    Signals,
    Events,
    Mixed,
    Run,
    /// Also pools and `freezable`.
    Parts,
    /// Also guards and `timed`, as all the following have.
    Guards,
    /// Levels, `sustain` and `suspend`, without parts.
    Levels,
    LevelsInRuns,
    LevelsInParts,
    /// The same, but always with a pool at the top.
    LevelsInPools,
}

/// The profile and the shape of a seed, and whether its program is in the item form.
pub fn choose(seed: u64) -> (Profile, Shape, bool) {
    use Profile::*;
    let turn = seed as usize;
    let (profiles, without_parts, shape) = if seed < FIRST_WITH_GUARDS {
        let shape = Shape::ALL[turn / 10 % Shape::ALL.len()];
        ([Signals, Events, Mixed, Run, Parts], Mixed, shape)
    } else {
        // Here the shape changes with each seed, so that a short range has them all.
        let shape = Shape::WITH_GUARDS[turn % Shape::WITH_GUARDS.len()];
        let profiles = [Guards, Levels, LevelsInRuns, LevelsInParts, LevelsInPools];
        (profiles, Levels, shape)
    };
    let profile = match shape {
        // These bring their own parts.
        Shape::Crowd | Shape::Corners => without_parts,
        _ => profiles[turn % profiles.len()],
    };
    (profile, shape, turn.is_multiple_of(2) || shape == Shape::Listeners)
}

impl Profile {
    pub fn kinds(self) -> &'static [Kind] {
        match self {
            Self::Signals => &[Kind::Signal],
            Self::Events => &[Kind::Event],
            _ => &[Kind::Signal, Kind::Event],
        }
    }

    pub fn has_runs(self) -> bool {
        self.has_pools() || matches!(self, Self::Run | Self::LevelsInRuns)
    }

    pub fn has_pools(self) -> bool {
        matches!(self, Self::Parts | Self::Guards | Self::LevelsInParts | Self::LevelsInPools)
    }

    pub fn has_guards(self) -> bool {
        self.has_levels() || self == Self::Guards
    }

    pub fn has_levels(self) -> bool {
        matches!(
            self,
            Self::Levels | Self::LevelsInRuns | Self::LevelsInParts | Self::LevelsInPools
        )
    }
}
