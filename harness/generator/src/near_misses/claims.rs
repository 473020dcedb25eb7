//! What can be claimed at one point, so that its observed states only just contradict it.

use domains::lang::concrete::{State, Value};
use domains::lang::{Action, Arithmetic, Expr, Int, Program, Relation, Role, Type, VarId};

use crate::dice::Dice;
use crate::trial::spelled;

/// The most reads of maps and applications of operators that are tried as things to speak of.
const COMPOUND_TRIES: usize = 14;

pub(super) struct Point<'a, 'p, 'd> {
    program: &'p Program,
    states: &'a [State<'p>],
    dice: &'a mut Dice<'d>,
    /// The variables and maps that can be named here.
    scope: Vec<VarId>,
    /// What the statement before wrote or tested.
    fresh: Vec<Expr>,
    /// Expressions that have a value in every state, and those that have one in only some.
    defined: Vec<Expr>,
    doubtful: Vec<Expr>,
}

impl<'a, 'p, 'd> Point<'a, 'p, 'd> {
    pub fn new(states: &'a [State<'p>], dice: &'a mut Dice<'d>) -> Self {
        let program = states[0].program();
        let node = &program[states[0].node()];
        let mut scope = program[node.procedure].locals.clone();
        scope.retain(|&it| matches!(program[it].role, Role::Parameter | Role::Local));
        let is_visible =
            |&&global: &&VarId| scope.iter().all(|&it| program[it].name != program[global].name);
        scope.extend(program.globals().iter().filter(is_visible).collect::<Vec<_>>());

        let mut fresh = Vec::new();
        for action in node.incoming.iter().map(|&edge| &program[edge].action) {
            fresh.extend(action.assigned().map(Expr::Variable));
            match action {
                Action::Store(map, keys, _) => fresh.push(Expr::Read(*map, keys.clone())),
                Action::Assume(guard) => guard.operands().iter().for_each(|operand| {
                    operand.walk(&mut |part| fresh.push(part.clone()));
                }),
                _ => {}
            }
        }
        let (defined, doubtful) = (Vec::new(), Vec::new());
        let mut point =
            Point { program, states, dice, scope, fresh: Vec::new(), defined, doubtful };
        fresh.retain(|it| !matches!(it, Expr::Constant(_) | Expr::Null(_)));
        point.fresh = fresh.into_iter().filter(|it| point.consider(it.clone())).collect();
        point.gather();
        point
    }

    fn gather(&mut self) {
        let program = self.program;
        let (maps, plain): (Vec<_>, Vec<_>) =
            self.scope.iter().partition(|&&it| program[it].is_map());
        plain.into_iter().for_each(|variable| _ = self.consider(Expr::Variable(variable)));
        let operators: Vec<_> = program.operators().map(|(id, _)| id).collect();
        for _ in 0..COMPOUND_TRIES.min(5 * (maps.len() + operators.len())) {
            let chosen = self.dice.below(maps.len() + operators.len());
            let compound = match maps.get(chosen) {
                Some(&map) => self.all_of(&program[map].keys).map(|keys| Expr::Read(map, keys)),
                None => {
                    let operator = operators[chosen - maps.len()];
                    self.all_of(&program[operator].parameters).map(|it| Expr::Apply(operator, it))
                }
            };
            compound.map(|compound| self.consider(compound));
        }
    }

    /// Files an expression, and tells whether it has a value in every state.
    fn consider(&mut self, expr: Expr) -> bool {
        let mut can_be_named = true;
        expr.for_each_variable(&mut |it| can_be_named &= self.scope.contains(&it));
        if !can_be_named || self.defined.contains(&expr) {
            return can_be_named;
        }
        let has_value = |state: &&State<'_>| {
            let mut is_readable = state.evaluate(&expr).is_some();
            expr.walk(&mut |part| {
                let Expr::Read(_, keys) = part else { return };
                let mut keys = keys.iter().filter_map(|key| state.evaluate(key));
                is_readable &= keys.all(|key| key.as_object().is_none() || state.is_live(&key));
            });
            is_readable
        };
        let count = self.states.iter().filter(has_value).count();
        let is_defined = count == self.states.len();
        if is_defined {
            self.defined.push(expr);
        } else if count > 0 || self.dice.chance(20) {
            self.doubtful.push(expr);
        }
        is_defined
    }

    fn all_of(&mut self, types: &[Type]) -> Option<Vec<Expr>> {
        let one = |&ty| match ty {
            Type::Int if self.dice.chance(30) => Some(Expr::Constant(self.dice.below(3).into())),
            _ => self.one_of(ty),
        };
        types.iter().map(one).collect()
    }

    fn one_of(&mut self, ty: Type) -> Option<Expr> {
        let fitting: Vec<_> = self.defined.iter().filter(|it| it.ty(self.program) == ty).collect();
        self.dice.pick_any(&fitting).cloned()
    }

    /// How many queries a program of few gets here.
    pub fn sparse_count(&mut self) -> usize {
        usize::from(!self.fresh.is_empty() || self.dice.chance(25))
    }

    /// The text of up to `wanted` different queries. The first speaks of what is fresh.
    pub fn queries(&mut self, wanted: usize) -> String {
        let mut queries: Vec<String> = Vec::new();
        for _ in 0..3 * wanted {
            let query = self.query(queries.is_empty()).and_then(spelled);
            queries.extend(query.filter(|query| !queries.contains(query)));
            if queries.len() == wanted {
                break;
            }
        }
        queries.iter().map(|query| format!("@query {query}\n")).collect()
    }

    fn query(&mut self, is_first: bool) -> Option<String> {
        if !is_first && self.dice.chance(12) && !self.doubtful.is_empty() {
            let read = self.dice.pick(&self.doubtful).display(self.program);
            return Some(format!("assert({read} = {read});"));
        }
        let is_fresh = !self.fresh.is_empty() && (is_first || self.dice.chance(40));
        let subject = self.dice.pick_any(if is_fresh { &self.fresh } else { &self.defined })?;
        match (subject.ty(self.program), self.dice.below(10)) {
            (Type::Int, 0..9) => self.bound(subject),
            (Type::Reference(_), 0..4) if self.can_ask_of_leaks() => self.leak(&subject),
            (Type::Reference(_), 4..6) => self.misuse(&subject),
            _ => self.equality(&subject),
        }
    }

    /// A claim on an integer that is made from `subject`.
    fn bound(&mut self, subject: Expr) -> Option<String> {
        use Arithmetic::*;
        let small = |dice: &mut Dice| Expr::Constant(dice.pick(&[2, 3, -2, 4, 5, -3]).into());
        let other = self.one_of(Type::Int).filter(|other| *other != subject);
        let value = match (self.dice.below(16), other) {
            (5..8, Some(other)) => Expr::arithmetic(Subtract, subject, other),
            (8..10, Some(other)) => Expr::arithmetic(Add, subject, other),
            (10..12, Some(other)) => {
                let scaled = Expr::arithmetic(Multiply, small(self.dice), other);
                let sum = Expr::arithmetic(Add, subject, scaled);
                Expr::arithmetic(Subtract, sum, self.one_of(Type::Int)?)
            }
            (12, other) => Expr::arithmetic(Multiply, subject.clone(), other.unwrap_or(subject)),
            (13..15, _) => Expr::arithmetic(Remainder, subject, small(self.dice)),
            (15, _) => Expr::arithmetic(Divide, subject, small(self.dice)),
            _ => subject,
        };
        let values = self.values(&value)?;
        let seen: Vec<&Int> = values.iter().filter_map(Value::as_int).collect();
        let (&least, &most) = seen.iter().min().zip(seen.iter().max())?;
        let (relation, bound) = match self.dice.below(8) {
            0..2 => (Relation::Lt, most.clone()),
            2..4 => (Relation::Gt, least.clone()),
            4 => (Relation::Le, most - 1),
            5 => (Relation::Ge, least + 1),
            6 if least != most => (Relation::Eq, self.dice.pick(&seen).clone()),
            _ => {
                let some = self.dice.pick(&seen);
                (Relation::Ne, self.dice.pick(&[least, most, some]).clone())
            }
        };
        Some(format!("assert({} {relation} {bound});", value.display(self.program)))
    }

    /// Of a few `=` and `!=` that some state contradicts, the one that fewest do.
    fn equality(&mut self, subject: &Expr) -> Option<String> {
        let (ty, own) = (subject.ty(self.program), self.values(subject)?);
        let mut claims = Vec::new();
        for _ in 0..3 {
            let other = match ty {
                Type::Reference(ty) if self.dice.chance(25) => Expr::Null(ty),
                _ => self.one_of(ty)?,
            };
            let equal = own.iter().zip(self.values(&other)?).filter(|(a, b)| *a == b).count();
            if other != *subject {
                claims.push((equal, Relation::Ne, other.clone()));
                claims.push((own.len() - equal, Relation::Eq, other));
            }
        }
        let failing = claims.into_iter().filter(|(against, ..)| *against > 0);
        let (_, relation, other) = failing.min_by_key(|(against, ..)| *against)?;
        let [left, right] = [subject, &other].map(|it| it.display(self.program));
        Some(format!("assert({left} {relation} {right});"))
    }

    /// Deletes what is not always there, or uses what an alias has deleted.
    fn misuse(&mut self, subject: &Expr) -> Option<String> {
        let is_live =
            |state: &State<'_>| state.evaluate(subject).is_some_and(|it| state.is_live(&it));
        let object = subject.display(self.program);
        if !self.states.iter().all(is_live) {
            return Some(format!("delete {object};"));
        }
        let alias = self.one_of(subject.ty(self.program)).filter(|alias| alias != subject)?;
        Some(format!("{{ delete {object}; delete {}; }}", alias.display(self.program)))
    }

    /// Where all runs have lost an object already, an analysis that misses one more shows nothing.
    fn can_ask_of_leaks(&self) -> bool {
        self.states.iter().all(|state| state.frames().len() == 1)
            && !self.states.iter().all(State::has_leak)
    }

    /// Drops the pointers to one object, and returns.
    fn leak(&mut self, subject: &Expr) -> Option<String> {
        if self.states.iter().any(State::has_leak) {
            return Some("return;".to_owned());
        }
        let state = &self.states[self.dice.below(self.states.len())];
        let object = state.evaluate(subject).filter(|object| state.is_live(object))?;
        if self.dice.chance(20) {
            return Some(format!("{{ delete {}; return; }}", subject.display(self.program)));
        }
        // With every variable gone, only a cycle can still point to it.
        let drops_all = self.dice.chance(30);
        let is_dropped = |it: &&Expr| {
            let is_holder = state.evaluate(it).as_ref() == Some(&object);
            matches!(it, Expr::Variable(_))
                && it.ty(self.program).is_reference()
                && (is_holder || drops_all)
        };
        let entry = Some(subject).filter(|it| matches!(it, Expr::Read(..)));
        let dropped = entry.into_iter().chain(self.defined.iter().filter(is_dropped));
        let drops: String =
            dropped.map(|it| format!("{} := null; ", it.display(self.program))).collect();
        Some(format!("{{ {drops}return; }}"))
    }

    fn values(&self, expr: &Expr) -> Option<Vec<Value>> {
        self.states.iter().map(|state| state.evaluate(expr)).collect()
    }
}
