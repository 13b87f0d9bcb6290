"""Measures the latency of the language server and the workbench, from an edit to the updated results."""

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
        capabilities = {"textDocument": {"publishDiagnostics": {"tagSupport": {"valueSet": [1]}}}}
        self.send("initialize", {"rootUri": folder.as_uri(), "capabilities": capabilities}, id=0)

    def send(self, method: str, params: Message, **fields: int) -> None:
        assert self.process.stdin
        body = json.dumps({"jsonrpc": "2.0", "method": method, "params": params, **fields}).encode()
        self.process.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.process.stdin.flush()

    def open(self, path: Path) -> str:
        text = path.read_text(encoding="latin-1")
        document = {"uri": path.as_uri(), "languageId": "", "version": 0, "text": text}
        self.send("textDocument/didOpen", {"textDocument": document})
        return text

    def wait_for(self, *predicates: Callable[[Message], bool]) -> None:
        assert self.process.stdout
        while predicates:
            length = int(self.process.stdout.readline().split(b":")[1])
            message = json.loads(self.process.stdout.read(length + 2))
            predicates = tuple(predicate for predicate in predicates if not predicate(message))


def seconds_to_respond(grammar: Path, suite: Path, hints: int = 0) -> float:
    """Returns the median time from an edit to its diagnostics.

    Each edit adds a rule with an undefined category, which the diagnostics must name. If `hints` is not zero, the time
    also includes parsing all the corpora, and the server must return that many inlay hints.
    """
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
            if not any(f"`Undefined{version}`" in diagnostic["message"] for diagnostic in params["diagnostics"]):
                raise SystemExit("wrong diagnostics from the language server")
            return True

        def is_counted(message: Message, version: int = version) -> bool:
            if message.get("id") == version and len(message["result"]) != hints:
                raise SystemExit("wrong hints from the language server")
            return message.get("id") == version

        start_time = time.perf_counter()
        change = {"range": {"start": end, "end": end}, "text": f"\nExtra -> Undefined{version}"}
        document = {"uri": grammar.as_uri(), "version": version}
        server.send("textDocument/didChange", {"textDocument": document, "contentChanges": [change]})
        if hints:
            whole_file = {"start": {"line": 0, "character": 0}, "end": {"line": 10_000, "character": 0}}
            server.send(
                "textDocument/inlayHint", {"textDocument": {"uri": suite.as_uri()}, "range": whole_file}, id=version
            )
        server.wait_for(is_checked, *[is_counted] * bool(hints))
        times.append(time.perf_counter() - start_time)
    server.process.communicate()
    return statistics.median(times[1:])


def seconds_to_repaint() -> float:
    environment = {**os.environ, "PARSEWRIGHT": str(PROGRAM)}
    return float(subprocess.check_output(["node", ROOT / "benches/workbench.mjs"], env=environment))


def rows(data: Path, scratch: Path, yardstick: Callable[[], float] | None) -> list[dict[str, object]]:
    english = ROOT / "corpora/english"
    lines = (english / "suite.txt").read_text().splitlines()
    sentences = sum(1 for line in lines if line.strip() and line[0] not in "#[")
    measure_english = partial(seconds_to_respond, english / "grammar.cfg", english / "suite.txt", sentences)
    measurements: dict[str, Callable[[], float]] = {"english: diagnostics and all suite results": measure_english}
    for name, grammar in [("commandtalk", "grammars/large/commandtalk.cfg"), ("alvey", "features/alvey/alvey.fcfg")]:
        folder, source = scratch / f"{name}-project", (data / grammar).resolve()
        folder.mkdir()
        (folder / "suite.txt").write_bytes(source.with_name(f"{name}_sentences.txt").read_bytes())
        (folder / "parsewright.toml").write_text(f'grammar = "{source}"\ncorpora = ["suite.txt"]\n')
        measurements[f"{name}: diagnostics"] = partial(seconds_to_respond, source, folder / "suite.txt")
    measurements["english: a keystroke to the workbench's repainted suite"] = seconds_to_repaint
    results: list[dict[str, object]] = []
    for work, measure in measurements.items():
        seconds = measure()
        ratio = f"{seconds / yardstick():.3g}" if yardstick else ""
        results.append({"work": work, "median_seconds": f"{seconds:.3g}", "ratio_to_yardstick": ratio})
    return results
