package dev.coppice.support.osgi;

import org.osgi.framework.BundleContext;

/** Finds out whether a bundle's optional imports are wired. */
public final class Imports {
    private Imports() {}

    public static boolean hasClass(BundleContext context, String className) {
        try {
            context.getBundle().loadClass(className);
            return true;
        } catch (ClassNotFoundException | NoClassDefFoundError absent) {
            return false;
        }
    }
}
