//! Scripts over machine integers.

use domains::lang::Int;

use super::{Dice, Menu, STEPS, plain, recent};
use crate::concrete::Trace;
use crate::fact::{Pattern, Range, unsigned};
use crate::operation::{Kind, Operation};
use crate::script::{Script, Sort, Step};

const WITNESSES: usize = 12;
const WIDTHS: [usize; 10] = [3, 4, 5, 8, 8, 16, 32, 32, 64, 64];
const WIDEST: usize = 130;

pub(super) fn draw(menu: &Menu<'_>, dice: &mut Dice<'_>) -> Trace {
    let width = if dice.one_in(4) { 1 + dice.below(WIDEST) } else { *dice.pick(&WIDTHS) };
    let mut trace = Trace::of(&Script { most_witnesses: WITNESSES, ..Script::new(Vec::new()) });
    let mut pool = vec![fresh(menu, dice, &mut trace, width)];
    for _ in 0..STEPS {
        let (kind, first) = (*dice.pick(&menu.profile.kinds), recent(dice, &pool));
        let Sort::Machine(width) = trace.sorts[first] else { continue };
        let mut second = *dice.pick(&pool);
        if kind.arity() == 2 && (trace.sorts[second] != trace.sorts[first] || dice.one_in(2)) {
            second = fresh(menu, dice, &mut trace, width);
        }
        let operation = match kind {
            Kind::ZeroExtend | Kind::SignExtend => {
                Operation::Sized(kind, width + 1 + dice.below(width.min(64)))
            }
            Kind::Truncate if width > 1 => Operation::Sized(kind, 1 + dice.below(width - 1)),
            Kind::Truncate => continue,
            Kind::Contains => Operation::Contains(dice.pick(&trace.witnesses[first]).to_vec()),
            Kind::Join | Kind::Meet | Kind::Widen | Kind::Narrow | Kind::Leq => plain(kind),
            _ if kind.is_of_machine_integers() => plain(kind),
            _ => continue,
        };
        menu.add(&mut trace, &mut pool, Step::new(operation, &[first, second]), false);
    }
    trace
}

fn fresh(menu: &Menu<'_>, dice: &mut Dice<'_>, trace: &mut Trace, width: usize) -> usize {
    let has = |kind| menu.profile.has(kind);
    let operation = if has(Kind::Pattern) && (!has(Kind::Range) || dice.one_in(2)) {
        let known = unsigned(&!number(dice, width), width);
        Operation::Pattern(Pattern { width, bits: number(dice, width) & &known, known })
    } else {
        let stride = if dice.one_in(2) { Int::ONE } else { number(dice, width).max(Int::ONE) };
        let most_steps = ((Int::ONE << width) - 1) / &stride;
        let steps = if dice.one_in(4) { Int::ZERO } else { number(dice, width) % (most_steps + 1) };
        Operation::Range(Range::stepping(width, number(dice, width), stride, steps))
    };
    trace.push(Step::new(operation, &[]))
}

/// Mostly one that is small, as a shift needs, or close to a power of two or to a pole.
fn number(dice: &mut Dice<'_>, width: usize) -> Int {
    let number = match dice.below(6) {
        0 | 1 => dice.below(width.min(9)).into(),
        2 => dice.small(4),
        3 => (Int::ONE << (width - 1)) + dice.small(3),
        4 => (Int::ONE << dice.below(width)) + dice.small(1),
        _ => dice.bits(width),
    };
    unsigned(&number, width)
}
