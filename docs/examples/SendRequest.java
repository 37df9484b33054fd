import java.nio.file.Files;
import java.nio.file.Path;
import javax.jms.Connection;
import javax.jms.MessageConsumer;
import javax.jms.Session;
import javax.jms.TextMessage;
import org.apache.activemq.ActiveMQConnectionFactory;

/** Sends one FIXML file to a member's IN queue, and prints the next message of its OUT queue. */
public class SendRequest {
    /** The arguments are the broker's address, the user, the member as in CME.010, and the file. */
    public static void main(String[] arguments) throws Exception {
        String url = arguments[0], user = arguments[1], member = arguments[2];
        Connection connection = new ActiveMQConnectionFactory(url).createConnection(user, System.getenv("PASSWORD"));
        try {
            connection.start();
            Session session = connection.createSession(false, Session.CLIENT_ACKNOWLEDGE);
            MessageConsumer feed = session.createConsumer(session.createQueue(member + ".OUT"));
            TextMessage request = session.createTextMessage(Files.readString(Path.of(arguments[3])));
            session.createProducer(session.createQueue(member + ".IN")).send(request);

            TextMessage answer = (TextMessage) feed.receive(30_000);
            if (answer == null) {
                throw new IllegalStateException("No answer came. Is queue_gateway running?");
            }
            System.out.println("SeqNum " + answer.getStringProperty("SeqNum"));
            System.out.print(answer.getText());
            answer.acknowledge();
        } finally {
            connection.close();
        }
    }
}
