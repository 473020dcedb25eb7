//! Checks the formulas of hints.

use super::scope::Symbol;
use super::{Checked, Lowering, require_count};
use crate::lang::hints::{Binder, Definition, Formula, Term};
use crate::lang::syntax::{self, Binary, ClosureStep, ExprKind, Name};
use crate::lang::{Arithmetic, Error, Int, Relation, Type};
use crate::stack::grown;

pub(super) struct FormulaChecker<'a> {
    lowering: &'a Lowering,
    pub binders: Vec<(String, Type)>,
    /// The binders in scope, innermost last.
    visible: Vec<Binder>,
    /// Whether the formula is more than a conjunction of integer comparisons.
    pub mentions_heap_logic: bool,
}

impl<'a> FormulaChecker<'a> {
    pub fn new(lowering: &'a Lowering, signature: &Definition) -> Self {
        FormulaChecker {
            lowering,
            binders: signature.binders.clone(),
            visible: (0..signature.arity).map(Binder).collect(),
            mentions_heap_logic: false,
        }
    }

    pub fn bind(&mut self, name: &str, ty: Type) -> Binder {
        let binder = Binder(self.binders.len());
        self.binders.push((name.to_owned(), ty));
        self.visible.push(binder);
        binder
    }

    pub fn formula(&mut self, expr: &syntax::Expr) -> Checked<Formula> {
        let not = |formula| Formula::Not(Box::new(formula));
        if !matches!(expr.kind, ExprKind::Binary(Binary::And | Binary::Compare(_), ..)) {
            self.mentions_heap_logic = true;
        }
        grown(|| {
            Ok(match &expr.kind {
                ExprKind::Not(operand) => not(self.formula(operand)?),
                ExprKind::Binary(Binary::And, left, right) => {
                    Formula::And(Box::new([self.formula(left)?, self.formula(right)?]))
                }
                ExprKind::Binary(Binary::Or, left, right) => {
                    Formula::Or(Box::new([self.formula(left)?, self.formula(right)?]))
                }
                ExprKind::Binary(Binary::Implies, left, right) => {
                    Formula::Or(Box::new([not(self.formula(left)?), self.formula(right)?]))
                }
                ExprKind::Binary(Binary::Compare(relation), left, right) => {
                    let ([left, right], ty) = self.pair(left, right)?;
                    self.lowering.require_comparable(expr.span, ty, *relation)?;
                    self.mentions_heap_logic |= ty != Type::Int;
                    match relation {
                        Relation::Ne => not(Formula::Compare(left, Relation::Eq, right)),
                        _ => Formula::Compare(left, *relation, right),
                    }
                }
                ExprKind::Quantified(quantifier, declaration, body) => {
                    let ty = self.lowering.scope.ty(&declaration.ty)?;
                    let binder = self.bind(&declaration.name.text, ty);
                    let body = self.formula(body)?;
                    self.visible.pop();
                    Formula::Quantified(*quantifier, binder, Box::new(body))
                }
                ExprKind::Closure(from, to, step) => self.closure(from, to, step)?,
                ExprKind::Apply(name, arguments)
                    if let Symbol::Predicate(id) = self.lowering.scope.applied_symbol(name)? =>
                {
                    let definition = &self.lowering.program[id].definition;
                    Formula::Predicate(id, self.arguments(name, arguments, definition)?)
                }
                _ => {
                    let zero = Term::Constant(Int::ZERO);
                    not(Formula::Compare(self.typed(expr, Type::Int)?, Relation::Eq, zero))
                }
            })
        })
    }

    fn closure(
        &mut self,
        from: &syntax::Expr,
        to: &syntax::Expr,
        step: &ClosureStep,
    ) -> Checked<Formula> {
        let (ends, ty) = self.pair(from, to)?;
        if !ty.is_reference() {
            return Err(Error::new(from.span, "`tc` connects references"));
        }
        let (binders, step) = match step {
            ClosureStep::Formula(x, y, step) => {
                let binders = [self.bind(&x.text, ty), self.bind(&y.text, ty)];
                (binders, self.formula(step)?)
            }
            ClosureStep::Field(name) => {
                let field = self.lowering.scope.variable(name)?;
                let declared = &self.lowering.program[field];
                if declared.keys != [ty] || declared.ty != ty {
                    let ty = self.lowering.type_name(ty);
                    let message = format!("`{name}` is not a map from `{ty}` to `{ty}`");
                    return Err(Error::new(name.span, message));
                }
                let [x, y] = [self.bind("$from", ty), self.bind("$to", ty)];
                let next = Term::Read(field, vec![Term::Bound(x)]);
                ([x, y], Formula::Compare(next, Relation::Eq, Term::Bound(y)))
            }
        };
        self.visible.truncate(self.visible.len() - 2);
        Ok(Formula::Closure { ends, binders, step: Box::new(step) })
    }

    /// Two terms of one type, either of which may be `null`.
    fn pair(&self, left: &syntax::Expr, right: &syntax::Expr) -> Checked<([Term; 2], Type)> {
        if matches!(left.kind, ExprKind::Null) {
            let (right, ty) = self.term(right, None)?;
            return Ok(([self.typed(left, ty)?, right], ty));
        }
        let (left, ty) = self.term(left, None)?;
        Ok(([left, self.typed(right, ty)?], ty))
    }

    pub fn typed(&self, expr: &syntax::Expr, ty: Type) -> Checked<Term> {
        let (term, found) = grown(|| self.term(expr, Some(ty)))?;
        self.lowering.require_type(expr.span, found, ty)?;
        Ok(term)
    }

    fn term(&self, expr: &syntax::Expr, expected: Option<Type>) -> Checked<(Term, Type)> {
        let arithmetic = |op, both| Ok((Term::Arithmetic(op, Box::new(both)), Type::Int));
        let integer = |expr| self.typed(expr, Type::Int);
        match &expr.kind {
            ExprKind::Integer(value) => Ok((Term::Constant(value.clone()), Type::Int)),
            ExprKind::Null => {
                let ty = self.lowering.null_type(expr.span, expected)?;
                Ok((Term::Null(ty), Type::Reference(ty)))
            }
            ExprKind::Negate(operand) => match integer(operand)? {
                Term::Constant(value) => Ok((Term::Constant(-value), Type::Int)),
                other => arithmetic(Arithmetic::Subtract, [Term::Constant(Int::ZERO), other]),
            },
            ExprKind::Binary(Binary::Arithmetic(op), left, right) => {
                arithmetic(*op, [integer(left)?, integer(right)?])
            }
            ExprKind::Read(place) => {
                let named = |binder: &&Binder| self.binders[binder.0].0 == place.name.text;
                match self.visible.iter().rfind(named) {
                    Some(&binder) => {
                        require_count(&place.name, "key", 0, place.keys.len())?;
                        Ok((Term::Bound(binder), self.binders[binder.0].1))
                    }
                    None => self.named(&place.name, &place.keys, false),
                }
            }
            ExprKind::Apply(name, arguments) => self.named(name, arguments, true),
            _ => Err(Error::new(expr.span, "in a hint, a condition is not a value")),
        }
    }

    fn named(&self, name: &Name, given: &[syntax::Expr], applied: bool) -> Checked<(Term, Type)> {
        let (scope, program) = (&self.lowering.scope, &self.lowering.program);
        let symbol = match applied {
            true => scope.applied_symbol(name)?,
            false => scope.symbol(name)?,
        };
        Ok(match symbol {
            Symbol::Variable(id) if !applied => {
                let keys = self.all_typed(name, "key", given, &program[id].keys)?;
                match keys.is_empty() {
                    true => (Term::Variable(id), program[id].ty),
                    false => (Term::Read(id, keys), program[id].ty),
                }
            }
            Symbol::Operator(id) if applied => {
                let arguments = self.all_typed(name, "argument", given, &program[id].parameters)?;
                (Term::Apply(id, arguments), program[id].result)
            }
            Symbol::Cardinality(id) => {
                let arguments = self.arguments(name, given, &program[id].definition)?;
                (Term::Cardinality(id, arguments), Type::Int)
            }
            other => return Err(other.is_not(name, "a value here")),
        })
    }

    fn arguments(
        &self,
        name: &Name,
        given: &[syntax::Expr],
        of: &Definition,
    ) -> Checked<Vec<Term>> {
        let types: Vec<Type> = of.binders[..of.arity].iter().map(|(_, ty)| *ty).collect();
        self.all_typed(name, "argument", given, &types)
    }

    fn all_typed(
        &self,
        name: &Name,
        what: &str,
        given: &[syntax::Expr],
        types: &[Type],
    ) -> Checked<Vec<Term>> {
        require_count(name, what, types.len(), given.len())?;
        let pairs = given.iter().zip(types);
        pairs.map(|(expr, &ty)| self.typed(expr, ty)).collect()
    }
}
