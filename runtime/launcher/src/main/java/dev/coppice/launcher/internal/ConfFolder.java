package dev.coppice.launcher.internal;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.coppice.shell.internal.control.Configurations;
import dev.coppice.shell.internal.control.Services;
import dev.coppice.shell.internal.control.Setting;
import dev.coppice.shell.internal.control.Settings;
import dev.coppice.support.Chore;
import dev.coppice.support.IoErrors;
import dev.coppice.support.osgi.StoreServices;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.System.Logger.Level;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFileAttributeView;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.locks.ReentrantLock;
import java.util.stream.Collectors;

/**
 * Passes the files {@code conf/PID.cfg} and {@code conf/FACTORY-NAME.cfg} to Configuration Admin. While the store runs, only
 * the lines that change are passed on, so a value from {@code --set} holds until somebody edits that very setting. The
 * components judge the values, as they do in any container.
 */
final class ConfFolder implements AutoCloseable {
    private static final System.Logger LOG = System.getLogger(ConfFolder.class.getName());
    private static final Duration POLL = Duration.ofMillis(250);
    private static final String SUFFIX = ".cfg";
    private static final String STORE_PID = Setting.of("store.folder").pid();
    private static final List<String> OWN_PIDS =
            Setting.ALL.stream().map(Setting::pid).distinct().toList();

    private final Path data;
    private final Path folder;
    private final Settings settings;
    private final Configurations configurations;
    private final Chore watcher = new Chore("coppice-conf", POLL, this::poll);

    /** Also keeps the watcher from reading a file while {@link #keep} writes it. */
    private final ReentrantLock mutex = new ReentrantLock();

    /** The content of the files, by PID, as it was last passed on. */
    @GuardedBy("mutex")
    private Map<String, Map<String, String>> applied = Map.of();

    @GuardedBy("mutex")
    private Map<String, Map<String, String>> lastSeen = Map.of();

    ConfFolder(Path data, Services services) {
        this.data = data;
        this.folder = data.resolve("conf");
        this.settings = new Settings(services);
        this.configurations = new Configurations(services);
    }

    /** Passes on all files, and then the settings that override them for this run. Call it before the bundles start. */
    void load(Map<Setting, String> overrides) throws IOException {
        mutex.lock();
        try {
            configurations.edit(STORE_PID, properties -> properties.putAll(withDefaults(STORE_PID, Map.of())));
            apply(read());
            overrides.forEach((setting, value) ->
                    configurations.edit(setting.pid(), properties -> properties.put(setting.property(), value)));
        } finally {
            mutex.unlock();
        }
    }

    /** Gives each of Coppice's PIDs a file that lists its settings, and applies edits from now on. */
    void watch() throws IOException {
        // The data folder of a read-only store may be on a read-only mount.
        if (!settings.inForce(Setting.of("store.readOnly")).orElse("").equals("true")) {
            for (String pid : OWN_PIDS) {
                createIfMissing(pid);
            }
        }
        mutex.lock();
        try {
            // Any bundle may bring a strategy, so their names can be checked only once all have started.
            warnOfMissingStrategies(Map.of(), applied);
        } finally {
            mutex.unlock();
        }
        watcher.start();
    }

    /** Writes properties that are already in force to their file. */
    void keep(String pid, Map<String, String> properties) {
        mutex.lock();
        try {
            Path file = OWN_PIDS.contains(pid) ? createIfMissing(pid) : files().get(pid);
            if (file == null) {
                throw new IOException("its store does not come from a file in " + folder);
            }
            for (Map.Entry<String, String> property : properties.entrySet()) {
                CfgFile.set(file, property.getKey(), property.getValue());
            }
            Map<String, String> content = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
            content.putAll(applied.getOrDefault(pid, Map.of()));
            content.putAll(properties);
            applied = new TreeMap<>(applied);
            applied.put(pid, content);
        } catch (IOException failure) {
            throw new UncheckedIOException(
                    "it is set for this run, but cannot be kept: " + IoErrors.describe(failure), failure);
        } finally {
            mutex.unlock();
        }
    }

    @Override
    public void close() {
        watcher.close();
    }

    /** Applies an edit only when two polls in a row have seen it, since an editor may empty a file before it writes it. */
    private void poll() {
        mutex.lock();
        try {
            Map<String, Map<String, String>> seen = read();
            if (seen.equals(lastSeen) && !seen.equals(applied)) {
                warnOfMissingStrategies(applied, seen);
                apply(seen);
            }
            lastSeen = seen;
        } catch (IOException failure) {
            throw new UncheckedIOException(IoErrors.describe(failure), failure);
        } finally {
            mutex.unlock();
        }
    }

    @GuardedBy("mutex")
    private void apply(Map<String, Map<String, String>> next) throws IOException {
        TreeSet<String> pids = new TreeSet<>(applied.keySet());
        pids.addAll(next.keySet());
        for (String pid : pids) {
            Map<String, String> before = applied.get(pid);
            Map<String, String> after = next.get(pid);
            if (OWN_PIDS.contains(pid)) {
                // Without its file, one of these still has the launcher's defaults and the overrides.
                update(
                        pid,
                        withDefaults(pid, applied.getOrDefault(pid, Map.of())),
                        withDefaults(pid, next.getOrDefault(pid, Map.of())));
            } else if (after == null) {
                configurations.delete(pid);
            } else if (before != null) {
                update(pid, withDefaults(pid, before), withDefaults(pid, after));
            } else if (isMisspelled(pid)) {
                LOG.log(
                        Level.WARNING,
                        "ignoring the file of " + pid + " in " + folder + ": Coppice's PIDs are "
                                + String.join(", ", OWN_PIDS) + " and " + StoreServices.FACTORY_PID + "-NAME");
            } else {
                configurations.edit(pid, properties -> properties.putAll(withDefaults(pid, after)));
            }
        }
        applied = next;
    }

    private void update(String pid, Map<String, String> before, Map<String, String> after) {
        if (!before.equals(after) && !isMisspelled(pid)) {
            configurations.edit(pid, properties -> {
                before.keySet().stream()
                        .filter(name -> !after.containsKey(name))
                        .forEach(properties::remove);
                after.forEach((name, value) -> {
                    if (!value.equals(before.get(name))) {
                        properties.put(name, value);
                    }
                });
            });
        }
    }

    /** A store whose file names no folder lives in the launcher's data folder. */
    private Map<String, String> withDefaults(String pid, Map<String, String> content) {
        Map<String, String> properties = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
        properties.putAll(content);
        if (properties.getOrDefault("folder", "").isEmpty()) {
            if (pid.equals(STORE_PID)) {
                properties.put("folder", data.resolve("store").toString());
            } else if (isNamedStore(pid)) {
                properties.put("folder", data.resolve("stores") + "/" + Configurations.storeNameOf(pid, properties));
            }
        }
        return properties;
    }

    private void warnOfMissingStrategies(
            Map<String, Map<String, String>> before, Map<String, Map<String, String>> after) {
        for (Setting setting : Setting.ALL) {
            String name = after.getOrDefault(setting.pid(), Map.of()).getOrDefault(setting.property(), "");
            if (setting.isStrategy()
                    && !name.isEmpty()
                    && !name.equals(before.getOrDefault(setting.pid(), Map.of()).get(setting.property()))) {
                try {
                    settings.check(setting, name);
                } catch (IllegalArgumentException missing) {
                    LOG.log(Level.WARNING, setting.pid() + ": " + missing.getMessage());
                }
            }
        }
    }

    private Map<String, Map<String, String>> read() throws IOException {
        Map<String, Map<String, String>> content = new TreeMap<>();
        for (Map.Entry<String, Path> file : files().entrySet()) {
            content.put(file.getKey(), CfgFile.read(file.getValue()));
        }
        return content;
    }

    /** Finds the files by PID. As in Karaf, the first hyphen of a name ends a factory's PID. */
    private Map<String, Path> files() throws IOException {
        Map<String, Path> byPid = new TreeMap<>();
        if (Files.isDirectory(folder)) {
            try (DirectoryStream<Path> files = Files.newDirectoryStream(folder, "[!.]*" + SUFFIX)) {
                for (Path file : files) {
                    String name = String.valueOf(file.getFileName());
                    byPid.put(name.substring(0, name.length() - SUFFIX.length()).replaceFirst("[-~]", "~"), file);
                }
            }
        }
        return byPid;
    }

    /** A new file is for its owner alone, since it may come to hold a password. */
    private Path createIfMissing(String pid) throws IOException {
        Path file = Files.createDirectories(folder).resolve(pid + SUFFIX);
        if (Files.notExists(file)) {
            Files.writeString(
                    file,
                    Setting.ALL.stream()
                            .filter(setting -> setting.pid().equals(pid))
                            .map(Setting::property)
                            .collect(Collectors.joining(", ", "# Lines of name = value, for: ", "\n")));
            if (Files.getFileAttributeView(file, PosixFileAttributeView.class) != null) {
                Files.setPosixFilePermissions(file, PosixFilePermissions.fromString("rw-------"));
            }
        }
        return file;
    }

    private static boolean isNamedStore(String pid) {
        return !StoreServices.nameInPid(pid).isEmpty();
    }

    /** Says whether a PID has the form of one of Coppice's own, but is none. */
    private static boolean isMisspelled(String pid) {
        return pid.matches("dev\\.coppice\\.[^.~]*(~.*)?") && !OWN_PIDS.contains(pid) && !isNamedStore(pid);
    }
}
