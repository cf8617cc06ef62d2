package dev.coppice.itest;

import dev.coppice.testing.Background;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.ops4j.pax.exam.CoreOptions;
import org.ops4j.pax.exam.ExamSystem;
import org.ops4j.pax.exam.Option;
import org.ops4j.pax.exam.nat.internal.NativeTestContainer;
import org.ops4j.pax.exam.spi.DefaultExamSystem;
import org.osgi.framework.Bundle;
import org.osgi.framework.BundleContext;
import org.osgi.framework.BundleException;
import org.osgi.framework.Constants;
import org.osgi.framework.FrameworkUtil;
import org.osgi.framework.launch.Framework;
import org.osgi.framework.launch.FrameworkFactory;
import org.osgi.service.cm.ConfigurationAdmin;

/**
 * Pax Exam's native container as a Jupiter extension. Tests run outside the framework, so the packages that they share
 * with the bundles come from the class path.
 */
final class Container implements AfterEachCallback {
    private static final List<String> INFRASTRUCTURE = List.of(
            "org.osgi.util.function",
            "org.osgi.util.promise",
            "org.osgi.service.component",
            "org.apache.felix.scr",
            "org.apache.felix.configadmin");
    private static final List<String> SHARED =
            List.of("lock", "store", "storage", "cycle", "prefetch", "item", "metadata", "query", "records");

    /** What the store needs, with the memory storage alone. */
    static final List<String> STORE = List.of("coppice-cycle", "coppice-prefetch", "coppice-mvcc");

    static final List<String> QUERY = List.of("coppice-metadata", "commons-logging", "commons-jexl3", "coppice-query");

    static final List<String> DISK = List.of("coppice-disk");

    private boolean sharesApi = true;
    private ExamSystem system;
    private NativeTestContainer container;
    private Framework framework;

    /** Leaves the bundles to export their own packages, which tests can then not use. */
    Container isolated() {
        sharesApi = false;
        return this;
    }

    /** Starts Felix with Declarative Services and Configuration Admin. */
    Container start() throws IOException {
        return start(new org.apache.felix.framework.FrameworkFactory());
    }

    Container start(FrameworkFactory factory) throws IOException {
        List<Option> options = new ArrayList<>();
        INFRASTRUCTURE.forEach(name ->
                options.add(CoreOptions.bundle(Checkout.jar(name).toUri().toString())));
        SHARED.stream()
                .filter(name -> sharesApi)
                .forEach(name -> options.add(CoreOptions.systemPackage("dev.coppice." + name + ";version=1.0.0")));
        options.add(CoreOptions.systemPackage("org.osgi.service.cm;version=1.6.1"));
        system = DefaultExamSystem.create(options.toArray(Option[]::new));
        container = new NativeTestContainer(system, properties -> framework = factory.newFramework(properties));
        container.start();
        return this;
    }

    BundleContext context() {
        return framework.getBundleContext();
    }

    /** Installs them all, and then starts them in this order. */
    List<Bundle> install(List<String> artifacts) throws BundleException {
        List<Bundle> bundles = new ArrayList<>();
        for (String artifact : artifacts) {
            bundles.add(context().installBundle(Checkout.jar(artifact).toUri().toString()));
        }
        for (Bundle bundle : bundles) {
            bundle.start();
        }
        return bundles;
    }

    Bundle bundle(String artifact) {
        return context().getBundle(Checkout.jar(artifact).toUri().toString());
    }

    /** Sets properties of {@code dev.coppice.SCOPE}, given as {@code name=value}, and removes the others. */
    void configure(String scope, String... assignments) {
        Map<String, Object> properties = new HashMap<>();
        for (String assignment : assignments) {
            String[] parts = assignment.split("=", 2);
            properties.put(parts[0], parts[1]);
        }
        try {
            service(ConfigurationAdmin.class)
                    .getConfiguration("dev.coppice." + scope, "?")
                    .update(FrameworkUtil.asDictionary(properties));
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        }
    }

    boolean has(Class<?> type) {
        return context().getServiceReference(type) != null;
    }

    /** Waits for the service. */
    <T> T service(Class<T> type) {
        Background.until(() -> has(type));
        return context().getService(context().getServiceReference(type));
    }

    Object serviceId(Class<?> type) {
        return context().getServiceReference(type).getProperty(Constants.SERVICE_ID);
    }

    @Override
    public void afterEach(ExtensionContext test) {
        if (container != null) {
            container.stop();
            system.clear();
        }
    }
}
