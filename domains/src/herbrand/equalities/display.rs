//! Writes short terms out, and long ones as `x = #1^1024(y) where #1(•) = f(•, •)`.

use std::fmt;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::{Equalities, Rule, RuleId};
use crate::herbrand::Symbol;
use crate::lang::VarId;
use crate::stack::grown;
use crate::text::separated;

/// The most symbols and holes in a term that is written out.
const WRITTEN_OUT: u64 = 60;

const HOLE: &str = "•";

impl fmt::Display for Equalities {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.facts.is_empty() {
            true => f.write_str("true"),
            false => f.write_str(&self.show(&self.facts)),
        }
    }
}

impl Equalities {
    pub(super) fn show(&self, facts: &[(VarId, RuleId)]) -> String {
        let mut uses = vec![0; self.rules.len()];
        for (rule, _) in &self.rules {
            match rule {
                Rule::Apply(_, arguments) => arguments.iter().for_each(|&used| uses[used] += 1),
                Rule::Repeat { inner, .. } => uses[*inner] += 1,
                Rule::Variable(_) | Rule::Hole => {}
            }
        }
        let mut writer = Writer { equalities: self, uses, named: IndexSet::default() };
        let fact = |&(variable, term): &(VarId, RuleId)| {
            format!("{} = {}", self.program[variable].name, writer.body(term, HOLE))
        };
        let mut text = facts.iter().map(fact).collect::<Vec<_>>().join(" && ");
        let mut defined = 0;
        while let Some(&rule) = writer.named.get_index(defined) {
            text += if defined == 0 { " where " } else { ", " };
            text += &format!("{} = {}", writer.reference(rule), writer.body(rule, HOLE));
            defined += 1;
        }
        text
    }
}

struct Writer<'a> {
    equalities: &'a Equalities,
    uses: Vec<usize>,
    named: IndexSet<RuleId, FxBuildHasher>,
}

impl Writer<'_> {
    fn is_short(&self, rule: RuleId) -> bool {
        let size = self.equalities.rules[rule].1;
        size.symbols.saturating_add(size.holes) <= WRITTEN_OUT
    }

    fn name(&mut self, rule: RuleId) -> String {
        format!("#{}", self.named.insert_full(rule).0 + 1)
    }

    fn reference(&mut self, rule: RuleId) -> String {
        match self.equalities.rules[rule].1.holes {
            0 => self.name(rule),
            _ => format!("{}({HOLE})", self.name(rule)),
        }
    }

    fn part(&mut self, rule: RuleId, hole: &str) -> String {
        match self.is_short(rule) || self.uses[rule] <= 1 {
            true => grown(|| self.body(rule, hole)),
            false => self.reference(rule),
        }
    }

    fn body(&mut self, rule: RuleId, hole: &str) -> String {
        let Equalities { program, rules, .. } = self.equalities;
        match &rules[rule].0 {
            Rule::Variable(variable) => program[*variable].name.clone(),
            Rule::Hole => hole.to_owned(),
            Rule::Apply(symbol, arguments) => {
                let parts: Vec<String> = arguments.iter().map(|&a| self.part(a, hole)).collect();
                match symbol {
                    Symbol::Operator(id) => {
                        format!("{}({})", program[*id].name, separated(&parts, ", "))
                    }
                    Symbol::Integer(value) => value.to_string(),
                    Symbol::Null(_) => "null".to_owned(),
                    Symbol::Negate => format!("(-{})", parts[0]),
                    Symbol::Arithmetic(sign) => format!("({} {sign} {})", parts[0], parts[1]),
                }
            }
            Rule::Repeat { template, times, inner } => {
                let inner = self.part(*inner, hole);
                match u8::try_from(times) {
                    Ok(times) if self.is_short(rule) => {
                        (0..times).fold(inner, |inner, _| self.body(*template, &inner))
                    }
                    Ok(1) => format!("{}({inner})", self.name(*template)),
                    _ => format!("{}^{times}({inner})", self.name(*template)),
                }
            }
        }
    }
}
