//! Seeded choices that favour the values at which analyses go wrong.

use fastrand::Rng;

use super::{GroundTerm, Operators, TermId, Value};
use crate::lang::{Int, NodeId, Program, Type};

/// Decides each `*`. A clone tells what will be decided.
#[derive(Clone)]
pub(super) struct Branches {
    seed: u64,
    random: Rng,
}

impl Branches {
    /// Each `*` has its own bias in each run, so that some runs stay long in a loop or a recursion.
    pub fn decide(&mut self, program: &Program, node: NodeId) -> bool {
        let mut fixed = Rng::with_seed(self.seed ^ (program[node].bias as u64 + 1) << 32);
        let sixteenths: &[u8] = match program[node].loop_head {
            true => &[8, 11, 12, 13, 14, 15],
            false => &[2, 5, 8, 8, 8, 11, 14],
        };
        self.random.u8(..16) < sixteenths[fixed.usize(..sixteenths.len())]
    }

    /// Whether the run ends at this query if it fails. Some seeds pick all queries and some few, so
    /// that late ones get their turn.
    pub fn picks(&self, query: NodeId) -> bool {
        let mut fixed = Rng::with_seed(self.seed ^ (query.index() as u64 + 1) << 32);
        fixed.u32(..1 << (self.seed % 8)) == 0
    }
}

pub(super) struct Chooser {
    pub branches: Branches,
    pub random: Rng,
}

impl Chooser {
    pub fn new(seed: u64) -> Self {
        let mut random = Rng::with_seed(seed);
        Chooser { branches: Branches { seed, random: random.fork() }, random }
    }

    pub fn value(&mut self, program: &Program, operators: &Operators, ty: Type) -> Value {
        match ty {
            Type::Term => Value::Term(self.term(program, operators)),
            _ => Value::Int(self.integer(&program.literals)),
        }
    }

    fn integer(&mut self, literals: &[Int]) -> Int {
        let nudge = self.random.i8(-1..=1);
        match self.random.u8(..16) {
            0..=3 => Int::from(self.random.i8(-1..=2)),
            4..=8 => Int::from(self.random.i8(0..=12)),
            9 => Int::from(self.random.i8(..)),
            10..=13 if !literals.is_empty() => {
                &literals[self.random.usize(..literals.len())] + nudge
            }
            14 => {
                let power = Int::ONE << [7, 8, 15, 16, 31, 32, 63, 64][self.random.usize(..8)];
                if self.random.bool() { power + nudge } else { nudge - power }
            }
            _ => Int::from(self.random.i64(..) >> self.random.u8(32..64)),
        }
    }

    /// A term met before, an operator applied to such terms, or an atom.
    fn term(&mut self, program: &Program, operators: &Operators) -> TermId {
        let (known, kind) = (operators.count(), self.random.u8(..4));
        if known > 0 && kind == 0 {
            return TermId(self.random.u32(..known));
        }
        let builders = program.operators().filter(|(_, operator)| {
            let mut types = operator.parameters.iter().chain([&operator.result]);
            types.all(|&ty| ty == Type::Term) && (known > 0 || operator.parameters.is_empty())
        });
        let term = match self.random.choice(builders.collect::<Vec<_>>()) {
            Some((id, operator)) if kind == 1 => {
                let argument = |_| Value::Term(TermId(self.random.u32(..known)));
                GroundTerm::Apply(id, operator.parameters.iter().map(argument).collect())
            }
            _ => GroundTerm::Atom(self.random.u64(..6)),
        };
        operators.intern(term)
    }
}
