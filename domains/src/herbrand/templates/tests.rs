use super::*;
use crate::herbrand::Symbol;
use crate::lang::OperatorId;

/// Reads terms such as `f(a,g(_))`: `_` is the hole, and `x` to `z` are variables.
struct Bench(Terms);

impl Bench {
    fn with_small(small: &[&str]) -> Bench {
        let mut bench = Bench(Terms::default());
        for text in small {
            let term = bench.read(&mut text.chars().peekable(), Terms::declare_small);
            (0..3).for_each(|variable| _ = bench.0.allow(Variable(variable), term));
        }
        bench
    }

    fn term(&mut self, text: &str) -> Term {
        self.read(&mut text.chars().peekable(), Terms::apply)
    }

    fn read(
        &mut self,
        text: &mut std::iter::Peekable<std::str::Chars<'_>>,
        build: fn(&mut Terms, Symbol, &[Term]) -> Term,
    ) -> Term {
        match text.next().unwrap() {
            '_' => Term::HOLE,
            name @ 'x'..='z' => self.0.variable(Variable(name as u32 - 'x' as u32)),
            name => {
                let mut arguments = Vec::new();
                if text.next_if_eq(&'(').is_some() {
                    arguments.push(self.read(text, build));
                    while text.next() == Some(',') {
                        arguments.push(self.read(text, build));
                    }
                }
                build(&mut self.0, Symbol::Operator(OperatorId::new(name as usize)), &arguments)
            }
        }
    }

    fn equality(&mut self, text: &str) -> Equality {
        let (left, right) = text.split_once(" = ").unwrap();
        Equality { left: self.term(left), right: self.term(right) }
    }

    fn conjunction(&mut self, texts: &[&str]) -> Conjunction {
        let mut all = Conjunction::default();
        for text in texts {
            let equality = self.equality(text);
            all.add(&mut self.0, equality).unwrap();
        }
        all
    }

    fn subsumes(&mut self, known: &[&str], new: &str) -> bool {
        let (known, new) = (self.conjunction(known), self.equality(new));
        assert!(!known.is_false());
        known.subsumes(&mut self.0, new)
    }

    fn solve(&mut self, first: &str, second: &str) -> Solutions {
        let [first, second] = [first, second].map(|text| Solutions::Of(self.equality(text)));
        first.and(&mut self.0, second).unwrap()
    }

    fn only_right(&mut self, template: &str) -> Solutions {
        Solutions::Unique(Ratio { left: Term::HOLE, right: self.term(template) })
    }
}

/// Capitals are inverses.
fn word(words: &mut Words, text: &str) -> Word {
    text.chars().fold(Word::EMPTY, |word, name| {
        let generator = name.to_ascii_lowercase() as u32;
        let letter = words.letter(Letter { generator, inverted: name.is_uppercase() });
        words.concat(word, letter)
    })
}

fn conjugacy(words: &mut Words, left: &str, right: &str) -> Conjugacy {
    let [left, right] = [left, right].map(|text| word(words, text));
    Conjugacy::new(words, left, right)
}

/// Example 2.3.1, whichever of its terms are small.
#[test]
fn two_ground_equalities_have_one_solution() {
    for small in [&[][..], &["k"], &["k", "s(m)"], &["k", "s(m)", "s(n)"]] {
        let mut bench = Bench::with_small(small);
        let found = bench.solve("t(k,s(m),s(m)) = s(m)", "t(k,s(n),s(m)) = s(n)");
        assert_eq!(found, bench.only_right("t(k,_,s(m))"));
        assert_eq!(bench.solve("p(m,n) = m", "p(n,m) = n"), Solutions::None);
    }
}

/// Example 2.3.3.
#[test]
fn the_factorization_depends_on_the_small_terms() {
    let cases: [(&[&str], &[&str], &str); 3] = [
        (&["s(m)"], &["p(_,_)", "s(_)", "p(_,s(m))"], "n"),
        (&["n"], &["p(_,_)", "s(_)", "p(n,_)", "s(_)"], "m"),
        (&[], &["p(_,_)", "s(_)"], "p(n,s(m))"),
    ];
    for (small, factors, core) in cases {
        let mut bench = Bench::with_small(small);
        let term = bench.term("p(s(p(n,s(m))),s(p(n,s(m))))");
        let expected: Vec<Term> = factors.iter().map(|text| bench.term(text)).collect();
        assert_eq!(bench.0.factors(term), expected);
        assert_eq!(term.core(), bench.term(core));
    }
}

/// Example 2.4.1, with the letter that the thesis drops.
#[test]
fn an_equality_of_balance_zero_is_solved() {
    let words = &mut Words::default();
    assert_eq!(conjugacy(words, "ppQP", "pQ"), Conjugacy::Solved(word(words, "P")));
    assert_eq!(conjugacy(words, "pQP", "pQ"), Conjugacy::Contradictory);
    assert_eq!(conjugacy(words, "pQ", "qP"), Conjugacy::Contradictory);
    assert_eq!(conjugacy(words, "", "pQ"), Conjugacy::Contradictory);
}

#[test]
fn the_reduction_divides_huge_balances() {
    let words = &mut Words::default();
    let roots = ["pq", "qp"].map(|text| word(words, text));
    let [long, short] = [(1u128 << 100) + 1, 3u128.pow(40)].map(|times| {
        let [left, right] = roots.map(|root| words.power(root, &times.into()));
        Conjugacy::new(words, left, right)
    });
    assert_eq!(long.and(words, short), Conjugacy::Open(roots[0], roots[1]));
    let other = conjugacy(words, "p", "p");
    assert_eq!(long.and(words, other), Conjugacy::Solved(word(words, "P")));
}

#[test]
fn long_words_are_compared_exactly() {
    let words = &mut Words::default();
    let (mut shorter, mut longer) = (word(words, "p"), word(words, "pq"));
    for _ in 0..150 {
        (shorter, longer) = (longer, words.concat(longer, shorter));
    }
    // Consecutive Fibonacci words commute except for their last two letters.
    let (one, other) = (words.concat(longer, shorter), words.concat(shorter, longer));
    let length = words.length(one).clone();
    assert!(length > Length::ONE << 100);
    assert_ne!(one, other);
    assert_eq!(words.common_prefix(one, other), &length - 2u8);
    let cut = &length / 3u8;
    let (front, back) = (words.prefix(other, &cut), words.suffix(other, &(&length - &cut)));
    assert_eq!(words.concat(front, back), other);
    let undone = words.inverse(other);
    let rest = words.product(undone, one);
    assert_eq!(*words.length(rest), Length::from(4u8));
}

/// The thesis's Theorem 2.5.2 finds these contradictory, and Theorem 2.11.4 finds no solution.
#[test]
fn a_solution_may_contain_a_large_term() {
    let mut bench = Bench::with_small(&[]);
    let found = bench.solve("p(c,c) = c", "p(c,s(c)) = s(c)");
    assert_eq!(found, bench.only_right("p(c,_)"));
    let known = ["p(x,x) = y", "p(x,s(x)) = s(y)"];
    assert!(!bench.subsumes(&known, "p(x,s(s(x))) = s(s(s(y)))"));
    assert!(bench.subsumes(&known, "p(x,s(s(x))) = s(s(y))"));
}

/// Theorem 2.5.2 keeps one equality of this format. `A = p(c, •)`, `B = •` solves the first alone.
#[test]
fn one_equality_with_the_same_variable_subsumes_no_other() {
    let mut bench = Bench::with_small(&[]);
    assert!(!bench.subsumes(&["x = p(x,x)"], "s(x) = p(s(x),s(x))"));
}

/// As in §2.7: for a small value, the first equality is of another format than the rest.
#[test]
fn small_values_need_one_more_equality() {
    let rounds = ["x = y", "p(q(x)) = q(p(y))", "p(q(p(q(x)))) = q(p(q(p(y))))"];
    let next = "p(q(p(q(p(q(x)))))) = q(p(q(p(q(p(y))))))";
    assert!(Bench::with_small(&[]).subsumes(&rounds[..2], rounds[2]));
    assert!(!Bench::with_small(&["c"]).subsumes(&rounds[..2], rounds[2]));
    assert!(Bench::with_small(&["c"]).subsumes(&rounds, next));
}

#[test]
fn two_templates_can_agree_on_a_small_value() {
    let mut bench = Bench::with_small(&["c"]);
    assert!(bench.subsumes(&["p(x,c) = y", "p(c,x) = y"], "p(x,x) = y"));
    assert!(bench.conjunction(&["p(x,c) = y", "s(x) = y"]).is_false());
}

#[test]
fn a_template_without_compressed_form_is_given_up() {
    let mut bench = Bench::with_small(&["m", "n"]);
    let [first, second] = [("p(_,m)", "m"), ("p(_,n)", "n")].map(|(factor, small)| {
        let (factor, start) = (bench.term(factor), bench.term("c"));
        let word = bench.0.words.power(factor.word(), &(Length::ONE << 80));
        Solutions::Of(Equality { left: bench.0.wrap(word, start), right: bench.term(small) })
    });
    assert_eq!(first.and(&mut bench.0, second), Err(TooLarge));
}
