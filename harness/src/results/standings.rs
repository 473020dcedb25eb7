//! Ranks domains, solvers and contexts, only ever on programs that they share.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::paired::{Paired, Score, scores};
use super::{Cell, Configuration, Results};
use crate::output::table::Table;

/// So many shared programs let a configuration compete, however many more the reference ran.
const ENOUGH_PROGRAMS: u32 = 15;

/// The sums for each pair of things that have met on a program.
struct Meetings<T> {
    /// With how many programs each has run.
    things: IndexSet<T>,
    programs: Vec<u32>,
    /// The first less the second, which has the higher number.
    pairs: FxHashMap<(usize, usize), Paired>,
}

impl<T> Default for Meetings<T> {
    fn default() -> Self {
        Meetings { things: IndexSet::new(), programs: Vec::new(), pairs: FxHashMap::default() }
    }
}

impl<T: Clone + Ord + std::hash::Hash> Meetings<T> {
    /// Adds one program. Two things meet where all the rest is equal.
    fn add<'a, Rest: Ord>(&mut self, entries: impl Iterator<Item = (&'a T, Rest, Score)>)
    where
        T: 'a,
    {
        let mut groups: BTreeMap<Rest, Vec<(usize, Score)>> = BTreeMap::new();
        for (thing, rest, score) in entries {
            let number = self
                .things
                .get_index_of(thing)
                .unwrap_or_else(|| self.things.insert_full(thing.clone()).0);
            groups.entry(rest).or_default().push((number, score));
        }
        self.programs.resize(self.things.len(), 0);
        let present: BTreeSet<usize> = groups.values().flatten().map(|it| it.0).collect();
        present.into_iter().for_each(|number| self.programs[number] += 1);
        let mut met: FxHashMap<(usize, usize), Vec<(Score, Score)>> = FxHashMap::default();
        for group in groups.values() {
            for (first, second) in group.iter().flat_map(|a| group.iter().map(move |b| (a, b))) {
                if first.0 < second.0 {
                    met.entry((first.0, second.0)).or_default().push((first.1, second.1));
                }
            }
        }
        met.into_iter().for_each(|(pair, scores)| self.pairs.entry(pair).or_default().add(&scores));
    }

    fn programs(&self, thing: &T) -> u32 {
        self.things.get_index_of(thing).map_or(0, |number| self.programs[number])
    }

    fn between(&self, own: &T, other: &T) -> Option<Paired> {
        let (own, other) = self.things.get_index_of(own).zip(self.things.get_index_of(other))?;
        let paired = self.pairs.get(&(own.min(other), own.max(other)))?;
        Some(if own < other { *paired } else { paired.reversed() })
    }

    /// The one that shares the most programs with the others, and among equals the quickest.
    fn reference<'a>(&self, among: &[&'a T]) -> Option<&'a T> {
        let standing = |own: &T| {
            let met = among.iter().filter_map(|other| self.between(own, other));
            met.fold((0, 0.0), |(shared, time), it| {
                (shared + it.programs, time - it.log_time.mean().unwrap_or(0.0))
            })
        };
        let ranked = among.iter().map(|&own| (standing(own), own));
        ranked.max_by(|a, b| a.0.0.cmp(&b.0.0).then(a.0.1.total_cmp(&b.0.1))).map(|it| it.1)
    }
}

#[derive(Default)]
pub(crate) struct Standings {
    configurations: Meetings<Configuration>,
    solvers: Meetings<String>,
    contexts: Meetings<String>,
    /// No one should pick these, however they rank.
    with_findings: BTreeSet<Configuration>,
}

/// One line of a ranking.
pub(crate) struct Rank {
    pub name: String,
    /// Less the reference. It has no programs if this is the reference, or never met it.
    pub difference: Paired,
    pub beaten_by: Option<String>,
}

pub(crate) struct Ranking {
    pub reference: String,
    /// The most precise first.
    pub ranks: Vec<Rank>,
}

impl Standings {
    pub fn of(results: &Results) -> Standings {
        let mut standings = Standings::default();
        results
            .cells
            .chunk_by(|a, b| a.program == b.program)
            .for_each(|cells| standings.add(cells));
        standings
    }

    /// Adds the cells of one program.
    pub fn add(&mut self, cells: &[Cell]) {
        let faulty = cells.iter().filter(|cell| cell.finding.is_some());
        self.with_findings.extend(faulty.map(|cell| cell.configuration.clone()));
        let scored = scores(cells);
        let all = || scored.iter().map(|(cell, score)| (&cell.configuration, *score));
        self.configurations.add(all().map(|(of, score)| (of, (), score)));
        self.solvers.add(all().map(|(of, score)| (&of.solver, (&of.domain, &of.context), score)));
        self.contexts.add(all().map(|(of, score)| (&of.context, (&of.domain, &of.solver), score)));
    }

    /// How many programs it has run.
    pub fn programs(&self, of: &Configuration) -> u32 {
        self.configurations.programs(of)
    }

    pub fn between(&self, own: &Configuration, other: &Configuration) -> Option<Paired> {
        self.configurations.between(own, other)
    }

    /// For each domain, the configuration that stands for it. In a cover that is its default, which
    /// has run the most programs.
    pub fn usual(&self) -> BTreeMap<&str, &Configuration> {
        let Meetings { things, .. } = &self.configurations;
        let mut methods: BTreeMap<(&str, &str), u32> = BTreeMap::new();
        things.iter().for_each(|of| {
            *methods.entry((&of.solver, &of.context)).or_default() +=
                self.configurations.programs(of)
        });
        let mut all: Vec<&Configuration> = things.iter().collect();
        // The last of a domain stays. Ties go to the same method in every domain.
        all.sort_by_key(|&of| {
            let is_default = (of.solver == "tsmp", of.context == "bounded:3");
            (
                self.configurations.programs(of),
                methods[&(&*of.solver, &*of.context)],
                is_default,
                of,
            )
        });
        all.into_iter().map(|of| (&*of.domain, of)).collect()
    }

    pub fn domains(&self) -> Option<Ranking> {
        let usual: Vec<&Configuration> = self.usual().into_values().collect();
        rank(&self.configurations, &usual, &|of| !self.with_findings.contains(of), |of| {
            of.domain.clone()
        })
    }

    fn solvers(&self) -> Option<Ranking> {
        rank(&self.solvers, &Vec::from_iter(&self.solvers.things), &|_| true, String::clone)
    }

    fn contexts(&self) -> Option<Ranking> {
        rank(&self.contexts, &Vec::from_iter(&self.contexts.things), &|_| true, String::clone)
    }

    /// The configurations without a finding that no other beats in both precision and cost. Only
    /// those compete that share half of the reference's programs, or [`ENOUGH_PROGRAMS`].
    pub fn unbeaten(&self) -> Option<Ranking> {
        let (all, usual) = (&self.configurations, Vec::from_iter(self.usual().into_values()));
        let reference = all.reference(&usual)?;
        let shares_enough = |of: &Configuration| {
            let enough = all.programs(reference).div_ceil(2).min(ENOUGH_PROGRAMS);
            all.between(of, reference).is_some_and(|it| it.programs >= enough)
        };
        let competes = |of: &&Configuration| *of == reference || shares_enough(of);
        let rivals: Vec<&Configuration> = all.things.iter().filter(competes).collect();
        let is_sound = |of: &Configuration| !self.with_findings.contains(of);
        let mut ranking = rank_from(all, reference, &rivals, &is_sound, Configuration::to_string);
        let is_known = |it: &Rank| it.difference.log_time.margin().is_some();
        ranking.ranks.iter().any(is_known).then_some(())?;
        ranking
            .ranks
            .retain(|it| it.beaten_by.is_none() && (is_known(it) || it.name == ranking.reference));
        (!ranking.ranks.is_empty()).then_some(ranking)
    }

    /// The rankings of domains, solvers and contexts, each under its singular, where there is a choice.
    pub fn axes(&self) -> impl Iterator<Item = (&'static str, Ranking)> {
        let axes =
            [("domain", self.domains()), ("solver", self.solvers()), ("context", self.contexts())];
        let has_pairs =
            |it: &Ranking| it.ranks.iter().any(|rank| rank.difference.log_time.margin().is_some());
        axes.into_iter().filter_map(move |(axis, ranking)| Some((axis, ranking.filter(has_pairs)?)))
    }
}

fn rank<T: Clone + Ord + std::hash::Hash>(
    meetings: &Meetings<T>,
    among: &[&T],
    is_sound: &dyn Fn(&T) -> bool,
    name: fn(&T) -> String,
) -> Option<Ranking> {
    Some(rank_from(meetings, meetings.reference(among)?, among, is_sound, name))
}

fn rank_from<T: Clone + Ord + std::hash::Hash>(
    meetings: &Meetings<T>,
    reference: &T,
    among: &[&T],
    is_sound: &dyn Fn(&T) -> bool,
    name: fn(&T) -> String,
) -> Ranking {
    let rank = |&own: &&T| {
        let wins = among.iter().filter(|other| is_sound(other)).filter_map(|other| {
            Some((meetings.between(other, own).filter(Paired::is_win)?.programs, name(other)))
        });
        let beaten_by =
            if is_sound(own) { wins.max().map(|it| it.1) } else { Some("(a finding)".to_owned()) };
        Rank {
            name: name(own),
            difference: meetings.between(own, reference).unwrap_or_default(),
            beaten_by,
        }
    };
    let mut ranks: Vec<Rank> = among.iter().map(rank).collect();
    let gain = |it: &Rank| it.difference.assertions.mean().unwrap_or(0.0);
    ranks.sort_by(|a, b| gain(b).total_cmp(&gain(a)).then_with(|| a.name.cmp(&b.name)));
    Ranking { reference: name(reference), ranks }
}

impl Ranking {
    /// What its figures mean.
    pub fn caption(&self) -> String {
        format!("against {}, on shared programs, with 95% intervals", self.reference)
    }

    pub fn table(&self, what: &str) -> Table {
        let header = [what, "programs", "assertions proved", "checks proved", "time", "beaten by"];
        let has_loser = self.ranks.iter().any(|it| it.beaten_by.is_some());
        let mut table = Table::new(1, &header[..header.len() - usize::from(!has_loser)]);
        for Rank { name, difference, beaten_by } in &self.ranks {
            let mut row = vec![name.clone()];
            if *name == self.reference {
                row.extend(["", "0", "0", "1x"].map(str::to_owned));
            } else {
                row.extend(
                    [difference.programs.to_string()].into_iter().chain(difference.figures()),
                );
            }
            row.extend(has_loser.then(|| beaten_by.clone().unwrap_or_default()));
            table.row(row);
        }
        table
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::results::{Finding, Oracle, Outcome, Proved};

    fn cell(domain: &str, solver: &str, assertions: u64, cpu_seconds: f64) -> Cell {
        let proved = Proved { assertions, of_assertions: 10, checks: assertions, of_checks: 10 };
        Cell {
            proved,
            cpu_seconds,
            ..Cell::new("p", &Configuration::new(domain, solver, "none"), Outcome::Ok)
        }
    }

    fn names(ranking: &Ranking) -> Vec<&str> {
        ranking.ranks.iter().map(|it| &*it.name).collect()
    }

    #[test]
    fn easy_programs_of_its_own_do_not_help_a_domain() {
        let mut standings = Standings::default();
        for proved in [1, 2, 1, 3] {
            standings.add(&[cell("lucky", "s", proved, 1.0), cell("better", "s", proved + 1, 1.0)]);
        }
        (0..20).for_each(|_| standings.add(&[cell("lucky", "s", 10, 0.001)]));
        let ranking = standings.domains().unwrap();
        assert_eq!(names(&ranking), ["better", "lucky"]);
        assert_eq!(ranking.ranks[1].beaten_by.as_deref(), Some("better"));
    }

    #[test]
    fn the_interval_is_students() {
        let mut standings = Standings::default();
        for gain in [1, 2, 3, 6] {
            standings.add(&[
                cell("d", "new", gain, 2.0),
                cell("d", "old", 0, 1.0),
                cell("e", "new", 9, 9.0),
            ]);
        }
        // The mean is 30, the deviation 21.6 and the quantile 3.18.
        let paired = standings.solvers.between(&"new".to_owned(), &"old".to_owned()).unwrap();
        assert_eq!(paired.figures(), ["+30.0 ± 34.3", "+30.0 ± 34.3", "2.00x (2.00 to 2.00)"]);
    }

    #[test]
    fn the_unbeaten_are_precise_or_cheap_and_have_no_finding() {
        let mut standings = Standings::default();
        for _ in 0..4 {
            let finding = Some(Box::new(Finding::new(Oracle::Precision, String::new())));
            standings.add(&[
                cell("cheap", "s", 2, 0.01),
                cell("precise", "s", 9, 1.0),
                cell("neither", "s", 8, 2.0),
                Cell { finding, ..cell("faulty", "s", 10, 0.02) },
                Cell {
                    outcome: Outcome::Diverged,
                    proved: Proved::default(),
                    ..cell("endless", "s", 0, 0.5)
                },
            ]);
        }
        assert_eq!(names(&standings.unbeaten().unwrap()), ["precise/s/none", "cheap/s/none"]);
    }
}
