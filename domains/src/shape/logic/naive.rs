//! Evaluation straight from the semantics (Tables 2.5 and 2.10): the planner's oracle and baseline.

use super::{Class, Direction, Formula, Meaning, Predicate, Term, Truth, Var, View, Vocabulary};

/// The value of a formula. `bound` gives each free variable a node, and is left as it was.
pub fn evaluate(formula: &Formula, view: View<'_>, bound: &mut Vec<(Var, Class)>) -> Truth {
    let structure = view.before;
    let nodes = |terms: &[Term]| terms.iter().map(|&term| node(term, bound)).collect::<Vec<_>>();
    match formula {
        Formula::Constant(value) => Truth::from(*value),
        Formula::Atom(predicate, arguments) => structure.get(*predicate, &nodes(arguments)),
        Formula::Changes(direction, predicate, arguments) => {
            let nodes = nodes(arguments);
            let (&last, keys) = nodes.split_last().unwrap_or((&Class::UNDEFINED, &[]));
            let changes = view.changes.get(*predicate, super::structure::position(keys));
            Truth::from(
                view.is_update && changes.may_be(*direction == Direction::Up).contains(last),
            )
        }
        Formula::Equal(left, right) if left == right => Truth::True,
        Formula::Equal(left, right) => equal(view, node(*left, bound), node(*right, bound)),
        Formula::Apart(left, right) => Truth::from(node(*left, bound) != node(*right, bound)),
        Formula::Not(inner) => not(evaluate(inner, view, bound)),
        Formula::Future(inner) => evaluate(inner, View { before: view.after, ..view }, bound),
        Formula::And(parts) => {
            parts.iter().map(|p| evaluate(p, view, bound)).fold(Truth::True, and)
        }
        Formula::Or(parts) => parts.iter().map(|p| evaluate(p, view, bound)).fold(Truth::False, or),
        Formula::Exists(variable, body) => {
            exists(*variable, view, bound, &|bound| evaluate(body, view, bound))
        }
        Formula::Forall(variable, body) => {
            not(exists(*variable, view, bound, &|bound| not(evaluate(body, view, bound))))
        }
        Formula::Read(value, function, keys, body) => {
            let keys = nodes(keys);
            let row = structure.row(*function, &keys);
            let mut some_value = |sign: fn(Truth) -> Truth| {
                exists(*value, view, bound, &|bound| {
                    and(row.at(node((*value).into(), bound)), sign(evaluate(body, view, bound)))
                })
            };
            let existential = some_value(|truth| truth);
            let universal = not(or(row.at(Class::UNDEFINED), some_value(not)));
            Truth::new(existential.allows(true), universal.allows(false))
        }
    }
}

/// The value that a predicate's meaning gives it, whatever the structure has stored for it.
pub fn recompute(
    vocabulary: &Vocabulary,
    predicate: Predicate,
    arguments: &[Class],
    view: View<'_>,
) -> Truth {
    let declaration = &vocabulary[predicate];
    match (&declaration.meaning, arguments) {
        (Meaning::Defined(formula), _) => {
            let parameters = declaration.parameters().into_iter();
            evaluate(formula, view, &mut parameters.zip(arguments.iter().copied()).collect())
        }
        (&Meaning::Closure(step), &[ref leading @ .., from, to]) => {
            let nodes = view.before.members(declaration.sorts[leading.len()]);
            let step = |from, to| view.before.get(step, &[leading, &[from, to]].concat());
            let mut reached: Vec<_> = nodes.into_iter().map(|to| (to, step(from, to))).collect();
            for _ in nodes {
                for target in 0..reached.len() {
                    let (to, direct) = reached[target];
                    let through = |&(inner, truth): &(Class, Truth)| {
                        and(and(truth, presence(view, inner)), step(inner, to))
                    };
                    reached[target].1 = reached.iter().map(through).fold(direct, or);
                }
            }
            let paths = reached.iter().filter(|(end, _)| *end == to).map(|&(_, truth)| truth);
            paths.fold(equal(view, from, to), or)
        }
        _ => view.before.get(predicate, arguments),
    }
}

fn node(term: Term, bound: &[(Var, Class)]) -> Class {
    match term {
        Term::Fixed(node) => node,
        Term::Var(variable) => {
            bound.iter().rfind(|(known, _)| *known == variable).expect("a bound variable").1
        }
    }
}

type Body<'a> = &'a dyn Fn(&mut Vec<(Var, Class)>) -> Truth;

fn exists(variable: Var, view: View<'_>, bound: &mut Vec<(Var, Class)>, body: Body<'_>) -> Truth {
    let at = |node| {
        bound.push((variable, node));
        let truth = and(presence(view, node), body(bound));
        bound.pop();
        truth
    };
    view.before.members(variable.sort).into_iter().map(at).fold(Truth::False, or)
}

fn presence(view: View<'_>, node: Class) -> Truth {
    Truth::new(true, !view.before.present().contains(node))
}

fn equal(view: View<'_>, left: Class, right: Class) -> Truth {
    Truth::new(left == right, left != right || view.before.summaries().contains(left))
}

fn not(truth: Truth) -> Truth {
    Truth::new(truth.allows(false), truth.allows(true))
}

fn and(a: Truth, b: Truth) -> Truth {
    Truth::new(a.allows(true) && b.allows(true), a.allows(false) || b.allows(false))
}

fn or(a: Truth, b: Truth) -> Truth {
    not(and(not(a), not(b)))
}
