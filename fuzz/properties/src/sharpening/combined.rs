//! Sharpening of combined states, in which the two sides trade facts until neither learns more.
//!
//! The concrete structures are the states of a random program over one list and one array. The
//! random formulas are its hints, which may be anything without costing soundness. The membership
//! oracle then tests classes, quantified bounds and cardinalities.

use std::fmt::Write;

use arbitrary::{Result, Unstructured};
use domains::lang::Relation;
use harness::Registry;
use harness::in_process::Sample;

use crate::Traits;

thread_local! {
    static REGISTRY: Registry = Registry::builtin();
}

const DECLARATIONS: &str = "
type Node;
global next[Node]: Node, peer[Node]: Node, low[Node]: int, high[Node]: int;
global slots[int]: Node, sizes[int]: int;
global head, p: Node;
global i, j, l, m, n: int;
";

const PUSH: &str = "p := new Node; next[p] := head; head := p; peer[p] := null;";

/// Indices in no known order, for which the arrays get overlapping partitionings.
const CURSORS: &str = "
    havoc j : j >= 0 && j <= 2; havoc l : l >= 0 && l <= 2; havoc m : m >= 0 && m <= 2;
    slots[j] := null; sizes[j] := 0; slots[l] := null; sizes[l] := 1; slots[m] := p; sizes[m] := 2;
";

pub(super) fn check(input: &mut Unstructured<'_>) -> Result<Traits> {
    let text = program(input)?;
    let sample = Sample::parse(&text).unwrap_or_else(|error| panic!("{error}\n{text}"));
    let domain = *input.choose(&["shape+zones", "shape+zones", "shape+zones", "shape", "tvla"])?;
    let cell = REGISTRY.with(|registry| sample.examine(registry, domain, None));
    let cell = cell.unwrap_or_else(|finding| panic!("{finding} in\n{text}"));
    let traits = [
        (true, "program with random hints"),
        (text.contains("card("), "cardinality"),
        (text.contains(CURSORS), "overlapping partitionings"),
        (cell.states_checked >= 200, "200 states or more"),
    ];
    Ok(traits.into_iter().filter(|(holds, _)| *holds).map(|(_, name)| name).collect())
}

fn program(input: &mut Unstructured<'_>) -> Result<String> {
    let mut text = DECLARATIONS.to_owned();
    let mut directives = Vec::new();
    for number in 0..input.int_in_range(1..=4)? {
        text += &hint(input, number, &mut directives)?;
    }
    let (low, high) = (integer(input, &["n", "i"])?, integer(input, &["low[p]"])?);
    _ = write!(
        text,
        "procedure main() {{\n head := null; p := null; havoc i : i >= 0 && i <= 3; n := 0;
         while (*) {{ {PUSH} low[p] := {low}; high[p] := {high}; n := n + 1; }}\n"
    );
    let has_cursors = input.ratio(1, 3)?;
    text += if has_cursors { CURSORS } else { "" };
    for _ in 0..input.int_in_range(2..=5)? {
        text += &match has_cursors && input.arbitrary()? {
            true => cursor_statement(input)?,
            false => statement(input, &directives, 2)?,
        };
    }
    Ok(text + "}\n")
}

fn integer(input: &mut Unstructured<'_>, terms: &[&str]) -> Result<String> {
    let constant = input.int_in_range(0..=2)?;
    Ok(match input.int_in_range(0..=4)? {
        0 => constant.to_string(),
        1 => format!("{} + {constant}", input.choose(terms)?),
        2 => format!("{} - {constant}", input.choose(terms)?),
        _ => (*input.choose(terms)?).to_owned(),
    })
}

fn comparison(input: &mut Unstructured<'_>, subjects: &[&str]) -> Result<String> {
    let others = [subjects, &["i", "n"]].concat();
    let (subject, relation) = (input.choose(subjects)?, input.choose(&Relation::ALL)?);
    Ok(format!("{subject} {relation} {}", integer(input, &others)?))
}

/// A formula of the nodes `a` and `b`.
fn link(input: &mut Unstructured<'_>) -> Result<String> {
    let links = [
        "next[a] = b",
        "peer[b] = a",
        "peer[a] != b",
        "tc(a, b) next",
        "tc(b, a) peer",
        "tc(head, b) next",
        "peer[a] = peer[b]",
        "a = b",
    ];
    let (first, second) = (input.choose(&links)?, input.choose(&links)?);
    Ok(match input.int_in_range(0..=4)? {
        0 => format!("{first} && !({second})"),
        1 => format!("{first} || {}", comparison(input, &["low[a]", "high[b]"])?),
        _ => (*first).to_owned(),
    })
}

fn hint(
    input: &mut Unstructured<'_>,
    number: usize,
    directives: &mut Vec<String>,
) -> Result<String> {
    let name = format!("H{number}");
    let role = if input.arbitrary()? { ", abstraction" } else { "" };
    let (quantifier, kind) = (input.choose(&["ex", "all"])?, input.int_in_range(0..=6)?);
    if kind <= 2 {
        directives.push(format!("@{}({name});", input.choose(&["enable", "disable"])?));
    }
    Ok(match kind {
        0 => {
            let body = comparison(input, &["low[a]", "high[a]"])?;
            format!("predicate(numeric{role}) {name}(a: Node) = {body};\n")
        }
        1 => format!(
            "predicate(heap{role}) {name}(a: Node) = {quantifier}(b: Node) {};\n",
            link(input)?
        ),
        2 => format!(
            "function(numeric) Count{number}(a: Node) = card(b: Node) {};
             predicate(numeric{role}) {name}(a: Node) = {};\n",
            link(input)?,
            comparison(input, &[&format!("Count{number}[a]"), "low[a]"])?,
        ),
        3 => {
            let body = comparison(input, &["low[a]", "low[b]", "high[b]"])?;
            format!("predicate(numeric) {name}(a: Node, b: Node) = {body};\n")
        }
        4 => format!(
            "predicate(numeric) At{number}(a: Node, k: int) = {};
             predicate(heap{role}) {name}(k: int) =
               {quantifier}(a: Node) slots[k] != a || At{number}(a, k);\n",
            comparison(input, &["low[a]", "k"])?,
        ),
        _ => {
            directives.push(format!("@split(Parts{number}, {});", integer(input, &["i", "n"])?));
            let body = comparison(input, &["k", "k", "sizes[k]"])?;
            format!(
                "predicate(numeric{role}) {name}(k: int) = {body};
                 partitioning(numeric) Parts{number} = {name};\n"
            )
        }
    })
}

fn cursor_statement(input: &mut Unstructured<'_>) -> Result<String> {
    let cursors = ["i", "j", "l", "m"];
    let (one, other) = (*input.choose(&cursors)?, *input.choose(&cursors[1..])?);
    let value = integer(input, &[&format!("sizes[{other}]"), other])?;
    let simple = match input.int_in_range(0..=5)? {
        0 | 1 => format!("sizes[{one}] := {value}; slots[{one}] := slots[{other}];"),
        2 => format!("slots[{one}] := p; sizes[{one}] := n; if (p != null) low[p] := {one};"),
        3 => format!("p := slots[{other}];"),
        4 => format!("{other} := {other} + 1; slots[{other}] := head; sizes[{other}] := n;"),
        _ => format!("assume({one} - {other} {} 0);", input.choose(&Relation::ALL)?),
    };
    Ok(match input.ratio(1, 3)? {
        true => format!("while (*) {{ {simple} }}\n"),
        false => simple + "\n",
    })
}

/// Statements may fail, which only ends a run.
fn statement(input: &mut Unstructured<'_>, directives: &[String], depth: usize) -> Result<String> {
    let fields = ["low[p]", "high[p]", "i", "n"];
    let (target, value) = (*input.choose(&fields)?, integer(input, &fields)?);
    let node = *input.choose(&["head", "p", "null", "next[p]", "peer[p]"])?;
    let simple = match input.int_in_range(0..=if depth == 0 { 9 } else { 13 })? {
        0 => format!("{PUSH} low[p] := {}; high[p] := 2;", integer(input, &["i", "n"])?),
        1 if !directives.is_empty() => input.choose(directives)?.clone(),
        1..=3 => format!("if (p != null) {target} := {value};"),
        4 => format!("if (p != null) peer[p] := {node};"),
        5 => format!("if (p != null) p := {node}; else p := head;"),
        6 => "if (head != null) { p := head; head := next[p]; delete p; p := head; }".to_owned(),
        7 => format!("if (p != null) {{ slots[i] := p; sizes[i] := {value}; low[p] := i; }}"),
        8 => "slots[i] := null; sizes[i] := i; i := i + 1;".to_owned(),
        9 => format!("if (p != null && {}) n := n + 1;", comparison(input, &fields)?),
        10 => format!("while (*) {{ {} }}", statement(input, directives, 0)?),
        11 => format!("if (*) {{ {} }}", statement(input, directives, depth - 1)?),
        _ => {
            let (inner, test) = (format!("{target} := {value};"), comparison(input, &fields)?);
            format!(
                "p := head; while (p != null) {{ if ({test}) {inner} p := next[p]; }} p := head;"
            )
        }
    };
    Ok(simple + "\n")
}
