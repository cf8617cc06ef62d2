package dev.coppice.itest;

import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import org.osgi.framework.launch.FrameworkFactory;

/** Loads Equinox apart from Felix, since each has its own copy of the resolver. They share only the OSGi API. */
final class Equinox extends URLClassLoader {
    private Equinox() throws IOException {
        super(
                new URL[] {
                    Checkout.ROOT
                            .resolve("runtime/itest/target/dependency/org.eclipse.osgi.jar")
                            .toUri()
                            .toURL()
                },
                Equinox.class.getClassLoader());
    }

    static FrameworkFactory factory() throws IOException, ReflectiveOperationException {
        return new Equinox()
                .loadClass("org.eclipse.osgi.launch.EquinoxFactory")
                .asSubclass(FrameworkFactory.class)
                .getConstructor()
                .newInstance();
    }

    @Override
    protected synchronized Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
        if (!name.startsWith("org.apache.felix.resolver.")) {
            return super.loadClass(name, resolve);
        }
        Class<?> loaded = findLoadedClass(name);
        return loaded == null ? findClass(name) : loaded;
    }
}
