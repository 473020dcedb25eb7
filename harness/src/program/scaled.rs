//! Programs that grow in one dimension and stay the same in all others: `scaled:DIMENSION:SIZE`.

use std::fmt;

use clap::ValueEnum;
use generator::Family;
use serde::{Deserialize, Serialize};

/// A text of this size is still quick to make, and the parser then applies its own limits.
pub(crate) const LARGEST_SIZE: usize = 20_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
pub(crate) enum Dimension {
    /// Generated programs of each family of motifs
    Lines,
    /// Integers that are related, and live in one loop
    Variables,
    /// Loops within loops
    LoopDepth,
    /// A chain of procedures, each of which calls the next twice
    CallDepth,
    /// A ring of procedures that call each other
    Recursion,
    /// Lists that are live at once
    Lists,
    /// Indices into one array, in no known order
    ArrayCursors,
    /// Two equal terms, each level of which uses the last twice
    TermDepth,
}

impl fmt::Display for Dimension {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.to_possible_value().expect("none is hidden").get_name())
    }
}

// In these texts `«…»` is repeated for each number from 1 to the size. There `#` stands for that
// number and `^` for the one before; outside, `#` is the size.

const VARIABLES: &str = "\
procedure main()
  x0«, x#»: int;
{
  x0 := 0;«
  havoc x# : x^ <= x# && x# <= x^ + 2;»
  while (*) {
    x0 := x0 + 1;«
    x# := x# + 1;»
  }«
  assert(x^ <= x#);»
}
";

const LOOP_DEPTH: &str = "\
procedure main(i0: int)
  turns«, i#»: int;
{
  turns := 0;«
  i# := 0;
  while (i# < i^) {
  i# := i# + 1;»
  turns := turns + 1;«
  }»
  assert(turns >= 0);
}
";

const CALL_DEPTH: &str = "\
procedure p0(x: int): int { return x + 1; }«
procedure p#(x: int): int
{
  x := p^(x);
  if (*) x := p^(x);
  return x;
}»
procedure main()
  result: int;
{
  result := p#(0);
  assert(result > 0);
}
";

const RECURSION: &str = "\
procedure p0(n: int): int
{
  n := p#(n);
  return n;
}«
procedure p#(n: int): int
{
  if (n <= 0) return 0;
  n := p^(n - 1);
  return n + 1;
}»
procedure main(n: int)
{
  n := p0(n);
  assert(n >= 0);
}
";

const LISTS: &str = "\
type Item;
global next[Item]: Item;
procedure main()
  item«, list#»: Item;
{«
  list# := null;
  while (*) {
    item := new Item;
    next[item] := list#;
    list# := item;
  }»«
  while (list# != null) {
    item := list#;
    list# := next[item];
    delete item;
  }»
}
";

const ARRAY_CURSORS: &str = "\
global row[int]: int;
procedure main(length: int)
  i«, at#»: int;
{
  i := 0;
  while (i < length) {
    row[i] := 0;
    i := i + 1;
  }«
  havoc at# : 0 <= at# && at# < length;
  row[at#] := #;»«
  assert(row[at#] >= 0);»
}
";

const TERM_DEPTH: &str = "\
operator pair(term, term): term;
procedure main(x: term)
  y: term;
{
  y := x;«
  x := pair(x, x);
  y := pair(y, y);»
  assert(x = y);
}
";

impl Dimension {
    /// Small enough for every domain, and large enough to tell linear from quadratic.
    pub fn usual_sizes(self) -> &'static [usize] {
        match self {
            Dimension::Lines => &[40, 80, 160],
            Dimension::Lists | Dimension::ArrayCursors => &[1, 2, 3, 4],
            Dimension::LoopDepth | Dimension::CallDepth => &[2, 4, 8],
            _ => &[4, 8, 16, 32],
        }
    }

    /// The names of the programs of one size.
    pub fn programs(self, size: usize, seed: u64) -> Vec<String> {
        use Family::*;
        match self {
            Dimension::Lines => [Numeric, Recursive, Terms, Lists, Cache, Mixed]
                .map(|family| format!("generated:{family}:{seed}:{size}"))
                .into(),
            _ => vec![format!("scaled:{self}:{size}")],
        }
    }
}

/// The program of this name, in which every check holds.
pub(super) fn text_named(name: &str) -> Option<String> {
    let (dimension, size) = name.strip_prefix("scaled:")?.split_once(':')?;
    let size = size.parse().ok().filter(|size| (1..=LARGEST_SIZE).contains(size))?;
    let template = match Dimension::from_str(dimension, false).ok()? {
        Dimension::Lines => return None,
        Dimension::Variables => VARIABLES,
        Dimension::LoopDepth => LOOP_DEPTH,
        Dimension::CallDepth => CALL_DEPTH,
        Dimension::Recursion => RECURSION,
        Dimension::Lists => LISTS,
        Dimension::ArrayCursors => ARRAY_CURSORS,
        Dimension::TermDepth => TERM_DEPTH,
    };
    let mut text = String::new();
    for (position, piece) in template.split(['«', '»']).enumerate() {
        for number in if position % 2 == 1 { 1 } else { size }..=size {
            text +=
                &piece.replace('#', &number.to_string()).replace('^', &(number - 1).to_string());
        }
    }
    Some(text)
}
