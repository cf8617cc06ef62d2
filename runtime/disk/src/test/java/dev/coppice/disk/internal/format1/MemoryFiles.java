package dev.coppice.disk.internal.format1;

import dev.coppice.disk.internal.io.SimulatedDisk;
import dev.coppice.store.Progress;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;

/** The contents of a folder's files, by name. */
record MemoryFiles(Map<String, byte[]> contents) {
    /** What a reader that goes on after damage finds. Keys and attributes are in hexadecimal. */
    static final class Reading implements DamageListener {
        final TreeMap<String, String> rows = new TreeMap<>();
        final List<String> damage = new ArrayList<>();
        final List<String[]> lostRanges = new ArrayList<>();
        long lastCommit;

        @Override
        public void damaged(String description) {
            damage.add(description);
        }

        @Override
        public void lostRows(String description, byte[] after, byte[] before) {
            damaged(description);
            lostRanges.add(new String[] {after == null ? "" : hex(after), before == null ? "z" : hex(before)});
        }

        boolean saysLost(String key) {
            return lostRanges.stream().anyMatch(range -> range[0].compareTo(key) < 0 && key.compareTo(range[1]) < 0);
        }

        private void add(Row row) {
            if (!rows.isEmpty() && rows.lastKey().compareTo(hex(row.key())) >= 0) {
                throw new AssertionError(hex(row.key()) + " is out of order");
            }
            rows.put(hex(row.key()), describe(row.version(), row.attributes()));
        }
    }

    /** The files as a killed process would leave them. */
    static MemoryFiles copyOf(Path folder) throws IOException {
        Map<String, byte[]> contents = new TreeMap<>();
        try (Stream<Path> files = Files.list(folder)) {
            for (Path file : files.toList()) {
                contents.put(file.getFileName().toString(), Files.readAllBytes(file));
            }
        }
        return new MemoryFiles(contents);
    }

    static String hex(byte[] bytes) {
        return HexFormat.of().formatHex(bytes);
    }

    static String describe(long version, byte[] attributes) {
        return version + " " + hex(attributes);
    }

    MemoryFiles with(String name, byte[] content) {
        Map<String, byte[]> changed = new TreeMap<>(contents);
        changed.put(name, content);
        return new MemoryFiles(changed);
    }

    MemoryFiles flipped(String name, int offset, int bits) {
        byte[] content = contents.get(name).clone();
        content[offset] ^= (byte) bits;
        return with(name, content);
    }

    Reading read() throws IOException {
        return read(1 << 20);
    }

    Reading read(long memoryBytes) throws IOException {
        Reading reading = new Reading();
        try (FormatOneReader reader = new FormatOneReader(onDisk(), memoryBytes, reading)) {
            reading.lastCommit = reader.lastCommit();
            reader.forEach(reading::add, Long.MAX_VALUE, Progress.NONE);
        }
        return reading;
    }

    SimulatedDisk onDisk() {
        SimulatedDisk disk = new SimulatedDisk();
        contents.forEach(disk::put);
        return disk;
    }
}
