//! Past each limit a model is refused, and up to it nothing overflows a test thread's stack.

use std::fs;

use super::{load, loaded, role, try_load};
use crate::load::load_file;
use crate::syntax::limits::{FILE_BYTES, INCLUDE_DEPTH, MEMBERS, NESTING, TERM_DEPTH};

#[track_caller]
fn passes_limit(text: &str, message: &str) {
    let error = try_load(text).expect_err("the model must be refused");
    assert!(error.render(false).contains(message), "no `{message}` in {error}");
}

fn nested(operator: &str, depth: usize, core: &str) -> String {
    format!("({operator} ").repeat(depth) + core + &")".repeat(depth)
}

#[test]
fn nesting() {
    let sending = |depth| role("(k akey)", &format!("(send {})", nested("invk", depth, "k")), "");
    loaded(&sending(NESTING - 4));
    passes_limit(&sending(NESTING - 3), "deeper than the limit of 200");
    passes_limit(&"(".repeat(1 << 20), "deeper than the limit of 200");
    for operator in ["hash", "rec", "mul"] {
        loaded(&role("(x rndx)", &format!("(recv {})", nested(operator, NESTING - 4, "x")), ""));
    }
    let formula = nested("or", NESTING / 2 - 5, &nested("and", NESTING / 2 - 5, "(fact f)"));
    let statement = role("(h base)", "(recv h)", &format!("(assume {formula})"));
    assert_eq!(loaded(&statement).model.protocols[0].rules.len(), 1);
}

#[test]
fn the_depth_of_a_long_concatenation() {
    let cat = |parts: usize, last: &str| format!("(cat {}{last})", "n ".repeat(parts));
    let deepest = format!(
        "(defprotocol p basic (defrole r (vars (n text) (x mesg)) (trace (recv {}))))
         (defskeleton p (vars (n text)) (defstrand r 1 (x {})) (uniq-orig n))",
        cat(TERM_DEPTH, "x"),
        cat(TERM_DEPTH, "n"),
    );
    loaded(&deepest);
    let receiving = |term: &str| role("(n text)", &format!("(recv {term})"), "");
    passes_limit(&receiving(&cat(TERM_DEPTH + 1, "n")), "deeper than the limit of 400");
    passes_limit(&receiving(&cat(300, &cat(300, "n"))), "deeper than the limit of 400");
    passes_limit(&receiving(&cat(100_000, "n")), "deeper than the limit of 400");
}

#[test]
fn macros_that_never_end() {
    passes_limit("(defmacro (m) (m)) (m)", "limit of 1000 steps");
    passes_limit("(defmacro (m x) (x x)) (m m)", "limit of 1000 steps");
    passes_limit("(defmacro (m) (cat (m))) (m)", "deeper than the limit");
    passes_limit("(defmacro (m x) (m (hash x))) (m a)", "limit");
    passes_limit("(defmacro (pick a b) b) (defmacro (m) (pick (m) (m))) (m)", "limit");
}

#[test]
fn macros_that_explode() {
    for body in ["(cat x x)", "(^ x x)"] {
        let text = format!("(defmacro (twice x) {body}) (note {})", nested("twice", 60, "a"));
        passes_limit(&text, "limit of 250000 items");
    }
    let levels = (1..60).map(|n| format!("(defmacro (m{n}) (cat (m{0}) (m{0})))", n - 1));
    passes_limit(&(levels.collect::<String>() + "(m59)"), "limit of 250000 items");
    let deep =
        format!("(defmacro (deep x) {}) {}", nested("hash", 150, "x"), nested("deep", 150, "a"));
    passes_limit(&deep, "deeper than the limit");
}

#[test]
fn the_size_of_an_exponent() {
    let power =
        |times: usize| role("(x rndx)", &format!("(recv (mul {}))", "x ".repeat(times)), "");
    loaded(&power(1 << 14));
    passes_limit(&power((1 << 14) + 1), "limit of 16384");
    let squared = format!(
        "(defskeleton one (vars (y expt)) (defstrand only 1 (x (mul {}))))",
        "y ".repeat(200)
    );
    passes_limit(&(power(200).replace("rndx", "expt") + &squared), "limit of 16384");
}

#[test]
fn the_members_of_a_form() {
    let events = |count: usize| role("(n text)", &"(send n) ".repeat(count), "");
    loaded(&events(MEMBERS));
    passes_limit(&events(MEMBERS + 1), "more events than the limit");
    let tall = format!("(defskeleton one (vars) {})", "(defstrandmax only)".repeat(11));
    passes_limit(&(events(MEMBERS) + &tall), "more nodes than the limit");
    let names: String = (0..=MEMBERS).map(|number| format!("v{number} ")).collect();
    passes_limit(&role(&format!("({names} text)"), "(send v0)", ""), "more variables");
    let strands: String = (0..=MEMBERS).map(|number| format!("(p \"only\" v{number} 1)")).collect();
    let goal = format!("(defgoal one (forall (({names} strd)) (implies (and {strands}) (false))))");
    passes_limit(&(events(1) + &goal), "more variables");
}

#[test]
fn roles_whose_unifier_would_be_huge() {
    for (count, wrap) in [(60, "(cat @ @)".to_owned()), (300, nested("hash", 100, "@"))] {
        let names: String = (0..=count).map(|number| format!("x{number} ")).collect();
        let role = |name: &str, second: &dyn Fn(usize) -> String| {
            let events: String =
                (1..=count).map(|n| format!("(recv (cat x{n} {}))", second(n))).collect();
            format!(
                "(defrole {name} (vars ({names} mesg) (l m locn)) (trace (recv x0) {events} (stor l x0) (stor m x0)))"
            )
        };
        let doubling = role("b", &|number| wrap.replace('@', &format!("x{}", number - 1)));
        let text = format!("(defprotocol p basic {} {doubling})", role("a", &|n| format!("x{n}")));
        assert!(loaded(&text).warnings.iter().any(|it| it.message().contains("too long to check")));
    }
}

#[test]
fn the_size_of_a_file() {
    let error = load("big", &vec![b' '; FILE_BYTES + 1], None, &Default::default()).unwrap_err();
    assert_eq!(error.to_string(), "big makes the model larger than the limit of 64 MiB");
}

#[test]
fn includes() {
    let dir = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| fs::write(dir.path().join(name), text).unwrap();
    let failure = |name: &str| load_file(&dir.path().join(name)).unwrap_err().to_string();
    for level in 0..=INCLUDE_DEPTH {
        write(&format!("f{level}"), &format!("(include \"f{}\")", level + 1));
    }
    write(&format!("f{}", INCLUDE_DEPTH + 1), &role("(n text)", "(send n)", ""));
    assert_eq!(load_file(&dir.path().join("f1")).unwrap().model.problems.len(), 1);
    assert!(failure("f0").contains("includes nest deeper than the limit of 16"));

    write("ping", "(include \"pong\")");
    write("pong", "(include \"./ping\")");
    assert!(failure("ping").contains("include cycle"));

    for level in 0..12 {
        write(&format!("w{level}"), &format!("(include \"w{}\")", level + 1).repeat(10));
    }
    write("w12", "");
    assert!(failure("w0").contains("more includes than the limit of 1000"));

    write("lost", "\n(include \"nowhere\")");
    assert!(failure("lost").contains("lost:2:10: cannot find the file `nowhere`"));
    assert!(failure("absent").starts_with("cannot read"));
}
