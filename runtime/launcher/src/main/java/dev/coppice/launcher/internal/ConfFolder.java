package dev.coppice.launcher.internal;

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

    /** Guards the fields below, and the files against this process. */
    private final ReentrantLock mutex = new ReentrantLock();

    private Map<String, String> applied = Map.of();
    private Map<String, String> lastSeen = Map.of();

    ConfFolder(Path folder, Settings settings) {
        this.folder = folder;
        this.settings = settings;
    }

    /** Returns the valid settings, and reports the others. */
    Map<Setting, String> load() throws IOException {
        applied = read();
        Map<Setting, String> valid = new LinkedHashMap<>();
        applied.forEach((key, value) -> reportIfInvalid(
                key, () -> valid.put(Setting.of(key), Setting.of(key).read(value))));
        return valid;
    }

    /** Gives each part a file that lists its settings, and applies edits from now on. */
    void watch() throws IOException {
        for (Setting setting : Setting.ALL) {
            fileOf(setting.pid());
        }
        watcher.start();
    }

    /** Creates the file if it is missing, for its owner alone, since it may come to hold a password. */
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

    /** Acts on what two looks in a row agree on, since an editor may empty a file before it writes it. */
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

    private void apply(Map<String, String> next) {
        next.forEach((key, value) -> {
            if (!value.equals(applied.get(key))) {
                reportIfInvalid(key, () -> settings.change(Setting.of(key), value));
            }
        });
        Setting.ALL.stream()
                .filter(setting ->
                        setting.live() && applied.containsKey(setting.key()) && !next.containsKey(setting.key()))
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
