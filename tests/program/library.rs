//! The public interface.

use harrier::{Builder, Cancel, Operator, Options, Problem, ProofFormat, Sort, Status, Verification, prove};

use super::*;

#[test]
fn several_proofs_run_at_once_and_one_is_cancelled() {
    let (cancel, options) = (Cancel::default(), Options::default());
    let texts = [endless_problem(), THEOREM.into(), NON_THEOREM.into()];
    let [endless, theorem, non_theorem] = texts.map(|text| Problem::from_tptp(&text).unwrap());
    std::thread::scope(|scope| {
        let cancelled = scope.spawn(|| prove(&endless, &options.clone().cancel_with(&cancel)));
        let proved = scope.spawn(|| prove(&theorem, &options));
        assert_eq!(prove(&non_theorem, &options).status(), Status::CounterSatisfiable);
        assert_eq!(proved.join().unwrap().facts_used().unwrap(), ["a", "c"]);
        cancel.cancel();
        let cancelled = cancelled.join().unwrap();
        assert_eq!(
            (cancelled.status(), cancelled.reason()),
            (Status::GaveUp, Some("the search was cancelled"))
        );
    });
    assert_eq!(prove(&theorem, &options).status(), Status::Theorem, "options can be used again");
}

#[test]
fn a_model_of_a_built_problem_can_be_read() -> Result<(), harrier::Error> {
    let mut builder = Builder::default();
    let price = builder.constant("price", Sort::RAT)?;
    let (three, half) = (builder.number("3", Sort::RAT)?, builder.number("0.5", Sort::RAT)?);
    let tripled = builder.operator(Operator::Multiply, &[three, price])?;
    let equation = builder.operator(Operator::Equal, &[tripled, half])?;
    builder.axiom("equation", equation)?;
    let outcome = prove(&builder.build(), &Options::default());
    assert_eq!(outcome.model().unwrap().constant("price").unwrap(), "1/6");
    assert!(outcome.proof(ProofFormat::Tstp).is_none());
    assert!(matches!(outcome.verify(&Options::default()), Verification::Verified(_)));
    Ok(())
}

#[test]
fn the_builder_refuses_what_is_ill_formed() -> Result<(), harrier::Error> {
    let (mut builder, mut other) = (Builder::default(), Builder::default());
    let (one, half) = (builder.integer(1), builder.number("1/2", Sort::REAL)?);
    let (flag, f) = (builder.variable("Flag", Sort::BOOL)?, builder.function("f", &[Sort::INT], Sort::INT)?);
    for (error, cause) in [
        (builder.operator(Operator::Add, &[one, half]).err(), "Add cannot be applied to ($int, $real)"),
        (builder.operator(Operator::Not, &[]).err(), "Not cannot be applied to ()"),
        (builder.apply(f, &[half]).err(), "f cannot be applied to ($real)"),
        (builder.number("1/2", Sort::INT).err(), "not of the sort"),
        (builder.constant("f", Sort::INT).err(), "already declared"),
        (builder.for_all(&[one], flag).err(), "only a variable"),
        (builder.axiom("open", flag).err(), "Flag is not bound"),
        (builder.conjecture("term", one).err(), "expected a formula"),
        (other.operator(Operator::ToReal, &[one]).err(), "another builder"),
    ] {
        assert!(error.is_some_and(|error| error.message().contains(cause)), "{cause}");
    }
    Ok(())
}

#[test]
fn datatypes_arrays_and_recursion_can_be_built() -> Result<(), harrier::Error> {
    let mut b = Builder::default();
    let list = b.datatype("list")?;
    let made =
        b.define_datatypes(&[(list, &[("nil", &[]), ("cons", &[("head", Sort::INT), ("tail", list)])])])?;
    let (length, x) = (b.function("length", &[list], Sort::INT)?, b.variable("X", list)?);
    let [zero, one] = [0, 1].map(|value| b.integer(value));
    let (is_nil, tail) = (b.apply(b.tester(made[0])?, &[x])?, b.apply(b.selector(made[1], 1)?, &[x])?);
    let shorter = b.apply(length, &[tail])?;
    let longer = b.operator(Operator::Add, &[one, shorter])?;
    let body = b.operator(Operator::IfThenElse, &[is_nil, zero, longer])?;
    b.define_recursively(length, &[x], body)?;

    let (shelves, nil, xs) =
        (b.array_sort(Sort::INT, list)?, b.apply(made[0], &[])?, b.constant("xs", list)?);
    assert_eq!(b.array_sort(Sort::INT, list)?, shelves);
    let (empty, single) = (b.constant_array(shelves, nil)?, b.apply(made[1], &[one, nil])?);
    let written = b.operator(Operator::Store, &[empty, zero, single])?;
    let read = b.operator(Operator::Select, &[written, zero])?;
    let equation = b.operator(Operator::Equal, &[xs, read])?;
    b.axiom("read", equation)?;
    b.datatype("never_defined")?;
    let satisfiable = prove(&b.build(), &Options::default());
    assert_eq!(satisfiable.model().unwrap().constant("xs").unwrap(), "cons(1,nil)");

    let size = b.apply(length, &[xs])?;
    let goal = b.operator(Operator::Equal, &[size, one])?;
    b.conjecture("goal", goal)?;
    let proved = prove(&b.build(), &Options::default());
    assert_eq!(proved.facts_used().unwrap(), ["length", "read", "goal"]);
    for outcome in [satisfiable, proved] {
        let verification = outcome.verify(&Options::default());
        assert!(matches!(verification, Verification::Verified(_)), "{verification}");
    }
    Ok(())
}

#[test]
fn the_builder_refuses_ill_formed_theories_and_goes_on() -> Result<(), harrier::Error> {
    let mut b = Builder::default();
    let (tree, f) = (b.datatype("tree")?, b.function("f", &[Sort::INT; 2], Sort::INT)?);
    let (children, by_tree) = (b.array_sort(Sort::INT, tree)?, b.array_sort(tree, Sort::BOOL)?);
    let (one, n, m) = (b.integer(1), b.variable("N", Sort::INT)?, b.variable("M", Sort::INT)?);
    let truth = b.operator(Operator::And, &[])?;
    for (error, cause) in [
        (b.constant("early", children).err(), "before its datatype has constructors"),
        (b.define_datatypes(&[]).err(), "each datatype that has no constructors"),
        (
            b.define_datatypes(&[(Sort::INT, &[("leaf", &[])])]).err(),
            "each datatype that has no constructors",
        ),
        (
            b.define_datatypes(&[(tree, &[("node", &[("below", children)])])]).err(),
            "tree has no finite value",
        ),
        (
            b.define_datatypes(&[(tree, &[("leaf", &[]), ("node", &[("set", by_tree)])])]).err(),
            "inside itself",
        ),
        (b.define_datatypes(&[(tree, &[("leaf", &[]), ("leaf", &[])])]).err(), "leaf is already declared"),
        (b.tester(f).err(), "f is not a constructor"),
        (b.constant_array(Sort::INT, one).err(), "expected an array sort"),
        (b.operator(Operator::Select, &[one, one]).err(), "Select cannot be applied to ($int, $int)"),
        (b.define_recursively(f, &[n, n], one).err(), "different variables"),
        (b.define_recursively(f, &[n, one], one).err(), "only a variable"),
        (b.define_recursively(f, &[n, m], truth).err(), "does not have the sort of f"),
        (
            b.define_recursively(f, &[n, m], one).and(b.define_recursively(f, &[n, m], n)).err(),
            "meaning already",
        ),
    ] {
        assert!(error.is_some_and(|error| error.message().contains(cause)), "{cause}");
    }
    let made = b.define_datatypes(&[(tree, &[("leaf", &[]), ("node", &[("below", children)])])])?;
    assert!(
        b.selector(made[1], 0).is_ok()
            && b.selector(made[1], 1).is_err()
            && b.constant("late", children).is_ok()
    );
    Ok(())
}

#[test]
fn errors_have_a_status_and_a_place() {
    let error = Problem::from_smtlib("(assert\n (+ 1 2))").unwrap_err();
    assert_eq!((error.status(), error.place()), (Status::TypeError, Some(("text", 2, 2))));
    assert_eq!(Problem::from_file("missing.p").unwrap_err().status(), Status::InputError);
    assert!(Options::default().strategy("guess").is_err());
}

#[test]
fn a_script_is_read_up_to_its_first_query() {
    let problem = Problem::from_file(Path::new(ROOT).join("examples/meeting.smt2")).unwrap();
    let outcome = prove(&problem, &Options::default());
    assert_eq!(outcome.model().unwrap().constant("hour").unwrap(), "14");
}
