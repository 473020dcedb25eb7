//! The control-flow graph of one procedure while it is being built.

use rustc_hash::FxHashMap;

use super::{Checked, Lowering, scope};
use crate::lang::syntax::{self, Name};
use crate::lang::{
    Action, Check, CheckId, CheckKind, Condition, Edge, EdgeId, Node, NodeId, Obligation,
    ProcedureId, Program, Role, Span, Type, VarId,
};

/// The name of the procedure that is wrapped around an entry that is called.
pub(super) const WRAPPER: &str = "$start";

pub(super) struct Body<'a> {
    pub lowering: &'a mut Lowering,
    pub procedure: ProcedureId,
    /// The node that takes the next obligation or edge.
    pub cursor: NodeId,
    /// The statement being lowered.
    pub span: Span,
    pub labels: FxHashMap<String, NodeId>,
    pub gotos: Vec<(NodeId, Name)>,
    /// For each type, the temporaries made so far and how many the current statement has taken.
    temporaries: FxHashMap<Type, (Vec<VarId>, usize)>,
}

impl Body<'_> {
    pub fn lower(
        lowering: &mut Lowering,
        procedure: ProcedureId,
        source: &syntax::Procedure,
    ) -> Checked<()> {
        let mut body = Body {
            lowering,
            procedure,
            cursor: NodeId::default(),
            span: source.name.span,
            labels: FxHashMap::default(),
            gotos: Vec::new(),
            temporaries: FxHashMap::default(),
        };
        let entry = body.node();
        body.span = source.end;
        let exit = body.node();
        let lowered = &mut body.lowering.program.procedures[procedure.index()];
        (lowered.entry, lowered.exit) = (entry, exit);

        // The first statement may be a loop head or a label, which the entry must not be.
        body.cursor = entry;
        body.step(Action::Skip);
        body.statements(&source.body, exit)?;

        for (from, label) in std::mem::take(&mut body.gotos) {
            let Some(&target) = body.labels.get(&label.text) else {
                let known = body.labels.keys().map(String::as_str);
                return Err(scope::unknown("label", &label, known));
            };
            body.cursor = from;
            body.edge(Action::Skip, target);
        }
        Ok(())
    }

    pub fn program(&self) -> &Program {
        &self.lowering.program
    }

    /// Attributes the cursor, and the nodes to come, to the statement at `span`.
    pub fn begin_statement(&mut self, span: Span) {
        self.span = span;
        self.lowering.program.nodes[self.cursor.index()].span = span;
        for (_, taken) in self.temporaries.values_mut() {
            *taken = 0;
        }
    }

    pub fn node(&mut self) -> NodeId {
        let program = &mut self.lowering.program;
        let id = NodeId::new(program.nodes.len());
        program.procedures[self.procedure.index()].nodes.push(id);
        program.nodes.push(Node {
            procedure: self.procedure,
            span: self.span,
            obligations: Vec::new(),
            incoming: Vec::new(),
            outgoing: Vec::new(),
            loop_head: false,
            outer_loop: None,
            queries: Vec::new(),
            aside: false,
            bias: 0,
            picks_query: false,
        });
        id
    }

    /// Adds an edge from the cursor.
    pub fn edge(&mut self, action: Action, target: NodeId) {
        let program = &mut self.lowering.program;
        let id = EdgeId::new(program.edges.len());
        if let Action::Call(call) = &action {
            program.procedures[call.callee.index()].call_sites.push(id);
        }
        program.nodes[self.cursor.index()].outgoing.push(id);
        program.nodes[target.index()].incoming.push(id);
        program.edges.push(Edge {
            source: self.cursor,
            target,
            action,
            dead: Vec::new(),
            back: false,
        });
    }

    /// Adds an edge to a new node, and moves the cursor there.
    pub fn step(&mut self, action: Action) {
        let next = self.node();
        self.edge(action, next);
        self.cursor = next;
    }

    pub fn check(&mut self, kind: CheckKind, span: Span) -> CheckId {
        add_check(&mut self.lowering.program, Check { span, kind })
    }

    pub fn oblige(&mut self, check: CheckId, condition: Condition) {
        let node = &mut self.lowering.program.nodes[self.cursor.index()];
        node.obligations.push(Obligation { check, condition });
    }

    /// Adds a check that has one obligation.
    pub fn require(&mut self, kind: CheckKind, span: Span, condition: Condition) {
        let check = self.check(kind, span);
        self.oblige(check, condition);
    }

    pub fn temporary(&mut self, ty: Type) -> VarId {
        let made: usize = self.temporaries.values().map(|(all, _)| all.len()).sum();
        let (all, taken) = self.temporaries.entry(ty).or_default();
        if *taken == all.len() {
            let (name, owner) = (format!("${}", made + 1), Some(self.procedure));
            all.push(self.lowering.add_variable(name, ty, Role::Temporary, owner));
        }
        *taken += 1;
        all[*taken - 1]
    }
}

fn add_check(program: &mut Program, check: Check) -> CheckId {
    program.checks.push(check);
    CheckId::new(program.checks.len() - 1)
}

pub(super) fn check_leaks_at_exit(program: &mut Program, span: Span) {
    let mut actions = program.edges.iter().map(|edge| &edge.action);
    if actions.any(|action| matches!(action, Action::New(_))) {
        let kind = CheckKind::Leak;
        let check = add_check(program, Check { span, kind });
        let entry = &program.procedures[program.entry.index()];
        let condition = Condition::NoLeak(entry.result);
        let exit = &mut program.nodes[entry.exit.index()];
        exit.obligations.push(Obligation { check, condition });
    }
}
