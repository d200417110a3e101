import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.BufferedWriter;
import java.io.File;
import java.io.IOException;
import java.io.OutputStreamWriter;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URLDecoder;
import java.nio.charset.StandardCharsets;
import java.util.concurrent.Executors;
import org.eclipse.rdf4j.model.Value;
import org.eclipse.rdf4j.repository.sail.SailRepository;
import org.eclipse.rdf4j.rio.helpers.NTriplesUtil;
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
    if (exchange.getRequestHeaders().getFirst("Content-Type").contains("form-urlencoded")) {
      text = URLDecoder.decode(text.substring(text.indexOf('=') + 1), StandardCharsets.UTF_8);
    }
    try (var connection = repository.getConnection()) {
      if (exchange.getRequestURI().getPath().endsWith("/statements")) {
        connection.prepareUpdate(text).execute();
        exchange.sendResponseHeaders(204, -1);
      } else {
        try (var result = connection.prepareTupleQuery(text).evaluate()) {
          exchange.getResponseHeaders().set("Content-Type", "text/tab-separated-values");
          exchange.sendResponseHeaders(200, 0);
          var out = new BufferedWriter(new OutputStreamWriter(exchange.getResponseBody(), StandardCharsets.UTF_8));
          var names = result.getBindingNames();
          out.write("?" + String.join("\t?", names) + "\n");
          for (var solution : result) {
            var cells = names.stream().map(solution::getValue).map(Endpoint::cell).toList();
            out.write(String.join("\t", cells) + "\n");
          }
          out.flush();
        }
      }
    } catch (RuntimeException | StackOverflowError error) {
      // Once a reply has begun this throws, which breaks the connection off.
      exchange.sendResponseHeaders(500, 0);
      exchange.getResponseBody().write(error.toString().getBytes(StandardCharsets.UTF_8));
    }
    exchange.close();
  }

  private static String cell(Value value) {
    return value == null ? "" : NTriplesUtil.toNTriplesString(value);
  }
}
