//! Programs about layout: structs and unions with attributes and bit-fields, initializers that
//! override one another, and accesses by member and by byte. Each value that is assigned to `seen`
//! is compared. All objects are static and are copied with `memcpy`, so their padding is defined too.

use arbitrary::{Result, Unstructured};

const INTEGERS: [(&str, u32); 8] = [
    ("char", 8),
    ("unsigned char", 8),
    ("short", 16),
    ("unsigned short", 16),
    ("int", 32),
    ("unsigned", 32),
    ("long", 64),
    ("unsigned long long", 64),
];

const ATTRIBUTES: [&str; 8] = [
    "",
    "",
    "",
    "",
    "__attribute__((packed))",
    "__attribute__((aligned(2)))",
    "__attribute__((aligned(16)))",
    "__attribute__((packed, aligned(4)))",
];

/// A struct or a union.
struct Aggregate {
    name: String,
    /// What leads to each integer in it, such as `.m0[1].m2`, and whether that is a bit-field.
    leaves: Vec<(String, bool)>,
    /// The same for each array and aggregate in it.
    branches: Vec<String>,
}

pub(super) fn program(input: &mut Unstructured<'_>) -> Result<String> {
    let mut text = "void *memcpy(void *, const void *, unsigned long);\n\
                    void *memset(void *, int, unsigned long);\nlong long seen;\n"
        .to_owned();
    let mut types: Vec<Aggregate> = Vec::new();
    for _ in 0..input.int_in_range(1..=3)? {
        let defined = define(input, &types, &mut text)?;
        types.push(defined);
    }
    let mut body = String::new();
    for (index, ty) in types.iter().enumerate() {
        let (name, first, second) = (&ty.name, initializer(input, ty)?, initializer(input, ty)?);
        text += &format!("{name} a{index} = {first}, b{index} = {second};\n");
        body += &format!("  seen = sizeof({name}); seen = _Alignof({name});\n");
        for _ in 0..input.int_in_range(0..=8)? {
            body += &format!("  {}\n", statement(input, ty, index)?);
        }
        for (leaf, _) in ty.leaves.iter().take(16) {
            body += &format!("  seen = a{index}{leaf}; seen = b{index}{leaf};\n");
        }
    }
    Ok(format!("{text}int main(void) {{\n{body}}}\n"))
}

fn define(
    input: &mut Unstructured<'_>,
    earlier: &[Aggregate],
    text: &mut String,
) -> Result<Aggregate> {
    let keyword = if input.ratio(1, 4)? { "union" } else { "struct" };
    let mut own = Aggregate {
        name: format!("{keyword} t{}", earlier.len()),
        leaves: Vec::new(),
        branches: Vec::new(),
    };
    let mut members = String::new();
    for position in 0..input.int_in_range(1..=5)? {
        members += &member(input, earlier, &format!("m{position}"), &mut own)?;
    }
    let limit = *input.choose(&["", "", "", "", "1", "2", "4"])?;
    *text += &format!(
        "#pragma pack({limit})\n{} {{ {members}}} {};\n",
        own.name,
        input.choose(&ATTRIBUTES)?
    );
    Ok(own)
}

fn member(
    input: &mut Unstructured<'_>,
    earlier: &[Aggregate],
    name: &str,
    whole: &mut Aggregate,
) -> Result<String> {
    let (integer, bits) = *input.choose(&INTEGERS)?;
    if input.ratio(1, 4)? {
        let width = input.int_in_range(1..=bits.min(32))?;
        let gap = if input.ratio(1, 4)? {
            format!(", : {}", input.int_in_range(0..=bits.min(9) - 1)?)
        } else {
            String::new()
        };
        whole.leaves.push((format!(".{name}"), true));
        return Ok(format!("{integer} {name} : {width}{gap}; "));
    }
    let inner =
        if !earlier.is_empty() && input.ratio(1, 3)? { Some(input.choose(earlier)?) } else { None };
    let length = if input.ratio(1, 4)? { Some(input.int_in_range(1..=3)?) } else { None };
    whole.branches.extend(length.map(|_| format!(".{name}")));
    for element in 0..length.unwrap_or(1) {
        let path = length.map_or(format!(".{name}"), |_| format!(".{name}[{element}]"));
        let Some(inner) = inner else {
            whole.leaves.push((path, false));
            continue;
        };
        whole
            .leaves
            .extend(inner.leaves.iter().map(|(leaf, is_bits)| (format!("{path}{leaf}"), *is_bits)));
        whole.branches.extend(
            inner.branches.iter().map(|branch| format!("{path}{branch}")).chain([path.clone()]),
        );
    }
    let dimension = length.map_or(String::new(), |length| format!("[{length}]"));
    Ok(format!(
        "{} {name}{dimension} {}; ",
        inner.map_or(integer, |it| &it.name),
        input.choose(&ATTRIBUTES)?
    ))
}

fn number(input: &mut Unstructured<'_>) -> Result<String> {
    Ok(format!("{:#x}", input.arbitrary::<u32>()? >> input.int_in_range(0..=31)?))
}

fn initializer(input: &mut Unstructured<'_>, ty: &Aggregate) -> Result<String> {
    let mut items = vec![number(input)?];
    for _ in 0..input.int_in_range(0..=4)? {
        items.push(match !ty.branches.is_empty() && input.ratio(1, 3)? {
            true => format!("{} = {{{}}}", input.choose(&ty.branches)?, number(input)?),
            false => format!("{} = {}", input.choose(&ty.leaves)?.0, number(input)?),
        });
    }
    Ok(format!("{{{}}}", items.join(", ")))
}

fn statement(input: &mut Unstructured<'_>, ty: &Aggregate, index: usize) -> Result<String> {
    let [own, other] =
        if input.arbitrary()? { ["a", "b"] } else { ["b", "a"] }.map(|it| format!("{it}{index}"));
    let ((leaf, is_bits), value) = (input.choose(&ty.leaves)?, number(input)?);
    let [at, from] =
        [input.arbitrary::<u8>()?, input.arbitrary()?].map(|it| format!("{it} % sizeof {own}"));
    Ok(match input.int_in_range(0..=9)? {
        0 => format!("((unsigned char *)&{own})[{at}] = {value};"),
        1 => format!("seen = ((signed char *)&{own})[{at}];"),
        2 => format!("memcpy(&{own}, &{other}, sizeof {own});"),
        3 => format!("memcpy((char *)&{own} + {at}, &{other}, (sizeof {own} - {at}) / 2);"),
        4 => format!("memset(&{own}, {}, {from});", input.int_in_range(0..=1)? * 0xA5),
        5 if !is_bits => format!("seen = __builtin_offsetof({}, {});", ty.name, &leaf[1..]),
        6 if !is_bits => format!("seen = (char *)&{own}{leaf} - (char *)&{own};"),
        7 => format!("{own}{leaf} ^= {other}{} + 0ull;", input.choose(&ty.leaves)?.0),
        _ => format!("{own}{leaf} = {value};"),
    })
}
