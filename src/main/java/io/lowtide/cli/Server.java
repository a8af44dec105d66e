package io.lowtide.cli;

import ch.qos.logback.classic.Logger;
import ch.qos.logback.core.ConsoleAppender;
import io.lowtide.store.embedded.Database;
import io.lowtide.store.embedded.EmbeddedPostgres;
import java.io.Closeable;
import java.io.IOException;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CountDownLatch;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;
import org.springframework.boot.Banner;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.context.event.ApplicationEnvironmentPreparedEvent;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.core.NestedExceptionUtils;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.MapPropertySource;
import org.springframework.util.FileSystemUtils;
import org.springframework.web.context.support.StandardServletEnvironment;

/** The service, running in this process. Closing it, or SIGTERM, finishes the requests in hand and then the database. */
public final class Server implements AutoCloseable {
    private static final Map<String, Object> DEFAULTS = Map.of(
            // Another program's application.yml in the working directory is not ours to read.
            "spring.config.location", "optional:classpath:/",
            "logging.register-shutdown-hook", "false",
            "server.shutdown", "graceful");

    private final InetAddress address;
    private final Deque<Closeable> parts = new ArrayDeque<>();
    private final Thread shutdownHook = new Thread(this::stop, "lowtide-shutdown");
    private final CountDownLatch stopped = new CountDownLatch(1);
    private volatile @Nullable ConfigurableApplicationContext context;

    private Server(InetAddress address) {
        this.address = address;
    }

    /** Returns once the service answers requests. */
    public static Server start(ServerOptions options) throws IOException {
        Server server = new Server(options.checkedAddress());
        Runtime.getRuntime().addShutdownHook(server.shutdownHook);
        try {
            server.open(options);
            return server;
        } catch (IOException | RuntimeException e) {
            server.close();
            throw e;
        }
    }

    private synchronized void open(ServerOptions options) throws IOException {
        SpringApplication spring = application(options);
        Optional<Database> external = options.externalDatabase();
        if (external.isPresent()) {
            try {
                external.get().connect().close();
            } catch (SQLException e) {
                throw new IOException(e.getMessage(), e);
            }
        } else {
            EmbeddedPostgres postgres = EmbeddedPostgres.start(dataDirectory(options));
            parts.push(postgres);
            // PostgreSQL starts while Spring reads its configuration.
            spring.addInitializers(starting -> starting.addBeanFactoryPostProcessor(
                    beans -> connect(starting.getEnvironment(), postgres, options)));
        }
        try {
            ConfigurableApplicationContext running = spring.run();
            parts.push(running);
            context = running;
        } catch (RuntimeException e) {
            throw e.getCause() instanceof IOException cause
                    ? cause
                    : new IOException(
                            NestedExceptionUtils.getMostSpecificCause(e).getMessage(), e);
        }
    }

    private Path dataDirectory(ServerOptions options) throws IOException {
        if (!options.throwaway) {
            return options.dataDirectory;
        }
        Path directory = Files.createTempDirectory("lowtide");
        parts.push(() -> FileSystemUtils.deleteRecursively(directory));
        return directory;
    }

    private SpringApplication application(ServerOptions options) {
        Map<String, Object> properties = new HashMap<>(options.properties);
        properties.put("server.port", options.port);
        properties.put("server.address", address.getHostAddress());
        StandardServletEnvironment environment = new StandardServletEnvironment();
        environment.getPropertySources().addFirst(new MapPropertySource("options", properties));

        SpringApplication spring = new SpringApplication(options.sources.toArray(Class<?>[]::new));
        spring.setEnvironment(environment);
        spring.setDefaultProperties(DEFAULTS);
        spring.setBannerMode(Banner.Mode.OFF);
        spring.setLogStartupInfo(false);
        spring.setRegisterShutdownHook(false);
        spring.addListeners(event -> {
            if (event instanceof ApplicationEnvironmentPreparedEvent) {
                logToStandardError();
            }
        });
        return spring;
    }

    private static void logToStandardError() {
        if (LoggerFactory.getLogger(Logger.ROOT_LOGGER_NAME) instanceof Logger root
                && root.getAppender("CONSOLE") instanceof ConsoleAppender<?> console) {
            console.stop();
            console.setTarget("System.err");
            console.start();
        }
    }

    private static void connect(ConfigurableEnvironment environment, EmbeddedPostgres postgres, ServerOptions options) {
        try {
            if (!options.throwaway
                    && !environment.getProperty("spring.datasource.url", "").isBlank()) {
                throw new IOException("spring.datasource.url comes from a file, where it is read too late;"
                        + " set SPRING_DATASOURCE_URL, _USERNAME and _PASSWORD in the environment");
            }
            Map<String, Object> properties = ServerOptions.propertiesOf(postgres.database());
            environment.getPropertySources().addFirst(new MapPropertySource("embedded", properties));
        } catch (IOException e) {
            // The one failure that Spring does not answer with a stack trace.
            RuntimeException abandoned = new SpringApplication.AbandonedRunException();
            abandoned.initCause(e);
            throw abandoned;
        }
    }

    public ConfigurableApplicationContext context() {
        return Objects.requireNonNull(context);
    }

    public int port() {
        return context().getEnvironment().getRequiredProperty("local.server.port", Integer.class);
    }

    /** Where the service answers, without a trailing slash. */
    public URI url() {
        String host = address instanceof Inet6Address ? "[" + address.getHostAddress() + "]" : address.getHostAddress();
        boolean tls = context().getEnvironment().containsProperty("server.ssl.certificate")
                || context().getEnvironment().containsProperty("server.ssl.key-store");
        return URI.create((tls ? "https://" : "http://") + host + ":" + port());
    }

    /** Waits until the server has been closed, or stopped by a signal. */
    public void awaitStop() throws InterruptedException {
        stopped.await();
    }

    @Override
    public void close() {
        try {
            Runtime.getRuntime().removeShutdownHook(shutdownHook);
        } catch (IllegalStateException shuttingDown) {
            // The hook is already at work, and stop() waits for it.
        }
        stop();
    }

    private synchronized void stop() {
        while (!parts.isEmpty()) {
            try {
                parts.pop().close();
            } catch (IOException | RuntimeException e) {
                LoggerFactory.getLogger(Server.class).warn("The service did not stop cleanly", e);
            }
        }
        stopped.countDown();
    }
}
