//! The sorts and operators of theories that Harrier lacks. They are read as free, so that no
//! assertion is lost. That can show a script unsatisfiable, and never satisfiable.

use dashu_int::UBig;

use super::environment::{Environment, Made};
use super::sexpr::{Fault, Kind, Sexpr};
use super::sorts::{FamilyId, Meaning, Sorts};
use super::term::{Call, TermReader};
use crate::logic::{Bank, Flags, Sort, SymbolKind, Term};
use crate::syntax::ErrorKind;

const BIT_VECTORS: &str = "bit-vectors";
const STRINGS: &str = "strings";
const SEQUENCES: &str = "sequences";
const FLOATS: &str = "floating-point numbers";
pub const POWERS: &str = "powers and transcendental functions";
const RELATIONS: &str = "special relations and cardinality constraints";

/// How the sort of an operator's result is found.
#[derive(Clone, Copy)]
enum Yields {
    Fixed(Sort),
    Named(&'static str),
    FirstArgument,
    LastArgument,
    /// By [`bit_width`].
    Bits,
    /// With the operator's two indices.
    Float,
    Element,
    Sequence,
}

const OPERATORS: &[(&str, Yields, &str)] = &[
    (
        BIT_VECTORS,
        Yields::FirstArgument,
        "bvnot bvand bvor bvxor bvnand bvnor bvxnor bvneg bvadd bvsub bvmul bvudiv bvurem bvsdiv bvsrem bvsmod \
         bvshl bvlshr bvashr rotate_left rotate_right ext_rotate_left ext_rotate_right",
    ),
    (
        BIT_VECTORS,
        Yields::Fixed(Sort::BOOL),
        "bvult bvule bvugt bvuge bvslt bvsle bvsgt bvsge bvnego bvuaddo bvsaddo bvumulo bvsmulo bvusubo bvssubo \
         bvsdivo bvumul_noovfl bvsmul_noovfl bvsmul_noudfl",
    ),
    (BIT_VECTORS, Yields::Fixed(Sort::INT), "bv2nat bv2int ubv_to_int sbv_to_int"),
    (
        BIT_VECTORS,
        Yields::Bits,
        "concat extract zero_extend sign_extend repeat bvcomp bvredand bvredor int2bv nat2bv int_to_bv",
    ),
    (
        STRINGS,
        Yields::Named("String"),
        "str.++ str.at str.substr str.replace str.replace_all str.replace_re str.replace_re_all str.from_int \
         str.from_code int.to.str char",
    ),
    (STRINGS, Yields::Fixed(Sort::INT), "str.len str.indexof str.to_int str.to.int str.to_code"),
    (
        STRINGS,
        Yields::Fixed(Sort::BOOL),
        "str.< str.<= str.prefixof str.suffixof str.contains str.in_re str.in.re str.is_digit",
    ),
    (
        STRINGS,
        Yields::Named("RegLan"),
        "str.to_re str.to.re re.none re.nostr re.all re.allchar re.++ re.union re.inter re.* re.+ re.opt re.range \
         re.comp re.complement re.diff re.loop re.^",
    ),
    (
        SEQUENCES,
        Yields::FirstArgument,
        "seq.++ seq.extract seq.at seq.replace seq.replace_all seq.update seq.rev",
    ),
    (SEQUENCES, Yields::Fixed(Sort::INT), "seq.len seq.indexof seq.last_indexof"),
    (SEQUENCES, Yields::Fixed(Sort::BOOL), "seq.contains seq.prefixof seq.suffixof"),
    (SEQUENCES, Yields::Element, "seq.nth"),
    (SEQUENCES, Yields::Sequence, "seq.unit seq.empty"),
    (
        FLOATS,
        Yields::Named("RoundingMode"),
        "RNE RNA RTP RTN RTZ roundNearestTiesToEven roundNearestTiesToAway roundTowardPositive \
         roundTowardNegative roundTowardZero",
    ),
    (
        FLOATS,
        Yields::LastArgument,
        "fp.abs fp.neg fp.add fp.sub fp.mul fp.div fp.fma fp.sqrt fp.rem fp.roundToIntegral fp.min fp.max",
    ),
    (
        FLOATS,
        Yields::Fixed(Sort::BOOL),
        "fp.leq fp.lt fp.geq fp.gt fp.eq fp.isNormal fp.isSubnormal fp.isZero fp.isInfinite fp.isNaN \
         fp.isNegative fp.isPositive",
    ),
    (FLOATS, Yields::Float, "fp to_fp to_fp_unsigned +zero -zero +oo -oo NaN"),
    (FLOATS, Yields::Bits, "fp.to_ubv fp.to_sbv"),
    (FLOATS, Yields::Fixed(Sort::REAL), "fp.to_real"),
    (POWERS, Yields::FirstArgument, "^"),
    (POWERS, Yields::Fixed(Sort::REAL), "exp sin cos tan sqrt arcsin arccos arctan real.pi"),
    (
        RELATIONS,
        Yields::Fixed(Sort::BOOL),
        "partial-order linear-order tree-order piecewise-linear-order at-most at-least pble pbge pbeq",
    ),
];

/// A foreign theory that the formula uses.
pub fn theory(bank: &Bank, formula: Term) -> Option<&'static str> {
    let is_foreign = |&term: &Term| bank.flags(term).any(Flags::FOREIGN);
    let mut path = std::iter::successors(Some(formula).filter(is_foreign), |&term| {
        bank.args(term).iter().copied().find(is_foreign)
    });
    path.find_map(|term| match bank.top_kind(term) {
        Some(SymbolKind::Foreign(theory)) => Some(theory),
        _ => bank.signature.foreign_theory(bank.sort(term)),
    })
}

/// Why a model shows nothing where this theory is used.
pub fn doubt(theory: &str) -> &'static str {
    match theory {
        BIT_VECTORS => "bit-vectors are not supported, and were treated as free",
        STRINGS => "strings are not supported, and were treated as free",
        SEQUENCES => "sequences are not supported, and were treated as free",
        FLOATS => "floating-point numbers are not supported, and were treated as free",
        POWERS => "powers and transcendental functions are not supported, and were treated as free",
        _ => "special relations and cardinality constraints are not supported, and were treated as free",
    }
}

impl Environment {
    fn foreign(
        &mut self,
        spelling: &str,
        arity: usize,
        theory: &'static str,
        width: Option<u64>,
    ) -> FamilyId {
        if let Some(&family) = self.sorts.foreign_families.get(spelling) {
            return family;
        }
        let family = self.add_family(spelling, arity, Meaning::Foreign { theory, width });
        self.sorts.foreign_families.insert(spelling.into(), family);
        family
    }

    fn bit_vectors(&mut self, width: u64) -> FamilyId {
        self.foreign(&format!("(_ BitVec {width})"), 0, BIT_VECTORS, Some(width))
    }

    fn floats(&mut self, exponent: u64, significand: u64) -> FamilyId {
        self.foreign(&format!("(_ FloatingPoint {exponent} {significand})"), 0, FLOATS, None)
    }

    fn foreign_family_named(&mut self, name: &str) -> Option<FamilyId> {
        Some(match name {
            "String" | "RegLan" => self.foreign(name, 0, STRINGS, None),
            "RegEx" => self.foreign(name, 1, STRINGS, None),
            "Seq" => self.foreign(name, 1, SEQUENCES, None),
            "RoundingMode" => self.foreign(name, 0, FLOATS, None),
            "Float16" => self.floats(5, 11),
            "Float32" => self.floats(8, 24),
            "Float64" => self.floats(11, 53),
            "Float128" => self.floats(15, 113),
            _ => return None,
        })
    }

    pub fn foreign_family(&mut self, name: &Sexpr) -> Result<FamilyId, Fault> {
        self.foreign_family_named(name.symbol()?).ok_or_else(|| undeclared_sort(name))
    }

    /// Z3's `(RegEx String)` is the standard's `RegLan`.
    pub fn is_regular_language(&self, family: FamilyId, arguments: &[Sort]) -> bool {
        let is_foreign = |name: &str, family| self.sorts.foreign_families.get(name) == Some(&family);
        matches!(arguments, [text] if is_foreign("RegEx", family)
            && self.sorts.instances.get(text).is_some_and(|text| is_foreign("String", text.family)))
    }

    pub fn regular_language(&mut self) -> Option<Sort> {
        let family = self.foreign_family_named("RegLan")?;
        self.instance(family, &[])
    }

    pub fn indexed_sort(&mut self, name: &Sexpr, indices: &[Sexpr]) -> Result<Sort, Fault> {
        let family = match (name.text, indices) {
            ("BitVec", [width]) => self.bit_vectors(width.count()?),
            ("FloatingPoint", [exponent, significand]) => {
                self.floats(exponent.count()?, significand.count()?)
            }
            _ => return Err(undeclared_sort(name)),
        };
        self.instance(family, &[]).ok_or_else(|| undeclared_sort(name))
    }

    fn width(&self, sort: Sort) -> Option<u64> {
        match self.sorts.family_of(sort)?.meaning {
            Meaning::Foreign { width, .. } => width,
            _ => None,
        }
    }

    /// `None` if the operator does not take such indices and arguments.
    fn result_sort(&mut self, name: &str, yields: Yields, indices: &[u64], sorts: &[Sort]) -> Option<Sort> {
        let widths: Option<Vec<u64>> = sorts.iter().map(|&sort| self.width(sort)).collect();
        let (family, arguments) = match (yields, indices, widths.as_deref()) {
            (Yields::Fixed(sort), ..) => return Some(sort),
            (Yields::FirstArgument, ..) => return sorts.first().copied(),
            (Yields::LastArgument, ..) => return sorts.last().copied(),
            (Yields::Element, ..) => return self.sorts.arguments(*sorts.first()?).first().copied(),
            (Yields::Named(sort), ..) => (self.foreign_family_named(sort)?, &[][..]),
            (Yields::Sequence, ..) => (self.foreign_family_named("Seq")?, sorts.get(..1)?),
            (Yields::Bits, _, widths) => {
                (self.bit_vectors(bit_width(name, indices, widths.unwrap_or(&[]))?), &[][..])
            }
            (Yields::Float, &[exponent, significand], _) => (self.floats(exponent, significand), &[][..]),
            (Yields::Float, [], Some(&[1, exponent, fraction])) => {
                (self.floats(exponent, fraction.checked_add(1)?), &[][..])
            }
            (Yields::Float, ..) => return None,
        };
        self.instance(family, arguments)
    }
}

fn bit_width(operator: &str, indices: &[u64], widths: &[u64]) -> Option<u64> {
    match (operator, indices, widths) {
        ("concat", [], [_, ..]) => widths.iter().try_fold(0u64, |sum, &width| sum.checked_add(width)),
        ("extract", &[high, low], &[width]) if low <= high && high < width => Some(high - low + 1),
        ("zero_extend" | "sign_extend", &[more], &[width]) => width.checked_add(more),
        ("repeat", &[times], &[width]) => width.checked_mul(times),
        ("bvcomp" | "bvredand" | "bvredor", [], [_, ..]) => Some(1),
        ("int2bv" | "nat2bv" | "int_to_bv" | "fp.to_ubv" | "fp.to_sbv", &[width], _) => Some(width),
        _ => None,
    }
}

fn undeclared_sort(name: &Sexpr) -> Fault {
    name.fault(ErrorKind::TypeError, format!("the sort `{}` is not declared", name.text))
}

impl TermReader<'_, '_> {
    /// `result` is the sort that `as` gave the operator.
    pub fn foreign(&mut self, call: &Call, indices: &[Sexpr], result: Option<Sort>) -> Result<Term, Fault> {
        let name = call.name.symbol()?;
        if let (Some(digits), [width], []) = (name.strip_prefix("bv"), indices, call.written) {
            return self.bit_vector(call.name, digits, 10, width.count()?);
        }
        let row = OPERATORS.iter().find(|row| row.2.split(' ').any(|known| known == name));
        let Some(&(theory, yields, _)) = row else {
            return Err(call
                .name
                .fault(ErrorKind::TypeError, format!("`{}` is not declared", call.name.text)));
        };
        let numbers: Vec<u64> = indices.iter().filter_map(|index| index.count().ok()).collect();
        let sorts: Sorts = call.args.iter().map(|&arg| self.sort_of(arg)).collect();
        let result = self.environment.result_sort(name, yields, &numbers, &sorts).or(result);
        let result = result.ok_or_else(|| {
            call.whole
                .fault(ErrorKind::TypeError, format!("`{name}` does not take these indices and arguments"))
        })?;
        let name = indices.iter().fold(name.to_owned(), |name, index| name + "_" + index.text);
        Ok(self.apply_foreign(name, theory, &call.args, result))
    }

    /// `#b101`, `#xff` or `"text"`.
    pub fn foreign_literal(&mut self, text: &Sexpr) -> Result<Term, Fault> {
        if text.kind == Kind::String {
            let sort = self.environment.result_sort("", Yields::Named("String"), &[], &[]);
            let sort = sort.ok_or_else(|| undeclared_sort(text))?;
            return Ok(self.apply_foreign(text.printable()?.to_owned(), STRINGS, &[], sort));
        }
        let (prefix, digits) = text.text.split_at("#b".len());
        let bits = if prefix == "#b" { 1 } else { 4 };
        self.bit_vector(text, digits, 1 << bits, bits * digits.len() as u64)
    }

    /// Every spelling of a value gives one constant.
    fn bit_vector(&mut self, text: &Sexpr, digits: &str, radix: u32, width: u64) -> Result<Term, Fault> {
        let is_readable =
            digits.len() <= crate::syntax::limits::MAX_DIGITS && digits.chars().all(|c| c.is_digit(radix));
        let value = is_readable.then(|| UBig::from_str_radix(digits, radix).ok()).flatten();
        let value = value.ok_or_else(|| text.expected("a bit-vector such as #b101, #xff or (_ bv5 3)"))?;
        let family = self.environment.bit_vectors(width);
        let sort = self.environment.complete_instance(family, &[], text)?;
        Ok(self.apply_foreign(format!("bv{value}"), BIT_VECTORS, &[], sort))
    }

    fn apply_foreign(&mut self, name: String, theory: &'static str, args: &[Term], result: Sort) -> Term {
        let key = (name, args.iter().map(|&arg| self.sort_of(arg)).chain([result]).collect::<Sorts>());
        let environment = &mut *self.environment;
        let symbol = environment.foreign_symbols.get(&key).copied().unwrap_or_else(|| {
            let name = environment.unique_name(&key.0);
            let symbol =
                environment.bank.signature.add_foreign_symbol(&name, &key.1[..args.len()], result, theory);
            environment.made.push(Made::ForeignSymbol(key.0.clone(), key.1.clone()));
            environment.foreign_symbols.insert(key, symbol);
            symbol
        });
        self.bank().apply(symbol, args)
    }
}
