<fix type="FIX" major="4" minor="4" servicepack="0">
  <header>
    <field name="BeginString" required="Y"/>
    <field name="BodyLength" required="Y"/>
    <field name="MsgType" required="Y"/>
    <field name="SenderCompID" required="Y"/>
    <field name="TargetCompID" required="Y"/>
    <field name="MsgSeqNum" required="Y"/>
    <field name="SendingTime" required="Y"/>
    <field name="SenderSubID" required="Y"/>
    <field name="TargetSubID" required="Y"/>
    <field name="SenderLocationID" required="N"/>
    <field name="TargetLocationID" required="N"/>
    <field name="OnBehalfOfCompID" required="N"/>
    <field name="OnBehalfOfSubID" required="N"/>
    <field name="OnBehalfOfLocationID" required="N"/>
    <field name="DeliverToCompID" required="N"/>
    <field name="DeliverToSubID" required="N"/>
    <field name="DeliverToLocationID" required="N"/>
    <field name="PossDupFlag" required="N"/>
    <field name="PossResend" required="N"/>
    <field name="OrigSendingTime" required="N"/>
    <field name="XmlDataLen" required="N"/>
    <field name="XmlData" required="N"/>
    <field name="MessageEncoding" required="N"/>
    <field name="LastMsgSeqNumProcessed" required="N"/>
  </header>
  <messages>
    <message name="Heartbeat" msgtype="0" msgcat="admin">
      <field name="TestReqID" required="N"/>
    </message>
    <message name="TestRequest" msgtype="1" msgcat="admin">
      <field name="TestReqID" required="Y"/>
    </message>
    <message name="ResendRequest" msgtype="2" msgcat="admin">
      <field name="BeginSeqNo" required="Y"/>
      <field name="EndSeqNo" required="Y"/>
    </message>
    <message name="Reject" msgtype="3" msgcat="admin">
      <field name="RefSeqNum" required="Y"/>
      <field name="RefTagID" required="N"/>
      <field name="RefMsgType" required="N"/>
      <field name="SessionRejectReason" required="N"/>
      <field name="Text" required="N"/>
      <field name="EncodedTextLen" required="N"/>
      <field name="EncodedText" required="N"/>
    </message>
    <message name="SequenceReset" msgtype="4" msgcat="admin">
      <field name="NewSeqNo" required="Y"/>
      <field name="GapFillFlag" required="N"/>
    </message>
    <message name="Logout" msgtype="5" msgcat="admin">
      <field name="Text" required="N"/>
      <field name="EncodedTextLen" required="N"/>
      <field name="EncodedText" required="N"/>
    </message>
    <message name="Logon" msgtype="A" msgcat="admin">
      <field name="EncryptMethod" required="Y"/>
      <field name="HeartBtInt" required="Y"/>
      <field name="RawDataLength" required="N"/>
      <field name="RawData" required="N"/>
      <field name="ResetSeqNumFlag" required="N"/>
      <field name="NextExpectedMsgSeqNum" required="N"/>
      <field name="MaxMessageSize" required="N"/>
      <field name="TestMessageIndicator" required="N"/>
      <field name="Username" required="N"/>
      <field name="Password" required="N"/>
    </message>
    <message name="BusinessMessageReject" msgtype="j" msgcat="app">
      <field name="RefMsgType" required="Y"/>
      <field name="BusinessRejectReason" required="Y"/>
      <field name="RefSeqNum" required="N"/>
      <field name="BusinessRejectRefID" required="N"/>
      <field name="Text" required="N"/>
      <field name="EncodedTextLen" required="N"/>
      <field name="EncodedText" required="N"/>
      <field name="CopyMsgIndicator" required="N"/>
    </message>
    <message name="TradeCaptureReport" msgtype="AE" msgcat="app">
      <field name="TradeReportID" required="Y"/>
      <field name="TradeReportTransType" required="Y"/>
      <field name="TradeReportType" required="Y"/>
      <field name="PreviouslyReported" required="Y"/>
      <field name="LastQty" required="Y"/>
      <field name="TradeDate" required="Y"/>
      <field name="TransactTime" required="Y"/>
      <group name="NoSides" required="Y">
        <field name="Side" required="Y"/>
        <field name="OrderID" required="Y"/>
        <group name="NoPartyIDs" required="N">
          <field name="PartyID" required="Y"/>
          <field name="PartyIDSource" required="Y"/>
          <field name="PartyRole" required="Y"/>
          <group name="NoPartySubIDs" required="N">
            <field name="PartySubID" required="Y"/>
            <field name="PartySubIDType" required="N"/>
          </group>
        </group>
        <field name="OrderCapacity" required="N"/>
        <field name="Commission" required="N"/>
        <field name="CommType" required="N"/>
        <field name="Text" required="N"/>
        <field name="EncodedTextLen" required="N"/>
        <field name="EncodedText" required="N"/>
      </group>
      <field name="MessageEventSource" required="N"/>
      <field name="TradeReportRefID" required="N"/>
      <field name="SecondaryFirmTradeID" required="N"/>
      <field name="TradeID" required="N"/>
      <field name="ControlDate" required="N"/>
      <field name="OrigTradeID" required="N"/>
      <field name="OrigControlDate" required="N"/>
      <field name="AsOfIndicator" required="N"/>
      <field name="SecurityID" required="N"/>
      <field name="SecurityIDSource" required="N"/>
      <group name="NoSecurityAltID" required="N">
        <field name="SecurityAltID" required="Y"/>
        <field name="SecurityAltIDSource" required="Y"/>
      </group>
      <field name="LastPx" required="N"/>
      <field name="SettlDate" required="N"/>
      <field name="Memo" required="N"/>
      <field name="OverrideFlag" required="N"/>
      <field name="LockedInIndicator" required="N"/>
      <field name="SpecialProcessingFlag" required="N"/>
      <field name="TradeModifier1" required="N"/>
      <field name="TradeModifier2" required="N"/>
      <field name="TradeModifier3" required="N"/>
      <field name="TradeModifier4" required="N"/>
      <field name="TradingMarketIndicator" required="N"/>
      <field name="SpecialPriceIndicator" required="N"/>
      <group name="OriginalNoPartyIDs" required="N">
        <field name="OriginalPartyID" required="Y"/>
        <field name="OriginalPartyIDSource" required="N"/>
        <field name="OriginalPartyRole" required="N"/>
      </group>
      <field name="ExecutionTime" required="N"/>
      <field name="PreparationTime" required="N"/>
      <field name="CopyMsgIndicator" required="N"/>
    </message>
    <message name="TradeCaptureReportAck" msgtype="AR" msgcat="app">
      <field name="TradeReportID" required="Y"/>
      <field name="TradeReportTransType" required="Y"/>
      <field name="TradeReportType" required="Y"/>
      <field name="ExecType" required="Y"/>
      <field name="TrdRptStatus" required="Y"/>
      <field name="SecurityID" required="Y"/>
      <field name="SecurityIDSource" required="Y"/>
      <field name="TradeReportRejectReason" required="N"/>
      <field name="Text" required="N"/>
      <field name="BranchOfficeCodeSequenceNumber" required="N"/>
      <field name="CopyMsgIndicator" required="N"/>
    </message>
  </messages>
  <trailer>
    <field name="CheckSum" required="Y"/>
    <field name="SignatureLength" required="N"/>
    <field name="Signature" required="N"/>
  </trailer>
  <components/>
  <fields>
    <field number="7" name="BeginSeqNo" type="SEQNUM"/>
    <field number="8" name="BeginString" type="STRING"/>
    <field number="9" name="BodyLength" type="LENGTH"/>
    <field number="10" name="CheckSum" type="STRING"/>
    <field number="12" name="Commission" type="AMT"/>
    <field number="13" name="CommType" type="CHAR">
      <value enum="3" description="DOLLARS"/>
    </field>
    <field number="16" name="EndSeqNo" type="SEQNUM"/>
    <field number="22" name="SecurityIDSource" type="STRING">
      <value enum="1" description="CUSIP"/>
      <value enum="8" description="SYMBOL"/>
    </field>
    <field number="31" name="LastPx" type="PRICE"/>
    <field number="32" name="LastQty" type="QTY"/>
    <field number="34" name="MsgSeqNum" type="SEQNUM"/>
    <field number="35" name="MsgType" type="STRING"/>
    <field number="36" name="NewSeqNo" type="SEQNUM"/>
    <field number="37" name="OrderID" type="STRING"/>
    <field number="43" name="PossDupFlag" type="BOOLEAN">
      <value enum="Y" description="YES"/>
      <value enum="N" description="NO"/>
    </field>
    <field number="45" name="RefSeqNum" type="SEQNUM"/>
    <field number="48" name="SecurityID" type="STRING"/>
    <field number="49" name="SenderCompID" type="STRING"/>
    <field number="50" name="SenderSubID" type="STRING"/>
    <field number="52" name="SendingTime" type="UTCTIMESTAMP"/>
    <field number="54" name="Side" type="CHAR">
      <value enum="1" description="BUY"/>
      <value enum="2" description="SELL"/>
    </field>
    <field number="56" name="TargetCompID" type="STRING"/>
    <field number="57" name="TargetSubID" type="STRING"/>
    <field number="58" name="Text" type="STRING"/>
    <field number="60" name="TransactTime" type="UTCTIMESTAMP"/>
    <field number="64" name="SettlDate" type="LOCALMKTDATE"/>
    <field number="75" name="TradeDate" type="LOCALMKTDATE"/>
    <field number="89" name="Signature" type="DATA"/>
    <field number="93" name="SignatureLength" type="LENGTH"/>
    <field number="95" name="RawDataLength" type="LENGTH"/>
    <field number="96" name="RawData" type="DATA"/>
    <field number="97" name="PossResend" type="BOOLEAN">
      <value enum="Y" description="YES"/>
      <value enum="N" description="NO"/>
    </field>
    <field number="98" name="EncryptMethod" type="INT">
      <value enum="0" description="NONE"/>
    </field>
    <field number="108" name="HeartBtInt" type="INT"/>
    <field number="112" name="TestReqID" type="STRING"/>
    <field number="115" name="OnBehalfOfCompID" type="STRING"/>
    <field number="116" name="OnBehalfOfSubID" type="STRING"/>
    <field number="122" name="OrigSendingTime" type="UTCTIMESTAMP"/>
    <field number="123" name="GapFillFlag" type="BOOLEAN"/>
    <field number="128" name="DeliverToCompID" type="STRING"/>
    <field number="129" name="DeliverToSubID" type="STRING"/>
    <field number="141" name="ResetSeqNumFlag" type="BOOLEAN"/>
    <field number="142" name="SenderLocationID" type="STRING"/>
    <field number="143" name="TargetLocationID" type="STRING"/>
    <field number="144" name="OnBehalfOfLocationID" type="STRING"/>
    <field number="145" name="DeliverToLocationID" type="STRING"/>
    <field number="150" name="ExecType" type="CHAR">
      <value enum="8" description="REJECTED"/>
    </field>
    <field number="212" name="XmlDataLen" type="LENGTH"/>
    <field number="213" name="XmlData" type="DATA"/>
    <field number="347" name="MessageEncoding" type="STRING"/>
    <field number="354" name="EncodedTextLen" type="LENGTH"/>
    <field number="355" name="EncodedText" type="DATA"/>
    <field number="369" name="LastMsgSeqNumProcessed" type="SEQNUM"/>
    <field number="371" name="RefTagID" type="INT"/>
    <field number="372" name="RefMsgType" type="STRING"/>
    <field number="373" name="SessionRejectReason" type="INT">
      <value enum="0" description="INVALID_TAG_NUMBER"/>
      <value enum="1" description="REQUIRED_TAG_MISSING"/>
      <value enum="2" description="TAG_NOT_DEFINED_FOR_THIS_MESSAGE_TYPE"/>
      <value enum="4" description="TAG_SPECIFIED_WITHOUT_A_VALUE"/>
      <value enum="5" description="VALUE_IS_INCORRECT_OUT_OF_RANGE_FOR_THIS_TAG"/>
      <value enum="6" description="INCORRECT_DATA_FORMAT_FOR_VALUE"/>
      <value enum="9" description="COMPID_PROBLEM"/>
      <value enum="10" description="SENDINGTIME_ACCURACY_PROBLEM"/>
      <value enum="11" description="INVALID_MSGTYPE"/>
      <value enum="13" description="TAG_APPEARS_MORE_THAN_ONCE"/>
      <value enum="14" description="TAG_SPECIFIED_OUT_OF_REQUIRED_ORDER"/>
      <value enum="15" description="REPEATING_GROUP_FIELDS_OUT_OF_ORDER"/>
      <value enum="16" description="INCORRECT_NUMINGROUP_COUNT_FOR_REPEATING_GROUP"/>
    </field>
    <field number="379" name="BusinessRejectRefID" type="STRING"/>
    <field number="380" name="BusinessRejectReason" type="INT">
      <value enum="3" description="UNSUPPORTED_MESSAGE_TYPE"/>
    </field>
    <field number="383" name="MaxMessageSize" type="LENGTH"/>
    <field number="447" name="PartyIDSource" type="CHAR">
      <value enum="C" description="MPID"/>
    </field>
    <field number="448" name="PartyID" type="STRING"/>
    <field number="452" name="PartyRole" type="INT">
      <value enum="1" description="REPORTING_FIRM"/>
      <value enum="7" description="SERVICE_BUREAU"/>
      <value enum="14" description="GIVE_UP_FIRM"/>
      <value enum="17" description="CONTRA_FIRM"/>
      <value enum="83" description="CLEARING_NUMBER"/>
    </field>
    <field number="453" name="NoPartyIDs" type="NUMINGROUP"/>
    <field number="454" name="NoSecurityAltID" type="NUMINGROUP"/>
    <field number="455" name="SecurityAltID" type="STRING"/>
    <field number="456" name="SecurityAltIDSource" type="STRING">
      <value enum="1" description="CUSIP"/>
      <value enum="8" description="SYMBOL"/>
    </field>
    <field number="464" name="TestMessageIndicator" type="BOOLEAN"/>
    <field number="487" name="TradeReportTransType" type="INT">
      <value enum="0" description="NEW"/>
      <value enum="1" description="CANCEL"/>
      <value enum="2" description="REPLACE"/>
    </field>
    <field number="523" name="PartySubID" type="STRING"/>
    <field number="528" name="OrderCapacity" type="CHAR">
      <value enum="P" description="PRINCIPAL"/>
      <value enum="A" description="AGENT"/>
    </field>
    <field number="552" name="NoSides" type="NUMINGROUP"/>
    <field number="553" name="Username" type="STRING"/>
    <field number="554" name="Password" type="STRING"/>
    <field number="570" name="PreviouslyReported" type="BOOLEAN">
      <value enum="Y" description="YES"/>
      <value enum="N" description="NO"/>
    </field>
    <field number="571" name="TradeReportID" type="STRING"/>
    <field number="572" name="TradeReportRefID" type="STRING"/>
    <field number="751" name="TradeReportRejectReason" type="INT">
      <value enum="4001" description="FUNCTION_NOT_ALLOWED"/>
      <value enum="4002" description="INVALID_ENTRY"/>
      <value enum="4003" description="INVALID_RPID"/>
      <value enum="4004" description="INVALID_DATE"/>
      <value enum="4005" description="INVALID_PRICE"/>
      <value enum="4006" description="INVALID_PRICE_OVERRIDE"/>
      <value enum="4007" description="INVALID_TIME"/>
      <value enum="4008" description="RPID_REQUIRED"/>
      <value enum="4011" description="INVALID_SIDE"/>
      <value enum="4012" description="NOT_WITHIN_ALLOWABLE_TIME"/>
      <value enum="4013" description="PRICE_OUT_OF_RANGE"/>
      <value enum="4014" description="PRICE_OUT_OF_OVERRIDE_RANGE"/>
      <value enum="4017" description="UPDATE_OF_FIELD_REQUIRED"/>
      <value enum="4021" description="INVALID_TRADE_DATE"/>
      <value enum="4023" description="PRICE_REQUIRED"/>
      <value enum="4026" description="INVALID_BUYER_COMMISSION"/>
      <value enum="4027" description="INVALID_CUSIP_NUMBER"/>
      <value enum="4028" description="INVALID_SYMBOL"/>
      <value enum="4029" description="BOND_NOT_FOUND"/>
      <value enum="4030" description="INVALID_VOLUME_ENTERED"/>
      <value enum="4031" description="INVALID_AS_OF"/>
      <value enum="4032" description="RPID_NOT_AUTHORIZED"/>
      <value enum="4033" description="CPID_NOT_AUTHORIZED"/>
      <value enum="4034" description="CANNOT_CHANGE_CUSIP"/>
      <value enum="4035" description="INVALID_RP_EXECUTING_PARTY"/>
      <value enum="4036" description="INVALID_CP_EXECUTING_PARTY"/>
      <value enum="4037" description="RPID_EXECUTING_PARTY_NOT_AUTHORIZED"/>
      <value enum="4038" description="CPID_EXECUTING_PARTY_NOT_AUTHORIZED"/>
      <value enum="4039" description="MUST_ENTER_BOND_SYMBOL_OR_CUSIP"/>
      <value enum="4040" description="INVALID_SELLER_COMMISSION"/>
      <value enum="4041" description="INVALID_TRADE_MODIFIER"/>
      <value enum="4042" description="INVALID_P_A"/>
      <value enum="4043" description="CPID_REQUIRED"/>
      <value enum="4044" description="INVALID_REPORT_FLAG"/>
      <value enum="4045" description="INVALID_SPECIAL_TRADE_INDICATOR"/>
      <value enum="4046" description="INVALID_SPECIAL_TRADE_INDICATOR_SPECIAL_MEMO"/>
      <value enum="4047" description="BOND_NOT_TRACE_AUTHORIZED"/>
      <value enum="4048" description="NO_CONTROL_NUMBER"/>
      <value enum="4049" description="TRADE_ALREADY_CANCELED"/>
      <value enum="4050" description="CANNOT_CANCEL_NO_TRADE_TRADE"/>
      <value enum="4051" description="INVALID_BRANCH_SEQUENCE_NUMBER"/>
      <value enum="4052" description="INVALID_CONTRA_BRANCH_SEQUENCE_NUMBER"/>
      <value enum="4053" description="INVALID_AS_OF_DATE"/>
      <value enum="4056" description="INVALID_CPID"/>
      <value enum="4062" description="EXECUTION_TIME_GREATER_THAN_TRADE_REPORT_TIME"/>
      <value enum="4063" description="NOT_TRADE_SUBMITTER"/>
      <value enum="4064" description="CORRECTION_MAY_NOT_CHANGE_AS_OF_FLAG"/>
      <value enum="4069" description="TRACE_TEMPORARILY_NOT_AVAILABLE"/>
      <value enum="4070" description="INVALID_TRADING_MARKET_INDICATOR"/>
    </field>
    <field number="789" name="NextExpectedMsgSeqNum" type="SEQNUM"/>
    <field number="797" name="CopyMsgIndicator" type="BOOLEAN">
      <value enum="Y" description="YES"/>
      <value enum="N" description="NO"/>
    </field>
    <field number="802" name="NoPartySubIDs" type="NUMINGROUP"/>
    <field number="803" name="PartySubIDType" type="INT">
      <value enum="24" description="BRANCH"/>
    </field>
    <field number="856" name="TradeReportType" type="INT">
      <value enum="0" description="SUBMIT"/>
      <value enum="1" description="ALLEGE"/>
      <value enum="5" description="CORRECTION"/>
      <value enum="6" description="CANCEL"/>
    </field>
    <field number="939" name="TrdRptStatus" type="INT">
      <value enum="1" description="REJECTED"/>
    </field>
    <field number="1003" name="TradeID" type="STRING"/>
    <field number="1011" name="MessageEventSource" type="STRING">
      <value enum="CAEN" description="REPORTED"/>
      <value enum="CAAL" description="ALLEGED"/>
      <value enum="CACX" description="CANCELLED"/>
      <value enum="CACR" description="CORRECTED"/>
      <value enum="CAHX" description="REVERSED"/>
    </field>
    <field number="1015" name="AsOfIndicator" type="INT">
      <value enum="0" description="NO"/>
      <value enum="1" description="YES"/>
    </field>
    <field number="1042" name="SecondaryFirmTradeID" type="STRING"/>
    <field number="1126" name="OrigTradeID" type="STRING"/>
    <field number="5149" name="Memo" type="STRING"/>
    <field number="9854" name="OverrideFlag" type="STRING">
      <value enum="Y" description="YES"/>
      <value enum="N" description="NO"/>
    </field>
    <field number="20447" name="OriginalPartyIDSource" type="CHAR">
      <value enum="C" description="MPID"/>
    </field>
    <field number="20448" name="OriginalPartyID" type="STRING"/>
    <field number="20452" name="OriginalPartyRole" type="INT">
      <value enum="1" description="REPORTING_FIRM"/>
      <value enum="7" description="SERVICE_BUREAU"/>
      <value enum="14" description="GIVE_UP_FIRM"/>
      <value enum="17" description="CONTRA_FIRM"/>
      <value enum="83" description="CLEARING_NUMBER"/>
    </field>
    <field number="20453" name="OriginalNoPartyIDs" type="NUMINGROUP"/>
    <field number="22001" name="TradeModifier1" type="STRING"/>
    <field number="22002" name="TradeModifier2" type="STRING"/>
    <field number="22003" name="TradeModifier3" type="STRING">
      <value enum="T" description="AFTER_HOURS"/>
      <value enum="U" description="LATE_AFTER_HOURS"/>
      <value enum="Z" description="LATE"/>
    </field>
    <field number="22004" name="TradeModifier4" type="STRING">
      <value enum="W" description="WEIGHTED_AVERAGE"/>
    </field>
    <field number="22005" name="SpecialProcessingFlag" type="STRING">
      <value enum="Y" description="YES"/>
      <value enum="N" description="NO"/>
    </field>
    <field number="22006" name="SpecialPriceIndicator" type="STRING">
      <value enum="Y" description="YES"/>
      <value enum="N" description="NO"/>
    </field>
    <field number="22007" name="ExecutionTime" type="UTCTIMEONLY"/>
    <field number="22009" name="PreparationTime" type="UTCTIMEONLY"/>
    <field number="22011" name="ControlDate" type="LOCALMKTDATE"/>
    <field number="22012" name="OrigControlDate" type="LOCALMKTDATE"/>
    <field number="22013" name="LockedInIndicator" type="BOOLEAN">
      <value enum="Y" description="YES"/>
      <value enum="N" description="NO"/>
    </field>
    <field number="22015" name="BranchOfficeCodeSequenceNumber" type="STRING"/>
    <field number="22016" name="TradingMarketIndicator" type="STRING">
      <value enum="S1" description="SECONDARY"/>
      <value enum="P1" description="PRIMARY"/>
    </field>
  </fields>
</fix>
