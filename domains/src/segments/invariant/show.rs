//! Graphs as text. Nodes are called `a1`, `a2`, …, those of their members `b0`, `b1`, …, and so on.

use std::fmt::{self, Display};

use super::Described;
use crate::lang::{Int, Type};
use crate::segments::graph::{Graph, Node};
use crate::segments::value::{End, Slot, Value};
use crate::text::separated;

fn name(depth: u8, node: usize) -> String {
    format!("{}{node}", char::from(b'a' + depth % 26))
}

fn value(value: &Value, depth: u8) -> String {
    let bound = |it: &Option<Int>| it.as_ref().map(Int::to_string).unwrap_or_default();
    match value {
        Value::Label(label) => label.to_string(),
        Value::Number(range) if let Some(point) = range.as_point() => point.to_string(),
        Value::Number(range) => format!("{}..{}", bound(&range.low), bound(&range.high)),
        Value::Null => "null".to_owned(),
        Value::Dangling => "deleted".to_owned(),
        Value::Wild => "null or deleted".to_owned(),
        Value::Defined => "any".to_owned(),
        Value::Pointer(pointer) => {
            let node = name(depth - pointer.up, pointer.node.into());
            if pointer.end == End::Last { format!("last({node})") } else { node }
        }
    }
}

impl Described {
    fn slot(&self, slot: Slot) -> String {
        let map = &self.program[slot.map];
        let indices = &slot.indices[..map.keys.iter().filter(|&&it| it == Type::Int).count()];
        match indices {
            [] => map.name.clone(),
            _ => format!("{}[{}]", map.name, separated(indices, ", ")),
        }
    }

    fn node(&self, node: &Node, depth: u8) -> String {
        let field =
            |(slot, it): &(Slot, Value)| format!("{} = {}", self.slot(*slot), value(it, depth));
        let fields = separated(node.fields.iter().map(field), ", ").to_string();
        let Some(segment) = &node.segment else { return fields };
        let members = segment.members.iter().map(|member| self.graph(member, depth + 1));
        format!("{}+ of {} until {fields}", segment.least, separated(members, " or "))
    }

    fn graph(&self, graph: &Graph, depth: u8) -> String {
        let nodes =
            graph.nodes.iter().enumerate().map(|(position, node)| match (depth, position) {
                (0, 0) => self.node(node, depth),
                _ => format!("{}: {}", name(depth, position), self.node(node, depth)),
            });
        format!("{{{}}}", separated(nodes, "; "))
    }
}

impl Display for Described {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Ok(cases) = self.cases.list() else { return f.write_str("true") };
        let shown = cases.iter().map(|case| {
            let garbage = if case.memory().has_garbage { " and garbage" } else { "" };
            self.graph(&case.memory().graph, 0) + garbage
        });
        if cases.is_empty() { f.write_str("false") } else { separated(shown, " || ").fmt(f) }
    }
}
