package dev.coppice.launcher.internal.boot;

import java.io.Closeable;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.ServiceLoader;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.ToIntFunction;
import java.util.stream.Stream;
import org.osgi.framework.Bundle;
import org.osgi.framework.BundleContext;
import org.osgi.framework.BundleException;
import org.osgi.framework.Constants;
import org.osgi.framework.InvalidSyntaxException;
import org.osgi.framework.launch.Framework;
import org.osgi.framework.launch.FrameworkFactory;

/** Starts Felix on the bundles of a folder, and hands the arguments to the launcher bundle. */
public final class Main {
    private static final String LAUNCHER = "dev.coppice.launcher";
    private static final long STOP_MILLIS = 60_000;

    private Main() {}

    public static void main(String[] arguments) {
        int status;
        try {
            status = launch(arguments);
        } catch (IOException | BundleException | InvalidSyntaxException | RuntimeException failure) {
            System.getLogger(LAUNCHER).log(System.Logger.Level.ERROR, "cannot start: " + failure, failure);
            status = 1;
        }
        System.exit(status);
    }

    @SuppressWarnings("unchecked") // The launcher bundle's service is of this type.
    private static int launch(String[] arguments) throws IOException, BundleException, InvalidSyntaxException {
        // The framework keeps nothing between runs, so that a killed one leaves nothing to repair.
        Path scratch = Files.createTempDirectory("coppice-");
        Framework framework = ServiceLoader.load(FrameworkFactory.class)
                .findFirst()
                .orElseThrow()
                .newFramework(Map.of(
                        Constants.FRAMEWORK_STORAGE, scratch.resolve("felix").toString(), "felix.log.level", "0"));
        AtomicReference<Closeable> running = new AtomicReference<>(() -> {});
        Runtime.getRuntime()
                .addShutdownHook(new Thread(
                        () -> stop(Objects.requireNonNull(running.get()), framework, scratch), "coppice-shutdown"));
        framework.start();
        BundleContext context = framework.getBundleContext();
        for (Bundle bundle : install(context, Path.of(System.getProperty("coppice.home", "."), "export", "coppice"))) {
            if (startsFirst(bundle.getSymbolicName())) {
                bundle.start();
            }
        }
        var references = context.getServiceReferences(ToIntFunction.class, "(" + LAUNCHER + "=true)");
        ToIntFunction<String[]> launcher =
                context.getService(references.iterator().next());
        running.set((Closeable) launcher);
        return launcher.applyAsInt(arguments);
    }

    private static List<Bundle> install(BundleContext context, Path folder) throws IOException, BundleException {
        List<Bundle> bundles = new ArrayList<>();
        try (Stream<Path> files = Files.list(folder)) {
            for (Path jar : files.sorted().toList()) {
                bundles.add(
                        context.installBundle("reference:file:" + jar.toString().replace("%", "%25")));
            }
        }
        return bundles;
    }

    /** The launcher starts the rest, once their settings are in place. */
    private static boolean startsFirst(String name) {
        return List.of(
                        LAUNCHER,
                        "org.apache.felix.scr",
                        "org.apache.felix.configadmin",
                        "org.apache.felix.gogo.runtime")
                .contains(name);
    }

    private static void stop(Closeable launcher, Framework framework, Path scratch) {
        try {
            launcher.close();
            framework.stop();
            framework.waitForStop(STOP_MILLIS);
            try (Stream<Path> files = Files.walk(scratch)) {
                files.sorted(Comparator.reverseOrder()).map(Path::toFile).forEach(File::delete);
            }
        } catch (BundleException | IOException | InterruptedException failure) {
            System.getLogger(LAUNCHER).log(System.Logger.Level.WARNING, "cannot stop cleanly: " + failure, failure);
        }
    }
}
