"""A QuickFIX initiator, as a program of its own: it sends the lines that it reads, and prints what it receives."""

import os
import sys

import quickfix

settings, dictionary = quickfix.SessionSettings(sys.argv[1]), quickfix.DataDictionary(sys.argv[2])


def say(line):
    os.write(1, f"{line}\n".replace("\x01", "|").encode())


class Client(quickfix.Application):
    def onCreate(self, session):
        self.session = session

    def onLogon(self, session):
        say("logged on")

    def onLogout(self, session):
        pass

    def toAdmin(self, message, session):
        self.toApp(message, session)
        if "\x0135=3\x01" in message.toString():
            say(f"rejected {message.toString()}")

    def toApp(self, message, session):
        message.getHeader().setField(50, f"{session.getSenderCompID().getValue()}U")
        message.getHeader().setField(57, "CA")

    def fromAdmin(self, message, session):
        if "\x0135=3\x01" in message.toString():
            say(message.toString())

    def fromApp(self, message, session):
        say(message.toString())


client, store = Client(), quickfix.FileStoreFactory(settings)
initiator = quickfix.SocketInitiator(client, store, settings)
initiator.start()
for line in sys.stdin:
    text = f"8=FIX.4.4|9=0|{line.strip()}|10=000|".replace("|", "\x01")
    quickfix.Session.sendToTarget(quickfix.Message(text, dictionary, False), client.session)
    say("sent")
os._exit(0)
