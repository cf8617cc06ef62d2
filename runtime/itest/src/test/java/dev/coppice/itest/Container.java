package dev.coppice.itest;

import dev.coppice.support.osgi.Dictionaries;
import dev.coppice.testing.Background;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.management.ManagementFactory;
import java.lang.reflect.Method;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.jar.JarFile;
import javax.management.InstanceNotFoundException;
import javax.management.JMException;
import javax.management.ObjectName;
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
import org.osgi.framework.InvalidSyntaxException;
import org.osgi.framework.launch.Framework;
import org.osgi.framework.launch.FrameworkFactory;
import org.osgi.service.cm.Configuration;
import org.osgi.service.cm.ConfigurationAdmin;

/**
 * Pax Exam's native container as a Jupiter extension. Tests run outside the framework, so the packages that they share
 * with the bundles come from the class path.
 */
final class Container implements AfterEachCallback {
    /** The frameworks that the bundles are tested on. Felix 6 runs with Declarative Services 1.4, as OSGi release 7 has. */
    enum Kind {
        FELIX,
        FELIX_6,
        EQUINOX
    }

    private static final List<String> WITH_SHARED_API =
            List.of("coppice-cycle", "coppice-prefetch", "coppice-metadata", "coppice-mvcc", "coppice-query");

    /** What the store needs, with the memory storage alone. */
    static final List<String> STORE = List.of("coppice-cycle", "coppice-prefetch", "coppice-mvcc");

    static final List<String> QUERY = List.of("coppice-metadata", "commons-logging", "commons-jexl3", "coppice-query");

    static final List<String> DISK = List.of("coppice-disk");

    /** What {@link #health} needs, beside the store and its queries. */
    static final List<String> MONITOR = List.of("slf4j-api", "org.apache.felix.healthcheck.api", "coppice-monitor");

    private final List<Option> options = new ArrayList<>();
    private boolean sharesApi = true;
    private ExamSystem system;
    private NativeTestContainer container;
    private Framework framework;

    /** Leaves the bundles to export their own packages, which tests can then not use. */
    Container isolated() {
        sharesApi = false;
        return this;
    }

    /** Sets a framework property. */
    Container with(String property, String value) {
        options.add(CoreOptions.frameworkProperty(property).value(value));
        return this;
    }

    /** Starts Felix with Declarative Services and Configuration Admin. */
    Container start() throws Exception {
        return start(Kind.FELIX);
    }

    Container start(Kind kind) throws Exception {
        FrameworkFactory factory = switch (kind) {
            case FELIX -> new org.apache.felix.framework.FrameworkFactory();
            case FELIX_6 ->
                OtherFramework.load("org.apache.felix.framework", "org.apache.felix.framework.FrameworkFactory");
            case EQUINOX -> OtherFramework.load("org.eclipse.osgi", "org.eclipse.osgi.launch.EquinoxFactory");
        };
        if (kind == Kind.FELIX_6) {
            // On Java 17 it cannot share the JVM's one factory of URL handlers with the other frameworks.
            with("felix.service.urlhandlers", "false");
        }
        List<Path> infrastructure =
                new ArrayList<>(List.of(Checkout.jar("org.osgi.util.function"), Checkout.jar("org.osgi.util.promise")));
        infrastructure.addAll(
                kind == Kind.FELIX_6
                        ? List.of(Checkout.fetched("org.apache.felix.scr"))
                        : List.of(Checkout.jar("org.osgi.service.component"), Checkout.jar("org.apache.felix.scr")));
        infrastructure.add(Checkout.jar("org.apache.felix.configadmin"));
        infrastructure.forEach(jar -> options.add(CoreOptions.bundle(jar.toUri().toString())));
        if (sharesApi) {
            for (String artifact : WITH_SHARED_API) {
                try (JarFile jar = new JarFile(Checkout.jar(artifact).toFile())) {
                    String exports = jar.getManifest().getMainAttributes().getValue(Constants.EXPORT_PACKAGE);
                    options.add(CoreOptions.systemPackages(
                            exports.replaceAll(";uses:=\"[^\"]*\"", "").split(",", -1)));
                }
            }
        }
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
        if (artifacts.contains("slf4j-api")) {
            // The API resolves only with a binding.
            context().installBundle(Checkout.jar("slf4j-nop").toUri().toString());
        }
        for (Bundle bundle : bundles) {
            bundle.start();
        }
        return bundles;
    }

    /** Installs the store on disk, with its queries and its MBeans. */
    void installMonitoredStore() throws BundleException {
        for (List<String> artifacts : List.of(STORE, DISK, QUERY, MONITOR)) {
            install(artifacts);
        }
    }

    void restart(String artifact) throws BundleException {
        bundle(artifact).stop();
        bundle(artifact).start();
    }

    Bundle bundle(String artifact) {
        return context().getBundle(Checkout.jar(artifact).toUri().toString());
    }

    Bundle installAndStart(Path jar) throws BundleException {
        Bundle bundle = context().installBundle(jar.toUri().toString());
        bundle.start();
        return bundle;
    }

    /** Sets properties of {@code dev.coppice.SCOPE}, given as {@code name=value}, and removes the others. */
    void configure(String scope, String... assignments) {
        Map<String, Object> properties = new HashMap<>();
        for (String assignment : assignments) {
            String[] parts = assignment.split("=", 2);
            properties.put(parts[0], parts[1]);
        }
        try {
            configuration(scope).update(Dictionaries.of(properties));
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        }
    }

    /** The configuration of a scope, which is {@code stores~NAME} for a named store. */
    Configuration configuration(String scope) throws IOException {
        ConfigurationAdmin admin = service(ConfigurationAdmin.class);
        String[] parts = ("dev.coppice." + scope).split("~", 2);
        return parts.length == 2
                ? admin.getFactoryConfiguration(parts[0], parts[1], "?")
                : admin.getConfiguration(parts[0], "?");
    }

    /** Waits for the service of a store. */
    <T> T service(Class<T> type, String store) throws InvalidSyntaxException {
        Background.until(() -> has(type, store));
        return context()
                .getService(context()
                        .getServiceReferences(type, "(name=" + store + ")")
                        .iterator()
                        .next());
    }

    boolean has(Class<?> type, String store) throws InvalidSyntaxException {
        return !context().getServiceReferences(type, "(name=" + store + ")").isEmpty();
    }

    /** Stops the framework itself, as an application does, and leaves the order of its bundles to it. */
    void stopFramework() throws BundleException, InterruptedException {
        framework.stop();
        framework.waitForStop(0);
        container = null;
        system.clear();
    }

    /** What a store's MBean says of its health, or empty text while there is no such MBean. */
    static String health(String store) throws JMException {
        return String.valueOf(figure("type=Store,name=" + store, "health"));
    }

    static Object figure(String mbean, String name) throws JMException {
        try {
            return ManagementFactory.getPlatformMBeanServer()
                    .getAttribute(new ObjectName("dev.coppice:" + mbean), name);
        } catch (InstanceNotFoundException notRegistered) {
            return "";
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

    /** Waits for a service whose interface the tests do not share with the bundles. */
    Object serviceWhere(String filter) throws InvalidSyntaxException {
        Background.until(() -> context().getAllServiceReferences(null, filter) != null);
        return context().getService(context().getAllServiceReferences(null, filter)[0]);
    }

    /** Calls a public method of such a service, or of what it has returned. */
    static Object call(Object target, String name, Object... arguments) throws ReflectiveOperationException {
        Method method = Arrays.stream(target.getClass().getMethods())
                .filter(each -> each.getName().equals(name) && each.getParameterCount() == arguments.length)
                .findFirst()
                .orElseThrow();
        method.setAccessible(true);
        return method.invoke(target, arguments);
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
