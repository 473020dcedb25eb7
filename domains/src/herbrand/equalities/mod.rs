//! The invariant of every Herbrand domain: variables that equal terms, which share their parts.

mod display;

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Symbol;
use super::templates::Length;
use crate::domain::{Invariant, Membership};
use crate::lang::concrete::{State, Value};
use crate::lang::{Expr, Program, VarId};
use crate::stack::grown;

/// How many symbols the test of one concrete state may apply.
const EVALUATION_STEPS: usize = 1 << 20;

/// A rule of no more symbols than this is evaluated again sooner than it is looked up.
const CHEAP: u64 = 8;

/// A position among the rules.
pub(crate) type RuleId = usize;

/// One rule of a tree grammar. It refers to earlier rules only.
pub(crate) enum Rule {
    Variable(VarId),
    Hole,
    Apply(Symbol, Vec<RuleId>),
    /// So many copies of a template around `inner`.
    Repeat {
        template: RuleId,
        times: Length,
        inner: RuleId,
    },
}

/// The size of a rule's tree. Both counts saturate.
#[derive(Clone, Copy)]
struct Size {
    symbols: u64,
    holes: u64,
}

type Prover = Box<dyn Fn(&Expr, &Expr) -> bool>;

pub(crate) struct Equalities {
    program: Rc<Program>,
    rules: Vec<(Rule, Size)>,
    facts: Vec<(VarId, RuleId)>,
    equates: Prover,
}

impl Equalities {
    /// No facts yet. `equates` answers [`Invariant::equates`] as the domain would for an assertion.
    pub fn new(program: Rc<Program>, equates: impl Fn(&Expr, &Expr) -> bool + 'static) -> Self {
        Equalities { program, rules: Vec::new(), facts: Vec::new(), equates: Box::new(equates) }
    }

    pub fn rule(&mut self, rule: Rule) -> RuleId {
        let size = |id: &RuleId| self.rules[*id].1;
        let size = match &rule {
            Rule::Variable(_) => Size { symbols: 1, holes: 0 },
            Rule::Hole => Size { symbols: 0, holes: 1 },
            Rule::Apply(_, arguments) => {
                let root = Size { symbols: 1, holes: 0 };
                arguments.iter().map(size).fold(root, |sum, next| Size {
                    symbols: sum.symbols.saturating_add(next.symbols),
                    holes: sum.holes.saturating_add(next.holes),
                })
            }
            Rule::Repeat { template, times, inner } => match u8::try_from(times) {
                Ok(times) => (0..times).fold(size(inner), |inner, _| size(template).around(inner)),
                Err(_) => Size { symbols: u64::MAX, holes: size(inner).holes },
            },
        };
        self.rules.push((rule, size));
        self.rules.len() - 1
    }

    /// States that a variable equals a term without holes.
    pub fn state(&mut self, variable: VarId, term: RuleId) {
        self.facts.push((variable, term));
    }
}

impl Size {
    fn around(self, inner: Size) -> Size {
        Size {
            symbols: self.symbols.saturating_add(self.holes.saturating_mul(inner.symbols)),
            holes: self.holes.saturating_mul(inner.holes),
        }
    }
}

impl Invariant for Equalities {
    fn admits(&self, state: &State<'_>) -> Membership {
        let mut evaluation =
            Evaluation { rules: &self.rules, state, known: FxHashMap::default(), steps: 0 };
        for &(variable, term) in &self.facts {
            match evaluation.value(term, None) {
                Some(value) if value == evaluation.variable(variable) => {}
                None if evaluation.steps > EVALUATION_STEPS => return Membership::GaveUp,
                _ => return Membership::Outside(self.show(&[(variable, term)])),
            }
        }
        Membership::Inside
    }

    fn equates(&self, left: &Expr, right: &Expr) -> bool {
        (self.equates)(left, right)
    }
}

struct Evaluation<'a> {
    rules: &'a [(Rule, Size)],
    state: &'a State<'a>,
    known: FxHashMap<(RuleId, Option<Value>), Value>,
    steps: usize,
}

impl Evaluation<'_> {
    fn variable(&self, variable: VarId) -> Value {
        let value = self.state.variable(variable).cloned();
        value.unwrap_or_else(|| self.state.arbitrary(variable, &[]))
    }

    /// `None` on a division by zero, and when the steps run out.
    fn value(&mut self, id: RuleId, hole: Option<&Value>) -> Option<Value> {
        let (rule, size) = &self.rules[id];
        if size.symbols <= CHEAP {
            return self.compute(rule, hole);
        }
        let key = (id, hole.filter(|_| size.holes > 0).cloned());
        if let Some(value) = self.known.get(&key) {
            return Some(value.clone());
        }
        let value = grown(|| self.compute(rule, hole))?;
        self.known.insert(key, value.clone());
        Some(value)
    }

    fn compute(&mut self, rule: &Rule, hole: Option<&Value>) -> Option<Value> {
        self.steps += 1;
        match rule {
            _ if self.steps > EVALUATION_STEPS => None,
            Rule::Variable(variable) => Some(self.variable(*variable)),
            Rule::Hole => hole.cloned(),
            Rule::Apply(symbol, arguments) => {
                let values = arguments.iter().map(|&argument| self.value(argument, hole));
                let values = values.collect::<Option<_>>()?;
                self.apply(symbol, values)
            }
            Rule::Repeat { template, times, inner } => {
                let inner = self.value(*inner, hole)?;
                (0..usize::try_from(times).unwrap_or(usize::MAX)).try_fold(inner, |value, _| {
                    self.steps += 1;
                    self.value(*template, Some(&value)).filter(|_| self.steps <= EVALUATION_STEPS)
                })
            }
        }
    }

    fn apply(&self, symbol: &Symbol, values: Vec<Value>) -> Option<Value> {
        Some(match symbol {
            Symbol::Operator(id) => self.state.operators().apply(self.state.program(), *id, values),
            Symbol::Integer(value) => Value::Int(value.clone()),
            Symbol::Null(_) => Value::Null,
            Symbol::Negate => Value::Int(-values[0].as_int()?.clone()),
            Symbol::Arithmetic(operation) => {
                Value::Int(operation.apply(values[0].as_int()?, values[1].as_int()?)?)
            }
        })
    }
}
