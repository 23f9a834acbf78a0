//! Looks for libz3 and sets `cfg(z3)` if it is there, so that a machine without it still builds.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

const LIBRARY_FILES: [&str; 4] = ["libz3.so", "libz3.dylib", "libz3.a", "libz3.lib"];

fn main() {
    println!("cargo::rustc-check-cfg=cfg(z3, fuzzing)");
    println!("cargo::rerun-if-changed=build.rs");
    for variable in ["HARRIER_REQUIRE_Z3", "Z3_LIBRARY_PATH_OVERRIDE", "PKG_CONFIG_PATH", "LIBRARY_PATH"] {
        println!("cargo::rerun-if-env-changed={variable}");
    }
    // Cargo skips the program in silence. Only who builds this package itself can have wanted it.
    if option_env!("CARGO_PRIMARY_PACKAGE").is_some() && env::var_os("CARGO_FEATURE_CLI").is_none() {
        println!("cargo::warning=building the library alone; add `--features cli` for the `harrier` program");
    }
    if env::var_os("CARGO_FEATURE_Z3").is_none() {
        return;
    }
    if let Some(folder) = given_folder() {
        // `z3-sys` adds it too, but behind the folder that pkg-config names.
        println!("cargo::rustc-link-search=native={}", folder.display());
        println!("cargo::rustc-cfg=z3");
    } else if known_to_pkg_config() || known_to_linker() {
        println!("cargo::rustc-cfg=z3");
    } else if env::var("HARRIER_REQUIRE_Z3").is_ok_and(|value| value == "1") {
        println!("cargo::error=HARRIER_REQUIRE_Z3 is set but libz3 was not found; install libz3-dev");
    } else {
        println!("cargo::warning=libz3 was not found; building with the native engine alone");
    }
}

fn given_folder() -> Option<PathBuf> {
    let folder = env::var_os("Z3_LIBRARY_PATH_OVERRIDE").map(PathBuf::from);
    folder.filter(|folder| LIBRARY_FILES.iter().any(|file| folder.join(file).exists()))
}

fn known_to_pkg_config() -> bool {
    Command::new("pkg-config").args(["--exists", "z3"]).output().is_ok_and(|output| output.status.success())
}

/// The C compiler prints a library's full path if it would find it, and else just its name.
fn known_to_linker() -> bool {
    let linker = env::var_os("RUSTC_LINKER").unwrap_or_else(|| "cc".into());
    LIBRARY_FILES.iter().any(|file| {
        Command::new(&linker).arg(format!("-print-file-name={file}")).output().is_ok_and(|output| {
            let printed = String::from_utf8_lossy(&output.stdout);
            let path = Path::new(printed.trim());
            path.is_absolute() && path.exists()
        })
    })
}
