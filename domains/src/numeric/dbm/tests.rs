//! Octagons too large for brute force, against one dense matrix that is closed from scratch.

use crate::base::{BaseDomain, Expr, Var};
use crate::lang::{Int, Relation};
use crate::lattice::Lattice;
use crate::numeric::Octagons;

const INFINITE: i128 = 1 << 100;

/// The cell `[i][j]` bounds node `i` minus node `j`. Node `2k` is variable `k`, and `2k + 1` its negation.
#[derive(Clone)]
struct Dense(Vec<Vec<i128>>);

fn node(index: usize) -> Expr {
    Expr::from(Var(index as u32 / 2 * 37)) * if index.is_multiple_of(2) { 1 } else { -1 }
}

fn sum(a: i128, b: i128) -> i128 {
    if a.max(b) == INFINITE { INFINITE } else { a + b }
}

impl Dense {
    fn update(&mut self, cell: impl Fn(&[Vec<i128>], usize, usize) -> i128) {
        let size = self.0.len();
        self.0 = (0..size).map(|i| (0..size).map(|j| cell(&self.0, i, j)).collect()).collect();
    }

    fn close(&mut self) {
        for k in 0..self.0.len() {
            self.update(|m, i, j| m[i][j].min(sum(m[i][k], m[k][j])));
        }
        let half = |bound: i128| if bound == INFINITE { bound } else { bound >> 1 };
        self.update(|m, i, j| m[i][j].min(sum(half(m[i][i ^ 1]), half(m[j ^ 1][j]))));
    }
}

/// Both forms of one value, with a point that keeps it from being empty.
#[derive(Clone)]
struct Twins {
    blocks: Octagons,
    dense: Dense,
    witness: Vec<i128>,
}

impl Twins {
    fn step(&mut self, other: &Twins, random: &mut fastrand::Rng, scale: i128) {
        let size = self.witness.len();
        let a = random.usize(..size);
        // Mostly a neighbour, so that blocks form.
        let b = if random.u8(..8) == 0 {
            random.usize(..size)
        } else {
            (a ^ random.usize(1..8)) % size
        };
        let target = Var(a as u32 / 2 * 37);
        match random.u8(..12) {
            0..6 => {
                let b = if random.bool() { a ^ 1 } else { b };
                let bound = self.witness[a] - self.witness[b] + random.i128(0..6) * scale;
                self.blocks
                    .constrain(&(node(a) - node(b)).compared(Relation::Le, Int::from(bound)));
                let is_edge = |i, j| (i, j) == (a, b) || (i, j) == (b ^ 1, a ^ 1);
                self.dense
                    .update(|m, i, j| if is_edge(i, j) { m[i][j].min(bound) } else { m[i][j] });
            }
            6 | 7 => {
                let offset = random.i128(-3..4) * scale;
                self.blocks.assign(target, &(node(b) + Int::from(offset)));
                let source = |i: usize| match (i / 2 == a / 2, i % 2) {
                    (false, _) => (i, 0),
                    (true, 0) => (b, offset),
                    (true, _) => (b ^ 1, -offset),
                };
                self.dense
                    .update(|m, i, j| sum(m[source(i).0][source(j).0], source(i).1 - source(j).1));
                self.witness = (0..size).map(|i| self.witness[source(i).0] + source(i).1).collect();
            }
            8 => {
                self.blocks.eliminate(target);
                let is_freed = |i: usize, j: usize| i != j && (i / 2 == a / 2 || j / 2 == a / 2);
                self.dense.update(|m, i, j| if is_freed(i, j) { INFINITE } else { m[i][j] });
            }
            9 | 10 => {
                self.blocks.join_with(&other.blocks);
                self.dense.update(|m, i, j| m[i][j].max(other.dense.0[i][j]));
            }
            _ => {
                // A plain assignment to each block drops the history of earlier widenings.
                (0..size)
                    .step_by(2)
                    .for_each(|i| self.blocks.assign(Var(i as u32 / 2 * 37), &node(i)));
                self.blocks.widen_with(&other.blocks);
                self.dense.update(
                    |m, i, j| if other.dense.0[i][j] > m[i][j] { INFINITE } else { m[i][j] },
                );
            }
        }
        self.dense.close();
    }
}

#[test]
fn blocks_agree_with_one_dense_matrix() {
    for seed in 0..12 {
        let mut random = fastrand::Rng::with_seed(seed);
        let (size, scale) =
            (2 * random.usize(9..=16), [1, 1, (1 << 40) + 1, 1 << 63][seed as usize % 4]);
        let mut dense = Dense(vec![Vec::new(); size]);
        dense.update(|_, i, j| if i == j { 0 } else { INFINITE });
        let mut history = vec![Twins { blocks: Octagons::top(), dense, witness: vec![0; size] }];
        for step in 0..150 {
            let mut next = history[step].clone();
            next.step(&history[step.saturating_sub(random.usize(..5))], &mut random, scale);
            for (i, j) in (0..size).flat_map(|i| (0..=i | 1).map(move |j| (i, j))) {
                let expected = Some(next.dense.0[i][j]).filter(|&bound| bound != INFINITE);
                let found = next.blocks.bounds(&(node(i) - node(j))).1;
                assert_eq!(
                    found,
                    expected.map(Int::from),
                    "seed {seed}, step {step}, cell {i} {j}"
                );
            }
            history.push(next);
        }
    }
}
