//! Random conversations. Each answer is compared with a fresh run on the assertions in force, and with Z3.
//!
//! `CONVERSATIONS` and `FIRST_CONVERSATION` choose the seeds.

use fastrand::Rng;
use harrier::{Options, Problem, Session, Status, Verification};

use super::*;

const SORTS: [&str; 6] = ["Int", "Bool", "U", "L", "(Array Int Int)", "Real"];
const PRELUDE: &str = "(declare-sort U 0) (declare-datatype L ((nil) (cons (hd Int) (tl L))))
    (declare-fun f (Int) Int) (declare-fun g (U) U) (declare-fun p (U Int) Bool) (declare-const u U)\n";
const EFFORT: u64 = 30_000;

/// A command in force.
enum Entry {
    Push,
    Declaration(String, &'static str),
    Assertion(String),
}

struct Conversation {
    random: Rng,
    session: Session,
    stack: Vec<Entry>,
    /// The commands that were right, for Z3.
    transcript: String,
    answers: Vec<Status>,
}

impl Conversation {
    fn new(seed: u64) -> Conversation {
        let options = Options::default().proof(seed.is_multiple_of(2)).effort_limit(EFFORT);
        let mut session = Session::new(&options);
        let strict = if seed.is_multiple_of(3) { "" } else { "(set-option :smt.mbqi false)" };
        session.run(&format!("{strict}{PRELUDE}")).unwrap();
        let (stack, transcript, answers) = Default::default();
        Conversation { random: Rng::with_seed(seed), session, stack, transcript, answers }
    }

    fn constants(&self) -> impl Iterator<Item = (&str, &str)> {
        self.stack.iter().filter_map(|entry| match entry {
            Entry::Declaration(name, sort) => Some((&**name, *sort)),
            _ => None,
        })
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())]
    }

    /// In a shape, `?0` to `?5` stand for terms of the [`SORTS`].
    fn term(&mut self, sort: &str, depth: u32) -> String {
        let (leaves, shapes): (&[&str], &[&str]) = match sort {
            "Int" => (
                &["0", "1", "2"],
                &[
                    "(+ ?0 ?0)",
                    "(* 2 ?0)",
                    "(f ?0)",
                    "(hd ?3)",
                    "(select ?4 ?0)",
                    "(ite ?1 ?0 ?0)",
                    "(div ?0 2)",
                    "(mod ?0 0)",
                ],
            ),
            "Bool" => (
                &["(p u 0)"],
                &[
                    "(not ?1)",
                    "(or ?1 ?1)",
                    "(< ?0 ?0)",
                    "(= ?0 ?0)",
                    "(p ?2 ?0)",
                    "(= ?2 ?2)",
                    "(= ?3 ?3)",
                    "(= ?4 ?4)",
                    "(< ?5 ?5)",
                    "((_ is nil) ?3)",
                ],
            ),
            "U" => (&["u"], &["(g ?2)"]),
            "L" => (&["nil"], &["(cons ?0 ?3)", "(tl ?3)"]),
            "Real" => (&["0.5"], &["(+ ?5 ?5)", "(to_real ?0)"]),
            _ => (&["((as const (Array Int Int)) 0)"], &["(store ?4 ?0 ?0)"]),
        };
        if depth == 0 || (sort != "Bool" && self.random.bool()) {
            let names =
                self.constants().filter(|constant| constant.1 == sort).map(|constant| constant.0.to_owned());
            let mut names: Vec<String> = names.collect();
            names.push(self.pick(leaves).to_owned());
            return names.swap_remove(self.random.usize(..names.len()));
        }
        let shape = self.pick(shapes);
        self.fill(shape, depth - 1)
    }

    fn fill(&mut self, shape: &str, depth: u32) -> String {
        let mut parts = shape.split('?');
        let start = parts.next().unwrap().to_owned();
        parts.fold(start, |text, part| {
            text + &self.term(SORTS[part[..1].parse::<usize>().unwrap()], depth) + &part[1..]
        })
    }

    fn formula(&mut self) -> String {
        let quantified = [
            "(forall ((x Int)) (! (< (f x) (+ x ?0)) :pattern ((f x))))",
            "(forall ((x U)) (! (= (g (g x)) ?2) :pattern ((g x))))",
            "(or ?1 (forall ((x U) (y Int)) (! (=> (p x y) (< y ?0)) :pattern ((p x y)))))",
            "(not (forall ((x Int)) (< ?0 (f x))))",
        ];
        let shape = if self.random.u8(..8) == 0 { self.pick(&quantified) } else { "?1" };
        let depth = if shape == "?1" { self.random.u32(1..4) } else { 1 };
        self.fill(shape, depth)
    }

    fn send(&mut self, entry: Entry) {
        let command = match &entry {
            Entry::Assertion(formula) => format!("(assert (! {formula} :named a{}))", self.stack.len()),
            other => text_of(other),
        };
        self.session.run(&command).unwrap();
        self.transcript += &text_of(&entry);
        self.stack.push(entry);
    }

    fn pop(&mut self) -> bool {
        let level = self.stack.iter().rposition(|entry| matches!(entry, Entry::Push));
        assert_eq!(self.session.pop().is_ok(), level.is_some());
        self.stack.truncate(level.unwrap_or(usize::MAX));
        self.transcript += level.map_or("", |_| "(pop 1)\n");
        level.is_some()
    }

    fn step(&mut self) {
        match self.random.u8(..20) {
            0..3 => self.send(Entry::Push),
            3..6 => drop(self.pop()),
            6..10 => {
                let (name, sort) = (format!("c{}", self.random.u8(..5)), self.pick(&SORTS));
                if self.constants().any(|constant| constant.0 == name) {
                    self.session.declare(&name, &["Unknown"], sort).unwrap_err();
                } else {
                    self.send(Entry::Declaration(name, sort));
                }
            }
            10..15 => {
                let formula = self.formula();
                self.send(Entry::Assertion(formula));
            }
            15 => {
                let formula = self.formula();
                self.session.assert(&format!("(and (! {formula} :named lost) undeclared)")).unwrap_err();
            }
            _ => self.query(),
        }
    }

    /// Of the declarations, the assertions at the places that `keeps` holds of, and the assumptions.
    fn fresh_run(&self, keeps: impl Fn(usize) -> bool, assumptions: &[&str]) -> Status {
        let kept = self
            .stack
            .iter()
            .enumerate()
            .filter(|(place, entry)| !matches!(entry, Entry::Assertion(_)) || keeps(*place));
        let text: String = kept.map(|(_, entry)| text_of(entry)).collect();
        let problem = Problem::from_smtlib(&format!("{PRELUDE}{text}(check-sat {})", assumptions.join(" ")));
        harrier::prove(&problem.unwrap(), &Options::default().proof(false).effort_limit(EFFORT)).status()
    }

    fn query(&mut self) {
        let assumptions: Vec<String> = (0..self.random.u8(..3)).map(|_| self.term("Bool", 1)).collect();
        let assumptions: Vec<&str> = assumptions.iter().map(String::as_str).collect();
        let limit = if self.random.u8(..8) == 0 { self.random.u32(1..40) } else { 0 };
        self.session.run(&format!("(set-option :rlimit {limit})")).unwrap();
        let status = self.session.check_assuming(&assumptions).unwrap();
        self.transcript +=
            &format!("(push 1)(assert (and true {}))(check-sat)(pop 1)\n", assumptions.join(" "));
        self.answers.push(status);
        assert_ne!(status, Status::Error, "{:?}\n{}", self.session.reason(), self.transcript);
        if status.is_decided() {
            let fresh = self.fresh_run(|_| true, &assumptions);
            assert!(
                fresh == status || !fresh.is_decided(),
                "{status}, but afresh {fresh}:\n{}",
                self.transcript
            );
            self.check_evidence(status, &assumptions);
        }
    }

    fn check_evidence(&mut self, status: Status, assumptions: &[&str]) {
        if status == Status::Satisfiable {
            let asserted = self.stack.iter().filter_map(|entry| match entry {
                Entry::Assertion(formula) => Some(&**formula),
                _ => None,
            });
            for formula in asserted.chain(assumptions.iter().copied()) {
                let value = self.session.value(formula).ok().and_then(|value| value.as_bool());
                assert_ne!(value, Some(false), "{formula} in:\n{}", self.transcript);
            }
        } else if let Ok(core) = self.session.unsat_core() {
            let used: Vec<&str> =
                assumptions.iter().copied().filter(|&one| core.iter().any(|name| name == one)).collect();
            let status = self.fresh_run(|place| core.contains(&format!("a{place}")), &used);
            assert_ne!(status, Status::Satisfiable, "{core:?} of:\n{}", self.transcript);
        }
        if self.random.u8(..10) == 0 {
            let verification = self.session.verify();
            assert!(!matches!(verification, Verification::Refused(_)), "{verification}\n{}", self.transcript);
        }
    }
}

fn text_of(entry: &Entry) -> String {
    match entry {
        Entry::Push => "(push 1)\n".to_owned(),
        Entry::Declaration(name, sort) => format!("(declare-const {name} {sort})\n"),
        Entry::Assertion(formula) => format!("(assert {formula})\n"),
    }
}

/// One process serves many conversations. It gives the number of answers that Z3 confirms.
fn compare_with_z3(conversations: &[(String, Vec<Status>)]) -> Option<usize> {
    Command::new("z3").arg("--version").output().ok()?;
    let scripts: String = conversations.iter().map(|one| format!("(push 1)\n{}(pop 1)\n", one.0)).collect();
    let out =
        run(Command::new("z3").args(["-in", "-t:200", "smt.mbqi=false"]), format!("{PRELUDE}{scripts}")).out;
    let (mut responses, mut confirmed) = (out.lines(), 0);
    for (transcript, answers) in conversations {
        for (place, &ours) in answers.iter().enumerate() {
            let theirs = match responses.next() {
                Some("sat") => Status::Satisfiable,
                Some("unsat") => Status::Unsatisfiable,
                Some("unknown") => continue,
                other => panic!("Z3 says {other:?} in:\n{transcript}"),
            };
            assert!(ours == theirs || !ours.is_decided(), "query {place}: {ours}:\n{transcript}");
            confirmed += usize::from(ours == theirs);
        }
    }
    Some(confirmed)
}

#[test]
fn no_answer_of_a_random_conversation_is_wrong() {
    let number = |name, default| std::env::var(name).map_or(default, |text| text.parse::<u64>().unwrap());
    let first = number("FIRST_CONVERSATION", 0);
    let seeds: Vec<u64> = (first..first + number("CONVERSATIONS", 40)).collect();
    let (mut answers, mut confirmed) = (Vec::new(), None);
    for seeds in seeds.chunks(200) {
        let converse = |&seed: &u64| {
            let mut conversation = Conversation::new(seed);
            (0..25).for_each(|_| conversation.step());
            while conversation.pop() {}
            (conversation.transcript, conversation.answers)
        };
        let conversations: Vec<_> = seeds.iter().map(converse).collect();
        confirmed = compare_with_z3(&conversations).map(|count| count + confirmed.unwrap_or(0));
        answers.extend(conversations.into_iter().flat_map(|(_, answers)| answers));
    }
    let [sat, unsat] = [Status::Satisfiable, Status::Unsatisfiable]
        .map(|one| answers.iter().filter(|&&status| status == one).count());
    println!("{} queries: {sat} sat, {unsat} unsat; confirmed by Z3: {confirmed:?}", answers.len());
    assert!(sat > answers.len() / 5 && unsat > answers.len() / 10);
}
