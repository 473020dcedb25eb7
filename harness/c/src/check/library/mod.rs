//! Calls of functions that the program does not define.
//!
//! A name is looked for in this order: among the few that the checker knows by itself, among the
//! models, which are C in this folder, and then it gets the default of `outside`. A built-in of the
//! compiler gets no default, for it may do anything.

mod formats;
mod intrinsics;
mod limits;
mod memory;
mod printing;
mod scanning;
mod streams;
mod verifier;

use std::sync::OnceLock;

use domains::lang::Span;
use lang_c::ast;

use super::Checker;
use super::calls::{Argument, Call, Usage};
use super::conversions::is_number;
use super::expressions::{Syntax, nothing};
use super::floats::approximated;
use super::functions::{arity, takes_more};
use super::linkage::EntityId;
use super::scopes::Symbol;
use super::types::{THREADS, long_double_bytes};
use crate::source::Parsed;
use crate::typed::{Expr, ExprKind, IntType, RegionId, SiteKind, Type, VariableId};
use crate::{Checked, Refusal};

pub(super) use memory::EXACT;

/// What has to be known of the whole program's use of the library.
#[derive(Default)]
pub(super) struct Record {
    /// Whether `stdin`, `stdout` or `stderr` may come to be another stream.
    redirects_streams: bool,
    /// The region and the place of each call of `malloc` and its kin.
    blocks: Vec<(RegionId, Span)>,
    first_fork: Option<Span>,
    has_shared_mapping: bool,
    /// The constants that say whether a region holds only string literals.
    literal_tests: Vec<(VariableId, RegionId)>,
}

impl Record {
    pub fn of(files: &[Parsed]) -> Record {
        let redirects = |file: &Parsed| streams::STANDARD.iter().any(|name| file.may_write(name));
        Record { redirects_streams: files.iter().any(redirects), ..Record::default() }
    }
}

const MODELS: [&str; 5] = [
    include_str!("prelude.c"),
    include_str!("strings.c"),
    include_str!("numbers.c"),
    include_str!("files.c"),
    include_str!("process.c"),
];

const ERRNO_LOCATION: &str = "__errno_location";

const RANDOM: &str = "rand random lrand48";

/// These run code at a time when no call of theirs is under way, or return more than once.
const UNFOLLOWED: &str = "setjmp _setjmp sigsetjmp __sigsetjmp longjmp _longjmp siglongjmp \
    getcontext setcontext makecontext swapcontext signal bsd_signal sysv_signal __sysv_signal \
    sigset sigaction atexit at_quick_exit on_exit __cxa_atexit vfork clone dlopen dlsym \
    timer_create fopencookie";

const THREAD_PREFIXES: [&str; 5] =
    ["pthread_", "thrd_", "__VERIFIER_atomic", "__sync_", "__atomic_"];

/// The built-ins that classify or compare floating-point numbers, or are one.
const FLOAT_TESTS: &str = "isnan isinf isinf_sign isfinite isnormal signbit signbitf signbitl \
    fpclassify isgreater isgreaterequal isless islessequal islessgreater isunordered";
const FLOAT_VALUES: &str = "inf huge_val nan nans fabs sqrt copysign";

pub(super) fn models() -> &'static Parsed {
    static PARSED: OnceLock<Parsed> = OnceLock::new();
    PARSED.get_or_init(|| Parsed::of_model(&MODELS.concat()).expect("the models are valid C"))
}

/// `<errno.h>` itself names its location once.
pub(super) fn mentions_errno(files: &[Parsed]) -> bool {
    files.iter().any(|file| file.count(ERRNO_LOCATION) > 1 || file.count("errno") > 0)
}

fn is_in(list: &str, name: &str) -> bool {
    list.split(' ').any(|listed| listed == name)
}

impl<'a> Checker<'a> {
    /// The function or variable of this name among the models, which are read when first needed.
    pub(super) fn model_named(&mut self, name: &str) -> Checked<Option<EntityId>> {
        let file = self.input.files.len();
        if self.file_scopes[file].symbols.is_empty() {
            if !MODELS.iter().any(|text| text.contains(name)) {
                return Ok(None);
            }
            self.file_scope(file)?;
        }
        Ok(self.linkage.named(file, name).filter(|&it| self.linkage[it].definition.is_some()))
    }

    pub(super) fn call_model(
        &mut self,
        name: &str,
        arguments: Vec<Expr>,
        usage: Usage,
        span: Span,
    ) -> Checked<Expr> {
        let model = self.model_named(name)?.expect("there is such a model");
        self.call_entity(
            model,
            Call::of(arguments.into_iter().map(Argument::Checked).collect(), usage, span),
        )
    }

    /// Declares what `prelude.c` says that a model may use, and returns the type of `__char`.
    pub(super) fn bind_model_names(&mut self, arguments: &[Expr], usage: Usage) -> Type {
        let mut pointees = arguments.iter().filter_map(|it| it.ty.pointee()?.as_int());
        let character = Type::Int(pointees.find(|ty| ty.bits == 8).unwrap_or(IntType::CHAR));
        self.declare("__char", Symbol::Typedef(character.clone().into()));
        for (name, holds) in
            [("__only_sign", usage != Usage::Value), ("__is_observed", self.variant.is_observed)]
        {
            self.declare(name, Symbol::Enumerator(holds.into(), IntType::INT));
        }
        character
    }

    pub(super) fn errno(&mut self, span: Span) -> Checked<Expr> {
        let errno = self.model_named("errno")?.expect("the models define it");
        self.linked_variable(errno, span).map(|variable| self.variable(variable, span))
    }

    /// `errno`, if `*pointer` is what that macro expands to. As a plain variable it is not boxed.
    pub(super) fn errno_behind(
        &mut self,
        pointer: &'a Syntax,
        span: Span,
    ) -> Checked<Option<Expr>> {
        let ast::Expression::Call(call) = &pointer.node else { return Ok(None) };
        let is_errno = matches!(&call.node.callee.node, ast::Expression::Identifier(it) if it.node.name == ERRNO_LOCATION);
        let is_own = self.linkage.with_symbol(ERRNO_LOCATION).any(|it| {
            self.linkage[it].definition.is_some() && self.linkage[it].file < self.input.files.len()
        });
        (is_errno && !is_own).then(|| self.errno(span)).transpose()
    }

    pub(super) fn library_call(&mut self, id: EntityId, call: Call<'a>) -> Checked<Expr> {
        let (whole_name, span) = (self.linkage[id].library_name().to_owned(), call.span);
        let name = whole_name.strip_prefix("__builtin_").unwrap_or(&whole_name);
        if self.is_in_model()
            && let Some(intrinsic) = self.intrinsic(name, &call)?
        {
            return Ok(intrinsic);
        }
        if (whole_name.contains("nondet") || is_in(RANDOM, name)) && call.arguments.is_empty() {
            return self.input_value(id, &call);
        }
        self.note_limits(name, &call)?;
        let mut known = self.verifier_call(&whole_name, &call)?;
        for way in [
            Self::built_in,
            Self::memory_call,
            Self::printing_call,
            Self::scanning_call,
            Self::model_call,
        ] {
            if known.is_none() {
                known = way(self, &whole_name, &call)?;
            }
        }
        if let Some(result) = known {
            let result = result.after(self.use_implied_stream(name, span)?);
            return self.as_declared(result, id, &call);
        }
        let construct = match name {
            _ if THREAD_PREFIXES.iter().any(|it| name.starts_with(it)) => {
                format!("{THREADS} (`{name}`)")
            }
            _ if name.starts_with("va_") && name != whole_name => "variadic functions".to_owned(),
            _ if name != whole_name => format!("the built-in `{whole_name}`"),
            "signal" if self.arguments(&call.arguments)?.last().is_some_and(is_number) => {
                return self.call_undefined(id, call);
            }
            _ if is_in(UNFOLLOWED, name) => {
                format!("`{name}`, whose flow of control we do not follow")
            }
            _ => return self.call_undefined(id, call),
        };
        Err(Refusal::unsupported(span, construct))
    }

    /// A result at the type that the program has declared for it.
    fn as_declared(&mut self, result: Expr, id: EntityId, call: &Call<'a>) -> Checked<Expr> {
        let entity = &self.linkage[id];
        let Type::Function(declared) = entity.ty.ty.clone() else { return Ok(result) };
        let declared = match result.ty {
            _ if call.usage == Usage::None => return Ok(result),
            Type::Void if *declared == Type::Void => return Ok(result),
            Type::Void => return Ok(self.unknown_value(&declared, call.span)?.after([result])),
            _ if entity.is_implicit => return Ok(result),
            // A declared `char *` would be at odds with an argument that is `unsigned char *`.
            Type::Pointer(..) if self.is_in_model() => return Ok(result),
            _ => self.with_new_regions(&declared),
        };
        self.convert(result, &declared)
    }

    /// The built-ins that are no function of the library under another name.
    fn built_in(&mut self, name: &str, call: &Call<'a>) -> Checked<Option<Expr>> {
        let (Some(name), span) = (name.strip_prefix("__builtin_"), call.span) else {
            return Ok(None);
        };
        let long = Type::Int(IntType::signed(self.unit.model.word_bits()));
        let float = |suffix, bytes| {
            name.strip_suffix(suffix)
                .filter(|it| is_in(FLOAT_VALUES, it))
                .map(|_| Type::Float(bytes))
        };
        let float =
            float("", 8).or(float("f", 4)).or(float("l", long_double_bytes(self.unit.model)));
        Ok(Some(match (name, &call.arguments[..]) {
            ("expect" | "expect_with_probability", [value, rest @ ..]) => {
                let value = self.argument(value)?;
                let mut effects = self.arguments(rest)?;
                effects.retain(Expr::has_effects);
                self.convert(value, &long)?.after(effects)
            }
            ("unreachable", []) => {
                let never = Expr::effect(
                    ExprKind::Assume(Expr::integer(0, IntType::INT, span).into()),
                    span,
                );
                self.with_stand_in(SiteKind::End, call, never)
            }
            ("prefetch", all) => nothing(span).after(self.arguments(all)?),
            // What else is found to be constant depends on how hard the compiler tries.
            ("constant_p", [operand]) => {
                match self.argument(operand).map(|it| self.unit.constant(&it))? {
                    Some(_) => Expr::integer(1, IntType::INT, span),
                    None => {
                        self.convert(approximated(Type::Int(IntType::BOOL), [], span), &Type::INT)?
                    }
                }
            }
            (_, all) if is_in(FLOAT_TESTS, name) || float.is_some() => {
                let mut effects = self.effects_of(all)?;
                if name.starts_with("sqrt") {
                    effects.extend(self.may_set_errno(span)?);
                }
                approximated(float.unwrap_or(Type::INT), effects, span)
            }
            _ => return Ok(None),
        }))
    }

    fn model_call(&mut self, name: &str, call: &Call<'a>) -> Checked<Option<Expr>> {
        let plain = name.strip_prefix("__builtin_").unwrap_or(name);
        let Some(model) = self.model_named(name)?.or(self.model_named(plain)?) else {
            return Ok(None);
        };
        // The program may mean a function of its own that merely has this name.
        let fits = self.syntax_of(model).is_some_and(|syntax| {
            let (wanted, given) = (arity(&syntax.node), call.arguments.len());
            given == wanted || given > wanted && takes_more(&syntax.node)
        });
        fits.then(|| self.call_entity(model, Call { syntax: None, ..call.clone() })).transpose()
    }
}
