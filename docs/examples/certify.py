"""Takes the example client through a run. It writes each request from the values of the run's next step."""

from client import element, party

SIDES, ORIGINS = {"buy": 1, "sell": 2}, {"customer": 1, "house": 2}
TRADE_TYPES = {"regular": 0, "block": 1, "efp": 2, "transfer": 3}
GIVE_UPS = {"undirected": 1, "directed": 2}
# TransTyp and RptTyp.
ABOUT_A_TRADE = {
    **dict.fromkeys(["update", "mark", "average"], (2, 0)),
    **dict.fromkeys(["claim", "accept"], (2, 2)),
    **dict.fromkeys(["reject", "challenge"], (2, 3)),
    "cancel": (1, 0),
}
# TransTyp and Typ.
INSTRUCTIONS = {
    "complete-group": (1, 13),
    "reopen-group": (1, 15),
    "cancel-group": (2, 16),
    "allocate": (0, 17),
    "cancel-allocation": (2, 17),
    "claim-allocation": (0, 18),
    "refuse-allocation": (0, 19),
    "ask-reversal": (0, 20),
    "accept-reversal": (0, 21),
    "refuse-reversal": (0, 22),
    "sub-allocate": (0, 23),
}


def follow(client, look):
    """`look` gets the run from the sandbox. This returns it once it has ended, or waits for a clerk."""
    reports = {}
    while (step := (run := look())["next"]) and step["by"] == "client":
        does, values = step["does"], step["values"]
        messages = client.receive()
        while client.last_read < step["last_message"]:  # By queue, some may still be on their way.
            messages += client.receive(wait=1)
        reports |= {each.get("TrdID"): each for each in messages if each.get("TrdRptStat") == "0"}
        if does in ABOUT_A_TRADE:
            client.send(about_a_trade(client, reports[values["trade_id"]], does, values))
        elif does in INSTRUCTIONS:
            client.send(instruction(client, does, values))
        elif does != "read":
            client.send({"submit": transfer, "report": execution, "break": cancellation}[does](client, values))
    return run


def about_a_trade(client, report, does, values):
    transaction, purpose = ABOUT_A_TRADE[does]
    request = client.about(report, TransTyp=transaction, RptTyp=purpose)
    change(request, LastQty=values.get("lots"), LastPx=values.get("price"), Txt=values.get("note"))
    side = request.find("RptSide")
    change(side, AllocInd=GIVE_UPS.get(values.get("give_up")))
    if values.get("average"):
        change(request if values["house"] == "ICE" else side, AvgPxInd=1, AvgPxGrpID=values["average_id"])
    side.extend(each for each in (account(values), party(17, values.get("to"))) if each is not None)
    side.extend(share({"lots": report.get("LastQty")} | each, values) for each in values.get("shares", []))
    return request


def transfer(client, values):
    side = element("RptSide", *market(values), party(1, values["member"]), account(values))
    change(side, Side=SIDES[values["side"]], CustCpcty=values["cti"])
    request = new_trade(client, values, side, OrigTrdID=values.get("original_id"))
    if values["house"] == "ICE":
        change(request, TrnsfrRsn=values["reason"])
        change(side, SesSub="X")
        side.append(share({"firm": values["to"], "lots": values["lots"], "account": values["their_account"]}, values))
    else:
        change(request, TrdHandlInst=8 if values.get("auto_accept") else None)
        change(side, OrdTyp=values["reason"])
        side.extend(each for each in (party(17, values["to"]), party(48, values["their_account"])) if each is not None)
    return request


def execution(client, values):
    legs = (
        element("TrdLeg", contract("Leg", leg, Side=SIDES[leg["side"]]), Qty=leg["lots"], LastPx=leg["price"])
        for leg in values.get("legs", [])
    )
    sides = (
        element("RptSide", party(1, side["firm"]), account(side), Side=code, ClOrdID=side.get("order"))
        for code, side in ((1, values["buyer"]), (2, values["seller"]))
    )
    return new_trade(client, values, *legs, *sides, ExecID=values["execution_id"])


def cancellation(client, values):
    codes = {"TransTyp": 1, "RptTyp": 0}
    return element("TrdCaptRpt", header(values), RptID=client.new_id(), ExecID=values["execution_id"], **codes)


def instruction(client, does, values):
    transaction, purpose = INSTRUCTIONS[does]
    named = element("Alloc", account(values), IndAllocID2=values.get("allocation_id"))
    return element(
        "AllocInstrctn",
        header(values),
        named if "allocation_id" in values else None,
        *(share(each, values) for each in values.get("shares", [])),
        ID=client.new_id(),
        GrpID=values.get("group_id"),
        TransTyp=transaction,
        Typ=purpose,
        Txt=values.get("note"),
    )


def new_trade(client, values, *parts, **attributes):
    return element(
        "TrdCaptRpt",
        header(values),
        contract("Instrmt", values),
        *parts,
        RptID=client.new_id(),
        TransTyp=0,
        RptTyp=0,
        TrdTyp=TRADE_TYPES[values["trade_type"]],
        TrdDt=values["business_date"],
        BizDt=values["business_date"],
        LastQty=values["lots"],
        LastPx=values["price"],
        **attributes,
    )


def header(values):
    exchange = values["firm_exchange"] if values["house"] == "CME" else None
    return element("Hdr", SID=values["member"], TID=values["house"], SSub=exchange)


def market(values):
    return party(21, values["clearing_org"]), party(22, values["firm_exchange"])


def contract(tag, values, **more):
    named = values["contract"]
    option = {"PutCall": {"put": 0, "call": 1}.get(named.get("put_call")), "StrkPx": named.get("strike")}
    spread = {"Sym": named.get("symbol"), "SubTyp": named.get("sub_type")}
    terms = {"ID": named["product"], "SecTyp": named["type"], "MMY": named["period"], "Exch": named["exchange"]}
    return element(tag, **terms, **option, **spread, **more)


def account(values):
    origin = element("Sub", ID=ORIGINS[values["origin"]], Typ=26) if "origin" in values else None
    return element("Pty", origin, ID=values["account"], R=24) if "account" in values else None


def share(part, values):
    where = [party(22, part["exchange"])] if "exchange" in part else market(values)
    return element("Alloc", *where, party(1, part["firm"]), account(part), Qty=part["lots"], CustCpcty=part.get("cti"))


def change(target, **attributes):
    target.attrib.update(element("", **attributes).attrib)
