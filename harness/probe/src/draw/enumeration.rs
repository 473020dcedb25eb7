//! Every operation on every pair of operands of a small width.

use domains::lang::Int;

use super::plain;
use crate::concrete::Trace;
use crate::fact::{Pattern, Range};
use crate::operation::{Kind, Operation};
use crate::script::{Script, Step};
use crate::subject::Profile;

/// A value of this width has at most 16 members, which are all its witnesses.
pub const WIDEST: usize = 4;

/// A prime above any number of pairs. Stepping by it visits each once, and spreads the first ones.
const STRIDE: u64 = 1_000_003;

pub struct Enumeration {
    /// For each width from 1, all that the subject's constructors can be asked for.
    operands: Vec<Vec<Operation>>,
}

impl Enumeration {
    pub fn new(profile: &Profile) -> Enumeration {
        let of_width = |width| {
            let ranges = ranges(width).filter(|_| profile.has(Kind::Range));
            ranges.chain(patterns(width).filter(|_| profile.has(Kind::Pattern))).collect()
        };
        Enumeration { operands: (1..=WIDEST).map(of_width).collect() }
    }

    pub fn operands(&self, width: usize) -> &[Operation] {
        &self.operands[width - 1]
    }

    /// The width of the pair with this number, and its place among the pairs of that width.
    pub fn locate(&self, mut pair: u64) -> Option<(usize, u64)> {
        for width in 1..=WIDEST {
            match pair.checked_sub((self.operands(width).len() as u64).pow(2)) {
                Some(rest) => pair = rest,
                None => return Some((width, pair)),
            }
        }
        None
    }

    /// The script of a pair, if there are that many. The seed decides only their order.
    pub fn script(&self, profile: &Profile, seed: u64, pair: u64) -> Option<Trace> {
        let (width, place) = self.locate(pair)?;
        let operands = self.operands(width);
        let count = operands.len() as u64;
        let place = (place * STRIDE + seed % STRIDE) % (count * count);
        let (left, right) = ((place / count) as usize, (place % count) as usize);
        let mut trace = Trace::of(&Script::new(Vec::new()));
        let pair = [left, right].map(|at| trace.push(Step::new(operands[at].clone(), &[])));
        for &kind in &profile.kinds {
            let operations: Vec<Operation> = match kind {
                _ if kind.arity() == 2 => vec![plain(kind)],
                // Each operand meets itself once.
                _ if left != right => continue,
                Kind::ZeroExtend | Kind::SignExtend => vec![Operation::Sized(kind, width + 1)],
                Kind::Truncate => (1..width).map(|to| Operation::Sized(kind, to)).collect(),
                Kind::Contains => {
                    trace.witnesses[0].iter().map(|it| Operation::Contains(it.to_vec())).collect()
                }
                _ if kind.is_of_machine_integers() => vec![plain(kind)],
                _ => continue,
            };
            for operation in operations.into_iter().filter(|it| profile.lacks(it).is_none()) {
                trace.push(Step::new(operation, &pair));
            }
        }
        Some(trace)
    }
}

fn ranges(width: usize) -> impl Iterator<Item = Operation> {
    let size = 1 << width;
    let strided =
        (1..size).flat_map(move |stride| (1..=(size - 1) / stride).map(move |n| (stride, n)));
    let shapes = [(0_u32, 0_u32)].into_iter().chain(strided);
    shapes.flat_map(move |(stride, steps)| {
        let range = move |low: u32| Range::stepping(width, low.into(), stride.into(), steps.into());
        (0..size).map(range).map(Operation::Range)
    })
}

fn patterns(width: usize) -> impl Iterator<Item = Operation> {
    let pairs = (0_u32..1 << width).flat_map(|known| (0..=known).map(move |bits| (known, bits)));
    pairs.filter(|(known, bits)| bits & !known == 0).map(move |(known, bits)| {
        Operation::Pattern(Pattern { width, known: Int::from(known), bits: Int::from(bits) })
    })
}
