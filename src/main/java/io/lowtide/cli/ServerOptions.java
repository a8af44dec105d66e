package io.lowtide.cli;

import io.lowtide.demand.InvalidInputException;
import io.lowtide.store.embedded.Database;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.UnknownHostException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;

/** How to start a {@link Server}. Left as it is: a free loopback port, and the database that the environment names. */
public final class ServerOptions {
    static final String DEFAULT_DATA_DIRECTORY = "lowtide-data";

    final Map<String, Object> properties = new HashMap<>();
    final List<Class<?>> sources = new ArrayList<>(List.of(Application.class));
    Path dataDirectory = Path.of(DEFAULT_DATA_DIRECTORY);
    boolean throwaway;
    int port;
    private String address = "127.0.0.1";

    /** The port to listen on; 0 takes a free one. */
    public ServerOptions port(int port) {
        this.port = port;
        return this;
    }

    public ServerOptions address(String address) {
        this.address = address;
        return this;
    }

    /** Where the embedded database lives, when no external one is named. */
    public ServerOptions dataDirectory(Path directory) {
        this.dataDirectory = directory;
        return this;
    }

    /** An embedded database that is deleted when the server stops, whatever the environment names. */
    public ServerOptions throwawayDatabase() {
        this.throwaway = true;
        return this;
    }

    public ServerOptions database(Database database) {
        properties.putAll(propertiesOf(database));
        return this;
    }

    static Map<String, Object> propertiesOf(Database database) {
        return Map.of(
                "spring.datasource.url", database.url(),
                "spring.datasource.username", database.user(),
                "spring.datasource.password", database.password());
    }

    /** Spring properties, which win over the environment's. */
    public ServerOptions properties(Map<String, String> more) {
        properties.putAll(more);
        return this;
    }

    /** One more Spring component or configuration class. */
    public ServerOptions source(Class<?> source) {
        sources.add(source);
        return this;
    }

    Optional<Database> externalDatabase() {
        String url = setting("spring.datasource.url").strip();
        return throwaway || url.isEmpty()
                ? Optional.empty()
                : Optional.of(new Database(
                        url, setting("spring.datasource.username"), setting("spring.datasource.password")));
    }

    /** The address to listen on, checked before the seconds that a start takes. */
    InetAddress checkedAddress() throws IOException {
        if (port < 0 || port > 65_535) {
            throw new InvalidInputException("--port takes 0 to 65535, not " + port);
        }
        InetAddress resolved;
        try {
            resolved = InetAddress.getByName(address);
        } catch (UnknownHostException e) {
            throw new InvalidInputException("--address " + InvalidInputException.quote(address) + " is unknown", e);
        }
        if (!resolved.isLoopbackAddress() && setting("lowtide.admin-token").isBlank()) {
            throw new InvalidInputException("--address " + address + " would open the service to the network without"
                    + " authentication; set LOWTIDE_ADMIN_TOKEN, or listen on 127.0.0.1");
        }
        try {
            new ServerSocket(port, 1, resolved).close();
        } catch (IOException e) {
            throw new IOException(
                    "cannot listen on " + address + " port " + port + ": " + e.getMessage()
                            + "; choose another --port or --address",
                    e);
        }
        return resolved;
    }

    /** A setting that is needed before Spring starts, from the places and in the order that Spring reads. */
    private String setting(String name) {
        Object value = properties.getOrDefault(name, System.getProperty(name));
        String variable = name.toUpperCase(Locale.ROOT).replace('.', '_').replace('-', '_');
        return value != null ? value.toString() : System.getenv().getOrDefault(variable, "");
    }
}
