//! Checks hint declarations and `@split`.

use rustc_hash::FxHashMap;

use super::formulas::FormulaChecker;
use super::scope::Symbol;
use super::{Checked, Lowering, require_plain};
use crate::lang::hints::{
    Binder, Cardinality, Definition, Directive, Formula, Partitioning, Predicate, Side, Term,
};
use crate::lang::syntax::{self, Declaration, HintKind, Name};
use crate::lang::{
    CardinalityId, Error, Expr, PartitioningId, PredicateId, ProcedureId, Type, limits,
};
use crate::stack::grown;

impl Lowering {
    /// Declares all hints before it checks any, since they may come in any order.
    pub(super) fn lower_hints(
        &mut self,
        hints: &[syntax::Hint],
        scope: Option<ProcedureId>,
    ) -> Checked<()> {
        let declared = hints.iter().map(|hint| self.declare_hint(hint, scope));
        let symbols: Vec<Symbol> = declared.collect::<Checked<_>>()?;
        for (hint, &symbol) in hints.iter().zip(&symbols) {
            self.define_hint(hint, symbol)?;
        }
        let mut sizes = FxHashMap::default();
        for (hint, &symbol) in hints.iter().zip(&symbols) {
            self.expanded_size(symbol, &mut sizes, &hint.name, 0)?;
            if let (HintKind::Partitioning(names), Symbol::Partitioning(id)) = (&hint.kind, symbol)
            {
                let parts = names.iter().map(|name| self.partition_predicate(name));
                self.program.partitionings[id.index()].predicates =
                    parts.collect::<Checked<_>>()?;
            }
        }
        Ok(())
    }

    fn declare_hint(&mut self, hint: &syntax::Hint, scope: Option<ProcedureId>) -> Checked<Symbol> {
        let name = hint.name.text.clone();
        let symbol = match &hint.kind {
            HintKind::Predicate { abstraction, parameters, .. } => {
                self.program.predicates.push(Predicate {
                    name,
                    scope,
                    side: Side::Heap,
                    abstraction: *abstraction,
                    definition: self.signature(parameters)?,
                });
                Symbol::Predicate(PredicateId::new(self.program.predicates.len() - 1))
            }
            HintKind::Cardinality { parameters, .. } => {
                self.program.cardinalities.push(Cardinality {
                    name,
                    scope,
                    counted: Binder(parameters.len()),
                    definition: self.signature(parameters)?,
                });
                Symbol::Cardinality(CardinalityId::new(self.program.cardinalities.len() - 1))
            }
            HintKind::Partitioning(_) => {
                self.program.partitionings.push(Partitioning {
                    name,
                    scope,
                    predicates: Vec::new(),
                });
                Symbol::Partitioning(PartitioningId::new(self.program.partitionings.len() - 1))
            }
        };
        self.scope.declare(&hint.name, symbol)?;
        Ok(symbol)
    }

    fn signature(&self, parameters: &[Declaration]) -> Checked<Definition> {
        let mut seen = FxHashMap::default();
        let mut definition = Definition::default();
        for parameter in parameters {
            require_plain(parameter)?;
            super::scope::declare_in(&mut seen, &parameter.name, ())?;
            let ty = self.scope.ty(&parameter.ty)?;
            definition.binders.push((parameter.name.text.clone(), ty));
        }
        definition.arity = parameters.len();
        Ok(definition)
    }

    fn define_hint(&mut self, hint: &syntax::Hint, symbol: Symbol) -> Checked<()> {
        match (&hint.kind, symbol) {
            (HintKind::Predicate { body, .. }, Symbol::Predicate(id)) => {
                let mut checker = FormulaChecker::new(self, &self.program[id].definition);
                let formula = checker.formula(body)?;
                let side = match checker.mentions_heap_logic {
                    true => Side::Heap,
                    false => Side::Numeric,
                };
                let binders = checker.binders;
                let predicate = &mut self.program.predicates[id.index()];
                predicate.side = hint.side.unwrap_or(side);
                (predicate.definition.binders, predicate.definition.formula) = (binders, formula);
            }
            (HintKind::Cardinality { counted, body, .. }, Symbol::Cardinality(id)) => {
                let mut checker = FormulaChecker::new(self, &self.program[id].definition);
                let ty = self.scope.ty(&counted.ty)?;
                if !ty.is_reference() {
                    return Err(Error::new(counted.ty.span, "`card` counts references"));
                }
                checker.bind(&counted.name.text, ty);
                let (formula, binders) = (checker.formula(body)?, checker.binders);
                let definition = &mut self.program.cardinalities[id.index()].definition;
                (definition.binders, definition.formula) = (binders, formula);
            }
            _ => {}
        }
        Ok(())
    }

    /// The size of a hint's formula with those that it names written out. Finds cycles on the way.
    fn expanded_size(
        &self,
        symbol: Symbol,
        sizes: &mut FxHashMap<Symbol, Option<usize>>,
        root: &Name,
        depth: usize,
    ) -> Checked<usize> {
        let formula = match symbol {
            Symbol::Predicate(id) => &self.program[id].definition.formula,
            Symbol::Cardinality(id) => &self.program[id].definition.formula,
            _ => return Ok(0),
        };
        let refuse = |why: String| Err(Error::new(root.span, format!("`{root}` {why}")));
        match sizes.get(&symbol) {
            Some(Some(size)) => return Ok(*size),
            Some(None) => return refuse("rests on a circular definition; use `tc`".to_owned()),
            None => sizes.insert(symbol, None),
        };
        let (mut size, mut named) = (0, Vec::new());
        formula.walk(&mut |formula| {
            size += 1;
            if let Formula::Predicate(id, _) = formula {
                named.push(Symbol::Predicate(*id));
            }
        });
        formula.walk_terms(&mut |term| {
            size += 1;
            if let Term::Cardinality(id, _) = term {
                named.push(Symbol::Cardinality(*id));
            }
        });
        for other in named {
            if size + depth > limits::FORMULA_SIZE {
                break;
            }
            size += grown(|| self.expanded_size(other, sizes, root, depth + 1))?;
        }
        if size + depth > limits::FORMULA_SIZE {
            return refuse(format!("has more than {} nodes", limits::FORMULA_SIZE));
        }
        sizes.insert(symbol, Some(size));
        Ok(size)
    }

    fn partition_predicate(&self, name: &Name) -> Checked<PredicateId> {
        let symbol = self.scope.symbol(name)?;
        let Symbol::Predicate(id) = symbol else {
            return Err(symbol.is_not(name, "a predicate"));
        };
        let Predicate { side, definition, .. } = &self.program[id];
        if *side == Side::Numeric && definition.arity == 1 && definition.binders[0].1 == Type::Int {
            return Ok(id);
        }
        let message = format!("`{name}` is not a numeric predicate of one `int`");
        Err(Error::new(name.span, message))
    }

    pub(super) fn split(&self, name: &Name, at: &syntax::Expr) -> Checked<Directive> {
        let symbol = self.scope.symbol(name)?;
        let Symbol::Partitioning(id) = symbol else {
            return Err(symbol.is_not(name, "a partitioning"));
        };
        let term = FormulaChecker::new(self, &Definition::default()).typed(at, Type::Int)?;
        let refused = || Error::new(at.span, "`@split` cannot take a cardinality");
        Ok(Directive::Split(id, to_expr(&term).ok_or_else(refused)?))
    }
}

fn to_expr(term: &Term) -> Option<Expr> {
    let all = |terms: &[Term]| terms.iter().map(to_expr).collect::<Option<_>>();
    Some(match term {
        Term::Constant(value) => Expr::Constant(value.clone()),
        Term::Null(ty) => Expr::Null(*ty),
        Term::Variable(variable) => Expr::Variable(*variable),
        Term::Read(map, keys) => Expr::Read(*map, all(keys)?),
        Term::Apply(operator, arguments) => Expr::Apply(*operator, all(arguments)?),
        Term::Arithmetic(op, both) => Expr::arithmetic(*op, to_expr(&both[0])?, to_expr(&both[1])?),
        Term::Bound(_) | Term::Cardinality(..) => return None,
    })
}
