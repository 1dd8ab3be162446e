"""rust-analyzer with one open file, spoken to in the Language Server Protocol."""

import itertools
import json
import os
import subprocess

# The codes by which the server asks to be asked again.
TRY_AGAIN = {-32801, -32802}


class Analyzer:
    def __init__(self, toolchain, file, text):
        project = file.parent.parent
        self.uri, self.text, self.numbers = file.as_uri(), text, itertools.count(1)
        self.server = subprocess.Popen(
            toolchain / "bin/rust-analyzer",
            cwd=project,
            env={**os.environ, "PATH": f"{toolchain / 'bin'}{os.pathsep}{os.environ['PATH']}"},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=(project / "server.log").open("w"),
        )
        self.request(
            "initialize",
            rootUri=project.as_uri(),
            capabilities={
                "experimental": {"serverStatusNotification": True},
                "textDocument": {"diagnostic": {}},
            },
            initializationOptions={"checkOnSave": False, "cachePriming": {"enable": False}},
        )
        self.write(method="initialized", params={})
        opened = {"uri": self.uri, "languageId": "rust", "version": 0, "text": text}
        self.write(method="textDocument/didOpen", params={"textDocument": opened})
        statuses = (it["params"] for it in self.messages() if it.get("method") == "experimental/serverStatus")
        status = next(it for it in statuses if it["quiescent"])
        if status["health"] != "ok":
            raise RuntimeError(status["message"])

    def close(self):
        self.request("shutdown")
        self.write(method="exit")
        self.server.wait()

    def write(self, **message):
        content = json.dumps({"jsonrpc": "2.0", **message})
        self.server.stdin.write(f"Content-Length: {len(content)}\r\n\r\n{content}".encode())
        self.server.stdin.flush()

    def messages(self):
        while header := self.server.stdout.readline():
            if header.startswith(b"Content-Length:"):
                self.server.stdout.readline()
                yield json.loads(self.server.stdout.read(int(header.split()[1])))
        raise RuntimeError("rust-analyzer has stopped; see server.log")

    def request(self, method, **params):
        while True:
            number = next(self.numbers)
            self.write(id=number, method=method, params=params or None)
            reply = next(it for it in self.messages() if it.get("id") == number and "method" not in it)
            if "error" not in reply:
                return reply["result"]
            if reply["error"]["code"] not in TRY_AGAIN:
                raise RuntimeError(reply["error"]["message"])

    def edit(self, text):
        if text != self.text:
            self.text = text
            document = {"uri": self.uri, "version": next(self.numbers)}
            change = {"textDocument": document, "contentChanges": [{"text": text}]}
            self.write(method="textDocument/didChange", params=change)

    def about(self, feature, offset=None, **params):
        """Asks about the file, or about a place in it."""
        if offset is not None:
            lines = self.text[:offset].split("\n")
            params["position"] = {"line": len(lines) - 1, "character": len(lines[-1])}
        return self.request(f"textDocument/{feature}", textDocument={"uri": self.uri}, **params)

    def line(self, place):
        return self.text.split("\n")[place["range"]["start"]["line"]].strip()

    def covered(self, place):
        start, end = place["range"]["start"], place["range"]["end"]
        return self.text.split("\n")[start["line"]][start["character"] : end["character"]]
