//! The wrappers that need nothing but a shell. `scripts/check-callers` runs the other callers.

use super::*;

fn script(path: &str) -> Command {
    let mut command = Command::new(Path::new(ROOT).join(path));
    command.env("HARRIER", PROGRAM);
    command
}

#[test]
fn the_wrapper_for_anthem_takes_its_flags() {
    let wrapper =
        |flags: &str, input: &str| run(script("integrations/anthem/vampire").args(flags.split(' ')), input);
    wrapper("--mode casc --time_limit 60 --cores 2", THEOREM).assert_status("Theorem", 0);
    wrapper("--mode casc --time_limit 60 --cores 0", THEOREM).assert_status("Theorem", 0);
    wrapper("--time_limit 0.2", &endless_problem()).assert_status("Timeout", 1);
    let refused = wrapper("--avatar off", "");
    assert!(refused.code == 2 && refused.err.contains("--avatar"), "{refused:?}");
}

#[test]
fn the_starexec_package_runs_where_it_is_unpacked() {
    let folder = folder_with(&[
        ("library/p.ax", "fof(a, axiom, p)."),
        ("a.p", "include('p.ax'). fof(c, conjecture, p)."),
    ]);
    let made = run(script("integrations/starexec/package").current_dir(&folder).arg("solver.tgz"), "");
    assert_eq!(made.code, 0, "{made:?}");
    assert_eq!(run(Command::new("tar").current_dir(&folder).args(["xzf", "solver.tgz"]), "").code, 0);
    let mut job = Command::new(folder.path().join("bin/starexec_run_default"));
    job.env("TPTP", folder.path().join("library")).env("STAREXEC_WALLCLOCK_LIMIT", "60");
    let answer = run(job.arg(folder.path().join("a.p")), "");
    answer.assert_status("Theorem", 0);
    assert!(answer.out.contains("CNFRefutation"));
}

#[test]
fn each_configuration_for_why3_names_the_driver_from_where_its_version_looks() {
    let folder = Path::new(ROOT).join("integrations/why3");
    let others = [("harrier.conf", Path::new(ROOT)), ("harrier-1.7.conf", &folder)].map(|(file, start)| {
        let text = std::fs::read_to_string(folder.join(file)).unwrap();
        let driver = text.lines().find_map(|line| line.strip_prefix("driver = ")).unwrap();
        assert_eq!(start.join(driver.trim_matches('"')), folder.join("harrier.drv"));
        text.replace(driver, "")
    });
    assert_eq!(others[0], others[1]);
}
