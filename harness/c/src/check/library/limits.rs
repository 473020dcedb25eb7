//! Where the models of the library end: what they take for granted, and the uses that are refused.

use domains::lang::Int;

use super::is_in;
use crate::check::Checker;
use crate::check::calls::Call;
use crate::check::conversions::is_number;
use crate::typed::Type;
use crate::{Checked, Property, Refusal};

/// The models of these keep no record of what a file holds or what time it is.
const FORGETFUL: &str = "access clock clock_gettime close creat dup fdopen fgetc fgets fopen fread \
    fscanf fseek fstat ftell getc getchar gets gettimeofday lseek lstat open read scanf stat time \
    tmpfile unlink write";

/// After these, calls that are modelled would write to memory of the program.
const BUFFER_KEEPERS: &str = "fmemopen initstate open_memstream open_wmemstream setstate";

const ALLOCATOR: [&str; 4] = ["malloc", "calloc", "realloc", "free"];

const MAP_SHARED: u8 = 1;

impl<'a> Checker<'a> {
    /// Looks at a call of the library before it is given its meaning.
    pub(super) fn note_limits(&mut self, name: &str, call: &Call<'a>) -> Checked<()> {
        let keeps_buffer = match (name, &call.arguments[..]) {
            ("malloc", _) if self.is_in_model() && self.replaces(name) => {
                let construct = "a function of the library that calls the program's own `malloc`";
                return Err(Refusal::unsupported(call.span, construct));
            }
            ("fork", []) => {
                self.library.first_fork.get_or_insert(call.span);
                false
            }
            ("mmap", [_, _, _, flags, _, _]) => {
                let flags = self.argument(flags).map(|it| self.unit.constant(&it))?;
                self.library.has_shared_mapping |=
                    flags.is_none_or(|it| !(it & Int::from(MAP_SHARED)).is_zero());
                false
            }
            ("setbuf" | "setbuffer" | "setvbuf", [_, buffer, ..]) => {
                let buffer = self.argument(buffer)?;
                !is_number(&buffer) && self.unit.constant(&buffer).is_none()
            }
            _ => is_in(BUFFER_KEEPERS, name),
        };
        if keeps_buffer {
            let construct = format!("`{name}`, which leaves a buffer with the library");
            return Err(Refusal::unsupported(call.span, construct));
        }
        if is_in(FORGETFUL, name) {
            self.unit.assume("files and clocks may give any result, whatever the calls before");
        }
        Ok(())
    }

    /// Whether the linker takes the program's function of this name for the library's.
    fn replaces(&self, name: &str) -> bool {
        let mut named = self.linkage.with_symbol(name).map(|it| &self.linkage[it]);
        named.any(|it| it.definition.is_some() && !it.is_static && it.file < self.input.files.len())
    }

    /// Looks at the whole program, once all of it has been checked.
    pub(in crate::check) fn require_modelled_use(&mut self) -> Checked<()> {
        if let Some(span) = self.library.first_fork.filter(|_| self.library.has_shared_mapping) {
            return Err(Refusal::unsupported(span, "`fork` with a mapping that may be shared"));
        }
        for name in ALLOCATOR {
            if self.replaces(name) {
                self.unit.assume(format!("the library does not call the program's own `{name}`"));
            }
        }
        match self.property {
            Property::ValidMemsafety => self.require_real_streams(),
            _ => Ok(()),
        }
    }

    /// The models take any object that is large enough for a stream.
    fn require_real_streams(&mut self) -> Checked<()> {
        let is_model =
            |ty: &Type| matches!(ty, Type::Struct(id) if self.unit[*id].name == "__stream");
        let has_streams = |region| {
            let region = self.unit.regions.get(region);
            region.content.iter().chain(&region.others).any(is_model)
        };
        let is_flat = |region| self.unit.regions.is_flat(region);
        let mut blocks = self.library.blocks.iter();
        if let Some(&(_, span)) = blocks.find(|it| has_streams(it.0) && !is_flat(it.0)) {
            return Err(Refusal::unsupported(span, "an allocation that is used as a `FILE`"));
        }
        if self.unit.regions.all().into_iter().any(|it| is_flat(it) && has_streams(it)) {
            self.unit.assume("each `FILE *` that the library is given has come from it");
        }
        Ok(())
    }
}
