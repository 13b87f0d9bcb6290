"""Messages that no proper client sends."""

import json
import subprocess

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


def test_a_malformed_message_gets_an_error_and_the_server_goes_on(server):
    hover = {"id": 1, "method": "textDocument/hover", "params": {}}
    assert exchange(server, hover)["error"]["code"] == -32002
    assert "capabilities" in exchange(server, {"id": "a", "method": "initialize", "params": {}})["result"]
    for sent, code, own_id in [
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
        answer = exchange(server, sent)
        assert (answer["error"]["code"], answer["id"]) == (code, own_id)
    assert exchange(server, {"method": "textDocument/didOpen", "params": 3})["method"] == "window/logMessage"
    assert exchange(server, {"id": 6, "method": "shutdown"}) == {"jsonrpc": "2.0", "id": 6, "result": None}
    assert exchange(server, hover)["error"]["code"] == -32600
    server.communicate(framed({"method": "exit"}))
    assert server.returncode == 0


@pytest.mark.parametrize("uri", ["untitled:Untitled-1", "file:///no such folder/é.cfg"])
def test_text_that_is_in_no_file_is_checked(server, uri):
    exchange(server, {"id": 1, "method": "initialize", "params": {"capabilities": {}}})
    document = {"uri": uri, "languageId": "", "version": 1, "text": "S -> N\nN -> 'a"}
    told = exchange(server, {"method": "textDocument/didOpen", "params": {"textDocument": document}})
    assert "syntax" in [it["code"] for it in told["params"]["diagnostics"]]
    server.communicate(framed({"method": "exit"}))
    assert server.returncode == 1
