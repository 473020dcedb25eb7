//! Expressions to pure values, branches and obligations.

use super::body::Body;
use super::scope::Symbol;
use super::{Checked, Lowering, require_count};
use crate::lang::syntax::{self, Binary, ExprKind, Name, Place};
use crate::lang::{
    Action, CheckId, CheckKind, Comparison, Condition, Error, Expr, Int, NodeId, Relation, Span,
    Type, TypeId, VarId,
};
use crate::stack::grown;

/// Where a run goes on; `None` ends it silently.
type Target = Option<NodeId>;

pub(super) fn not_null(reference: &Expr, ty: TypeId) -> Condition {
    let comparison = Comparison::new(reference.clone(), Relation::Ne, Expr::Null(ty));
    Condition::Holds(comparison)
}

fn not_zero(value: Expr) -> Comparison {
    Comparison::new(value, Relation::Ne, Expr::Constant(Int::ZERO))
}

impl Lowering {
    pub(super) fn require_comparable(&self, span: Span, ty: Type, by: Relation) -> Checked<()> {
        if ty == Type::Int || by.is_equality() {
            return Ok(());
        }
        let message = format!("`{}` has only `=` and `!=`, not `{by}`", self.type_name(ty));
        Err(Error::new(span, message))
    }
}

impl Body<'_> {
    pub(super) fn typed(&mut self, expr: &syntax::Expr, ty: Type) -> Checked<Expr> {
        let value = self.value(expr, Some(ty))?;
        let found = value.ty(self.program());
        self.lowering.require_type(expr.span, found, ty)?;
        Ok(value)
    }

    pub(super) fn all_typed(&mut self, all: &[syntax::Expr], types: &[Type]) -> Checked<Vec<Expr>> {
        let pairs = all.iter().zip(types);
        pairs.map(|(expr, &ty)| self.typed(expr, ty)).collect()
    }

    /// `expected` only gives `null` its type; the caller compares the result's type.
    pub(super) fn value(&mut self, expr: &syntax::Expr, expected: Option<Type>) -> Checked<Expr> {
        grown(|| {
            Ok(match &expr.kind {
                ExprKind::Integer(value) => Expr::Constant(value.clone()),
                ExprKind::Null => Expr::Null(self.lowering.null_type(expr.span, expected)?),
                ExprKind::Read(place) => self.read(place, expr.span)?,
                ExprKind::Apply(name, arguments) => self.apply(name, arguments)?,
                ExprKind::Negate(operand) => match self.typed(operand, Type::Int)? {
                    Expr::Constant(value) => Expr::Constant(-value),
                    other => Expr::Negate(Box::new(other)),
                },
                ExprKind::Binary(Binary::Arithmetic(operation), left, right) => {
                    let left = self.typed(left, Type::Int)?;
                    let right = self.typed(right, Type::Int)?;
                    let harmless = matches!(&right, Expr::Constant(value) if !value.is_zero());
                    if operation.divides() && !harmless {
                        let condition = Condition::Holds(not_zero(right.clone()));
                        self.require(CheckKind::DivisionByZero, expr.span, condition);
                    }
                    Expr::arithmetic(*operation, left, right)
                }
                ExprKind::Binary(Binary::Implies, ..)
                | ExprKind::Quantified(..)
                | ExprKind::Closure(..) => {
                    return Err(Error::new(expr.span, "only a hint may contain this formula"));
                }
                ExprKind::Choice | ExprKind::Not(_) | ExprKind::Binary(..) => self.truth(expr)?,
            })
        })
    }

    fn read(&mut self, place: &Place, span: Span) -> Checked<Expr> {
        let variable = self.lowering.scope.variable(&place.name)?;
        let keys = self.keys(variable, place)?;
        let value = match keys.is_empty() {
            true => Expr::Variable(variable),
            false => Expr::Read(variable, keys),
        };
        let defined = Condition::Defined(value.clone());
        self.require(CheckKind::UndefinedRead, span, defined);
        Ok(value)
    }

    pub(super) fn keys(&mut self, map: VarId, place: &Place) -> Checked<Vec<Expr>> {
        let types = self.program()[map].keys.clone();
        require_count(&place.name, "key", types.len(), place.keys.len())?;
        let keys = self.all_typed(&place.keys, &types)?;
        for ((key, ty), source) in keys.iter().zip(types).zip(&place.keys) {
            if let Type::Reference(ty) = ty {
                self.require(CheckKind::NullDereference, source.span, not_null(key, ty));
                let live = Condition::Live(key.clone());
                self.require(CheckKind::UseAfterFree, source.span, live);
            }
        }
        Ok(keys)
    }

    fn apply(&mut self, name: &Name, arguments: &[syntax::Expr]) -> Checked<Expr> {
        let operator = match self.lowering.scope.applied_symbol(name)? {
            Symbol::Operator(operator) => operator,
            Symbol::Procedure(_) => {
                let message = format!(
                    "a call of procedure `{name}` is a statement; assign its result to a variable"
                );
                return Err(Error::new(name.span, message));
            }
            other => return Err(other.is_not(name, "an operator")),
        };
        let types = self.program()[operator].parameters.clone();
        require_count(name, "argument", types.len(), arguments.len())?;
        Ok(Expr::Apply(operator, self.all_typed(arguments, &types)?))
    }

    /// A temporary that is 1 if the condition holds, and 0 if not.
    fn truth(&mut self, condition: &syntax::Expr) -> Checked<Expr> {
        let (yes, no, end) = (self.node(), self.node(), self.node());
        self.branch(condition, Some(yes), Some(no))?;
        let temporary = self.temporary(Type::Int);
        for (node, value) in [(yes, Int::ONE), (no, Int::ZERO)] {
            self.cursor = node;
            self.edge(Action::Assign(temporary, Expr::Constant(value)), end);
        }
        self.cursor = end;
        Ok(Expr::Variable(temporary))
    }

    pub(super) fn branch(&mut self, test: &syntax::Expr, yes: Target, no: Target) -> Checked<()> {
        grown(|| {
            let (on_yes, on_no) = match &test.kind {
                ExprKind::Not(operand) => return self.branch(operand, no, yes),
                ExprKind::Binary(operator @ (Binary::And | Binary::Or), left, right) => {
                    let middle = self.node();
                    match operator {
                        Binary::And => self.branch(left, Some(middle), no)?,
                        _ => self.branch(left, yes, Some(middle))?,
                    }
                    self.cursor = middle;
                    return self.branch(right, yes, no);
                }
                ExprKind::Choice => (Some(Action::Skip), Some(Action::Skip)),
                _ => match self.comparison(test)? {
                    Comparison {
                        left: Expr::Constant(left),
                        relation,
                        right: Expr::Constant(right),
                    } if relation.holds(left.cmp(&right)) => (Some(Action::Skip), None),
                    comparison => {
                        let opposite = Action::Assume(comparison.negated());
                        (Some(Action::Assume(comparison)), Some(opposite))
                    }
                },
            };
            for (action, target) in [on_yes.zip(yes), on_no.zip(no)].into_iter().flatten() {
                self.edge(action, target);
            }
            Ok(())
        })
    }

    fn comparison(&mut self, test: &syntax::Expr) -> Checked<Comparison> {
        let ExprKind::Binary(Binary::Compare(relation), left, right) = &test.kind else {
            return Ok(not_zero(self.typed(test, Type::Int)?));
        };
        let (first, second, relation) = match (&left.kind, &right.kind) {
            (ExprKind::Null, ExprKind::Null) if relation.is_equality() => {
                return Ok(Comparison::constant(*relation == Relation::Eq));
            }
            (ExprKind::Null, _) => (right, left, relation.mirrored()),
            _ => (left, right, *relation),
        };
        let first = self.value(first, None)?;
        let ty = first.ty(self.program());
        self.lowering.require_comparable(test.span, ty, relation)?;
        Ok(Comparison::new(first, relation, self.typed(second, ty)?))
    }

    pub(super) fn demand_assertion(&mut self, condition: &syntax::Expr) -> Checked<()> {
        let check = self.check(CheckKind::Assert, self.span);
        self.demand(check, condition, true)
    }

    /// Adds the obligations that make `check` fail unless the condition comes out as `expected`.
    fn demand(&mut self, check: CheckId, test: &syntax::Expr, expected: bool) -> Checked<()> {
        let (escape, rest) = match &test.kind {
            ExprKind::Not(operand) => return grown(|| self.demand(check, operand, !expected)),
            ExprKind::Binary(operator @ (Binary::And | Binary::Or), left, right) => {
                if (*operator == Binary::And) == expected {
                    grown(|| self.demand(check, left, expected))?;
                    return grown(|| self.demand(check, right, expected));
                }
                (&**left, Some(right))
            }
            ExprKind::Choice => (test, None),
            _ => {
                let holds = self.comparison(test)?;
                let comparison = if expected { holds } else { holds.negated() };
                self.oblige(check, Condition::Holds(comparison));
                return Ok(());
            }
        };
        // The check counts as reached even by a run that leaves through the first disjunct.
        self.oblige(check, Condition::Holds(Comparison::constant(true)));
        let (passed, undecided) = (self.node(), self.node());
        match expected {
            true => self.branch(escape, Some(passed), Some(undecided))?,
            false => self.branch(escape, Some(undecided), Some(passed))?,
        }
        self.cursor = undecided;
        match rest {
            Some(rest) => grown(|| self.demand(check, rest, expected))?,
            None => self.oblige(check, Condition::Holds(Comparison::constant(false))),
        }
        self.edge(Action::Skip, passed);
        self.cursor = passed;
        Ok(())
    }
}
