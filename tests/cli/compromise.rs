//! Reveals in reports and in saved results, and `shapes strength`.

use serde_json::{Value, json};

use super::{FIXED, FLAWED, Folder, Outcome, analyze, edited};

/// The key comes from an ephemeral and a static exponent, and from both static ones.
const ONE_WAY: &str = "
(defprotocol post diffie-hellman
  (defrole poster (vars (a b name) (x rndx) (m text))
    (trace (send (cat (exp (gen) x)
      (enc m (hash (exp (exp (gen) (dhk b)) x) (exp (exp (gen) (dhk b)) (dhk a)))))))
    (uniq-gen x) (uniq-orig m)
    (claims (secret m (drop (dhk a)) (leak-after x)) (secret m))))";

fn strength(model: &str, options: &str) -> Outcome {
    Folder::with(&[("m.sexp", model)]).shapes(&format!("strength m.sexp {options}"))
}

/// Each set of the first claim, as `SECRET for ever`.
fn sets(result: &Value) -> Vec<Vec<String>> {
    let text = |value: &Value| value.as_str().unwrap().to_owned();
    let need = |need: &Value| format!("{} {}", text(&need["secret"]), text(&need["safe"]));
    let sets = result["models"][0]["claims"][0]["sets"].as_array().unwrap().iter();
    sets.map(|set| set.as_array().unwrap().iter().map(need).collect()).collect()
}

#[test]
fn an_attack_shows_each_reveal_in_its_place() {
    let out = analyze(ONE_WAY, "").exits(1).out;
    let steps = ["1. poster -> adversary", "given x, which is revealed after the run", "learns m"];
    let attack = &out[out.find("Attack on").unwrap()..];
    assert!(steps.map(|step| attack.find(step).expect(step)).is_sorted(), "{out}");
    assert!(attack.contains("given dh(a), which is revealed\n"), "{out}");
}

#[test]
fn replay_refuses_a_reveal_that_is_early_or_not_allowed() {
    let saved = analyze(ONE_WAY, "-f json").json();
    let replay = |result: String| Folder::with(&[("r.json", &result)]).shapes("replay r.json");
    replay(saved.to_string()).exits(0);
    let early = edited(&saved.to_string(), "reveal after the run", "reveal at any time");
    replay(early).exits(1).prints("does not give up x");
    replay(edited(&saved.to_string(), "(leak-after x)", "(leak-after m)")).exits(1);
    let mut unordered = saved.clone();
    let attack = &mut unordered["models"][0]["claims"][0]["attack"];
    let strands = attack["strands"].as_array().unwrap();
    let late = strands.iter().position(|it| it["role"] == "reveal after the run").unwrap();
    attack["ordering"].as_array_mut().unwrap().retain(|edge| edge["to"]["strand"] != json!(late));
    replay(unordered.to_string()).exits(1).prints("FAILED");
}

#[test]
fn a_clause_that_cannot_apply_is_refused_with_the_fix() {
    let with = |claim: &str| analyze(&edited(FIXED, "(secret na)", claim), "").exits(2);
    with("(secret na (at 3))").complains("m.sexp:").complains("its last event is `(at 2)`");
    with("(secret nb (at 0))").complains("not yet bound").complains("write `(at 1)` or later");
    with("(secret na (at 0) (drop nb))").complains("`nb` is not yet bound at position 0");
    with("(agree resp nb (at 0))").complains("`nb` is not yet bound at position 0");
    with("(secret na (at 0) (at 1))").complains("a claim has one position");
    with("(secret na (drop (dhk a)))").complains("needs the algebra `diffie-hellman`");
    with("(secret na (drop (all-exponents)))").complains("needs the algebra `diffie-hellman`");
    with("(secret na (drop (mul)))").complains("cannot be revealed");
    with("(secret na (drop nb) (leak-after nb))").complains("in both `drop` and `leak-after`");
}

#[test]
fn strength_gives_each_least_set_with_its_attacks() {
    let result = strength(ONE_WAY, "-f json").exits(0).json();
    let wanted = [["(dhk b) for ever", "x for ever"], ["(dhk b) for ever", "(dhk a) for ever"]];
    assert_eq!(sets(&result), wanted);
    let claims = result["models"][0]["claims"].as_array().unwrap();
    assert_eq!(claims.len(), 1, "the two claims differ only in what they give up");
    let verdicts = claims[0]["properties"].as_array().unwrap().iter().map(|it| &it["verdict"]);
    let verdicts: Vec<_> = verdicts.collect();
    assert_eq!(verdicts, ["violated", "violated", "holds", "holds", "violated"]);
    let number = &claims[0]["sets"][0][1]["otherwise"]["finding"];
    let mut findings = claims[0]["findings"].as_array().unwrap().iter();
    let finding = findings.find(|it| it["number"] == *number).unwrap();
    assert_eq!((&finding["drop"], &finding["leak_after"]), (&json!([]), &json!(["(dhk a)", "x"])));
    assert!(finding["attack"]["execution"].is_array());
}

#[test]
fn strength_tells_until_the_end_from_for_ever() {
    strength(FIXED, "")
        .exits(0)
        .prints("needs     sk(a) for ever [1] and sk(b) for ever [2]")
        .prints("violated  forward secrecy")
        .prints("needs     sk(a) until the run ends");
    strength(FLAWED, "").exits(1).prints("violated  with nothing revealed");
}

#[test]
fn a_role_that_names_its_actor_gives_up_that_names_keys() {
    let model = |clause: &str| {
        format!(
            "(defprotocol p basic (defrole r (vars (a b name) (m text))
               (trace (send (enc b m (pubk a)))) (uniq-orig m) {clause} (claims (secret m))))"
        )
    };
    strength(&model(""), "").exits(0).prints("give it the clause (actor NAME)");
    strength(&model("(actor a)"), "").prints("violated  resistance to key-compromise");
    strength(&model("(actor b)"), "").prints("holds     resistance to key-compromise");
}

#[test]
fn strength_does_not_round_an_unknown() {
    let cut = strength(FIXED, "--depth 1 --no-proofs").exits(3).prints("unknown");
    assert!(!cut.out.contains("holds     forward secrecy"), "{}", cut.out);
    let bare = "(defprotocol p basic (defrole r (vars (n text)) (trace (send n))))";
    strength(bare, "").exits(3).prints("no claims");
}

#[test]
fn each_cell_of_the_table_leads_to_its_attack() {
    let folder = Folder::with(&[("m.sexp", FIXED)]);
    folder.shapes("strength m.sexp -o s.html").exits(0);
    let page = folder.read("s.html");
    let table = &page[page.find("<table id=\"strength\"").unwrap()..page.find("</table>").unwrap()];
    let targets: Vec<_> =
        table.split("href=\"#").skip(1).filter_map(|it| it.split('"').next()).collect();
    assert!(targets.len() > table.matches(">violated<").count());
    assert!(targets.iter().all(|id| page.contains(&format!("<section id=\"{id}\""))));
    assert!(
        table.split("<td>").all(|cell| !cell.contains(">violated<") || cell.starts_with("<a "))
    );
    folder
        .shapes("strength m.sexp -o s.svg")
        .exits(2)
        .complains("the formats are text, json, html");
    folder.shapes("strength m.sexp -o m.sexp").exits(2).complains("would replace the input");
}
