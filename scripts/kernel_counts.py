"""Prints each kernel's registers, frame and spills for sm_80: kernel_counts.py [NVCC].

It fails if those, or the fused kernel's shared loads, pass their limits.
"""

import re
import subprocess
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent

# For each byte of frame past 1024, the driver of an H100 reserves 270 kB, out of our headroom.
LARGEST_FRAME, MOST_SPILLED = 2048, 256
OPERATIONS_FOR_A_LOAD = 4

USAGE = re.compile(
    r"entry function '(\w+)'.*?(\d+) bytes stack frame, (\d+) bytes spill stores.*?(\d+) registers",
    re.DOTALL,
)


def compile_kernels(nvcc: str, source: Path, folder: str) -> str:
    flags = f"-std=c++17 -O3 -arch=sm_80 -cubin -Xptxas -v --keep -I{ROOT} -I{ROOT}/include"
    done = subprocess.run(
        [nvcc, *flags.split(), source], cwd=folder, capture_output=True, text=True, check=False
    )
    if done.returncode:
        sys.exit(done.stderr)
    return done.stderr


def plain_name(mangled: str) -> str:
    length = re.match(r"_ZL?(\d+)", mangled)
    return mangled[length.end() :][: int(length[1])] if length else mangled


def tile_loops(ptx: str) -> set[tuple[int, int]]:
    """The shared loads and the arithmetic of each basic block that reads rows in pairs."""
    return {
        (block.count("ld.shared"), len(re.findall(r"\b(?:fma|mul|add)(?:\.rn)?\.f64", block)))
        for block in re.split(r"^\$L\w+:|\bbra\b", ptx, flags=re.MULTILINE)
        if "ld.shared.v2.f64" in block
    }


def main(nvcc: str = "nvcc") -> bool:
    kernels: dict[str, list[list[int]]] = defaultdict(list)
    with tempfile.TemporaryDirectory() as folder:
        for source in sorted((ROOT / "kernels/cuda").glob("*.cu")):
            for name, *counts in USAGE.findall(compile_kernels(nvcc, source, folder)):
                kernels[plain_name(name)].append([int(count) for count in counts])
        loops = tile_loops(Path(folder, "fused.ptx").read_text())
    holds = bool(kernels and loops)
    print("| kernel | registers | frame, bytes | spilled, bytes |\n|---|---|---|---|")
    for name, forms in kernels.items():
        frame, spilled, registers = map(max, zip(*forms))
        holds &= frame <= LARGEST_FRAME and spilled <= MOST_SPILLED
        print(f"| {name} | {registers} | {frame} | {spilled} |")
    for loads, operations in sorted(loops):
        holds &= loads * OPERATIONS_FOR_A_LOAD < operations
        print(f"\nThe fused kernel's loop: {loads} shared loads, {operations} operations.")
    return holds


if __name__ == "__main__":
    sys.exit(0 if main(*sys.argv[1:]) else "A kernel is past its limits.")
