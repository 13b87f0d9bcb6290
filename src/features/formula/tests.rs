//! Tests the reading, printing, comparison and beta reduction of formulas.

use std::hash::BuildHasher;

use fastrand::Rng;
use rustc_hash::FxBuildHasher;

use super::{Binder, Formula, FormulaKind, Operator, ValueOverflow};

#[track_caller]
fn read(text: &str) -> Formula {
    match Formula::read(text) {
        Ok((formula, _)) => formula,
        Err(error) => panic!("cannot read {text}: {}", error.message),
    }
}

fn print(formula: &Formula) -> String {
    formula.text(&[], false)
}

#[track_caller]
fn assert_same_formulas(cases: &[(&str, &str)]) {
    for &(left, right) in cases {
        assert!(read(left) == read(right), "{left} is not {right}");
    }
}

#[track_caller]
fn assert_normal_forms(cases: &[(&str, &str)]) {
    for &(text, expected) in cases {
        let found = read(text).reduced().unwrap();
        assert!(found == read(expected), "{text} gave {}", print(&found));
    }
}

#[test]
fn operators_have_the_precedence_of_logic() {
    assert_same_formulas(&[
        ("p | q & r", "p | (q & r)"),
        ("p -> q | r", "p -> (q | r)"),
        ("p <-> q -> r", "p <-> (q -> r)"),
        ("a = b & p", "(a = b) & p"),
        ("-p & q", "(-p) & q"),
    ]);
}

#[test]
fn operators_are_left_associative() {
    assert_same_formulas(&[
        ("p & q & r", "(p & q) & r"),
        ("p -> q -> r", "(p -> q) -> r"),
    ]);
}

#[test]
fn binders_have_the_narrow_scope_of_nltk() {
    assert_same_formulas(&[
        (r"\x.P(x) & Q(x)", r"(\y.P(y)) & Q(x)"),
        (r"\x.P(x)(a)", r"(\y.P(y))(a)"),
        ("all x.P(x) -> Q(x)", "(all y.P(y)) -> Q(x)"),
        ("exists x.x = a", "exists y.(y = a)"),
    ]);
}

#[test]
fn alternative_spellings_give_the_same_formula() {
    assert_same_formulas(&[
        ("p and q or not r", "p ^ q | !r"),
        ("p implies q iff r", "p => q <=> r"),
        ("a != b", "-(a == b)"),
        ("some x.forall y.R(x,y)", "exists x.all y.R(x,y)"),
        ("λx y.R(x,y)", r"\x.\y.(R(x)(y))"),
    ]);
}

#[test]
fn slots_are_numbered_by_first_occurrence() {
    let (formula, names) = Formula::read("?v(@s, ?v)").ok().unwrap();
    assert_eq!(names, ["?v", "@s"]);
    let fillers = [Formula::constant("see"), Formula::constant("kim")];
    assert_eq!(
        print(&formula.fill_slots(&fillers).unwrap()),
        "see(kim,see)"
    );
}

#[test]
fn an_error_points_at_the_unexpected_text() {
    for (text, bytes) in [
        ("", 0..0),
        ("f(a", 3..3),
        ("f(a b)", 4..5),
        ("p & & q", 4..5),
        ("p)", 1..2),
        (r"\.p", 1..2),
        (r"\x dog(x)", 3..6),
        ("(p & q)(a)", 7..10),
        ("é é", 3..5),
    ] {
        let found = Formula::read(text).err().map(|error| error.bytes);
        assert_eq!(found, Some(bytes), "{text}");
    }
}

#[test]
fn nesting_is_limited_to_200_levels() {
    let nested = |depth| format!("{}p{}", "(".repeat(depth), ")".repeat(depth));
    assert!(Formula::read(&nested(199)).is_ok());
    assert!(Formula::read(&nested(200)).is_err());
}

#[test]
fn printing_uses_the_layout_of_nltk() {
    for (text, expected) in [
        (r"\x.\y.(see(x)(y))", r"\x y.see(x,y)"),
        ("p and q and r", "(p & q & r)"),
        ("p & (q & r)", "(p & (q & r))"),
        ("forall x.(P(x) => not Q(x))", "all x.(P(x) -> -Q(x))"),
        (r"(\x.P(x))(a)", r"(\x.P(x))(a)"),
    ] {
        assert_eq!(print(&read(text)), expected);
    }
}

#[test]
fn a_predicate_that_nltk_would_read_as_an_individual_is_wrapped() {
    assert_eq!(read("p(a)").text(&[], true), r"(\F.F)(p)(a)");
    assert_eq!(read("dog(a)").text(&[], true), "dog(a)");
}

#[test]
fn an_atom_that_is_not_a_name_is_quoted_and_reads_back() {
    for (text, expected) in [
        ("kim", "kim"),
        ("New York", r#""New York""#),
        ("all", r#""all""#),
        ("a-b", r#""a-b""#),
        ("?x", r#""?x""#),
        ("", r#""""#),
    ] {
        let constant = Formula::from_atom_text(text);
        assert_eq!(print(&constant), expected);
        assert_eq!(read(expected), constant);
    }
}

/// Returns a random formula under `binders` enclosing binders. Constants and binders use the same
/// two names, so the printer must rename variables to avoid capture.
fn random_formula(rng: &mut Rng, depth: usize, binders: usize) -> Formula {
    use Operator::{And, Equals, Iff, Implies, Or};
    let name = ["x", "y"][rng.usize(..2)];
    let (kind, children) = match rng.u8(..6) {
        _ if depth == 0 && binders > 0 && rng.bool() => {
            return Formula::leaf(FormulaKind::Bound(rng.usize(..binders)));
        }
        _ if depth == 0 => return Formula::constant(name),
        0 => (
            FormulaKind::Not,
            vec![random_formula(rng, depth - 1, binders)],
        ),
        1 => (
            FormulaKind::Apply,
            Vec::from([0, depth - 1].map(|depth| random_formula(rng, depth, binders))),
        ),
        2 | 3 => (
            FormulaKind::Infix([And, Equals, Iff, Implies, Or][rng.usize(..5)]),
            Vec::from([(); 2].map(|()| random_formula(rng, depth - 1, binders))),
        ),
        _ => (
            FormulaKind::Bind([Binder::Lambda, Binder::All, Binder::Exists][rng.usize(..3)]),
            vec![random_formula(rng, depth - 1, binders + 1)],
        ),
    };
    Formula::new(kind, children, Some(name.into())).unwrap()
}

#[test]
fn a_printed_formula_reads_back_as_an_equal_formula() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..300 {
        let formula = random_formula(&mut rng, 4, 0);
        let text = print(&formula);
        assert!(read(&text) == formula, "{text}");
    }
}

#[test]
fn alpha_equivalent_formulas_are_equal_and_hash_alike() {
    for (left, right, are_equivalent) in [
        (r"\x.P(x)", r"\y.P(y)", true),
        (r"\x x.P(x)", r"\x y.P(y)", true),
        (r"\x y.R(x,y)", r"\y x.R(y,x)", true),
        (r"\x y.R(x,y)", r"\x y.R(y,x)", false),
        (r"\x.R(x,y)", r"\y.R(y,y)", false),
        ("all x.P(x)", "exists x.P(x)", false),
    ] {
        let (a, b) = (read(left), read(right));
        let have_same_hash = FxBuildHasher.hash_one(&a) == FxBuildHasher.hash_one(&b);
        let found = [a == b, a.cmp(&b).is_eq(), have_same_hash];
        assert_eq!(found, [are_equivalent; 3], "{left} and {right}");
    }
}

#[test]
fn reduction_composes_a_quantified_sentence() {
    assert_normal_forms(&[
        (
            r"(\P Q.all x.(P(x) -> Q(x)))(\x.dog(x))(\x.bark(x))",
            "all x.(dog(x) -> bark(x))",
        ),
        (
            r"(\X x.X(\y.see(x,y)))(\P.exists x.(cat(x) & P(x)))(kim)",
            "exists z.(cat(z) & see(kim,z))",
        ),
    ]);
}

#[test]
fn reduction_does_not_capture_variables() {
    assert_normal_forms(&[
        (r"(\x y.R(x,y))(y)", r"\z.R(y,z)"),
        (r"\y.((\x y.R(x,y))(y))", r"\u v.R(u,v)"),
        (r"(\x x.P(x))(a)", r"\z.P(z)"),
        (r"\z.((\x.R(x,z))(a))", r"\z.R(a,z)"),
    ]);
}

#[test]
fn printing_renames_a_variable_that_would_capture_a_constant() {
    let reduced = read(r"(\x y.R(x,y))(y)").reduced().unwrap();
    assert_eq!(print(&reduced), r"\y1.R(y,y1)");
}

#[test]
fn reduction_computes_with_church_numerals() {
    let numeral = |n: u32| {
        let n = n as usize;
        format!(r"\F x.{}x{}", "F(".repeat(n), ")".repeat(n))
    };
    for (m, n) in [(0, 1), (1, 1), (2, 3), (3, 2), (3, 3)] {
        for (operation, result) in [
            (r"\M N F x.M(F,N(F,x))", m + n),
            (r"\M N F.M(N(F))", m * n),
            (r"\M N.N(M)", u32::pow(m, n)),
        ] {
            let text = format!("({operation})({})({})", numeral(m), numeral(n));
            assert_normal_forms(&[(&text, &numeral(result))]);
        }
    }
}

const OMEGA: &str = r"(\X.X(X))(\X.X(X))";

#[test]
fn normal_order_discards_an_argument_without_a_normal_form() {
    assert_normal_forms(&[(&format!(r"(\x.a)({OMEGA})"), "a")]);
}

#[test]
fn a_formula_without_a_normal_form_is_an_error() {
    assert_eq!(read(OMEGA).reduced(), Err(ValueOverflow::NoNormalForm));
}

#[test]
fn a_discourse_representation_structure_is_not_reduced() {
    let formula = read(r"(\x.([],[dog(x)]))(a)");
    assert_eq!(formula.reduced().unwrap(), formula);
}

#[test]
fn different_formulas_with_the_same_hash_are_ordered() {
    let with_colliding_hash = |text| {
        let mut formula = read(text);
        std::sync::Arc::get_mut(&mut formula.0).unwrap().hash = 0;
        formula
    };
    for (left, right) in [("a", "b"), ("f(a)", "f(b)"), ("-p", "p & q")] {
        let (a, b) = (with_colliding_hash(left), with_colliding_hash(right));
        assert!(a.cmp(&b).is_ne(), "{left} and {right}");
        assert_eq!(a.cmp(&b), b.cmp(&a).reverse(), "{left} and {right}");
        assert!(a.cmp(&with_colliding_hash(left)).is_eq(), "{left}");
    }
}
