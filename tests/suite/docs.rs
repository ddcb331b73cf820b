//! The examples in the README and the manual.
//!
//! A page's blocks are taken in order, in a folder that holds copies of `models` and `tests/cases`:
//! - `sh`: a line that starts with `qfiga` is run, and one that starts with `make` must name a target.
//! - `toml` whose first line is `# NAME.toml`: it is saved under that name and solved on a coarse grid.
//! - `text` directly after `sh`: each line must be in the output, with its numbers within 3%.
//!
//! Rust examples are run as documentation tests.

use std::fs;
use std::path::Path;

use crate::support::{Scratch, project};

/// The fenced blocks of a page, as language and content, and whether no prose comes before each.
fn blocks(page: &str) -> Vec<(&str, &str, bool)> {
    let parts: Vec<&str> = page.split("```").collect();
    let blocks = parts.chunks_exact(2).map(|pair| {
        let (language, content) = pair[1].split_once('\n').unwrap();
        (language, content, pair[0].trim().is_empty())
    });
    blocks.collect()
}

fn agrees(quoted: &str, printed: &str) -> bool {
    let words =
        |line| -> Vec<&str> { str::split(line, [' ', ',', '[', ']']).filter(|word| !word.is_empty()).collect() };
    let same = |(a, b): (&&str, &&str)| match (a.parse::<f64>(), b.parse::<f64>()) {
        (Ok(a), Ok(b)) => (a - b).abs() <= 0.03 * a.abs(),
        _ => a == b,
    };
    let quoted = words(quoted);
    let printed = words(printed);
    // A quotation may stop short at an ellipsis.
    let (quoted, whole) = quoted.strip_suffix(&["…"]).map_or((&quoted[..], true), |start| (start, false));
    (if whole { quoted.len() == printed.len() } else { quoted.len() <= printed.len() })
        && quoted.iter().zip(&printed).all(same)
}

/// Runs a page's examples and returns how many commands that took.
fn run_examples(name: &str) -> usize {
    let page = fs::read_to_string(project(name)).unwrap();
    let scratch = Scratch::new();
    let makefile = fs::read_to_string(project("Makefile")).unwrap();
    for folder in ["models", "tests/cases"] {
        for file in fs::read_dir(project(folder)).unwrap().flatten().filter(|file| file.path().is_file()) {
            scratch.write(&format!("{folder}/{}", file.file_name().display()), fs::read(file.path()).unwrap());
        }
    }
    let mut output = None::<String>;
    let mut commands = 0;
    for (language, content, adjacent) in blocks(&page) {
        let mut run = |words: &[&str]| {
            commands += 1;
            scratch.succeed(words).stdout
        };
        let before = output.take();
        match language {
            "sh" => {
                for line in content.lines() {
                    let words: Vec<&str> =
                        line.split_whitespace().take_while(|word| !["#", ">", "|"].contains(word)).collect();
                    match words[..] {
                        ["qfiga", ..] => output.get_or_insert_default().push_str(&run(&words[1..])),
                        ["make", target, ..] => assert!(makefile.contains(&format!("\n{target}:")), "{name}: {line}"),
                        _ => {}
                    }
                }
            }
            "toml" => {
                let heading = content.lines().next().unwrap().strip_prefix("# ").filter(|file| file.ends_with(".toml"));
                match heading {
                    Some(file) if file.starts_with("models/") => {
                        assert!(
                            scratch.read(file).ends_with(content.split_once('\n').unwrap().1),
                            "{name} misquotes {file}"
                        );
                    }
                    Some(file) => {
                        scratch.write(file, content);
                        run(&["run", file, "--no-files", "--cells", "8"]);
                    }
                    None => assert!(content.starts_with("[dependencies]"), "{name}: name this example:\n{content}"),
                }
            }
            "text" if adjacent => {
                let Some(printed) = before else { continue };
                for line in content.lines().filter(|line| !line.trim().is_empty()) {
                    assert!(printed.lines().any(|own| agrees(line, own)), "{name} quotes\n{line}\nbut got\n{printed}");
                }
            }
            _ => {}
        }
    }
    commands
}

fn pages() -> Vec<String> {
    let names =
        fs::read_dir(project("docs")).unwrap().flatten().map(|file| format!("docs/{}", file.file_name().display()));
    names.filter(|name| name.ends_with(".md")).chain(["README.md".to_owned()]).collect()
}

#[test]
fn every_example_runs() {
    assert!(pages().iter().map(|page| run_examples(page)).sum::<usize>() >= 15);
}

#[test]
fn every_link_leads_somewhere_and_the_readme_lists_every_page() {
    let readme = fs::read_to_string(project("README.md")).unwrap();
    for page in pages() {
        assert!(page == "README.md" || readme.contains(&format!("]({page})")), "{page} is not listed");
        let path = project(&page);
        let text = fs::read_to_string(&path).unwrap();
        let prose: String = text.split('`').step_by(2).collect();
        for link in prose.split("](").skip(1).map(|rest| rest.split([')', '#']).next().unwrap()) {
            assert!(link.contains("://") || Path::new(&path).parent().unwrap().join(link).exists(), "{page}: {link}");
        }
    }
}
