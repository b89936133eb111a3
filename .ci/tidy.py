"""tidy.py BUILD_FOLDER FILE...: runs clang-tidy on the files.

Most of its time goes into the libraries' headers, so files with the same flags are joined and read
once. A batch that fails is halved until one file is left, and only that file's own run is reported.
"""
import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
LARGEST_BATCH = 25
DEFINITIONS = (r"^(?:class|struct|enum class|using) (\w+) [{:=]",
               r"^(?!using|namespace)\w[^(={\n]* (\w+)(?:\(| =|\{|;)",
               r"^template (?!<).*?(\w+)<\d>(?:::|;)")  # Instances of a class, or of its members.


@dataclass
class Batch:
    flags: list[str]
    files: list[Path] = field(default_factory=list)
    names: set[str] = field(default_factory=set)


def flags_by_file(build: Path) -> dict[Path, list[str]]:
    """A command is `COMPILER FLAGS -o OBJECT -c FILE`."""
    return {Path(entry["file"]).resolve(): shlex.split(entry["command"])[1:-4]
            for entry in json.loads((build / "compile_commands.json").read_text())}


def batches_of(files: list[Path], flags: dict[Path, list[str]]) -> list[Batch]:
    """Files that seem to define the same name are kept apart."""
    batches: list[Batch] = []
    for file in files:
        if file not in flags:
            sys.exit(f"{file} is in no target of the build")
        text = file.read_text()
        names = {name for pattern in DEFINITIONS
                 for name in re.findall(pattern, text, re.MULTILINE)}
        batch = next((batch for batch in batches if batch.flags == flags[file]
                      and len(batch.files) < LARGEST_BATCH and not batch.names & names), None)
        if batch is None:
            batch = Batch(flags[file])
            batches.append(batch)
        batch.files.append(file)
        batch.names |= names
    return sorted(batches, key=lambda batch: -len(batch.files))


def tidy(file: Path, flags: list[str]) -> subprocess.CompletedProcess[str]:
    return subprocess.run(
        ["clang-tidy", "--quiet", f"--config-file={ROOT / '.clang-tidy'}", str(file), "--", *flags],
        stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)


def passes(files: list[Path], flags: list[str]) -> bool:
    if len(files) == 1:
        done = tidy(files[0], flags)
        if done.returncode != 0:
            print(done.stdout, flush=True)
        return done.returncode == 0
    # Joined, not included: some checks look at the main file alone.
    with tempfile.NamedTemporaryFile("w", suffix=".cpp") as joined:
        print(*(file.read_text() for file in files), sep="\n", file=joined, flush=True)
        if tidy(Path(joined.name), flags).returncode == 0:
            return True
    half = len(files) // 2
    return all([passes(files[:half], flags), passes(files[half:], flags)])


def main() -> int:
    files = [Path(name).resolve() for name in sys.argv[2:]]
    batches = batches_of(files, flags_by_file(Path(sys.argv[1])))
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        verdicts = list(pool.map(lambda batch: passes(batch.files, batch.flags), batches))
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())
