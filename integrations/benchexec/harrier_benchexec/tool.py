"""Tells BenchExec how to run Harrier and read its answer.

With this folder on PYTHONPATH, a benchmark definition says `tool="harrier_benchexec.tool"`.
"""

import re
from collections.abc import Sequence

from benchexec import result
from benchexec.tools.template import BaseTool2

ANSWER = re.compile(r"% SZS status (\w+) for .*|(sat|unsat|unknown)|\((error) .*")
# As in BenchExec's own modules: a TPTP problem is "true" if proved, an SMT-LIB script if satisfiable.
RESULTS: dict[str, str] = {
    **dict.fromkeys(("Theorem", "Unsatisfiable", "sat"), result.RESULT_TRUE_PROP),
    **dict.fromkeys(("CounterSatisfiable", "Satisfiable", "unsat"), result.RESULT_FALSE_PROP),
    **dict.fromkeys(("GaveUp", "unknown"), result.RESULT_UNKNOWN),
    "Timeout": result.RESULT_TIMEOUT,
    "MemoryOut": "OUT OF MEMORY",
}


class Tool(BaseTool2):  # type: ignore[misc]
    """Harrier, on TPTP and SMT-LIB problems."""

    def name(self) -> str:
        return "Harrier"

    def executable(self, tool_locator: BaseTool2.ToolLocator) -> str:
        return str(tool_locator.find_executable("harrier"))

    def version(self, executable: str) -> str:
        return str(self._version_from_tool(executable, line_prefix="harrier"))

    def cmdline(
        self, executable: str, options: Sequence[str], task: BaseTool2.Task, rlimits: BaseTool2.ResourceLimits
    ) -> list[str]:
        # A later flag overrides an earlier one, so the definition's own options come last.
        limits = ["--time-limit", str(rlimits.walltime or rlimits.cputime or 0)]
        limits += ["--cores", str(rlimits.cpu_cores or 1)]
        if rlimits.memory:
            limits += ["--memory-limit", str(rlimits.memory >> 20)]
        return [executable, *limits, *options, "--", task.single_input_file]

    def determine_result(self, run: BaseTool2.Run) -> str:
        for line in run.output:
            if match := ANSWER.fullmatch(line):
                answer = match[1] or match[2] or match[3]
                return RESULTS.get(answer, f"{result.RESULT_ERROR} ({answer})")
        return str(result.RESULT_ERROR)
