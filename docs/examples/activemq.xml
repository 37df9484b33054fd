<!-- An ActiveMQ broker for the console and two firms, on loopback. docs/queues.md says how to start it. -->
<beans xmlns="http://www.springframework.org/schema/beans"
       xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
       xsi:schemaLocation="http://www.springframework.org/schema/beans http://www.springframework.org/schema/beans/spring-beans-2.0.xsd
                           http://activemq.apache.org/schema/core http://activemq.apache.org/schema/core/activemq-core.xsd">

  <!-- Fills in the passwords from the environment. -->
  <bean class="org.springframework.beans.factory.config.PropertyPlaceholderConfigurer"/>

  <!-- Advisories would tell each firm of the others' connections and queues. -->
  <broker xmlns="http://activemq.apache.org/schema/core" brokerName="clearing" useJmx="false" advisorySupport="false">

    <destinationPolicy>
      <policyMap>
        <policyEntries>
          <policyEntry queue=">" memoryLimit="64mb"/>
        </policyEntries>
      </policyMap>
    </destinationPolicy>

    <!-- Each queue has its own store and limit, so a firm that floods or never reads fills only its own. -->
    <persistenceAdapter>
      <mKahaDB directory="${activemq.data}/queues">
        <filteredPersistenceAdapters>
          <filteredKahaDB perDestination="true">
            <usage><storeUsage limit="1gb"/></usage>
            <persistenceAdapter><kahaDB journalMaxFileLength="8mb"/></persistenceAdapter>
          </filteredKahaDB>
        </filteredPersistenceAdapters>
      </mKahaDB>
    </persistenceAdapter>

    <!-- A full queue refuses its sender, who would otherwise wait without a word. -->
    <systemUsage>
      <systemUsage sendFailIfNoSpaceAfterTimeout="3000"/>
    </systemUsage>

    <plugins>
      <simpleAuthenticationPlugin>
        <users>
          <authenticationUser username="console" password="${CONSOLE_PASSWORD}" groups="console"/>
          <authenticationUser username="alder" password="${ALDER_PASSWORD}" groups="alder,firms"/>
          <authenticationUser username="birch" password="${BIRCH_PASSWORD}" groups="birch,firms"/>
        </users>
      </simpleAuthenticationPlugin>

      <!-- Whoever uses a queue first creates it, which takes the admin right. -->
      <authorizationPlugin>
        <map>
          <authorizationMap>
            <authorizationEntries>
              <authorizationEntry queue=">" read="console" write="console" admin="console"/>

              <authorizationEntry queue="CME.010.IN" write="alder" admin="alder"/>
              <authorizationEntry queue="CME.010.OUT" read="alder" admin="alder"/>

              <authorizationEntry queue="CME.995.IN" write="birch" admin="birch"/>
              <authorizationEntry queue="CME.995.OUT" read="birch" admin="birch"/>

              <!-- ActiveMQ's JMS client subscribes to these two as it connects. -->
              <authorizationEntry topic="ActiveMQ.Advisory.TempQueue" read="firms" admin="firms"/>
              <authorizationEntry topic="ActiveMQ.Advisory.TempTopic" read="firms" admin="firms"/>
            </authorizationEntries>
          </authorizationMap>
        </map>
      </authorizationPlugin>
    </plugins>

    <!-- The limit is above the console's 32 MB, so that a document which is a little too long gets its BizMsgRej. -->
    <transportConnectors>
      <transportConnector name="stomp" uri="stomp://127.0.0.1:61613?wireFormat.maxFrameSize=40000000&amp;transport.tcpNoDelay=true"/>
      <transportConnector name="jms" uri="tcp://127.0.0.1:61616?wireFormat.maxFrameSize=40000000"/>
    </transportConnectors>
  </broker>
</beans>
