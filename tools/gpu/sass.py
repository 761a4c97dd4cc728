"""Reads a cubin's kernels through nvdisasm and cuobjdump."""

import re
import shutil
import subprocess
import sysconfig
from dataclasses import dataclass, field
from pathlib import Path

KINDS = {
    "FP64": r"D(ADD|MUL|FMA|SETP|MNMX)|(F2F|I2F|F2I|MUFU).*64",
    "special": r"MUFU|I2F(?!P)|F2I|F2F",
    "FP32": r"F(ADD|MUL|FMA|SETP|SEL|MNMX)|HFMA2",
    "global": r"LDG|STG|LD\b|ST\b|ATOM|RED",
    "local": r"LDL|STL",
    "shared": r"LDS|STS|SHFL|BAR",
    "control": r"BRA|BSSY|BSYNC|BREAK|CALL|RET|EXIT|NOP|WARPSYNC",
    "integer": r".",
}


@dataclass
class Instruction:
    opcode: str
    target: str | None
    """The label that it branches to."""
    origin: list[tuple[str, int]]
    """Its file and line, and those of the calls that it was inlined through."""

    @property
    def kind(self) -> str:
        return next(kind for kind, pattern in KINDS.items() if re.match(pattern, self.opcode))


@dataclass
class Kernel:
    name: str
    registers: int
    stack_bytes: int
    code: list[Instruction] = field(default_factory=list)
    labels: dict[str, int] = field(default_factory=dict)

    def loops_holding(self, opcode: str) -> list[range]:
        """From the innermost outwards."""
        loops = [
            range(self.labels[one.target], end + 1)
            for end, one in enumerate(self.code)
            if one.target in self.labels and one.target
        ]
        holding = [
            loop for loop in loops if any(self.code[i].opcode.startswith(opcode) for i in loop)
        ]
        return sorted(holding, key=len)


def output_of(tool: str, *arguments: str | Path, folder: str | None = None) -> str:
    packaged = list(Path(sysconfig.get_path("purelib")).glob(f"nvidia/*/bin/{tool}"))
    program = packaged[0] if packaged else shutil.which(tool)
    if not program:
        raise SystemExit(f"error: {tool} is missing; get it with: pip install nvidia-cuda-{tool}")
    return subprocess.run(
        [program, *arguments], cwd=folder, capture_output=True, text=True, check=True
    ).stdout


def parse(usage: str, listing: str) -> list[Kernel]:
    kernels = {
        name: Kernel(name, int(registers), int(stack))
        for name, registers, stack in re.findall(r"Function (\S+):\s+REG:(\d+) STACK:(\d+)", usage)
    }
    kernel = Kernel("", 0, 0)
    origin: list[tuple[str, int]] = []
    pending: list[tuple[str, int]] = []
    for line in listing.splitlines():
        if "//## File" in line:
            pending += [
                (file, int(number)) for file, number in re.findall(r'"([^"]+)", line (\d+)', line)
            ]
        elif match := re.match(r"\s*/\*[0-9a-f]+\*/\s+(?:@!?U?P\w+\s+)?([A-Z0-9_.]+)(.*)", line):
            origin, pending = pending or origin, []
            target = re.search(r"`\((\.L\w+)\)", match[2]) if match[1].startswith("BRA") else None
            kernel.code.append(Instruction(match[1], target[1] if target else None, origin))
        elif match := re.match(r"\.text\.(\S+):", line):
            kernel = kernels[match[1]]
        elif match := re.match(r"(\.L\w+):", line):
            kernel.labels[match[1]] = len(kernel.code)
    return list(kernels.values())


def read(cubin: Path) -> list[Kernel]:
    return parse(
        output_of("cuobjdump", "-res-usage", cubin), output_of("nvdisasm", "-c", "-gi", cubin)
    )
