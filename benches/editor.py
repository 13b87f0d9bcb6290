"""The speed of the language server and the workbench, from a change to its answer."""

import json
import os
import statistics
import subprocess
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from measure import PROGRAM, ROOT

EDITS = 15
Message = dict[str, Any]


class Server:
    def __init__(self, folder: Path) -> None:
        self.process = subprocess.Popen([PROGRAM, "lsp"], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        able = {"textDocument": {"publishDiagnostics": {"tagSupport": {"valueSet": [1]}}}}
        self.send("initialize", {"rootUri": folder.as_uri(), "capabilities": able}, id=0)

    def send(self, method: str, params: Message, **more: int) -> None:
        assert self.process.stdin
        body = json.dumps({"jsonrpc": "2.0", "method": method, "params": params, **more}).encode()
        self.process.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.process.stdin.flush()

    def open(self, path: Path) -> str:
        text = path.read_text(encoding="latin-1")
        document = {"uri": path.as_uri(), "languageId": "", "version": 0, "text": text}
        self.send("textDocument/didOpen", {"textDocument": document})
        return text

    def wait_for(self, *tests: Callable[[Message], bool]) -> None:
        assert self.process.stdout
        while tests:
            length = int(self.process.stdout.readline().split(b":")[1])
            message = json.loads(self.process.stdout.read(length + 2))
            tests = tuple(test for test in tests if not test(message))


def seconds_to_answer(grammar: Path, suite: Path, hints: int = 0) -> float:
    """Each change adds a rule with an undefined category, which the answer must name. With `hints`, all the corpora
    must be finished too, and that many counts come."""
    server = Server(suite.parent)
    line = server.open(grammar).count("\n") + 1
    server.open(suite)
    end = {"line": line + EDITS + 1, "character": 0}
    times = []
    for version in range(1, EDITS + 2):

        def is_checked(message: Message, version: int = version) -> bool:
            params = message.get("params", {})
            if params.get("uri") != grammar.as_uri() or params.get("version") != version:
                return False
            if not any(f"`Undefined{version}`" in found["message"] for found in params["diagnostics"]):
                raise SystemExit("wrong diagnostics from the language server")
            return True

        def is_counted(message: Message, version: int = version) -> bool:
            if message.get("id") == version and len(message["result"]) != hints:
                raise SystemExit("wrong hints from the language server")
            return message.get("id") == version

        began = time.perf_counter()
        change = {"range": {"start": end, "end": end}, "text": f"\nExtra -> Undefined{version}"}
        document = {"uri": grammar.as_uri(), "version": version}
        server.send("textDocument/didChange", {"textDocument": document, "contentChanges": [change]})
        if hints:
            whole = {"start": {"line": 0, "character": 0}, "end": {"line": 10_000, "character": 0}}
            server.send("textDocument/inlayHint", {"textDocument": {"uri": suite.as_uri()}, "range": whole}, id=version)
        server.wait_for(is_checked, *[is_counted] * bool(hints))
        times.append(time.perf_counter() - began)
    server.process.communicate()
    return statistics.median(times[1:])


def seconds_to_repaint() -> float:
    environment = {**os.environ, "PARSEWRIGHT": str(PROGRAM)}
    return float(subprocess.check_output(["node", ROOT / "benches/workbench.mjs"], env=environment))


def rows(data: Path, scratch: Path, yardstick: Callable[[], float] | None) -> list[dict[str, object]]:
    english = ROOT / "corpora/english"
    lines = (english / "suite.txt").read_text().splitlines()
    sentences = sum(1 for line in lines if line.strip() and line[0] not in "#[")
    whole = partial(seconds_to_answer, english / "grammar.cfg", english / "suite.txt", sentences)
    works: dict[str, Callable[[], float]] = {"english: diagnostics and all suite results": whole}
    for name, grammar in [("commandtalk", "grammars/large/commandtalk.cfg"), ("alvey", "features/alvey/alvey.fcfg")]:
        folder, source = scratch / f"{name}-project", (data / grammar).resolve()
        folder.mkdir()
        (folder / "suite.txt").write_bytes(source.with_name(f"{name}_sentences.txt").read_bytes())
        (folder / "parsewright.toml").write_text(f'grammar = "{source}"\ncorpora = ["suite.txt"]\n')
        works[f"{name}: diagnostics"] = partial(seconds_to_answer, source, folder / "suite.txt")
    works["english: a keystroke to the workbench's repainted suite"] = seconds_to_repaint
    found: list[dict[str, object]] = []
    for work, measure in works.items():
        seconds = measure()
        ratio = f"{seconds / yardstick():.3g}" if yardstick else ""
        found.append({"work": work, "median_seconds": f"{seconds:.3g}", "ratio_to_yardstick": ratio})
    return found
