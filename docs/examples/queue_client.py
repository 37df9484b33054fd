"""The example client of client.py, by queue. It needs stomp.py, and recovers from each of the sandbox's faults."""

import queue
import uuid
from xml.etree.ElementTree import Element, fromstring, tostring

import stomp
from client import Client, element

PATIENCE_SECONDS = 30


class QueueClient(Client, stomp.ConnectionListener):
    def __init__(self, member, host, port, user=None, password=None):
        """`member` is a house and a code, as in "CME 010"."""
        super().__init__(None, None)
        self.name = f"/queue/{member.replace(' ', '.')}"
        self.arrivals, self.early, self.new = queue.Queue(), {}, []
        self.broker = stomp.Connection12([(host, port)], auto_content_length=False)
        self.broker.set_listener("client", self)
        self.broker.connect(user, password, wait=True)
        # A real program acknowledges each message itself, once it has stored it.
        self.broker.subscribe(f"{self.name}.OUT", "feed", ack="auto")

    def on_message(self, frame):
        self.arrivals.put(fromstring(frame.body)[0])

    def send(self, xml):
        """Sends one message, as text or as an element. Waits for the first that answers it, and returns that one."""
        request = xml if isinstance(xml, Element) else fromstring(xml)
        document = tostring(element("FIXML", request, v="5.0 SP2"), "unicode")
        self.broker.send(f"{self.name}.IN", document, persistent="true", IdempotencyKey=str(uuid.uuid4()))
        while True:
            message = self.take(PATIENCE_SECONDS)
            quoted = {message.get(name) for name in ("RptRefID", "RefAllocID", "BizRejRefID")}
            if (request.get("RptID") or request.get("ID")) in quoted:
                return [message]

    def receive(self, wait=0):
        """The feed's new messages, each once and in order. If there are none, it waits up to `wait` seconds."""
        while True:
            try:
                # After a gap, the message that is missing is still to come.
                self.take(PATIENCE_SECONDS if self.early else 0 if self.new else wait)
            except queue.Empty:
                new, self.new = self.new, []
                return new

    def take(self, seconds):
        message = self.arrivals.get(timeout=seconds)
        if (number := int(message.find("Hdr").get("SeqNum"))) > self.last_read:
            self.early[number] = message
        while self.last_read + 1 in self.early:
            self.last_read += 1
            self.new.append(self.early.pop(self.last_read))
        return message

    def close(self):
        self.broker.disconnect(receipt="closed")
