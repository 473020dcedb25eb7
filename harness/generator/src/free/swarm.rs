//! Which features a program has (swarm testing).
//!
//! If every program drew evenly on every feature, all would look alike, and none would hold five
//! divisions in a row. So each program leaves some forms out, and favours a few.

use domains::lang::{Program, Role, Type};

use crate::dice::Dice;
use crate::near_misses::Density;

/// A comment on a line of its own, by which a program asks to be analysed under small size limits.
pub const SMALL_LIMITS: &str = "size-limits: small";

/// What a program's data is. A domain that cannot follow it knows nothing, and shows no fault.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Theme {
    /// Plain integer variables.
    #[default]
    Integers,
    /// Integers, in maps and under operators too.
    Tables,
    /// Terms and their operators.
    Terms,
    /// Objects with links, and no integers.
    Pointers,
    /// Pointers, with integers in fields and objects in arrays.
    Records,
    /// All of these at once.
    Everything,
}

impl Theme {
    /// The theme that any program is closest to.
    pub fn of(program: &Program) -> Theme {
        let written =
            || program.variables().map(|(_, it)| it).filter(|it| it.role != Role::Temporary);
        let has = |ty| written().any(|it| it.ty == ty);
        let has_tables = program.operators().len() > 0 || written().any(|it| it.is_map());
        match (program.types().len() > 0, has(Type::Term)) {
            (true, true) => Theme::Everything,
            (true, false) if has(Type::Int) => Theme::Records,
            (true, false) => Theme::Pointers,
            (false, true) => Theme::Terms,
            (false, false) if has_tables => Theme::Tables,
            (false, false) => Theme::Integers,
        }
    }
}

/// The features of one program.
pub struct Swarm {
    /// What its data is.
    pub theme: Theme,
    /// The most procedures that it has beside its entry.
    pub helpers: usize,
    /// Whether its procedures may call one another in a cycle.
    pub is_recursive: bool,
    /// Whether statements that lose an object are taken out, so that a query can lose the first.
    pub(crate) is_tidy: bool,
    pub(crate) has_hints: bool,
    pub(crate) small_limits: bool,
    pub(crate) density: Density,
    /// Large constants lie around two to these powers. They are few, so that they meet.
    pub(crate) magnitudes: [usize; 2],
    /// How many constants in a hundred are large.
    pub(crate) large_share: u32,
    /// Decides the weight of each form.
    taste: u64,
}

impl Swarm {
    pub(crate) fn draw(dice: &mut Dice) -> Swarm {
        use Theme::*;
        let themes = [
            (36, Integers),
            (15, Tables),
            (16, Terms),
            (16, Pointers),
            (12, Records),
            (5, Everything),
        ];
        let theme = dice.weighted(&themes);
        let helpers = dice.weighted(&[(5, 0), (3, 1), (2, 2), (1, 3)]);
        Swarm {
            theme,
            helpers,
            is_recursive: helpers > 0 && dice.chance(45),
            is_tidy: dice.chance(60),
            has_hints: matches!(theme, Pointers | Records | Everything) && dice.chance(40),
            small_limits: dice.chance(25),
            density: if dice.chance(25) { Density::Dense } else { Density::Sparse },
            magnitudes: [magnitude(dice), magnitude(dice)],
            large_share: dice.pick(&[0, 0, 0, 10, 25, 50]),
            taste: dice.below(1 << 30) as u64,
        }
    }

    /// What the usual weight of a form is multiplied by. The first of a table is never left out.
    pub(crate) fn liking(&self, table: &str, form: usize) -> usize {
        let key =
            table.bytes().fold(self.taste, |key, byte| key.wrapping_mul(257) ^ u64::from(byte));
        match fastrand::Rng::with_seed(key.wrapping_mul(257) ^ form as u64).u8(..100) {
            0..30 if form > 0 => 0,
            85.. => 4,
            _ => 1,
        }
    }
}

/// Any length of integer, and most often one at which a machine type ends.
fn magnitude(dice: &mut Dice) -> usize {
    match dice.below(10) {
        0..3 => dice.pick(&[63, 62, 64, 31, 32]),
        3..5 => dice.pick(&[7, 8, 15, 16, 30, 53, 60, 61, 126, 127, 128]),
        5..9 => 4 + dice.below(64),
        _ => 64 + dice.below(1100),
    }
}
