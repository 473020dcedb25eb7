//! Find: gives expressions their symbolic values, and hides what is alien from the base domains.

use super::graph::{Class, Id, Ids, Term, fold};
use super::state::State;
use crate::base::{Constraint, Expr, Symbol, Var};
use crate::lang::{Arithmetic, Int, Relation};
use crate::size_limit::SizeLimit;
use crate::stack::grown;

/// Arithmetic that is nested deeper is given a name, so that no base domain recurses further.
const ARITHMETIC_DEPTH: SizeLimit = SizeLimit::new(200, 3);

impl State {
    /// The value of a client expression, which is added to the graph if need be.
    pub fn find(&mut self, client: &Expr) -> Id {
        let symbolic = self.purify(client, 0);
        self.name(&symbolic)
    }

    pub fn purify_constraint(&mut self, client: &Constraint) -> Constraint {
        self.purify(&client.left, 0).compared(client.relation, self.purify(&client.right, 0))
    }

    /// The paper's `ToUnderstandable`: the arithmetic at the top of a client expression, over the
    /// symbolic values of all else.
    fn purify(&mut self, client: &Expr, depth: usize) -> Expr {
        let value = match client {
            Expr::Constant(_) => return client.clone(),
            Expr::Var(variable) => self.variable(*variable, client),
            Expr::Apply(Symbol::Unknown, _) => self.edit().fresh(Class::Integer),
            Expr::Apply(symbol @ Symbol::Arithmetic(operation), operands) => {
                let deeper = (depth + 1) % ARITHMETIC_DEPTH.get();
                let operands: Vec<_> =
                    grown(|| operands.iter().map(|operand| self.purify(operand, deeper)).collect());
                if deeper > 0 && self.is_understood(*operation, &operands) {
                    return Expr::Apply(*symbol, operands);
                }
                let arguments = operands.iter().map(|operand| self.name(operand)).collect();
                self.apply(Term { symbol: *symbol, arguments }, Class::Integer)
            }
            Expr::Apply(symbol, arguments) => {
                let values = grown(|| arguments.iter().map(|a| self.find(a)).collect());
                let class = (self.signature.class_of)(client);
                let term = Term { symbol: *symbol, arguments: values };
                match symbol {
                    Symbol::Store if arguments.last() != Some(&Expr::UNKNOWN) => {
                        self.store(term, class)
                    }
                    _ => self.apply(term, class),
                }
            }
        };
        self.graph.atom(value)
    }

    /// A product or quotient of two unknowns counts as alien even where a domain can bound it,
    /// because only a name lets that domain remember anything of it.
    fn is_understood(&self, operation: Arithmetic, operands: &[Expr]) -> bool {
        let is_linear = match (operation, operands) {
            (_, [_, Expr::Constant(_)]) | (Arithmetic::Multiply, [Expr::Constant(_), _]) => true,
            _ => operation.is_additive(),
        };
        let symbol = Symbol::Arithmetic(operation);
        is_linear && self.bases.numeric().all(|base| base.understands(symbol, operands))
    }

    fn variable(&mut self, variable: Var, client: &Expr) -> Id {
        self.graph.variable(variable).unwrap_or_else(|| {
            let class = (self.signature.class_of)(client);
            let value = self.edit().fresh(class);
            self.edit().bind(variable, value);
            value
        })
    }

    pub fn constant(&mut self, value: &Int) -> Id {
        self.graph.constant(value).unwrap_or_else(|| self.edit().add_constant(value))
    }

    /// The value of a written map, which holds what was written.
    fn store(&mut self, term: Term, class: Class) -> Id {
        let mut arguments = Ids::from_slice(&term.arguments);
        let map = self.apply(term, class);
        if let (Some(written), Some(first)) = (arguments.pop(), arguments.first_mut()) {
            *first = map;
            self.edit().terms.entry(Term { symbol: Symbol::Select, arguments }).or_insert(written);
        }
        map
    }

    /// The value of a term, whose definition goes to each base domain that understands it.
    pub fn apply(&mut self, term: Term, class: Class) -> Id {
        let is_arithmetic = matches!(term.symbol, Symbol::Arithmetic(_));
        if !is_arithmetic && let Some(&value) = self.graph.terms.get(&term) {
            return value;
        }
        let (symbol, atoms) = (term.symbol, self.graph.atoms(&term.arguments));
        let (value, is_new) = self.add_term(term, class);
        self.define(value, is_new, &Expr::Apply(symbol, atoms));
        value
    }

    /// The value of a purified expression. Only its root is defined in the base domains, which
    /// would gain nothing from a variable for each partial sum.
    pub fn name(&mut self, symbolic: &Expr) -> Id {
        let (value, is_new) = self.add_symbolic(symbolic);
        self.define(value, is_new, symbolic);
        value
    }

    /// An old value is defined again, since its operands may be known better by now.
    fn define(&mut self, value: Id, is_new: bool, definition: &Expr) {
        let Expr::Apply(symbol, arguments) = definition else { return };
        let (is_integer, atom) = (self.graph[value].is_integer(), self.graph.atom(value));
        for base in self.bases.iter_mut() {
            if (is_integer || !base.is_numeric) && base.understands(*symbol, arguments) {
                if is_new {
                    base.edit().assign(value.var(), definition);
                } else {
                    let equality = atom.clone().compared(Relation::Eq, definition.clone());
                    base.edit().constrain(&equality);
                }
            }
        }
        self.has_news = true;
    }

    /// Adds an expression of integers to the graph alone, and says whether its value is new.
    pub fn add_symbolic(&mut self, symbolic: &Expr) -> (Id, bool) {
        match symbolic {
            Expr::Constant(value) => (self.constant(value), false),
            Expr::Var(value) => (Id::from(*value), false),
            Expr::Apply(symbol, arguments) => {
                let term = self.add_arguments(*symbol, arguments);
                self.add_term(term, Class::Integer)
            }
        }
    }

    pub fn add_arguments(&mut self, symbol: Symbol, symbolic: &[Expr]) -> Term {
        Term { symbol, arguments: symbolic.iter().map(|a| self.add_symbolic(a).0).collect() }
    }

    /// Adds a term to the graph alone, and says whether its value is new.
    pub fn add_term(&mut self, term: Term, class: Class) -> (Id, bool) {
        if let Some(&value) = self.graph.terms.get(&term) {
            return (value, false);
        }
        let graph = self.edit();
        let folded = graph.folded(&term).map(|result| graph.add_constant(&result));
        let value = folded.unwrap_or_else(|| graph.fresh(class));
        graph.terms.insert(term, value);
        (value, folded.is_none())
    }

    /// A purified expression with each part that the graph has replaced by its value, of which the
    /// numeric domains may know more than follows from the operands.
    pub fn with_names(&mut self, symbolic: &Expr) -> Expr {
        let Expr::Apply(symbol, operands) = symbolic else { return symbolic.clone() };
        let named = Expr::Apply(*symbol, operands.iter().map(|e| self.with_names(e)).collect());
        if self.as_atom(&named).is_none() {
            return named;
        }
        let value = self.name(&named);
        self.graph.atom(value)
    }

    /// The constant or symbolic value that a symbolic expression is known to be. Adds nothing.
    pub fn as_atom(&self, symbolic: &Expr) -> Option<Expr> {
        let Expr::Apply(symbol, arguments) = symbolic else {
            return Some(symbolic.clone());
        };
        let atoms: smallvec::SmallVec<[Expr; 4]> =
            arguments.iter().map(|argument| self.as_atom(argument)).collect::<Option<_>>()?;
        if let (Symbol::Arithmetic(operation), [Expr::Constant(left), Expr::Constant(right)]) =
            (symbol, atoms.as_slice())
        {
            return fold(*operation, left, right).map(Expr::Constant);
        }
        let value = |atom: &Expr| match atom {
            Expr::Constant(value) => self.graph.constant(value),
            Expr::Var(value) => Some(Id::from(*value)),
            Expr::Apply(..) => None,
        };
        let arguments = atoms.iter().map(value).collect::<Option<_>>()?;
        self.graph.terms.get(&Term { symbol: *symbol, arguments }).map(|&id| self.graph.atom(id))
    }
}
