//! Colour, the progress line and Ctrl-C, on a pseudo-terminal.

use std::fs::File;
use std::io::Read;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};

use rustix::process::{Pid, Signal, kill_process};
use rustix::pty::{OpenptFlags, grantpt, ioctl_tiocgptpeer, openpt, unlockpt};

use super::{BINARY, ENDLESS, FLAWED, Folder, Outcome};

const ESCAPE: &str = "\x1b[";

/// Starts `command` with the stream that `attach` picks on a terminal, and gives its other end.
fn start(mut command: Command, attach: fn(&mut Command, Stdio) -> &mut Command) -> (Child, File) {
    let flags = OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC;
    let screen = openpt(flags).unwrap();
    grantpt(&screen).and_then(|()| unlockpt(&screen)).unwrap();
    let terminal = ioctl_tiocgptpeer(&screen, flags).unwrap();
    (attach(command.env("TERM", "xterm"), terminal.into()).spawn().unwrap(), screen.into())
}

/// What is shown until `enough` appears or the terminal closes.
fn watch(screen: &mut File, enough: &str) -> String {
    let (mut shown, mut buffer) = (String::new(), [0; 4096]);
    while !shown.contains(enough)
        && let Ok(count @ 1..) = screen.read(&mut buffer)
    {
        shown += &String::from_utf8_lossy(&buffer[..count]);
    }
    shown
}

#[test]
fn colour_needs_a_terminal_and_no_wish_against_it() {
    let folder = Folder::with(&[("m.sexp", FLAWED), ("bad.sexp", "(")]);
    for (no_color, is_coloured) in [("", true), ("1", false)] {
        let streams: [fn(&mut Command, Stdio) -> &mut Command; 2] =
            [Command::stdout, Command::stderr];
        for (model, attach) in ["m.sexp", "bad.sexp"].into_iter().zip(streams) {
            let mut command = folder.command(BINARY, model);
            command.env("NO_COLOR", no_color);
            let (mut child, mut screen) = start(command, attach);
            let shown = watch(&mut screen, "\0");
            child.wait().unwrap();
            assert!(shown.contains(model) && shown.contains(ESCAPE) == is_coloured, "{shown}");
        }
    }
    assert!(!folder.shapes("m.sexp").out.contains(ESCAPE));
    assert!(!folder.shapes("bad.sexp").err.contains(ESCAPE));
}

/// The command, which heeds Ctrl-C even if the tests are a script's background job.
fn interruptible(folder: &Folder, arguments: &str) -> Command {
    let mut command = folder.command("env", "--default-signal=INT");
    command.arg(BINARY).args(arguments.split_whitespace());
    command
}

/// Runs a search that does not end, and presses Ctrl-C once it shows its progress.
fn interrupted(folder: &Folder, arguments: &str) -> Outcome {
    let mut command = interruptible(folder, &format!("{arguments} -l 99999999 -b 99999"));
    command.stdout(Stdio::piped());
    let (child, mut screen) = start(command, Command::stderr);
    assert!(watch(&mut screen, " shapes, ").contains("searching: "));
    kill_process(Pid::from_child(&child), Signal::INT).unwrap();
    let rest = std::thread::spawn(move || watch(&mut screen, "\0"));
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.signal(), Some(Signal::INT.as_raw()), "{arguments}");
    Outcome { err: rest.join().unwrap(), ..output.into() }
}

#[test]
fn ctrl_c_leaves_files_as_they_were_and_ends_by_the_signal() {
    let folder = Folder::with(&[("m.sexp", ENDLESS), ("out.json", "kept"), ("j.xml", "kept")]);
    interrupted(&folder, "m.sexp -o out.json").complains("out.partial.json");
    assert!(folder.read("out.partial.json").contains("interrupted"));
    interrupted(&folder, "test --bless --junit j.xml m.sexp").prints("interrupted");
    assert!(folder.read("j.partial.xml").contains("interrupted"));
    assert_eq!([folder.read("out.json"), folder.read("j.xml")], ["kept"; 2]);
    assert!(!folder.path("m.sexp.shapes").exists());
    interrupted(&folder, "diff m.sexp m.sexp");
    interrupted(&folder, "m.sexp --split pictures");
    let mut pictures = std::fs::read_dir(folder.path("pictures")).unwrap().peekable();
    assert!(pictures.peek().is_some());
    assert!(pictures.all(|it| it.unwrap().path().to_str().unwrap().ends_with(".partial.svg")));
}

#[test]
fn a_long_search_shows_progress_and_ctrl_c_keeps_what_it_found() {
    let folder = Folder::with(&[("m.sexp", ENDLESS)]);
    let result = interrupted(&folder, "m.sexp -f json").json();
    let problem = &result["models"][0]["problems"][0];
    assert_eq!(problem["limit"]["kind"], "interrupted");
    assert!(!problem["shapes"].as_array().unwrap().is_empty());
}

#[test]
fn ctrl_c_ends_the_writing_of_a_result() {
    let model = format!(
        "(defprotocol p basic (defrole r (vars (n text)) (trace (send n))))
         (defskeleton p (vars) {})",
        "(defstrand r 1)".repeat(8)
    );
    let folder = Folder::with(&[("m.sexp", &model)]);
    let mut command = interruptible(&folder, "m.sexp -f cpsa");
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    // The result is larger than a pipe holds, so the command is still writing.
    child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    kill_process(Pid::from_child(&child), Signal::INT).unwrap();
    assert_eq!(child.wait_with_output().unwrap().status.signal(), Some(Signal::INT.as_raw()));
}
