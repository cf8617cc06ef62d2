package dev.coppice.disk.internal;

import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.function.Consumer;

/**
 * A folder on a disk that keeps only its promises. At a power cut, each unsynced sector of each write and each unsynced
 * change of a name survives or not by chance. A sync that fails forgets its writes, as Linux does, while reads go on
 * showing them.
 */
final class SimulatedDisk implements LogFolder {
    private static final int SECTOR = 512;

    /** Called before each operation, with its name. It may throw. */
    interface Fault {
        void before(String operation) throws IOException;
    }

    volatile Fault fault = operation -> {};

    private final Map<String, Content> names = new TreeMap<>();
    private final Map<String, Content> durableNames = new TreeMap<>();
    private final List<Consumer<Map<String, Content>>> unsyncedNames = new ArrayList<>();

    private final class Content implements File {
        private byte[] cached = {};
        private byte[] durable = {};
        private final List<Runnable> unsynced = new ArrayList<>();

        @Override
        public long size() {
            return cached.length;
        }

        @Override
        public byte[] readAll() throws IOException {
            fault.before("read");
            return cached.clone();
        }

        @Override
        public void write(long position, byte[] bytes, int length) throws IOException {
            fault.before(position + length > cached.length ? "grow" : "write");
            int start = (int) position;
            cached = overlay(cached, start, Arrays.copyOf(bytes, length));
            for (int at = start; at < start + length; at += SECTOR - at % SECTOR) {
                int from = at;
                byte[] part = Arrays.copyOfRange(cached, at, Math.min(start + length, at + SECTOR - at % SECTOR));
                unsynced.add(() -> durable = overlay(durable, from, part));
            }
        }

        @Override
        public void sync() throws IOException {
            try {
                fault.before("sync");
            } catch (IOException failure) {
                if (!(failure instanceof PowerCut)) {
                    unsynced.clear();
                }
                throw failure;
            }
            unsynced.forEach(Runnable::run);
            unsynced.clear();
        }

        @Override
        public void close() {}
    }

    /** Thrown by every operation from the cut until {@link #restart}. */
    static final class PowerCut extends IOException {
        private static final long serialVersionUID = 1L;
    }

    /** Settles what was unsynced: each part survives with that probability. */
    void restart(Random random, double survival) {
        unsyncedNames.stream().filter(change -> random.nextDouble() < survival).forEach(c -> c.accept(durableNames));
        unsyncedNames.clear();
        names.clear();
        names.putAll(durableNames);
        for (Content content : names.values()) {
            content.unsynced.stream()
                    .filter(part -> random.nextDouble() < survival)
                    .forEach(Runnable::run);
            content.unsynced.clear();
            content.cached = content.durable.clone();
        }
        fault = operation -> {};
    }

    /** The bytes of a file as reads see them, for a test to damage. */
    byte[] bytesOf(String name) {
        return names.get(name).cached;
    }

    @Override
    public List<String> list() {
        return List.copyOf(names.keySet());
    }

    @Override
    public File open(String name) throws IOException {
        if (!names.containsKey(name)) {
            Content content = new Content();
            change("create", folder -> folder.put(name, content));
        }
        return names.get(name);
    }

    @Override
    public void rename(String from, String to) throws IOException {
        Content content = names.get(from);
        if (content == null) {
            throw new NoSuchFileException(from);
        }
        change("rename", folder -> {
            folder.values().remove(content);
            folder.put(to, content);
        });
    }

    @Override
    public void delete(String name) throws IOException {
        change("delete", folder -> folder.remove(name));
    }

    @Override
    public void sync() throws IOException {
        fault.before("sync folder");
        unsyncedNames.forEach(change -> change.accept(durableNames));
        unsyncedNames.clear();
    }

    @Override
    public String locate(String name) {
        return "disk/" + name;
    }

    private void change(String operation, Consumer<Map<String, Content>> change) throws IOException {
        fault.before(operation);
        change.accept(names);
        unsyncedNames.add(change);
    }

    private static byte[] overlay(byte[] base, int position, byte[] part) {
        byte[] result = position + part.length > base.length ? Arrays.copyOf(base, position + part.length) : base;
        System.arraycopy(part, 0, result, position, part.length);
        return result;
    }
}
