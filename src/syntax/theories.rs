//! The files of `theories/`, which are part of the program so that any model can include them.

macro_rules! theories {
    ($($name:literal)*) => {
        [$(($name, include_str!(concat!("../../theories/", $name, ".sexp")))),*]
    };
}

const THEORIES: [(&str, &str); 12] = theories! {
    "aead" "aead-with-nonce-reuse" "blind-signature" "cbc" "cbc-with-prefixes" "digest"
    "digest-with-length-extension" "kem" "kem-unbound" "signature" "signature-with-key-selection"
    "signature-with-recovery"
};

/// The text of the one at `path`, or else a list of them. Nothing, if that is not in `theories/`.
pub fn find(path: &str) -> Option<Result<&'static str, String>> {
    let name = path.strip_prefix("theories/")?;
    let name = name.strip_suffix(".sexp").unwrap_or(name);
    let text = THEORIES.iter().find(|theory| theory.0 == name).map(|theory| theory.1);
    Some(text.ok_or_else(|| THEORIES.map(|theory| theory.0).join(", ")))
}
