//! Bourdoncle's weak topological order: nested components, each entered through its head.

use std::ops::Range;

use super::{System, Unknown};

/// The unknowns of a finite system, each after those that it reads unless a cycle prevents that.
pub(super) struct Order {
    pub unknowns: Vec<Unknown>,
    /// For the position of each head, the position just past its component.
    component_ends: Vec<Option<usize>>,
}

impl Order {
    pub fn of<V>(system: &dyn System<V>) -> Order {
        let dependencies = system.dependencies().expect("a global solver needs a finite system");
        let mut influenced = vec![Vec::new(); dependencies.len()];
        for (reader, read) in dependencies.iter().enumerate() {
            read.iter().for_each(|read| influenced[read.index()].push(reader));
        }
        let mut search = Search {
            influenced: &influenced,
            numbers: vec![UNSEEN; dependencies.len()],
            next_number: UNSEEN + 1,
            stack: Vec::new(),
            reversed: Vec::new(),
        };
        // Starting at the sources enters each cycle where values first flow into it.
        let sources = (0..dependencies.len()).filter(|&unknown| dependencies[unknown].is_empty());
        for start in sources.chain(0..dependencies.len()) {
            if search.numbers[start] == UNSEEN {
                search.visit(start);
            }
        }
        let placed = search.reversed.into_iter().rev().enumerate();
        let (unknowns, component_ends) = placed
            .map(|(position, (unknown, size))| {
                (Unknown(unknown as u32), size.map(|size| position + size))
            })
            .unzip();
        Order { unknowns, component_ends }
    }

    /// The positions after the head at `position` that its component covers, if it is a head.
    pub fn body(&self, position: usize) -> Option<Range<usize>> {
        self.component_ends[position].map(|end| position + 1..end)
    }
}

const UNSEEN: usize = 0;
const PLACED: usize = usize::MAX;

struct Search<'a> {
    influenced: &'a [Vec<usize>],
    numbers: Vec<usize>,
    next_number: usize,
    stack: Vec<usize>,
    /// The order from its end: each unknown, with the size of its component if it is a head.
    reversed: Vec<(usize, Option<usize>)>,
}

impl Search<'_> {
    /// Returns the lowest number on the stack that `unknown` leads back to.
    fn visit(&mut self, unknown: usize) -> usize {
        let own = self.next_number;
        self.next_number += 1;
        self.numbers[unknown] = own;
        self.stack.push(unknown);
        let mut lowest = PLACED;
        for &next in &self.influenced[unknown] {
            lowest = lowest.min(match self.numbers[next] {
                UNSEEN => crate::stack::grown(|| self.visit(next)),
                number => number,
            });
        }
        if lowest < own {
            return lowest;
        }
        self.numbers[unknown] = PLACED;
        while let Some(member) = self.stack.pop().filter(|&member| member != unknown) {
            self.numbers[member] = UNSEEN;
        }
        let size = (lowest == own).then(|| self.place_body_of(unknown) + 1);
        self.reversed.push((unknown, size));
        PLACED
    }

    /// Orders what is left of a component once its head is taken out, and returns its size.
    fn place_body_of(&mut self, head: usize) -> usize {
        let before = self.reversed.len();
        for &next in &self.influenced[head] {
            if self.numbers[next] == UNSEEN {
                crate::stack::grown(|| self.visit(next));
            }
        }
        self.reversed.len() - before
    }
}
