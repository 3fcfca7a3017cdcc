//! The sources keep to the table of modules in `docs/design.md`, no files import one another in a
//! circle, and `docs/proofs.md` lists the files that the kernel uses. Tests within `src/` may use
//! anything.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use petgraph::algo::tarjan_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use proc_macro2::{TokenStream, TokenTree};

/// The text of each file, by its module: `load/check` for `src/load/check/mod.rs`.
type Sources = BTreeMap<String, String>;
type Segments = Vec<String>;

/// The paths that a file mentions.
#[derive(Default)]
struct Mentions {
    paths: Vec<Segments>,
    /// The path behind each name that it imports.
    imports: BTreeMap<String, Segments>,
    /// The functions that it offers to other files.
    offers: BTreeSet<String>,
}

impl Mentions {
    fn scan(&mut self, stream: TokenStream) {
        let tokens: Vec<TokenTree> = stream.into_iter().collect();
        let mut rest = &tokens[..];
        while let [first, after @ ..] = rest {
            rest = after;
            match first {
                TokenTree::Group(group) if is_for_tests(&group.to_string()) => {
                    let ends = |token: &TokenTree| token.to_string().starts_with([';', '{']);
                    rest = &rest[rest.iter().position(ends).map_or(rest.len(), |end| end + 1)..];
                }
                TokenTree::Group(group) => self.scan(group.stream()),
                TokenTree::Ident(word) if word == "mod" => rest = &rest[1..],
                TokenTree::Ident(word) if word == "pub" => {
                    let is_scope = matches!(rest.first(), Some(TokenTree::Group(_)));
                    rest = &rest[usize::from(is_scope)..];
                    if let [word, name, ..] = rest
                        && word.to_string() == "fn"
                    {
                        self.offers.insert(name.to_string());
                    }
                }
                TokenTree::Ident(word) if word == "use" => rest = self.import(Vec::new(), rest),
                TokenTree::Ident(word) => {
                    let mut path = vec![word.to_string()];
                    while let [a, b, TokenTree::Ident(next), after @ ..] = rest
                        && format!("{a}{b}") == "::"
                    {
                        path.push(next.to_string());
                        rest = after;
                    }
                    self.paths.push(path);
                }
                _ => {}
            }
        }
    }

    /// Reads one tree of a `use` that follows `path`, and gives what comes after it.
    fn import<'a>(&mut self, mut path: Segments, mut rest: &'a [TokenTree]) -> &'a [TokenTree] {
        let (mut name, mut is_renamed) = (None, false);
        while let [first, after @ ..] = rest {
            rest = after;
            match first {
                TokenTree::Ident(word) if word == "as" => is_renamed = true,
                TokenTree::Ident(word) if word == "self" => name = path.last().cloned(),
                TokenTree::Ident(word) => {
                    path.extend((!is_renamed).then(|| word.to_string()));
                    name = Some(word.to_string());
                }
                TokenTree::Group(group) => {
                    let tokens: Vec<TokenTree> = group.stream().into_iter().collect();
                    let mut inner = &tokens[..];
                    while !inner.is_empty() {
                        inner = self.import(path.clone(), inner);
                    }
                    name = None;
                }
                TokenTree::Punct(mark) if mark.as_char() == ':' => {}
                TokenTree::Punct(mark) if mark.as_char() == '*' => {
                    assert!(!["crate", "super"].contains(&&*path[0]), "a glob hides its imports");
                    name = None;
                }
                _ => break,
            }
        }
        self.imports.extend(name.map(|name| (name, path)));
        rest
    }
}

struct Crate(BTreeMap<String, Mentions>);

impl Crate {
    fn new(sources: &Sources) -> Self {
        let scan = |(module, text): (&String, &String)| {
            let mut mentions = Mentions::default();
            mentions.scan(text.parse().unwrap());
            (module.clone(), mentions)
        };
        Crate(sources.iter().map(scan).collect())
    }

    /// The file that defines what `path` means in `module`, through any re-exports.
    fn definer(&self, module: &str, path: &[String]) -> String {
        let [first, rest @ ..] = path else { return module.into() };
        let child = format!("{module}/{first}").trim_start_matches('/').to_owned();
        match (first.as_str(), self.0[module].imports.get(first)) {
            ("crate", _) => self.definer("", rest),
            ("self", _) => self.definer(module, rest),
            ("super", _) => self.definer(module.rsplit_once('/').map_or("", |it| it.0), rest),
            (_, Some(import)) if import[0] != *first => {
                self.definer(module, &[import, rest].concat())
            }
            (_, Some(import)) if self.0.contains_key(&child) && rest.is_empty() => {
                self.definer(&child, &import[1..])
            }
            _ if self.0.contains_key(&child) => self.definer(&child, rest),
            _ => module.into(),
        }
    }

    /// Each file with each that it uses. To re-export a name is not to use it, but a trait is used
    /// without being named, so outside a `mod.rs` every import counts.
    fn uses(&self) -> BTreeSet<(&str, &str)> {
        let mut uses = BTreeSet::new();
        for (module, Mentions { paths, imports, .. }) in &self.0 {
            let is_leaf = !self.0.keys().any(|other| other != module && is_within(other, module));
            let named = paths.iter().filter(|it| it.len() > 1 || imports.contains_key(&it[0]));
            for path in named.chain(imports.values().filter(|_| is_leaf)) {
                let (used, _) = self.0.get_key_value(&self.definer(module, path)).unwrap();
                uses.extend((used != module && !used.is_empty()).then_some((&**module, &**used)));
            }
        }
        uses
    }

    /// The files that the kernel uses, directly or not. A method is not imported, so a file is also
    /// used if it alone, of those that the kernel may use, offers a function whose name is mentioned.
    fn trusted(&self) -> BTreeSet<&str> {
        let files = || self.0.keys().map(String::as_str);
        let is_visible =
            |file: &&str| ["algebra", "model", "kernel"].iter().any(|it| is_within(file, it));
        let offerer = |name: &String| {
            let mut all =
                files().filter(is_visible).filter(|&file| self.0[file].offers.contains(name));
            all.next().filter(|_| all.next().is_none())
        };
        let (uses, mut trusted) = (self.uses(), BTreeSet::new());
        let mut waiting: Vec<&str> = files().filter(|file| is_within(file, "kernel")).collect();
        while let Some(file) = waiting.pop() {
            if trusted.insert(file) && !is_within(file, "syntax") {
                waiting.extend(uses.iter().filter(|(user, _)| *user == file).map(|(_, used)| used));
                waiting.extend(self.0[file].paths.iter().flatten().filter_map(offerer));
            }
        }
        trusted
    }

    fn circles(&self) -> Vec<Vec<&str>> {
        let files: Vec<&str> = self.0.keys().map(String::as_str).collect();
        let number = |file| files.binary_search(&file).unwrap() as u32;
        let edges = self.uses().into_iter().map(|(user, used)| (number(user), number(used)));
        let circles = tarjan_scc(&DiGraph::<(), ()>::from_edges(edges)).into_iter();
        let named = |mut circle: Vec<NodeIndex>| {
            circle.sort();
            circle.iter().map(|node| files[node.index()]).collect()
        };
        circles.filter(|circle| circle.len() > 1).map(named).collect()
    }

    /// The uses that `table` forbids: of a later row, or of a module in the row's last column.
    fn breaches(&self, table: &str) -> Vec<String> {
        let rows = table.lines().filter(|line| line.starts_with("| `"));
        let rows: Vec<Vec<&str>> = rows.map(|row| row.split(" | ").collect()).collect();
        let row_of = |module: &str| {
            let fits = |&row: &usize| quoted(rows[row][0]).any(|name| is_within(module, name));
            let row = (0..rows.len()).filter(fits).max_by_key(|&row| rows[row][0].len());
            row.unwrap_or_else(|| panic!("the table of modules lacks `{module}`"))
        };
        let is_breach = |&(user, used): &(&str, &str)| {
            let row = row_of(user);
            row_of(used) > row || quoted(rows[row][2]).any(|never| is_within(used, never))
        };
        let uses = self.uses().into_iter().filter(|(user, _)| !user.is_empty());
        uses.filter(is_breach).map(|(user, used)| format!("{user} uses {used}")).collect()
    }
}

fn is_for_tests(attribute: &str) -> bool {
    let attribute = attribute.replace(' ', "");
    attribute == "[cfg(test)]" || attribute.starts_with("[cfg(all(test,")
}

fn quoted(text: &str) -> impl Iterator<Item = &str> {
    text.split('`').skip(1).step_by(2)
}

fn is_within(module: &str, folder: &str) -> bool {
    Path::new(module).starts_with(folder)
}

fn gather(folder: &Path, module: &str, sources: &mut Sources) {
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let stem = path.file_stem().unwrap().to_str().unwrap();
        let child = format!("{module}/{stem}").trim_start_matches('/').to_owned();
        if stem == "tests" || ["main", "explorer", "samples"].contains(&&*child) {
            continue;
        } else if path.is_dir() {
            gather(&path, &child, sources);
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            let name = if ["mod", "lib"].contains(&stem) { module.to_owned() } else { child };
            sources.insert(name, fs::read_to_string(path).unwrap());
        }
    }
}

fn project() -> Crate {
    let mut sources = Sources::new();
    gather(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), "", &mut sources);
    Crate::new(&sources)
}

#[test]
fn a_module_uses_only_those_above_it() {
    let table = include_str!("../docs/design.md").split("\n## ").nth(1).unwrap();
    assert_eq!(project().breaches(table), [""; 0]);
}

#[test]
fn no_files_import_one_another_in_a_circle() {
    let project = project();
    let circles = project.circles();
    assert!(circles.is_empty(), "{circles:?}");
}

#[test]
fn the_manual_lists_the_files_that_the_kernel_uses() {
    let manual = include_str!("../docs/proofs.md").split("\n## ");
    let section = manual.into_iter().find(|it| it.starts_with("What is trusted")).unwrap();
    let (project, mut listed) = (project(), BTreeSet::new());
    for row in section.lines().filter(|line| line.starts_with("| `src/")) {
        let mut names = quoted(row.split(" | ").next().unwrap());
        let folder = &names.next().unwrap()["src/".len()..];
        let left_out: Vec<_> = names.map(|name| format!("{folder}/{name}")).collect();
        let files = project.0.keys().filter(|file| is_within(file, folder));
        listed.extend(files.filter(|file| !left_out.contains(&format!("{file}.rs"))));
    }
    // What reads the model is trusted whole, and a `mod.rs` only names the others.
    let counts = |file: &&str| {
        file.contains('/') && !["syntax", "load"].iter().any(|it| is_within(file, it))
    };
    let listed: BTreeSet<&str> = listed.into_iter().map(String::as_str).filter(counts).collect();
    let used: BTreeSet<&str> = project.trusted().into_iter().filter(counts).collect();
    assert_eq!(Vec::from_iter(used.symmetric_difference(&listed)), [&""; 0]);
}

#[test]
fn both_faults_are_found_through_re_exports() {
    let with = |first: &str| {
        let files = [
            ("", "mod low; mod high;"),
            ("low", "mod one; mod two; pub use self::{one::A, two::Inner as B};"),
            ("low/one", first),
            ("low/two", "use super::A; pub struct Inner(A);"),
            ("high", "use crate::low; pub struct C(low::B);"),
        ];
        Crate::new(&files.map(|(name, text)| (name.into(), text.into())).into())
    };
    let table = "| `low` | Job | Nothing |\n| `high` | Job | Nothing |";
    let sound = with(
        "pub struct A; #[cfg(test)] use crate::high::C; #[cfg(all(test, unix))] use super::B;",
    );
    assert!(sound.circles().is_empty() && sound.breaches(table).is_empty());
    assert_eq!(with("use super::B; pub struct A(B);").circles(), [["low/one", "low/two"]]);
    assert_eq!(with("pub struct A(crate::high::C);").breaches(table), ["low/one uses high"]);
    assert_eq!(sound.breaches(&table.replace("Nothing", "`low/two`"))[0], "high uses low/two");
}
