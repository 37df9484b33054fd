"""ActiveMQ as the manual sets it up, on free ports of loopback; a firm's client; and the gateway as a process."""

import os
import queue
import re
import socket
import subprocess
import threading
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

import stomp
from stomp.exception import StompException

from tests import xml
from tests.postgres import free_port
from tests.processes import ROOT
from tests.storage.sites import PATIENCE, eventually

HOME = Path(os.environ.get("ACTIVEMQ_HOME", "/usr/share/activemq"))
JAR = HOME / "bin/activemq.jar"
PASSWORDS = {"console": "s3cr@t:/#?%\\c é", "alder": "alder's", "birch": "birch's"}


class Broker:
    def __init__(self, folder, changes=()):
        """`changes` replace texts of the manual's file."""
        assert JAR.exists(), f"ActiveMQ is not in {HOME}. Install it, or name its folder in ACTIVEMQ_HOME."
        self.folder, self.port, self.jms_port, self.tls_port = folder, free_port(), free_port(), free_port()
        self.url = f"stomp://console:{quote(PASSWORDS['console'], safe='')}@127.0.0.1:{self.port}"
        tls = f'<transportConnector name="tls" uri="stomp+ssl://127.0.0.1:{self.tls_port}"/>'
        own = {":61613": f":{self.port}", ":61616": f":{self.jms_port}", **dict(changes)}
        # They open in their order, and `start` waits for the last.
        own["<transportConnectors>"] = f"<transportConnectors>{tls}"
        manual = (ROOT / "docs/examples/activemq.xml").read_text()
        (folder / "activemq.xml").write_text(re.sub("|".join(own), lambda found: own[found[0]], manual))
        self.certificate = folder / "broker.pem"
        self._keytool("-genkeypair", "-keyalg", "EC", "-dname", "CN=broker", "-ext", "SAN=ip:127.0.0.1")
        self._keytool("-exportcert", "-rfc", "-file", self.certificate)

    def start(self):
        options = [f"-Dactivemq.home={HOME}", f"-Dactivemq.base={self.folder}", "-Xmx1g"]
        options += ["-Djavax.net.ssl.keyStore=keys.p12", "-Djavax.net.ssl.keyStorePassword=for-tests"]
        passwords = {f"{user.upper()}_PASSWORD": password for user, password in PASSWORDS.items()}
        with (self.folder / "log").open("a") as log:
            self.process = subprocess.Popen(
                ["java", *options, "-jar", JAR, "start", "xbean:file:activemq.xml"],
                cwd=self.folder,
                env=os.environ | passwords | {"LC_ALL": "C.UTF-8"},
                stdout=log,
                stderr=log,
            )
        eventually(self._answers)

    def kill(self):
        self.process.kill()
        self.process.wait()

    def _answers(self):
        assert self.process.poll() is None, (self.folder / "log").read_text()
        with suppress(OSError), socket.create_connection(("127.0.0.1", self.port), 1) as line:
            socket.create_connection(("127.0.0.1", self.jms_port), 1).close()
            line.sendall(b"CONNECT\nlogin:alder\npasscode:%s\n\n\0" % PASSWORDS["alder"].encode())
            return line.recv(100).startswith(b"CONNECTED")

    def _keytool(self, *arguments):
        store = "-keystore", "keys.p12", "-storepass", "for-tests", "-alias", "broker"
        subprocess.run(["keytool", *arguments, *store], cwd=self.folder, check=True, capture_output=True)


@contextmanager
def running(folder, changes=()):
    broker = Broker(folder, changes)
    try:
        broker.start()
        yield broker
    finally:
        broker.kill()


class Arrival(NamedTuple):
    headers: dict
    text: str

    @property
    def number(self):
        return int(self.message["Hdr/SeqNum"])

    @property
    def message(self):
        [message] = xml.messages_in(self.text)
        return message

    @property
    def body(self):
        """As it is stored: the line inside the root."""
        return self.text.splitlines()[2]


class Client(stomp.ConnectionListener):
    """A firm's program, on one member's queues."""

    def __init__(self, broker, member, user="console", reads=True):
        self.name, self.arrivals, self.errors = f"/queue/{member}", queue.Queue(), queue.Queue()
        self._confirmed = threading.Event()
        self.line = stomp.Connection12([("127.0.0.1", broker.port)], auto_content_length=False)
        self.line.set_listener("test", self)
        self.line.connect(user, PASSWORDS[user].replace("\\", "\\\\"), wait=True)
        self.line.transport.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        if reads:
            self.line.subscribe(f"{self.name}.OUT", "feed", "client-individual")

    def on_message(self, frame):
        self.arrivals.put(Arrival(frame.headers, frame.body))
        with suppress(StompException, OSError):
            self.line.ack(frame.headers.get("ack", ""))

    def on_receipt(self, frame):
        self._confirmed.set()

    def on_error(self, frame):
        self.errors.put(frame.headers["message"])

    def posts(self, *documents, **headers):
        """Each is a message of its own, as text or as bytes. When this returns, the broker has stored them all."""
        self._confirmed.clear()
        transaction = self.line.begin()
        for each in documents:
            length = {"content-length": len(each)} if isinstance(each, bytes) else {}
            self.line.send(f"{self.name}.IN", each, None, length | headers, persistent="true", transaction=transaction)
        self.line.commit(transaction, receipt="stored")
        assert self._confirmed.wait(PATIENCE)

    def sends(self, *messages, **headers):
        self.posts(*(xml.tag("FIXML", each) for each in messages), **headers)

    def gets(self, count=1):
        return [self.arrivals.get(timeout=PATIENCE) for _ in range(count)]

    def close(self):
        if self.line.is_connected():
            self.line.disconnect(receipt="closed")


class Gateway:
    """The command, with its log in a file."""

    def __init__(self, console, log, *arguments, **environment):
        self._log = log
        with log.open("a") as errors:
            self.process = subprocess.Popen(
                [*console.command, "queue_gateway", *arguments],
                env=console.options["env"] | environment,
                stdout=subprocess.PIPE,
                stderr=errors,
                text=True,
            )

    @property
    def log(self):
        return self._log.read_text()

    def subscribed(self):
        self.line = self.process.stdout.readline()
        assert "subscribed" in self.line, self.log
        return self

    def logs(self, words):
        eventually(lambda: words in self.log)

    def stop(self):
        """Returns its status, and what it printed after its first line."""
        self.process.terminate()
        printed, _ = self.process.communicate(timeout=PATIENCE)
        return self.process.returncode, printed

    def kill(self):
        self.process.kill()
        self.process.wait()
        self.process.stdout.close()
