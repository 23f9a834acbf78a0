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
