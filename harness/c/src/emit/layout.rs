//! Where each variable and map lives in C, and under what name.

use domains::lang::{
    Action, Condition, Edge, Expr, ProcedureId, Program, Role, Type, TypeId, VarId, Variable,
};
use rustc_hash::{FxHashMap, FxHashSet};

/// How many different terms a run may build, and at how many points it may apply one operator.
pub(super) const TABLE_SIZE: usize = 256;

/// C's keywords, the macros that compilers predefine, and what the translation itself declares.
const RESERVED: &str = "alignas alignof asm auto bool break case char const constexpr continue \
    default do double else enum extern false float for goto if inline int long nullptr register \
    restrict return short signed sizeof static static_assert struct switch thread_local true \
    typedef typeof typeof_unqual union unsigned void volatile while i386 linux unix \
    LEAST MOST abort calloc free main main_result malloc reach_error serial serials terms \
    choose_term";

/// The prefixes of the names that the translation makes up.
const PREFIXES: [&str; 6] = ["_", "has_", "op_", "proc_", "returned_", "tmp_"];

pub(super) struct Layout<'a> {
    pub program: &'a Program,
    names: Vec<String>,
    /// What may be read before it is written. It has a flag beside it.
    flagged: FxHashSet<VarId>,
    /// The procedures whose result may be used when it is missing.
    pub may_omit_result: FxHashSet<ProcedureId>,
    /// The types whose objects index an array or are given to an operator, and so are numbered.
    pub numbered: FxHashSet<TypeId>,
}

impl<'a> Layout<'a> {
    pub fn new(program: &'a Program) -> Self {
        let mut flagged = FxHashSet::default();
        for obligation in program.nodes().flat_map(|(_, node)| &node.obligations) {
            if let Condition::Defined(Expr::Variable(id) | Expr::Read(id, _)) = obligation.condition
            {
                flagged.insert(id);
            }
        }
        let mut may_omit_result = FxHashSet::default();
        for (_, edge) in program.edges() {
            if let Action::Call(call) = &edge.action
                && call.result.is_some_and(|result| {
                    program[result].role == Role::Temporary && flagged.contains(&result)
                })
            {
                may_omit_result.insert(call.callee);
            }
        }
        flagged.retain(|&id| !is_written_at_birth(program, id));

        let indices = program.variables().flat_map(|(_, variable)| index_keys(variable));
        let arguments = program.operators().flat_map(|(_, operator)| &operator.parameters);
        let numbered = indices.chain(arguments).filter_map(|&ty| reference(ty)).collect();
        Layout { program, names: names(program), flagged, may_omit_result, numbered }
    }

    pub fn name(&self, variable: VarId) -> &str {
        &self.names[variable.index()]
    }

    pub fn flag(&self, variable: VarId) -> Option<String> {
        self.flagged.contains(&variable).then(|| format!("has_{}", self.name(variable)))
    }

    pub fn structure(&self, ty: TypeId) -> String {
        format!("struct {}", identifier(&self.program[ty].name, ty.index()))
    }

    pub fn procedure(&self, id: ProcedureId) -> String {
        prefixed("proc", &self.program[id].name, id.index())
    }

    /// The global that says whether the last call of a procedure returned a value.
    pub fn returned(&self, id: ProcedureId) -> String {
        prefixed("returned", &self.program[id].name, id.index())
    }

    /// The declaration of `name`, without a semicolon.
    pub fn declare(&self, ty: Type, name: &str) -> String {
        match ty {
            Type::Int | Type::Term => format!("long long {name}"),
            Type::Reference(ty) => format!("{} *{name}", self.structure(ty)),
        }
    }

    /// The declarations of a variable or map, and of its flag.
    pub fn storage(&self, id: VarId) -> impl Iterator<Item = String> + use<> {
        let variable = &self.program[id];
        let dimensions = format!("[{}]", extent(variable)).repeat(index_keys(variable).len());
        let value = self.declare(variable.ty, &format!("{}{dimensions}", self.name(id)));
        [value].into_iter().chain(self.flag(id).map(|flag| format!("_Bool {flag}{dimensions}")))
    }

    /// The maps that are members of a type's struct.
    pub fn fields(&self, ty: TypeId) -> impl Iterator<Item = VarId> {
        let globals = self.program.globals().iter().copied();
        globals.filter(move |&map| holder(&self.program[map]) == Some(ty))
    }

    pub fn signature(&self, id: ProcedureId) -> String {
        let program = self.program;
        let parameters = program[id].parameters.iter();
        let parameters = parameters.map(|&p| self.declare(program[p].ty, self.name(p)));
        let head = format!("{}({})", self.procedure(id), parameter_list(parameters));
        match program[id].result {
            Some(result) => format!("static {}", self.declare(program[result].ty, &head)),
            None => format!("static void {head}"),
        }
    }
}

pub(super) fn parameter_list(parameters: impl Iterator<Item = String>) -> String {
    let list = parameters.collect::<Vec<_>>().join(", ");
    if list.is_empty() { "void".to_owned() } else { list }
}

pub(super) fn reference(ty: Type) -> Option<TypeId> {
    match ty {
        Type::Reference(ty) => Some(ty),
        _ => None,
    }
}

/// A global map whose first key is a reference is a member of that type's struct.
pub(super) fn holder(map: &Variable) -> Option<TypeId> {
    reference(*map.keys.first().filter(|_| map.role == Role::Global)?)
}

/// The keys that become array indices.
pub(super) fn index_keys(map: &Variable) -> &[Type] {
    &map.keys[usize::from(holder(map).is_some())..]
}

/// The length of each dimension of a map's array.
pub(super) fn extent(map: &Variable) -> usize {
    match index_keys(map).len() {
        0 | 1 => TABLE_SIZE,
        2 => 32,
        3 => 10,
        4..=6 => 4,
        _ => 1,
    }
}

/// A name that is safe behind a prefix. No name of the language starts with a digit.
pub(super) fn prefixed(prefix: &str, name: &str, index: usize) -> String {
    if is_word(name) { format!("{prefix}_{name}") } else { format!("{prefix}_{index}") }
}

fn is_word(name: &str) -> bool {
    name.starts_with(|first: char| !first.is_ascii_digit())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}

/// The name itself, unless C or the translation has another use for it.
fn identifier(name: &str, index: usize) -> String {
    let taken = RESERVED.split(' ').any(|word| word == name)
        || PREFIXES.iter().any(|prefix| name.starts_with(prefix));
    match (is_word(name), taken) {
        (true, false) => name.to_owned(),
        (true, true) => format!("tmp_{index}_{name}"),
        (false, _) => format!("tmp_{index}_"),
    }
}

/// A local hides a global in C as it does here, so names need only be legal.
fn names(program: &Program) -> Vec<String> {
    program.variables().map(|(id, variable)| identifier(&variable.name, id.index())).collect()
}

/// Whether this is a plain field that is written straight after every allocation.
fn is_written_at_birth(program: &Program, field: VarId) -> bool {
    let (Some(ty), []) = (holder(&program[field]), index_keys(&program[field])) else {
        return false;
    };
    program.edges().all(|(_, edge)| match edge.action {
        Action::New(object) if program[object].ty == Type::Reference(ty) => {
            writes_before_reading(program, edge, object, field)
        }
        _ => true,
    })
}

fn writes_before_reading(program: &Program, birth: &Edge, object: VarId, field: VarId) -> bool {
    let mut node = &program[birth.target];
    loop {
        let reads_field = node.obligations.iter().any(|obligation| {
            matches!(obligation.condition, Condition::Defined(Expr::Read(map, _)) if map == field)
        });
        let (&[edge], false) = (&node.outgoing[..], reads_field || node.loop_head) else {
            return false;
        };
        match &program[edge].action {
            Action::Store(map, keys, _) if *map == field && keys[0] == Expr::Variable(object) => {
                return true;
            }
            Action::Call(_) => return false,
            action if action.assigned() == Some(object) => return false,
            _ => node = &program[program[edge].target],
        }
    }
}

/// The variables that a procedure's text can name.
pub(super) fn scope(program: &Program, procedure: ProcedureId) -> FxHashMap<&str, VarId> {
    let visible = program.globals().iter().chain(&program[procedure].locals);
    let declared =
        |id: &&VarId| matches!(program[**id].role, Role::Global | Role::Local | Role::Parameter);
    visible.filter(declared).map(|&id| (program[id].name.as_str(), id)).collect()
}
