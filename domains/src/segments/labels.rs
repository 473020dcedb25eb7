//! Which integers keep cases apart.
//!
//! A variable or a field that is compared with small constants is most likely a flag, a tag or a
//! program counter, on which the shape of the heap depends. While it holds a constant from that range,
//! its value is a *label*, and two graphs with different labels are never merged. This bears on
//! precision only.

use super::value::Value;
use crate::lang::{Action, Comparison, Condition, Expr, Program, VarId};
use crate::numeric::Interval;
use crate::shape::model::{Relevance, Usage};

/// A loop that counts to a larger constant is not worth following turn by turn.
const LARGEST: i32 = 8;

pub struct Labels {
    /// By variable, the least and the greatest of its labels.
    ranges: Vec<Option<(i32, i32)>>,
    relevance: Relevance,
}

/// The variable or map that an expression reads, if it does no more than add a constant to that.
fn source(expr: &Expr) -> Option<VarId> {
    match expr {
        Expr::Variable(source) | Expr::Read(source, _) => Some(*source),
        Expr::Arithmetic(operation, both) if operation.is_additive() => match &**both {
            [Expr::Variable(source) | Expr::Read(source, _), Expr::Constant(_)] => Some(*source),
            _ => None,
        },
        _ => None,
    }
}

fn tested(comparison: &Comparison) -> Option<(VarId, i32)> {
    let ([Expr::Constant(constant), other] | [other, Expr::Constant(constant)]) =
        comparison.operands()
    else {
        return None;
    };
    let constant = i32::try_from(constant).ok().filter(|it| (-LARGEST..=LARGEST).contains(it))?;
    Some((source(other)?, constant))
}

impl Labels {
    pub fn new(program: &Program) -> Labels {
        let usage = Usage::new(program);
        let mut sources = vec![Vec::new(); program.variables().len()];
        usage.flows.iter().for_each(|it| sources[it.target.index()].extend(source(&it.value)));
        let mut tests = Vec::new();
        for edge in &usage.edges {
            match &edge.action {
                Action::Store(map, _, value) => sources[map.index()].extend(source(value)),
                Action::Assume(comparison) => tests.extend(tested(comparison)),
                _ => {}
            }
        }
        for obligation in program.nodes().flat_map(|(_, node)| &node.obligations) {
            if let Condition::Holds(comparison) = &obligation.condition {
                tests.extend(tested(comparison));
            }
        }
        let mut ranges = vec![None; sources.len()];
        while let Some((variable, constant)) = tests.pop() {
            let (range, around) = (&mut ranges[variable.index()], (constant - 1, constant + 1));
            let (low, high) = range.unwrap_or(around);
            let wider = Some((low.min(around.0), high.max(around.1)));
            if std::mem::replace(range, wider) != wider {
                tests.extend(sources[variable.index()].iter().map(|&source| (source, constant)));
            }
        }
        Labels { ranges, relevance: Relevance::new(program, &usage) }
    }

    /// How an integer is kept in a variable or a map.
    pub fn stored(&self, target: VarId, range: Interval) -> Value {
        let constant = range.as_point().and_then(|it| i32::try_from(it).ok());
        match constant.zip(self.ranges[target.index()]) {
            Some((label, (low, high))) if (low..=high).contains(&label) => Value::Label(label),
            _ if self.relevance.matters(target) => range.into(),
            _ => Value::Defined,
        }
    }
}
