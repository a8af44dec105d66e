package io.lowtide.store.embedded;

import io.lowtide.demand.InvalidInputException;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Properties;

/** Where a PostgreSQL database is and how to sign in to it. An empty user or password is left to the URL. */
public record Database(String url, String user, String password) {
    private static final int OLDEST_VERSION = 15;

    public Database {
        if (!url.startsWith("jdbc:postgresql:") || url.replaceFirst("\\?.*", "").contains("@")) {
            throw new InvalidInputException("SPRING_DATASOURCE_URL must have the form"
                    + " jdbc:postgresql://HOST:5432/DATABASE, with the user in SPRING_DATASOURCE_USERNAME"
                    + " and the password in SPRING_DATASOURCE_PASSWORD");
        }
    }

    /** Opens a connection, or fails with a message that names the database and the cause. */
    public Connection connect() throws SQLException {
        return connect(Duration.ofSeconds(20));
    }

    public Connection connect(Duration patience) throws SQLException {
        Properties properties = new Properties();
        if (!user.isEmpty()) {
            properties.setProperty("user", user);
        }
        if (!password.isEmpty()) {
            properties.setProperty("password", password);
        }
        properties.setProperty("loginTimeout", Long.toString(patience.toSeconds()));
        Connection connection;
        try {
            connection = DriverManager.getConnection(url, properties);
        } catch (SQLException e) {
            String cause = String.valueOf(e.getMessage()).replace(url, toString());
            throw new SQLException("cannot connect to " + this + ": " + cause, e.getSQLState(), e);
        }
        int version = connection.getMetaData().getDatabaseMajorVersion();
        if (version < OLDEST_VERSION) {
            connection.close();
            throw new SQLException(
                    this + " is PostgreSQL " + version + "; Lowtide needs " + OLDEST_VERSION + " or later");
        }
        return connection;
    }

    /** The URL without its parameters, which may hold a password. */
    @Override
    public String toString() {
        return url.replaceFirst("\\?.*", "");
    }
}
