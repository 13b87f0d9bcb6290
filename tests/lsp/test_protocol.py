"""Tests the server's life cycle, clients with few capabilities, and malformed messages."""

import json
import subprocess
import sys

import pytest
from conftest import PROGRAM


def framed(message):
    body = message if isinstance(message, bytes) else json.dumps({"jsonrpc": "2.0", **message}).encode()
    return b"Content-Length: %d\r\n\r\n%s" % (len(body), body)


def read(server):
    length = int(server.stdout.readline().split(b":")[1])
    server.stdout.readline()
    return json.loads(server.stdout.read(length))


@pytest.fixture
def server():
    with subprocess.Popen([PROGRAM, "lsp", "--stdio"], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        yield process
        process.kill()


def exchange(server, sent):
    server.stdin.write(sent if isinstance(sent, bytes) else framed(sent))
    server.stdin.flush()
    return read(server)


def test_a_malformed_message_gets_an_error_and_the_server_keeps_running(server):
    hover = {"id": 1, "method": "textDocument/hover", "params": {}}
    assert exchange(server, hover)["error"]["code"] == -32002
    assert "capabilities" in exchange(server, {"id": "a", "method": "initialize", "params": {}})["result"]
    for sent, code, expected_id in [
        (framed(b"{not json"), -32700, None),
        (framed(b'"\xff"'), -32700, None),
        (framed(b"[" * 100_000), -32700, None),
        (b"Content-Length: many\r\n\r\n", -32700, None),
        (b"Content-Length: 99999999999999\r\n\r\n", -32700, None),
        (framed(b"[]"), -32600, None),
        ({"id": 2}, -32600, 2),
        ({"id": 3, "method": 4}, -32600, 3),
        ({"id": 4, "method": "initialize"}, -32600, 4),
        (b"left over" + framed({"id": 5, "method": "what"}), -32601, 5),
        (hover, -32602, 1),
    ]:
        response = exchange(server, sent)
        assert (response["error"]["code"], response["id"]) == (code, expected_id)
    assert exchange(server, {"method": "textDocument/didOpen", "params": 3})["method"] == "window/logMessage"
    assert exchange(server, {"id": 6, "method": "shutdown"}) == {"jsonrpc": "2.0", "id": 6, "result": None}
    assert exchange(server, hover)["error"]["code"] == -32600
    server.communicate(framed({"method": "exit"}))
    assert server.returncode == 0


@pytest.mark.parametrize("uri", ["untitled:Untitled-1", "file:///no such folder/é.cfg"])
def test_text_that_is_in_no_file_is_checked(server, uri):
    exchange(server, {"id": 1, "method": "initialize", "params": {"capabilities": {}}})
    document = {"uri": uri, "languageId": "", "version": 1, "text": "S -> N\nN -> 'a"}
    notification = exchange(server, {"method": "textDocument/didOpen", "params": {"textDocument": document}})
    assert "syntax" in [diagnostic["code"] for diagnostic in notification["params"]["diagnostics"]]
    server.communicate(framed({"method": "exit"}))
    assert server.returncode == 1


@pytest.mark.parametrize("pid_source", ["processId", "--clientProcessId={}", "--clientProcessId {}"])
def test_the_server_exits_when_the_editors_process_ends(pid_source):
    with subprocess.Popen([sys.executable, "-c", "import sys; sys.stdin.read()"], stdin=subprocess.PIPE) as editor:
        flags = pid_source.format(editor.pid).split() if pid_source != "processId" else []
        with subprocess.Popen([PROGRAM, "lsp", *flags], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as server:
            try:
                params = {"processId": None if flags else editor.pid, "capabilities": {}}
                assert "result" in exchange(server, {"id": 1, "method": "initialize", "params": params})
                with pytest.raises(subprocess.TimeoutExpired):
                    server.wait(1.2)
                editor.communicate()
                assert server.wait(60) == 1
            finally:
                server.kill()


def open_grammar(server, capabilities, text):
    """Returns the server's capabilities, and a function that sends a request about the grammar."""
    server_capabilities = exchange(server, {"id": 1, "method": "initialize", "params": {"capabilities": capabilities}})
    document = {"uri": "untitled:g.fcfg", "languageId": "", "version": 1, "text": text}
    exchange(server, {"method": "textDocument/didOpen", "params": {"textDocument": document}})

    def request(method, **params):
        message = exchange(server, {"id": "own", "method": method, "params": {"textDocument": document, **params}})
        while message.get("method") == "textDocument/publishDiagnostics":
            message = read(server)
        return message

    return server_capabilities["result"]["capabilities"], request


@pytest.mark.parametrize("applies_edits", [False, True])
def test_edits_are_sent_only_to_a_client_that_applies_them(server, applies_edits):
    server_capabilities, request = open_grammar(server, {"workspace": {"applyEdit": applies_edits}}, "S -> 'a")
    assert (
        server_capabilities["codeActionProvider"] == ("executeCommandProvider" in server_capabilities) == applies_edits
    )
    position = {"line": 0, "character": 5}
    actions = request(
        "textDocument/codeAction", range={"start": position, "end": position}, context={"diagnostics": []}
    )
    assert [action["command"] for action in actions["result"]] == ["parsewright.apply"] * applies_edits
    reply = request("workspace/executeCommand", command="parsewright.apply", arguments=[{"changes": {}}])
    assert reply["method"] == "workspace/applyEdit" if applies_edits else reply["error"]["code"] == -32602


@pytest.mark.parametrize(
    ("formats", "kind"),
    [
        (None, "plaintext"),
        (["plaintext"], "plaintext"),
        (["plaintext", "markdown"], "plaintext"),
        (["html", "markdown", "plaintext"], "markdown"),
    ],
)
def test_a_hover_has_the_format_that_the_client_prefers(server, formats, kind):
    _, request = open_grammar(server, {"textDocument": {"hover": {"contentFormat": formats}}}, "S -> N_sg\nN_sg -> 'a'")
    contents = request("textDocument/hover", position={"line": 0, "character": 0})["result"]["contents"]
    assert (contents["kind"], "```" in contents["value"]) == (kind, kind == "markdown")
    assert kind == "markdown" or "\\" not in contents["value"]


@pytest.mark.parametrize(("kinds", "expected"), [({}, 12), ({"valueSet": list(range(1, 26))}, 20)])
def test_completion_uses_only_kinds_that_the_client_knows(server, kinds, expected):
    capabilities = {"textDocument": {"completion": {"completionItemKind": kinds}}}
    _, request = open_grammar(server, capabilities, "S -> N[NUM=]\nN[NUM=sg] -> 'a'")
    items = request("textDocument/completion", position={"line": 0, "character": 11})["result"]["items"]
    assert [(item["label"], item["kind"]) for item in items] == [("sg", expected)]
