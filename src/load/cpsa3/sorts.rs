//! The sorts of variables as they are declared, and what a term carries. The checker knows both
//! for certain; this is only what restating needs.

use rustc_hash::FxHashMap;

use crate::syntax::Sexp;

/// The sort of each variable in a list of declarations.
pub type Sorts<'a> = FxHashMap<&'a str, &'a str>;

/// Each variable of these declarations, with its sort.
pub fn declared(declarations: &[Sexp]) -> impl Iterator<Item = (&Sexp, &str)> {
    let split = declarations.iter().filter_map(|declaration| declaration.items().split_last());
    split.flat_map(|(sort, names)| {
        names.iter().map(|name| (name, present_name(sort.symbol().unwrap_or_default())))
    })
}

pub fn sorts(declarations: &[Sexp]) -> Sorts<'_> {
    declared(declarations).filter_map(|(name, sort)| Some((name.symbol()?, sort))).collect()
}

/// The declarations in the `vars` of a role or skeleton.
pub fn vars_of(form: &Sexp) -> &[Sexp] {
    form.args().iter().find(|clause| clause.is("vars")).map_or(&[], Sexp::args)
}

fn present_name(sort: &str) -> &str {
    match sort {
        "expn" => "rndx",
        "expr" => "expt",
        other => other,
    }
}

/// These declarations with our sorts. If `tag` is CPSA 3's, it becomes `mesg`.
pub fn redeclared(declarations: &[Sexp], has_tags: bool) -> impl Iterator<Item = Sexp> {
    declarations.iter().map(move |declaration| match declaration.items() {
        [names @ .., sort] if sort.symbol().is_some() => {
            let name = present_name(sort.symbol().unwrap_or_default());
            let sort = sort.with_symbol(if has_tags && name == "tag" { "mesg" } else { name });
            declaration.with_items(names.iter().cloned().chain([sort]))
        }
        _ => declaration.clone(),
    })
}

/// The variables and keys that can be taken out of `term`.
pub fn carried(term: &Sexp) -> Vec<&Sexp> {
    match (term.head(), term.args()) {
        (Some("cat"), parts) | (Some("enc"), [parts @ .., _]) => {
            parts.iter().flat_map(carried).collect()
        }
        _ if term.symbol().is_some() || AtomSort::of_key(term).is_some() => vec![term],
        _ => Vec::new(),
    }
}

/// The sort of an atom, with the two keys of a name told apart.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct AtomSort(String);

impl AtomSort {
    pub fn of(atom: &Sexp, sorts: &Sorts) -> Option<AtomSort> {
        let declared = atom.symbol().and_then(|name| sorts.get(name));
        declared.map(|&sort| AtomSort(sort.to_owned())).or_else(|| AtomSort::of_key(atom))
    }

    fn of_key(term: &Sexp) -> Option<AtomSort> {
        let name = match term.head()? {
            "ltk" | "bltk" => "skey",
            "invk" => "akey",
            "dhk" => "rndx",
            half @ ("pubk" | "privk") => half,
            _ => return None,
        };
        Some(AtomSort(name.to_owned()))
    }

    pub fn is(&self, sort: &str) -> bool {
        self.0 == sort
    }

    /// Whether some value is of both kinds.
    pub fn meets(&self, other: &AtomSort) -> bool {
        let includes = |wide: &AtomSort, narrow: &AtomSort| match &*wide.0 {
            "mesg" => true,
            "akey" => narrow.is("pubk") || narrow.is("privk"),
            "expt" => narrow.is("rndx"),
            _ => false,
        };
        self == other || includes(self, other) || includes(other, self)
    }
}
