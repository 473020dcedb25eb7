//! Whether a state passes its obligations.

use super::{State, Value, leaks};
use crate::lang::{CheckId, Condition, Expr, Node};

impl State<'_> {
    /// Whether some live object is reachable from no global.
    pub fn has_leak(&self) -> bool {
        leaks::leaks(self, None)
    }

    /// The first of a node's checks that fails. Marks all up to that one as `reached`.
    pub(super) fn first_failure(&self, node: &Node, reached: &mut [bool]) -> Option<CheckId> {
        for obligation in &node.obligations {
            reached[obligation.check.index()] = true;
            if !self.satisfies(&obligation.condition) {
                return Some(obligation.check);
            }
        }
        None
    }

    /// The value of an expression whose obligations have passed.
    pub(super) fn checked_value(&self, expr: &Expr) -> Value {
        self.evaluate(expr).expect("the obligations before an expression make it defined")
    }

    fn satisfies(&self, condition: &Condition) -> bool {
        match condition {
            Condition::Holds(comparison) => {
                let [left, right] = comparison.operands().map(|it| self.checked_value(it));
                left.relates(comparison.relation, &right)
            }
            Condition::Live(reference) => self.is_live(&self.checked_value(reference)),
            Condition::Defined(read) => self.evaluate(read).is_some(),
            Condition::NoLeak(result) => !leaks::leaks(self, *result),
        }
    }
}
