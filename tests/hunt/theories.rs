//! The datatypes, arrays, bit-vectors and recursive functions of generated problems, as SMT-LIB spells them.

use std::collections::BTreeSet;

use crate::formula::{Head, Node, Problem, Sort};

/// Each comes after those that it is made of.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum TheorySort {
    Unit,
    Colour,
    /// A colour or nothing.
    Paint,
    /// Two truth values.
    Switches,
    /// A thing or nothing, so that its size depends on the model.
    Slot,
    Count,
    List,
    Tree,
    Forest,
    Memory,
    Grid,
    /// Has three indices.
    Palette,
    /// Has four values.
    Gate,
    /// Has one value, and infinitely many indices.
    Blank,
    Register,
    Shelves,
    /// Its indices are arrays.
    Scores,
    /// A record that holds an array.
    Buffer,
    /// Bit-vectors of two bits and of four.
    Crumb,
    Nibble,
    /// Has bit-vectors as indices and elements.
    Store,
}

use TheorySort::*;

/// A constructor, and its selectors with their sorts.
type Constructor = (&'static str, &'static [(&'static str, Sort)]);

/// An operator as text, in which `#0`, `#1`, ... stand for its arguments.
#[derive(Clone)]
pub struct Operation {
    pub template: String,
    pub arguments: Vec<Sort>,
    pub result: Sort,
    pub is_constructor: bool,
}

/// Each has its name, the sorts of its parameters and result, and its definition. All of them end.
const RECURSIVE: [(&str, &[Sort], Sort, &str); 6] = {
    const LIST: Sort = Sort::Theory(List);
    [
        ("length", &[LIST], Sort::Int, "((x List_)) Int (ite ((_ is nil_) x) 0 (+ 1 (length (tail_ x))))"),
        (
            "append",
            &[LIST, LIST],
            LIST,
            "((x List_) (y List_)) List_ (match x ((nil_ y) ((cons_ h t) (cons_ h (append t y)))))",
        ),
        (
            "member",
            &[Sort::Int, LIST],
            Sort::Bool,
            "((n Int) (x List_)) Bool (and (distinct x nil_) (or (= n (head_ x)) (member n (tail_ x))))",
        ),
        (
            "even",
            &[Sort::Theory(Count)],
            Sort::Bool,
            "((c Count)) Bool (or (= c zero) (not (even (before c))))",
        ),
        ("twice", &[Sort::Int], Sort::Int, "((n Int)) Int (ite (< 0 n 9) (+ 2 (twice (- n 1))) 0)"),
        (
            "total",
            &[Sort::Theory(Memory), Sort::Int],
            Sort::Int,
            "((a (Array Int Int)) (n Int)) Int (ite (< (- 1) n 3) (+ (select a n) (total a (+ n 1))) 0)",
        ),
    ]
};

impl TheorySort {
    fn constructors(self) -> &'static [Constructor] {
        use Sort::{Bool, Int, Theory, Thing};
        match self {
            Unit => &[("unit", &[])],
            Colour => &[("red", &[]), ("green", &[]), ("blue", &[])],
            Paint => &[("bare", &[]), ("painted", &[("colour", Theory(Colour))])],
            Switches => &[("switches", &[("upper", Bool), ("lower", Bool)])],
            Slot => &[("vacant", &[]), ("filled", &[("content", Thing)])],
            Count => &[("zero", &[]), ("after", &[("before", Theory(Count))])],
            List => &[("nil_", &[]), ("cons_", &[("head_", Int), ("tail_", Theory(List))])],
            Tree => &[("node", &[("label", Bool), ("children", Theory(Forest))])],
            Forest => {
                &[("plant", &[("oldest", Theory(Tree)), ("others", Theory(Forest))]), ("clearing", &[])]
            }
            Buffer => &[("buffer", &[("cells", Theory(Memory)), ("used", Int)])],
            Memory | Grid | Palette | Gate | Blank | Register | Shelves | Scores | Crumb | Nibble | Store => {
                &[]
            }
        }
    }

    /// The index and the element.
    fn array(self) -> Option<[Sort; 2]> {
        use Sort::{Bool, Int, Theory, Thing};
        Some(match self {
            Memory => [Int, Int],
            Grid => [Int, Theory(Memory)],
            Palette => [Theory(Colour), Int],
            Gate => [Bool, Bool],
            Blank => [Int, Theory(Unit)],
            Register => [Thing, Bool],
            Shelves => [Int, Theory(List)],
            Scores => [Theory(Gate), Int],
            Store => [Theory(Crumb), Theory(Nibble)],
            _ => return None,
        })
    }

    /// The number of its values, if that is small in some model.
    pub fn size(self) -> Option<usize> {
        match self {
            Unit | Blank => Some(1),
            Slot | Register => Some(2),
            Colour => Some(3),
            Paint | Switches | Gate | Crumb => Some(4),
            _ => None,
        }
    }

    pub fn name(self) -> String {
        match self.array() {
            Some([index, element]) => format!("(Array {} {})", index.smtlib(), element.smtlib()),
            None if self == Crumb => "(_ BitVec 2)".to_owned(),
            None if self == Nibble => "(_ BitVec 4)".to_owned(),
            // Z3 has a list of its own.
            None if self == List => "List_".to_owned(),
            None => format!("{self:?}"),
        }
    }

    fn declaration(self) -> String {
        let field = |(selector, sort): &(&str, Sort)| format!(" ({selector} {})", sort.smtlib());
        let constructor =
            |(name, fields): &Constructor| format!("({name}{})", String::from_iter(fields.iter().map(field)));
        let body = |sort: TheorySort| {
            format!("({})", String::from_iter(sort.constructors().iter().map(constructor)))
        };
        match self {
            Tree => format!("(declare-datatypes ((Tree 0) (Forest 0)) ({} {}))\n", body(Tree), body(Forest)),
            _ if self == Forest || self.constructors().is_empty() => String::new(),
            _ => format!("(declare-datatype {} {})\n", self.name(), body(self)),
        }
    }

    /// `with_extensions` adds what Z3 has beyond the standard.
    fn operations(self, with_extensions: bool) -> Vec<Operation> {
        let (own, mut all) = (Sort::Theory(self), Vec::new());
        let mut add = |template: String, arguments: &[Sort], result, is_constructor| {
            all.push(Operation { template, arguments: arguments.to_vec(), result, is_constructor });
        };
        for (name, fields) in self.constructors() {
            add(call(name, fields.len()), &Vec::from_iter(fields.iter().map(|field| field.1)), own, true);
            add(format!("((_ is {name}) #0)"), &[own], Sort::Bool, false);
            for &(selector, sort) in *fields {
                add(call(selector, 1), &[own], sort, false);
                if with_extensions {
                    add(format!("((_ update-field {selector}) #0 #1)"), &[own, sort], own, false);
                }
            }
        }
        if let Some([index, element]) = self.array() {
            for _twice_as_likely in 0..2 {
                add(call("select", 2), &[own, index], element, false);
                add(call("store", 3), &[own, index, element], own, false);
            }
            // cvc5 takes only a value as the element of a constant array.
            let values = if element == Sort::Bool { ["true", "false"] } else { ["0", "1"] };
            for value in values.into_iter().filter(|_| matches!(element, Sort::Bool | Sort::Int)) {
                add(format!("((as const {}) {value})", self.name()), &[], own, false);
            }
            if with_extensions {
                add(format!("((as const {}) #0)", self.name()), &[element], own, false);
            }
        }
        if let Some(width) =
            [(Crumb, 2), (Nibble, 4)].into_iter().find_map(|(sort, width)| (sort == self).then_some(width))
        {
            let binary =
                "bvand bvor bvxor bvadd bvsub bvmul bvudiv bvurem bvsdiv bvsrem bvsmod bvshl bvlshr bvashr";
            binary.split(' ').for_each(|name| add(call(name, 2), &[own; 2], own, false));
            ["bvnot", "bvneg", "(_ rotate_left 1)"]
                .into_iter()
                .for_each(|name| add(call(name, 1), &[own], own, false));
            ["bvult", "bvule", "bvslt", "bvsge"]
                .into_iter()
                .for_each(|name| add(call(name, 2), &[own; 2], Sort::Bool, false));
            (0..4).for_each(|value| {
                add(format!("(_ bv{} {width})", value * 5 % (1 << width)), &[], own, false)
            });
            add(call("bv2nat", 1), &[own], Sort::Int, false);
            add(format!("((_ int2bv {width}) #0)"), &[Sort::Int], own, false);
        }
        if self == Nibble {
            let half = Sort::Theory(Crumb);
            add(call("concat", 2), &[half; 2], own, false);
            add(call("(_ sign_extend 2)", 1), &[half], own, false);
            add(call("(_ extract 2 1)", 1), &[own], half, false);
        }
        if self == List {
            add("(match #0 ((nil_ #1) ((cons_ h t) h)))".to_owned(), &[own, Sort::Int], Sort::Int, false);
        }
        if self == Memory && with_extensions {
            let lambda = "(lambda ((i Int)) (ite (< i #0) #1 (select #2 i)))";
            add(lambda.to_owned(), &[Sort::Int, Sort::Int, own], own, false);
        }
        all
    }
}

/// Whether cvc5 would refuse the problem.
pub fn has_extensions(problem: &Problem) -> bool {
    let is_extension = |node: &&Node| {
        let Head::Theory(template) = &node.head else { return false };
        !node.args.is_empty()
            && ["update-field", "as const", "lambda"].iter().any(|word| template.contains(word))
    };
    problem.nodes().iter().any(is_extension)
}

fn call(name: &str, arity: usize) -> String {
    let holes: String = (0..arity).map(|place| format!(" #{place}")).collect();
    if arity == 0 { name.to_owned() } else { format!("({name}{holes})") }
}

/// The sorts with all that they are made of.
pub fn with_parts(sorts: impl IntoIterator<Item = Sort>) -> BTreeSet<Sort> {
    let (mut pending, mut all) = (Vec::from_iter(sorts), BTreeSet::new());
    while let Some(sort) = pending.pop() {
        if let (true, Sort::Theory(sort)) = (all.insert(sort), sort) {
            pending.extend(
                sort.constructors().iter().flat_map(|constructor| constructor.1).map(|field| field.1),
            );
            pending.extend(sort.array().into_iter().flatten());
            pending.extend(match sort {
                Nibble => Some(Sort::Theory(Crumb)),
                Crumb => Some(Sort::Int),
                _ => None,
            });
        }
    }
    all
}

/// The operators on these sorts, which must come with their parts.
pub fn operations(sorts: &[Sort], with_extensions: bool, with_recursion: bool) -> Vec<Operation> {
    let mut all = Vec::new();
    for sort in sorts {
        if let Sort::Theory(sort) = sort {
            all.extend(sort.operations(with_extensions));
        }
    }
    for (name, arguments, result, _) in RECURSIVE {
        if with_recursion && arguments.iter().all(|sort| sorts.contains(sort)) {
            let template = call(name, arguments.len());
            all.push(Operation { template, arguments: arguments.to_vec(), result, is_constructor: false });
        }
    }
    all
}

/// What must stand before assertions that have these sorts.
pub fn declarations(sorts: impl IntoIterator<Item = Sort>, assertions: &str) -> String {
    let mut text = String::new();
    for sort in with_parts(sorts) {
        if let Sort::Theory(sort) = sort {
            text += &sort.declaration();
        }
    }
    for (name, .., definition) in RECURSIVE {
        if assertions.contains(&format!("({name} ")) {
            text += &format!("(define-fun-rec {name} {definition})\n");
        }
    }
    text
}
