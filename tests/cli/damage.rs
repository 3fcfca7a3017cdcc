//! No command changes more of a file than it is asked to, or keeps what a limit cut short.

use std::fs;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::process::ExitStatusExt;
use std::process::Stdio;

use rustix::process::{Pid, Signal, kill_process};

use super::{BINARY, FIXED, Folder, Outcome};

fn shell(folder: &Folder, script: &str) -> Outcome {
    folder.command("sh", "-c").args([script, BINARY]).output().unwrap().into()
}

#[test]
fn fmt_tells_the_language_from_the_text() {
    let include = "secret   psk: Nonce;\n// compromised psk;\n";
    let folder = Folder::with(&[("keys.h", include), ("odd", "(a) // b c\n"), ("neither", "a (b")]);
    shell(&folder, "\"$0\" fmt <keys.h").exits(0).prints("// compromised psk;");
    folder.shapes("fmt keys.h").exits(0);
    assert!(folder.read("keys.h").ends_with("\n// compromised psk;\n"));
    folder.shapes("fmt odd neither").exits(2);
    assert_eq!([folder.read("odd"), folder.read("neither")], ["(a) // b c\n", "a (b"]);
    folder.shapes("fmt --spdl odd").exits(2);
}

#[test]
fn a_replaced_file_keeps_its_owner_mode_and_links() {
    let folder =
        Folder::with(&[("alone.sexp", "(herald   \"x\")"), ("linked.sexp", "(herald      \"x\")")]);
    fs::hard_link(folder.path("linked.sexp"), folder.path("other")).unwrap();
    let describe =
        |name| fs::metadata(folder.path(name)).map(|it| (it.uid(), it.gid(), it.mode())).unwrap();
    for name in ["alone.sexp", "linked.sexp"] {
        // Only root can give a file away.
        _ = std::os::unix::fs::chown(folder.path(name), Some(1234), Some(1234));
        fs::set_permissions(folder.path(name), fs::Permissions::from_mode(0o640)).unwrap();
        let before = describe(name);
        folder.shapes(&format!("fmt {name}")).exits(0);
        assert_eq!((describe(name), &*folder.read(name)), (before, "(herald \"x\")\n"));
    }
    assert_eq!(folder.read("other"), "(herald \"x\")\n");
}

#[test]
fn two_outputs_never_share_a_file() {
    let folder = Folder::with(&[("m.sexp", FIXED)]);
    shell(&folder, "\"$0\" m.sexp --proof out >out").exits(2).complains("the same place");
    shell(&folder, "\"$0\" test m.sexp --junit out >out").exits(2).complains("the same place");
}

#[test]
fn convert_keeps_a_comment_that_looks_like_a_mark_of_cpp() {
    let model = "# 1 \"m.spdl\" 2\n// 1 \"hello\" is sent\n# 2 \"bye\" is not\n
        protocol p(A) { role A { fresh n: Nonce; send_!1(A, A, n); claim(A, Secret, n); } }";
    let converted = Folder::with(&[("m.spdl", model)])
        .shapes("convert m.spdl")
        .prints("is sent")
        .prints("is not");
    assert!(!converted.out.contains("m.spdl"));
}

/// The search ends at once, and the proof takes seconds.
fn slow_to_prove() -> String {
    let rule = |i: usize| {
        format!("(defrule r{i} (forall ((b name)) (implies (fact f{i} b) (fact f{} b))))", i + 1)
    };
    format!(
        "(defprotocol p basic
           (defrole c (vars (b name) (n text)) (trace (send (enc n (pubk b))))
             (uniq-orig n) (facts (f0 b)) (claims (secret n (trust))))
           {} (defrule last (forall ((b name)) (implies (fact f3000 b) (non (privk b))))))",
        (0..3_000).map(rule).collect::<String>()
    )
}

#[test]
fn a_proof_that_was_cut_short_is_not_blessed() {
    let folder = Folder::with(&[("m.sexp", &slow_to_prove())]);
    folder
        .shapes("test --bless --require-checked --timeout 0.3 m.sexp")
        .exits(1)
        .prints("not blessed");
    assert!(!folder.path("m.sexp.shapes").exists());
}

#[test]
fn the_prover_obeys_the_limit_on_memory() {
    Folder::with(&[("m.sexp", &slow_to_prove())]).shapes("m.sexp -j1 --memory 1").prints("memory");
}

#[test]
fn an_unwritable_output_is_refused_before_the_search() {
    let folder = Folder::with(&[("m.sexp", &slow_to_prove())]);
    for output in ["-o /sys/out.txt", "--proof /proc/none", "--split /sys/diagrams"] {
        let refused =
            folder.shapes(&format!("m.sexp --stats {output}")).exits(2).complains("cannot write");
        assert!(refused.out.is_empty() && refused.err.lines().count() == 1, "{}", refused.err);
    }
}

#[test]
fn sigterm_leaves_a_partial_result_and_an_ignored_interrupt_stays_ignored() {
    let folder = Folder::with(&[("m.sexp", &slow_to_prove())]);
    let mut command = folder.command("sh", "-c");
    command.args(["trap '' INT; exec \"$0\" m.sexp -o out.txt", BINARY]).stderr(Stdio::piped());
    let child = command.spawn().unwrap();
    let has = |field: &str, signal: Signal| {
        let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
        let mask = status.lines().find_map(|line| line.strip_prefix(field)).unwrap();
        status.starts_with("Name:\tshapes")
            && u64::from_str_radix(mask.trim(), 16).unwrap() >> (signal.as_raw() - 1) & 1 == 1
    };
    while !has("SigCgt:", Signal::TERM) {
        std::thread::yield_now();
    }
    assert!(has("SigIgn:", Signal::INT));
    // The handler is in place a moment before its last action is.
    std::thread::sleep(std::time::Duration::from_millis(50));
    kill_process(Pid::from_child(&child), Signal::TERM).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.signal(), Some(Signal::TERM.as_raw()));
    Outcome::from(output).complains("partial");
    assert!(folder.path("out.partial.txt").exists() && !folder.path("out.txt").exists());
}

#[test]
fn too_many_automatic_claims_are_refused() {
    let role = |i: usize| {
        format!(
            "(defrole r{i} (vars (a name) (n text)) (trace (recv (cat a n)) (send (cat a n n)) (send (cat a n))))"
        )
    };
    let model = format!("(defprotocol p basic {})", (0..300).map(role).collect::<String>());
    let folder = Folder::with(&[("m.sexp", &model)]);
    folder
        .shapes_within("-v 400000", "-j1 --auto-claims m.sexp")
        .exits(2)
        .complains("limit of 10000 claims");
}
