//! Structures as text and as pictures. Only what may hold is shown, with `?` or dashes for ½.

use std::fmt::{self, Display};

use super::{Heaps, Numbers};
use crate::shape::logic::{Class, Classes, Meaning, Predicate, Structure, Truth};
use crate::shape::model::{Bound, Dimension, Equation, Model, Quantity};
use crate::text::{displayed, separated};

fn dimension(model: &Model, Dimension { quantity, class }: Dimension) -> String {
    let name = &model.layout.quantities[quantity.0 as usize].0;
    match quantity {
        Quantity::SIZE => format!("#{class}"),
        _ if class == Class::UNDEFINED => name.clone(),
        _ => format!("{name}[{class}]"),
    }
}

pub(super) fn bound(model: &Model, Bound { left, right, most }: Bound) -> String {
    let (minuend, subtrahend) = (dimension(model, left), dimension(model, right));
    match (left.quantity, right.quantity) {
        (_, Quantity::ZERO) => format!("{minuend} <= {most}"),
        (Quantity::ZERO, _) => format!("{subtrahend} >= {}", -most),
        _ => format!("{minuend} - {subtrahend} <= {most}"),
    }
}

pub(super) fn equation(model: &Model, Equation { terms, constant }: &Equation) -> String {
    let side = |sign: i64| {
        let own = terms.iter().filter(|(weight, _)| weight.signum() == sign);
        let named = own.map(|&(weight, it)| match weight.abs() {
            1 => dimension(model, it),
            factor => format!("{factor} * {}", dimension(model, it)),
        });
        let parts: Vec<_> =
            named.chain((constant.signum() == sign).then(|| constant.abs().to_string())).collect();
        if parts.is_empty() { "0".to_owned() } else { parts.join(" + ") }
    };
    format!("{} = {}", side(1), side(-1))
}

/// The equations that no bound can state, and the bounds that do not follow from those on their two sides.
fn essential(model: &Model, Numbers { bounds, equations }: &Numbers) -> Vec<String> {
    let zero = Quantity::ZERO.scalar();
    let known: rustc_hash::FxHashMap<_, _> =
        bounds.iter().map(|b| ((b.left, b.right), b.most)).collect();
    let is_implied = |bound: &&Bound| {
        let sides = known.get(&(bound.left, zero)).zip(known.get(&(zero, bound.right)));
        sides.is_some_and(|(above, below)| above + below <= bound.most)
    };
    let equations = equations
        .iter()
        .filter(|it| it.terms.len() > 2 || it.terms.iter().any(|term| term.0.abs() > 1));
    let bounds = bounds.iter().filter(|bound| !is_implied(bound)).map(|&each| bound(model, each));
    equations.map(|each| equation(model, each)).chain(bounds).collect()
}

struct Shown<'a> {
    model: &'a Model,
    heap: &'a Structure,
}

impl Shown<'_> {
    fn marked(&self, predicate: Predicate, arguments: &[Class]) -> Option<String> {
        let name = &self.model.vocabulary()[predicate].name;
        match self.heap.get(predicate, arguments) {
            Truth::True => Some(name.clone()),
            Truth::Unknown => Some(format!("{name}?")),
            Truth::False | Truth::Vacuous => None,
        }
    }

    fn facts(&self) -> Vec<String> {
        let nullary = self.model.vocabulary().predicates().filter(|(p, _)| p.arity() == 0);
        nullary.filter_map(|(predicate, _)| self.marked(predicate, &[])).collect()
    }

    fn nodes(&self) -> Classes {
        self.heap.nodes() - Class::UNDEFINED
    }

    fn name(&self, node: Class) -> String {
        match self.heap.fixed().contains(node) {
            true if node == Class::UNDEFINED => "undefined".to_owned(),
            true => "null".to_owned(),
            false => node.to_string(),
        }
    }

    /// A node's name and sort. `?`, `+` and `*` say how many individuals it has, as in a pattern.
    fn heading(&self, node: Class) -> String {
        let vocabulary = self.model.vocabulary();
        let sort = vocabulary.sorts().find(|&sort| self.heap.members(sort).contains(node));
        let count = match (self.heap.present().contains(node), self.heap.summaries().contains(node))
        {
            (true, false) => "",
            (true, true) => "+",
            (false, false) => "?",
            (false, true) => "*",
        };
        format!(
            "{}: {}{count}",
            self.name(node),
            sort.map_or("", |sort| vocabulary.sort_name(sort))
        )
    }

    fn labels(&self, node: Class) -> Vec<String> {
        let is_null = self.heap.fixed().contains(node);
        let unary = self.model.vocabulary().predicates().filter(|(predicate, declaration)| {
            predicate.arity() == 1 && (!is_null || declaration.meaning == Meaning::Function)
        });
        unary.filter_map(|(predicate, _)| self.marked(predicate, &[node])).collect()
    }

    /// The entries of maps that may be defined: a label, the last key, and the values.
    fn entries(&self) -> Vec<(String, Class, Classes)> {
        let mut entries = Vec::new();
        for (function, declaration) in self.model.vocabulary().predicates() {
            if declaration.meaning == Meaning::Function && function.arity() > 1 {
                for keys in self.heap.keys(&declaration.sorts) {
                    let values = self.heap.row(function, &keys).holds;
                    let (&last, earlier) = keys.split_last().expect("a map has a key");
                    let label = earlier
                        .iter()
                        .fold(declaration.name.clone(), |label, key| format!("{label}[{key}]"));
                    entries.extend(
                        (values != Class::UNDEFINED.into()).then_some((label, last, values)),
                    );
                }
            }
        }
        entries
    }
}

impl Display for Heaps {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let cases = self.cases.iter().map(|(heap, numbers)| {
            let shown = Shown { model: &self.model, heap };
            let mut parts = shown.facts();
            for (node, labels) in shown.nodes().into_iter().map(|node| (node, shown.labels(node))) {
                if !labels.is_empty() || !heap.fixed().contains(node) {
                    parts.push(format!("{} ({})", shown.heading(node), labels.join(", ")));
                }
            }
            for (label, key, values) in shown.entries() {
                parts.push(format!(
                    "{label}[{key}] = {}",
                    separated(values.into_iter().map(|v| shown.name(v)), "|")
                ));
            }
            parts.extend(essential(&self.model, numbers));
            format!("{{{}}}", parts.join("; "))
        });
        separated(cases, " || ").fmt(f)
    }
}

impl Heaps {
    pub(super) fn drawing(&self) -> impl Display {
        let lines = |lines: &[String]| {
            lines.join("\n").replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n")
        };
        displayed(move |f| {
            writeln!(f, "digraph shapes {{\n  rankdir=LR;")?;
            for (index, (heap, numbers)) in self.cases.iter().enumerate() {
                let shown = Shown { model: &self.model, heap };
                let caption = [shown.facts(), essential(&self.model, numbers)].concat();
                writeln!(f, "  subgraph cluster_{index} {{\n    label=\"{}\";", lines(&caption))?;
                let entries = shown.entries();
                let targets = entries.iter().fold(Classes::NONE, |all, (.., values)| all | *values);
                for node in shown.nodes() | targets {
                    let label = match node {
                        Class::UNDEFINED => shown.name(node),
                        _ => lines(&[vec![shown.heading(node)], shown.labels(node)].concat()),
                    };
                    let shape = if heap.fixed().contains(node) { "plaintext" } else { "box" };
                    let outlines = 1 + usize::from(heap.summaries().contains(node));
                    let style =
                        if heap.present().contains(node) { "rounded" } else { "rounded,dashed" };
                    writeln!(
                        f,
                        "    c{index}{node} [label=\"{label}\", shape={shape}, peripheries={outlines}, style=\"{style}\"];"
                    )?;
                }
                for (label, key, values) in entries {
                    let style =
                        if (values - heap.summaries()).single().is_some() && values.len() == 1 {
                            "solid"
                        } else {
                            "dashed"
                        };
                    for value in values {
                        writeln!(
                            f,
                            "    c{index}{key} -> c{index}{value} [label=\"{}\", style={style}];",
                            lines(std::slice::from_ref(&label))
                        )?;
                    }
                }
                writeln!(f, "  }}")?;
            }
            writeln!(f, "}}")
        })
    }
}
