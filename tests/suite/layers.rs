//! The order of the modules in `src/`, and that no files import each other in a circle.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use syn::visit::{self, Visit};
use syn::{Attribute, ItemMod, ItemUse, UseTree, Visibility};

use crate::support::project;

/// A module may import only from those before it.
const LAYERS: [&str; 22] = [
    "error",
    "interrupt",
    "ranks",
    "kernels",
    "bernstein",
    "geometry",
    "moments",
    "cad",
    "slice",
    "space",
    "measure",
    "problem",
    "model",
    "physics",
    "solve",
    "system",
    "adapt",
    "post",
    "study",
    "output",
    "simulation",
    "cli",
];

/// The names from the crate's root down to a module or an item.
type Route = Vec<String>;
/// For each file, by its module, the files that define what it names.
type Graph = BTreeMap<Route, BTreeSet<Route>>;

/// What one file names.
#[derive(Default)]
struct Names {
    module: Route,
    /// Paths that it uses, as written.
    used: Vec<Route>,
    /// What it only passes on with `pub use`, by the name that it gives.
    exported: BTreeMap<String, Route>,
}

fn is_for_tests(attributes: &[Attribute]) -> bool {
    attributes.iter().any(|own| own.meta.require_list().is_ok_and(|list| list.tokens.to_string() == "test"))
}

/// The paths of a `use` tree, each with the name that it is given.
fn leaves(tree: &UseTree, stem: &[String]) -> Vec<(String, Route)> {
    let extended = |name: &syn::Ident| [stem, &[name.to_string()]].concat();
    match tree {
        UseTree::Path(path) => leaves(&path.tree, &extended(&path.ident)),
        UseTree::Name(name) => vec![(name.ident.to_string(), extended(&name.ident))],
        UseTree::Rename(rename) => vec![(rename.rename.to_string(), extended(&rename.ident))],
        UseTree::Glob(_) => vec![("*".into(), stem.to_vec())],
        UseTree::Group(group) => group.items.iter().flat_map(|item| leaves(item, stem)).collect(),
    }
}

impl Visit<'_> for Names {
    fn visit_item_use(&mut self, item: &ItemUse) {
        let leaves = leaves(&item.tree, &[]);
        match item.vis {
            Visibility::Inherited => self.used.extend(leaves.into_iter().map(|(_, path)| path)),
            _ => self.exported.extend(leaves),
        }
    }

    fn visit_item_mod(&mut self, item: &ItemMod) {
        if !is_for_tests(&item.attrs) {
            visit::visit_item_mod(self, item);
        }
    }

    fn visit_visibility(&mut self, _: &Visibility) {}

    fn visit_path(&mut self, path: &syn::Path) {
        if path.segments.len() > 1 {
            self.used.push(path.segments.iter().map(|segment| segment.ident.to_string()).collect());
        }
        visit::visit_path(self, path);
    }
}

/// The source of a crate, file by file.
#[derive(Default)]
struct Crate(BTreeMap<Route, Names>);

impl Crate {
    fn add(&mut self, module: Route, source: &str) {
        let mut names = Names { module: module.clone(), ..Names::default() };
        names.visit_file(&syn::parse_file(source).unwrap());
        self.0.insert(module, names);
    }

    fn add_folder(&mut self, folder: &Path, module: &[String]) {
        for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
            let name = path.file_stem().unwrap().to_string_lossy().into_owned();
            let own = if name == "mod" || name == "lib" { module.to_vec() } else { [module, &[name]].concat() };
            if path.is_dir() {
                self.add_folder(&path, &own);
            } else if path.extension().is_some_and(|extension| extension == "rs") && own != ["main"] {
                self.add(own, &fs::read_to_string(&path).unwrap());
            }
        }
    }

    /// The file that defines what a path names in a module, through any `pub use`. None if that is outside the crate.
    fn definition(&self, from: &[String], path: &[String]) -> Option<Route> {
        let mut module = from.to_vec();
        for (index, name) in path.iter().enumerate() {
            let child = [&module[..], std::slice::from_ref(name)].concat();
            match name.as_str() {
                "crate" => module.clear(),
                "super" => drop(module.pop()),
                "self" => {}
                _ if self.0.contains_key(&child) => module = child,
                _ => match self.0[&module].exported.get(name).filter(|source| source.len() > 1) {
                    Some(source) => return self.definition(&module, source),
                    None => return (index > 0).then_some(module),
                },
            }
        }
        Some(module)
    }

    fn graph(&self) -> Graph {
        let imports = |names: &Names| {
            // A module that is imported by name stands for itself where its items are named.
            let aliases: BTreeMap<&String, &Route> = (names.used.iter())
                .filter_map(|path| Some((path.iter().rfind(|name| *name != "self")?, path)))
                .filter(|(_, path)| matches!(path[0].as_str(), "crate" | "super"))
                .collect();
            let whole = |path: &Route| aliases.get(&path[0]).map_or(path.clone(), |alias| [alias, &path[1..]].concat());
            let files = names.used.iter().filter_map(|path| self.definition(&names.module, &whole(path)));
            files.filter(|file| *file != names.module).collect()
        };
        self.0.iter().map(|(module, names)| (module.clone(), imports(names))).collect()
    }
}

fn upward_imports(graph: &Graph) -> Vec<String> {
    let layer = |file: &Route| {
        let top = file.first()?;
        Some(LAYERS.iter().position(|layer| layer == top).unwrap_or_else(|| panic!("{top} is no layer")))
    };
    let pairs = graph.iter().flat_map(|(file, imports)| imports.iter().map(move |import| (file, import)));
    let upward = pairs.filter(|(file, import)| layer(file).is_some() && layer(import) > layer(file));
    upward.map(|(file, import)| format!("{} imports {}", file.join("/"), import.join("/"))).collect()
}

/// The shortest circle through each file that is on one.
fn circles(graph: &Graph) -> BTreeSet<String> {
    let shortest = |start: &Route| {
        let mut trails = std::collections::VecDeque::from([vec![start]]);
        let mut seen = BTreeSet::new();
        while let Some(trail) = trails.pop_front() {
            for next in &graph[trail[trail.len() - 1]] {
                if next == start {
                    let mut names: Vec<String> = trail.iter().map(|file| file.join("/")).collect();
                    let first = (0..names.len()).min_by_key(|&index| &names[index])?;
                    names.rotate_left(first);
                    return Some(names.join(" → "));
                }
                trails.extend(seen.insert(next).then(|| [&trail[..], &[next]].concat()));
            }
        }
        None
    };
    graph.keys().filter_map(shortest).collect()
}

#[test]
fn modules_import_downward_and_files_form_no_circle() {
    let mut source = Crate::default();
    source.add_folder(project("src").as_ref(), &[]);
    let graph = source.graph();
    assert!(graph[&vec!["study".to_owned(), "run".to_owned()]].contains(&vec!["model".into(), "definition".into()]));
    assert_eq!((upward_imports(&graph), circles(&graph)), Default::default());
}

#[test]
fn faults_are_found_behind_a_reexport() {
    let mut source = Crate::default();
    for (module, text) in [
        ("solve", "mod a; mod b; pub use a::A; pub use b::B;"),
        ("solve/a", "use super::B; pub struct A;"),
        ("solve/b", "pub struct B(crate::solve::A);"),
        ("physics", "use crate::solve::{self, A};"),
        ("", ""),
    ] {
        source.add(module.split_terminator('/').map(Into::into).collect(), text);
    }
    assert_eq!(upward_imports(&source.graph()), ["physics imports solve", "physics imports solve/a"]);
    assert_eq!(Vec::from_iter(circles(&source.graph())), ["solve/a → solve/b"]);
}
