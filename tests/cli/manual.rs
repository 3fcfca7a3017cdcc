//! The tutorial does what it says, and the links of the manual lead somewhere.

use std::fs;

use super::{BINARY, Folder, Outcome, project};

/// The contents of each block in `page` that is fenced as `language`.
pub fn blocks<'a>(page: &'a str, language: &str) -> Vec<&'a str> {
    let fenced = page.split("```").skip(1).step_by(2);
    fenced.filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n')).collect()
}

#[test]
#[cfg(unix)]
fn the_tutorial_can_be_followed() {
    let page = fs::read_to_string(project().join("docs/tutorial.md")).unwrap();
    assert!(
        follow(&page, &Folder::with(&[("ns.sexp", &blocks(&page, "scheme").join("\n"))])) >= 10
    );
}

#[test]
#[cfg(unix)]
fn the_readme_shows_what_is_printed() {
    let page = fs::read_to_string(project().join("README.md")).unwrap();
    assert!(
        follow(&page, &Folder::with(&[("protocols/needham-schroeder.sexp", super::FLAWED)])) >= 1
    );
}

/// Runs the commands of a page, and gives their number. In a `console` block, `$ ` starts a command
/// and `...` stands for any lines of its output.
#[cfg(unix)]
fn follow(page: &str, folder: &Folder) -> usize {
    let directory = std::path::Path::new(BINARY).parent().unwrap().display();
    let path = format!("{directory}:{}", std::env::var("PATH").unwrap());
    let (sessions, mut status) = (format!("\n{}", blocks(page, "console").concat()), 0);
    let steps: Vec<&str> = sessions.split("\n$ ").skip(1).collect();
    for step in &steps {
        let (command, shown) = step.split_once('\n').unwrap_or((step, ""));
        let script = format!("exec 2>&1; (exit {status}); {command}");
        let output = folder.command("sh", "-c").arg(script).env("PATH", &path).output().unwrap();
        let outcome = Outcome::from(output);
        status = outcome.status.unwrap();
        if !shown.contains("...") {
            assert_eq!(outcome.out.trim_end(), shown.trim_end(), "{command}");
        }
        let mut rest = outcome.out.as_str();
        for passage in shown.split("...").map(str::trim) {
            let found = rest.split_once(passage);
            rest = found.unwrap_or_else(|| panic!("no `{passage}` in:\n{}", outcome.out)).1;
        }
    }
    steps.len()
}

#[test]
fn every_link_leads_to_a_file() {
    let docs = fs::read_dir(project().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = docs.filter(|path| path.extension().is_some_and(|it| it == "md"));
    let readme = fs::read_to_string(project().join("README.md")).unwrap();
    for page in pages.chain([project().join("README.md")]) {
        let name = page.file_name().unwrap().to_str().unwrap();
        assert!(name == "README.md" || readme.contains(&format!("(docs/{name})")), "{name}");
        for link in fs::read_to_string(&page).unwrap().split("](").skip(1) {
            let file = link.split([')', '#']).next().unwrap();
            assert!(file.contains("://") || page.with_file_name(file).exists(), "{file} in {name}");
        }
    }
}
