package dev.coppice.cluster.internal.database;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.net.URLEncoder;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Objects;
import java.util.Properties;
import org.postgresql.Driver;
import org.postgresql.PGProperty;

/** Connects by a URL, which only the driver parses, so that it means what the driver's manual says. */
final class DriverUrl {
    private final String url;
    private final Properties defaults = new Properties();

    /** Throws an {@link IllegalArgumentException}, which quotes no parameter, if the URL is invalid. */
    DriverUrl(ClusterSettings settings) {
        Properties parsed = parse(settings);
        int seconds = (int) settings.timeout().toSeconds();
        PGProperty.CONNECT_TIMEOUT.set(defaults, seconds);
        PGProperty.SOCKET_TIMEOUT.set(defaults, seconds);
        PGProperty.TCP_KEEP_ALIVE.set(defaults, true);
        PGProperty.APPLICATION_NAME.set(defaults, "Coppice");
        PGProperty.TARGET_SERVER_TYPE.set(defaults, "primary");
        this.url = settings.url()
                + override(parsed, PGProperty.USER, settings.user(), settings.url())
                + override(parsed, PGProperty.PASSWORD, settings.password(), settings.url());
    }

    static boolean hasCurrentSchema(ClusterSettings settings) {
        return PGProperty.CURRENT_SCHEMA.isPresent(parse(settings));
    }

    Connection connect() throws SQLException {
        return Objects.requireNonNull(new Driver().connect(url, defaults));
    }

    /** A setting wins over the URL's parameter. To the driver, only a later parameter does, so this may return one. */
    private String override(Properties parsed, PGProperty property, String value, String original) {
        if (value.isEmpty()) {
            return "";
        }
        property.set(defaults, value);
        return property.isPresent(parsed) && original.contains("?")
                ? "&" + property.getName() + "=" + URLEncoder.encode(value, UTF_8)
                : "";
    }

    private static Properties parse(ClusterSettings settings) {
        // The driver logs the whole URL if the address in it is malformed, so it gets the address alone first.
        if (settings.address().matches(".*[@;&=].*") || Driver.parseURL(settings.address(), null) == null) {
            throw new IllegalArgumentException(
                    "cluster.url must look like jdbc:postgresql://HOST:PORT/DATABASE?user=NAME");
        }
        Properties parsed = Driver.parseURL(settings.url(), null);
        // The driver ignores what it does not know, such as a mistyped request for encryption.
        if (parsed == null
                || parsed.stringPropertyNames().stream().anyMatch(name -> PGProperty.forName(name) == null)) {
            throw new IllegalArgumentException("cluster.url has an unknown or malformed parameter");
        }
        return parsed;
    }
}
