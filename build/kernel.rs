//! Finds OpenCASCADE and says how to link it.

use std::path::{Path, PathBuf};
use std::{env, fs};

#[cfg(not(feature = "bundled"))]
const ADVICE: &str = "Install OpenCASCADE 7.6 to 8.0:
  Debian, Ubuntu:  sudo apt-get install libocct-data-exchange-dev libocct-modeling-algorithms-dev
  Fedora:          sudo dnf install opencascade-devel
  macOS:           brew install opencascade
or set OCCT_ROOT to the prefix that holds it, or compile it from source with `--features bundled`.
With `--no-default-features` qfiga builds without it, and reads no CAD files.";

/// The toolkits below the file readers, each before those that it needs.
const MODELING: [&str; 12] = [
    "TKXSBase",
    "TKBO",
    "TKPrim",
    "TKShHealing",
    "TKTopAlgo",
    "TKGeomAlgo",
    "TKBRep",
    "TKGeomBase",
    "TKG3d",
    "TKG2d",
    "TKMath",
    "TKernel",
];

/// An installation of OpenCASCADE.
pub struct Kernel {
    /// The folder of its headers.
    pub headers: PathBuf,
    libraries: PathBuf,
    version: (u32, u32),
}

impl Kernel {
    /// Compiles the kernel from source, unless an earlier build in this target folder has.
    #[cfg(feature = "bundled")]
    pub fn find() -> Result<Self, String> {
        let prefix = occt_sys::occt_path();
        // CMake writes its manifest last, so an interrupted build is taken up again.
        if !prefix.join("build/install_manifest.txt").exists() {
            if std::process::Command::new("cmake").arg("--version").output().is_err() {
                return Err("The `bundled` feature needs CMake: install the package `cmake`.".into());
            }
            configure_bundled(&prefix.join("build")).map_err(|fault| format!("{}: {fault}", prefix.display()))?;
            occt_sys::build_occt();
        }
        Self::under(&prefix).ok_or_else(|| format!("The build of OpenCASCADE left nothing in {}.", prefix.display()))
    }

    /// The installation under `OCCT_ROOT` if that is set, or else the first in the usual places.
    #[cfg(not(feature = "bundled"))]
    pub fn find() -> Result<Self, String> {
        println!("cargo::rerun-if-env-changed=OCCT_ROOT");
        let usual = ["/usr", "/usr/local", "/opt/homebrew", "/opt/local", "/home/linuxbrew/.linuxbrew"];
        let prefixes: Vec<PathBuf> = match env::var_os("OCCT_ROOT") {
            Some(root) => vec![root.into()],
            None => usual.map(PathBuf::from).into(),
        };
        let found: Vec<Self> = prefixes.iter().filter_map(|prefix| Self::under(prefix)).collect();
        let fault = match found.first() {
            Some(Self { version: (major, minor), headers, .. }) => {
                format!("OpenCASCADE {major}.{minor} in {} is not supported.", headers.display())
            }
            None => format!("OpenCASCADE with its data exchange module was not found under {prefixes:?}."),
        };
        let supported = found.into_iter().find(|kernel| ((7, 6)..=(8, 0)).contains(&kernel.version));
        supported.ok_or_else(|| format!("{fault}\n{ADVICE}"))
    }

    fn under(prefix: &Path) -> Option<Self> {
        let holding = |folders: &[&str], files: &[&str]| {
            let mut folders = folders.iter().map(|folder| prefix.join(folder));
            folders.find(|folder| files.iter().any(|file| folder.join(file).exists()))
        };
        let headers = holding(&["include/opencascade", "include", "inc"], &["STEPControl_Reader.hxx"])?;
        let multiarch = format!("lib/{}-linux-gnu", env::var("CARGO_CFG_TARGET_ARCH").ok()?);
        let libraries = holding(&[&multiarch, "lib64", "lib"], &["libTKernel.so", "libTKernel.dylib", "libTKernel.a"])?;
        let text = fs::read_to_string(headers.join("Standard_Version.hxx")).ok()?;
        let number = |name: &str| text.split_once(name)?.1.split_whitespace().next()?.parse().ok();
        let version = (number("#define OCC_VERSION_MAJOR")?, number("#define OCC_VERSION_MINOR")?);
        Some(Self { headers, libraries, version })
    }

    /// The file that changes when the installation does.
    pub fn version_header(&self) -> PathBuf {
        self.headers.join("Standard_Version.hxx")
    }

    /// The compiler's arguments for linking a program to the kernel. They follow the program's objects.
    pub fn link_arguments(&self, linux: bool) -> Vec<String> {
        let readers: &[&str] = match self.version {
            version if version < (7, 8) => &["TKSTEP", "TKSTEPAttr", "TKSTEP209", "TKSTEPBase", "TKIGES", "TKBool"],
            _ => &["TKDESTEP", "TKDEIGES", "TKBool"],
        };
        let toolkits = readers.iter().chain(&MODELING).map(|toolkit| format!("-l{toolkit}"));
        let mut arguments = vec![format!("-L{}", self.libraries.display())];
        if linux {
            // GNU's linker searches a static library only once, unless it is in a group.
            arguments.push("-Wl,--start-group".into());
            arguments.extend(toolkits);
            // A static TKernel needs libdl, which is part of the C library only from glibc 2.34 on.
            arguments.extend(["-Wl,--end-group".into(), "-ldl".into()]);
        } else {
            arguments.extend(toolkits);
        }
        let on_loader_path = self.libraries.starts_with("/usr/lib") || self.libraries.starts_with("/usr/lib64");
        if !on_loader_path && !cfg!(feature = "bundled") {
            arguments.push(format!("-Wl,-rpath,{}", self.libraries.display()));
            if linux {
                // The older kind of search path also serves the toolkits' own dependencies.
                arguments.push("-Wl,--disable-new-dtags".into());
            }
        }
        arguments
    }
}

/// Seeds CMake's cache, since `occt-sys` takes no options: only the two readers and what they need are compiled.
#[cfg(feature = "bundled")]
fn configure_bundled(folder: &Path) -> std::io::Result<()> {
    // The STEP toolkit includes headers of TKBinXCAF without declaring that it needs them.
    const SETTINGS: &str = "BUILD_ADDITIONAL_TOOLKITS:STRING=TKDESTEP TKDEIGES TKBO TKBinXCAF
BUILD_MODULE_DataExchange:BOOL=OFF
BUILD_MODULE_DETools:BOOL=OFF
BUILD_MODULE_ModelingAlgorithms:BOOL=OFF
BUILD_MODULE_Visualization:BOOL=OFF
BUILD_RELEASE_DISABLE_EXCEPTIONS:BOOL=OFF
CMAKE_POLICY_VERSION_MINIMUM:STRING=3.5
";
    let cache = folder.join("CMakeCache.txt");
    if cache.exists() { Ok(()) } else { fs::create_dir_all(folder).and_then(|()| fs::write(cache, SETTINGS)) }
}
