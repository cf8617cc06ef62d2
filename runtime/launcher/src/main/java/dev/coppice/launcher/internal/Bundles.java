package dev.coppice.launcher.internal;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.osgi.framework.Bundle;
import org.osgi.framework.BundleContext;
import org.osgi.framework.BundleException;
import org.osgi.framework.wiring.BundleRevision;

/** Starts the launcher's bundles, and then the user's own. */
final class Bundles {
    /** Started, it would take over the terminal. The launcher uses only its classes. */
    private static final String GOGO_SHELL = "org.apache.felix.gogo.jline";

    private Bundles() {}

    static void startAll(BundleContext context, Path ownBundles) throws IOException, BundleException {
        if (Files.isDirectory(ownBundles)) {
            try (Stream<Path> files = Files.list(ownBundles)) {
                for (Path jar : files.filter(file -> file.toString().endsWith(".jar"))
                        .sorted()
                        .toList()) {
                    install(context, jar);
                }
            }
        }
        for (Bundle bundle : context.getBundles()) {
            boolean fragment = (bundle.adapt(BundleRevision.class).getTypes() & BundleRevision.TYPE_FRAGMENT) != 0;
            if (bundle.getState() != Bundle.ACTIVE && !fragment && !GOGO_SHELL.equals(bundle.getSymbolicName())) {
                bundle.start();
            }
        }
    }

    private static void install(BundleContext context, Path jar) throws IOException {
        try (InputStream content = Files.newInputStream(jar)) {
            context.installBundle(jar.toUri().toString(), content);
        } catch (BundleException failure) {
            throw new IOException("cannot install " + jar + ": " + failure.getMessage(), failure);
        }
    }
}
