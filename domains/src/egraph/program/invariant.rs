//! What a state claims about concrete states.
//!
//! The test evaluates each symbolic value once, bottom up, so it covers facts that are far too long
//! to write out. It reads the graph, and calls none of its operations.

use std::fmt::{self, Display};
use std::rc::Rc;

use super::vocabulary::{Place, Word};
use super::wording;
use crate::base::{Constraint, Expr, Symbol};
use crate::domain::{Invariant, Membership};
use crate::egraph::graph::{Graph, Id, Term};
use crate::egraph::predicate::Speller;
use crate::egraph::state::State;
use crate::lang::concrete::{self, Keys, Value};
use crate::lang::{Int, Program, VarId};
use crate::text::separated;

/// The mappings of a collected graph, and the facts of its base domains.
pub(super) struct Facts {
    program: Rc<Program>,
    graph: Rc<Graph>,
    constraints: Vec<Constraint>,
}

/// What a symbolic value is in a concrete state.
#[derive(Clone, PartialEq)]
enum Meaning {
    Value(Value),
    Truth(bool),
    Map(VarId),
    Heap,
}

impl Facts {
    pub fn new(program: Rc<Program>, state: &State) -> Facts {
        Facts { program, graph: state.graph.clone(), constraints: state.bases.to_predicate() }
    }

    fn outside(&self, spell: impl FnOnce(&Speller<'_>) -> Option<Constraint>) -> Membership {
        Membership::Outside(match spell(&Speller::new(&self.graph)) {
            Some(fact) => wording::fact(&self.program, &fact),
            None => "a term that is too long to write, or divides by zero".to_owned(),
        })
    }

    /// What each symbolic value is in `state`. The error is a mapping that `state` contradicts.
    fn model<'a, 'p>(&self, state: &'a concrete::State<'p>) -> Result<Model<'a, 'p>, Membership> {
        let graph = &*self.graph;
        let mut model = Model { state, meanings: vec![None; graph.classes.len()] };
        for (constant, value) in &graph.constants {
            model.meanings[value.index()] = Some(Meaning::Value(Value::Int(constant.clone())));
        }
        for &(variable, value) in &graph.variables {
            if !model.agrees(value, model.place(Place::of(variable))) {
                return Err(self.outside(|speller| speller.binding(variable, value)));
            }
        }
        for (term, &value) in &graph.terms {
            if !model.agrees(value, model.term(term)) {
                return Err(self.outside(|speller| speller.mapping(term, value)));
            }
        }
        Ok(model)
    }
}

impl Invariant for Facts {
    fn admits(&self, state: &concrete::State<'_>) -> Membership {
        let model = match self.model(state) {
            Ok(model) => model,
            Err(outside) => return outside,
        };
        match self.constraints.iter().find(|fact| !model.satisfies(fact)) {
            Some(fact) => self.outside(|speller| speller.constraint(fact)),
            None => Membership::Inside,
        }
    }

    fn slacks(&self, state: &concrete::State<'_>) -> Vec<Int> {
        let Ok(model) = self.model(state) else { return Vec::new() };
        let slack = |fact: &Constraint| {
            let (left, right) = (model.symbolic(&fact.left)?, model.symbolic(&fact.right)?);
            fact.relation.slack(left.as_int()?, right.as_int()?)
        };
        self.constraints.iter().filter_map(slack).collect()
    }
}

struct Model<'a, 'p> {
    state: &'a concrete::State<'p>,
    meanings: Vec<Option<Meaning>>,
}

impl Model<'_, '_> {
    /// Whether a spelling of a symbolic value means what the earlier ones did.
    fn agrees(&mut self, id: Id, meaning: Option<Meaning>) -> bool {
        match (&mut self.meanings[id.index()], meaning) {
            (_, None | Some(Meaning::Truth(false))) => false,
            (Some(known), Some(meaning)) => *known == meaning,
            (unknown, meaning) => {
                *unknown = meaning;
                true
            }
        }
    }

    fn place(&self, place: Place) -> Option<Meaning> {
        match place {
            Place::Heap => Some(Meaning::Heap),
            Place::Own(variable) => {
                let value = self.state.variable(variable).cloned();
                Some(Meaning::Value(value.unwrap_or_else(|| self.state.arbitrary(variable, &[]))))
            }
            Place::Written(variable) => {
                Some(Meaning::Truth(self.state.variable(variable).is_some()))
            }
            Place::Twin(_) | Place::WrittenTwin(_) => None,
        }
    }

    fn value(&self, id: Id) -> Option<&Value> {
        match self.meanings.get(id.index())? {
            Some(Meaning::Value(value)) => Some(value),
            _ => None,
        }
    }

    /// The map and keys of an entry, and its value if it is defined.
    fn entry(&self, path: &[Id]) -> Option<(VarId, Keys, Option<&Value>)> {
        let (map, keys) = path.split_first()?;
        let Some(Meaning::Map(map)) = self.meanings[map.index()] else { return None };
        let keys: Keys = keys.iter().map(|&key| self.value(key).cloned()).collect::<Option<_>>()?;
        let value = self.state.entries(map).and_then(|entries| entries.get(&keys));
        Some((map, keys, value))
    }

    fn term(&self, term: &Term) -> Option<Meaning> {
        let (state, arguments) = (self.state, term.arguments.as_slice());
        let operand = |place: usize| self.value(arguments[place]);
        Some(match term.symbol {
            Symbol::Arithmetic(operation) => {
                let result = operation.apply(operand(0)?.as_int()?, operand(1)?.as_int()?)?;
                Meaning::Value(Value::Int(result))
            }
            Symbol::Select => {
                let (map, keys, value) = self.entry(&arguments[1..])?;
                Meaning::Value(value.cloned().unwrap_or_else(|| state.arbitrary(map, &keys)))
            }
            symbol => match Word::of(symbol)? {
                Word::Operator(operator) => {
                    let values = arguments.iter().map(|&id| self.value(id).cloned());
                    let values = values.collect::<Option<_>>()?;
                    Meaning::Value(state.operators().apply(state.program(), operator, values))
                }
                Word::Null(_) => Meaning::Value(Value::Null),
                Word::Map(map) => Meaning::Map(map),
                Word::True => Meaning::Truth(true),
                Word::Defined => Meaning::Truth(self.entry(arguments)?.2.is_some()),
                Word::Undeleted => {
                    Meaning::Truth(*operand(0)? == Value::Null || state.is_live(operand(0)?))
                }
                Word::Unstored => {
                    let maps = state.program().variables().filter(|(_, it)| it.ty.is_reference());
                    let entries = maps.filter_map(|(map, _)| state.entries(map));
                    let object = operand(0)?;
                    Meaning::Truth(entries.flat_map(|it| it.values()).all(|held| held != object))
                }
                Word::Fresh => {
                    let fresh = state.frame().older_objects..state.objects().len();
                    Meaning::Truth(fresh.contains(&(operand(0)?.as_object()?.0 as usize)))
                }
            },
        })
    }

    fn symbolic(&self, expr: &Expr) -> Option<Value> {
        match expr {
            Expr::Constant(value) => Some(Value::Int(value.clone())),
            Expr::Var(value) => self.value(Id::from(*value)).cloned(),
            Expr::Apply(..) => {
                let (operation, left, right) = expr.as_arithmetic()?;
                let (left, right) = (self.symbolic(left)?, self.symbolic(right)?);
                operation.apply(left.as_int()?, right.as_int()?).map(Value::Int)
            }
        }
    }

    fn satisfies(&self, fact: &Constraint) -> bool {
        let both = self.symbolic(&fact.left).zip(self.symbolic(&fact.right));
        both.is_some_and(|(left, right)| left.relates(fact.relation, &right))
    }
}

impl Display for Facts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let facts = Speller::new(&self.graph).facts(&self.constraints);
        let telling = facts.iter().filter(|fact| wording::is_telling(fact));
        let worded: Vec<_> = telling.map(|fact| wording::fact(&self.program, fact)).collect();
        match worded.is_empty() {
            true => f.write_str("true"),
            false => separated(&worded, " && ").fmt(f),
        }
    }
}
