import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.File;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;
import java.util.concurrent.Executors;
import org.eclipse.rdf4j.query.resultio.QueryResultIO;
import org.eclipse.rdf4j.query.resultio.TupleQueryResultFormat;
import org.eclipse.rdf4j.repository.sail.SailRepository;
import org.eclipse.rdf4j.sail.nativerdf.NativeStore;

/** Hands posted SELECT queries and updates to RDF4J's native store. Arguments: port and data folder. */
public class Endpoint {
  public static void main(String[] args) throws IOException {
    var repository = new SailRepository(new NativeStore(new File(args[1]), "spoc,posc"));
    repository.init();
    var server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), Integer.parseInt(args[0])), 0);
    server.createContext("/repositories/data", exchange -> serve(repository, exchange));
    server.setExecutor(Executors.newCachedThreadPool());
    server.start();
    System.out.println("Serving.");
  }

  private static void serve(SailRepository repository, HttpExchange exchange) throws IOException {
    var text = new String(exchange.getRequestBody().readAllBytes(), StandardCharsets.UTF_8);
    try (var connection = repository.getConnection()) {
      if (exchange.getRequestURI().getPath().endsWith("/statements")) {
        connection.prepareUpdate(text).execute();
        exchange.sendResponseHeaders(204, -1);
      } else {
        var query = connection.prepareTupleQuery(text);
        var wantsTsv = String.valueOf(exchange.getRequestHeaders().getFirst("Accept")).startsWith("text/tab");
        var format = wantsTsv ? TupleQueryResultFormat.TSV : TupleQueryResultFormat.JSON;
        exchange.getResponseHeaders().set("Content-Type", format.getDefaultMIMEType());
        exchange.sendResponseHeaders(200, 0);
        query.evaluate(QueryResultIO.createTupleWriter(format, exchange.getResponseBody()));
      }
    } catch (RuntimeException | StackOverflowError error) {
      // Once a reply has begun this throws, which breaks the connection off.
      exchange.sendResponseHeaders(500, 0);
      exchange.getResponseBody().write(error.toString().getBytes(StandardCharsets.UTF_8));
    }
    exchange.close();
  }
}
