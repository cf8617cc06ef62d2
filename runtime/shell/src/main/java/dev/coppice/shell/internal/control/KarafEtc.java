package dev.coppice.shell.internal.control;

import dev.coppice.support.AtomicFile;
import dev.coppice.support.IoErrors;
import dev.coppice.support.SettingValues;
import dev.coppice.support.osgi.StoreServices;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Properties;

/**
 * Makes a configuration outlive {@code karaf clean}, which deletes all that is not in {@code etc}. Karaf's File Install writes
 * each change back to the file that a configuration names, so a configuration only has to be given a file once.
 */
final class KarafEtc {
    private static final String FILE_NAME = "felix.fileinstall.filename";

    private KarafEtc() {}

    /** Does nothing outside Karaf, or if the configuration has a file. */
    static void keep(Configurations configurations, String pid) {
        String etc = System.getProperty("karaf.etc");
        Map<String, Object> properties = configurations.read(pid);
        // A generated PID is its creator's to restore. A file could only stand for a second configuration.
        boolean generated = pid.startsWith(StoreServices.FACTORY_PID + ".");
        if (etc == null || generated || properties.containsKey(FILE_NAME)) {
            return;
        }
        Path file = Path.of(etc, pid.replaceFirst("~", "-") + ".cfg");
        Properties content = new Properties();
        properties.forEach((name, value) -> {
            if (!name.startsWith("service.")) {
                content.setProperty(name, SettingValues.text(name, value));
            }
        });
        try {
            if (Files.notExists(file)) {
                AtomicFile.replace(file, out -> content.store(out, null));
            }
        } catch (IOException failure) {
            throw new UncheckedIOException(
                    "it is set, but cannot be kept in " + file + ": " + IoErrors.describe(failure), failure);
        }
        configurations.edit(
                pid,
                edited -> edited.put(
                        FILE_NAME, file.toFile().getAbsoluteFile().toURI().toString()));
    }
}
