//! The variants of a tool's options: one for each choice of a value on every axis.

use std::collections::BTreeMap;

use serde::Deserialize;

/// Each variant is a cell for every program.
const MOST_VARIANTS: usize = 256;

/// For each axis, the arguments that each of its values stands for.
#[derive(Default, Deserialize)]
pub(super) struct Matrix(BTreeMap<String, BTreeMap<String, Vec<String>>>);

impl Matrix {
    pub fn check(&self, command: &[String]) -> Result<(), String> {
        let is_plain = |name: &String| {
            !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || "-_+.".contains(c))
        };
        let mut variants = 1_usize;
        for (axis, values) in &self.0 {
            if ["program", "folder"].contains(&&**axis) {
                return Err(format!("`{{{axis}}}` has a meaning already, and cannot be an axis"));
            }
            if !command.iter().skip(1).any(|word| *word == format!("{{{axis}}}")) {
                return Err(format!(
                    "`command` needs an argument `{{{axis}}}` for [matrix.{axis}]"
                ));
            }
            if values.is_empty() || !values.keys().all(is_plain) {
                return Err(format!(
                    "[matrix.{axis}] needs values, named with letters, digits and `-_+.`"
                ));
            }
            variants = variants.saturating_mul(values.len());
        }
        match variants > MOST_VARIANTS {
            true => Err(format!("[matrix] has more than {MOST_VARIANTS} variants")),
            false => Ok(()),
        }
    }

    /// The names of the variants that have all of the `wanted` values, which commas divide. A name
    /// has the values in the order of their axes' names.
    pub fn variants(&self, wanted: &str) -> Result<Vec<String>, String> {
        let mut all = vec![Vec::new()];
        for values in self.0.values() {
            let longer = |before: &Vec<_>| {
                values.keys().map(|it| [before, &[&**it][..]].concat()).collect::<Vec<_>>()
            };
            all = all.iter().flat_map(longer).collect();
        }
        let names: Vec<String> = all.iter().map(|values| values.join(",")).collect();
        if names.iter().any(|name| name == wanted) {
            return Ok(vec![wanted.to_owned()]);
        }
        all.retain(|values| wanted.split_terminator(',').all(|it| values.contains(&it)));
        match (&all[..], self.0.is_empty()) {
            ([], true) => Err(format!("it has no [matrix], and so no variant `{wanted}`")),
            ([], false) => Err(format!("it has no variant `{wanted}`, only {}", names.join(" "))),
            _ => Ok(all.iter().map(|values| values.join(",")).collect()),
        }
    }

    /// The command of one of the [`Matrix::variants`].
    pub fn apply(&self, variant: &str, command: &[String]) -> Vec<String> {
        let chosen = |word: &String| {
            let mut axes = self.0.iter().zip(variant.split(','));
            let axis = axes.find(|((axis, _), _)| *word == format!("{{{axis}}}"));
            axis.map_or_else(|| vec![word.clone()], |((_, values), value)| values[value].clone())
        };
        command.iter().flat_map(chosen).collect()
    }
}
