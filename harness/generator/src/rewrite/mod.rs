//! Rewrites that keep a program's meaning.
//!
//! A run of the original fails a check exactly if some run of the rewritten program fails it. Every
//! statement and expression keeps its position in the original text, so checks can be matched, and
//! what a rewrite adds has no check that can fail.

mod calls;
mod names;

use std::fmt;

use domains::lang::syntax::{
    Binary, Declaration, Expr, ExprKind, Module, Name, Place, Statement, StatementKind,
};

use crate::dice::Dice;
use crate::tree::{self, Site};

/// A change of form alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rewrite {
    /// Every variable and map gets a new name.
    Rename,
    /// The declarations are shuffled.
    Reorder,
    /// An operand is computed into a new local first.
    Temporary,
    /// A new global, which nothing reads, is written here and there.
    UnreadVariable,
    /// A call gives way to the body of its callee.
    Inline,
    /// A few statements become a procedure.
    Outline,
}

impl Rewrite {
    /// In the order in which seeds take them.
    pub const ALL: [Rewrite; 6] = {
        use Rewrite::*;
        [Rename, Reorder, Temporary, UnreadVariable, Inline, Outline]
    };

    fn apply(self, module: &mut Module, dice: &mut Dice) -> Option<()> {
        match self {
            Rewrite::Rename => names::rename_all(module, dice),
            Rewrite::Reorder => reorder(module, dice),
            Rewrite::Temporary => return add_temporary(module, dice),
            Rewrite::UnreadVariable => return add_unread_variable(module, dice),
            Rewrite::Inline => return calls::inline(module, dice),
            Rewrite::Outline => return calls::outline(module, dice),
        }
        Some(())
    }
}

impl fmt::Display for Rewrite {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Rewrite::Rename => "renaming",
            Rewrite::Reorder => "reordering declarations",
            Rewrite::Temporary => "adding a temporary",
            Rewrite::UnreadVariable => "adding an unread variable",
            Rewrite::Inline => "inlining",
            Rewrite::Outline => "outlining",
        })
    }
}

/// The rewrite of `module` that `seed` stands for. Seeds take the kinds in turn, and one that finds
/// no place in this program gives way to the next.
pub fn rewrite(module: &Module, seed: u64) -> (Module, Rewrite) {
    const TRIES: usize = 20;
    let mut random = fastrand::Rng::with_seed(seed);
    let mut dice = Dice::seeded(&mut random);
    let kinds = Rewrite::ALL.into_iter().cycle().skip((seed % Rewrite::ALL.len() as u64) as usize);
    let mut rewritten = kinds.flat_map(|kind| [kind; TRIES]).filter_map(|kind| {
        let mut rewritten = module.clone();
        kind.apply(&mut rewritten, &mut dice).map(|()| (rewritten, kind))
    });
    rewritten.next().expect("any program can be renamed")
}

fn reorder(module: &mut Module, dice: &mut Dice) {
    dice.shuffle(&mut module.types);
    dice.shuffle(&mut module.globals);
    dice.shuffle(&mut module.operators);
    dice.shuffle(&mut module.hints);
    // Without a `main`, the first procedure is the entry.
    let has_main = module.procedures.iter().any(|it| it.name.text == "main");
    dice.shuffle(module.procedures.get_mut(usize::from(!has_main)..).unwrap_or_default());
    module.procedures.iter_mut().for_each(|procedure| dice.shuffle(&mut procedure.locals));
}

/// Takes the operand that is evaluated first, so that checks stay in their order.
fn add_temporary(module: &mut Module, dice: &mut Dice) -> Option<()> {
    let name = names::unused(module, "temporary");
    let site = dice.pick_any(&Site::all(module, |it| first_arithmetic(it).is_some()))?;
    site.edit(module, |block, at| {
        let (span, operand) = (block[at].span, first_arithmetic(&mut block[at])?);
        let value = std::mem::replace(operand, Expr::variable(&name));
        let kind = StatementKind::Assign(Place::variable(&name), value);
        block.insert(at, Statement { kind, span, comment: None });
        Some(())
    })?;
    module.procedures[site.procedure].locals.push(Declaration::variable(name, "int"));
    Some(())
}

fn first_arithmetic(statement: &mut Statement) -> Option<&mut Expr> {
    use StatementKind::*;
    let mut expr = match &mut statement.kind {
        Assign(_, it) | Return(Some(it)) | Assume(it) | Assert(it) | If(it, ..) => it,
        _ => return None,
    };
    while !matches!(expr.kind, ExprKind::Binary(Binary::Arithmetic(_), ..)) {
        expr = tree::children(expr).into_iter().next()?;
    }
    Some(expr)
}

fn add_unread_variable(module: &mut Module, dice: &mut Dice) -> Option<()> {
    let name = Name::from(names::unused(module, "unread"));
    for _ in 0..3 {
        Site::draw(module, dice)?.edit(module, |block, at| {
            let value = Expr::integer(dice.between(-3..=9));
            let kind = StatementKind::Assign(Place::variable(name.clone()), value);
            block.insert(at, Statement { kind, span: block[at].span, comment: None });
            Some(())
        })?;
    }
    module.globals.insert(0, Declaration::variable(name, "int"));
    Some(())
}
