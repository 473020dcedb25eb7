//! Every path, variant, field and method of release 0.1.0. This compiles only while each is there,
//! and while no exhaustive enum has gained a variant, and no literal struct a field.
#![expect(unused_imports, dead_code, reason = "they are named only to see that they exist")]

mod traits;

mod analysis_items {
    use domains::analysis::{
        Analysis, Analyzer, Context, ContextPolicy, Counters, Forward, Settings, Stop, Verdict,
    };

    fn members() {
        _ = |it: Stop| {
            use Stop as E;
            let (E::Diverged | E::Inapplicable(_)) = it;
        };
        _ = |it: Verdict| {
            use Verdict as E;
            let (E::Unreachable | E::Proved | E::Unknown) = it;
        };
        _ = |Context(_): Context| ();
        _ = Context::ROOT;
        _ = Settings::new;
        _ = (ContextPolicy::tabulates, ContextPolicy::conflict_with);
    }
}

mod analysis_weakest_preconditions_items {
    use domains::analysis::weakest_preconditions::WeakestPreconditions;
}

mod base_items {
    use domains::base::{BaseDomain, Constraint, Expr, Symbol, Thresholds, Var};

    fn members() {
        _ = |it: Expr| {
            use Expr as E;
            let (E::Constant(_) | E::Var(_) | E::Apply(_, _)) = it;
        };
        _ = |it: Symbol| {
            use Symbol as E;
            let (E::Arithmetic(_) | E::Select | E::Store | E::Uninterpreted(_) | E::Unknown) = it;
        };
        _ = |Constraint { left: _, relation: _, right: _ }: Constraint| ();
        _ = |Var(_): Var| ();
        _ = (Constraint::unsatisfiable, Constraint::negated);
        _ = (Thresholds::NONE, Thresholds::at_least, Thresholds::at_most, Thresholds::as_slice);
        _ = (Expr::UNKNOWN, Expr::arithmetic, Expr::as_arithmetic);
    }
}

mod combined_items {
    use domains::combined::domain;
}

mod domain_items {
    use domains::domain::{
        AnyDomain, Conjunction, Disjunction, Invariant, Lifted, Membership, ProgramDomain,
        ProgramThresholds, erase,
    };

    fn members() {
        _ = |it: Membership| {
            use Membership as E;
            let (E::Inside | E::Outside(_) | E::GaveUp) = it;
        };
        _ = |Disjunction(_): Disjunction| ();
        _ = Conjunction::new;
        _ = (ProgramThresholds::new, ProgramThresholds::at);
    }
}

mod egraph_items {
    use domains::egraph::{Bases, EGraph, EGraphDomain, Succession};

    fn members() {
        _ = (
            EGraph::new,
            EGraph::constrain,
            EGraph::assign,
            EGraph::introduce,
            EGraph::eliminate,
            EGraph::rename,
            EGraph::collect_garbage,
            EGraph::entails,
            EGraph::to_predicate,
            EGraph::widen_with_thresholds,
        );
        _ = EGraphDomain::new;
    }
}

mod herbrand_items {
    use domains::herbrand::{Partition, Partitions, TermGraph, TermGraphs};

    fn members() {
        _ = (Partitions::new, Partitions::with_limit);
        _ = TermGraphs::new;
    }
}

mod lang_items {
    use domains::lang::{
        Action, Arithmetic, Call, CardinalityId, Check, CheckId, CheckKind, Comparison, Condition,
        Edge, EdgeId, Error, Expr, Footprint, Int, Node, NodeId, Obligation, Operator, OperatorId,
        PartitioningId, PredicateId, Procedure, ProcedureId, Program, ReferenceType, Relation,
        Role, Span, Type, TypeId, VarId, Variable,
    };

    fn members() {
        _ = |it: Action| {
            use Action as E;
            let (E::Skip
            | E::Assume(_)
            | E::Assign(_, _)
            | E::Store(_, _, _)
            | E::Havoc(_)
            | E::New(_)
            | E::Delete(_)
            | E::Call(_)
            | E::Hint(_)) = it;
        };
        _ = |it: Arithmetic| {
            use Arithmetic as E;
            let (E::Add | E::Subtract | E::Multiply | E::Divide | E::Remainder) = it;
        };
        _ = |it: CheckKind| {
            use CheckKind as E;
            let (E::Assert
            | E::NullDereference
            | E::UseAfterFree
            | E::UndefinedRead
            | E::InvalidDelete
            | E::DivisionByZero
            | E::Leak) = it;
        };
        _ = |it: Condition| {
            use Condition as E;
            let (E::Holds(_) | E::Live(_) | E::Defined(_) | E::NoLeak(_)) = it;
        };
        _ = |it: Expr| {
            use Expr as E;
            let (E::Constant(_)
            | E::Null(_)
            | E::Variable(_)
            | E::Read(_, _)
            | E::Apply(_, _)
            | E::Negate(_)
            | E::Arithmetic(_, _)) = it;
        };
        _ = |it: Relation| {
            use Relation as E;
            let (E::Eq | E::Ne | E::Lt | E::Le | E::Gt | E::Ge) = it;
        };
        _ = |it: Role| {
            use Role as E;
            let (E::Global | E::Parameter | E::Local | E::Result | E::Temporary | E::Initial(_)) =
                it;
        };
        _ = |it: Type| {
            use Type as E;
            let (E::Int | E::Term | E::Reference(_)) = it;
        };
        _ = |Call { caller: _, callee: _, arguments: _, result: _ }: Call| ();
        _ = |Check { span: _, kind: _ }: Check| ();
        _ = |Comparison { left: _, relation: _, right: _ }: Comparison| ();
        _ = |Edge { source: _, target: _, action: _, dead: _, back: _ }: Edge| ();
        _ = |Error { message: _, span: _ }: Error| ();
        _ = |Span { line: _, column: _, length: _ }: Span| ();
        _ = (CardinalityId::new, CardinalityId::index);
        _ = (CheckId::new, CheckId::index);
        _ = (
            Comparison::new,
            Comparison::constant,
            Comparison::negated,
            Comparison::operands,
            Comparison::display,
        );
        _ = (EdgeId::new, EdgeId::index);
        _ = (NodeId::new, NodeId::index);
        _ = (OperatorId::new, OperatorId::index);
        _ = (PartitioningId::new, PartitioningId::index);
        _ = (PredicateId::new, PredicateId::index);
        _ = (ProcedureId::new, ProcedureId::index);
        _ = (
            Program::types,
            Program::variables,
            Program::operators,
            Program::procedures,
            Program::nodes,
            Program::edges,
            Program::checks,
            Program::predicates,
            Program::cardinalities,
            Program::partitionings,
            Program::parse,
            Program::new,
            Program::entry,
            Program::globals,
            Program::is_recursive,
        );
        _ = Span::to;
        _ = (TypeId::new, TypeId::index);
        _ = (VarId::new, VarId::index);
        _ = Variable::is_map;
        _ = (Action::operands, Action::assigned);
        _ = (Arithmetic::apply, Arithmetic::divides, Arithmetic::is_additive);
        _ = CheckKind::name;
        _ = (Expr::arithmetic, Expr::children, Expr::ty, Expr::display);
        _ = (
            Relation::ALL,
            Relation::holds,
            Relation::negated,
            Relation::mirrored,
            Relation::is_equality,
        );
        _ = Type::is_reference;
    }
}

mod lang_concrete_items {
    use domains::lang::concrete::{
        Choice, Ending, Entries, Frame, GroundTerm, Keys, Object, ObjectId, Operators, Run,
        RunOptions, State, TermId, Value, run,
    };

    fn members() {
        _ = |it: Choice| {
            use Choice as E;
            let (E::Branch(_) | E::Integer(_)) = it;
        };
        _ = |it: Ending| {
            use Ending as E;
            let (E::Returned | E::Failed(_) | E::Blocked | E::CutShort) = it;
        };
        _ = |it: GroundTerm| {
            use GroundTerm as E;
            let (E::Atom(_) | E::Apply(_, _)) = it;
        };
        _ = |it: Value| {
            use Value as E;
            let (E::Int(_) | E::Null | E::Object(_) | E::Term(_)) = it;
        };
        _ = |ObjectId(_): ObjectId| ();
        _ = |RunOptions { seed: _, steps: _, script: _ }: RunOptions| ();
        _ = (Frame::local, Frame::local_entries);
        _ = (Operators::apply, Operators::root);
        _ = Run::states;
        _ = RunOptions::new;
        _ = (Value::as_int, Value::as_object, Value::relates);
    }
}

mod lang_hints_items {
    use domains::lang::hints::{
        Binder, Cardinality, Definition, Directive, Formula, Partitioning, Predicate, Subject, Term,
    };

    fn members() {
        _ = |it: Directive| {
            use Directive as E;
            let (E::Enable(_) | E::Disable(_) | E::Split(_, _)) = it;
        };
        _ = |it: Formula| {
            use Formula as E;
            let (E::True
            | E::Compare(_, _, _)
            | E::Predicate(_, _)
            | E::Not(_)
            | E::And(_)
            | E::Or(_)
            | E::Quantified(_, _, _)
            | E::Closure { ends: _, binders: _, step: _ }) = it;
        };
        _ = |it: Subject| {
            use Subject as E;
            let (E::Predicate(_) | E::Variable(_)) = it;
        };
        _ = |it: Term| {
            use Term as E;
            let (E::Constant(_)
            | E::Null(_)
            | E::Bound(_)
            | E::Variable(_)
            | E::Read(_, _)
            | E::Apply(_, _)
            | E::Cardinality(_, _)
            | E::Arithmetic(_, _)) = it;
        };
        _ = |Binder(_): Binder| ();
    }
}

mod lang_limits_items {
    use domains::lang::limits::{FORMULA_SIZE, NESTING, SOURCE_BYTES, TOKEN_LENGTH};
}

mod lang_syntax_items {
    use domains::lang::syntax::{
        Binary, ClosureStep, Declaration, Expr, ExprKind, Hint, HintKind, Module, Name, Operator,
        Place, Procedure, Quantifier, Side, Statement, StatementKind, parse,
    };

    fn members() {
        _ = |it: Binary| {
            use Binary as E;
            let (E::Arithmetic(_) | E::Compare(_) | E::And | E::Or | E::Implies) = it;
        };
        _ = |it: ClosureStep| {
            use ClosureStep as E;
            let (E::Field(_) | E::Formula(_, _, _)) = it;
        };
        _ = |it: ExprKind| {
            use ExprKind as E;
            let (E::Integer(_)
            | E::Null
            | E::Choice
            | E::Read(_)
            | E::Apply(_, _)
            | E::Negate(_)
            | E::Not(_)
            | E::Binary(_, _, _)
            | E::Quantified(_, _, _)
            | E::Closure(_, _, _)) = it;
        };
        _ = |it: HintKind| {
            use HintKind as E;
            let (E::Predicate { abstraction: _, parameters: _, body: _ }
            | E::Cardinality { parameters: _, counted: _, body: _ }
            | E::Partitioning(_)) = it;
        };
        _ = |it: Quantifier| {
            use Quantifier as E;
            let (E::All | E::Exists) = it;
        };
        _ = |it: Side| {
            use Side as E;
            let (E::Heap | E::Numeric) = it;
        };
        _ = |it: StatementKind| {
            use StatementKind as E;
            let (E::Assign(_, _)
            | E::New(_, _)
            | E::Delete(_)
            | E::Call(_, _)
            | E::Return(_)
            | E::Havoc(_, _)
            | E::Assume(_)
            | E::Assert(_)
            | E::If(_, _, _)
            | E::While(_, _)
            | E::Block(_)
            | E::Label(_)
            | E::Goto(_)
            | E::Enable(_)
            | E::Disable(_)
            | E::Split(_, _)) = it;
        };
        _ = |Declaration { name: _, keys: _, ty: _ }: Declaration| ();
        _ = |Expr { kind: _, span: _ }: Expr| ();
        _ = |Hint { name: _, side: _, kind: _ }: Hint| ();
        _ = |Module { header: _, types: _, globals: _, operators: _, hints: _, procedures: _ }: Module| ();
        _ = |Name { text: _, span: _ }: Name| ();
        _ = |Operator { name: _, parameters: _, result: _ }: Operator| ();
        _ = |Place { name: _, keys: _ }: Place| ();
        _ = |Procedure {
                 name: _,
                 parameters: _,
                 result: _,
                 locals: _,
                 hints: _,
                 body: _,
                 end: _,
             }: Procedure| ();
        _ = |Statement { kind: _, span: _, comment: _ }: Statement| ();
        _ = Expr::binary;
        _ = Name::is_keyword;
    }
}

mod lattice_items {
    use domains::lattice::{Dynamic, Lattice};
}

mod lattice_laws_items {
    use domains::lattice::laws::{Violation, check, check_transitivity};

    fn members() {
        _ = |Violation { law: _, operands: _ }: Violation| ();
    }
}

mod numeric_items {
    use domains::numeric::{
        Congruences, Intervals, Numeric, Octagons, Polyhedra, WithCongruences, Zones,
    };
}

mod refine_items {
    use domains::refine::{Cases, Criterion, Partitioned};

    fn members() {
        _ = Partitioned::new;
    }
}

mod shape_items {
    use domains::shape::{Abstraction, domain};
}

mod solver_items {
    use domains::solver::{
        Flaw, Lookup, OutOfFuel, Promises, Slr3, Solution, Solver, System, Tsmp, TsmpRestart, Tsrr,
        Tstp, Unknown, Worklist, Wto, check,
    };

    fn members() {
        _ = |Unknown(_): Unknown| ();
        _ = (Promises::GLOBAL, Promises::LOCAL);
        _ = Unknown::index;
    }
}

mod harness_items {
    use harness::{Completeness, DomainEntry, Registry, SolverEntry, main};

    fn members() {
        _ = (DomainEntry::with_defaults, DomainEntry::complete_for);
        _ = (Registry::builtin, Registry::add_domain, Registry::add_solver);
    }
}
