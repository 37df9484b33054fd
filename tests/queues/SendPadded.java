import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import javax.jms.BytesMessage;
import javax.jms.Message;
import javax.jms.MessageProducer;
import javax.jms.Session;
import org.apache.activemq.ActiveMQConnection;

/** Sends each line of a file as text, as UTF-16 bytes and as compressed text, with a correlation ID as IBM MQ pads it. */
public class SendPadded {
    /** The arguments are the broker's address, the user, the password, the queue and the file. */
    public static void main(String[] arguments) throws Exception {
        ActiveMQConnection connection = ActiveMQConnection.makeConnection(arguments[1], arguments[2], arguments[0]);
        try {
            Session session = connection.createSession(false, Session.AUTO_ACKNOWLEDGE);
            MessageProducer producer = session.createProducer(session.createQueue(arguments[3]));
            for (String line : Files.readAllLines(Path.of(arguments[4]))) {
                BytesMessage bytes = session.createBytesMessage();
                bytes.writeBytes(line.getBytes(StandardCharsets.UTF_16));
                send(producer, session.createTextMessage(line));
                send(producer, bytes);
                connection.setUseCompression(true);
                send(producer, session.createTextMessage(line));
                connection.setUseCompression(false);
            }
        } finally {
            connection.close();
        }
    }

    static void send(MessageProducer producer, Message message) throws Exception {
        message.setJMSCorrelationIDAsBytes(Arrays.copyOf("ORDER-7".getBytes(), 24));
        producer.send(message);
    }
}
