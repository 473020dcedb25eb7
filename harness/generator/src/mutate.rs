//! Small well-typed edits of any program.
//!
//! A written program takes a domain where random text seldom does, and its near neighbours take it
//! to the cases around. A mutant means something else, so only its own runs say what is true of it.

use domains::lang::syntax::{Binary, Expr, ExprKind, Module, Statement, StatementKind};
use domains::lang::{Arithmetic, Relation};

use crate::dice::Dice;
use crate::free::{Drawer, SMALL_LIMITS, Swarm};
use crate::trial::Trial;
use crate::{Generated, STEPS, near_misses, tree};

/// How many edits are tried for each that is wanted.
const TRIES: usize = 12;

/// A mutant's runs must reach this share of what the original's do.
const LEAST_COVERAGE: f64 = 0.75;

/// The mutant of `module` that `seed` stands for: one to three edits away, with near misses.
///
/// # Errors
/// If `module` is no program, or is too close to a limit of the language to take any more.
pub fn mutate(module: &Module, seed: u64) -> Result<Generated, String> {
    mutate_with(module, Dice::seeded(&mut fastrand::Rng::with_seed(seed)))
}

pub(crate) fn mutate_with(module: &Module, mut dice: Dice<'_>) -> Result<Generated, String> {
    let refuse = |error| format!("it cannot be mutated: {error}");
    let mut module = Module { header: Vec::new(), ..module.clone() };
    tree::all_blocks(&mut module, &mut |block| block.iter_mut().for_each(|it| it.comment = None));
    let mut current = Trial::of_text(module.to_string(), STEPS).map_err(refuse)?;
    let least_coverage = LEAST_COVERAGE * current.coverage();

    let swarm = Swarm::draw(&mut dice);
    let mut drawer = Drawer::new(dice, swarm);
    for _ in 0..drawer.dice.pick(&[1, 1, 2, 3]) {
        let edited = (0..TRIES).find_map(|_| {
            let text = edited(&current.module, &mut drawer)?.to_string();
            let trial = Trial::of_text(text, STEPS).ok()?;
            let is_alive = trial.coverage() >= least_coverage
                && trial.endless_runs() <= current.endless_runs();
            (trial.text != current.text && is_alive).then_some(trial)
        });
        current = edited.unwrap_or(current);
    }
    let mut module = current.module;
    module.header = Vec::from_iter(drawer.swarm.small_limits.then(|| SMALL_LIMITS.to_owned()));
    near_misses::try_add(module, drawer.swarm.density, &mut drawer.dice).map_err(refuse)
}

/// One edit at a statement drawn evenly from all. The checker has the last word on its types.
fn edited(module: &Module, drawer: &mut Drawer) -> Option<Module> {
    let mut edited = module.clone();
    let site = tree::Site::draw(&mut edited, &mut drawer.dice)?;
    drawer.enter(module, &module.procedures[site.procedure]);
    site.edit(&mut edited, |block, at| edit(block, at, drawer))?;
    Some(edited)
}

fn edit(block: &mut Vec<Statement>, at: usize, drawer: &mut Drawer) -> Option<()> {
    match drawer.dice.below(14) {
        0..7 => edit_expression(&mut block[at], drawer)?,
        7 => _ = block.remove(at),
        8 => block.insert(drawer.dice.below(block.len() + 1), block[at].clone()),
        9 => block.get_mut(at..at + 2)?.reverse(),
        10 => edit_statement(&mut block[at], drawer)?,
        11 => {
            let guard = tree::parse_expression(&drawer.condition());
            block[at] = StatementKind::If(guard, vec![block[at].clone()], Vec::new()).into();
        }
        _ => _ = block.splice(at..at, tree::parse_statements(&drawer.simple_statement()?)),
    }
    Some(())
}

fn edit_statement(statement: &mut Statement, drawer: &mut Drawer) -> Option<()> {
    use StatementKind::*;
    statement.kind = match statement.kind.clone() {
        If(test, then, otherwise) if otherwise.is_empty() => While(test, then),
        If(test, then, otherwise) => If(test, otherwise, then),
        While(test, body) => If(test, body, Vec::new()),
        Assume(test) => Assert(test),
        Assert(test) => Assume(test),
        Havoc(place, Some(_)) => Havoc(place, None),
        Assign(mut place, value) => {
            place.name = like(&place.name.text, drawer)?.into();
            Assign(place, value)
        }
        Enable(name) => Disable(name),
        Disable(name) => Enable(name),
        other => While(ExprKind::Choice.into(), vec![other.into()]),
    };
    Some(())
}

fn edit_expression(statement: &mut Statement, drawer: &mut Drawer) -> Option<()> {
    let operands = tree::operands(statement);
    let count = operands.len();
    let mut part = operands.into_iter().nth(drawer.dice.below(count.max(1)))?;
    while !tree::children(part).is_empty() && drawer.dice.chance(55) {
        let children = tree::children(part);
        let chosen = drawer.dice.below(children.len());
        part = children.into_iter().nth(chosen)?;
    }
    *part = neighbour(part, drawer)?;
    Some(())
}

fn neighbour(expr: &Expr, drawer: &mut Drawer) -> Option<Expr> {
    use Arithmetic::*;
    let mut changed = expr.clone();
    match (&mut changed.kind, drawer.dice.below(4)) {
        (ExprKind::Integer(value), 0..3) => *value += drawer.dice.pick(&[1, -1]),
        (ExprKind::Integer(value), _) => *value = drawer.literal(),
        (ExprKind::Read(place), 0..2) => place.name = like(&place.name.text, drawer)?.into(),
        (ExprKind::Read(place), 2) => {
            let ty = drawer.pick(|it| it.name == place.name.text)?.ty;
            return Some(tree::parse_expression(&drawer.value(&ty)?));
        }
        (ExprKind::Binary(_, left, right), 3) => std::mem::swap(left, right),
        (ExprKind::Binary(operator, ..), _) => {
            *operator = match operator {
                Binary::Arithmetic(_) => Binary::Arithmetic(
                    drawer.dice.pick(&[Add, Subtract, Multiply, Divide, Remainder]),
                ),
                Binary::Compare(_) => Binary::Compare(drawer.dice.pick(&Relation::ALL)),
                Binary::And => Binary::Or,
                Binary::Or | Binary::Implies => Binary::And,
            };
        }
        (ExprKind::Apply(_, arguments), _) if arguments.len() > 1 => arguments.rotate_left(1),
        (ExprKind::Negate(operand) | ExprKind::Not(operand), _) => {
            return Some((**operand).clone());
        }
        (ExprKind::Choice, _) => return Some(tree::parse_expression(&drawer.condition())),
        (ExprKind::Null, _) => {
            return Some(Expr::variable(drawer.pick(|it| it.keys.is_empty())?.name));
        }
        _ => {
            let operation = Binary::Arithmetic(drawer.dice.pick(&[Add, Subtract, Multiply]));
            return Some(Expr::binary(operation, changed, Expr::integer(drawer.literal())));
        }
    }
    Some(changed)
}

/// Another variable or map with the keys and the type of this one.
fn like(name: &str, drawer: &mut Drawer) -> Option<String> {
    let own = drawer.pick(|it| it.name == name)?;
    Some(drawer.pick(|it| it.name != name && it.ty == own.ty && it.keys == own.keys)?.name)
}
