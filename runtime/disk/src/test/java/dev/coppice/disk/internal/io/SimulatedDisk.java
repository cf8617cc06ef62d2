package dev.coppice.disk.internal.io;

import java.io.EOFException;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;

/**
 * A folder on a disk that keeps only its promises. At a power cut, each unsynced sector of each write and each unsynced
 * change of a name survives or not by chance. A sync that fails forgets its writes, as Linux does, while reads go on
 * showing them. Any thread may use it.
 */
public final class SimulatedDisk implements Folder {
    private static final int SECTOR = 512;

    /**
     * Called before each operation, and may throw or block. An operation is one of read, write, grow, sync, create,
     * rename, delete and sync folder.
     */
    public interface Fault {
        void before(String operation, String file) throws IOException;
    }

    /** What a fault throws to cut the power. It must go on throwing until {@link #restart}. */
    public static final class PowerCut extends IOException {
        private static final long serialVersionUID = 1L;
    }

    public static final Fault NO_FAULT = (operation, file) -> {};

    public volatile Fault fault = NO_FAULT;

    /** The most that all files may hold together. */
    public volatile long capacity = Long.MAX_VALUE;

    /** Whether {@link #usableBytes} knows of the capacity. It does not know of a quota. */
    public volatile boolean tellsCapacity = true;

    /** The offsets in each file that cannot be read. */
    public final Map<String, List<Integer>> badSectors = new ConcurrentHashMap<>();

    private final Map<String, Content> names = new TreeMap<>();
    private final Map<String, Content> durableNames = new TreeMap<>();
    private final List<Consumer<Map<String, Content>>> unsyncedNames = new ArrayList<>();
    private final AtomicInteger openFiles = new AtomicInteger();

    /** Settles what was unsynced: each part survives with that probability. */
    public synchronized void restart(Random random, double survival) {
        unsyncedNames.stream().filter(change -> random.nextDouble() < survival).forEach(c -> c.accept(durableNames));
        unsyncedNames.clear();
        names.clear();
        names.putAll(durableNames);
        for (Content content : names.values()) {
            content.settle(() -> random.nextDouble() < survival);
            content.cached = content.durable.copy();
        }
        fault = NO_FAULT;
    }

    /** Returns a disk in the same state, unsynced changes included, after a power cut. This one is left as it is. */
    public synchronized SimulatedDisk afterCut(Random random, double survival) {
        Map<String, Content> surviving = new TreeMap<>(durableNames);
        unsyncedNames.stream().filter(change -> random.nextDouble() < survival).forEach(c -> c.accept(surviving));
        SimulatedDisk copy = new SimulatedDisk();
        surviving.forEach((name, content) -> {
            Bytes bytes = content.durable.copy();
            content.unsynced.stream()
                    .filter(part -> random.nextDouble() < survival)
                    .forEach(bytes::write);
            copy.put(name, bytes.toArray());
        });
        return copy;
    }

    /** Returns a copy of the bytes of a file, as reads see them. */
    public synchronized byte[] bytesOf(String name) {
        return names.get(name).cached.toArray();
    }

    /** Gives a file that content, durably. */
    public synchronized void put(String name, byte[] bytes) {
        Content content = new Content();
        content.cached.write(new Part(0, bytes));
        content.durable = content.cached.copy();
        names.put(name, content);
        durableNames.put(name, content);
    }

    /** Flips bits of a byte in place, so that those who have the file open see it. Doing it again undoes it. */
    public synchronized void flip(String name, int offset, int bits) {
        names.get(name).cached.array[offset] ^= (byte) bits;
    }

    public synchronized long usedBytes() {
        return names.values().stream().mapToLong(content -> content.cached.size).sum();
    }

    public int openFiles() {
        return openFiles.get();
    }

    @Override
    public synchronized List<String> list() {
        return List.copyOf(names.keySet());
    }

    @Override
    public synchronized boolean exists(String name) {
        return names.containsKey(name);
    }

    @Override
    public synchronized long size(String name) {
        return exists(name) ? names.get(name).cached.size : 0;
    }

    @Override
    public ReadableFile read(String name) throws IOException {
        return new Handle(name, find(name));
    }

    @Override
    public WritableFile write(String name) throws IOException {
        if (!exists(name)) {
            Content content = new Content();
            change("create", name, folder -> folder.put(name, content));
        }
        return new Handle(name, find(name));
    }

    @Override
    public void rename(String from, String to) throws IOException {
        Content content = find(from);
        change("rename", to, folder -> {
            folder.values().remove(content);
            folder.put(to, content);
        });
    }

    @Override
    public void delete(String name) throws IOException {
        if (exists(name)) {
            change("delete", name, folder -> folder.remove(name));
        }
    }

    @Override
    public void sync() throws IOException {
        fault.before("sync folder", "");
        synchronized (this) {
            unsyncedNames.forEach(change -> change.accept(durableNames));
            unsyncedNames.clear();
        }
    }

    @Override
    public long usableBytes() {
        return tellsCapacity ? Math.max(0, capacity - usedBytes()) : Long.MAX_VALUE;
    }

    @Override
    public String locate(String name) {
        return "disk/" + name;
    }

    private synchronized Content find(String name) throws NoSuchFileException {
        if (!exists(name)) {
            throw new NoSuchFileException(locate(name));
        }
        return names.get(name);
    }

    private void change(String operation, String name, Consumer<Map<String, Content>> change) throws IOException {
        fault.before(operation, name);
        synchronized (this) {
            change.accept(names);
            unsyncedNames.add(change);
        }
    }

    @SuppressWarnings("ArrayRecordComponent") // Never compared.
    private record Part(int position, byte[] bytes) {}

    private static final class Bytes {
        private byte[] array = {};
        private int size;

        void write(Part part) {
            size = Math.max(size, part.position + part.bytes.length);
            if (size > array.length) {
                array = Arrays.copyOf(array, Math.max(size, 2 * array.length));
            }
            System.arraycopy(part.bytes, 0, array, part.position, part.bytes.length);
        }

        byte[] toArray() {
            return Arrays.copyOf(array, size);
        }

        Bytes copy() {
            Bytes copy = new Bytes();
            copy.array = toArray();
            copy.size = size;
            return copy;
        }
    }

    private static final class Content {
        private final List<Part> unsynced = new ArrayList<>();
        private Bytes cached = new Bytes();
        private Bytes durable = new Bytes();

        void settle(BooleanSupplier survives) {
            unsynced.stream().filter(part -> survives.getAsBoolean()).forEach(durable::write);
            unsynced.clear();
        }
    }

    private final class Handle implements ReadableFile, WritableFile {
        private final String name;
        private final Content content;
        private final AtomicBoolean closed = new AtomicBoolean();

        Handle(String name, Content content) {
            this.name = name;
            this.content = content;
            openFiles.incrementAndGet();
        }

        @Override
        public long size() {
            synchronized (SimulatedDisk.this) {
                return content.cached.size;
            }
        }

        @Override
        public void read(long position, byte[] into, int offset, int length) throws IOException {
            before("read");
            if (badSectors.getOrDefault(name, List.of()).stream()
                    .anyMatch(bad -> bad >= position && bad < position + length)) {
                throw new IOException("Input/output error");
            }
            synchronized (SimulatedDisk.this) {
                if (position + length > size()) {
                    throw new EOFException(locate(name));
                }
                System.arraycopy(content.cached.array, (int) position, into, offset, length);
            }
        }

        @Override
        public void write(long position, byte[] bytes, int offset, int length) throws IOException {
            before(position + length > size() ? "grow" : "write");
            synchronized (SimulatedDisk.this) {
                long room = capacity == Long.MAX_VALUE ? Integer.MAX_VALUE : Math.max(0, capacity - usedBytes());
                int start = (int) position;
                int end = (int) Math.min(position + length, size() + room);
                for (int at = start; at < end; at += SECTOR - at % SECTOR) {
                    int to = Math.min(end, at + SECTOR - at % SECTOR);
                    Part part = new Part(at, Arrays.copyOfRange(bytes, offset + at - start, offset + to - start));
                    content.cached.write(part);
                    content.unsynced.add(part);
                }
                if (end < start + length) {
                    throw new DiskFullException("simulated");
                }
            }
        }

        @Override
        public void sync() throws IOException {
            try {
                before("sync");
            } catch (IOException failure) {
                if (!(failure instanceof PowerCut)) {
                    settle(false);
                }
                throw failure;
            }
            settle(true);
        }

        @Override
        public void close() {
            if (!closed.getAndSet(true)) {
                openFiles.decrementAndGet();
            }
        }

        private void settle(boolean survives) {
            synchronized (SimulatedDisk.this) {
                content.settle(() -> survives);
            }
        }

        private void before(String operation) throws IOException {
            fault.before(operation, name);
            if (closed.get()) {
                throw new IOException(locate(name) + " is closed");
            }
        }
    }
}
