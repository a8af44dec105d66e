package io.lowtide.support;

import io.lowtide.cli.Server;
import io.lowtide.cli.ServerOptions;
import io.lowtide.store.embedded.Database;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.util.Map;

/** The service for a test: in this JVM, or the packaged jar as a {@link ServiceProcess}. */
public interface RunningService extends AutoCloseable {
    /** In this JVM, on a fresh database. */
    static InProcess inProcess() {
        return inProcess(Map.of());
    }

    /** In this JVM, on a fresh database, with more Spring properties such as {@code lowtide.admin-token}. */
    static InProcess inProcess(Map<String, String> properties) {
        return inProcess(TestDatabase.fresh(), properties);
    }

    static InProcess inProcess(Database database, Map<String, String> properties) {
        return new InProcess(database, properties);
    }

    /** The packaged jar on a fresh database, started. */
    static ServiceProcess packaged() {
        return packaged(Map.of());
    }

    /** The packaged jar on a fresh database, started with more variables such as {@code LOWTIDE_ADMIN_TOKEN}. */
    static ServiceProcess packaged(Map<String, String> environment) {
        return ServiceProcess.on(TestDatabase.fresh()).environment(environment).start();
    }

    /** Without a trailing slash. It stays the same over restarts. */
    URI url();

    default Http http() {
        return new Http(url());
    }

    /** Stops cleanly, if it is running, and starts again on the same port and database. */
    void restart();

    @Override
    void close();

    final class InProcess implements RunningService {
        private final Database database;
        private final ServerOptions options;
        private final URI url;
        private Server server;

        private InProcess(Database database, Map<String, String> properties) {
            this.database = database;
            options = new ServerOptions().database(database).properties(properties);
            server = start(options);
            url = server.url();
            options.port(server.port());
        }

        private static Server start(ServerOptions options) {
            try {
                return Server.start(options);
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }

        public Database database() {
            return database;
        }

        public <T> T bean(Class<T> type) {
            return server.context().getBean(type);
        }

        @Override
        public URI url() {
            return url;
        }

        @Override
        public void restart() {
            server.close();
            server = start(options);
        }

        @Override
        public void close() {
            server.close();
        }
    }
}
