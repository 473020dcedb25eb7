//! Edits that remove a statement, or put plainer ones in its place.

use crate::syntax::{Binary, Block, Expr, Loop, Query, Statement};

pub(super) fn edits(query: &Query) -> Vec<Query> {
    let mut blocks = Vec::new();
    query.clone().walk_blocks(|block| blocks.push(block.clone()));
    let mut edits = Vec::new();
    for (number, block) in blocks.iter().enumerate() {
        for replacement in plainer_blocks(block) {
            let (mut edited, mut passed) = (query.clone(), 0);
            edited.walk_blocks(|block| {
                if passed == number {
                    block.clone_from(&replacement);
                }
                passed += 1;
            });
            edits.push(edited);
        }
    }
    edits
}

fn plainer_blocks(block: &[Statement]) -> Vec<Block> {
    let mut plainer = Vec::new();
    // From the end, since a declaration can go only after its uses.
    for (at, statement) in block.iter().enumerate().rev() {
        let (before, after) = (&block[..at], &block[at + 1..]);
        let replacements = [Vec::new()].into_iter().chain(replacements(statement));
        plainer.extend(replacements.map(|middle| [before, &middle, after].concat()));
        match statement {
            // The assignment becomes the declaration.
            Statement::Assign(Expr::Variable(variable), None, value) => {
                let mut before = before.to_vec();
                before.retain(|it| !matches!(it, Statement::Declare(it, _) if it == variable));
                before.push(Statement::Declare(*variable, vec![value.clone()]));
                plainer.push([&before, after].concat());
            }
            // What a jump passes becomes the other branch.
            Statement::If(condition, then, otherwise) if otherwise.is_empty() => {
                if let [Statement::Goto(label)] = then[..]
                    && let Some(end) = after.iter().position(|it| *it == Statement::Label(label))
                {
                    let branch =
                        Statement::If(condition.clone().not(), after[..end].into(), vec![]);
                    plainer.push([before, &[branch], &after[end + 1..]].concat());
                }
            }
            _ => {}
        }
    }
    plainer
}

fn replacements(statement: &Statement) -> Vec<Block> {
    let only_if = |condition: &Expr, body| Statement::If(condition.clone(), body, Vec::new());
    let without_breaks = |body: &Block| -> Block {
        body.iter().filter(|it| **it != Statement::Break).cloned().collect()
    };
    match statement {
        Statement::If(condition, then, otherwise) => {
            let swapped = only_if(&condition.clone().not(), otherwise.clone());
            vec![then.clone(), otherwise.clone(), vec![swapped]]
        }
        Statement::Loop(it) => {
            let once = [without_breaks(&it.body), it.step.clone()].concat();
            let as_while = Loop {
                start: vec![],
                step: vec![],
                body: once.clone(),
                tests_last: false,
                ..it.clone()
            };
            let after_start = |rest: Block| [it.start.clone(), rest].concat();
            let guarded = vec![only_if(&it.condition, once.clone())];
            [once, guarded, vec![Statement::Loop(as_while)]].map(after_start).into()
        }
        Statement::Switch(value, cases) => {
            let mut all = Vec::new();
            for (at, case) in cases.iter().enumerate() {
                let is_chosen = |it| Expr::binary(Binary::Equal, value.clone(), Expr::number(it));
                all.push(without_breaks(&case.body));
                all.extend(
                    case.value.map(|it| vec![only_if(&is_chosen(it), without_breaks(&case.body))]),
                );
                all.push(vec![Statement::Switch(
                    value.clone(),
                    [&cases[..at], &cases[at + 1..]].concat(),
                )]);
            }
            all
        }
        Statement::Assign(place, Some(operator), value) => {
            let assign = |operator, value| vec![Statement::Assign(place.clone(), operator, value)];
            let spelled_out = Expr::binary(*operator, place.clone(), value.clone());
            let plainer = Binary::ARITHMETIC.into_iter().take_while(|it| it < operator).take(3);
            let plainer = plainer.map(|operator| assign(Some(operator), value.clone()));
            [assign(None, value.clone()), assign(None, spelled_out)]
                .into_iter()
                .chain(plainer)
                .collect()
        }
        Statement::Step(place, by) => {
            vec![vec![Statement::Assign(place.clone(), Some(*by), Expr::number(1))]]
        }
        _ => Vec::new(),
    }
}
