package dev.coppice.itest;

import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import org.osgi.framework.launch.FrameworkFactory;

/** Loads a framework apart from the Felix on the class path, some of whose class names it has too. They share the OSGi API. */
final class OtherFramework extends URLClassLoader {
    private OtherFramework(URL jar) {
        super(new URL[] {jar}, OtherFramework.class.getClassLoader());
    }

    static FrameworkFactory load(String artifact, String factory) throws IOException, ReflectiveOperationException {
        return new OtherFramework(Checkout.fetched(artifact).toUri().toURL())
                .loadClass(factory)
                .asSubclass(FrameworkFactory.class)
                .getConstructor()
                .newInstance();
    }

    @Override
    protected synchronized Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
        if (!name.startsWith("org.apache.felix.")) {
            return super.loadClass(name, resolve);
        }
        Class<?> loaded = findLoadedClass(name);
        return loaded == null ? findClass(name) : loaded;
    }

    /** Felix reads its version, and those of the packages that it exports, from resources. */
    @Override
    public URL getResource(String name) {
        URL own = findResource(name);
        return own == null ? super.getResource(name) : own;
    }
}
