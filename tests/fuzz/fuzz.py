"""Fuzzes each reader in turn, from the tests' own sample files. What breaks one is left in build-sanitize/fuzz."""

import argparse
import fnmatch
import os
import re
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
WORK = ROOT / "build-sanitize/fuzz"
sys.path.insert(0, str(ROOT / "tests/cli"))
from sample_files import write_samples  # noqa: E402


def survives(sample, seconds):
    folder = WORK / sample.name
    corpus = folder / "corpus"
    corpus.mkdir(parents=True, exist_ok=True)
    shutil.copy(sample, corpus)
    limits = [f"-max_total_time={seconds}", "-timeout=10", "-rss_limit_mb=4000", "-malloc_limit_mb=1000000"]
    # Libraries leak when they give up on a file.
    env = {**os.environ, "SFUMATO_FUZZ_FILE": str(folder / sample.name), "ASAN_OPTIONS": "detect_leaks=0"}
    words = [ROOT / "build-sanitize/bin/fuzzer", *limits, f"-artifact_prefix={folder}/", "-print_final_stats=1", corpus]
    done = subprocess.run(words, env=env, capture_output=True, text=True, errors="replace")
    (folder / "log").write_text(done.stderr)
    runs = re.search(r"executed_units: (\d+)", done.stderr)
    verdict = "no fault" if done.returncode == 0 else f"FAULT: see {folder / 'log'}"
    print(f"{sample.name}: {runs[1] if runs else 'some'} inputs, {verdict}", flush=True)
    return done.returncode == 0


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=["*"], help="patterns such as 'scan-*.dcm'")
    parser.add_argument("--seconds", type=int, default=30, help="for each sample")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    arguments = parser.parse_args()
    shutil.rmtree(WORK / "samples", ignore_errors=True)
    samples = [s for s in write_samples(WORK / "samples") if any(fnmatch.fnmatch(s.name, n) for n in arguments.names)]
    if not samples:
        parser.error(f"no such sample in {WORK / 'samples'}")
    with ThreadPoolExecutor(arguments.jobs) as pool:
        return 0 if all(list(pool.map(lambda sample: survives(sample, arguments.seconds), samples))) else 1


if __name__ == "__main__":
    sys.exit(main())
