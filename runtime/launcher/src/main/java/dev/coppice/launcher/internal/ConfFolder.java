package dev.coppice.launcher.internal;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.coppice.shell.internal.control.Setting;
import dev.coppice.shell.internal.control.Settings;
import dev.coppice.support.Chore;
import dev.coppice.support.IoErrors;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.System.Logger.Level;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFileAttributeView;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.locks.ReentrantLock;
import java.util.stream.Collectors;

/**
 * The files {@code conf/PID.cfg}. Only what changes in them is applied while the store runs, so that a value from
 * {@code --set} holds until somebody edits that very setting.
 */
final class ConfFolder implements AutoCloseable {
    private static final System.Logger LOG = System.getLogger(ConfFolder.class.getName());
    private static final Duration POLL = Duration.ofMillis(250);
    private static final String SUFFIX = ".cfg";

    private final Path folder;
    private final Settings settings;
    private final Chore watcher = new Chore("coppice-conf", POLL, this::poll);

    /** Also keeps a poll from reading a file while this process rewrites it. */
    private final ReentrantLock mutex = new ReentrantLock();

    @GuardedBy("mutex")
    private Map<String, String> applied = Map.of();

    @GuardedBy("mutex")
    private Map<String, String> lastSeen = Map.of();

    ConfFolder(Path folder, Settings settings) {
        this.folder = folder;
        this.settings = settings;
    }

    /** Returns the valid settings, and reports the others. */
    Map<Setting, String> load() throws IOException {
        Map<String, String> found = read();
        mutex.lock();
        try {
            applied = found;
        } finally {
            mutex.unlock();
        }
        Map<Setting, String> valid = new LinkedHashMap<>();
        found.forEach((key, value) -> reportIfInvalid(
                key, () -> valid.put(Setting.of(key), Setting.of(key).read(value))));
        return valid;
    }

    /** Gives each component a file that lists its settings, and applies edits from now on. */
    void watch() throws IOException {
        for (Setting setting : Setting.ALL) {
            fileOf(setting.pid());
        }
        watcher.start();
    }

    /** Creates the file if it is missing. Only its owner may read it, since a password may be put into it. */
    private Path fileOf(String pid) throws IOException {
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

    /** Writes a setting to its file, so that later runs use it too. */
    void keep(String key, String value) {
        Setting setting = Setting.of(key);
        mutex.lock();
        try {
            CfgFile.set(fileOf(setting.pid()), setting.property(), value);
            applied = new TreeMap<>(applied);
            applied.put(key, value);
        } catch (IOException failure) {
            throw new UncheckedIOException(
                    key + " is set for this run, but cannot be kept: " + IoErrors.describe(failure), failure);
        } finally {
            mutex.unlock();
        }
    }

    @Override
    public void close() {
        watcher.close();
    }

    /** Applies a change once two polls in a row have seen it, since an editor may empty a file before it writes it. */
    void poll() {
        mutex.lock();
        try {
            Map<String, String> seen = read();
            if (seen.equals(lastSeen) && !seen.equals(applied)) {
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
    private void apply(Map<String, String> next) {
        Map<String, String> before = applied;
        next.forEach((key, value) -> {
            if (!value.equals(before.get(key))) {
                reportIfInvalid(key, () -> settings.change(Setting.of(key), value));
            }
        });
        Setting.ALL.stream()
                .filter(setting ->
                        setting.live() && before.containsKey(setting.key()) && !next.containsKey(setting.key()))
                .forEach(setting -> settings.update(setting, null));
        applied = next;
    }

    private Map<String, String> read() throws IOException {
        Map<String, String> values = new TreeMap<>();
        if (Files.isDirectory(folder)) {
            try (DirectoryStream<Path> files = Files.newDirectoryStream(folder, Setting.PID_PREFIX + "*" + SUFFIX)) {
                for (Path file : files) {
                    String name = String.valueOf(file.getFileName());
                    String scope = name.substring(Setting.PID_PREFIX.length(), name.length() - SUFFIX.length());
                    CfgFile.read(file).forEach((property, value) -> values.put(scope + "." + property, value));
                }
            }
        }
        return values;
    }

    void reportIfInvalid(String key, Runnable use) {
        try {
            use.run();
        } catch (IllegalArgumentException | IllegalStateException invalid) {
            LOG.log(Level.WARNING, "ignoring " + key + " in " + folder + ": " + invalid.getMessage());
        }
    }
}
