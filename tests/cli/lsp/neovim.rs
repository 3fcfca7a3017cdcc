//! A real client, set up by the lines of the manual.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use super::SPDL;
use crate::manual::blocks;
use crate::{BINARY, FLAWED, Folder, Outcome, edited, project};

/// Debian 12 has Neovim 0.7, which lacks this function.
const BEFORE_0_8: &str = "local started
vim.lsp.start = vim.lsp.start or function(config)
  started = started or vim.lsp.start_client(config)
  vim.lsp.buf_attach_client(0, started)
end
";

#[test]
#[ignore = "needs nvim"]
fn neovim_shows_verdicts_and_applies_fixes() {
    let page = fs::read_to_string(project().join("docs/editor.md")).unwrap();
    let model =
        edited(FLAWED, "  (non-orig", "  (comment \"𝔸 é\") (non-orig").replace('\n', "\r\n");
    let folder = Folder::with(&[
        ("init.lua", &format!("{BEFORE_0_8}{}", blocks(&page, "lua")[0])),
        ("session.lua", include_str!("session.lua")),
        ("é m.sexp", &edited(&edited(&model, "non-orig", "non-orgi"), "    (uniq", "(uniq")),
        ("m.spdl", SPDL),
        ("bin/xdg-open", "#!/bin/sh\ncp \"${1#file://}\" copy && mv copy opened.svg\n"),
    ]);
    fs::set_permissions(folder.path("bin/xdg-open"), fs::Permissions::from_mode(0o755)).unwrap();
    let (viewer, ours) = (folder.path("bin"), Path::new(BINARY).parent().unwrap());
    let path =
        format!("{}:{}:{}", viewer.display(), ours.display(), std::env::var("PATH").unwrap());
    let mut neovim = folder.command("nvim", "--headless -n -i NONE -u init.lua -S session.lua");
    let homes = ["HOME", "XDG_CACHE_HOME", "XDG_STATE_HOME"].map(|it| (it, folder.path("")));
    Outcome::from(neovim.env("PATH", path).envs(homes).output().expect("nvim runs")).exits(0);
    assert!(folder.read("opened.svg").contains("attack on resp: secret nb"));
    let model = edited(&model, ") (non-orig", ")\r\n  (non-orig");
    assert_eq!(folder.read("é m.sexp"), edited(&model, "na nb (pubk a)", "na nb b (pubk a)"));
}
