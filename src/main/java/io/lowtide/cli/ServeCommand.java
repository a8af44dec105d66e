package io.lowtide.cli;

import java.io.IOException;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

@Command(
        name = "serve",
        description = "Runs the service.",
        footerHeading = "%nEnvironment:%n",
        footer = {
            "  LOWTIDE_ADMIN_TOKEN     turns on authentication, and allows any --address",
            "  LOWTIDE_METRICS_TOKEN   a token for /actuator/prometheus alone",
            "  SPRING_DATASOURCE_URL   an external PostgreSQL in place of the embedded one,",
            "                          with SPRING_DATASOURCE_USERNAME and _PASSWORD"
        })
@SuppressWarnings("NullAway.Init") // picocli sets the fields
final class ServeCommand implements Callable<Integer> {
    @Spec
    private CommandSpec spec;

    @Option(
            names = "--port",
            paramLabel = "PORT",
            defaultValue = "${env:SERVER_PORT:-8080}",
            description = "Port to listen on; 0 takes a free one. Default: SERVER_PORT, or 8080.")
    private int port;

    @Option(
            names = "--address",
            paramLabel = "ADDRESS",
            defaultValue = "${env:SERVER_ADDRESS:-127.0.0.1}",
            description = "Address to listen on. Default: SERVER_ADDRESS, or 127.0.0.1.")
    private String address;

    @Option(
            names = "--data-dir",
            paramLabel = "DIR",
            defaultValue = ServerOptions.DEFAULT_DATA_DIRECTORY,
            description = "Where the embedded database lives. Default: ${DEFAULT-VALUE}.")
    private Path dataDirectory;

    @Override
    public Integer call() throws IOException, InterruptedException {
        try (Server server =
                Server.start(new ServerOptions().port(port).address(address).dataDirectory(dataDirectory))) {
            spec.commandLine().getOut().println("Lowtide is ready at " + server.url());
            spec.commandLine().getOut().flush();
            IdleMemory.watch();
            server.awaitStop();
        }
        return ExitCode.OK;
    }
}
