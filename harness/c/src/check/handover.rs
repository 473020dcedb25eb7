//! What the arguments and the declaration of an undefined function let it do.

use lang_c::ast::{self, DeclarationSpecifier, TypeQualifier, TypeSpecifier};

use super::Checker;
use super::calls::Call;
use super::conversions::is_number;
use super::linkage::EntityId;
use super::scopes::Symbol;
use super::types::derivations;
use crate::typed::{Expr, Type};
use crate::{Checked, Property};

/// Functions of the library, each with the position of a pointer that may be null or a number.
const OPTIONAL_POINTERS: [(&str, usize); 11] = [
    ("getcwd", 0),
    ("realpath", 1),
    ("setlocale", 1),
    ("signal", 1),
    ("strtod", 1),
    ("strtof", 1),
    ("strtold", 1),
    ("system", 0),
    ("times", 0),
    ("wait", 0),
    ("waitpid", 1),
];

/// These give or store a pointer, but to nothing that the caller has to free.
const LENDERS: &str = "__ctype_b_loc __ctype_tolower_loc __ctype_toupper_loc __h_errno_location \
    asctime basename bsearch ctime dirname gai_strerror getenv getgrgid getgrnam gethostbyname \
    getlogin getopt getopt_long getpwnam getpwuid gmtime gmtime_r inet_ntoa inet_ntop localeconv \
    localtime localtime_r mktime nl_langinfo qsort readdir recv secure_getenv send setlocale signal \
    strerror strftime strsep strsignal strtod strtof strtold ttyname";

/// What a prototype says of a parameter.
#[derive(Clone, Copy, PartialEq)]
enum Parameter {
    /// `const char *`
    Text,
    Pointer,
    Other,
}

/// The arguments of a call.
#[derive(Default)]
pub(super) struct Handover {
    /// Those that have to be evaluated.
    pub values: Vec<Expr>,
    /// Whether one is an integer that the function may take for an address.
    pub has_words: bool,
    /// Whether one is a literal that it may write or overrun, or a null pointer that it may follow.
    pub has_doubtful_constants: bool,
}

impl<'a> Checker<'a> {
    pub(super) fn handover(
        &mut self,
        id: EntityId,
        call: &Call<'a>,
        is_of_library: bool,
    ) -> Checked<Handover> {
        let (name, prototype) = (self.linkage[id].name, self.linkage[id].parameters);
        let mut handover = Handover::default();
        for (position, argument) in call.arguments.iter().enumerate() {
            let parameter = prototype.get(position).map(|it| self.parameter_kind(&it.node));
            if argument.is_text() {
                // With a `%` it may be a format, which makes the function read other things.
                let is_format = self.literal_in(argument)?.is_some_and(|it| it.contains(&b'%'));
                handover.has_doubtful_constants |= parameter != Some(Parameter::Text) || is_format;
                continue;
            }
            let value = self.argument(argument)?;
            let takes_pointer = parameter.is_some_and(|it| it != Parameter::Other);
            let leads_nowhere = is_number(&value) || takes_pointer && value.ty.as_int().is_some();
            handover.has_doubtful_constants |=
                leads_nowhere && !(is_of_library && OPTIONAL_POINTERS.contains(&(name, position)));
            if self.unit.constant(&value).is_none() {
                // Where the library declares an integer, it means one.
                let is_open = !is_of_library || parameter != Some(Parameter::Other);
                handover.has_words |= is_open && self.may_hold_address(&value.ty);
                handover.values.push(value);
            }
        }
        self.note_order(&handover.values.iter().collect::<Vec<_>>());
        let is_assumed = !is_of_library && std::mem::take(&mut handover.has_doubtful_constants);
        if is_assumed && self.property == Property::ValidMemsafety {
            self.unit.assume(format!(
                "`{name}` only reads the literals that it is given, and follows no null pointer"
            ));
        }
        Ok(handover)
    }

    fn parameter_kind(&self, it: &ast::ParameterDeclaration) -> Parameter {
        let (mut is_const, mut is_char, mut is_pointer) = (false, false, false);
        for specifier in &it.specifiers {
            match &specifier.node {
                DeclarationSpecifier::TypeQualifier(it) => {
                    is_const |= it.node == TypeQualifier::Const
                }
                DeclarationSpecifier::TypeSpecifier(it) => match &it.node {
                    TypeSpecifier::Char => is_char = true,
                    TypeSpecifier::TypedefName(name) => {
                        is_pointer = matches!(self.find(&name.node.name), Some(Symbol::Typedef(named))
                            if matches!(named.ty, Type::Pointer(..) | Type::Array(..) | Type::Function(_)));
                    }
                    _ => {}
                },
                _ => {}
            }
        }
        match it.declarator.as_ref().map_or(0, |it| derivations(&it.node).len()) {
            0 if !is_pointer => Parameter::Other,
            1 if is_const && is_char => Parameter::Text,
            _ => Parameter::Pointer,
        }
    }

    /// Whether it is or has an integer that is as wide as a pointer.
    pub(super) fn may_hold_address(&self, ty: &Type) -> bool {
        match ty.innermost() {
            Type::Int(int) => int.bits >= self.unit.model.word_bits(),
            Type::Struct(id) => {
                self.unit.fields(*id).iter().any(|it| self.may_hold_address(&it.ty))
            }
            _ => false,
        }
    }

    /// Whether leaks matter, and the function has a way to hand its caller a new block.
    pub(super) fn may_allocate(&mut self, id: EntityId, result: &Type, arguments: &[Expr]) -> bool {
        let entity = &self.linkage[id];
        let (name, is_implicit) = (entity.name, entity.is_implicit);
        let is_lender = LENDERS.split(' ').any(|listed| listed == name);
        if self.property == Property::UnreachCall || is_lender {
            return false;
        }
        let has_pointers = |ty: &Type| !self.unit.pointers_in(ty).is_empty();
        let has_room = |ty: &Type| *ty == Type::Void || has_pointers(ty) && !self.is_stream(ty);
        let mut pointees =
            arguments.iter().filter(|it| !is_number(it)).filter_map(|it| it.ty.pointee());
        let may_allocate = has_pointers(result) || pointees.any(has_room);
        if is_implicit && !may_allocate {
            self.unit.assume(format!(
                "`{name}`, which is not declared, gives nothing that has to be freed"
            ));
        }
        may_allocate
    }
}
