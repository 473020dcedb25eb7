//! What expressions, conditions, statements and calls do to one memory.

use std::rc::Rc;

use super::Limit;
use super::labels::Labels;
use super::leaks::may_leak;
use super::memory::Memory;
use super::value::{End, MOST_INDICES, Pointer, Slot, Value};
use crate::lang::{
    Action, Arithmetic, Call, Comparison, Condition, EdgeId, Expr, Int, Program, Relation, Type,
    VarId,
};
use crate::numeric::Interval;
use crate::size_limit::SizeLimit;

/// The most unfoldings for the operands of one statement.
const MOST_UNFOLDINGS: SizeLimit = SizeLimit::new(256, 8);

pub type Memories = Result<Vec<Memory>, Limit>;

/// Where a variable or a map entry lies.
enum Place {
    At(usize, Slot),
    /// In one node, at some indices within these ranges.
    Among(usize, Vec<Interval>),
    /// In an object that is not known.
    Anywhere,
    /// In a map that is not tracked.
    Nowhere,
}

pub struct Steps {
    program: Rc<Program>,
    labels: Labels,
}

impl Steps {
    pub fn new(program: Rc<Program>) -> Steps {
        Steps { labels: Labels::new(&program), program }
    }

    /// The cases in which no expression reads a pointer to a segment.
    fn focused(&self, memory: &Memory, exprs: &[&Expr]) -> Memories {
        let (mut pending, mut focused) = (vec![memory.clone()], Vec::new());
        for _ in 0..MOST_UNFOLDINGS.get() {
            let Some(memory) = pending.pop() else { return Ok(focused) };
            let mut folded = None;
            let mut note = |part: &Expr| {
                let is_reference = folded.is_none() && part.ty(&self.program).is_reference();
                let pointer = is_reference.then(|| self.value(&memory, part)?.local()).flatten();
                let is_segment =
                    |it: &Pointer| memory.graph.nodes[usize::from(it.node)].segment.is_some();
                folded = folded.or(pointer.filter(is_segment));
            };
            exprs.iter().for_each(|expr| expr.walk(&mut note));
            match folded {
                Some(pointer) => pending.extend(memory.unfolded(pointer)?),
                None => focused.push(memory),
            }
        }
        Err(Limit)
    }

    /// The keys must be focused.
    fn place(&self, memory: &Memory, map: VarId, keys: &[Expr]) -> Place {
        let declared = &self.program[map];
        let is_field =
            declared.owner.is_none() && declared.keys.first().is_some_and(|it| it.is_reference());
        let (owner, indices) = keys.split_at(is_field.into());
        if indices.len() > MOST_INDICES
            || declared.keys[owner.len()..].iter().any(|&it| it != Type::Int)
        {
            return Place::Nowhere;
        }
        let node = match owner.first().map(|key| self.value(memory, key)?.local()) {
            Some(Some(pointer)) => pointer.node.into(),
            Some(None) => return Place::Anywhere,
            None => 0,
        };
        let (mut slot, ranges): (_, Vec<_>) =
            (Slot::from(map), indices.iter().map(|it| self.range(memory, it)).collect());
        for (index, range) in slot.indices.iter_mut().zip(&ranges) {
            match range.as_point().and_then(|it| i32::try_from(it).ok()) {
                Some(known) => *index = known,
                None => return Place::Among(node, ranges),
            }
        }
        Place::At(node, slot)
    }

    /// The one slot that an expression reads, if that is known.
    fn slot(&self, memory: &Memory, expr: &Expr) -> Option<(usize, Slot)> {
        let (Expr::Variable(map) | Expr::Read(map, _)) = expr else { return None };
        let Place::At(node, slot) = self.place(memory, *map, expr.children()) else { return None };
        Some((node, slot))
    }

    /// `None` if it may be anything, or undefined.
    fn value(&self, memory: &Memory, expr: &Expr) -> Option<Value> {
        let range = |operand| crate::stack::grown(|| self.range(memory, operand));
        Some(match expr {
            Expr::Constant(value) => Interval::point(value.clone()).into(),
            Expr::Null(_) => Value::Null,
            Expr::Variable(_) | Expr::Read(..) => {
                let (node, slot) = self.slot(memory, expr)?;
                memory.graph.nodes[node].get(slot)?.clone()
            }
            Expr::Apply(..) => Value::Defined,
            Expr::Negate(operand) => range(operand).negated().into(),
            Expr::Arithmetic(operation, both) => {
                let [left, right] = both.each_ref().map(range);
                let result = match operation {
                    Arithmetic::Add => Ok(left.plus(&right)),
                    Arithmetic::Subtract => Ok(left.plus(&right.negated())),
                    Arithmetic::Multiply => Ok(left.times(&right)),
                    Arithmetic::Divide => left.quotient(&right),
                    Arithmetic::Remainder => left.remainder(&right),
                };
                result.map_or(Value::Defined, Value::from)
            }
        })
    }

    /// The value of an expression that has passed its obligations.
    fn defined(&self, memory: &Memory, expr: &Expr) -> Value {
        self.value(memory, expr).unwrap_or(Value::Defined)
    }

    fn range(&self, memory: &Memory, expr: &Expr) -> Interval {
        self.defined(memory, expr).range()
    }

    fn write(&self, memory: &mut Memory, (node, slot): (usize, Slot), value: Value) {
        let is_integer = self.program[slot.map].ty == Type::Int;
        let stored = if is_integer { self.labels.stored(slot.map, value.range()) } else { value };
        memory.set(node, slot, Some(stored));
    }

    /// Notes what a test has shown of an expression, if that reads a known slot.
    fn refine(&self, memory: &mut Memory, expr: &Expr, value: Value) {
        self.slot(memory, expr).inspect(|&slot| self.write(memory, slot, value));
    }

    fn assume(&self, mut memory: Memory, comparison: &Comparison) -> Option<Memory> {
        let operands = comparison.operands();
        let values = operands.map(|it| self.defined(&memory, it));
        for (own, relation) in
            [comparison.relation, comparison.relation.mirrored()].into_iter().enumerate()
        {
            let refined = match operands[own].ty(&self.program) {
                Type::Int => {
                    bounded(&values[own].range(), relation, &values[1 - own].range())?.into()
                }
                _ => compared(&values[own], relation == Relation::Eq, &values[1 - own])?,
            };
            self.refine(&mut memory, operands[own], refined);
        }
        Some(memory.collected(0))
    }

    /// The cases in which a condition has this outcome.
    pub fn decide(&self, memory: &Memory, condition: &Condition, holds: bool) -> Memories {
        let (expr, is_about_life) = match condition {
            Condition::Holds(comparison) => {
                let comparison = if holds { comparison.clone() } else { comparison.negated() };
                let cases = self.focused(memory, &comparison.operands())?.into_iter();
                return Ok(cases.filter_map(|it| self.assume(it, &comparison)).collect());
            }
            Condition::NoLeak(result) => {
                let is_possible = holds || may_leak(&self.program, memory, *result);
                return Ok(is_possible.then(|| memory.clone()).into_iter().collect());
            }
            Condition::Live(expr) => (expr, true),
            Condition::Defined(expr) => (expr, false),
        };
        let read: Vec<_> =
            if is_about_life { vec![expr] } else { expr.children().iter().collect() };
        let decide = |mut memory: Memory| match self.value(&memory, expr) {
            Some(value) if is_about_life && value.is_inert() => (!holds).then_some(memory),
            Some(value) if !is_about_life || value.pointer().is_some() => holds.then_some(memory),
            _ => {
                self.refine(&mut memory, expr, Value::Defined);
                Some(memory)
            }
        };
        Ok(self.focused(memory, &read)?.into_iter().filter_map(decide).collect())
    }

    pub fn execute(&self, memory: &Memory, action: &Action) -> Memories {
        let cases = self.focused(memory, &action.operands())?.into_iter();
        cases.filter_map(|memory| self.act(memory, action).transpose()).collect()
    }

    fn act(&self, mut memory: Memory, action: &Action) -> Result<Option<Memory>, Limit> {
        let (map, keys, value) = match action {
            Action::Skip | Action::Hint(_) | Action::Call(_) => return Ok(Some(memory)),
            Action::Assume(comparison) => return Ok(self.assume(memory, comparison)),
            Action::Delete(reference) => {
                let object = self.defined(&memory, reference).local().ok_or(Limit)?.node;
                memory.graph.redirect(object.into(), |_| Value::Dangling);
                return Ok(Some(memory.collected(1 << object)));
            }
            Action::Assign(target, value) => (*target, &[][..], self.defined(&memory, value)),
            Action::Store(map, keys, value) => (*map, &keys[..], self.defined(&memory, value)),
            Action::Havoc(target) => (*target, &[][..], Value::Defined),
            Action::New(target) => {
                let object = memory.graph.add(Rc::default())?;
                (*target, &[][..], Pointer::to(object, End::First).into())
            }
        };
        match self.place(&memory, map, keys) {
            Place::At(node, slot) => self.write(&mut memory, (node, slot), value),
            Place::Among(node, ranges) => memory.graph.node_mut(node).fields.retain(|(slot, _)| {
                let is_hit = |(range, &index): (&Interval, &i32)| {
                    Interval::point(index.into()).is_within(range)
                };
                slot.map != map || !ranges.iter().zip(&slot.indices).all(is_hit)
            }),
            Place::Anywhere => return Err(Limit),
            Place::Nowhere => {}
        }
        Ok(Some(memory.collected(0)))
    }

    pub fn forget(&self, mut memory: Memory, is_gone: impl Fn(VarId) -> bool) -> Memory {
        memory.graph.node_mut(0).fields.retain(|(slot, _)| !is_gone(slot.map));
        memory.collected(0)
    }

    /// The callee's entry, with the caller's frame below it. The variables that die with the call
    /// go at once, so that they keep nothing from folding.
    pub fn enter(&self, caller: &Memory, call: &Call, sites: &[EdgeId]) -> Memories {
        let arguments: Vec<_> = call.arguments.iter().collect();
        let dies = |variable| {
            let is_overwritten =
                call.result == Some(variable) && self.program[variable].owner.is_some();
            is_overwritten || sites.iter().all(|&site| self.program[site].dead.contains(&variable))
        };
        let enter = |mut memory: Memory| {
            for (&parameter, argument) in
                self.program[call.callee].parameters.iter().zip(&arguments)
            {
                let value = self.defined(&memory, argument);
                self.write(&mut memory, (0, parameter.into()), value);
            }
            memory.calls.push(sites[0]);
            self.forget(memory, dies)
        };
        Ok(self.focused(caller, &arguments)?.into_iter().map(enter).collect())
    }

    /// The memory after a return, if this exit was entered at that site.
    pub fn leave(&self, exit: &Memory, call: &Call, site: EdgeId) -> Option<Memory> {
        let mut memory = exit.clone();
        memory.calls.pop_if(|innermost| *innermost == site)?;
        let result =
            self.program[call.callee].result.and_then(|it| self.value(exit, &Expr::Variable(it)));
        match (call.result, result) {
            (Some(target), Some(value)) => self.write(&mut memory, (0, target.into()), value),
            (Some(target), None) => memory.set(0, target.into(), None),
            (None, _) => {}
        }
        Some(self.forget(memory, |it| self.program[it].owner == Some(call.callee)))
    }
}

/// The members of a range that stand in a relation to some member of another.
fn bounded(own: &Interval, relation: Relation, other: &Interval) -> Option<Interval> {
    let (low, high) = (other.low.clone(), other.high.clone());
    let allowed = match relation {
        Relation::Eq => other.clone(),
        Relation::Le => Interval { low: None, high },
        Relation::Ge => Interval { low, high: None },
        Relation::Lt => Interval { low: None, high }.shifted(&Int::NEG_ONE),
        Relation::Gt => Interval { low, high: None }.shifted(&Int::ONE),
        Relation::Ne => {
            let sides = [Relation::Lt, Relation::Gt].into_iter();
            return sides.filter_map(|side| bounded(own, side, other)).reduce(|a, b| a.join(&b));
        }
    };
    own.meet(&allowed).ok()
}

/// What is left of a reference or a term that is equal to another, or is not.
fn compared(own: &Value, are_equal: bool, other: &Value) -> Option<Value> {
    use Value::{Dangling, Defined, Null, Pointer, Wild};
    let left = match (are_equal, own, other) {
        (true, Defined, _) | (true, Wild, Null | Dangling) => other,
        (true, _, Defined) | (true, Null | Dangling, Wild) => own,
        (true, ..) => (own == other).then_some(own)?,
        (false, Wild, Null) => &Dangling,
        (false, Null | Pointer(_), _) => (own != other).then_some(own)?,
        (false, ..) => own,
    };
    Some(left.clone())
}
