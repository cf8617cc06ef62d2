package dev.coppice.launcher.internal;

import dev.coppice.shell.internal.control.Services;
import dev.coppice.support.Deadline;
import dev.coppice.support.osgi.Dictionaries;
import java.io.IOException;
import java.net.BindException;
import java.net.HttpURLConnection;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.SocketException;
import java.net.URI;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.Base64;
import java.util.Map;
import java.util.concurrent.locks.LockSupport;
import org.osgi.framework.BundleContext;
import org.osgi.framework.BundleException;
import org.osgi.service.cm.ConfigurationAdmin;

/** Starts the Felix Web Console, which is not even installed unless it is asked for. */
final class WebConsole {
    private static final String LOOPBACK = "127.0.0.1";
    private static final Duration PATIENCE = Duration.ofSeconds(60);

    private WebConsole() {}

    static void start(BundleContext context, Services services, int wanted) throws IOException, BundleException {
        int port = freePort(wanted);
        byte[] secret = new byte[18];
        new SecureRandom().nextBytes(secret);
        String password = Base64.getUrlEncoder().encodeToString(secret);
        // As properties, since a configuration would arrive after the server had opened every interface.
        System.setProperty("org.apache.felix.http.host", LOOPBACK);
        System.setProperty("org.osgi.service.http.port", Integer.toString(port));
        // With this, the console stays off until the guard is there, and never takes its own default password.
        System.setProperty("felix.webconsole.security.providers", "dev.coppice.console");
        System.setProperty("org.ops4j.pax.logging.DefaultServiceLog.level", "NONE");
        services.require(ConfigurationAdmin.class)
                .getConfiguration("dev.coppice.console", "?")
                .update(Dictionaries.of(Map.of("password", password)));
        Bundles.install(context, Path.of(System.getProperty("coppice.home", "."), "console"));
        Bundles.startAll(context);
        String address = "http://" + LOOPBACK + ":" + port + "/system/console/coppice";
        awaitGuard(address);
        System.err.println("console: " + address + "  user: admin  password: " + password);
    }

    private static int freePort(int wanted) throws IOException {
        try (ServerSocket trial = new ServerSocket(wanted, 1, InetAddress.getAllByName(LOOPBACK)[0])) {
            return trial.getLocalPort();
        } catch (BindException taken) {
            throw new IOException(
                    "the console cannot use port " + wanted + ": " + taken.getMessage() + "; choose another", taken);
        }
    }

    /** The server starts on a thread of its own, and is ready when it asks for a password. */
    private static void awaitGuard(String address) throws IOException {
        Deadline deadline = Deadline.after(PATIENCE);
        while (!asksForPassword(address)) {
            if (deadline.hasPassed()) {
                throw new IOException("the console did not start at " + address);
            }
            LockSupport.parkNanos(50_000_000);
        }
    }

    private static boolean asksForPassword(String address) throws IOException {
        HttpURLConnection connection =
                (HttpURLConnection) URI.create(address).toURL().openConnection(java.net.Proxy.NO_PROXY);
        connection.setReadTimeout((int) PATIENCE.toMillis());
        try {
            return connection.getResponseCode() == HttpURLConnection.HTTP_UNAUTHORIZED;
        } catch (SocketException notListeningYet) {
            return false;
        } finally {
            connection.disconnect();
        }
    }
}
