//! What a family is made of, and what may be used at a place in a program.

use std::rc::Rc;

use super::draft::Doubt;
use super::writer::{Storage, Writer};

/// Some variables with an invariant. Its constructor declares them and makes the invariant true,
/// and nothing else writes them.
pub(super) trait Motif {
    /// Writes statements that keep the invariant.
    fn step(&self, w: &mut Writer, scope: &Scope);

    /// Writes checks that follow from the invariant.
    fn claim(&self, _: &mut Writer, _: &Scope) {}

    /// Something that nearly follows from it.
    fn doubt(&self, _: &mut Writer) -> Option<Doubt> {
        None
    }

    /// A condition that is likely to go both ways.
    fn guard(&self, _: &mut Writer) -> Option<String> {
        None
    }

    /// Its `int` variables, which others may read.
    fn integers(&self) -> Vec<String> {
        Vec::new()
    }

    /// Whether [`Motif::release`] must run before its variables go out of scope.
    fn owns_memory(&self) -> bool {
        false
    }

    /// Writes statements that free what it owns.
    fn release(&self, _: &mut Writer, _: &Scope) {}
}

/// Declares and initialises the motifs of a procedure, or with [`Storage::Global`] of a program.
pub(super) type Motifs = Box<dyn Fn(&mut Writer, &Scope, Storage) -> Vec<Rc<dyn Motif>>>;

/// A family's motifs, and the control flow that it puts around them.
pub(super) struct Grammar {
    pub motifs: Motifs,
    /// Whether integers may pass 32 bits by design.
    pub wide: bool,
    /// Whether control flow may use integers. If not, every guard is `*`.
    pub counts: bool,
    /// The weight of a call among the kinds of statement, which weigh about 30 in all.
    pub calls: usize,
    /// The share of calls, in percent, that enter a recursion.
    pub recursion: u32,
}

/// What may be used at a place in a program.
#[derive(Clone)]
pub(super) struct Scope {
    pub grammar: Rc<Grammar>,
    pub globals: Vec<Rc<dyn Motif>>,
    pub locals: Vec<Rc<dyn Motif>>,
    /// Defined `int` locals that belong to no motif: parameters and loop counters.
    pub inputs: Vec<String>,
    /// Statements that jump out of the enclosing constructs.
    pub escapes: Vec<String>,
    /// About how often a run comes here. It limits nesting, so that runs get to the end.
    pub repeats: usize,
    /// The lines that are left for the statement being written.
    pub room: usize,
}

impl Scope {
    pub fn new(grammar: Grammar, room: usize) -> Self {
        Scope {
            grammar: Rc::new(grammar),
            globals: Vec::new(),
            locals: Vec::new(),
            inputs: Vec::new(),
            escapes: Vec::new(),
            repeats: 1,
            room,
        }
    }

    /// The scope at the start of a procedure that is called from here.
    pub fn callee(&self) -> Self {
        Scope { locals: Vec::new(), inputs: Vec::new(), escapes: Vec::new(), ..self.clone() }
    }

    pub fn repeated(&self, times: usize) -> Self {
        Scope { repeats: self.repeats * times, ..self.clone() }
    }

    pub fn with_input(mut self, name: &str) -> Self {
        self.inputs.push(name.to_owned());
        self
    }

    /// Whether runs can afford a loop or a recursion here.
    pub fn may_repeat(&self) -> bool {
        self.repeats <= 16
    }

    pub fn motifs(&self) -> Vec<&dyn Motif> {
        self.locals.iter().chain(&self.globals).map(|motif| &**motif).collect()
    }

    /// Every `int` variable that may be read.
    pub fn integers(&self) -> Vec<String> {
        let of_motifs = self.motifs().into_iter().flat_map(Motif::integers);
        self.inputs.iter().cloned().chain(of_motifs).collect()
    }
}
