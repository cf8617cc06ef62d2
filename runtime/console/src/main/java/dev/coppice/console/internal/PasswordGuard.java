package dev.coppice.console.internal;

import static java.nio.charset.StandardCharsets.UTF_8;

import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.security.MessageDigest;
import java.util.Base64;
import java.util.Map;
import org.apache.felix.webconsole.spi.SecurityProvider;
import org.jspecify.annotations.Nullable;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.ConfigurationPolicy;

/**
 * Guards the whole console with one password, where the launcher has configured it. A browser adds a saved password to
 * the requests of any site, so requests with a foreign {@code Origin} are refused as well.
 */
@Component(
        configurationPid = "dev.coppice.console",
        configurationPolicy = ConfigurationPolicy.REQUIRE,
        property = SecurityProvider.PROPERTY_ID + "=dev.coppice.console")
public final class PasswordGuard implements SecurityProvider {
    private static final String USER = "admin";

    private final byte[] expected;

    @Activate
    public PasswordGuard(Map<String, Object> properties) {
        String password = String.valueOf(properties.getOrDefault("password", ""));
        if (password.isEmpty()) {
            throw new IllegalArgumentException("dev.coppice.console needs a password");
        }
        expected = ("Basic " + Base64.getEncoder().encodeToString((USER + ":" + password).getBytes(UTF_8)))
                .getBytes(UTF_8);
    }

    @Override
    public @Nullable Object authenticate(HttpServletRequest request, HttpServletResponse response) {
        if (!MessageDigest.isEqual(
                expected, String.valueOf(request.getHeader("Authorization")).getBytes(UTF_8))) {
            logout(request, response);
            return null;
        }
        String origin = request.getHeader("Origin");
        if (origin != null && !origin.equals(request.getScheme() + "://" + request.getHeader("Host"))) {
            refuse(response, HttpServletResponse.SC_FORBIDDEN);
            return null;
        }
        response.setHeader("X-Frame-Options", "DENY");
        return USER;
    }

    @Override
    public boolean authorize(Object user, String role) {
        return true;
    }

    @Override
    public void logout(HttpServletRequest request, HttpServletResponse response) {
        response.setHeader("WWW-Authenticate", "Basic realm=\"Coppice\"");
        refuse(response, HttpServletResponse.SC_UNAUTHORIZED);
    }

    private static void refuse(HttpServletResponse response, int status) {
        response.setStatus(status);
        try {
            response.flushBuffer();
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        }
    }
}
