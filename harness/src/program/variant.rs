//! Programs that are made from another: `mutant:SEED:NAME` and `rewritten:SEED:NAME`.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::{Expectations, InputError, Loaded, Origin, Source};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Change {
    /// Small edits, after which the program means something else.
    Mutation,
    /// A change of form alone. Positions still refer to the original's text.
    Rewrite,
}

impl Change {
    fn prefix(self) -> &'static str {
        match self {
            Change::Mutation => "mutant",
            Change::Rewrite => "rewritten",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Variant {
    pub change: Change,
    pub seed: u64,
    original: Box<Source>,
}

impl Variant {
    pub(super) fn named(name: &str) -> Option<Variant> {
        let (prefix, rest) = name.split_once(':')?;
        let change =
            [Change::Mutation, Change::Rewrite].into_iter().find(|it| it.prefix() == prefix)?;
        let (seed, original) = rest.split_once(':')?;
        Some(Variant {
            change,
            seed: seed.parse().ok()?,
            original: Source::named(Path::new(original)).into(),
        })
    }

    /// Like a generated program, a mutant has no expectations of its own.
    pub(super) fn family(&self) -> Option<&'static str> {
        (self.change == Change::Mutation).then(|| self.change.prefix())
    }

    /// What the variant `own` is made from.
    pub fn original(&self, own: &Source) -> Source {
        let (entry, property, build) = (own.entry.clone(), own.property, own.build.clone());
        Source { entry, property, build, ..(*self.original).clone() }
    }

    pub(super) fn load(&self, own: &Source) -> Result<Loaded, InputError> {
        let original = self.original(own).load()?;
        if self.change == Change::Mutation {
            let mutant = generator::mutate(&original.module, self.seed);
            return own.load_text(mutant.map_err(|why| InputError::plain(&own.name, why))?.source);
        }
        let (module, _) = generator::rewrite(&original.module, self.seed);
        let Loaded { module, program, .. } =
            own.check(&original.file, module, original.text.clone())?;
        Ok(Loaded { module, program, expectations: Expectations::default(), ..original })
    }
}

impl Source {
    pub fn variant(&self, change: Change, seed: u64) -> Source {
        Source {
            name: format!("{}:{seed}:{}", change.prefix(), self.name),
            origin: Origin::Variant(Variant { change, seed, original: self.clone().into() }),
            ..self.clone()
        }
    }
}
