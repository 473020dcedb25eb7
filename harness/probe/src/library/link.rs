//! The values that a library holds for an analysis, each for as long as something refers to it.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::time::Duration;

use super::Library;
use crate::fact::{Fact, Facts};
use crate::operation::{Kind, Operation};
use crate::subject::{Answer, Broken, Failure, Profile, Request, Subject};

/// Why an analysis cannot go on. The traits have no errors, so it unwinds with this as the payload.
#[derive(Debug)]
pub enum Interruption {
    Failed(Failure),
    Broken(Broken),
}

/// A library, shared by the values that it holds.
pub struct Link {
    library: RefCell<Library>,
    pub(super) profile: Profile,
    /// The numbers of values that are gone, and the first that was never used.
    free: RefCell<Vec<usize>>,
    unused: Cell<usize>,
    /// The library's processor time at which the analysis is ended.
    allowance: Cell<Duration>,
}

thread_local! {
    /// The library of `Foreign::top`, which takes no argument.
    static CURRENT: RefCell<Option<Rc<Link>>> = const { RefCell::new(None) };
}

impl Link {
    pub fn new(library: Library) -> Result<Rc<Link>, Broken> {
        let needed = [Kind::Top, Kind::Assume, Kind::Forget, Kind::Join, Kind::Leq];
        let profile = library.profile().clone();
        let missing: Vec<_> =
            needed.into_iter().filter(|it| !profile.has(*it)).map(Kind::name).collect();
        if !missing.is_empty() {
            let (name, missing) = (&library.launch.name, missing.join(", "));
            return Err(Broken(format!(
                "{name} can be probed, but cannot run on programs: it lacks {missing}"
            )));
        }
        let (library, allowance) = (RefCell::new(library), Cell::new(Duration::MAX));
        Ok(Rc::new(Link {
            library,
            profile,
            free: RefCell::default(),
            unused: Cell::new(0),
            allowance,
        }))
    }

    /// Makes this the library of new values in this thread, and gives it this much more time.
    pub fn make_current(self: &Rc<Link>, time: Duration) {
        self.allowance.set(self.cpu_time().saturating_add(time));
        CURRENT.set(Some(self.clone()));
    }

    pub fn current() -> Rc<Link> {
        CURRENT.with_borrow(Option::clone).expect("a library is current")
    }

    pub fn cpu_time(&self) -> Duration {
        self.library.borrow().cpu_time()
    }

    /// The answer to the last request.
    pub(super) fn run(&self, requests: &[Request<'_>]) -> Answer {
        let stop = |why| -> ! { std::panic::resume_unwind(Box::new(why)) };
        let replies = self.library.borrow_mut().run(requests);
        let mut last = Answer::Done;
        for (request, reply) in
            requests.iter().zip(replies.unwrap_or_else(|it| stop(Interruption::Broken(it))))
        {
            last = match reply.answer {
                Answer::Failed(Failure::Crash(why)) => {
                    let kind = request.operation.kind();
                    stop(Interruption::Failed(Failure::Crash(format!("in `{kind}`: {why}"))))
                }
                Answer::Failed(hang) => stop(Interruption::Failed(hang)),
                other => other,
            };
        }
        if self.cpu_time() > self.allowance.get() {
            stop(Interruption::Failed(Failure::Hang("the library used up the time".to_owned())));
        }
        last
    }

    /// Applies the operations in turn, the first to `operands`. `None` if the result is empty.
    pub(super) fn make(
        self: &Rc<Link>,
        operations: &[Operation],
        operands: [usize; 2],
    ) -> Option<Rc<Held>> {
        let number = self
            .free
            .borrow_mut()
            .pop()
            .unwrap_or_else(|| self.unused.replace(self.unused.get() + 1));
        let operands = std::iter::once(operands).chain(std::iter::repeat([number; 2]));
        let made = operations
            .iter()
            .zip(operands)
            .map(|(it, operands)| Request::make(number, it, operands));
        let requests: Vec<_> = made.chain([Request::facts(number)]).collect();
        let Answer::Facts(facts) = self.run(&requests) else {
            unreachable!("the last asks for facts")
        };
        let held = Held { link: self.clone(), number, facts };
        (!held.facts.0.is_empty()).then(|| Rc::new(held))
    }

    /// Those of the facts that the library can assume.
    pub(super) fn assumption(&self, facts: impl IntoIterator<Item = Fact>) -> Operation {
        Operation::Assume(
            facts.into_iter().filter(|fact| self.profile.has(fact.guard_kind())).collect(),
        )
    }
}

/// A value in the library, which is not empty.
pub(super) struct Held {
    pub link: Rc<Link>,
    pub number: usize,
    pub facts: Facts,
}

impl Drop for Held {
    fn drop(&mut self) {
        self.link.free.borrow_mut().push(self.number);
    }
}
