//! Properties of the language, on seeded random models.

use std::path::Path;
use std::sync::Arc;

use proptest::prelude::*;

use super::*;
use crate::curve::Curve;
use crate::error::{Diagnostic, Place, Result, Source};
use crate::random::Seed;
use crate::skeleton::Looks;

struct NoFiles;

impl Files for NoFiles {
    fn text(&mut self, _: &Path, place: &Place) -> Result<Arc<Source>, Diagnostic> {
        Err(place.error("no files"))
    }

    fn curve(&mut self, _: &Path, place: &Place) -> Result<Curve> {
        Err(place.error("no files").into())
    }
}

fn load(text: &str) -> Result<Interpreter> {
    let grammar = parse(&Source::new("m.l", text), &ParseOptions::default(), &mut NoFiles)?;
    Ok(Interpreter::new(Arc::new(grammar), Looks::default()))
}

/// Derives on three threads, in parts of `part` modules.
fn derive(interpreter: &Interpreter, steps: usize, part: usize) -> Result<Derivation> {
    let axiom = Derivation::start(&interpreter.grammar, Seed::Own, steps, true)?;
    let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
    pool.install(|| {
        (0..steps).try_fold(axiom, |word, _| word.next_in_parts(interpreter, &[], &[], part))
    })
}

#[test]
fn printf_keeps_an_unfinished_conversion_as_it_is() {
    let interpreter = load("axiom: A\nA : {printf(\"%g up 5%\", 2);} -> B").unwrap();
    assert_eq!(derive(&interpreter, 1, usize::MAX).unwrap().printed(), "2 up 5%");
}

#[test]
fn each_module_of_a_predecessor_has_its_own_heir() {
    let interpreter = load("axiom: AABC\nAABC -> [C]+XAA").unwrap();
    let [before, after] =
        [0, 1].map(|steps| derive(&interpreter, steps, usize::MAX).unwrap().word.ids);
    assert_eq!([5, 6, 4, 1].map(|heir| after[heir]).to_vec(), before);
}

/// Words of `a`, `b` and `+`, with balanced brackets.
fn branching() -> impl Strategy<Value = String> {
    let grow = |inner: BoxedStrategy<String>| {
        let piece = prop_oneof![inner.clone(), inner.prop_map(|word| format!("[{word}]"))];
        prop::collection::vec(piece, 1..4).prop_map(|pieces| pieces.concat())
    };
    "[ab+]{1,3}".prop_recursive(3, 24, 3, grow)
}

/// The index past the branch that opens, or that goes on, at `at`.
fn close_of(word: &[u8], mut at: usize) -> usize {
    let mut depth = 0;
    while at < word.len() && (word[at] != b']' || depth > 0) {
        depth += i32::from(word[at] == b'[') - i32::from(word[at] == b']');
        at += 1;
    }
    at
}

/// Walks the word itself, as the book describes it, with `+` ignored.
fn naive_match(word: &[u8], at: usize, left: &str, right: &str) -> bool {
    let encloses = |open: usize| word[open] != b'[' || close_of(word, open + 1) > at;
    let on_path = |k: &usize| {
        word[*k].is_ascii_alphabetic()
            && (0..*k).all(|open| encloses(open) || close_of(word, open + 1) < *k)
    };
    let path: String = (0..at).filter(on_path).map(|k| char::from(word[k])).collect();
    let mut next = at + 1;
    path.ends_with(left)
        && right.bytes().all(|wanted| {
            if wanted == b']' {
                next = close_of(word, next);
            }
            while let Some(&found) =
                word.get(next).filter(|&&found| found == b'+' || (found == b'[' && wanted != b'['))
            {
                next = if found == b'[' { close_of(word, next + 1) } else { next } + 1;
            }
            next += 1;
            word.get(next - 1) == Some(&wanted)
        })
}

const FRAGMENTS: &[&str] = &[
    "\n",
    "\n",
    "\n\t",
    " ",
    "A",
    "F",
    "F(",
    "A(x)",
    "x",
    ")",
    "(",
    ",",
    "1",
    "-2.5",
    "1e308",
    "0",
    "[",
    "]",
    "{",
    "}",
    ".",
    ":",
    " -> ",
    " --> ",
    "<",
    ">",
    "*",
    "?",
    "?P(0,0)",
    "?(1)",
    "$",
    "%",
    "=",
    ";",
    "@Gs",
    "@Gc",
    "@Ge(3)",
    "{(4)",
    "@O",
    "@PD(0)",
    "~l",
    "!",
    "^",
    "/*",
    "*/",
    "//",
    "\"",
    "\\",
    "é→",
    "\naxiom: ",
    "\nlsystem: 1\n",
    "\nendlsystem\n",
    "\nhomomorphism\n",
    "\ndecomposition\nmaximum depth: 3\n",
    "\n#define ",
    "\n#if ",
    "\n#endif\n",
    "\nStart: {",
    "array ",
    "if (",
    "ran(",
    "printf(\"%",
    "\nignore: ",
    "\nconsider: ",
    "\nring Lsystem\n",
    "\ntable: ",
    "\nseed: 1\n",
    "I(?)",
    "Leaf",
];

proptest! {
    #![proptest_config(crate::seeded(200))]

    #[test]
    fn a_printed_word_parses_back_to_itself(modules in prop::collection::vec(("[A-Za-z+!&\\[\\]/]", prop::collection::vec(-1e6..1e6, 0..4), -9..4), 1..20)) {
        let module = |(letter, values, power): &(String, Vec<f64>, i32)| {
            let values: Vec<String> = values.iter().map(|value| (value * 10f64.powi(*power)).to_string()).collect();
            if values.is_empty() { letter.clone() } else { format!("{letter}({})", values.join(" , ")) }
        };
        let print = |word: &str| derive(&load(&format!("axiom: {word}")).unwrap(), 0, 1).unwrap();
        let first = print(&modules.iter().map(module).collect::<Vec<_>>().join(" "));
        let second = print(&first.to_string());
        prop_assert_eq!(first.to_string(), second.to_string());
        prop_assert_eq!(second.modules(), modules.len());
        prop_assert!(first.word.values.iter().zip(&second.word.values).all(|(a, b)| (a - b).abs() <= 1e-11 * a.abs()));
    }

    #[test]
    fn contexts_agree_with_a_naive_matcher(word in branching(), left in "[ab]{0,2}", right in "[ab]{0,2}|[ab]?\\[[ab]\\][ab]?") {
        let or_any = |context: &str| if context.is_empty() { "*".to_owned() } else { context.to_owned() };
        let model = format!("ignore: +\naxiom: {word}\n{} < a > {} -> X", or_any(&left), or_any(&right));
        let rewrite = |(at, letter): (usize, char)| if letter == 'a' && naive_match(word.as_bytes(), at, &left, &right) { 'X' } else { letter };
        prop_assert_eq!(derive(&load(&model).unwrap(), 1, 4).unwrap().to_string(), word.char_indices().map(rewrite).collect::<String>());
    }

    #[test]
    fn parallel_and_sequential_derivations_agree(axiom in branching(), first in branching(), second in branching(), part in 1..9usize) {
        let fixed = format!("a -> {first}P(1)\nb -> {second}Q(2, 3)\nP(x) -> Q(x, 1) a P(x / 3)\n+ -> *");
        let rules = if part % 2 == 0 { fixed } else { format!("a -> {first}P(ran(1)) : 2\na -> b : 1\nP(x) < b -> {second}\nP(x) > a -> D(x * 3)\ndecomposition\nD(x) : x > 1 -> P(x)D(x - 1)") };
        let interpreter = load(&format!("ignore: +\naxiom: {axiom}\n{rules}")).unwrap();
        let (parallel, sequential) = (derive(&interpreter, 3, part).unwrap(), derive(&interpreter, 3, usize::MAX).unwrap());
        prop_assert_eq!(parallel.to_string(), sequential.to_string());
        prop_assert_eq!(&parallel.word.ids, &sequential.word.ids);
        prop_assert_eq!(parallel.word.ids.iter().collect::<std::collections::HashSet<_>>().len(), parallel.modules());
    }
}

proptest! {
    #![proptest_config(crate::seeded(4000))]

    #[test]
    fn no_text_panics(start in prop::sample::select(&["", "axiom: ", "axiom: A(1)F\nA(x)", "lsystem: 1\naxiom: AF\nA --> "][..]), pieces in prop::collection::vec(prop::sample::select(FRAGMENTS), 0..12)) {
        let draw = |interpreter: Interpreter| {
            let axiom = Derivation::start(&interpreter.grammar, Seed::Own, 2, true)?;
            let word = axiom.next(&interpreter, &[], &[])?.next(&interpreter, &[], &[])?;
            Ok(crate::mesh::Mesher::new(&interpreter.looks).mesh(&word.draw(&interpreter, 2.0, true)?.skeleton, crate::mesh::Detail::FULL))
        };
        match load(&format!("{start}{}", pieces.concat())).and_then(draw) {
            Ok(mesh) => prop_assert!(bytemuck::cast_slice::<_, f32>(&mesh.vertices).iter().all(|number| number.is_finite())),
            Err(error) => prop_assert!(error.to_string().contains("m.l:")),
        }
    }
}
