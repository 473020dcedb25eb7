//! `printf` and its kin: what they read, what they write, and how long their output may be.

use domains::lang::{Arithmetic, Int, Span};

use super::formats::{Amount, Conversion, Direction, Format};
use super::memory::EXACT;
use crate::check::Checker;
use crate::check::calls::{Argument, Call, Usage};
use crate::check::expressions::resized;
use crate::check::operators::binary;
use crate::check::scopes::{assignment, sequence};
use crate::typed::{Expr, ExprKind, IntType, Operation, Statement, Type};
use crate::{Checked, DataModel, Property, Refusal};

/// No output is longer, since its length is an `int`.
const LONGEST: u64 = i32::MAX as u64;

/// The output so far, and what has to run for it.
#[derive(Default)]
struct Output {
    statements: Vec<Statement>,
    /// Bounds on its length, apart from `measured`.
    least: u64,
    most: u64,
    /// The lengths of the strings in it that are only known during a run.
    measured: Vec<Expr>,
}

impl Output {
    fn add(&mut self, least: u64, most: u64) {
        (self.least, self.most) = (self.least + least, self.most + most);
    }

    fn length(&self, span: Span) -> Expr {
        let total = |known: u64| {
            let add = |sum, length: &Expr| {
                binary(
                    Operation::Arithmetic(Arithmetic::Add),
                    sum,
                    resized(length.clone(), EXACT),
                    span,
                )
            };
            self.measured.iter().fold(Expr::integer(known.min(LONGEST), EXACT, span), add)
        };
        if self.least == self.most {
            return total(self.least);
        }
        let kind = ExprKind::Between(total(self.least).into(), total(self.most).into());
        Expr::new(kind, Type::Int(EXACT), span).after([Expr::effect(ExprKind::Approximate, span)])
    }
}

impl<'a> Checker<'a> {
    pub(super) fn printing_call(&mut self, name: &str, call: &Call<'a>) -> Checked<Option<Expr>> {
        let (name, span) = (name.strip_prefix("__builtin_").unwrap_or(name), call.span);
        let leading = match name {
            "printf" | "puts" => 0,
            "fprintf" | "dprintf" | "syslog" | "sprintf" => 1,
            "snprintf" => 2,
            _ => return Ok(None),
        };
        let Some((first, [format, rest @ ..])) = call.arguments.split_at_checked(leading) else {
            return Ok(None);
        };
        let is_written = name.ends_with("sprintf") || name == "snprintf";
        let (format, rest) = match self.literal_in(format)? {
            _ if name == "puts" => (Format::parse(b"%s\n", Direction::Print), &call.arguments[..]),
            Some(text) => (Format::parse(&text, Direction::Print), rest),
            None if rest.is_empty() && !is_written && name != "fprintf" => {
                let mut arguments = self.arguments(&call.arguments)?;
                let format = arguments.split_off(leading);
                return Ok(Some(
                    self.call_model("__print_plainly", format, call.usage, span)?.after(arguments),
                ));
            }
            None => (None, rest),
        };
        let Some(format) = format else { return Ok(None) };

        let mut output = Output::default();
        let stores_count = format.conversions.iter().any(|it| it.letter == 'n');
        let arguments = self.settled([first, rest].concat(), stores_count, &mut output)?;
        let (first, rest) = arguments.split_at(first.len());
        let mut destination = Vec::new();
        for argument in first {
            if name == "fprintf" {
                output
                    .statements
                    .extend(self.use_stream(argument, span)?.map(Expr::into_statement));
            } else {
                let value = self.argument(argument)?;
                destination.push(self.kept(value, &mut output));
            }
        }
        let is_counted = is_written || call.usage != Usage::None || stores_count;
        let mut rest = rest.iter();
        for conversion in &format.conversions {
            output.add(conversion.text_before as u64, conversion.text_before as u64);
            self.print_one(conversion, &mut rest, is_counted, span, &mut output)?;
        }
        output.add(format.text_after as u64, format.text_after as u64);
        output
            .statements
            .extend(self.effects_of(rest.as_slice())?.into_iter().map(Expr::into_statement));

        let result = match name {
            _ if is_written => {
                destination.extend(
                    (name == "sprintf").then(|| Expr::integer(LONGEST, IntType::INT, span)),
                );
                destination.push(output.length(span));
                self.call_model("__write_text", destination, call.usage, span)?
            }
            _ if call.usage == Usage::None => {
                self.may_set_errno(span)?.unwrap_or(Expr::statements(Vec::new(), span))
            }
            "puts" => self.call_model("__any_success", Vec::new(), call.usage, span)?,
            _ => self.call_model("__printed", vec![output.length(span)], call.usage, span)?,
        };
        Ok(Some(sequence(output.statements, result)))
    }

    /// All arguments are evaluated before any is printed, which shows if either step writes.
    fn settled(
        &mut self,
        mut arguments: Vec<Argument<'a>>,
        stores_count: bool,
        output: &mut Output,
    ) -> Checked<Vec<Argument<'a>>> {
        let mut values = Vec::new();
        for (position, argument) in arguments.iter().enumerate() {
            if self.literal_in(argument)?.is_none() && !self.is_always_open(argument) {
                values.push((position, self.argument(argument)?));
            }
        }
        self.note_order(&values.iter().map(|it| &it.1).collect::<Vec<_>>());
        let has_pointer = values.iter().any(|it| it.1.ty.region().is_some());
        let shows =
            stores_count || has_pointer && values.iter().skip(1).any(|it| it.1.has_effects());
        for (position, value) in values {
            let is_kept = shows && value.ty.is_scalar();
            arguments[position] =
                Argument::Checked(if is_kept { self.kept(value, output) } else { value });
        }
        Ok(arguments)
    }

    /// Evaluates a value now, and gives what stands for it from then on.
    fn kept(&mut self, value: Expr, output: &mut Output) -> Expr {
        if self.unit.constant(&value).is_some() || matches!(value.kind, ExprKind::Null) {
            return value;
        }
        let (variable, evaluation) = self.remember("argument", value);
        output.statements.push(evaluation);
        variable
    }

    fn print_one(
        &mut self,
        it: &Conversion,
        rest: &mut std::slice::Iter<'_, Argument<'a>>,
        is_counted: bool,
        span: Span,
        output: &mut Output,
    ) -> Checked<()> {
        let mut next = || {
            rest.next().ok_or_else(|| Refusal::unsupported(span, "a format with too few arguments"))
        };
        let mut given = [None, None];
        for (amount, given) in [it.width, it.precision].into_iter().zip(&mut given) {
            if amount == Amount::Star {
                let value = self.argument(next()?)?;
                *given = Some(self.kept(value, output));
            }
        }
        let [width, precision] = [it.width, it.precision].map(|amount| match amount {
            Amount::None => 0,
            Amount::Fixed(amount) => amount.into(),
            Amount::Star => LONGEST,
        });
        let (least, most) = match it.letter {
            'm' => (0, LONGEST),
            's' => self.print_string(it, next()?, given[1].take(), is_counted, span, output)?,
            'n' => {
                let (pointer, ty) =
                    (self.argument(next()?)?, Type::Int(it.int_type(self.unit.model)));
                let count = self.convert(output.length(span), &ty)?;
                let target = self.pointer_to(ty);
                let target = self.convert(pointer, &target)?;
                let target = self.pointed_to(target, span)?;
                self.note_write(&target);
                output.statements.push(assignment(target, count).into_statement());
                return Ok(());
            }
            letter => {
                let (value, ty) = (self.argument(next()?)?, it.int_type(self.unit.model));
                let is_floating = "fFeEgGaA".contains(letter);
                // Such an argument is passed elsewhere than it is looked for, and so are those after it.
                let size = self.unit.size_of(&value.ty).map(|size| size.max(4));
                let has_other_size = letter != 'p' && size != Some((u64::from(ty.bits) / 8).max(4));
                let is_shifted =
                    self.unit.model == DataModel::Ilp32 && has_other_size && !is_floating;
                if is_shifted
                    || is_floating != matches!(value.ty, Type::Float(_))
                    || !value.ty.is_scalar()
                {
                    return Err(Refusal::unsupported(
                        value.span,
                        "an argument that does not fit its format",
                    ));
                }
                let is_plain =
                    "diu".contains(letter) && !it.has_flags && it.precision == Amount::None;
                let digits = |value: Int| ty.wrap(&value).to_string().len() as u64;
                let known =
                    self.unit.constant(&value).filter(|_| is_plain && !has_other_size).map(digits);
                output.statements.push(value.into_statement());
                match (known, letter) {
                    (Some(digits), _) => (digits, digits),
                    (_, 'c') => (1, 1),
                    _ if is_plain => (1, digits(ty.min()).max(digits(ty.max()))),
                    // Octal digits with a prefix are the longest.
                    _ if "diouxXp".contains(letter) => (0, (precision + 2).max(24)),
                    // `long double` has up to 4,933 digits before the point.
                    _ => (1, precision + 4_950),
                }
            }
        };
        let is_measured = it.letter == 's' && most == 0;
        let padded = if it.width == Amount::Star || is_measured { least } else { least.max(width) };
        output.add(padded, most.max(width));
        Ok(())
    }

    /// Returns bounds on the string's length, which are 0 if it is measured during the run.
    fn print_string(
        &mut self,
        it: &Conversion,
        argument: &Argument<'a>,
        precision: Option<Expr>,
        is_counted: bool,
        span: Span,
        output: &mut Output,
    ) -> Checked<(u64, u64)> {
        let limit = if let Amount::Fixed(limit) = it.precision { limit.into() } else { LONGEST };
        if let Some(text) = self.literal_in(argument)? {
            let length = (text.len() as u64).min(limit);
            return Ok((if precision.is_some() { 0 } else { length }, length));
        }
        let string = self.argument(argument)?;
        if !is_counted && self.property != Property::ValidMemsafety {
            output.statements.push(string.into_statement());
            return Ok((0, LONGEST));
        }
        if !is_counted && it.precision == Amount::None {
            let read = self.call_model("__read_text", vec![string], Usage::None, span)?;
            output.statements.push(read.into_statement());
            return Ok((0, LONGEST));
        }
        // A negative precision counts as none, and converts to a limit that is as good as none.
        let limit = precision.unwrap_or(Expr::integer(-1, IntType::INT, span));
        let limit = if let Amount::Fixed(fixed) = it.precision {
            Expr::integer(fixed, EXACT, span)
        } else {
            limit
        };
        let length = self.call_model("strnlen", vec![string, limit], Usage::Value, span)?;
        let length = self.kept(length, output);
        output.measured.push(length);
        Ok((0, 0))
    }
}
