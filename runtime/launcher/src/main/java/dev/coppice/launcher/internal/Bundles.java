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
    /** This bundle is never started, since it would take over the terminal. The launcher uses only its classes. */
    private static final String GOGO_SHELL = "org.apache.felix.gogo.jline";

    private Bundles() {}

    /** Installs the jars of a folder, if there is one. */
    static void install(BundleContext context, Path folder) throws IOException {
        if (Files.isDirectory(folder)) {
            try (Stream<Path> files = Files.list(folder)) {
                for (Path jar : files.filter(file -> file.toString().endsWith(".jar"))
                        .sorted()
                        .toList()) {
                    installJar(context, jar);
                }
            }
        }
    }

    static void startAll(BundleContext context) throws BundleException {
        for (Bundle bundle : context.getBundles()) {
            boolean fragment = (bundle.adapt(BundleRevision.class).getTypes() & BundleRevision.TYPE_FRAGMENT) != 0;
            if (bundle.getState() != Bundle.ACTIVE && !fragment && !GOGO_SHELL.equals(bundle.getSymbolicName())) {
                bundle.start();
            }
        }
    }

    private static void installJar(BundleContext context, Path jar) throws IOException {
        try (InputStream content = Files.newInputStream(jar)) {
            context.installBundle(jar.toUri().toString(), content);
        } catch (BundleException failure) {
            throw new IOException("cannot install " + jar + ": " + failure.getMessage(), failure);
        }
    }
}
